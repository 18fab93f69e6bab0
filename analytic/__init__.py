"""Closed-form reliability formulas of Markov chains and semi-Markov processes."""

from analytic.errors import (
    AccuracyError,
    ExpressionError,
    FileError,
    InputTypeError,
    MeasureError,
    MissingFileError,
    MissingValueError,
    ModelError,
    NoFormulaError,
    UndefinedError,
    UnknownNameError,
    ValmError,
)
from analytic.processes.automaton import Automaton
from analytic.processes.ctmc import CTMC
from analytic.processes.distributions import Exponential, Gamma, Law, Rayleigh, Weibull
from analytic.processes.dtmc import DTMC
from analytic.processes.graph import Classification
from analytic.processes.semi_markov import SemiMarkov, Transition
from analytic.symbolic.formula import Formula

__all__ = [
    "CTMC",
    "DTMC",
    "AccuracyError",
    "Automaton",
    "Classification",
    "Exponential",
    "ExpressionError",
    "FileError",
    "Formula",
    "Gamma",
    "InputTypeError",
    "Law",
    "MeasureError",
    "MissingFileError",
    "MissingValueError",
    "ModelError",
    "NoFormulaError",
    "Rayleigh",
    "SemiMarkov",
    "Transition",
    "UndefinedError",
    "UnknownNameError",
    "ValmError",
    "Weibull",
]
