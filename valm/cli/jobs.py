"""The workers that --jobs and --scheduler ask for."""

import argparse
import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from analytic.errors import ModelError
from valm.cli.options import positive

_MOST_JOBS = 61
_SECONDS_TO_CONNECT = 10


def add_jobs(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    add = parser.add_mutually_exclusive_group().add_argument
    add("--jobs", type=positive, default=1, metavar="N", help="use so many local processes")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")


@contextmanager
def workers(options: argparse.Namespace) -> Iterator[Executor | None]:
    """An executor, or None for work in this process."""
    if options.scheduler:
        with _cluster(options.scheduler) as executor:
            yield executor
    elif options.jobs > 1:
        with _processes(min(options.jobs, _MOST_JOBS)) as executor:
            yield executor
    else:
        yield None


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """Ctrl-C is left to this process, which then ends the others in the middle of their work."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(
        count, multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        try:
            yield pool
        except BaseException:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
            raise


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise ModelError('--scheduler needs Dask. In a clone of valm, run: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
