"""A simulator of disk_array.yaml that knows nothing of valm.

python examples/disk_array_simulator.py > trace.csv
valm verify examples/disk_array.yaml trace.csv
"""

import random


def history(n=8, lam=1e-5, tau=24, restore=48, failures=10_000, seed=2):
    """The times at which states are entered, with those states."""
    draw, now = random.Random(seed), 0.0
    for _ in range(failures):
        yield now, "ok"
        now += min(draw.expovariate(lam) for _ in range(n))
        yield now, "rebuilding"
        second = min(draw.expovariate(lam) for _ in range(n - 1))
        now += min(second, tau)
        if second < tau:
            yield now, "lost"
            now += restore


if __name__ == "__main__":
    print("time,state", *(f"{time},{state}" for time, state in history()), sep="\n")
