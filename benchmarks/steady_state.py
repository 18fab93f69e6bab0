"""The steady state of the 8-state chain in 13 symbols, from its rates to eight sympy expressions."""

import sympy
from sympy.polys.matrices import DomainMatrix
from timing import median_seconds, report

from analytic import CTMC

EDGES = ["12", "23", "34", "45", "56", "67", "78", "25", "47", "41", "61", "81", "85"]
RATES = {(int(edge[0]) - 1, int(edge[1]) - 1): sympy.Symbol(f"l{edge}", positive=True) for edge in EDGES}


def with_valm():
    return [formula.expr for formula in CTMC(RATES).steady().values()]


def with_sympy():
    """sympy's fastest route: a fraction-free solve over a polynomial ring. It neither cancels nor factors."""
    generator = sympy.Matrix(8, 8, lambda i, j: RATES.get((i, j), 0))
    balance = (generator - sympy.diag(*(generator * sympy.ones(8, 1)))).T
    balance[7, :] = sympy.ones(1, 8)
    matrix, right = DomainMatrix.from_Matrix(balance).unify(DomainMatrix.from_Matrix(sympy.eye(8)[:, 7]))
    numerators, denominator = matrix.solve_den(right)
    return list(numerators.to_Matrix() / matrix.domain.to_sympy(denominator))


if __name__ == "__main__":
    (ours, found), (theirs, expected) = median_seconds(with_valm), median_seconds(with_sympy)
    point = {symbol: sympy.prime(index + 1) for index, symbol in enumerate(RATES.values())}
    assert [each.subs(point) for each in found] == [each.subs(point) for each in expected]
    report("8 states in 13 symbols, as sympy expressions", ours, "DomainMatrix", theirs)
