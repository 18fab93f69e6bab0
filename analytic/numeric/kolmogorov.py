"""Kolmogorov's equations with rates that depend on time, by a stiff integrator (LSODA) with error control.

The variable is x with t = τ·log(1 + exp(x)). It is logarithmic near 0, where a rate may be infinite and small
probabilities grow as powers of t, and linear later, where no step may be longer than τ.
"""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.integrate
from flint import arb
from numpy.typing import NDArray

from analytic.errors import AccuracyError

_Array = NDArray[Any]
Rates = Callable[[float], Sequence[float]]

_FEWEST_STEPS = 400
_MOST_STEPS = 200_000
_MOST_RESTARTS = 2000
_STEPS_TO_STALL = 60
_LOOSE, _TIGHT = 1e-11, 1e-13
_SMALLEST = 1e-280


class KolmogorovSystem:
    """dp/dt = p·Q(t) over the states 0…n-1. `rates` gives those of the `edges` at a time; the state n is outside."""

    def __init__(self, edges: Sequence[tuple[int, int]], rates: Rates, start: Sequence[float]) -> None:
        self._sources, self._targets = np.array(edges, dtype=int).reshape(-1, 2).T
        self._rates = rates
        self._start = np.array([*start, 0.0])

    def expected(self, readout: Rates, time: float, accumulated: bool) -> arb:
        """Σ readout_i p_i(time), or its integral.

        The error is estimated from two runs. The absolute tolerance follows the answer down, to keep accuracy relative.
        """
        scale = max(np.abs(readout(time * share)).max() for share in (0.1, 0.37, 1)) or 1

        def solved(relative: float, absolute: float) -> float:
            return self._solved(lambda now: np.array([*readout(now), 0]) / scale, time, accumulated, relative, absolute)

        floor = 1e-20
        while abs(loose := solved(_LOOSE, floor)) < 1e15 * floor and floor > _SMALLEST:
            floor = max(1e-17 * max(abs(loose), floor * 1e-10), _SMALLEST)
        tight = solved(_TIGHT, floor / 100)
        error = abs(loose - tight) + 1e-12 * abs(tight) + 100 * floor
        return arb(tight, error) * float(scale) * (time if accumulated else 1)

    def _solved(
        self, weights: Callable[[float], _Array], time: float, accumulated: bool, relative: float, absolute: float
    ) -> float:
        """One run. The last component collects the mean of the readout over time."""
        size, unit = len(self._start), time / _FEWEST_STEPS
        inside = self._targets < size - 1

        def generator(x: float) -> _Array:
            now, speed = min(unit * np.logaddexp(0, x), time), unit / (1 + np.exp(-x))
            rates = speed * np.array(self._rates(now))
            matrix = np.diag(-np.bincount(self._sources, rates, size).astype(float))
            matrix[self._targets[inside], self._sources[inside]] = rates[inside]
            if accumulated:
                matrix[-1] = speed / time * weights(now)
            return matrix

        x, hop, state = self._first_point(unit, time), 30 * relative, self._start
        state = _hopped(generator(x), state)
        for _ in range(_MOST_RESTARTS):
            x, state = _followed(generator, x, state, relative, absolute, hop)
            if x >= _FEWEST_STEPS - hop:
                return float(state[-1] if accumulated else weights(time) @ state)
            # The integrator cannot cross a jump in a rate to its tolerance, so a very short step does.
            x += hop
            state = _hopped(hop * generator(x), state)
        raise AccuracyError(f"the integrator did not converge, near t = {unit * np.logaddexp(0, x):.6g}")

    def _first_point(self, unit: float, time: float) -> float:
        """An x so early that what the rates have done before it is negligible."""
        later = np.max([each * np.array(self._rates(each)) for each in (unit, time / 7, time / 2, time)], axis=0)
        for x in range(-40, -640, -20):
            early = unit * np.exp(x)
            if (early * np.array(self._rates(early)) <= 1e-17 * np.where(later > 0, np.minimum(later, 1), 1)).all():
                return x
        raise AccuracyError("a rate grows too fast towards t = 0 to be integrated from there")


def _followed(
    generator: Callable[[float], _Array], x: float, state: _Array, relative: float, absolute: float, hop: float
) -> tuple[float, _Array]:
    """Integrate to the end, or to a point where the steps shrink to nothing."""
    solver = scipy.integrate.LSODA(
        lambda x, p: generator(x) @ p,
        x,
        state,
        _FEWEST_STEPS,
        max_step=1,
        rtol=relative,
        atol=absolute,
        jac=lambda x, _: generator(x),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for _ in range(_MOST_STEPS // _STEPS_TO_STALL):
            before = solver.t
            for _ in range(_STEPS_TO_STALL):
                if solver.status == "running":
                    solver.step()
            if not np.isfinite(solver.y).all():
                break
            if solver.status != "running" or solver.t - before < hop:
                return solver.t, solver.y
    raise AccuracyError("the integrator did not converge: a rate is unbounded, or changes too often")


def _hopped(change: _Array, state: _Array) -> _Array:
    """One implicit Euler step, by sweeps that never subtract.

    It makes every component that can be reached positive. One that is exactly 0 has no relative error to control.
    """
    staying, moved = 1 - np.diag(change), state
    feeding = change - np.diag(np.diag(change))
    for _ in range(len(state) + 3):
        moved = (state + feeding @ moved) / staying
    return moved
