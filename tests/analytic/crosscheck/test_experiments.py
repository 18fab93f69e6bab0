import numpy as np
import pytest

from analytic import CTMC, DTMC
from analytic.crosscheck import control_matrix, estimate_ctmc, estimate_dtmc, growing_runs, observe, trace
from valm import load

MATRIX = np.array([[0.2, 0.5, 0.3], [0.4, 0.2, 0.4], [0.6, 0.3, 0.1]])


def test_the_papers_growing_runs():
    runs = growing_runs(load("examples/radio_station.yaml"), seed=1)
    assert runs.lengths.sum() == 1_275_000
    assert runs.running_means[-1] == pytest.approx([0.334960, 0.494389, 0.052201, 0.118450], abs=0.003)
    assert runs.running_means[1] == pytest.approx((runs.fractions[0] + runs.fractions[1]) / 2)


def test_the_matrices_of_a_dtmc():
    chain = DTMC.from_matrix(MATRIX)
    assert control_matrix(chain) == pytest.approx(MATRIX.cumsum(axis=1))
    assert observe(chain, 100_000, seed=1).matrix(2) == pytest.approx(MATRIX @ MATRIX, abs=0.01)


def test_a_trace_has_the_totals_of_its_seed_and_gives_the_rates_back():
    chain = CTMC({"a -> b": 2, "b -> a": 3, "b -> c": 1, "c -> a": 5})
    times, states = map(np.concatenate, zip(*trace(chain, 100_000, seed=3), strict=True))
    seen = observe(chain, 100_000, seed=3)
    assert np.bincount(states[:-1], np.diff(times)) == pytest.approx(seen.times)
    assert seen.mean_sojourns == pytest.approx([1 / 2, 1 / 4, 1 / 5], rel=0.03)
    fitted = estimate_ctmc(times, states)
    assert (fitted.jump(1, 2).value(), fitted.sojourn(2).value()) == pytest.approx((1 / 4, 1 / 5), rel=0.03)


def test_a_trace_ends_when_it_is_absorbed():
    assert np.concatenate([states for _, states in trace(CTMC({"a -> b": 1, "b -> c": 1}), 10**9)]).tolist() == [
        0,
        1,
        2,
    ]


def test_a_chain_of_higher_order():
    fitted = estimate_dtmc("aab" * 20, order=2)
    assert [fitted.steady(state).value() for state in fitted.states] == [1 / 3] * 3
    assert estimate_dtmc("abac", runs=[1, 1, 2, 2]).jump("a", "c").value() == 0.5
