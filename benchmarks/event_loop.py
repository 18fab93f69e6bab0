"""A plain simulator of the radio station, as a user would write it. It shares nothing with valm."""

import math


def station(generator, slip=""):
    """For each state, its ways out as (target, clock, sojourn). A slip may be "rate" or "shape"."""

    def exponential(mean):
        rate = mean if slip == "rate" else 1 / mean
        return lambda: generator.expovariate(rate)

    def weibull(scale, shape):
        return lambda: generator.weibullvariate(scale, shape)

    def rayleigh(scale):
        return weibull(scale * math.sqrt(2), 2)

    jamming = weibull(2, 2.8) if slip == "shape" else weibull(2.8, 2)
    return {
        "ready": [("searching", rayleigh(5), exponential(4)), ("failed", rayleigh(6), exponential(3.9))],
        "searching": [("jamming", jamming, rayleigh(1.5)), ("failed", exponential(2.5), rayleigh(12.5))],
        "jamming": [("failed", exponential(2.5), exponential(2.5))],
        "failed": [("ready", exponential(1.4), exponential(1.4))],
    }


def fractions(ways, transitions, log=None):
    """The fraction of time in each state. The moments and states entered are appended to the log."""
    spent, state, now = dict.fromkeys(ways, 0.0), "ready", 0.0
    for _ in range(transitions):
        if log is not None:
            log.append((now, state))
        earliest = math.inf
        for way in ways[state]:
            if (fired := way[1]()) < earliest:
                earliest, winner = fired, way
        stay = winner[2]()
        spent[state] += stay
        state, now = winner[0], now + stay
    return {state: time / now for state, time in spent.items()}
