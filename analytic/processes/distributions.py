"""The laws of clocks and sojourns. They take keywords only, since rate, mean and scale are so easily mixed up."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import ClassVar, Self

from analytic.errors import InputTypeError, ModelError, suggestion, unknown, within
from analytic.symbolic.conditions import Must
from analytic.symbolic.expression import PI, Expression, Values, exp, sqrt, substitute
from analytic.symbolic.integration import gamma, upper_gamma
from analytic.symbolic.parser import Quantity, as_expression, interpret
from analytic.symbolic.printing import text
from analytic.symbolic.syntax import Application, parse_syntax

LAWS: dict[str, type[Law]] = {}


class Law(ABC):
    """A distribution of a time. Defining a subclass makes it known to files, by its `name`."""

    name: ClassVar[str]
    signatures: ClassVar[tuple[tuple[str, ...], ...]]
    """The sets of keywords that may be given."""
    arguments: Mapping[str, Expression]

    def __init_subclass__(cls) -> None:
        LAWS[cls.name] = cls

    def __init__(self, *positional: Quantity, **keywords: Quantity) -> None:
        usage = " or ".join(f"{self.name}({', '.join(f'{key}=...' for key in keys)})" for keys in self.signatures)
        if positional:
            raise ModelError(f"{self.name} takes its parameters by name. Write {usage}")
        known = dict.fromkeys(key for keys in self.signatures for key in keys)
        for key in keywords.keys() - known.keys():
            raise ModelError(f'{self.name} has no parameter "{key}". {suggestion(key, known)} Write {usage}')
        if set(keywords) not in map(set, self.signatures):
            raise ModelError(f"{self.name} is given {' and '.join(keywords) or 'nothing'}. Write {usage}")
        self.arguments = {}
        for key, quantity in keywords.items():
            with within((), f"the {key} of {self.name}"):
                self.arguments[key] = as_expression(quantity)

    def requirement(self, key: str) -> Must:
        """What one parameter must satisfy."""
        return Must.BE_POSITIVE

    def at(self, values: Values) -> Self:
        """The law with some symbols replaced."""
        return type(self)(**{key: substitute(argument, values) for key, argument in self.arguments.items()})

    @abstractmethod
    def density_at(self, time: Expression) -> Expression:
        """f(time)."""

    @abstractmethod
    def survival_at(self, time: Expression) -> Expression:
        """1 - F(time)."""

    @abstractmethod
    def expectation(self) -> Expression:
        """The mean."""

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(f'{key}={text(argument)}' for key, argument in self.arguments.items())})"


class Exponential(Law):
    """Survival exp(-rate·t), given by its `rate` or its `mean`. At a rate of 0 the time never comes."""

    name = "exponential"
    signatures = (("rate",), ("mean",))

    @property
    def rate(self) -> Expression:
        """The constant hazard."""
        return self.arguments["rate"] if "rate" in self.arguments else 1 / self.arguments["mean"]

    def requirement(self, key: str) -> Must:
        return Must.NOT_BE_NEGATIVE if key == "rate" else Must.BE_POSITIVE

    def density_at(self, time: Expression) -> Expression:
        return self.rate * self.survival_at(time)

    def survival_at(self, time: Expression) -> Expression:
        return exp(-self.rate * time)

    def expectation(self) -> Expression:
        return 1 / self.rate


class Rayleigh(Law):
    """Survival exp(-t²/(2·scale²))."""

    name = "rayleigh"
    signatures = (("scale",),)

    def density_at(self, time: Expression) -> Expression:
        return time / self.arguments["scale"] ** 2 * self.survival_at(time)

    def survival_at(self, time: Expression) -> Expression:
        return exp(-((time / self.arguments["scale"]) ** 2) / 2)

    def expectation(self) -> Expression:
        return sqrt(PI) / sqrt(2) * self.arguments["scale"]


class Weibull(Law):
    """Survival exp(-(t/scale)^shape)."""

    name = "weibull"
    signatures = (("scale", "shape"),)

    def density_at(self, time: Expression) -> Expression:
        scale, shape = self.arguments["scale"], self.arguments["shape"]
        return shape / scale * (time / scale) ** (shape - 1) * self.survival_at(time)

    def survival_at(self, time: Expression) -> Expression:
        return exp(-((time / self.arguments["scale"]) ** self.arguments["shape"]))

    def expectation(self) -> Expression:
        return self.arguments["scale"] * gamma(1 + 1 / self.arguments["shape"])


class Gamma(Law):
    """Density t^(shape - 1) exp(-t/scale) / (Γ(shape)·scale^shape), given by `shape` and by `scale` or `rate`."""

    name = "gamma"
    signatures = (("shape", "scale"), ("shape", "rate"))

    @property
    def shape(self) -> Expression:
        """The number of exponential stages, which need not be whole."""
        return self.arguments["shape"]

    @property
    def rate(self) -> Expression:
        """The rate of one stage."""
        return self.arguments["rate"] if "rate" in self.arguments else 1 / self.arguments["scale"]

    def density_at(self, time: Expression) -> Expression:
        return self.rate * (self.rate * time) ** (self.shape - 1) * exp(-self.rate * time) / gamma(self.shape)

    def survival_at(self, time: Expression) -> Expression:
        return upper_gamma(self.shape, self.rate * time) / gamma(self.shape)

    def expectation(self) -> Expression:
        return self.shape / self.rate


def as_law(given: object, declared: Collection[str] = ()) -> Law:
    """A law from its text, or as it is.

    >>> as_law("weibull(scale=1e3, shape=k)")
    weibull(scale=1000, shape=k)
    """
    if isinstance(given, Law):
        return given
    if not isinstance(given, str):
        raise InputTypeError(f'expected a law such as Exponential(rate=2) or "exponential(rate=2)", but got {given!r}')
    tree = parse_syntax(given)
    if not isinstance(tree, Application) or not tree.function.isidentifier():
        raise ModelError(f'"{given}" is not a law. For a constant rate write exponential(rate={given})')
    if tree.function not in LAWS:
        raise unknown("law", tree.function, LAWS)
    keywords = {key: interpret(argument, declared) for key, argument in tree.keywords.items()}
    return LAWS[tree.function](*(interpret(argument, declared) for argument in tree.arguments), **keywords)
