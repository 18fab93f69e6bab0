"""The options that say which model is meant, and how its formulas are wanted."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from analytic import CTMC
from analytic.errors import ModelError, unknown
from analytic.model import Model
from analytic.numeric.fixed_step import METHODS
from analytic.symbolic.budget import DEFAULT_BUDGET
from analytic.symbolic.formula import Formula
from valm.files.model_file import ModelFile

_MOST_DIGITS = 100_000


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that every command has."""
    add = parser.add_argument
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="give a parameter or t a value; repeatable")
    add("--keep", type=_names, metavar="A,B", help="keep only these as symbols, and put the others' values in")
    add("--numeric", action="store_true", help="find values only, and no formulas")
    add("--digits", type=_digits, default=12, metavar="N", help="significant digits (default: 12)")
    add("--method", choices=list(METHODS), help="solve a CTMC in time by this method, to reproduce a published table")
    add("--step", metavar="H", help="the fixed step of --method")
    add("--initial", metavar="STATE", help="start in this state")
    add("--up", type=_names, metavar="X,Y", help="the working states")
    add(
        "--budget",
        type=positive,
        default=DEFAULT_BUDGET,
        metavar="TERMS",
        help="the most terms in a formula (default: %(default)s)",
    )


@contextmanager
def opened(options: argparse.Namespace) -> Iterator[Model]:
    """The model that the options describe. Errors about it get their file and line."""
    file = ModelFile(options.model)
    model = file.model(initial=options.initial, up=options.up)
    if (options.method is None) != (options.step is None):
        raise ModelError("--method and --step go together, as in --method rk4 --step 1")
    if options.method:
        if not isinstance(model, CTMC):
            raise ModelError(f"--method integrates the equations of a ctmc, and this model is a {model.kind}")
        model = model.with_method(options.method, options.step)
    with file.locating():
        variables = {name for text in options.measures for name in _variables(model, model.measure(text))}
        yield model.with_values({name: text for name, text in map(_assignment, options.set) if name not in variables})


def prepared(model: Model, formula: Formula, options: argparse.Namespace) -> Formula:
    """A formula of the model, in the symbols and within the budget that the options ask for."""
    formula = formula.with_budget(0 if options.numeric else options.budget)
    own = {name: text for name, text in map(_assignment, options.set) if name in _variables(model, formula)}
    if own:
        formula = replace(formula, parameters=replace(formula.parameters, defaults=formula.parameters.point(own)))
    if options.keep is None:
        return formula
    known = [*model.parameters.names, *formula.parameters.names, "t"]
    for name in set(options.keep) - set(known):
        raise unknown("parameter", name, known, "in --keep")
    return formula.subs(
        {name: value for name, value in formula.parameters.defaults.items() if name not in options.keep}
    )


def _variables(model: Model, formula: Formula) -> set[str]:
    """The names that a measure has beside the model's, as a transform has its s."""
    return set(formula.parameters.names) - {*model.parameters.names, "t"}


def _assignment(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise ModelError(f'--set takes NAME=VALUE, as in --set t=100, but got "{text}"')
    return name.strip(), value


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def positive(text: str) -> int:
    """An option's whole number from 1 up."""
    if not text.isdecimal() or not text.strip("0") or len(text) > 15:
        raise argparse.ArgumentTypeError(f'expected a whole number from 1 up, but got "{text}"')
    return int(text)


def _digits(text: str) -> int:
    if positive(text) > _MOST_DIGITS:
        raise argparse.ArgumentTypeError(f"at most {_MOST_DIGITS} digits can be asked for")
    return int(text)
