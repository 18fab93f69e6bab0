"""Three jobs that should be quick: a steady state as sympy expressions, a race in floats, and a curve in time."""

from functools import cache

from harness import Contest, Entry
from transients import TENTHS, generator

RATES = {(int(edge[0]) - 1, int(edge[1]) - 1): f"l{edge}" for edge in TENTHS}


def at_a_point(expressions):
    return [each.subs({x: int(x.name[1:]) for x in each.free_symbols}) for each in expressions]


def steady_state(_):
    from analytic import CTMC

    return [formula.expr for formula in CTMC(RATES, states=range(8)).steady().values()]


def by_domain_matrix(generator):
    """It neither cancels nor factors."""
    import sympy
    from sympy.polys.matrices import DomainMatrix

    balance = generator.T[:-1, :].col_join(sympy.ones(1, 8))
    matrix, right = DomainMatrix.from_Matrix(balance).unify(DomainMatrix.from_Matrix(sympy.eye(8)[:, 7]))
    numerators, denominator = matrix.solve_den(right)
    return list(numerators.to_Matrix() / matrix.domain.to_sympy(denominator))


def jump():
    from analytic import SemiMarkov

    laws = {"s -> x": "lognormal(mu=m, sigma=0.8)", "s -> y": "weibull(scale=9, shape=1.4)"}
    return SemiMarkov(laws).jump("s", "x").function()


def by_quad(_):
    import numpy as np
    from scipy.integrate import quad

    def integrand(t):
        return np.exp(-(((np.log(t) - 2) / 0.8) ** 2) / 2 - (t / 9) ** 1.4) / (0.8 * t * np.sqrt(2 * np.pi))

    return [quad(integrand, 0, np.inf, epsabs=0, epsrel=1e-12)[0]]


def ring():
    """Nine stages with all kinds of laws, any of which may fail into a repair of fixed length."""
    from analytic import SemiMarkov

    laws = [
        "weibull(scale=9, shape=1.4)",
        "gamma(shape=0.7, scale=3)",
        "lognormal(mu=1, sigma=0.6)",
        "uniform(low=1, high=4)",
        "rayleigh(scale=2)",
    ]
    stages = {(k, (k + 1) % 9): laws[k % 5] for k in range(9)}
    failures = {(k, 9): "exponential(rate=0.01)" for k in range(9)}
    return SemiMarkov(stages | failures | {(9, 0): "deterministic(time=5)"}, states=range(10), up=range(9))


def curve(_):
    import numpy as np

    return ring().point_availability().function()(t=np.linspace(0, 500, 200))


def contests():
    peer = Entry("DomainMatrix", by_domain_matrix, at_a_point, lambda: generator(RATES))
    yield Contest("8 states in 13 symbols, as sympy expressions", Entry("valm", steady_state, at_a_point), [peer])
    ours = Entry("valm", lambda given: [given(m=2)], prepare=cache(jump))
    yield Contest("lognormal against Weibull, in floats", ours, [Entry("scipy's quad", by_quad)], 1e-12)
    ours = Entry("valm", curve, lambda values: [values[-1]])
    yield Contest("A(t) of 10 states at 200 times", ours, [], 1e-7, lambda: [ring().availability().value()])
