"""Text to a syntax tree, by precedence climbing. Formulas, measures, laws and structures all pass through here.

Nothing is evaluated: what a name or a call means is up to the caller.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from analytic.errors import ExpressionError

_DEEPEST = 100
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NAME = re.compile(r"[^\W\d]\w*")
_KEYWORD = re.compile(rf"({_NAME.pattern})\s*=")
_SPACE = re.compile(r"\s*")
_QUOTED = re.compile(r""""([^"]*)"|'([^']*)'""")


@dataclass(frozen=True)
class Literal:
    """A number, as typed."""

    text: str


@dataclass(frozen=True)
class Name:
    """A name, or the verbatim text of an argument."""

    text: str


@dataclass(frozen=True)
class Application:
    """A call. A leading minus is a call of "-", and a power is a call of "^"."""

    function: str
    arguments: tuple[Syntax, ...]
    keywords: Mapping[str, Syntax] = field(default_factory=dict)


@dataclass(frozen=True)
class Chain:
    """Operands joined from the left by signs of one precedence. It is flat, so that a long sum is not deep."""

    first: Syntax
    rest: tuple[tuple[str, Syntax], ...]


Syntax = Literal | Name | Application | Chain


@dataclass(frozen=True)
class Grammar:
    """What a language has beside numbers, names, calls and parentheses."""

    levels: tuple[tuple[str, ...], ...] = (("+", "-"), ("*", "/"))
    """The infix signs, loosest first."""
    sign_calls: Collection[str] = ()
    """Signs that may be called like functions. A language without any has leading signs and powers instead."""
    verbatim: Collection[str] = ()
    """Functions whose arguments are names of any shape, such as states."""


ARITHMETIC = Grammar()


def is_name(text: str) -> bool:
    """Whether an expression can refer to this name."""
    return _NAME.fullmatch(text) is not None


def parse_syntax(text: str, grammar: Grammar = ARITHMETIC) -> Syntax:
    """The syntax tree of the whole text.

    >>> parse_syntax("f(x, k=2)")
    Application(function='f', arguments=(Name(text='x'),), keywords={'k': Literal(text='2')})
    """
    return _Parser(text, grammar).whole()


class _Parser:
    def __init__(self, text: str, grammar: Grammar) -> None:
        self._text = text.strip()
        self._grammar = grammar
        self._position = 0
        self._depth = 0

    def whole(self) -> Syntax:
        if not self._text:
            raise ExpressionError("the expression is empty")
        tree = self._chain()
        if self._position < len(self._text):
            raise self._expected("an operator")
        return tree

    def _chain(self, level: int = 0) -> Syntax:
        if level == len(self._grammar.levels):
            return self._operand()
        first = self._chain(level + 1)
        rest = []
        while sign := self._take(*self._grammar.levels[level]):
            rest.append((sign, self._chain(level + 1)))
        return Chain(first, tuple(rest)) if rest else first

    def _operand(self) -> Syntax:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise ExpressionError(f"the expression is nested more than {_DEEPEST} deep")
        tree = self._atom() if self._grammar.sign_calls else self._signed_power()
        self._depth -= 1
        return tree

    def _signed_power(self) -> Syntax:
        if sign := self._take("-", "+"):
            return Application("-", (self._operand(),)) if sign == "-" else self._operand()
        base = self._atom()
        return Application("^", (base, self._operand())) if self._take("**", "^") else base

    def _atom(self) -> Syntax:
        if self._take("("):
            inner = self._chain()
            self._require(")")
            return inner
        if number := self._match(_NUMBER):
            return Literal(number[0])
        if name := self._match(_NAME):
            return self._application(name[0]) if self._take("(") else Name(name[0])
        if sign := self._take(*self._grammar.sign_calls):
            self._require("(")
            return self._application(sign)
        raise self._expected('a number, a name or "("')

    def _application(self, function: str) -> Application:
        arguments: list[Syntax] = []
        keywords: dict[str, Syntax] = {}
        closed = self._take(")")
        while not closed:
            if function in self._grammar.verbatim:
                arguments.append(self._verbatim())
            elif keyword := self._match(_KEYWORD):
                if keyword[1] in keywords:
                    raise ExpressionError(f'"{keyword[1]}" is given twice in {function}(...)')
                keywords[keyword[1]] = self._chain()
            else:
                arguments.append(self._chain())
            closed = "" if self._take(",") else self._require(")")
        return Application(function, tuple(arguments), keywords)

    def _verbatim(self) -> Name:
        if quoted := self._match(_QUOTED):
            return Name(quoted[1] or quoted[2] or "")
        start, depth = self._position, 0
        while self._position < len(self._text) and (depth or self._text[self._position] not in ",)"):
            depth += {"(": 1, ")": -1}.get(self._text[self._position], 0)
            self._position += 1
        if start == self._position:
            raise self._expected("a name")
        return Name(self._text[start : self._position].strip())

    def _take(self, *signs: str) -> str:
        for sign in signs:
            if self._text.startswith(sign, self._position):
                self._advance(self._position + len(sign))
                return sign
        return ""

    def _require(self, sign: str) -> str:
        if not self._take(sign):
            raise self._expected(f'"{sign}"')
        return sign

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._position):
            self._advance(found.end())
        return found

    def _advance(self, position: int) -> None:
        space = _SPACE.match(self._text, position)
        self._position = space.end() if space else position

    def _expected(self, wanted: str) -> ExpressionError:
        before, after = self._text[: self._position].strip()[-30:], self._text[self._position :]
        where = f'after "{before}"' if before else "at the start"
        found = f'found "{after[:20]}"' if after else "the text ends"
        hint = ""
        if after[:1] == "," and before[-1:].isdigit():
            hint = ". Write decimals with a point"
        elif wanted == "an operator" and not self._grammar.sign_calls and (after[0].isalpha() or after[0] == "("):
            hint = ". Write a product with *"
        return ExpressionError(f"expected {wanted} {where}, but {found}{hint}")
