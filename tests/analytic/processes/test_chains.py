import math
from fractions import Fraction

import mpmath
import pytest
import sympy

from analytic import CTMC, DTMC, InputTypeError, MeasureError, ModelError

TWO_OF_THREE = {"three -> two": "3*lam", "two -> three": "mu", "two -> failed": "2*lam", "failed -> two": "mu"}


def test_two_of_three():
    chain = CTMC(TWO_OF_THREE, up=["three", "two"])
    assert str(chain.mttf()) == "(5*lam + mu)/(6*lam**2)"
    assert str(chain.unavailability()) == str(chain.steady()["failed"]) == "6*lam**2/(6*lam**2 + 3*lam*mu + mu**2)"
    assert list(chain.steady()) == ["three", "two", "failed"]


def test_the_steady_state_satisfies_the_balance_equations():
    chain = CTMC(TWO_OF_THREE)
    solution = {sympy.Symbol(f"p_{state}"): formula.expr for state, formula in chain.steady().items()}
    assert [sympy.cancel((eq.lhs - eq.rhs).subs(solution)) for eq in chain.balance_equations()] == [0] * 4


def test_kolmogorov_equations():
    lam, mu = sympy.symbols("lam mu", positive=True)
    t = sympy.Symbol("t", nonnegative=True)
    three, two, failed = (sympy.Function(f"p_{name}")(t) for name in ("three", "two", "failed"))
    equation = CTMC(TWO_OF_THREE).equations()[1]
    assert equation.lhs == two.diff(t)
    assert sympy.expand(equation.rhs - (3 * lam * three + mu * failed - (2 * lam + mu) * two)) == 0


@pytest.mark.parametrize("seed", range(25))
def test_any_graph_against_the_matrix_exponential(seed, random_rates, close):
    rates = random_rates(seed, 6, density=0.25)
    generator = mpmath.zeros(6)
    for (i, j), rate in rates.items():
        generator[i, j] += mpmath.mpf(rate.numerator) / rate.denominator
        generator[i, i] -= mpmath.mpf(rate.numerator) / rate.denominator
    start = mpmath.matrix([[0.25, 0, 0.75, 0, 0, 0]])
    soon, finally_ = (start * mpmath.expm(generator * time) for time in (2, 10**5))
    chain = CTMC(
        {pair: f"k*{rate}" for pair, rate in rates.items()},
        states=range(6),
        initial={0: 0.25, 2: 0.75},
        parameters={"k": 1},
    )
    for state in range(6):
        close(chain.probability(state).decimal(30, t=2), soon[state])
        limit = mpmath.chop(finally_[state], 1e-100)
        close(chain.steady(state).decimal(30), limit)
        close(chain.steady(state).expr.evalf(30), limit)


def test_a_large_stiff_chain_keeps_its_smallest_probability(close):
    size = 700
    chain = CTMC({(k, k + 1): "lam" for k in range(size)} | {(k + 1, k): 1 for k in range(size)})
    ratio = Fraction(1, 1000)
    close(chain.steady(size).numeric().decimal(30, lam=ratio), mpmath.mpf("1e-2100") * mpmath.mpf("0.999"))


def test_a_rate_of_zero_cuts_the_graph():
    chain = CTMC(TWO_OF_THREE, up=["three", "two"])
    assert chain.availability().value(lam=0, mu=0) == 1
    assert chain.mttf().value(lam=0, mu=1) == math.inf
    assert "does not apply" in chain.availability().notes(lam=0, mu=0)[0]
    assert chain.availability().notes(lam=1, mu=0) == []


def test_a_discrete_chain():
    chain = DTMC({"a -> b": "p", "a -> a": "rest", "b -> a": "q", "b -> b": "1 - q"})
    assert [str(each) for each in (chain.steady("a"), chain.time_to("b"), chain.sojourn("b"))] == [
        "q/(p + q)",
        "1/p",
        "1/q",
    ]
    assert chain.probability("b").value(p=0.5, q=0.25, t=2) == 0.625
    with pytest.raises(ModelError, match="whole"):
        chain.probability("b").value(p=0.5, q=0.25, t=2.5)
    with pytest.raises(ModelError, match="exceed 1"):
        chain.steady("a").value(p=1.5, q=0.5)


def test_rounding_is_forgiven_in_floats_alone():
    assert DTMC({(0, k): 1 / 3 for k in range(3)}).steady(1).expr == sympy.Rational(1, 2)
    with pytest.raises(ModelError, match=r"0\.9999999999999999,"):
        DTMC({(0, k): "0.3333333333333333" for k in range(3)})


def test_a_row_may_sum_to_one_only_at_its_values():
    chain = DTMC({"a -> b": "p", "a -> a": "q"}, parameters={"p": 0.25, "q": 0.75})
    assert chain.time_to("b").value() == 4
    with pytest.raises(ModelError, match=r"from a is 1\.25"):
        chain.time_to("b").value(p=0.5)


def test_states_of_any_kind_and_sets():
    chain = CTMC({((0, 0), (0, 1)): 1, ((0, 1), 7): 2, (7, (0, 0)): 2}, sets={"pairs": [(0, 0), (0, 1)]})
    assert chain.steady((0, 0)).value() == chain.measure("steady((0, 0))").value() == 0.5
    assert chain.measure("steady(pairs) - steady(7)").value() == 0.5


def test_the_input_is_copied():
    rates = {(0, 1): 1, (1, 0): 3}
    chain = CTMC(rates)
    rates[0, 1] = 100
    assert chain.steady(0).value() == 0.75


@pytest.mark.parametrize(
    ("build", "error", "says"),
    [
        (lambda: CTMC({}), ModelError, "no states"),
        (lambda: CTMC([[0, 1], [1, 0]]), InputTypeError, "must map"),
        (lambda: CTMC({"a": 1}), ModelError, "source -> target"),
        (lambda: CTMC({"a --> b": 1}), ModelError, "source -> target"),
        (lambda: CTMC({"a <-> b": 1}), ModelError, "each direction"),
        (lambda: CTMC({"a -> b, c": 1, "b -> c": 1}), ModelError, "several states"),
        (lambda: CTMC({"a -> b": 1}, states=2), InputTypeError, "list of names"),
        (lambda: CTMC({"a -> b": "exponential(rate=1)"}), ModelError, "semi-markov"),
        (lambda: CTMC({"a -> b": -1}), ModelError, "negative"),
        (lambda: CTMC({"a -> b": "-lam"}), ModelError, "negative"),
        (lambda: CTMC({"a -> b": "sqrt(-1)"}), ModelError, "real"),
        (lambda: CTMC({"a -> b": "1/m"}, parameters={"m": 0}), ModelError, "m = 0: division by zero"),
        (lambda: CTMC({"a -> b": 1, ("a", "b"): 2}), ModelError, "twice"),
        (lambda: CTMC({"a -> b": 1}, states=["a", "a"]), ModelError, "twice"),
        (lambda: CTMC({"a -> b": 1}, initial={"a": 0.5}), ModelError, r"0\.5, but must be 1"),
        (lambda: CTMC({"a -> b": 1}, sets={"a": ["b"]}), ModelError, "both a state and a set"),
        (lambda: CTMC({"a -> b": 1}, rewards={"r": {"b -> a": 1}}), ModelError, "no such transition"),
        (lambda: CTMC({"a -> b": 1}).mttf(), MeasureError, "which states work"),
        (lambda: CTMC({"a -> b": 1}).measure("mttf(a)"), ModelError, "takes no arguments"),
        (lambda: CTMC({"a -> b": 1}).measure("steady"), ModelError, r"steady\(a\)"),
        (lambda: DTMC({"a -> b": "p"}), ModelError, "rest"),
        (lambda: DTMC({"a -> b": "rest", "a -> a": "rest"}), ModelError, "only one"),
    ],
)
def test_bad_models(build, error, says):
    with pytest.raises(error, match=says):
        build()
