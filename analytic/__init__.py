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
from analytic.processes.chains import CTMC, DTMC
from analytic.processes.distributions import Exponential, Gamma, Law, Rayleigh, Weibull
from analytic.processes.semi_markov import SemiMarkov, Transition
from analytic.symbolic.formula import Formula

__all__ = [
    "CTMC",
    "DTMC",
    "AccuracyError",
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
