"""Derivatives of expressions in elementary functions."""

from collections.abc import Callable, Mapping
from functools import cache, reduce

from analytic.errors import NoFormulaError
from analytic.symbolic.expression import (
    ONE,
    PI,
    ZERO,
    Call,
    Expression,
    Number,
    Power,
    Product,
    Sum,
    Symbol,
    add,
    call,
    exp,
    multiply,
    sqrt,
)

_BY_LAST_ARGUMENT: Mapping[str, Callable[..., Expression]] = {
    "exp": exp,
    "log": lambda x: 1 / x,
    "sin": lambda x: call("cos", x),
    "cos": lambda x: -call("sin", x),
    "acos": lambda x: -1 / sqrt(1 - x**2),
    "abs": lambda x: call("sign", x),
    "erf": lambda x: 2 * exp(-(x**2)) / sqrt(PI),
    "erfc": lambda x: -2 * exp(-(x**2)) / sqrt(PI),
    "erfcx": lambda x: 2 * x * call("erfcx", x) - 2 / sqrt(PI),
    "lowergamma": lambda a, x: x ** (a - 1) * exp(-x),
    "uppergamma": lambda a, x: -(x ** (a - 1)) * exp(-x),
}


def derivative(expression: Expression, variable: Symbol) -> Expression:
    """d expression/d variable, for a continuous expression.

    >>> from analytic.symbolic.parser import as_expression
    >>> from analytic.symbolic.printing import text
    >>> text(derivative(as_expression("exp(-x^2)*a"), Symbol("x")))
    '-2*a*x*exp(-x**2)'
    """

    @cache
    def slope(node: Expression) -> Expression:
        if variable.name not in node.names:
            return ZERO
        parts = node.children
        match node:
            case Symbol():
                return ONE
            case Sum():
                return add(*map(slope, parts))
            case Product():
                changed = ((*parts[:k], slope(part), *parts[k + 1 :]) for k, part in enumerate(parts))
                return add(*(multiply(Number(node.coefficient), *factors) for factors in changed))
            case Power(base=base, exponent=exponent):
                through_base = exponent * base ** (exponent - 1) * slope(base)
                return through_base + (node * call("log", base) * slope(exponent) if slope(exponent) != ZERO else 0)
            case Call(function="min" | "max" as name):
                first, rest = parts[0], reduce(lambda x, y: call(name, x, y), parts[1:])
                lead = first - rest if name == "max" else rest - first
                return call("Heaviside", lead) * slope(first) + call("Heaviside", -lead) * slope(rest)
            case Call(function=name) if name in _BY_LAST_ARGUMENT and all(slope(x) == ZERO for x in parts[:-1]):
                return _BY_LAST_ARGUMENT[name](*parts) * slope(parts[-1])
        raise NoFormulaError(f"{getattr(node, 'function', 'this expression')} has no derivative here")

    return slope(expression)
