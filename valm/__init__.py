"""Systems composed of components by the ВАЛМ stochastic algebras, and model files of every kind."""

from valm.algebra.operations import Operation, accumulate, difference, k_of_n, parallel, series, two_of_three
from valm.algebra.vector import Vector
from valm.files.model_file import load
from valm.systems.capacity import Capacity
from valm.systems.fault_tree import FaultTree
from valm.systems.requirement import Requirement
from valm.systems.system import Cause, System

__version__ = "0.1.0"
__all__ = [
    "Capacity",
    "Cause",
    "FaultTree",
    "Operation",
    "Requirement",
    "System",
    "Vector",
    "accumulate",
    "difference",
    "k_of_n",
    "load",
    "parallel",
    "series",
    "two_of_three",
]
