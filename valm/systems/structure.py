"""The structure of a system: an expression over its components, in words or in signs."""

from collections.abc import Mapping

from analytic.errors import ExpressionError, ModelError, unknown
from analytic.symbolic.syntax import Application, Chain, Grammar, Literal, Name, Syntax, parse_syntax
from valm.algebra.operations import ACCUMULATE, DIFFERENCE, OPERATIONS, PARALLEL, SERIES
from valm.algebra.vector import Vector, combine

_GRAMMAR = Grammar(
    levels=(PARALLEL.signs, SERIES.signs, ACCUMULATE.signs + DIFFERENCE.signs),
    sign_calls=[sign for operation in OPERATIONS.values() for sign in operation.signs],
)


def compose(structure: str, components: Mapping[str, Vector]) -> Vector:
    """The vector of the whole system."""
    used: set[str] = set()

    def vector(tree: Syntax) -> Vector:
        match tree:
            case Name(name) | Literal(name):
                if name not in components:
                    raise unknown("component", name, components)
                if name in used:
                    raise ModelError(f"{name} is used twice, and components must be independent. Use each one once")
                used.add(name)
                return components[name]
            case Chain(first, rest):
                result = vector(first)
                for sign, operand in rest:
                    result = combine(OPERATIONS[sign], [result, vector(operand)])
                return result
            case Application(name, arguments, keywords):
                if name not in OPERATIONS:
                    raise unknown("operation", name, [each for each in OPERATIONS if each.isidentifier()])
                if keywords:
                    raise ExpressionError(f"{name}(...) takes no keywords")
                return combine(OPERATIONS[name], list(map(vector, arguments)))

    return vector(parse_syntax(structure, _GRAMMAR))
