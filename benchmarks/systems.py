"""The paper's system of 20 states in symbols, and k-of-n over many components in floats."""

from functools import partial

import numpy as np
import sympy
from timing import capped_seconds, median_seconds, report

from valm import Vector, k_of_n, two_of_three

SIZE = 20


def wear():
    y = Vector.between(Vector.best(SIZE), Vector.uniform(SIZE))
    return str((two_of_three(y, y, y) | (y & y)).mean())


def wear_in_sympy():
    """By the general definition, in sympy's sparse polynomials."""
    ring, t = sympy.ring("t", sympy.QQ)
    y = dict(enumerate([1 - t + t / SIZE] + [t / SIZE] * (SIZE - 1), 1))

    def combined(function, first, second):
        result = {}
        for i, p in first.items():
            for j, q in second.items():
                result[function(i, j)] = result.get(function(i, j), ring.zero) + p * q
        return result

    voted = combined(lambda ij, k: (sum(ij) + k - min(*ij, k)) // 2, combined(lambda *ij: ij, y, y), y)
    return sum(state * p for state, p in combined(min, voted, combined(max, y, y)).items()).as_expr()


def by_cumulative_sums(k, rows):
    """The plain numpy route. Its differences lose the small probabilities."""
    counts = np.zeros((len(rows) + 1, SIZE))
    counts[0] = 1
    for good in np.cumsum(rows, axis=1):
        counts[1:] = counts[1:] * (1 - good) + counts[:-1] * good
        counts[0] *= 1 - good
    return np.diff(counts[k:].sum(axis=0), prepend=0)


if __name__ == "__main__":
    ours, found = median_seconds(wear)
    theirs, expected = capped_seconds(wear_in_sympy)
    assert sympy.parse_expr(found) == expected
    report("the mean of the 20-state example", ours, "sympy's polynomials", theirs)
    rows = np.random.default_rng(1).dirichlet(np.ones(SIZE), 200)
    for k in (100, 180):
        ours, found = median_seconds(lambda k=k: k_of_n(k, *map(Vector, rows)).values(), runs=51)
        theirs, expected = median_seconds(partial(by_cumulative_sums, k, rows), runs=51)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)
        report(f"{k} of 200 components of 20 states", ours, "numpy", theirs)
