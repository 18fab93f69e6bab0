"""`System`: named components and the structure that joins them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, overload

from analytic.errors import MeasureError, ModelError, Place, listing, unknown, within
from analytic.model import ByState, Model, measure
from analytic.state_space import State, States, StateSpace, as_mapping
from analytic.symbolic.expression import TIME, Symbol
from analytic.symbolic.formula import Formula
from analytic.symbolic.parameters import Assignments, Scope
from valm.algebra.vector import Vector
from valm.systems.structure import compose

_MOST_STATES = 1000
_NAMED_VECTORS = {"best": Vector.best, "worst": Vector.worst, "uniform": Vector.uniform}


class System(Model):
    """Independent components with the same states, joined by operations.

    A component is a `Vector`, a list of probabilities, or {"from": start, "to": end} for a vector linear in t, whose
    ends may also be "best", "worst" or "uniform". `states` is their number or their names, from the best to the worst.
    `up` are the working states, by default all but the last.

    >>> pair = System({"a": ["p", "1 - p"], "b": ["q", "1 - q"]}, "a | b")
    >>> pair.unavailability()
    (1 - p)*(1 - q)
    """

    kind = "system"

    def __init__(
        self,
        components: Mapping[str, Any],
        structure: str,
        *,
        states: int | Iterable[State] = 2,
        up: States = None,
        parameters: Assignments | None = None,
        title: str = "",
    ) -> None:
        if isinstance(states, int) and not 2 <= states <= _MOST_STATES:
            raise ModelError(f"a system has from 2 to {_MOST_STATES} states, not {states}", ("states",))
        self.title = title
        self._space = StateSpace(range(1, states + 1) if isinstance(states, int) else states)
        self.states = self._space.states
        self._structure = structure
        with within(("up",)):
            self._up = frozenset(range(len(self.states) - 1)) if up is None else self._space.select(up, "in up")
        scope = Scope(parameters)
        vectors = {
            name: self._component(given, scope, name, ("components", name))
            for name, given in as_mapping(components, "components", "names to vectors").items()
        }
        with within(("structure",), "the structure"):
            self._vector = compose(structure, vectors)
        own = scope.parameters()
        theirs = self._vector.parameters
        defaults = {name: value for name, value in theirs.defaults.items() if name not in own.defaults}
        self.parameters = own | replace(theirs, defaults=defaults)
        self.parameters.check(self.parameters.defaults)

    def _component(self, given: Any, scope: Scope, name: str, place: Place) -> Vector:
        size = len(self.states)
        if isinstance(given, Mapping):
            for key in given.keys() - {"from", "to"}:
                raise unknown("key", key, ["from", "to"], f"in the component {name}", (*place, key))
            if len(given) < 2:
                raise ModelError(f"the component {name} needs both from and to", place)
            return Vector.between(*(self._component(given[end], scope, name, (*place, end)) for end in ("from", "to")))
        if isinstance(given, str):
            if not given.isidentifier():
                raise ModelError(f"the component {name} needs a probability for each state, as in [0.9, 0.1]", place)
            if given not in _NAMED_VECTORS:
                raise unknown("vector", given, _NAMED_VECTORS, f"for the component {name}", place)
            return _NAMED_VECTORS[given](size)
        if isinstance(given, Sequence | Vector) and len(given) != size:
            message = f"the component {name} has {len(given)} entries, but the system has {size} states"
            raise ModelError(f"{message}. Give one entry for each, or set states", place)
        if isinstance(given, Vector):
            for used in sorted(given.parameters.used - TIME.names):
                scope.read(Symbol(used), f"the component {name}", place)
            return given
        return Vector.read(given, scope, f"the component {name}", place)

    def _own(self, formula: Formula) -> Formula:
        return replace(formula, parameters=self.parameters)

    def _chance(self, indices: Iterable[int]) -> Formula:
        return self._own(self._vector.probability([index + 1 for index in indices]))

    @overload
    def probability(self) -> ByState: ...
    @overload
    def probability(self, state: States, /, *states: States) -> Formula: ...
    @measure
    def probability(self, *states: States) -> Formula | ByState:
        """The probability of some states together or, with none given, of each state."""
        if not states:
            return ByState({state: self._chance([index]) for index, state in enumerate(self.states)})
        return self._chance(self._space.select_each(states))

    @measure
    def point_availability(self) -> Formula:
        """The probability of being up at time t."""
        return self._chance(self._up)

    @measure
    def point_unavailability(self) -> Formula:
        """The probability of being down at time t."""
        return self._chance(set(range(len(self.states))) - self._up)

    @measure
    def availability(self) -> Formula:
        """The probability of being up, for components that do not change in time."""
        return self._constant(self.point_availability(), "availability")

    @measure
    def unavailability(self) -> Formula:
        """The probability of being down, for components that do not change in time."""
        return self._constant(self.point_unavailability(), "unavailability")

    def _constant(self, formula: Formula, name: str) -> Formula:
        if TIME.name in self.parameters.used:
            raise MeasureError(f"the components depend on the time t, so there is no long run. Ask for point_{name}")
        return formula

    @measure
    def mean(self) -> Formula:
        """The mean state number."""
        return self._own(self._vector.mean())

    @measure
    def variance(self) -> Formula:
        """The variance of the state number."""
        return self._own(self._vector.variance())

    @measure
    def std(self) -> Formula:
        """The standard deviation of the state number."""
        return self._own(self._vector.std())

    @measure
    def moment(self, order: int | str) -> Formula:
        """The raw moment of the state number."""
        return self._own(self._vector.moment(order))

    def usual_measures(self) -> list[str]:
        prefix = "point_" if TIME.name in self.parameters.used else ""
        usual = [f"{prefix}availability", f"{prefix}unavailability"]
        if len(self.states) == 2:
            return usual
        return [
            *(f"probability({self._space.argument(index)})" for index in range(len(self.states))),
            *usual,
            "mean",
            "std",
        ]

    def summary(self) -> list[str]:
        up = listing(self.states[index] for index in sorted(self._up))
        return [f"system: {self._structure}", f"states: {listing(self.states)}", f"up: {up}"]
