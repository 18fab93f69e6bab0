"""A part of a structure in which something is used twice, solved by a decision diagram.

Its variables are the independent parts below it, in the order of a walk through the structure. A random gate adds a
variable for each distinct row of its constants, of which any one path asks for one at most.
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import Any

from analytic.errors import AccuracyError
from analytic.symbolic.expression import ZERO
from analytic.symbolic.rational import pairwise
from valm.algebra.arithmetics import Entries, Numbers
from valm.algebra.rules import Extreme, KthBest, Row
from valm.systems.diagram import Diagram, TooLargeError, deep_recursion, flow
from valm.systems.nodes import Gate, Node, operands_first

_STEPS = (100_000, 1_000_000, 6_000_000)


class Entangled:
    """The diagram of one gate, down to the `modules` below it. Those that are `alone` are used only once.

    If all its gates choose by rank, one diagram of two states serves every threshold, unless it is wanted `whole`.
    """

    @staticmethod
    def in_a_good_order(
        root: Gate, size: int, modules: Collection[Node], alone: Collection[Node], whole: bool
    ) -> "Entangled":
        """The order of the variables decides the size, so several are tried in turn, under a growing limit."""

        def below(node: Node) -> Sequence[Node]:
            return node.operands if node is root or node not in modules else ()

        weights: dict[Node, int] = {}
        for node in operands_first(root, below):
            weights[node] = sum(weights[each] for each in below(node)) or 1

        def walk(side: int) -> list[Node]:
            return operands_first(root, lambda node: sorted(below(node), key=lambda each: side * weights[each]))

        for steps, side in product(_STEPS, (0, 1, -1)):
            with suppress(TooLargeError):
                return Entangled(walk(side), size, modules, alone, whole, steps)
        raise AccuracyError("the shared components are too entangled: their decision diagram passes its size limit")

    def __init__(
        self, nodes: list[Node], size: int, modules: Collection[Node], alone: Collection[Node], whole: bool, steps: int
    ) -> None:
        root = nodes[-1]
        gates = [node for node in nodes if isinstance(node, Gate) and (node is root or node not in modules)]
        self._size, self._by_threshold = size, size > 2 and not whole and all(gate.rule.orders for gate in gates)
        self._diagram = Diagram(2 if self._by_threshold else size, steps)
        self._variables: list[Node | Row] = []
        self._bundles: set[Gate] = set()
        # The independent operands of one gate are folded by the algebra, and make one variable.
        operands = {gate: list(gate.operands) for gate in gates}
        bundled: dict[Node, Node] = {}
        for gate in (each for each in gates if each.rule.folds):
            if len(own := [each for each in gate.operands if each in alone]) > 1:
                self._bundles.add(bundle := Gate(gate.rule, own))
                bundled |= dict.fromkeys(own, bundle)
                operands[gate] = [bundle, *(each for each in gate.operands if each not in alone)]
        made: dict[Node, int] = {}
        with deep_recursion(len(nodes)):
            for node in (bundled.get(each, each) for each in nodes):
                if isinstance(node, Gate) and node in operands:
                    made[node] = self._gate(node, [made[each] for each in operands[node]])
                elif node not in made:
                    made[node] = self._variable(node)
        self._root = made[root]
        self._branchings = self._diagram.branchings(self._root)
        self.work = 2 * len(self._branchings) * size
        self.work += sum(bundle.rule.work(size, len(bundle.operands)) for bundle in self._bundles)

    def _variable(self, meaning: Node | Row) -> int:
        self._variables.append(meaning)
        return self._diagram.node(len(self._variables) - 1, tuple(range(self._diagram.size)))

    def _gate(self, gate: Gate, operands: Sequence[int]) -> int:
        rule, drawn = gate.rule, dict[frozenset[Any], int]()
        if isinstance(rule, Extreme):
            return self._diagram.extreme(rule.worst, operands)
        if isinstance(rule, KthBest):
            return self._diagram.kth_best(rule.k, operands)

        def on_leaves(states: tuple[int, ...]) -> int:
            row = rule.row(self._size, states)
            if len(row) > 1 and frozenset(row.items()) not in drawn:
                drawn[frozenset(row.items())] = self._variable(row)
            return drawn[frozenset(row.items())] if len(row) > 1 else next(iter(row))

        combined = partial(self._diagram.combined, on_leaves)
        return pairwise(combined, operands) if rule.folds else combined(*operands)

    def entries(self, numbers: Numbers, below: Callable[[Node], Entries], normalised: bool = True) -> Entries:
        """The gate's probabilities, from those of the modules `below` it, which sum to 1 if they are `normalised`."""

        def of(variable: Node | Row) -> Entries:
            if not isinstance(variable, Node):
                return [numbers.element(variable.get(state, ZERO)) for state in range(self._size)]
            if isinstance(variable, Gate) and variable in self._bundles:
                return variable.rule.apply(numbers, list(map(below, variable.operands)))
            return below(variable)

        @cache
        def skipped(first: int, end: int) -> Any:
            if end - first > 1:
                return skipped(first, (first + end) // 2) * skipped((first + end) // 2, end)
            counts = first < end and isinstance(self._variables[first], Node)
            return numbers.total(variables[first]) if counts else numbers.one

        variables = list(map(of, self._variables))
        if self._by_threshold:
            return self._at_each_threshold(numbers, variables)
        return flow(numbers, self._size, self._root, self._branchings, variables, None if normalised else skipped)

    def _at_each_threshold(self, numbers: Numbers, variables: Sequence[Entries]) -> Entries:
        """Only the states that some variable takes can be the result. The last of them needs no subtraction."""
        possible = [k for k in range(self._size) if not all(numbers.is_zero(each[k]) for each in variables)]
        entries, better, worse = [numbers.zero] * self._size, numbers.zero, numbers.one
        for state in possible[:-1]:
            sides = [[numbers.total(each[: state + 1]), numbers.total(each[state + 1 :])] for each in variables]
            as_good, worse = flow(numbers, 2, self._root, self._branchings, sides)
            entries[state], better = as_good - better, as_good
        entries[possible[-1]] = worse
        return entries
