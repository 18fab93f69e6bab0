"""Data come from plain loops here, and not from the simulator under test."""

import math
import random

import numpy as np
import pytest
import scipy.stats

from analytic import CTMC, DTMC, InputTypeError, MeasureError, ModelError, SemiMarkov
from analytic.crosscheck import Reported, verify_estimates, verify_sequence, verify_trace

MATRIX = np.array([[0.2, 0.5, 0.3], [0.4, 0.2, 0.4], [0.6, 0.3, 0.1]])
CHAIN = DTMC.from_matrix(MATRIX, range(3))
COIN = DTMC.from_matrix([[0.5, 0.5], [0.5, 0.5]], "ab")
REPLACEMENT = SemiMarkov(
    {
        "work -> repair": "weibull(scale=3, shape=2)",
        "work -> service": "deterministic(time=2.5)",
        "repair -> work": "exponential(mean=4)",
        "service -> work": "uniform(low=0.1, high=0.3)",
    }
)


def steps(matrix, count, seed=1):
    generator, path = random.Random(seed), [0]
    for _ in range(count):
        path += generator.choices(range(len(matrix)), matrix[path[-1]])
    return path


def replacement(generator, horizon, weibull=(3, 2), repair=1 / 4, timer=2.5):
    rows, now = [], 0
    while now < horizon:
        life = generator.weibullvariate(*weibull)
        rows += [(now, "work"), (now + min(life, timer), "repair" if life < timer else "service")]
        now = rows[-1][0] + (generator.expovariate(repair) if life < timer else generator.uniform(0.1, 0.3))
    return [row for row in rows if row[0] < horizon]


def failed(verdict):
    return [test.name for test in verdict.tests if test.verdict == "disagrees"]


def test_pearsons_statistic_is_scipys():
    path = steps(MATRIX, 500)
    counts = np.histogram2d(path[:-1], path[1:], 3)[0]
    expected = scipy.stats.chisquare(counts.ravel(), (counts.sum(axis=1)[:, None] * MATRIX).ravel(), ddof=2)
    first = verify_sequence(CHAIN, np.array(path)).tests[0]
    assert (first.statistic, first.df, first.p_value) == pytest.approx((expected.statistic, 6, expected.pvalue))


def test_a_rare_transition_seen_once_has_its_exact_chance():
    rare = DTMC({"a -> a": 0.999, "a -> b": 0.001, "b -> a": 1})
    assert verify_sequence(rare, "a" * 50 + "b").tests[0].p_value == pytest.approx(1 - 0.999**50, rel=0.1)


def test_memory_with_the_right_one_step_matrix():
    found = verify_sequence(COIN, "aabb" * 100)
    assert (failed(found), found.tests[0].verdict) == (["memory of 2 steps"], "agrees")


def test_a_transposed_matrix_is_named():
    assert verify_sequence(CHAIN, steps(MATRIX.T, 3000)).slips == ("the matrix is transposed",)


@pytest.mark.parametrize("decimals", [1, 3, 12])
def test_a_right_trace_at_any_rounding(decimals):
    times, states = zip(*replacement(random.Random(2), 9000), strict=True)
    found = verify_trace(REPLACEMENT, np.round(times, decimals), states)
    assert {test.verdict for test in found.tests} == {"agrees"}


@pytest.mark.parametrize(
    ("fault", "test", "slip"),
    [
        ({"repair": 4}, "sojourn before repair -> work", "rate and mean"),
        ({"weibull": (2, 3)}, "sojourn before work -> repair", "shape and scale"),
        ({"timer": 2.49}, "sojourn before work -> service", None),
    ],
)
def test_a_wrong_trace(fault, test, slip):
    found = verify_trace(REPLACEMENT, *zip(*replacement(random.Random(1), 5000, **fault), strict=True))
    assert test in failed(found)
    assert [each.startswith(slip) for each in found.slips] == [True] * bool(slip)


@pytest.mark.parametrize(("horizon", "ended"), [(5, True), (60, False)])
def test_many_runs_cut_short(horizon, ended):
    generator, rows = random.Random(1), []
    for _ in range(1500):
        run = replacement(generator, horizon)
        rows += run + [(horizon, run[-1][1])] * ended
    assert verify_trace(REPLACEMENT, *zip(*rows, strict=True)).verdict == "agrees"


def test_the_models_variance_allows_for_serial_correlation():
    """A sticky coin's mean has the variance p(1 - p)(1 + r)/((1 - r)n), with r its second eigenvalue."""
    sticky = DTMC.from_matrix([[0.99, 0.01], [0.03, 0.97]], "ab")
    [test] = verify_estimates(sticky, {"a": "0.760000"}, transitions=100_000).tests
    assert test.statistic == pytest.approx(0.01 / math.sqrt(0.75 * 0.25 * 1.96 / 0.04 / 100_000), rel=1e-4)


def test_the_variance_of_an_alternating_process():
    """It is 2·a²·b²/((a + b)⁴·cycles), for exponential means a and b."""
    [test] = verify_estimates(CTMC({"u -> d": 1, "d -> u": 4}), {"u": "0.810000"}, transitions=20_000).tests
    assert test.statistic == pytest.approx(0.01 / math.sqrt(2 / 16 / 1.25**4 / 10_000), rel=1e-3)


def test_rounding_is_allowed_for():
    assert verify_estimates(CHAIN, {0: "0.38"}, transitions=10**9).verdict == "agrees"
    assert verify_estimates(CHAIN, {0: "0.38000"}, transitions=10**9).verdict == "disagrees"


def test_errors_half_widths_and_replications_are_one_test():
    values = [0.52, 0.49, 0.55, 0.53, 0.51]
    error = scipy.stats.sem(values)
    rows = [
        Reported("a", replications=values),
        Reported("a", "0.52000000", error=error, count=5),
        Reported("steady(a)", "0.52000000", half_width=error * scipy.stats.t.ppf(0.95, 4), confidence=0.9, count=5),
    ]
    expected = scipy.stats.ttest_1samp(values, 0.5).pvalue
    assert [test.p_value for test in verify_estimates(COIN, rows).tests] == pytest.approx([expected] * 3)


def test_a_rare_state_that_was_never_seen_is_not_checked():
    chain = CTMC({"a -> b": 1, "b -> a": 1, "b -> c": "1e-9", "c -> a": 1})
    assert verify_estimates(chain, {"c": 0}, transitions=1000).verdict == "not checked"


@pytest.mark.parametrize(
    ("call", "error", "says"),
    [
        (lambda: verify_estimates(COIN, {"a": 0.5}), MeasureError, "no way to judge"),
        (lambda: verify_estimates(COIN, {"time_to(b)": 2}, transitions=9), MeasureError, "no way to judge"),
        (lambda: verify_sequence(COIN, "abc"), ModelError, 'unknown state "c"'),
        (lambda: verify_sequence(COIN, "a"), ModelError, "no transition"),
        (lambda: verify_sequence(COIN, "ab", level=5.0), ModelError, "level"),
        (lambda: verify_trace(COIN, [0, 2, 1], "aba", runs=[1, 1, 1]), ModelError, "goes back"),
    ],
)
def test_bad_data(call, error, says):
    with pytest.raises(error, match=says):
        call()


UNIT = CTMC({"up -> down": 1, "down -> up": 9}, up=["up"])


def test_skewed_replications_keep_the_level():
    samples = np.random.default_rng(5).exponential(size=(600, 10))
    alarms = sum(not verify_estimates(UNIT, {"mttf": each}, level=0.05) for each in samples)
    # Student's test alone gives about 60.
    assert 15 <= alarms <= 42
    assert not verify_estimates(UNIT, {"mttf": samples.ravel() * 0.9})


def test_estimates_as_an_array_and_a_pair_in_doubt():
    assert verify_estimates(UNIT, np.array([0.901, 0.099]), transitions=10_000)
    assert not verify_estimates(UNIT, [[0.5, 0.5], [0.501, 0.499], [0.499, 0.501]])
    with pytest.raises(InputTypeError, match="Reported"):
        verify_estimates(UNIT, {"mttf": (50, 1)})


def test_runs_that_stop_at_the_first_failure():
    lives = np.random.default_rng(1).exponential(size=200)
    times, states = np.column_stack([0 * lives, lives]).ravel(), ["up", "down"] * 200
    assert verify_trace(UNIT, times, states)
    assert not verify_trace(UNIT, 2 * times, states)


def test_times_in_single_floats():
    timer = SemiMarkov({"a -> b": "exponential(rate=1)", "b -> a": "deterministic(time=0.7)"})
    stays = np.column_stack([np.random.default_rng(1).exponential(size=900), np.full(900, 0.7)]).ravel()
    assert verify_trace(timer, np.cumsum(stays).astype(np.float32), ["b", "a"] * 900)


def test_times_of_leaving_are_named_as_a_slip():
    stays = np.random.default_rng(1).exponential(size=(500, 2)) / [1, 9]
    assert "is left" in verify_trace(UNIT, stays.cumsum(), ["up", "down"] * 500).slips[-1]


def test_a_trace_on_a_grid_is_pointed_out():
    assert verify_trace(UNIT, range(60), ["up", "up", "down"] * 20).tests[-1].name == "sampling"
