"""Races in closed form, from their laws to the text of both q and of m."""

from functools import partial

from harness import Contest, Entry

PAIRS = [
    ("exponential(rate=a)", "rayleigh(scale=b)"),
    ("erlang(stages=3, rate=a)", "rayleigh(scale=b)"),
    ("rayleigh(scale=a)", "rayleigh(scale=b)"),
    ("gamma(shape=k, scale=a)", "exponential(rate=b)"),
    ("weibull(scale=a, shape=3)", "exponential(rate=b)"),
    ("weibull(scale=a, shape=k)", "weibull(scale=b, shape=k)"),
    ("gamma(shape=k, scale=a)", "gamma(shape=c, scale=b)"),
    ("lognormal(mu=a, sigma=k)", "lognormal(mu=b, sigma=c)"),
]
POINT = {"a": "7/10", "b": "11/10", "c": "23/10", "k": "17/10"}


def race(pair):
    from analytic import SemiMarkov

    model = SemiMarkov({"s -> x": pair[0], "s -> y": pair[1]})
    return model.jump("s", "x"), model.jump("s", "y"), model.sojourn("s")


def closed(pair, _):
    formulas = race(pair)
    assert all(each.form == "closed" and str(each) for each in formulas)
    return formulas


def integrated(integrals):
    import sympy

    found = [each.doit() for each in integrals]
    if any(each.has(sympy.Integral) for each in found):
        raise NotImplementedError
    return found


def at_the_point(formulas):
    import sympy

    expressions = [sympy.sympify(each, strict=True) for each in formulas]
    return [each.subs({x: sympy.Rational(POINT[x.name]) for x in each.free_symbols}).evalf(20) for each in expressions]


def by_quadrature(pair):
    return [each.integral.value({name: POINT[name] for name in each.parameters.names}) for each in race(pair)]


def contests():
    for pair in PAIRS:
        peer = Entry(
            "sympy.integrate", integrated, at_the_point, lambda pair=pair: [x.integral.expr for x in race(pair)], 10
        )
        ours = Entry("valm", partial(closed, pair), at_the_point)
        yield Contest(" against ".join(f"`{law}`" for law in pair), ours, [peer], 1e-11, partial(by_quadrature, pair))
