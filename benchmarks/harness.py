"""Runs each contestant in a process of its own, under a time cap, and checks that the answers agree."""

import multiprocessing
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

CAP = 20
_ENOUGH_SECONDS, _MOST_RUNS = 1.5, 201


@dataclass(frozen=True)
class Entry:
    """Only `work` is timed. It takes what `prepare` gives, anew for each run. `answer` makes floats of its result."""

    name: str
    work: Callable
    answer: Callable = lambda result: result
    prepare: Callable = lambda: None
    cap: int = CAP


@dataclass(frozen=True)
class Contest:
    """The `peers` of a row are routes of one tool, of which the best counts. `expected` is an independent answer."""

    name: str
    ours: Entry
    peers: list[Entry] = field(default_factory=list)
    tolerance: float = 1e-9
    expected: Callable | None = None


@dataclass(frozen=True)
class Outcome:
    """With a `fault`, the seconds are a lower bound, or None."""

    seconds: float | None
    megabytes: float | None = None
    answer: list | None = None
    fault: str = ""
    remark: str = ""


def measured(entry):
    """The median of the runs. The first, which loads imports, counts only if it is long."""
    receiver, sender = multiprocessing.Pipe(False)
    process = multiprocessing.get_context("fork").Process(target=_runs, args=(entry, sender))
    process.start()
    sender.close()
    try:
        while (message := receiver.recv()) == "started":
            if not receiver.poll(entry.cap):
                return Outcome(entry.cap, fault=f"over {entry.cap} s")
            if (message := receiver.recv()) != "ended":
                break
        return message
    except EOFError:
        return Outcome(None, fault="crashes")
    finally:
        process.kill()
        process.join()


def _runs(entry, sender):
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    times, began = [], time.perf_counter()
    try:
        while (
            not times
            or (len(times) < 4 and times[-1] < 4)
            or (time.perf_counter() - began < _ENOUGH_SECONDS and len(times) < _MOST_RUNS)
        ):
            given = result = None
            given = entry.prepare()
            if "sympy" in sys.modules:
                sys.modules["sympy"].core.cache.clear_cache()
            sender.send("started")
            started = time.perf_counter()
            result = entry.work(given)
            times.append(time.perf_counter() - started)
            sender.send("ended")
        peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        answer = entry.answer(result)
        sender.send(Outcome(statistics.median(times[1:] or times), megabytes, answer and list(map(complex, answer))))
    except Exception as error:
        sender.send(Outcome(None, fault=f"fails ({type(error).__name__})"))


def agree(first, second, tolerance):
    return all(abs(x - y) <= tolerance * abs(y) for x, y in zip(first, second, strict=True))


def shown(outcome):
    if outcome.fault:
        return outcome.fault
    time = f"{outcome.seconds:.3g} s" if outcome.seconds >= 1 else f"{1000 * outcome.seconds:.3g} ms"
    return f"{time}, {outcome.megabytes:.0f} MB{outcome.remark}"


def row(contest):
    """A line of the table, and the ratio of the peer's time to ours."""
    ours, peers = measured(contest.ours), {entry.name: measured(entry) for entry in contest.peers}
    if ours.fault:
        raise SystemExit(f"{contest.name}: valm {ours.fault}")
    if contest.expected:
        expected = measured(Entry("", lambda _: None, lambda _: contest.expected())).answer
        if not agree(ours.answer, expected, contest.tolerance):
            raise SystemExit(f"{contest.name}: valm gives {ours.answer}, and not {expected}")
    for name, outcome in peers.items():
        if outcome.answer and not agree(outcome.answer, ours.answer, contest.tolerance):
            if not contest.expected:
                raise SystemExit(f"{contest.name}: valm gives {ours.answer}, and {name} {outcome.answer}")
            miss = max(abs(x / y - 1) for x, y in zip(outcome.answer, ours.answer, strict=True))
            peers[name] = replace(outcome, remark=f", off by {miss:.0e}")
    if not peers:
        return f"| {contest.name} | {shown(ours)} | | |", None
    name, best = min(
        peers.items(), key=lambda pair: (pair[1].fault + pair[1].remark != "", pair[1].seconds or float("inf"))
    )
    ratio = best.seconds and best.seconds / ours.seconds
    written = f"{'over ' * bool(best.fault)}{float(f'{ratio:.2g}'):g}×" if ratio else ""
    return f"| {contest.name} | {shown(ours)} | {name}: {shown(best)} | {written} |", ratio
