"""Integrals and products from 0 up to the time t, in closed form where a rule applies, and otherwise None."""

from collections.abc import Collection

from analytic.symbolic.evaluation import sign
from analytic.symbolic.expression import (
    TIME,
    ZERO,
    Call,
    Expression,
    Number,
    Sum,
    add,
    as_factors,
    as_integer,
    as_power,
    call,
    exp,
    is_call,
    multiply,
    rewrite,
    substitute,
)
from analytic.symbolic.gamma_functions import gamma
from analytic.symbolic.integration import Integrator
from analytic.symbolic.tidy import tidy


def antiderivative(integrand: Expression, signed: Collection[str] = ()) -> Expression | None:
    """∫ from 0 to t, as a sum of tidy terms.

    >>> from analytic.symbolic.parser import as_expression
    >>> from analytic.symbolic.printing import text
    >>> text(antiderivative(as_expression("c*t + a/(1 + t) + cos(w*t)")))
    'c*t**2/2 + a*log(1 + t) + sin(w*t)/w'
    """
    integrator = Integrator(TIME, signed)
    found = integrator.integral(integrand, ZERO, TIME)
    if found is None:
        parts = [integrator.integral(term, ZERO, TIME) or _wave(term) for term in _expanded(integrand)]
        found = add(*filter(None, parts)) if all(parts) else None
    return found and _collected(found)


def exp_of(exponent: Expression) -> Expression:
    """exp, with exp(c·log(x)) written as x**c."""
    powers, rest = [], []
    for term in _expanded(exponent):
        logs = [each for each in as_factors(term)[1] if is_call(each, "log") and TIME.name in each.names]
        if len(logs) == 1 and TIME.name not in (term / logs[0]).names:
            powers.append(logs[0].children[0] ** (term / logs[0]))
        else:
            rest.append(term)
    return multiply(exp(add(*rest)), *powers)


def with_plain_exponentials(expression: Expression) -> Expression:
    """The expression with each of its exponentials passed through `exp_of`."""
    return rewrite(expression, lambda node: exp_of(node.children[0]) if is_call(node, "exp") else None)


def product_up_to(factor: Expression) -> Expression | None:
    """Π factor(k) over k = 0…t-1, if the factor splits into linear ones: Π (k + a) = Γ(t + a)/Γ(a).

    >>> from analytic.symbolic.parser import as_expression
    >>> from analytic.symbolic.printing import text
    >>> text(product_up_to(as_expression("1 - 1/(t + 2)")))
    '1/(1 + t)'
    """
    coefficient, factors = as_factors(tidy(factor, one_fraction=True))
    ratio: Expression = Number(coefficient)
    gammas = []
    for each in factors:
        base, times = as_power(each)
        if TIME.name not in each.names:
            ratio *= each
        elif (line := Integrator(TIME).line(base)) and as_integer(times) is not None:
            shift = tidy(line[0] / line[1])
            if as_integer(shift) is not None and sign(shift) <= 0:
                return None
            ratio *= line[1] ** times
            gammas.append((gamma(shift + TIME) / gamma(shift)) ** times)
        else:
            return None
    return tidy(ratio) ** TIME * tidy(multiply(*gammas))


def _wave(term: Expression) -> Expression | None:
    """A constant times the sine or the cosine of a + b·t."""
    wave = next(each for each in as_factors(term)[1] if TIME.name in each.names)
    if not isinstance(wave, Call) or wave.function not in ("sin", "cos") or TIME.name in (term / wave).names:
        return None
    line = Integrator(TIME).line(wave.children[0])
    primitive = call("sin", *wave.children) if wave.function == "cos" else -call("cos", *wave.children)
    return line and term / wave / line[1] * (primitive - substitute(primitive, {TIME.name: ZERO}))


def _expanded(expression: Expression) -> list[Expression]:
    """The terms, once every sum that holds t and is a factor has been multiplied out."""
    if TIME.name not in expression.names:
        return [expression]
    if isinstance(expression, Sum):
        return [each for term in expression.children for each in _expanded(term)]
    for factor in as_factors(expression)[1]:
        if isinstance(factor, Sum) and TIME.name in factor.names:
            return [each for term in factor.children for each in _expanded(expression / factor * term)]
    return [expression]


def _collected(expression: Expression) -> Expression:
    """One term for each function of t, with a tidy coefficient."""
    coefficients: dict[Expression, list[Expression]] = {}
    for term in _expanded(expression):
        mode = multiply(*(each for each in as_factors(term)[1] if TIME.name in each.names))
        coefficients.setdefault(mode, []).append(term / mode)
    return add(*(tidy(add(*parts)) * mode for mode, parts in coefficients.items()))
