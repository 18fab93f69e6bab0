"""The time-free measures and the classification, on graphs of every shape."""

import math

import pytest

from analytic import CTMC, DTMC, MeasureError

ENDINGS = {"start -> failed": "f", "start -> idle": "r", "idle -> busy": "a", "busy -> idle": "b", "spare -> start": 1}


@pytest.mark.parametrize(
    ("measure", "written"),
    [
        ("failure_frequency", "lam*mu/(lam + mu)"),
        ("mean_uptime", "1/lam"),
        ("mean_downtime", "1/mu"),
        ("reward(cost)", "lam*(c + k*mu)/(lam + mu)"),
        ("reward_until(cost, down)", "0"),
        ("embedded(up)", "1/2"),
        ("jump(up, down)", "1"),
        ("jump(up, up)", "0"),
        ("time_to(up)", "0"),
    ],
)
def test_a_repairable_unit(measure, written):
    unit = CTMC(
        {"up -> down": "lam", "down -> up": "mu"}, up=["up"], rewards={"cost": {"down": "c", "down -> up": "k"}}
    )
    assert str(unit.measure(measure)) == written


@pytest.mark.parametrize(
    ("measure", "written"),
    [
        ("reach(failed)", "f/(f + r)"),
        ("reach(spare)", "0"),
        ("reach(failed, busy)", "1"),
        ("steady(busy)", "a*r/((a + b)*(f + r))"),
        ("time_to(failed)", "oo"),
        ("time_to(failed, busy)", "(a + r)/(a*(f + r))"),
        ("sojourn(failed)", "oo"),
        ("reward_until(work, failed)", "oo"),
        ("reward_until(work, failed, busy)", "2*r/(f + r)"),
        ("reward_until(wait, failed)", "1/(f + r)"),
    ],
)
def test_several_endings(measure, written):
    chain = CTMC(ENDINGS, rewards={"work": {"idle -> busy": 2}, "wait": {"start": 1}})
    assert str(chain.measure(measure)) == written


def test_gamblers_ruin():
    moves = {(k, k + 1): "p" for k in (1, 2)} | {(k, k - 1): "rest" for k in (1, 2)}
    game = DTMC(moves, initial=1, rewards={"wins": {(1, 2): 1, (2, 3): 1}})
    assert str(game.reach(3)) == "p**2/(1 - p + p**2)"
    assert (game.time_to(0, 3).value(p=0.5), game.reward_until("wins", 0, 3).value(p=0.5)) == (2, 1)


def test_a_unit_that_is_never_repaired():
    unit = CTMC({"up -> down": 1}, up=["up"])
    assert (unit.failure_frequency().value(), unit.mean_downtime().value()) == (0, math.inf)
    with pytest.raises(MeasureError, match="never up"):
        unit.mean_uptime().value()


def test_classification():
    found = CTMC(ENDINGS).classification()
    assert [each.states for each in found.classes] == [("start",), ("failed",), ("idle", "busy"), ("spare",)]
    assert (found.transient, found.recurrent) == (("start", "spare"), ("failed", "idle", "busy"))
    assert (found.absorbing, found.unreachable, found.period) == (("failed",), ("spare",), 1)
    assert CTMC(ENDINGS).with_values(b=0).classification().absorbing == ("failed", "busy")


def test_a_periodic_chain_has_an_average_and_no_limit():
    flip = DTMC({"a -> b": 1, "b -> a": "p", "b -> b": "rest"})
    assert (flip.classification().period, flip.with_values(p=1).classification().period) == (1, 2)
    assert flip.steady("a").notes(p=0.5) == []
    assert "period 2" in flip.steady("a").notes(p=1)[0]
    assert flip.steady("a").value(p=1) == 0.5
