"""Systems composed of components by the ВАЛМ stochastic algebras, and model files of every kind."""

from valm.algebra.vector import Vector, accumulate, difference, parallel, series, two_of_three
from valm.files.model_file import load
from valm.systems.system import System

__all__ = ["System", "Vector", "accumulate", "difference", "load", "parallel", "series", "two_of_three"]
