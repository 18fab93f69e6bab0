"""Closed forms of ∫ t^a exp(-Σ c_k t^k) dt, and of sums of such terms.

Densities, survival functions and hazard rates are mostly of this shape. The rules are few and always finish, where a
general integrator may not. Each returns None for an integrand that it does not know.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from flint import fmpq

from analytic.symbolic.evaluation import looks_positive
from analytic.symbolic.expression import (
    HALF,
    INFINITY,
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
    as_factors,
    as_integer,
    as_power,
    as_terms,
    call,
    exp,
    has_minus,
    multiply,
    sqrt,
)
from analytic.symbolic.roots import distributed_power
from analytic.symbolic.tidy import tidy

_MOST_TERMS = 400
_HIGHEST_ORDER = 120


@dataclass(frozen=True)
class Term:
    """coefficient · t^power · exp(-Σ rate·t^shape), with `decay` holding the pairs (shape, rate)."""

    coefficient: Expression
    power: Expression = ZERO
    decay: frozenset[tuple[Expression, Expression]] = frozenset()

    def __mul__(self, other: "Term") -> "Term":
        return Term(self.coefficient * other.coefficient, self.power + other.power, _decay([*self.decay, *other.decay]))


class Integrator:
    """Integrates over a positive `variable`. All symbols but the `signed` ones are taken as positive."""

    def __init__(self, variable: Symbol, signed: Collection[str] = ()) -> None:
        self._variable = variable
        self._signed = signed

    def integral(self, integrand: Expression, low: Expression = ZERO, high: Expression = INFINITY) -> Expression | None:
        """The integral from `low` to `high`, which the caller knows to converge.

        >>> from analytic.symbolic.parser import as_expression
        >>> from analytic.symbolic.printing import text
        >>> text(Integrator(Symbol("x")).integral(as_expression("exp(-(x/u)^k)")))
        'u*gamma(1 + 1/k)'
        """
        terms = self.terms(integrand)
        parts = [self._of_term(term, low, high) for term in terms or ()]
        found = [part for part in parts if part is not None]
        return None if terms is None or len(found) < len(parts) else add(*found)

    def terms(self, node: Expression) -> list[Term] | None:
        """The expression multiplied out into terms, if it is a sum of them."""
        if self._variable.name not in node.names:
            return [Term(node)]
        match node:
            case Symbol():
                return [Term(ONE, ONE)]
            case Sum() | Product():
                parts = [terms for child in node.children if (terms := self.terms(child)) is not None]
                if len(parts) < len(node.children):
                    return None
                if isinstance(node, Sum):
                    return _collected(term for terms in parts for term in terms)
                return _expanded([[Term(Number(node.coefficient))], *parts])
            case Power() if self._variable.name not in node.exponent.names:
                return self._power_terms(node)
            case Call(function="exp"):
                inner = self.terms(node.children[0])
                if inner is None or any(term.decay for term in inner):
                    return None
                constant = exp(add(*(term.coefficient for term in inner if term.power == ZERO)))
                return [Term(constant, ZERO, _decay((x.power, -x.coefficient) for x in inner if x.power != ZERO))]
        return None

    def _power_terms(self, node: Power) -> list[Term] | None:
        base, times = self.terms(node.base), as_integer(node.exponent)
        if base is not None and len(base) == 1:
            [term], exponent = base, node.exponent
            decay = _decay((shape, rate * exponent) for shape, rate in term.decay)
            return [Term(self.power(term.coefficient, exponent), term.power * exponent, decay)]
        return _expanded([base] * times) if base is not None and times and 0 < times <= _HIGHEST_ORDER else None

    def power(self, base: Expression, exponent: Expression) -> Expression:
        """base**exponent, simplified."""
        return distributed_power(base, exponent, self._signed)

    def is_positive(self, expression: Expression) -> bool:
        """Whether the expression is positive by its shape."""
        return looks_positive(expression, self._signed)

    def _of_term(self, term: Term, low: Expression, high: Expression) -> Expression | None:
        found = None
        match list(term.decay):
            case []:
                found = self._of_power(term.power, low, high)
            case [(shape, rate)]:
                found = self._of_one_shape(term.power, shape, rate, low, high)
            case [first, second]:
                for (shape, rate), (other_shape, other_rate) in ((first, second), (second, first)):
                    if tidy(other_shape / shape) == Number(2):
                        found = self._of_gaussian(term.power, shape, rate, other_rate, low, high)
        return found and term.coefficient * found

    def _of_power(self, power: Expression, low: Expression, high: Expression) -> Expression | None:
        order = tidy(power + 1)
        if high == INFINITY or (low == ZERO and not self.is_positive(order)):
            return None
        if order == ZERO:
            return call("log", high / low)
        return (self._at(high, order) - self._at(low, order)) / order

    def _of_one_shape(
        self, power: Expression, shape: Expression, rate: Expression, low: Expression, high: Expression
    ) -> Expression | None:
        """With x = rate·t^shape it is an incomplete gamma function of order (power + 1)/shape."""
        order = tidy((power + 1) / shape)
        if not self.is_positive(order) or not self.is_positive(shape):
            return None
        if as_integer(order) is None and high != INFINITY and not self.is_positive(rate):
            # The series of ₁F₁ is real for a rate of any sign, which the incomplete gamma function is not.
            ends = [
                self._at(x, power + 1) * call("hyp1f1", order, 1 + order, -rate * self._at(x, shape))
                for x in (low, high)
            ]
            return (ends[1] - ends[0]) / (power + 1)
        start, end = (limit if limit == INFINITY else rate * self._at(limit, shape) for limit in (low, high))
        return self.power(rate, -order) * _gamma_between(order, start, end) / shape

    def _of_gaussian(
        self, power: Expression, shape: Expression, b: Expression, c: Expression, low: Expression, high: Expression
    ) -> Expression | None:
        """With x = t^shape it is I_n = ∫ x^n exp(-b x - c x²) dx.

        I_0 is a difference of erfcx (of erfi for a negative c), and by parts
        2c I_(n+1) = n I_(n-1) - b I_n - [x^n exp(-b x - c x²)].
        """
        order = as_integer(tidy((power + 1) / shape - 1))
        if order is None or not 0 <= order <= _HIGHEST_ORDER:
            return None
        ends = [(side, self._at(limit, shape)) for side, limit in ((1, low), (-1, high)) if limit != INFINITY]
        heights = [(side * exp(-b * x - c * x**2), x) for side, x in ends]
        previous: Expression = ZERO
        if self.is_positive(-c):
            root = self.power(-c, HALF)
            tails = (
                -side * exp(tidy(b**2 / (4 * c))) * call("erfi", tidy(root * x - b / (2 * root))) for side, x in ends
            )
        else:
            root = self.power(c, HALF)
            tails = (height * call("erfcx", tidy(root * x + b / (2 * root))) for height, x in heights)
        current = sqrt(PI) * add(*tails) / (2 * root)
        for n in range(order):
            boundary = add(*(height * x**n for height, x in heights))
            previous, current = current, tidy((n * previous - b * current + boundary) / (2 * c))
        return current / shape

    def _at(self, limit: Expression, exponent: Expression) -> Expression:
        return ZERO if limit == ZERO else self.power(limit, exponent)


def gamma(argument: Expression) -> Expression:
    """Γ, reduced by its recurrence to one standard argument, so that Γ(k + 1)/Γ(k) cancels and Γ(3/2) is √π/2."""
    argument = tidy(argument)
    constant = sum((term.value for term in as_terms(argument) if isinstance(term, Number)), fmpq(0))
    base = argument - constant.floor()
    if base == ZERO or abs(constant) > _HIGHEST_ORDER:
        return call("gamma", argument)
    # A Weibull mean is known as Γ(1 + 1/k).
    if base != HALF and (not base.names or any(has_minus(as_power(each)[1]) for each in as_factors(base)[1])):
        base = 1 + base
    shift = as_integer(tidy(argument - base))
    assert shift is not None
    rising = multiply(*(base + k for k in range(shift))) / multiply(*(base + k for k in range(shift, 0)))
    return rising * (sqrt(PI) if base == HALF else call("gamma", base))


def _gamma_between(order: Expression, start: Expression, end: Expression) -> Expression:
    """∫ x^(order - 1) exp(-x) dx from `start` to `end`."""
    twice = as_integer(2 * order)
    if start == ZERO and end != INFINITY and (twice is None or twice > _HIGHEST_ORDER):
        return call("lowergamma", order, end)
    if start == ZERO and end != INFINITY and order == HALF:
        return sqrt(PI) * call("erf", sqrt(end))
    return upper_gamma(order, start) - upper_gamma(order, end)


def upper_gamma(order: Expression, x: Expression) -> Expression:
    """Γ(order, x), in exp and erfc where the order is whole or half."""
    if x in (ZERO, INFINITY):
        return gamma(order) if x == ZERO else ZERO
    twice = as_integer(2 * order)
    if twice is None or not 0 < twice <= _HIGHEST_ORDER:
        return call("uppergamma", order, x)
    reached, result = (HALF, sqrt(PI) * call("erfc", sqrt(x))) if twice % 2 else (ONE, exp(-x))
    while reached != order:
        result = add(*(reached * term for term in as_terms(result)), x**reached * exp(-x))
        reached = Number(reached.value + 1)
    return result


def _decay(pairs: Iterable[tuple[Expression, Expression]]) -> frozenset[tuple[Expression, Expression]]:
    rates: dict[Expression, Expression] = {}
    for shape, rate in pairs:
        rates[shape] = rates.get(shape, ZERO) + rate
    return frozenset((shape, total) for shape, rate in rates.items() if (total := tidy(rate)) != ZERO)


def _collected(terms: Iterable[Term]) -> list[Term]:
    sums: dict[tuple[Expression, frozenset[tuple[Expression, Expression]]], list[Expression]] = {}
    for term in terms:
        sums.setdefault((term.power, term.decay), []).append(term.coefficient)
    return [Term(total, *key) for key, parts in sums.items() if (total := add(*parts)) != ZERO]


def _expanded(factors: list[list[Term]]) -> list[Term] | None:
    product = [Term(ONE)]
    for factor in factors:
        if len(product) * len(factor) > _MOST_TERMS:
            return None
        product = _collected(left * right for left in product for right in factor)
    return product
