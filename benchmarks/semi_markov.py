"""Races in closed form and in floats, and a curve in time."""

import resource
from functools import partial

import numpy as np
import scipy.integrate
import sympy
from timing import capped_seconds, median_seconds, report

from analytic import SemiMarkov

CLOSED = [
    ("exponential(rate=a)", "rayleigh(scale=b)"),
    ("erlang(stages=3, rate=a)", "rayleigh(scale=b)"),
    ("weibull(scale=a, shape=k)", "weibull(scale=b, shape=k)"),
    ("weibull(scale=a, shape=3)", "exponential(rate=b)"),
    ("gamma(shape=k, scale=a)", "gamma(shape=c, scale=b)"),
    ("gamma(shape=k, scale=a)", "rayleigh(scale=b)"),
    ("uniform(low=a, high=c)", "weibull(scale=b, shape=k)"),
    ("lognormal(mu=a, sigma=k)", "lognormal(mu=b, sigma=c)"),
]
POINT = {
    "a": sympy.Rational(7, 10),
    "b": sympy.Rational(11, 10),
    "c": sympy.Rational(23, 10),
    "k": sympy.Rational(17, 10),
}


def closed_race(first, second):
    """From the laws to the text of both q and of m."""
    race = SemiMarkov({"s -> x": first, "s -> y": second})
    formulas = race.jump("s", "x"), race.jump("s", "y"), race.sojourn("s")
    assert all(each.form == "closed" and str(each) for each in formulas)
    return formulas


def with_sympy(integrals):
    return not any(each.doit().has(sympy.Integral) for each in integrals)


def numeric_race():
    jump = SemiMarkov({"s -> x": "lognormal(mu=m, sigma=0.8)", "s -> y": "weibull(scale=9, shape=1.4)"}).jump("s", "x")
    ours, found = median_seconds(partial(jump.function(), m=2), runs=201)

    def integrand(t):
        return np.exp(-(((np.log(t) - 2) / 0.8) ** 2) / 2 - (t / 9) ** 1.4) / (0.8 * t * np.sqrt(2 * np.pi))

    theirs, (expected, _) = median_seconds(
        partial(scipy.integrate.quad, integrand, 0, np.inf, epsabs=0, epsrel=1e-12), runs=201
    )
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    report("lognormal against Weibull, in floats", ours, "scipy quad", theirs)


def curve():
    """A ring of nine stages with all kinds of laws, any of which may fail into a repair of fixed length."""
    laws = [
        "weibull(scale=9, shape=1.4)",
        "gamma(shape=0.7, scale=3)",
        "lognormal(mu=1, sigma=0.6)",
        "uniform(low=1, high=4)",
        "rayleigh(scale=2)",
    ]
    stages = {(k, (k + 1) % 9): laws[k % 5] for k in range(9)}
    failures = {(k, 9): "exponential(rate=0.01)" for k in range(9)}
    model = SemiMarkov(stages | failures | {(9, 0): "deterministic(time=5)"}, states=range(10), up=range(9))
    return model, model.point_availability().function()(t=np.linspace(0, 500, 200))


if __name__ == "__main__":
    seconds, (model, values) = median_seconds(curve, runs=3)
    np.testing.assert_allclose(values[-1], model.availability().value(), rtol=1e-7)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    report("A(t) of 10 states at 200 times", seconds, "peak memory", f"{peak:.0f} MB")
    numeric_race()
    for pair in CLOSED:
        ours, formulas = median_seconds(partial(closed_race, *pair))
        for formula in formulas:
            point = {name: POINT[name] for name in formula.parameters.names}
            np.testing.assert_allclose(
                complex(formula.subs(point).expr.evalf()), formula.integral.value(point), rtol=1e-12
            )
        theirs, solved = capped_seconds(with_sympy, [each.integral.expr for each in formulas], cap=10)
        report(
            " against ".join(law.partition("(")[0] for law in pair),
            ours,
            "sympy.integrate",
            (theirs if solved else "gives up") if theirs else solved,
        )
