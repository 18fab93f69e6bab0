"""The whole p(t) in closed form, from the rates to the text of every state's formula."""

from functools import partial

from chains import chain
from harness import Contest, Entry

TENTHS = dict(
    zip(["12", "23", "34", "45", "56", "67", "78", "25", "47", "41", "61", "81", "85"], "5897988881111", strict=True)
)
MODELS = {
    "2-of-3 with repair, 2 symbols": {(0, 1): "3*lam", (1, 0): "mu", (1, 2): "2*lam", (2, 1): "mu"},
    "a ring of 3, 3 symbols": {(0, 1): "a", (1, 2): "b", (2, 0): "c"},
    "two unlike units, 4 symbols": {
        (k, k ^ bit): "acbd"[2 * (bit - 1) + bool(k & bit)] for k in range(4) for bit in (1, 2)
    },
    "8 states, numeric rates": {(int(edge[0]) - 1, int(edge[1]) - 1): f"{x}/10" for edge, x in TENTHS.items()},
    "10 stages in a row, 9 symbols": {(k, k + 1): f"a{k}" for k in range(9)} | {(9, 0): "0"},
}


def generator(rates):
    import sympy

    size = 1 + max(map(max, rates))
    matrix = sympy.Matrix(size, size, lambda i, j: sympy.sympify(rates.get((i, j), 0)))
    matrix = matrix.xreplace({each: sympy.Symbol(each.name, positive=True) for each in matrix.free_symbols})
    return matrix - sympy.diag(*(matrix * sympy.ones(size, 1)))


def point(rates):
    import sympy

    symbols = sorted(generator(rates).free_symbols, key=str)
    return {each: sympy.Rational(sympy.prime(k + 3) ** 2, 997) for k, each in enumerate(symbols)}


def at_time_2(rates, formulas):
    import sympy

    expressions = [sympy.sympify(each, strict=True).xreplace(point(rates)) for each in formulas]
    return [each.subs(dict.fromkeys(each.free_symbols, 2)).evalf(30) for each in expressions]


def by_scipy(rates):
    import numpy as np
    import scipy.linalg

    return list(scipy.linalg.expm(2 * np.array(generator(rates).subs(point(rates)), dtype=float))[0])


def with_texts(formulas):
    for each in formulas:
        str(each)
    return formulas


def by_exp(matrix):
    import sympy

    return with_texts(list((matrix * sympy.Symbol("t", positive=True)).exp()[0, :]))


def by_dsolve(matrix):
    import sympy

    t = sympy.Symbol("t", positive=True)
    unknowns = sympy.Matrix([[sympy.Function(f"p{k}")(t) for k in range(matrix.rows)]])
    start = {p.subs(t, 0): int(k == 0) for k, p in enumerate(unknowns)}
    solutions = sympy.dsolve(list(unknowns.diff(t) - unknowns * matrix), list(unknowns), ics=start)
    return with_texts([each.rhs for each in solutions])


def contests():
    for name, rates in MODELS.items():
        answer = partial(at_time_2, rates)
        ours = Entry(
            "valm", lambda model: with_texts(list(model.probability().values())), answer, partial(chain, rates)
        )
        peers = [
            Entry(x, work, answer, partial(generator, rates))
            for x, work in (("Matrix.exp", by_exp), ("dsolve", by_dsolve))
        ]
        yield Contest(name, ours, peers, 1e-7, partial(by_scipy, rates))
