"""Solutions in symbols of expression = 0, where the unknown can be isolated step by step."""

from analytic.symbolic.expression import ONE, ZERO, Call, Expression, Power, Symbol, call, exp, sqrt
from analytic.symbolic.rational import Field, in_powers
from analytic.symbolic.tidy import Writer, factored, simplest

_INVERSES = {"exp": lambda y: call("log", y), "log": exp}


def isolated(expression: Expression, unknown: Symbol, budget: int) -> list[Expression]:
    """Candidates, some of which may be no solutions. A factor counts if it is at most quadratic in one function."""
    field, found = Field([expression], budget), []
    write = Writer(field).write
    for factor, _ in factored(field.element(expression).numerator)[1]:
        holding = [k for k, x in enumerate(field.generators) if unknown.name in x.names and factor.degrees()[k]]
        if len(holding) != 1:
            continue
        parts = [write(field.polynomial(part)) for part in in_powers(factor, holding[0])]
        if len(parts) == 3 and parts[1] != ZERO:
            c, b, a = parts
            roots = [(side * sqrt(simplest(b**2 - 4 * a * c)) - b) / (2 * a) for side in (1, -1)]
        else:
            roots = (
                [simplest(-parts[0] / parts[-1]) ** (1 / (ONE * (len(parts) - 1)))]
                if set(parts[1:-1]) <= {ZERO}
                else []
            )
        found += [each for root in roots for each in _inverted(field.generators[holding[0]], root, unknown, budget)]
    return [simplest(each, budget) for each in found]


def _inverted(function: Expression, value: Expression, unknown: Symbol, budget: int) -> list[Expression]:
    """The solutions of function = value."""
    if function == unknown:
        return [value]
    if isinstance(function, Call) and function.function in _INVERSES:
        return isolated(function.children[0] - _INVERSES[function.function](value), unknown, budget)
    if isinstance(function, Power) and unknown.name not in function.exponent.names:
        root = value ** (1 / function.exponent)
        return [each for side in (1, -1) for each in isolated(function.base - side * root, unknown, budget)]
    if isinstance(function, Power) and unknown.name not in function.base.names:
        return isolated(function.exponent - call("log", value) / call("log", function.base), unknown, budget)
    return []
