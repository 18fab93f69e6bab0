import pytest

from analytic import MeasureError, ModelError
from valm import System, Vector

PARTS = {"a": [0.5, 0.3, 0.2], "b": [0.1, 0.6, 0.3], "c": [0.7, 0.1, 0.2], "d": [0.25, 0.25, 0.5]}


@pytest.mark.parametrize(
    "structure", ["a ∨ b ∧ c ⊕ d", "a | b & c + d", "∨(a, ∧(b, ⊕(c, d)))", "parallel(a, series(b, accumulate(c, d)))"]
)
def test_spellings_and_precedence(structure):
    a, b, c, d = map(Vector, PARTS.values())
    assert System(PARTS, structure, states=3).mean().expr == (a | (b & (c + d))).mean().expr


def test_named_states_and_up():
    system = System(PARTS, "a & b", states=["new", "worn", "dead"], up=["new"])
    assert system.availability().value() == 0.05
    assert system.measure("probability(new, worn)").value() == 0.56
    assert system.measure("moment(2)").value() == 6.05


def test_the_systems_parameters_reach_its_vectors():
    system = System({"a": Vector(["p", "1 - p"])}, "a", parameters={"p": 0.75})
    assert system.unavailability().value() == 0.25
    with pytest.raises(ModelError, match='unknown name "q"'):
        System({"a": Vector(["q", "1 - q"])}, "a", parameters={"p": 0.75})


def test_a_system_that_changes_has_no_long_run():
    with pytest.raises(MeasureError, match="point_availability"):
        System({"a": {"from": "best", "to": "worst"}}, "a").availability().value()


@pytest.mark.parametrize(
    ("structure", "says"),
    [
        ("a & e", "unknown component"),
        ("serial(a, b)", '"series"'),
        ("two_of_three(a, b)", "3 operands"),
        ("k_of_n(3, a, b)", "from 1 to 2"),
        ("k_of_n(a, b)", "whole number"),
        ("copies(2, a)", "operands of an operation"),
        ("series(copies(1000, copies(1000, a)))", "more than 100000"),
    ],
)
def test_bad_structures(structure, says):
    with pytest.raises(ModelError, match=says):
        System(PARTS, structure, states=3)
