"""k-of-n over many components in floats, and the paper's system of 20 states in symbols."""

from functools import partial
from itertools import pairwise

from harness import Contest, Entry

SIZE = 20


def components():
    import numpy as np

    return np.random.default_rng(1).dirichlet(np.ones(SIZE), 200)


def k_of_n(k, rows):
    import valm

    return valm.k_of_n(k, *map(valm.Vector, rows)).values().tolist()


def by_relibmss(k, rows):
    """A diagram for each threshold, of the count of good components."""
    import relibmss

    system = relibmss.MSS()
    variables = [system.defvar(f"x{number}", SIZE) for number in range(len(rows))]
    chances, below = {f"x{number}": list(row) for number, row in enumerate(rows)}, [0]
    for state in range(SIZE):
        good = sum(
            (system.ifelse(each <= state, 1, 0) for each in variables[1:]), system.ifelse(variables[0] <= state, 1, 0)
        )
        below.append(system.getmdd(good >= k).prob(chances, [True]))
    return [high - low for low, high in pairwise(below)]


def likeliest(entries):
    return [max(entries), sum(k * p for k, p in enumerate(entries))]


def wear(_):
    from valm import Vector, two_of_three

    y = Vector.between(Vector.best(SIZE), Vector.uniform(SIZE))
    return str((two_of_three(y, y, y) | (y & y)).mean())


def wear_in_sympy(_):
    """By the general definition, in sympy's sparse polynomials."""
    import sympy

    ring, t = sympy.ring("t", sympy.QQ)
    y = dict(enumerate([1 - t + t / SIZE] + [t / SIZE] * (SIZE - 1), 1))

    def combined(function, first, second):
        result = {}
        for i, p in first.items():
            for j, q in second.items():
                result[function(i, j)] = result.get(function(i, j), ring.zero) + p * q
        return result

    voted = combined(lambda ij, k: (sum(ij) + k - min(*ij, k)) // 2, combined(lambda *ij: ij, y, y), y)
    return str(sum(state * p for state, p in combined(min, voted, combined(max, y, y)).items()))


def at_a_time(text):
    from analytic import Formula

    return [Formula.of(text).value(t=0.3)]


def contests():
    for k in (100, 180):
        ours, peer = (
            Entry(name, partial(work, k), likeliest, components)
            for name, work in (("valm", k_of_n), ("relibmss", by_relibmss))
        )
        yield Contest(f"{k} of 200 components of 20 states", ours, [peer])
    peer = Entry("sympy's polynomials", wear_in_sympy, at_a_time)
    yield Contest("the mean of the 20-state example, in symbols", Entry("valm", wear, at_a_time), [peer])
