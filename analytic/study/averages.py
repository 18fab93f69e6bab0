"""The average of a measure over time, as the mean probability of failure on demand is over a proof test interval."""

from dataclasses import replace

from analytic.errors import MeasureError, NoFormulaError
from analytic.study.sensitivity import is_whole
from analytic.symbolic.antiderivatives import antiderivative
from analytic.symbolic.expression import TIME, ZERO, Expression, Integral, Symbol
from analytic.symbolic.formula import Formula
from analytic.symbolic.piecewise import switching
from analytic.symbolic.request import Request
from analytic.symbolic.steps import has_steps
from analytic.symbolic.traversal import substitute

_EARLIER = Symbol("#y")


def average(formula: Formula) -> Formula:
    """(1/t)·∫ M from 0 to t.

    >>> average(Formula.of("(lam*t)^2"))
    lam**2*t**2/3
    """
    if TIME.name not in formula.parameters.used:
        return formula
    if is_whole(formula, TIME.name):
        raise MeasureError("the time runs in steps, so there is no integral over it. Divide an accumulated reward by t")

    def derive(request: Request) -> Expression:
        if request.time == ZERO:
            return formula.derive(request)
        try:
            curve = formula.derive(replace(request, fixed=request.constants, numeric=False, notes=[]))
        except NoFormulaError:
            if not request.numeric:
                raise
            raise MeasureError("it has no formula in t to average. Divide an accumulated reward by t") from None
        total = None if has_steps(curve) else antiderivative(curve, request.signed)
        if total is None and switching([curve]):
            raise MeasureError("it has corners that no rule integrates. Divide an accumulated reward by t")
        total = total or Integral(_EARLIER, substitute(curve, {TIME.name: _EARLIER}), ZERO, TIME, TIME)
        return substitute(total / TIME, {TIME.name: request.time})

    return Formula(derive, formula.parameters, formula.budget)
