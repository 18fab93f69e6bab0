"""Timing shared by the benchmarks. Every run starts from nothing, with sympy's cache cleared."""

import multiprocessing
import statistics
import time

from sympy.core.cache import clear_cache


def median_seconds(work, runs=7):
    """The median time of `work()` after one run to load the imports, and its last result."""
    times = []
    for _ in range(runs + 1):
        clear_cache()
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:]), result


def capped_seconds(work, *arguments, cap=20):
    """The time of one run in another process and its result, or None and the reason that there is none."""
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(_once, (work, arguments)).get(cap)
        except multiprocessing.TimeoutError:
            return None, f"over {cap} s"
        except Exception as error:
            return None, f"fails ({type(error).__name__})"


def _once(work, arguments):
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def report(work, ours, peer_name, peer):
    """One line of results. `peer` is seconds, or the reason that there are none."""
    theirs = peer if isinstance(peer, str) else f"{peer * 1000:.1f} ms"
    print(f"{work:52} valm {ours * 1000:7.2f} ms   {peer_name} {theirs}")
