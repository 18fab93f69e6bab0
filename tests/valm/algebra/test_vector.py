import itertools
import math
import random
from fractions import Fraction

import pytest
import sympy

from analytic import InputTypeError, ModelError
from valm import Vector, accumulate, difference, parallel, series, two_of_three

DEFINITIONS = [
    (series, 2, max),
    (parallel, 2, min),
    (accumulate, 2, lambda i, j: min(i + j - 1, 5)),
    (difference, 2, lambda i, j: abs(i - j) + 1),
    (two_of_three, 3, lambda *states: sum(sorted(states)[1:]) // 2),
]


@pytest.mark.parametrize(("operation", "arity", "function"), DEFINITIONS)
def test_operations_against_enumeration(operation, arity, function):
    generator = random.Random(arity)
    weights = [[generator.randint(0, 9) for _ in range(5)] for _ in range(arity)]
    operands = [[Fraction(each, sum(row)) for each in row] for row in weights]
    expected = [0] * 5
    for states in itertools.product(range(1, 6), repeat=arity):
        expected[function(*states) - 1] += math.prod(row[i - 1] for row, i in zip(operands, states, strict=True))
    assert [p.expr for p in operation(*map(Vector, operands))] == expected


def test_the_twenty_state_example():
    y = Vector.between(Vector.best(20), Vector.uniform(20))
    system = two_of_three(y, y, y) | (y & y)
    assert str(system.mean()) == "1 + 441*t**2/20 - 2319*t**3/160 + 189643*t**4/80000 - 186587*t**5/1600000"
    assert system.std().decimal(6, t=0.675679) == "4.60754"
    assert system.std().value(t=0) == 0
    assert system.std().notes(t=0.5) == []


def test_units_and_zeros():
    vector = Vector(["p", "q", "1 - p - q"])
    assert repr(vector & Vector.best(3)) == repr(vector | Vector.worst(3)) == repr(vector)
    assert repr(vector & Vector.worst(3)) == "Vector([0, 0, 1])"


def test_the_spread_of_a_coin():
    p = sympy.Symbol("p")
    assert Vector([p, 1 - p]).std().expr.subs(p, sympy.Rational(1, 5)) == sympy.Rational(2, 5)
    assert Vector(["p", "1 - p"]).std().decimal(5, p=1e-80) == "1.0000e-40"


def test_a_long_fold_needs_no_recursion():
    assert series(*[Vector([0.5, 0.5])] * 1500)[1].decimal(5) == "2.8511e-452"


@pytest.mark.parametrize(
    ("build", "error", "says"),
    [
        (lambda: Vector([0.5, 0.4]), ModelError, r"0\.9"),
        (lambda: Vector([1.5, -0.5]), ModelError, "entry 2"),
        (lambda: Vector(["p", "1 - p"]).mean().value(p=2), ModelError, "entry 2"),
        (lambda: Vector.best(2) & Vector.best(3), ModelError, "2 and of 3"),
        (lambda: Vector.best(2) & 1, InputTypeError, "Vector"),
        (lambda: Vector.best(2)[0], ModelError, "Choose from: 1, 2"),
        (lambda: Vector.between(Vector.best(2), Vector.worst(2)).mean().value(t=1.5), ModelError, "from 0 to 1"),
    ],
)
def test_bad_vectors(build, error, says):
    with pytest.raises(error, match=says):
        build()
