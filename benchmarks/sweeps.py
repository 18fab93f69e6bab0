"""A million points of a closed form, with the error of each one estimated."""

import resource
from pathlib import Path

import numpy as np
import sympy
from timing import median_seconds, report

from valm import load

EXAMPLES = Path(__file__).parent.parent / "examples"
WORK = [
    ("two_of_three.yaml", "unavailability", {"lam": np.geomspace(1e-6, 1e-2, 1000), "mu": np.linspace(0.1, 2, 1000)}),
    ("bridge.yaml", "reliability", {"t": np.linspace(0, 3000, 10**6)}),
    ("radio_station.yaml", "steady(searching)", {"m24": np.linspace(1, 9, 1000), "h24": np.linspace(1, 25, 1000)}),
]


def ours(name, measure, grid):
    return load(EXAMPLES / name).sweep(measure, grid).values[measure]


def lambdified(name, measure, grid):
    model = load(EXAMPLES / name)
    formula = model.measure(measure).subs({x: y for x, y in model.parameters.defaults.items() if x not in grid})
    return sympy.lambdify([formula.symbols[x] for x in grid], formula.expr)(*np.meshgrid(*grid.values(), indexing="ij"))


if __name__ == "__main__":
    for work in WORK:
        (seconds, found), (theirs, expected) = (
            median_seconds(lambda f=f, w=work: f(*w), 3) for f in (ours, lambdified)
        )
        np.testing.assert_allclose(found, expected, rtol=1e-10)
        report(f"{work[1]} of {work[0]}", seconds, "sympy.lambdify, unchecked", theirs)
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
