"""Each kind of model from its definition to a value. Its peer is the same work at ten times the size."""

from functools import partial

from chains import birth_death, tandem
from harness import Contest, Entry


def value(formula, **point):
    return formula.numeric().decimal(10, **point)


def ctmc(size):
    from analytic import CTMC

    return value(CTMC(birth_death(size)).steady(0), lam=1 / size, mu=2)


def grid(size):
    from analytic import CTMC

    return value(CTMC(tandem(round(size**0.5))).steady(0), lam=1, mu1=2, mu2=3)


def dtmc(size):
    from analytic import DTMC

    ring = {(k, (k + step) % size): chance for k in range(size) for step, chance in ((1, 0.6), (-1, 0.4))}
    return value(DTMC(ring).probability(4), t=200)


def semi_markov(size):
    from analytic import SemiMarkov

    laws = {(k, k + 1): f"weibull(scale={1 + k % 7}, shape=1.5)" for k in range(size)}
    return value(SemiMarkov(laws | {(k, 0): "exponential(rate=0.001)" for k in range(1, size + 1)}).steady(0))


def system(size):
    from valm import System

    components = {f"c{k}": f"exponential(rate={k + 1}e-7)" for k in range(size)}
    pairs = (f"parallel(c{k}, c{k + 1})" for k in range(size - 1))
    return value(System(components, f"series({', '.join(pairs)})").reliability(), t=100)


def fault_tree(size):
    from valm import FaultTree

    gates = {f"g{k}": f"atleast(2, e{k}, e{k + 1}, e{k + 2})" for k in range(size - 2)}
    tree = FaultTree({f"e{k}": f"{k + 1}e-7" for k in range(size)}, gates | {"top": f"or({', '.join(gates)})"})
    return [value(each) for each in tree.importance().values()]


def capacity(size):
    from valm import Capacity

    units = {f"u{k}": {1 + k % 3: f"1 - {k + 1}e-4", 0: f"{k + 1}e-4"} for k in range(size)}
    return value(Capacity(units, f"parallel({', '.join(units)})", demand=1.9 * size).shortfall())


def steps(size):
    from analytic import CTMC

    return str(CTMC({edge: f"r{k}" for k, edge in enumerate(tandem(round(size**0.5)))}).steady(0))


WORK = {
    "CTMC, birth–death of {} states": (ctmc, 10_000),
    "CTMC, a grid of {} states": (grid, 10_000),
    "the formula in steps of a grid of {} states": (steps, 64),
    "DTMC of {} states, at step 200": (dtmc, 2000),
    "semi-Markov process of {} states": (semi_markov, 100),
    "system of {} shared components": (system, 300),
    "every importance in a fault tree of {} events": (fault_tree, 300),
    "capacity system of {} units": (capacity, 30),
}


def contests():
    for name, (work, size) in WORK.items():
        usual, larger = (
            Entry(f"{x:,}", partial(lambda f, n, _: f(n), work, x), lambda _: None, cap=90) for x in (size, 10 * size)
        )
        yield Contest(name.format(f"{size:,}"), usual, [larger])
