import numpy as np
import pytest

from analytic import DTMC, Formula, MissingValueError, ModelError, fit, fit_samples
from valm import load


def test_a_polynomial_is_its_own_fit():
    wear = load("examples/wear.yaml")
    found = wear.measure("fit(mean, 5, 0, 1)")
    assert (str(found), found.form, found.error.value()) == (str(wear.mean()), "closed", 0)
    assert str(fit(Formula.of("a + b*t"), 3, 0, 1)) == "a + b*t"


@pytest.mark.parametrize("degree", [0, 2, 5, 9])
def test_the_best_fit_of_the_next_power_is_chebyshevs(degree):
    assert fit(Formula.of(f"t^{degree + 1}"), degree, -1, 1).error.value() == pytest.approx(2.0**-degree, rel=0.011)


@pytest.mark.parametrize(
    ("text", "function", "span"),
    [("sqrt(t)", np.sqrt, (0, 1)), ("exp(-t)", lambda t: np.exp(-t), (0, 1e5)), ("log(t)", np.log, (1000, 1001))],
)
def test_the_error_is_the_largest_one(text, function, span):
    found = fit(Formula.of(text), 2, *span)
    times = span[0] + (span[1] - span[0]) * np.concatenate([np.linspace(0, 1, 2001), np.geomspace(1e-9, 1, 2001)])
    largest = np.abs(found.function()(t=times) - function(times)).max()
    assert largest <= found.error.value() <= 1.02 * largest + 2e-11
    assert found.form == "approximate"
    with pytest.raises(ModelError, match="The fit holds from"):
        found.value(t=span[1] + 1)


def test_other_parameters_need_values():
    found = fit(Formula.of("a*t^2"), 1, 0, 1)
    with pytest.raises(MissingValueError, match="a"):
        str(found)
    assert found.subs(a=8).error.value() == 1


def test_steps_are_fitted_at_whole_times():
    staying = DTMC({"a -> b": 0.5, "a -> a": 0.5}).probability("a")
    assert fit(staying, 1, 0, 2).error.value() == 1 / 16


def test_samples():
    times = np.linspace(0, 2, 9)
    noisy = np.sin(3 * times)
    squares = fit_samples(times, noisy, 2, method="least-squares")
    assert squares.function()(t=times) == pytest.approx(np.polyval(np.polyfit(times, noisy, 2), times), abs=1e-3)
    assert fit_samples(times, noisy, 2).error.value() < squares.error.value()
    with pytest.raises(ModelError, match="3 or more times"):
        fit_samples([0, 1], [0, 1], 2)
