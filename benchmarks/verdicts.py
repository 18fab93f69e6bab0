"""How often `verify` raises a false alarm, and how often it finds and names a slip. It takes some minutes."""

import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from event_loop import fractions, station

from analytic.crosscheck import verify_estimates, verify_sequence, verify_trace
from valm import load

EXAMPLES = Path(__file__).parent.parent / "examples"
STATION, CHAIN = load(EXAMPLES / "radio_station.yaml"), load(EXAMPLES / "three_state.yaml")
MATRIX = np.array([[0.2, 0.5, 0.3], [0.4, 0.2, 0.4], [0.6, 0.3, 0.1]])
TRANSITIONS, LEVEL = 10_000, 0.05
NAMED = {"rate": "rate and mean", "shape": "shape and scale", "transposed": "transposed", "visits": "visits"}


def steps(generator, slip, count):
    rows, path = (MATRIX.T if slip == "transposed" else MATRIX).tolist(), [0]
    for _ in range(count):
        path += generator.choices(range(3), rows[path[-1]])
    return ["ABC"[state] for state in path]


def logged(generator, slip, count=TRANSITIONS):
    log = []
    spent = fractions(station(generator, slip), count, log)
    visits = {state: sum(each == state for _, each in log) / count for state in spent}
    return log, visits if slip == "visits" else spent


def sequence(generator, slip, count=TRANSITIONS):
    if slip in ("rate", "shape"):
        return verify_sequence(STATION, [state for _, state in logged(generator, slip)[0]], level=LEVEL)
    return verify_sequence(CHAIN, steps(generator, slip, count), level=LEVEL)


def trace(generator, slip):
    if slip == "transposed":
        return verify_trace(CHAIN, range(TRANSITIONS + 1), steps(generator, slip, TRANSITIONS), level=LEVEL)
    times, states = zip(*logged(generator, slip)[0], strict=True)
    return verify_trace(STATION, np.round(times, 4), states, level=LEVEL)


def short_runs(generator, slip, ended):
    rows = []
    for _ in range(400):
        run = [row for row in logged(generator, slip, 90)[0] if row[0] < 120]
        rows += run + [(120, run[-1][1])] * ended
    return verify_trace(STATION, *zip(*rows, strict=True), level=LEVEL)


def estimates(generator, slip):
    if slip == "transposed":
        path = steps(generator, slip, TRANSITIONS)
        model, found = CHAIN, {state: path.count(state) / len(path) for state in "ABC"}
    else:
        model, found = STATION, logged(generator, slip)[1]
    rounded = {state: f"{share:.4f}" for state, share in found.items()}
    return verify_estimates(model, rounded, transitions=TRANSITIONS, level=LEVEL)


def replications(generator, slip):
    runs = [logged(generator, slip, TRANSITIONS // 10)[1] for _ in range(10)]
    return verify_estimates(STATION, {state: [run[state] for run in runs] for state in runs[0]}, level=LEVEL)


STUDIES = {
    "sequence": (sequence, ["rate", "shape", "transposed"]),
    "sequence of 40 steps": (partial(sequence, count=40), []),
    "trace": (trace, ["rate", "shape", "transposed"]),
    "400 short runs with end rows": (partial(short_runs, ended=True), []),
    "400 short runs without": (partial(short_runs, ended=False), []),
    "estimates, by the model's variance": (estimates, ["rate", "shape", "transposed", "visits"]),
    "estimates from 10 replications": (replications, ["rate", "shape", "visits"]),
}


def trial(name, slip, seed):
    found = STUDIES[name][0](random.Random(seed), slip)
    return found.verdict == "disagrees", bool(slip) and any(NAMED[slip] in each for each in found.slips)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for name, (_, slips) in STUDIES.items():
            for slip in ["", *slips]:
                found, named = np.mean(list(pool.map(partial(trial, name, slip), range(100 if slip else 1000))), axis=0)
                print(
                    f"{name:36}",
                    f"{slip}: found {found:.0%}, named {named:.0%}" if slip else f"false alarms {found:.1%}",
                )
