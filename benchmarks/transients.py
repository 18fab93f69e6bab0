"""The whole p(t) in closed form, from the rates to the text of every state's formula."""

from functools import partial

import numpy as np
import scipy.linalg
import sympy
from timing import capped_seconds, median_seconds, report

from analytic import CTMC

READINESS = {
    "12": 5,
    "23": 8,
    "34": 9,
    "45": 7,
    "56": 9,
    "67": 8,
    "78": 8,
    "25": 8,
    "47": 8,
    "41": 1,
    "61": 1,
    "81": 1,
    "85": 1,
}
STAGES = {(k, k + 1): f"a{k}" for k in range(9)}
MODELS = {
    "8 states, numeric rates": {
        (int(edge[0]) - 1, int(edge[1]) - 1): f"{tenths}/10" for edge, tenths in READINESS.items()
    },
    "2-of-3 with repair, 2 symbols": {(0, 1): "3*lam", (1, 0): "mu", (1, 2): "2*lam", (2, 1): "mu"},
    "10 stages in a row, 9 symbols": STAGES,
    "10 stages, each of which may fail, 17 symbols": STAGES | {(k, 9): f"b{k}" for k in range(8)},
}


def with_valm(rates):
    formulas = list(CTMC(rates).probability().values())
    return formulas, list(map(str, formulas))


def generator(rates):
    size = 1 + max(map(max, rates))
    matrix = sympy.Matrix(size, size, lambda i, j: sympy.sympify(rates.get((i, j), 0)))
    matrix = matrix.xreplace({each: sympy.Symbol(each.name, positive=True) for each in matrix.free_symbols})
    return matrix - sympy.diag(*(matrix * sympy.ones(size, 1)))


def with_sympy(rates):
    return str((generator(rates) * sympy.Symbol("t", positive=True)).exp()[0, :])


def check(rates, formulas):
    """Each formula, as sympy evaluates it, against scipy's matrix exponential."""
    matrix = generator(rates)
    point = {
        each: sympy.Rational(sympy.prime(k + 3) ** 2, 997)
        for k, each in enumerate(sorted(matrix.free_symbols, key=str))
    }
    expected = scipy.linalg.expm(2 * np.array(matrix.subs(point), dtype=float))[0]
    found = [complex(each.expr.xreplace({**point, each.symbols["t"]: 2}).evalf(30)) for each in formulas]
    np.testing.assert_allclose(found, expected, rtol=1e-7)


if __name__ == "__main__":
    for name, rates in MODELS.items():
        ours, (formulas, _) = median_seconds(partial(with_valm, rates))
        check(rates, formulas)
        theirs, reason = capped_seconds(with_sympy, rates)
        report(name, ours, "Matrix.exp", theirs or reason)
