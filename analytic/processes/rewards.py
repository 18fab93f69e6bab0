"""Rewards: amounts earned per unit time in a state, or each time a transition is made."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from analytic.errors import ModelError, within
from analytic.processes.edges import Edge, arrow, as_transition
from analytic.processes.kernel import Kernel, Row, sparse
from analytic.state_space import StateSpace, as_mapping
from analytic.symbolic.expression import ZERO, Expression, Values, substitute
from analytic.symbolic.parameters import Scope


@dataclass(frozen=True)
class Reward:
    """One named reward of a process."""

    in_states: Mapping[int, Expression]
    on_transitions: Mapping[Edge, Expression]

    def amounts(self, fixed: Values) -> list[Expression]:
        """All its amounts, at some values."""
        return [substitute(amount, fixed) for amount in (*self.in_states.values(), *self.on_transitions.values())]

    def earnings(self, kernel: Kernel, fixed: Values) -> Row:
        """e_i = h_i r_i + Σ_j w_ij r_ij."""
        earned = {state: kernel.holding[state] * substitute(rate, fixed) for state, rate in self.in_states.items()}
        for (source, target), amount in self.on_transitions.items():
            weight = kernel.weights[source].get(target, ZERO)
            earned[source] = earned.get(source, ZERO) + weight * substitute(amount, fixed)
        return sparse(earned.items())


def read_reward(name: str, given: object, space: StateSpace, edges: Collection[Edge], scope: Scope) -> Reward:
    """A reward from amounts by state, set or transition. Where sets overlap, their amounts add."""
    in_states: dict[int, Expression] = {}
    on_transitions: dict[Edge, Expression] = {}
    for key, quantity in as_mapping(given, f"the reward {name}", "states and transitions to amounts").items():
        place, where = ("rewards", name, key), f"in the reward {name}"
        ends = None if key in space else as_transition(key)
        label = arrow(*ends) if ends else key
        amount = scope.read(quantity, f"the reward {name} of {label}", place)
        with within(place):
            if ends is None:
                in_states |= {state: in_states.get(state, ZERO) + amount for state in space.select(key, where)}
                continue
            edge = space.index(ends[0], where), space.index(ends[1], where)
            if edge not in edges:
                raise ModelError(f"the reward {name} is on {label}, but there is no such transition")
            on_transitions[edge] = on_transitions.get(edge, ZERO) + amount
    return Reward(in_states, on_transitions)
