"""`Vector`: the probabilities of the states 1…n, and the algebra over them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, overload

from analytic.errors import InputTypeError, ModelError, Place
from analytic.model import ByState
from analytic.state_space import States, StateSpace
from analytic.symbolic.arithmetic import Arithmetic, Calculator
from analytic.symbolic.conditions import Condition, Must
from analytic.symbolic.expression import ONE, TIME, ZERO, Expression, Number, sqrt, substitute
from analytic.symbolic.formula import Formula
from analytic.symbolic.parameters import Assignments, Parameters, Scope
from analytic.symbolic.parser import Quantity
from analytic.symbolic.request import Memo, Request
from analytic.symbolic.roots import square_root
from valm.algebra.operations import ACCUMULATE, DIFFERENCE, PARALLEL, SERIES, TWO_OF_THREE, Operation

_Elements = list[Any]


@dataclass(frozen=True, eq=False)
class _Step:
    """How a vector is computed: by `rule`, from its own `inputs` and from the vectors of its `operands`."""

    rule: Callable[[Arithmetic[Any], _Elements, list[_Elements]], _Elements]
    inputs: Sequence[Expression] = ()
    operands: Sequence[_Step] = ()


class Vector:
    """A probability vector over the states 1…n, from the best to the worst. Entries may hold symbols and t.

    The operands of an operation are always independent, even if they are one object. `&` is ∧, `|` is ∨, `+` is ⊕ and
    `-` is ⊖.

    >>> unit = Vector(["p", "1 - p"])
    >>> (unit | unit).probability(2)
    (1 - p)**2
    >>> worn = Vector.between(Vector.best(3), Vector.uniform(3))
    >>> (worn & worn).mean()
    1 + 2*t - 5*t**2/9
    """

    def __init__(self, entries: Iterable[Quantity], *, parameters: Assignments | None = None) -> None:
        scope = Scope(parameters)
        read = Vector.read(entries, scope, "the vector", ())
        self._set(len(read), read._step, scope.parameters() | read.parameters)

    @staticmethod
    def read(entries: Iterable[Quantity], scope: Scope, name: str, place: Place) -> Vector:
        """A vector that is part of a larger model, whose `scope` takes its parameters and conditions."""
        if isinstance(entries, str | Mapping) or not isinstance(entries, Iterable):
            raise InputTypeError(f"{name} must be a list of probabilities, but got {entries!r}", place)
        given = list(entries)
        shares = {
            index: scope.read(entry, f"entry {index + 1} of {name}", (*place, index), Must.NOT_BE_NEGATIVE, timed=True)
            for index, entry in enumerate(given)
        }
        inputs = list(scope.summing_to_one(shares, given, f"the entries of {name}", place).values())
        timed = any(TIME.name in entry.names for entry in inputs)
        parameters = Parameters().with_time() if timed else Parameters()
        return Vector.__new__(Vector)._set(len(inputs), _Step(lambda _, own, __: own, inputs), parameters)

    def _set(self, size: int, step: _Step, parameters: Parameters) -> Vector:
        self._size = size
        self._step = step
        self.parameters = parameters
        self._memo = Memo()
        return self

    @staticmethod
    def _of(
        operands: Sequence[Vector], step: Callable[[list[_Step]], _Step], extra: Parameters | None = None
    ) -> Vector:
        """A vector computed from others of one size."""
        for operand in operands:
            if not isinstance(operand, Vector):
                raise InputTypeError(f"expected a Vector, but got {operand!r}")
            if len(operand) != len(operands[0]):
                raise ModelError(f"vectors of {len(operands[0])} and of {len(operand)} states cannot be combined")
        parameters = reduce(Parameters.__or__, [each.parameters for each in operands] + ([extra] if extra else []))
        return Vector.__new__(Vector)._set(len(operands[0]), step([each._step for each in operands]), parameters)

    @staticmethod
    def best(size: int) -> Vector:
        """σ¹, certainly in state 1: the unit of ∧ and the zero of ∨."""
        return Vector([ONE] + [ZERO] * (_size(size) - 1))

    @staticmethod
    def worst(size: int) -> Vector:
        """σⁿ, certainly in the last state: the zero of ∧ and the unit of ∨."""
        return Vector([ZERO] * (_size(size) - 1) + [ONE])

    @staticmethod
    def uniform(size: int) -> Vector:
        """All states equally likely."""
        return Vector([ONE / _size(size)] * size)

    @staticmethod
    def between(start: Vector, end: Vector) -> Vector:
        """(1 - t)·start + t·end, for t from 0 to 1."""

        def mix(arithmetic: Arithmetic[Any], inputs: _Elements, ends: list[_Elements]) -> _Elements:
            return [(arithmetic.one - inputs[0]) * first + inputs[0] * last for first, last in zip(*ends, strict=True)]

        limit = Condition(
            TIME, Must.NOT_EXCEED_ONE, "the time t", remedy="A vector between two ends exists from 0 to 1"
        )
        return Vector._of([start, end], lambda steps: _Step(mix, [TIME], steps), Parameters().with_time(limit))

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Formula]:
        return iter(self.probability().values())

    def __getitem__(self, state: int) -> Formula:
        """The probability of a state. States count from 1."""
        return self.probability(state)

    def __repr__(self) -> str:
        return f"Vector([{', '.join(map(str, self))}])"

    def __and__(self, other: Vector) -> Vector:
        return series(self, other)

    def __or__(self, other: Vector) -> Vector:
        return parallel(self, other)

    def __add__(self, other: Vector) -> Vector:
        return accumulate(self, other)

    def __sub__(self, other: Vector) -> Vector:
        return difference(self, other)

    @overload
    def probability(self) -> ByState: ...
    @overload
    def probability(self, state: States, /, *states: States) -> Formula: ...
    def probability(self, *states: States) -> Formula | ByState:
        """The probability of some states together or, with none given, of each state."""
        if not states:
            return ByState({state: self._expected({state: 1}) for state in range(1, len(self) + 1)})
        return self._expected({index + 1: 1 for index in self._space.select_each(states)})

    def moment(self, order: int | str) -> Formula:
        """Σ k^order P_k, the raw moment of the state number."""
        if not str(order).isdecimal() or len(str(order)) > 3:
            raise ModelError(f"the order of a moment must be a whole number from 0 to 999, but is {order}")
        return self._expected({state: state ** int(order) for state in range(1, len(self) + 1)})

    def mean(self) -> Formula:
        """The mean state number."""
        return self.moment(1)

    def variance(self) -> Formula:
        """The variance of the state number."""

        def spread(arithmetic: Arithmetic[Any], entries: _Elements) -> Any:
            first, second = (_weighted(arithmetic, entries, {k: k**m for k in range(1, len(self) + 1)}) for m in (1, 2))
            return second - first * first

        return self._formula(spread)

    def std(self) -> Formula:
        """The standard deviation of the state number."""
        variance = self.variance()

        def derive(request: Request) -> Expression:
            spread = variance.derive(request)
            return sqrt(spread) if request.numeric else square_root(spread, request.signed)

        return Formula(derive, self.parameters)

    @cached_property
    def _space(self) -> StateSpace:
        return StateSpace(range(1, len(self) + 1))

    def _expected(self, weights: Mapping[int, int]) -> Formula:
        return self._formula(lambda arithmetic, entries: _weighted(arithmetic, entries, weights))

    def _formula(self, readout: Callable[[Arithmetic[Any], _Elements], Any]) -> Formula:
        def derive(request: Request) -> Expression:
            inputs, calculator = self._memo.get(request.key(request.fixed), lambda: self._prepared(request))
            return calculator.run(lambda field: readout(field, field.memo.get("entries", lambda: _fold(field, inputs))))

        return Formula(derive, self.parameters)

    def _prepared(self, request: Request) -> tuple[dict[_Step, list[Expression]], Calculator]:
        """The inputs of every step at the fixed values, operands first, and a calculator for them."""
        inputs: dict[_Step, list[Expression]] = {}
        pending = [self._step]
        while pending:
            if waiting := [operand for operand in pending[-1].operands if operand not in inputs]:
                pending += waiting
            elif (step := pending.pop()) not in inputs:
                inputs[step] = [substitute(each, request.fixed) for each in step.inputs]
        return inputs, Calculator([each for own in inputs.values() for each in own], request)


def combine(operation: Operation, operands: Sequence[Vector]) -> Vector:
    """An operation on independent vectors. A binary one folds from the left over any number of them."""

    def once(*vectors: Vector) -> Vector:
        return Vector._of(vectors, lambda steps: _Step(lambda field, _, each: operation.apply(field, each), (), steps))

    if operation.arity == 2 and operands:
        return reduce(once, operands)
    if len(operands) != operation.arity:
        raise ModelError(f"{operation.name} takes {operation.arity} operands, not {len(operands)}")
    return once(*operands)


def series(*operands: Vector) -> Vector:
    """∧: the worst of the states, max(i, j)."""
    return combine(SERIES, operands)


def parallel(*operands: Vector) -> Vector:
    """∨: the best of the states, min(i, j)."""
    return combine(PARALLEL, operands)


def accumulate(*operands: Vector) -> Vector:
    """⊕: the damage adds up, min(i + j - 1, n)."""
    return combine(ACCUMULATE, operands)


def difference(*operands: Vector) -> Vector:
    """⊖: the distance between the states, |i - j| + 1."""
    return combine(DIFFERENCE, operands)


def two_of_three(first: Vector, second: Vector, third: Vector) -> Vector:
    """⊗: the mean of the two worst states, rounded down. With two states it is majority voting.

    >>> unit = Vector(["p", "1 - p"])
    >>> two_of_three(unit, unit, unit).probability(1)
    p**2*(3 - 2*p)
    """
    return combine(TWO_OF_THREE, [first, second, third])


def _fold(arithmetic: Arithmetic[Any], inputs: Mapping[_Step, Sequence[Expression]]) -> _Elements:
    found: dict[_Step, _Elements] = {}
    for step, own in inputs.items():
        found[step] = step.rule(arithmetic, list(map(arithmetic.element, own)), [found[each] for each in step.operands])
    return found.popitem()[1]


def _weighted(arithmetic: Arithmetic[Any], entries: _Elements, weights: Mapping[int, int]) -> Any:
    return arithmetic.total(
        arithmetic.element(Number(weight)) * entries[state - 1] for state, weight in weights.items()
    )


def _size(size: int) -> int:
    if not isinstance(size, int) or size < 1:
        raise ModelError(f"the number of states must be a whole number from 1 up, but is {size!r}")
    return size
