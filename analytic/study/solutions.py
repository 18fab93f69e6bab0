"""The inverse question: where in a range does a measure take a value, or its least or greatest one?

The range is scanned on a linear and a logarithmic grid, finer until no new turning points show. Each turning point that
matters is then closed in on, so that a root that only touches, or two that are close, are not missed.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any, Literal

from flint import arb, ctx, fmpq

from analytic.errors import AccuracyError, MeasureError, ModelError, UndefinedError, ValmError, within
from analytic.numeric.digits import Real, decimal
from analytic.numeric.searches import Bracket, Search
from analytic.study.sensitivity import checked_name, derivative, is_whole
from analytic.symbolic.conditions import brief
from analytic.symbolic.evaluation import evaluate
from analytic.symbolic.expression import Expression, Number, Symbol
from analytic.symbolic.formula import Formula
from analytic.symbolic.isolation import isolated
from analytic.symbolic.parser import Quantity, as_expression
from analytic.symbolic.traversal import substitute

_MOST_SOLUTIONS = 2000
_GRIDS = {"closed": (1000, 4000, 16_000, 64_000, 256_000), "integral": (100, 400), "numeric": (24, 96)}


@dataclass(frozen=True)
class Solution:
    """The parameter and the measure there, as text with right digits, and the parameter's `formula` if one is found."""

    point: str
    value: str
    formula: Formula | None = None

    def __float__(self) -> float:
        return float(self.point)


class Solutions(list[Solution]):
    """The solutions in order. If there are none, the `reason` says what the measure does cover."""

    reason = ""


def find(
    formula: Formula,
    parameter: Any,
    low: Quantity,
    high: Quantity,
    *,
    equals: Quantity = None,
    extreme: Literal["min", "max"] | None = None,
    digits: int = 12,
) -> Solutions:
    """Every value of a parameter at which the measure `equals` a value, or has its global `extreme`, ends included.

    >>> [found] = find(Formula.of("exp(-lam*t)").subs(t=2), "lam", 0, 1, equals=0.9)
    >>> found.point, found.formula
    ('0.0526802578289', -log(9/10)/2)
    """
    name, ends = checked_name(formula, parameter), list(map(as_expression, (low, high)))
    if (equals is None) == (extreme is None) or extreme not in (None, "min", "max"):
        raise ModelError('give either a value to equal, or an extreme: "min" or "max"')
    if not isinstance(ends[0], Number) or not isinstance(ends[1], Number) or not ends[0].value < ends[1].value:
        raise ModelError(f"a range runs from a number to a larger one, and not from {' to '.join(map(brief, ends))}")
    if name not in formula.parameters.used or (formula.general and name not in formula.general.names):
        raise MeasureError(f"the measure does not depend on {name}")
    span = Bracket(ends[0].value, ends[1].value)
    with ctx.workprec(8 * digits + 128):
        if extreme:
            return Solutions(_Curve(formula, name, span, digits).extremes(1 if extreme == "max" else -1))
        curve = _Curve(formula - equals, name, span, digits)
        found = Solutions(curve.solution(each, equals) for each in curve.roots())
        found.reason = "" if found else curve.crossing or _covered(_Curve(formula, name, span, 6))
    return found


def _covered(curve: "_Curve") -> str:
    least, greatest = (curve.extremes(side, exactly=False)[0].value for side in (-1, 1))
    return f"in this range the measure runs from {least} to {greatest}"


class _Curve:
    def __init__(self, formula: Formula, name: str, span: Bracket, digits: int) -> None:
        self._formula, self._name, self._span, self._digits = formula, name, span, digits
        self._at = cache(self._value)
        self._search = Search(self._at, fmpq(1, 10 ** (digits + 3)), is_whole(formula, name))
        step = fmpq(1) if self._search.whole else (span.high - span.low) / 10**15
        self._span = Bracket(self._defined(span.low, step), self._defined(span.high, -step))
        self._grid, self._values, self._turns = self._scanned(formula)
        self.crossing = ""

    def _value(self, point: fmpq) -> Real:
        """Far along an asymptote the model's own value is a vast cancellation, which the formula has worked out."""
        given = self._formula.parameters.point({self._name: Number(point)})
        if self._formula.form == "closed" and self._formula.tree.names <= given.keys():
            with suppress(ValmError):
                tiny = arb(evaluate(self._formula.tree, {x: evaluate(given[x]) for x in self._formula.tree.names}))
                if 0 < abs(tiny) < 1e-300:
                    return tiny
        return self._formula.enclosure(2 * self._digits + 10, {self._name: Number(point)})

    def _defined(self, end: fmpq, step: fmpq) -> fmpq:
        """An end of the range, or a point just inside it if the measure has no value there."""
        try:
            self._at(end)
        except UndefinedError:
            return end + step
        return end

    def _scanned(self, formula: Formula) -> tuple[Any, Any, Any]:
        import numpy as np

        low, high, function, before = float(self._span.low), float(self._span.high), formula.function(1e-7), -1
        for count in _GRIDS.get(formula.form, _GRIDS["closed"]):
            steps = np.geomspace(low if low > 0 else (high - low) * 1e-9, high - min(low, 0), count // 2) + min(low, 0)
            grid = np.concatenate([np.linspace(low, high, count + 1), steps[steps < high]]).clip(low, high)
            grid = np.unique(np.round(grid) if self._search.whole else grid)
            grid = grid[np.diff(grid, prepend=-np.inf) > 1e-9 * np.abs(grid)]
            with within((), f"the range of {self._name}"):
                values = np.nan_to_num(function({self._name: grid}), posinf=1e300, neginf=-1e300)
            for index in np.flatnonzero(values == 0) if formula is self._formula else ():
                values[index] = 1e-310 * self._search.sign(_exactly(grid[index]))
            # Changes within the scan's own error are no turns.
            [moving] = np.nonzero(np.abs(np.diff(values)) > 1e-9 * np.abs(values[1:]))
            rises = np.diff(values)[moving] > 0
            turns = [
                (i, j + 1, 1 if up else -1)
                for i, j, up, later in zip(moving, moving[1:], rises, rises[1:], strict=False)
                if up != later
            ]
            if len(turns) == before or (count < 100 and len(turns) < 2):
                return grid, values, turns
            before = len(turns)
        raise AccuracyError("the measure turns too often in this range. Narrow it")

    def _point(self, index: int) -> fmpq:
        if index in (0, len(self._grid) - 1):
            return self._span.high if index else self._span.low
        return _exactly(self._grid[index])

    def _top(self, first: int, last: int, side: int) -> int:
        return int(first + (side * self._values[first : last + 1]).argmax())

    def _peak(self, first: int, last: int, side: int) -> tuple[Bracket, fmpq]:
        low, middle, high = map(self._point, (first, self._top(first, last, side), last))
        return self._search.peak(low, middle, high, side)

    def roots(self) -> list[Bracket]:
        """A change of sign counts if the values close in with the bracket, which they do not at a jump or a pole."""
        import numpy as np

        [changes] = np.nonzero(np.sign(self._values[:-1]) * np.sign(self._values[1:]) <= 0)
        if (self._values[changes] == self._values[changes + 1]).any():
            raise MeasureError("the measure has this value over a whole stretch of the range")
        if len(changes) > _MOST_SOLUTIONS:
            raise MeasureError(f"there are more than {_MOST_SOLUTIONS} solutions. Narrow the range")
        touching, points = self._near_misses()
        ordered = sorted(points | {self._point(index) for index in (0, len(self._grid) - 1, *changes, *changes + 1)})
        signs = {point: self._search.sign(point) for point in ordered}
        found = touching + [self._search.around(x, self._span.low, self._span.high) for x in ordered if not signs[x]]
        for low, high in (pair for pair in pairwise(ordered) if signs[pair[0]] * signs[pair[1]] < 0):
            bracket = self._search.root(low, high)
            rise, whole_rise = (
                abs(arb(self._at(y) - self._at(x))) for x, y in ((bracket.low, bracket.high), (low, high))
            )
            if bracket.low == bracket.high or (not self._search.whole and 2 * rise < whole_rise):
                found.append(bracket)
            else:
                ends = (decimal(each, self._digits) for each in (bracket.low, bracket.high))
                self.crossing = f"the measure jumps past it at {self._name} = {' to '.join(dict.fromkeys(ends))}"
        return sorted(found, key=lambda each: each.low)

    def _near_misses(self) -> tuple[list[Bracket], set[fmpq]]:
        """Of the turning points that come close to 0: those that touch it, and the points that bracket the others."""
        touching, points = [], set()
        for first, last, side in self._turns:
            depth = max(abs(self._values[first]), abs(self._values[last]))
            if -0.9 * depth < side * self._values[self._top(first, last, side)] < 0:
                bracket, best = self._peak(first, last, side)
                points |= {self._point(first), best, self._point(last)}
                if side * self._at(best) < 0 and arb(self._over(bracket, best)).contains(0):
                    touching.append(bracket)
        return touching, points

    def extremes(self, side: int, exactly: bool = True) -> list[Solution]:
        """The best of the turning points and the ends, and any that cannot be told from it."""
        self._magnify(side)
        values, last = side * self._values, len(self._grid) - 1
        spans = [(first, end) for first, end, own in self._turns if own == side] + [(0, 1), (last - 1, last)]
        near_best = values.max() - 0.01 * (values.max() - values.min()) - 1e-7 * abs(values.max())
        peaks = [self._peak(*each, side) for each in spans if values[each[0] : each[1] + 1].max() >= near_best][
            :_MOST_SOLUTIONS
        ]
        ends = self._span.low, self._span.high
        found = {best: Bracket(best, best) if best in ends else bracket for bracket, best in peaks}
        heights = {best: self._over(bracket, best) for best, bracket in found.items()}
        winners = sorted(x for x in found if not any(side * other > side * heights[x] for other in heights.values()))
        winners = [x for x in winners if x in ends or not any(found[x].low <= y < x for y in winners)]
        solutions = [
            Solution(decimal(found[x].value, self._digits), _written(heights[x], self._digits)) for x in winners
        ]
        return [
            replace(each, formula=self._stationary(found[x])) if exactly and x not in ends else each
            for x, each in zip(winners, solutions, strict=True)
        ]

    def _magnify(self, side: int) -> None:
        """Floats show no peak on a plateau, as of an availability with ten nines. Its distance from the top does."""
        top = self._top(0, len(self._grid) - 1, side)
        level, height = self._values[top], arb(self._at(self._point(top)))
        if (
            (abs(self._values - level) < 1e-8 * abs(level)).sum() > 3
            and height.is_finite()
            and height.rel_accuracy_bits() > 64
        ):
            with suppress(AccuracyError):
                self._grid, self._values, self._turns = self._scanned(self._formula - height.mid().fmpq())

    def _over(self, bracket: Bracket, best: fmpq) -> Real:
        """The value of a peak, which may be as far beyond the best point's as the ends are short of it."""
        if bracket.low == bracket.high:
            return self._at(best)
        near, far = sorted(arb(self._at(best) - self._at(end)).abs_upper() for end in (bracket.low, bracket.high))
        # Beside a jump, the peak is the limit from the other side.
        is_jump = best not in (bracket.low, bracket.high) and far > 1e6 * near and far > abs(arb(self._at(best))) / 1000
        return self._at(best) + arb(0, 8 * near if is_jump else 2 * far)

    def solution(self, bracket: Bracket, target: Quantity) -> Solution:
        """A root as it is shown. The measure there is its target."""
        value = Formula(Formula.of(target).derive, self._formula.parameters).decimal(
            self._digits, {self._name: Number(bracket.low)}
        )
        return Solution(decimal(bracket.value, self._digits), value, self._exact(self._formula, bracket))

    def _stationary(self, bracket: Bracket) -> Formula | None:
        return None if self._search.whole else self._exact(derivative(self._formula, self._name), bracket)

    def _exact(self, vanishing: Formula, bracket: Bracket) -> Formula | None:
        """The candidate in symbols that has the value found."""
        parameters = self._formula.parameters
        for candidate in self._candidates(vanishing):
            with suppress(ValmError):
                if arb(evaluate(substitute(candidate, parameters.defaults))).overlaps(arb(bracket.value)):
                    return Formula(Formula.of(candidate).derive, replace(parameters, used=candidate.names))
        return None

    def _candidates(self, vanishing: Formula) -> Iterator[Expression]:
        with suppress(ValmError):
            yield from isolated(vanishing.tree, Symbol(self._name), vanishing.budget)


def _exactly(point: float) -> fmpq:
    found = as_expression(point)
    assert isinstance(found, Number)
    return found.value


def _written(value: Real, digits: int) -> str:
    if isinstance(value, arb) and not value.is_finite():
        return "inf" if value > 0 else "-inf"
    return (
        "0"
        if isinstance(value, arb) and value.contains(0) and value.rad() < 10.0 ** -(2 * digits)
        else decimal(value, digits)
    )
