"""Markov chains, in continuous and in discrete time."""

from collections.abc import Mapping, Sequence
from typing import Any

from flint import arb, arb_mat

from analytic.errors import MeasureError, NoFormulaError
from analytic.processes.edges import Edge, by_source
from analytic.processes.kernel import Kernel, Row, sparse
from analytic.processes.process import Process, Question
from analytic.symbolic.conditions import Condition, Must
from analytic.symbolic.evaluation import ball
from analytic.symbolic.expression import ONE, TIME, Computed, Expression, as_integer, substitute
from analytic.symbolic.parameters import Parameters, Scope
from analytic.symbolic.request import Request
from analytic.symbolic.sympy_bridge import Sympy, to_sympy


class MarkovChain(Process):
    """A process whose transitions are labelled by rates or by probabilities."""

    _labels: dict[Edge, Expression]
    _discrete: bool

    def _weights(self, request: Request) -> tuple[Sequence[Row], Sequence[Expression]]:
        fixed = request.constants
        rows: list[dict[int, Expression]] = [{} for _ in self.states]
        values = {label: substitute(label, fixed) for label in set(self._labels.values())}
        for (source, target), label in self._labels.items():
            if TIME.name in values[label].names:
                raise MeasureError("transitions that depend on the time t are not solved")
            rows[source][target] = values[label]
        return [sparse(row.items()) for row in rows], [ONE] * len(rows)

    def _jump_row(self, kernel: Kernel, state: int) -> Row:
        return {target: weight for target, weight in kernel.weights[state].items() if target != state}

    def _in_time(self, question: Question, request: Request) -> Expression:
        if not request.numeric:
            raise NoFormulaError("a probability at a given time is computed as a number")
        kernel, size = self._kernel(request), len(self.states)

        def compute() -> arb:
            matrix = arb_mat(size, size)
            for source, row in kernel.weights.items():
                for target, weight in row.items():
                    matrix[source, target] += ball(weight)
                    if not self._discrete:
                        matrix[source, source] -= ball(weight)
                if self._discrete and not row:
                    matrix[source, source] = 1
            flow = matrix ** (as_integer(request.time) or 0) if self._discrete else (matrix * ball(request.time)).exp()
            return sum((ball(p) * flow[i, j] for i, p in kernel.initial.items() for j in question.readout), arb(0))

        return Computed(compute)

    def balance_equations(self) -> list[Sympy]:
        """The equations of the long run as sympy objects: flow out equals flow in for each state, then Σ p = 1."""
        import sympy

        unknowns = [sympy.Symbol(f"p_{state}") for state in self.states]
        flows = zip(*self._flows(unknowns), strict=True)
        balances = [sympy.Eq(leaving, entering, evaluate=False) for leaving, entering in flows]
        return [*balances, sympy.Eq(sympy.Add(*unknowns), 1)]

    def _flows(self, probabilities: Sequence[Sympy]) -> tuple[list[Sympy], list[Sympy]]:
        """The probability flow out of each state, and into it."""
        import sympy

        leaving: list[list[Sympy]] = [[] for _ in self.states]
        entering: list[list[Sympy]] = [[] for _ in self.states]
        for (source, target), label in self._labels.items():
            if source != target:
                weight = to_sympy(label, self.parameters.symbol)
                leaving[source].append(weight)
                entering[target].append(weight * probabilities[source])
        return (
            [sympy.Add(*weights) * p for weights, p in zip(leaving, probabilities, strict=True)],
            [sympy.Add(*terms) for terms in entering],
        )

    def equations(self) -> list[Sympy]:
        """The Kolmogorov equations as sympy objects, one for each state's probability p_state(t).

        >>> CTMC({("up", "down"): "lam", ("down", "up"): "mu"}).equations()[0]
        Eq(Derivative(p_up(t), t), -lam*p_up(t) + mu*p_down(t))
        >>> DTMC({("a", "b"): "q", ("a", "a"): "rest"}).equations()[0]
        Eq(p_a(t + 1), (1 - q)*p_a(t))
        """
        import sympy

        time = self.parameters.symbol(TIME.name)
        unknowns = [sympy.Function(f"p_{state}")(time) for state in self.states]
        flows = zip(unknowns, *self._flows(unknowns), strict=True)
        if self._discrete:
            return [sympy.Eq(p.subs(time, time + 1), (1 - out / p) * p + into) for p, out, into in flows]
        return [sympy.Eq(p.diff(time), into - out) for p, out, into in flows]


class CTMC(MarkovChain):
    """A Markov chain in continuous time. Its transitions are labelled by rates.

    >>> chain = CTMC({"three -> two": "3*lam", "two -> three": "mu", "two -> failed": "2*lam"}, up=["three", "two"])
    >>> chain.mttf()
    (5*lam + mu)/(6*lam**2)
    """

    kind = "ctmc"
    _discrete = False

    def _read(self, labels: Mapping[Edge, Any], scope: Scope) -> None:
        self._labels = {}
        for edge, rate in labels.items():
            name, place = self._describe(edge)
            self._labels[edge] = scope.read(rate, f"the rate of {name}", place, Must.NOT_BE_NEGATIVE, timed=True)


class DTMC(MarkovChain):
    """A Markov chain in discrete time. Its transitions are labelled by probabilities.

    Each row sums to 1, and "rest" stands for what the row's other entries leave.

    >>> DTMC({"a -> b": "p", "a -> a": "rest", "b -> a": 1}).steady("b")
    p/(1 + p)
    """

    kind = "dtmc"
    _discrete = True

    def _read(self, labels: Mapping[Edge, Any], scope: Scope) -> None:
        self._labels = {}
        for row in by_source(labels).values():
            self._labels |= self._read_probabilities(row, scope, timed=True)

    def _with_time(self) -> Parameters:
        return self.parameters.with_time(Condition(TIME, Must.BE_WHOLE, "the step number t"))
