"""The stationary flows of a large irreducible chain, by elimination that never subtracts, in hardware floats.

Each round removes a set of states of low degree with no transition between them, by one product of sparse matrices.
Once fill has made the rest dense, it is eliminated in blocks, by dense products.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[Any]
_BLOCK, _MOST_DENSE, _MOST_ENTRIES = 96, 8000, 30_000_000
_LEAST_PIVOT = 1e-290
# Seconds for an entry in a sparse round, and for an operation of a dense product. They choose between the two.
_PER_ENTRY, _PER_OPERATION = 6e-8, 4e-11


def eliminated(jumps: Any, kept: int, seconds: float) -> tuple[Array, float] | None:
    """The visits to each state for one to the `kept` state, and their estimated relative error.

    `jumps` is a stochastic matrix with no diagonal. There is no result if the work is estimated at more than so many
    `seconds`, or if it leaves the range of floats.
    """
    states, rounds, size = np.arange(jumps.shape[0]), [], jumps.shape[0]
    luck = np.random.default_rng(0).random(size)
    while (count := len(states)) > 1:
        chosen = _independent(jumps, luck[states], states != kept)
        dense_gain = 2 * count**2 * int(chosen.sum()) * _PER_OPERATION
        if count <= _MOST_DENSE and jumps.nnz > 20 * count and dense_gain < jumps.nnz * _PER_ENTRY:
            break
        if (seconds := seconds - jumps.nnz * _PER_ENTRY) < 0 or jumps.nnz > _MOST_ENTRIES:
            return None
        leaving, staying = jumps[chosen][:, ~chosen], jumps[~chosen]
        if (pivots := leaving.sum(axis=1)).min() < _LEAST_PIVOT:
            return None
        entering = staying[:, chosen] @ scipy.sparse.diags_array(1 / pivots)
        rounds.append((states[chosen], states := states[~chosen], entering))
        jumps = without_diagonal(staying[:, ~chosen] + entering @ leaving)
    order = np.argsort(states != kept, kind="stable")
    if count**3 * _PER_OPERATION > seconds or (core := _dense(jumps[order][:, order].toarray())) is None:
        return None
    visits = np.zeros(size, dtype=np.longdouble)
    visits[states[order]] = core
    for gone, left, entering in reversed(rounds):
        visits[gone] = entering.T.astype(np.longdouble) @ visits[left]
    return visits, 2.0**-53 * (32 + 4 * math.sqrt(size))


def without_diagonal(matrix: Any) -> Any:
    """A matrix in compressed rows, with no loops."""
    matrix = matrix.tocsr()
    matrix.data[matrix.indices == np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))] = 0
    matrix.eliminate_zeros()
    return matrix


def _independent(jumps: Any, luck: Array, allowed: Array) -> Array:
    """The states that would make less fill than any of their neighbours, and not far more than the least."""
    size, outs = len(luck), np.diff(jumps.indptr)
    fill = outs * np.bincount(jumps.indices, minlength=size)
    candidates = allowed & (fill <= max(4 * fill[allowed].min(), np.quantile(fill, 0.3)))
    sources = np.repeat(np.arange(size), outs)
    inside = candidates[sources] & candidates[jumps.indices]
    first, second, rank, chosen = sources[inside], jumps.indices[inside], fill + luck, np.zeros(size, dtype=bool)
    for _ in range(3):
        winners = candidates.copy()
        winners[np.where(rank[first] > rank[second], first, second)] = False
        chosen |= winners
        candidates[second[winners[first]]] = candidates[first[winners[second]]] = candidates[winners] = False
        inside = candidates[first] & candidates[second]
        first, second = first[inside], second[inside]
    return chosen


def _dense(weights: Array) -> Array | None:
    """From the last block of states to the first state. Above a block, its columns come to hold what enters it."""
    ends = [*range(len(weights), 1, -_BLOCK), 1]
    for end, start in pairwise(ends):
        leaving = weights[start:end, :start]
        if (inverse := _inverse(weights[start:end, start:end], leaving.sum(axis=1))) is None:
            return None
        weights[:start, start:end] = weights[:start, start:end] @ inverse
        for top in range(0, start, 512):
            rows = slice(top, min(top + 512, start))
            weights[rows, :start] += weights[rows, start:end] @ leaving
    visits = np.ones(len(weights), dtype=np.longdouble)
    for start, end in pairwise(reversed(ends)):
        visits[start:end] = visits[:start] @ weights[:start, start:end]
    return visits


def _inverse(inside: Array, leaks: Array) -> Array | None:
    """(D - inside)^-1, where D holds the sums of all that leaves each state, by Gauss and Jordan's method."""
    size = len(inside)
    table = np.hstack([inside, leaks[:, None], np.eye(size)])
    for k in range(size):
        table[k, k] = 0
        if not (pivot := table[k, : size + 1].sum()) > _LEAST_PIVOT:
            return None
        table[k] /= pivot
        column, table[:, k] = table[:, k].copy(), 0
        table += np.outer(column, table[k])
    return table[:, size + 1 :]
