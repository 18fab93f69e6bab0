"""`valm solve`: formulas and values."""

import argparse
import shutil
import sys
from pathlib import Path

from analytic.errors import listing
from analytic.processes.process import Process
from valm.cli.options import add_model_options, formula_of, opened
from valm.files.text import write_text
from valm.reports.answers import Solution, answer
from valm.reports.as_json import as_json
from valm.reports.as_latex import as_latex
from valm.reports.as_text import as_text

SUMMARY = "find the formula and the value of each measure"
_EXAMPLES = """examples:
  valm solve two_of_three.yaml
  valm solve two_of_three.yaml mttf "steady(failed)" --set lam=1e-6
  valm solve two_of_three.yaml "8760*unavailability" --format latex"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.epilog = _EXAMPLES
    parser.add_argument("model", metavar="MODEL", help="a model file")
    parser.add_argument(
        "measures", nargs="*", default=[], metavar="MEASURE", help="what to find (default: the usual measures)"
    )
    add_model_options(parser)
    parser.add_argument("--format", choices=["text", "json", "latex"], default="text", help="default: text")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write to a file")


def run(options: argparse.Namespace) -> int:
    """Solve and write. The status is 1 if a value could not be computed."""
    with opened(options) as model:
        formulas = [(text, formula_of(model, text, options)) for text in options.measures or model.usual_measures()]
        answers = [answer(text, formula, options.digits) for text, formula in formulas]
        classes = model.classification() if isinstance(model, Process) and not options.measures else None
        solution = Solution(model, answers, classes)
    on_screen = options.format == "text" and not options.output and sys.stdout.isatty()
    written = _written(solution, options)
    if options.output:
        write_text(options.output, written)
    else:
        sys.stdout.write(written)
    if not on_screen:
        _repeat_notes(solution)
    return int(any(each.failed for each in solution.answers))


def _written(solution: Solution, options: argparse.Namespace) -> str:
    if options.format == "text":
        width = 80 if options.output else min(max(shutil.get_terminal_size().columns, 50), 120)
        return as_text(solution, width, whole=bool(options.output))
    return as_json(solution) if options.format == "json" else as_latex(solution)


def _repeat_notes(solution: Solution) -> None:
    """Where the results go to a file or a program, their notes still reach the user."""
    measures: dict[str, list[str]] = {}
    for each in solution.answers:
        for note in each.notes:
            measures.setdefault(note, []).append(each.measure)
    for note, names in measures.items():
        print(f"note on {listing(names, 3)}: {note}", file=sys.stderr)
