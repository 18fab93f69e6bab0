"""An expression over numpy arrays in double precision, with a running estimate of its rounding error.

The estimate tells which points can be trusted. The others (cancellation, overflow, 0/0) are left to the exact route.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputTypeError
from analytic.numeric.trapezoid import integrate_floats
from analytic.symbolic.conditions import Condition, Must
from analytic.symbolic.evaluation import ball, looks_positive
from analytic.symbolic.expression import (
    TIME,
    Call,
    Expression,
    Integral,
    MeijerG,
    Number,
    Power,
    Product,
    Rounded,
    Sum,
    Symbol,
    as_integer,
)
from analytic.symbolic.floats import array_function, compiled
from analytic.symbolic.parameters import Assignments, Parameters, name_of

Array = NDArray[Any]
_Estimate = tuple[Array, Array]
"""Values, and estimates of their absolute errors."""

_TOLERANCE = 1e-12
_ROUNDING = 2.0**-53
_SMALLEST = 2.0**-1022


def over_arrays(
    expression: Expression | None, parameters: Parameters, given: Assignments, exact: Callable[[Assignments], float]
) -> Any:
    """The values at arrays of parameters: from the expression where it can be trusted, and elsewhere from `exact`."""
    parameters.read(dict.fromkeys(given, 0))
    try:
        arrays = {name_of(key): np.asarray(array, dtype=float) for key, array in given.items()}
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except (TypeError, ValueError) as error:
        raise InputTypeError(f"parameters must be arrays of numbers whose shapes broadcast: {error}") from None
    point = {name: np.asarray(float(ball(value))) for name, value in parameters.defaults.items()} | arrays
    values = np.full(shape, np.nan)
    # A condition over all times can be checked at t alone only if it holds by its shape.
    plain = all(each.must is Must.NOT_BE_NEGATIVE and looks_positive(each.expression) for each in parameters.over_time)
    if expression is not None and plain and expression.names <= point.keys():
        conditions = [each for each in parameters.conditions if each.expression.names <= point.keys()]
        shaped = (name for each in parameters.over_time for name in each.expression.names & point.keys() - TIME.names)
        conditions += [Condition(Symbol(name), Must.BE_POSITIVE, name) for name in shaped]
        values[...] = _trusted_values(expression, conditions, point)
    for index in map(tuple, np.argwhere(np.isnan(values))):
        values[index] = exact({name: np.broadcast_to(array, shape)[index] for name, array in arrays.items()})
    return values[()]


def _trusted_values(expression: Expression, conditions: Iterable[Condition], point: Mapping[str, Array]) -> Array:
    """The values, with NaN wherever they may be off by more than `_TOLERANCE` or a condition is not clearly met."""
    with np.errstate(all="ignore"):
        estimator = _Estimator(point)
        values, errors = estimator.estimate(expression)
        trusted = np.isfinite(values) & (errors <= _TOLERANCE * np.abs(values))
        for condition in conditions:
            trusted = trusted & _clearly_met(condition, *estimator.estimate(condition.expression))
        return np.where(trusted, values, np.nan)


def _clearly_met(condition: Condition, values: Array, errors: Array) -> Any:
    match condition.must:
        case Must.NOT_BE_NEGATIVE if condition.expression == TIME:
            return values >= 0
        case Must.BE_POSITIVE | Must.NOT_BE_NEGATIVE:
            return values > errors
        case Must.NOT_EXCEED_ONE:
            return values + errors < 1
        case Must.NOT_BE_ZERO:
            return np.abs(values) > errors
        case Must.BE_WHOLE:
            return values == np.floor(values)
        case Must.BE_REAL:
            return np.isfinite(values)
    return False


class _Estimator:
    def __init__(self, point: Mapping[str, Array]) -> None:
        self._point = point
        self._known: dict[Expression, _Estimate] = {}

    def estimate(self, node: Expression) -> _Estimate:
        if node not in self._known:
            self._known[node] = self._compute(node)
        return self._known[node]

    def _compute(self, node: Expression) -> _Estimate:
        match node:
            case Number() | Rounded() | Call(children=()):
                exact = ball(node)
                value = np.asarray(float(exact))
                return value, np.asarray(float((exact - float(value)).abs_upper()) + _SMALLEST * (exact != 0))
            case Symbol():
                return self._point[node.name], _ROUNDING * np.abs(self._point[node.name])
            case Sum():
                return reduce(_add, map(self.estimate, node.children))
            case Product():
                return reduce(
                    _multiply, map(self.estimate, node.children), _rounded(float(ball(Number(node.coefficient))), 0.0)
                )
            case Power():
                return _power(self.estimate(node.base), self.estimate(node.exponent), as_integer(node.exponent))
            case Call():
                return _apply(array_function(node.function), [self.estimate(child) for child in node.children])
            case MeijerG():
                return self.estimate(node.equals)
            case Integral(is_charted=True):
                return _integrals(node, self._point)
        return np.asarray(np.nan), np.asarray(np.nan)


def _rounded(values: Any, errors: Any) -> _Estimate:
    """Add one rounding, or one underflow, to the errors."""
    return values, errors + _ROUNDING * np.abs(values) + _SMALLEST


def _add(left: _Estimate, right: _Estimate) -> _Estimate:
    return _rounded(left[0] + right[0], left[1] + right[1])


def _multiply(left: _Estimate, right: _Estimate) -> _Estimate:
    return _rounded(left[0] * right[0], left[1] * (np.abs(right[0]) + right[1]) + right[1] * np.abs(left[0]))


def _power(base: _Estimate, exponent: _Estimate, whole: int | None) -> _Estimate:
    values = base[0] ** exponent[0]
    relative = np.abs(exponent[0] * base[1] / base[0])
    if whole is None:
        relative = relative + np.abs(np.log(np.abs(base[0]))) * exponent[1]
    # The estimate is of first order, and means nothing once the base is mostly error.
    return _rounded(values, np.where(relative < 1e-3, np.abs(values) * relative, np.nan))


def _integrals(node: Integral, point: Mapping[str, Array]) -> _Estimate:
    body, limits, names = compiled(node.body), list(map(compiled, node.children[1:])), sorted(node.names)

    def integrand(at: Mapping[str, Any], times: Array) -> Any:
        return body({**at, node.variable.name: times})

    points = np.broadcast(0, *(point[name] for name in names))
    found = []
    for _, *values in points:
        at = dict(zip(names, values, strict=True))
        low, high, *scales = (float(limit(at)) for limit in limits)
        found.append(integrate_floats(partial(integrand, at), low, high, scales))
    totals, errors = np.reshape(np.transpose(found), (2, *points.shape))
    return totals, errors


def _apply(function: Callable[..., Any], arguments: list[_Estimate]) -> _Estimate:
    """A function, whose sensitivity is found by moving its arguments through their errors."""

    def at(shift: int) -> Array:
        return np.asarray(function(*(values + shift * errors for values, errors in arguments)))

    values = at(0)
    return _rounded(
        values, np.maximum(np.abs(at(2) - values), np.abs(at(-2) - values)) + 8 * _ROUNDING * np.abs(values)
    )
