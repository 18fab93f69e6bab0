"""A race of independent clocks: which fires first, and when.

    q_j = ∫ f_j(t) Π_(k≠j) S_k(t) dt        m = ∫ Π_k S_k(t) dt

Each is found in closed form where a rule applies, and otherwise stays an integral.
"""

from collections.abc import Collection, Sequence
from functools import cached_property

from analytic.processes.distributions import Exponential, Law
from analytic.symbolic.expression import INFINITY, ONE, Expression, Integral, Symbol, add, multiply
from analytic.symbolic.integration import Integrator
from analytic.symbolic.tidy import tidy

_TIME = Symbol("#t")


class Race:
    """Clocks that all start together. `signed` are the symbols that may be negative.

    >>> from analytic.processes.distributions import Rayleigh
    >>> from analytic.symbolic.printing import text
    >>> text(Race([Rayleigh(scale="a"), Rayleigh(scale="b")]).wins[0])
    'b**2/(a**2 + b**2)'
    """

    def __init__(self, clocks: Sequence[Law], signed: Collection[str] = ()) -> None:
        self._clocks = clocks
        self._integrator = Integrator(_TIME, signed)
        self._rates = {j: clock.rate for j, clock in enumerate(clocks) if isinstance(clock, Exponential)}

    def win_integral(self, winner: int) -> Integral:
        """q_j, unevaluated."""
        others = (clock.survival_at(_TIME) for k, clock in enumerate(self._clocks) if k != winner)
        return self._integral(multiply(self._clocks[winner].density_at(_TIME), *others))

    def duration_integral(self) -> Integral:
        """m, unevaluated."""
        return self._integral(multiply(*(clock.survival_at(_TIME) for clock in self._clocks)))

    @cached_property
    def wins(self) -> list[Expression]:
        """q_j for each clock. An exponential clock wins with its rate times m."""
        if len(self._clocks) == 1:
            return [ONE]
        wins = self._closed_wins | {j: tidy(rate * self.duration) for j, rate in self._rates.items()}
        missing = [j for j in range(len(self._clocks)) if j not in wins]
        if len(missing) == 1 and not self._rates:
            wins[missing[0]] = tidy(1 - add(*wins.values()))
        return [wins.get(j) or self.win_integral(j) for j in range(len(self._clocks))]

    @cached_property
    def duration(self) -> Expression:
        """m. Exponential clocks win whatever the others do not, which gives it once the others are known."""
        if len(self._clocks) == 1:
            return self._clocks[0].expectation()
        if closed := self._closed(self.duration_integral()):
            return closed
        if self._rates and len(self._rates) + len(self._closed_wins) == len(self._clocks):
            return tidy((1 - add(*self._closed_wins.values())) / add(*self._rates.values()))
        return self.duration_integral()

    @cached_property
    def _closed_wins(self) -> dict[int, Expression]:
        found = {j: self._closed(self.win_integral(j)) for j in range(len(self._clocks)) if j not in self._rates}
        return {j: win for j, win in found.items() if win is not None}

    def _closed(self, integral: Integral) -> Expression | None:
        found = self._integrator.integral(integral.body)
        return found and tidy(found)

    def _integral(self, integrand: Expression) -> Integral:
        return Integral(_TIME, integrand, INFINITY, *(clock.expectation() for clock in self._clocks))


def mean_integral(law: Law) -> Integral:
    """∫ t f(t) dt, unevaluated."""
    return Integral(_TIME, _TIME * law.density_at(_TIME), INFINITY, law.expectation())
