"""Chains whose weights depend on t.

With a common time factor, Q(t) = g(t)·Q, a CTMC is the homogeneous one on the clock ∫g. In an acyclic graph the states
are solved in turn: p_j = exp(-H_j)·(p_j(0) + ∫ inflow·exp(H_j)), where H_j is the integral of the rate out of j.
Otherwise there is only a value, from a stiff integrator.
"""

from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache

from flint import arb, ctx

from analytic.errors import NoFormulaError, UndefinedError
from analytic.processes.graph import communicating_classes
from analytic.processes.transients.question import Transient
from analytic.processes.transients.resolvent import closed_form, transform_of
from analytic.symbolic.antiderivatives import antiderivative, exp_of, product_up_to, with_plain_exponentials
from analytic.symbolic.conditions import Condition
from analytic.symbolic.evaluation import ball, evaluate, looks_positive
from analytic.symbolic.expression import (
    INFINITY,
    TIME,
    ZERO,
    Computed,
    Expression,
    Integral,
    Symbol,
    Values,
    add,
    as_factors,
    as_terms,
    multiply,
    substitute,
)
from analytic.symbolic.integration import Integrator, Term
from analytic.symbolic.partial_fractions import PartialFractions
from analytic.symbolic.request import Memo, Request
from analytic.symbolic.tidy import tidy

_BOUND_TIME = Symbol("#t")
_MOST_TERMS = 300
_MOST_INTERVALS = 2000
_RATE_BITS = 128


def varying_form(transient: Transient, request: Request, typical: Values, memo: Memo) -> Expression:
    """The answer as a function of t, by whichever rule applies."""
    if not transient.weights:
        return ZERO
    if not transient.varies:
        return closed_form(transient, request, typical, memo)
    # A set that is never left is best found from the states before it: they need one integral less.
    complement = transient.complement()
    if complement and len(complement.weights) < len(transient.weights):
        return add(
            *transient.initial.values(), *(-term for term in as_terms(varying_form(complement, request, typical, memo)))
        )
    found = _on_its_own_clock(transient, request, typical, memo) or _state_by_state(transient, request)
    if found is None:
        raise NoFormulaError(
            f"the {'probabilities' if transient.discrete else 'rates'} depend on t in a way that no rule covers"
        )
    return found


def _on_its_own_clock(transient: Transient, request: Request, typical: Values, memo: Memo) -> Expression | None:
    first = next((entry for row in transient.weights.values() for entry in row.values()), None)
    if first is None or transient.accumulated:
        return None
    pace = multiply(*(each for each in as_factors(tidy(first, one_fraction=True))[1] if TIME.name in each.names))
    weights = {
        state: {j: _constant_ratio(w, pace, request) for j, w in row.items()}
        for state, row in transient.weights.items()
    }
    steady = replace(transient, weights=weights, discrete=False)
    if steady.varies:
        return None
    if transient.discrete:
        return _by_products(steady, pace, request, memo)
    clock = antiderivative(pace, request.signed)
    return clock and with_plain_exponentials(
        substitute(closed_form(steady, request, typical, memo), {TIME.name: clock})
    )


def _constant_ratio(weight: Expression, pace: Expression, request: Request) -> Expression:
    """weight/pace. It is multiplied out first, so that powers such as (t/u)^k and (t/v)^k cancel."""
    ratio = tidy(weight / pace)
    terms = Integrator(TIME, request.signed).terms(ratio) if TIME.name in ratio.names else None
    return terms[0].coefficient if terms and len(terms) == 1 and terms[0] == Term(terms[0].coefficient) else ratio


def _by_products(steady: Transient, pace: Expression, request: Request, memo: Memo) -> Expression | None:
    """With P_k = I + g(k)·Q, a simple eigenvalue x of Q gives the mode Π_(k<t) (1 + x·g(k))."""
    table, transform = transform_of(steady, request, memo)
    fractions, modes = PartialFractions(table), []
    for pole in fractions.poles(transform):
        if fractions.degree(pole.key) > 1 or any(pole.coefficients[1:]):
            return None
        product = product_up_to(1 + table.writer.write(fractions.root(pole.key)) * pace)
        if product is None:
            return None
        modes.append(table.written(pole.coefficients[0]) * product)
    return add(*modes)


def _state_by_state(transient: Transient, request: Request) -> Expression | None:
    classes = communicating_classes(transient.weights)
    if transient.discrete or len(classes) < len(transient.weights):
        return None
    inflows: dict[int, list[Expression]] = {}
    answer: list[Expression] = []
    for [state] in classes:
        hazard = antiderivative(transient.leaving(state), request.signed)
        feeding = [term * exp_of(hazard) for term in inflows.get(state, [])] if hazard else []
        arrived = antiderivative(add(*feeding), request.signed) if len(feeding) <= _MOST_TERMS else None
        if hazard is None or arrived is None:
            return None
        terms = [term * exp_of(-hazard) for term in as_terms(arrived + transient.initial.get(state, ZERO))]
        for target, rate in transient.weights[state].items():
            inflows.setdefault(target, []).extend(rate * term for term in terms)
        answer += [transient.readout.get(state, ZERO) * term for term in terms]
    return antiderivative(add(*answer), request.signed) if transient.accumulated else add(*answer)


def mean_time(transient: Transient, survival: Expression, signed: Collection[str]) -> Expression | None:
    """∫ survival dt up to infinity, if the rates are plainly positive and the survival's terms all decay."""
    if not all(looks_positive(rate, signed) for row in transient.weights.values() for rate in row.values()):
        return None
    integrator, bound = Integrator(_BOUND_TIME, signed), substitute(survival, {TIME.name: _BOUND_TIME})
    terms = integrator.terms(bound)
    if terms is None or not all(term.decay for term in terms):
        return None
    decays = [pair for term in terms for pair in term.decay]
    if not all(integrator.is_positive(shape) and integrator.is_positive(rate) for shape, rate in decays):
        return None
    closed = integrator.integral(bound)
    return (
        tidy(closed)
        if closed
        else Integral(_BOUND_TIME, bound, ZERO, INFINITY, *(rate ** (-1 / shape) for shape, rate in decays))
    )


def integrated(transient: Transient, time: Expression) -> Expression:
    """A CTMC's value at a time, from the stiff integrator."""
    from analytic.numeric.kolmogorov import KolmogorovSystem

    size = len(transient.weights)
    edges = {(state, target): rate for state, row in transient.weights.items() for target, rate in row.items()}

    def at(entries: Collection[Expression], now: float) -> list[float]:
        with ctx.workprec(_RATE_BITS):
            known = {entry: float(arb(evaluate(entry, {TIME.name: arb(now)}))) for entry in set(entries)}
        return [known[entry] for entry in entries]

    @cache
    def compute() -> arb:
        start = at([transient.initial.get(state, ZERO) for state in range(size)], 0)
        system = KolmogorovSystem(list(edges), lambda now: at(edges.values(), now), start)
        readout = [transient.readout.get(state, ZERO) for state in range(size)]
        return system.expected(lambda now: at(readout, now), float(ball(time)), transient.accumulated)

    return Computed(compute)


def check_rates(conditions: Iterable[Condition], request: Request) -> None:
    """Raise if a rate is invalid at some time up to t."""
    for condition in conditions:
        rate = substitute(condition.expression, request.constants)
        if request.time != ZERO and not looks_positive(rate):
            _check_rate(condition, rate, request)


def _check_rate(condition: Condition, rate: Expression, request: Request) -> None:
    """Halve the intervals on which the rate is not provably valid, and test it at their middles."""
    pending: deque[tuple[Expression, Expression]] = deque([(ZERO, request.time)])
    for _ in range(_MOST_INTERVALS):
        if not pending:
            return
        low, high = pending.popleft()
        try:
            if evaluate(rate, {TIME.name: ball(low).union(ball(high))}) >= 0:
                continue
        except UndefinedError:
            pass
        middle = (low + high) / 2
        condition.check({**request.fixed, TIME.name: middle})
        pending += [(low, middle), (middle, high)]
