"""The papers' experiment: 50 runs of the radio station, of 1,275,000 transitions in all."""

import random
from pathlib import Path

import numpy as np
from event_loop import fractions, station
from timing import median_seconds, report

from analytic.crosscheck import growing_runs
from valm import load

MODEL = load(Path(__file__).parent.parent / "examples" / "radio_station.yaml")


def plain():
    ways = station(random.Random(1))
    return np.mean([list(fractions(ways, 1000 * k).values()) for k in range(1, 51)], axis=0)


if __name__ == "__main__":
    ours, found = median_seconds(lambda: growing_runs(MODEL, seed=1).running_means[-1])
    theirs, expected = median_seconds(plain)
    np.testing.assert_allclose(found, expected, atol=0.004)
    report("50 runs of 1,275,000 transitions in all", ours, "a Python event loop", theirs)
