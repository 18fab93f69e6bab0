"""The entry point: picks a command, and turns errors into messages and exit statuses."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence

from analytic.errors import ValmError, unknown
from valm.cli import find, report, simulate, solve, sweep, verify
from valm.cli.options import settle_format

_COMMANDS = {"solve": solve, "sweep": sweep, "find": find, "report": report, "simulate": simulate, "verify": verify}
_BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status."""
    # A large model is millions of small objects that all stay alive, and collecting among them took half the time.
    gc.set_threshold(100_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except ValmError as error:
        print(error if error.location else f"valm: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on its way out, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    return status


def _run(arguments: list[str]) -> int:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="valm",
        description="Closed-form formulas from reliability models.",
        epilog="example:\n  valm solve two_of_three.yaml mttf",
        formatter_class=layout,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    listed = parser.add_subparsers(title="commands", metavar="COMMAND")
    parsers = {
        name: listed.add_parser(
            name, help=command.SUMMARY, description=command.SUMMARY.capitalize() + ".", formatter_class=layout
        )
        for name, command in _COMMANDS.items()
    }
    if arguments and not arguments[0].startswith("-"):
        name, *rest = arguments
        if name not in _COMMANDS:
            raise unknown("command", name, _COMMANDS)
        _COMMANDS[name].configure(parsers[name])
        # Only a command's own parser lets measures and options come in any order.
        options = parsers[name].parse_intermixed_args(rest)
        settle_format(options)
        status: int = _COMMANDS[name].run(options)
        return status
    if parser.parse_args(arguments).version:
        from importlib.metadata import version

        print(f"valm {version('valm')}")
        return 0
    parser.print_help(sys.stderr)
    return _BAD_INPUT
