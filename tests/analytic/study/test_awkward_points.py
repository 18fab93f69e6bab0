"""Derivatives, averages and extremes where a measure is not smooth."""

import math

import pytest

from analytic import CTMC, Formula, SemiMarkov, ValmError, find
from analytic.study.averages import average

LIFE = SemiMarkov({"up -> down": "weibull(scale=1000, shape=k)"}, up=["up"])
SAW = Formula.of("1 - exp(-(t - 2*floor(t/2)))")


@pytest.mark.parametrize(("shape", "density"), [(1, 0.001), (1.01, 0), (1.5, 0), (2.5, 0), (3.0001, 0)])
def test_a_weibull_density_at_zero(shape, density):
    assert LIFE.derivative("unreliability", "t").value(k=shape, t=0) == density


@pytest.mark.parametrize("shape", [0.5, 0.99, 0.9999])
def test_an_infinite_density_is_no_number(shape):
    with pytest.raises(ValmError):
        LIFE.derivative("unreliability", "t").value(k=shape, t=0)


def test_averages_across_a_corner_and_a_pole():
    assert average(Formula.of("sqrt((t - 4)^2)")).value(t=10) == pytest.approx(2.6, rel=1e-12)
    assert average(SAW).value(t=5) == pytest.approx((2 + 2 * math.exp(-2) + math.exp(-1)) / 5, rel=1e-14)
    with pytest.raises(ValmError):
        average(Formula.of("1/(t - 4)^2")).value(t=10)


@pytest.mark.parametrize(
    "model",
    [
        CTMC({"up -> down": 2, "down -> up": 5}, up=["up"]),
        SemiMarkov({"up -> down": "exponential(rate=2)", "down -> up": "deterministic(time=0.3)"}, up=["up"]),
    ],
    ids=["ctmc", "semi-markov"],
)
def test_the_average_of_a_first_failure(model):
    assert model.average("unreliability").value(t=3) == pytest.approx(1 + math.expm1(-6) / 6, rel=1e-14)
    assert model.average("reliability").value(t=3) == pytest.approx(-math.expm1(-6) / 6, rel=1e-14)


def test_the_peak_before_a_jump():
    [peak] = find(SAW, "t", 0, 3, extreme="max")
    assert (float(peak), float(peak.value)) == pytest.approx((2, -math.expm1(-2)), rel=1e-11)


def test_a_rate_that_turns_negative_is_refused_in_a_function():
    chain = CTMC({"up -> down": "1 + max(0, t - 9) - max(0, t - 1)"}, up=["up"])
    with pytest.raises(ValmError, match="negative"):
        chain.reliability().function()(t=[1, 5])
