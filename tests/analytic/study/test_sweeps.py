import mpmath as mp
import numpy as np
import pytest
from matplotlib.figure import Figure

from analytic import CTMC, DTMC, Formula, MeasureError, ModelError, SemiMarkov, find, sweep
from valm import load

MAJORITY = load("examples/two_of_three.yaml")


def test_rows_are_the_models_values_also_at_special_points():
    second = CTMC({"x -> y": "a", "y -> z": "b"}).probability("y")
    grid = {"a": [0, 1, "1 + 1e-9"], "b": [0, 1, 2], "t": [0, "1e-9", 2]}
    for a, b, t, value in sweep(second, grid).rows(14):
        assert value == second.decimal(14, a=a, b=b, t=t)


@pytest.mark.parametrize("measure", ["unreliability", "probability(failed)"])
def test_cancellation_in_floats_is_noticed(measure):
    times = np.geomspace(1e-6, 1e7, 14)
    expected = [MAJORITY.measure(measure).value(t=time) for time in times]
    assert MAJORITY.sweep(measure, t=times).values[measure] == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_sum_over_roots_in_floats():
    chance = CTMC({(0, 1): "a", (1, 2): 2, (2, 3): 3, (3, 0): 1, (2, 0): 1}).probability(3)
    rates = np.linspace(0.5, 9, 7)
    assert chance.function()(a=rates, t=1) == pytest.approx([chance.value(a=a, t=1) for a in rates], rel=1e-12)


def test_a_plot_has_labels_and_a_legend():
    axes = MAJORITY.sweep("mttf", lam=[1, 2], mu=[1, 2, 3]).plot(Figure().subplots(), log_y=True)
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_yscale()) == ("mu", "mttf", "log")
    assert [each.get_text() for each in axes.get_legend().get_texts()] == ["lam = 1", "lam = 2"]
    assert axes.lines[0].get_ydata() == pytest.approx([1, 7 / 6, 8 / 6])


def points(found):
    return [each.point for each in found]


def test_the_automatons_bound_in_symbols():
    level = load("examples/toggle.yaml").equivalence()
    [found] = find(level.subs(t=100), "delta", 0, 0.5, equals=0.99, digits=25)
    with mp.workdps(40):
        assert found.point == mp.nstr((1 - mp.root(mp.mpf("0.98"), 100)) / 2, 25, strip_zeros=False)
    assert found.formula.decimal(25) == found.point


def test_every_root_is_found():
    assert len(find(Formula.of("sin(x)"), "x", 1, 315, equals=0)) == 100
    assert points(find(Formula.of("(x - 1/3)^2"), "x", 0, 1, equals="1e-20")) == ["0.333333333233", "0.333333333433"]
    assert points(find(Formula.of("(x - 1/3)^2"), "x", 0, 1, equals=0)) == ["0.333333333333"]
    assert points(find(Formula.of("x*(x - 1)*(x - 1e-7)"), "x", 0, 1, equals=0)) == ["0", "1e-7", "1"]


def test_a_pole_or_a_jump_is_no_root():
    assert not find(Formula.of("1/(x - 1/3)"), "x", 0, 1, equals=0)
    found = find(DTMC({"a -> b": 0.5, "a -> a": 0.5}).probability("a"), "t", 0, 50, equals=0.01)
    assert found.reason == "the measure jumps past it at t = 6 to 7"


def test_no_solution_gives_the_range():
    assert find(Formula.of("x*(1 - x)"), "x", 0, 2, equals=1).reason.endswith("from -2 to 0.250000")


def test_an_asymptote_is_no_solution_and_an_undefined_end_no_obstacle():
    unit = CTMC({"up -> down": "lam", "down -> up": "mu"}, up=["up"]).with_values(lam=0.001, mu=0.5)
    assert find(unit.unreliability(), "t", 0, 1e8, equals=1).reason.endswith("from 0 to 1.00000")
    assert points(find(unit.measure("lam/mu"), "mu", 0, 10, equals=4)) == ["0.00025"]


def test_extremes():
    [best] = find(Formula.of("c/T + T").subs(c=2), "T", 0.01, 100, extreme="min")
    assert (best.point, best.value, str(best.formula)) == ("1.41421356237", "2.82842712475", "sqrt(2)")
    assert points(find(Formula.of("x^2"), "x", -1, 1, extreme="max")) == ["-1", "1"]
    assert points(find(MAJORITY.availability(), "mu", 1e5, 1e7, extreme="max")) == ["10000000"]
    assert points(find(Formula.of("1 - 1e-18*(4/T + T)"), "T", 0.01, 100, extreme="max", digits=6)) == ["2.00000"]


def test_a_measure_with_no_formula():
    unit = SemiMarkov({"up -> down": "exponential(rate=1)", "down -> up": "deterministic(time=2)"}, up=["up"])
    [found] = find(unit.point_availability(), "t", 0.1, 1.5, equals=0.5)
    digits = len(found.point) - 2
    assert (digits >= 8, found.point) == (True, mp.nstr(mp.log(2), digits, strip_zeros=False))


def test_bad_questions():
    with pytest.raises(MeasureError, match="does not depend on t"):
        find(MAJORITY.mttf(), "t", 0, 1, extreme="min")
    with pytest.raises(ModelError, match="must not be negative"):
        find(MAJORITY.mttf(), "mu", -1, 1, extreme="min")
