import mpmath
import pytest
import sympy

from analytic import Automaton, ModelError
from valm import load


def test_the_papers_bound_on_the_toggle(close):
    toggle = load("examples/toggle.yaml")
    assert str(toggle.probability("off")) == "1/2 + (2*delta - 1)**t/2"
    close(toggle.equivalence().decimal(30, delta="(1 - (1 - 2*0.01)^(1/100))/2"), "0.99")


def test_a_counter_is_right_when_it_has_missed_whole_turns(close):
    delta = mpmath.mpf("0.001")
    expected = sum(mpmath.binomial(100, k) * delta**k * (1 - delta) ** (100 - k) for k in range(0, 101, 4))
    level = load("examples/counter.yaml").equivalence()
    close(level.decimal(30), expected)
    assert (level.form, level.notes()) == ("closed", [])


def test_a_table_that_merges_states():
    delta = sympy.Rational(1, 10)
    exact = sympy.Matrix([[0, 1, 0], [0, 0, 1], [0, 1, 0]])
    faulty = exact * (1 - delta) + (sympy.ones(3) - exact) * delta / 2
    level = Automaton({0: 1, 1: 2, 2: 1}, "d").equivalence()
    for steps in range(5):
        assert (
            level.expr.subs({level.symbols["d"]: delta, level.symbols["t"]: steps})
            == (faulty**steps * exact.T**steps)[0, 0]
        )


@pytest.mark.parametrize(
    ("table", "error", "says"), [({0: 1, 1: 2}, 0.1, 'unknown state "2"'), ({0: 1, 1: 0}, 2, "exceed 1")]
)
def test_bad_automata(table, error, says):
    with pytest.raises(ModelError, match=says):
        Automaton(table, error)
