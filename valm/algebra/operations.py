"""Operations on states, and what they do to probability vectors.

A function F of the states of independent operands gives P_k = Σ P¹_i P²_j over all i, j with F(i, j) = k.
State 1 is the best, and state n the worst.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analytic.numeric.state_reduction import T
from analytic.symbolic.arithmetic import Arithmetic


@dataclass(frozen=True)
class Operation:
    """A deterministic operation. `state` takes the number of states n, and then the state of each operand."""

    name: str
    signs: tuple[str, ...]
    arity: int
    state: Callable[..., int]

    def apply(self, arithmetic: Arithmetic[T], operands: Sequence[Sequence[T]]) -> list[T]:
        """The probabilities of the result's states."""
        *leading, last = operands
        size = len(last)
        joint: list[tuple[tuple[int, ...], T]] = [((), arithmetic.one)]
        for operand in leading:
            joint = [((*states, i), p * q) for states, p in joint for i, q in enumerate(operand, 1)]
        # The last operand is factored out of each sum, which saves all but n² of the multiplications by it.
        shares: list[list[list[T]]] = [[[] for _ in last] for _ in last]
        for states, p in joint:
            for j in range(size):
                shares[self.state(size, *states, j + 1) - 1][j].append(p)
        total = arithmetic.total
        return [total(total(ps) * q for ps, q in zip(row, last, strict=True) if ps) for row in shares]


SERIES = Operation("series", ("∧", "&"), 2, lambda n, i, j: max(i, j))
PARALLEL = Operation("parallel", ("∨", "|"), 2, lambda n, i, j: min(i, j))
ACCUMULATE = Operation("accumulate", ("⊕", "+"), 2, lambda n, i, j: min(i + j - 1, n))
DIFFERENCE = Operation("difference", ("⊖", "-"), 2, lambda n, i, j: abs(i - j) + 1)
TWO_OF_THREE = Operation("two_of_three", ("⊗",), 3, lambda n, i, j, k: (i + j + k - min(i, j, k)) // 2)

OPERATIONS = {
    spelling: operation
    for operation in (SERIES, PARALLEL, ACCUMULATE, DIFFERENCE, TWO_OF_THREE)
    for spelling in (operation.name, *operation.signs)
}
