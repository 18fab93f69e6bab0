"""Semi-Markov processes. All clocks restart whenever a state is entered.

The transitions of one state take one of three forms.

    a race           the first clock wins, and its time is the sojourn     m_i = ∫ Π_k S_ik dt
    two streams      the race picks the target, a second law the sojourn   m_i = Σ_k q_ik ∫ t f_ik dt
    probabilities    the target is drawn, and then its sojourn             the same
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from analytic.errors import MeasureError, ModelError, unknown, within
from analytic.processes.distributions import Exponential, Law, as_law
from analytic.processes.edges import Edge, by_source
from analytic.processes.kernel import Kernel, Row, sparse
from analytic.processes.process import Process
from analytic.processes.races import Race, mean_integral
from analytic.processes.transients.question import Question
from analytic.state_space import State
from analytic.symbolic.conditions import Condition, Must
from analytic.symbolic.expression import INFINITY, ONE, ZERO, Expression, Values, add, substitute
from analytic.symbolic.formula import Formula
from analytic.symbolic.parameters import Scope
from analytic.symbolic.parser import Quantity
from analytic.symbolic.rational import is_zero
from analytic.symbolic.request import Request
from analytic.symbolic.tidy import tidy

_INFINITE_MEAN = "At 0 the sojourn has an infinite mean"
_FORMS = {
    ("clock",): "a race",
    ("clock", "sojourn"): "a clock with a sojourn",
    ("probability", "sojourn"): "a probability with a sojourn",
}


@dataclass(frozen=True, kw_only=True)
class Transition:
    """A `clock` alone, a `clock` and a `sojourn`, or a `probability` and a `sojourn`. Laws may be given as text."""

    clock: Law | str | None = None
    probability: Quantity = None
    sojourn: Law | str | None = None


@dataclass(frozen=True)
class _Exits:
    """The ways out of one state, by target."""

    clocks: Mapping[int, Law]
    probabilities: Row
    sojourns: Mapping[int, Law]
    signed: frozenset[str] = frozenset()

    def at(self, values: Values, signed: frozenset[str]) -> "_Exits":
        """The exits that can be taken at some values."""
        clocks = {target: clock.at(values) for target, clock in self.clocks.items()}
        clocks = {target: clock for target, clock in clocks.items() if not _never_comes(clock)}
        probabilities = sparse((target, substitute(p, values)) for target, p in self.probabilities.items())
        sojourns = {j: law.at(values) for j, law in self.sojourns.items() if j in clocks or j in probabilities}
        return _Exits(clocks, probabilities, sojourns, signed)

    @cached_property
    def race(self) -> Race:
        return Race(list(self.clocks.values()), self.signed)

    @cached_property
    def jumps(self) -> Row:
        """q_ij."""
        return dict(zip(self.clocks, self.race.wins, strict=True)) if self.clocks else self.probabilities

    @cached_property
    def sojourn(self) -> Expression:
        """m_i. An absorbing state has none, and any positive number serves."""
        if not self.sojourns:
            return self.race.duration if self.clocks else ONE
        return add(*(self.jumps[target] * law.expectation() for target, law in self.sojourns.items()))

    def jump_integral(self, target: int) -> Expression:
        if target in self.clocks and len(self.clocks) > 1:
            return self.race.win_integral(list(self.clocks).index(target))
        return self.jumps.get(target, ZERO)

    def sojourn_integral(self) -> Expression:
        if not self.sojourns:
            return self.race.duration_integral() if self.clocks else INFINITY
        return add(*(self.jump_integral(target) * mean_integral(law) for target, law in self.sojourns.items()))


class SemiMarkov(Process):
    """A process whose transitions are labelled by laws, or by `Transition`s.

    >>> from analytic import Exponential, Rayleigh
    >>> process = SemiMarkov({
    ...     ("ready", "busy"): Transition(clock=Rayleigh(scale="a"), sojourn=Exponential(mean=4)),
    ...     ("ready", "failed"): Transition(clock=Rayleigh(scale="b"), sojourn=Exponential(mean=3)),
    ... })
    >>> process.jump("ready", "busy")
    b**2/(a**2 + b**2)
    >>> process.jump("ready", "busy").integral
    Integral(t*exp(-t**2/(2*a**2) - t**2/(2*b**2))/a**2, (t, 0, oo))
    """

    kind = "semi-markov"

    def _read(self, labels: Mapping[Edge, Any], scope: Scope) -> None:
        rows = by_source({edge: self._as_transition(edge, label) for edge, label in labels.items()})
        self._exits = [self._read_exits(rows.get(state, {}), scope) for state in range(len(self.states))]

    def _as_transition(self, edge: Edge, label: object) -> dict[str, Any]:
        """The parts of a transition by name, in the order of `Transition`'s fields."""
        (name, place), keys = self._describe(edge), [each.name for each in fields(Transition)]
        given = (
            vars(label) if isinstance(label, Transition) else label if isinstance(label, Mapping) else {"clock": label}
        )
        for key in given.keys() - set(keys):
            raise unknown("key", key, keys, f"in {name}", (*place, key))
        parts = {key: given[key] for key in keys if given.get(key) is not None}
        if tuple(parts) not in _FORMS:
            found = " and ".join(parts) or "nothing"
            raise ModelError(
                f"{name} has {found}. Give a law alone, clock and sojourn, or probability and sojourn", place
            )
        return parts

    def _read_exits(self, row: Mapping[Edge, Mapping[str, Any]], scope: Scope) -> _Exits:
        forms = {edge: _FORMS[tuple(parts)] for edge, parts in row.items()}
        first = next(iter(row), None)
        for edge, form in forms.items():
            if first and form != forms[first]:
                (name, place), other = self._describe(edge), self._describe(first)[0]
                message = f"{name} is {form}, but {other} is {forms[first]}. Give all transitions of a state one form"
                raise ModelError(message, place)
        laws = {
            role: {
                edge[1]: self._read_law(edge, role, parts[role], scope) for edge, parts in row.items() if role in parts
            }
            for role in ("clock", "sojourn")
        }
        chances = {edge: parts["probability"] for edge, parts in row.items() if "probability" in parts}
        probabilities = self._read_probabilities(chances, scope) if chances else {}
        return _Exits(laws["clock"], {target: p for (_, target), p in probabilities.items()}, laws["sojourn"])

    def _read_law(self, edge: Edge, role: str, given: object, scope: Scope) -> Law:
        name, transition = self._describe(edge)
        what, place = f"the {role} of {name}", (*transition, role)
        with within(place, what):
            law = as_law(given, scope.declared)
        for key, argument in law.arguments.items():
            if role == "sojourn" and key == "rate":
                scope.require(Condition(argument, Must.BE_POSITIVE, f"the rate of {what}", place, _INFINITE_MEAN))
            scope.read(argument, f"the {key} of {what}", place, law.requirement(key))
        return law

    def _exits_at(self, request: Request) -> list[_Exits]:
        fixed, signed = request.constants, request.signed
        return self._memo.get(("exits", request.key(fixed)), lambda: [each.at(fixed, signed) for each in self._exits])

    def _weights(self, request: Request) -> tuple[Sequence[Row], Sequence[Expression]]:
        exits = self._exits_at(request)
        return [each.jumps for each in exits], [each.sojourn for each in exits]

    def _jump_row(self, kernel: Kernel, state: int) -> Row:
        return kernel.weights[state]

    def _ratio(self, amount: Expression, row: Row, request: Request) -> Expression:
        # The q_ij of a row sum to 1, though as opaque integrals they would not cancel.
        return amount if request.numeric else tidy(amount, request.budget)

    def _in_time(self, question: Question, request: Request) -> Expression:
        raise MeasureError("a semi-Markov process is solved for its time-free measures only")

    def jump(self, source: State, target: State) -> Formula:
        """q_ij = ∫ Π_(k≠j) (1 - F_ik) dF_ij. The result's `integral` is that integral, unevaluated."""
        i, j = self._space.index(source), self._space.index(target)
        formula = super().jump(source, target)
        return (
            self._defined(formula, i, lambda exits: exits.jump_integral(j)) if j in self._exits[i].clocks else formula
        )

    def sojourn(self, state: State) -> Formula:
        """m_i. The result's `integral` is its defining integral, unevaluated."""
        i, formula = self._space.index(state), super().sojourn(state)
        return (
            self._defined(formula, i, _Exits.sojourn_integral)
            if self._exits[i].clocks or self._exits[i].sojourns
            else formula
        )

    def _defined(self, formula: Formula, state: int, integral: Callable[[_Exits], Expression]) -> Formula:
        return replace(formula, integral=Formula(lambda at: integral(self._exits_at(at)[state]), self.parameters))

    def usual_measures(self) -> list[str]:
        name = self._space.argument
        jumps = [f"jump({name(source)}, {name(target)})" for source, target in self._edges]
        sojourns = [f"sojourn({name(state)})" for state in by_source(self._edges)]
        visits = [f"embedded({name(state)})" for state in range(len(self.states))]
        return jumps + sojourns + visits + super().usual_measures()


def _never_comes(law: Law) -> bool:
    return isinstance(law, Exponential) and is_zero(law.rate)
