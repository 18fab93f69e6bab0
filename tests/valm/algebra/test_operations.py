import math
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

from analytic import MeasureError, ModelError
from valm import Operation, Vector, accumulate, difference, k_of_n, parallel, series, two_of_three

DEFINITIONS = [
    (series, Operation(lambda i, j: max(i, j))),
    (parallel, Operation(min, arity=2)),
    (accumulate, Operation(lambda i, j, n: min(i + j - 1, n))),
    (difference, Operation.from_text("ij", "abs(i - j) + 1")),
    (two_of_three, Operation(lambda *states: sum(sorted(states)[1:]) // 2, arity=3)),
    *(
        (lambda *x, k=k: k_of_n(k, *x), Operation(lambda *states, k=k: sorted(states)[k - 1], arity=4))
        for k in (1, 2, 3, 4)
    ),
]


def shares(generator, size, spread):
    weights = [Fraction(generator.randint(k == 1, 9), 10 ** generator.randint(0, spread)) for k in range(size)]
    return [each / sum(weights) for each in weights]


def exact(vector):
    return [each.expr for each in vector]


@pytest.mark.parametrize(("fast", "general"), DEFINITIONS)
@pytest.mark.parametrize("seed", range(4))
def test_a_fast_path_is_the_general_definition_in_both_tails(fast, general, seed):
    generator = random.Random(seed)
    operands = [Vector(shares(generator, 2 + seed, 40)) for _ in range(general.arity)]
    expected = exact(general(*operands))
    assert exact(fast(*operands)) == expected
    assert fast(*operands).values() == pytest.approx(list(map(float, expected)), rel=1e-13, abs=0)


@pytest.mark.parametrize(("fast", "general"), DEFINITIONS)
def test_distributivity_over_mixtures(fast, general):
    generator, weight = random.Random(general.arity), Fraction(2, 7)
    first, second, *others = (shares(generator, 4, 0) for _ in range(general.arity + 1))
    mixture = [weight * x + (1 - weight) * y for x, y in zip(first, second, strict=True)]
    results = [exact(fast(*map(Vector, [*others, each]))) for each in (first, second, mixture)]
    assert [weight * x + (1 - weight) * y for x, y in zip(*results[:2], strict=True)] == results[2]


def test_the_constants_of_the_built_in_operations_give_them_back():
    a, b = Vector(["p", "q", "1 - p - q"]), Vector([0.2, 0.3, 0.5])
    for operation in (series, parallel, accumulate, difference):
        assert repr(Operation.from_constants(operation.constants(3))(a, b)) == repr(operation(a, b))
        product = sympy.Matrix([exact(b)]) * operation.matrix(a)
        assert (product - sympy.Matrix([exact(operation(a, b))])).expand().is_zero_matrix


@pytest.mark.parametrize(
    ("operation", "unit", "zero", "laws"),
    [
        (series, [1, 0, 0], [0, 0, 1], (True, True, True)),
        (parallel, [0, 0, 1], [1, 0, 0], (True, True, True)),
        (accumulate, [1, 0, 0], [0, 0, 1], (True, True, True)),
        (difference, [1, 0, 0], None, (True, False, False)),
        (Operation(lambda i, j: i), None, None, (False, True, True)),
        (Operation(lambda i, j, n: (i + j - 2) % n + 1), [1, 0, 0], [Fraction(1, 3)] * 3, (True, True, False)),
        (Operation.from_text("ij", outcomes={"min(i, j)": "c", "i": "1 - c"}), None, None, (False, False, True)),
    ],
)
def test_units_zeros_and_laws(operation, unit, zero, laws):
    assert [each and exact(each) for each in (operation.unit(3), operation.zero(3))] == [unit, zero]
    assert (operation.is_commutative(3), operation.is_associative(3), operation.is_monotone(3)) == laws


def test_symbolic_constants():
    c = sympy.Symbol("c", positive=True)
    covered = Operation.from_constants([[[1, 0], [c, 1 - c]], [[c, 1 - c], [0, 1]]])
    assert covered.constants(2)[0, 1, 0] == c
    assert (covered.is_deterministic(2), covered.is_commutative(2), covered.is_monotone(2)) == (False, True, True)
    down = covered(Vector.best(2), Vector.worst(2))[2]
    assert down.expr == 1 - c
    with pytest.raises(ModelError, match="must not be negative"):
        down.value(c=2)


def test_two_hundred_components_in_floats():
    p = np.array([0.9, 1e-9, 0.099, 0.001 - 1e-9])
    found = k_of_n(180, *[Vector(p)] * 200).values()

    def at_least(count, chance):
        return sum(math.comb(200, k) * chance**k * (1 - chance) ** (200 - k) for k in range(count, 201))

    heads = [at_least(180, Fraction(each)) for each in ("0", "0.9", "0.900000001", "0.999000001", "1")]
    assert found == pytest.approx([float(heads[k + 1] - heads[k]) for k in range(4)], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("build", "error", "says"),
    [
        (lambda: Operation(lambda i, j: i + j)(Vector.best(2), Vector.best(2)), ModelError, r"\(1, 2\) is 3"),
        (lambda: Operation(lambda i, j: (i + j) / 2).constants(2), ModelError, r"is 1\.5"),
        (lambda: Operation(max), ModelError, "arity"),
        (lambda: Operation.from_constants([[0.5, 0.4], [0, 1]]), ModelError, r"0\.9"),
        (lambda: Operation.from_constants([[1.5, -0.5], [0, 1]]), ModelError, "negative"),
        (lambda: Operation.from_constants([[1, 0]]), ModelError, "shape"),
        (lambda: Operation.from_constants([[1, 0], [0, 1]])(Vector.best(3)), ModelError, "for 2 states"),
        (lambda: Operation.from_text("ij", "min(i, k)"), ModelError, 'unknown argument "k"'),
        (lambda: two_of_three.is_associative(3), MeasureError, "binary"),
        (lambda: k_of_n(3, Vector.best(2)), ModelError, "from 1 to 1"),
    ],
)
def test_bad_operations(build, error, says):
    with pytest.raises(error, match=says):
        build()
