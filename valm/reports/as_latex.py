"""Results as a LaTeX fragment to paste into a document that loads amsmath."""

import math
from collections.abc import Iterable

from analytic.symbolic.abbreviation import Abbreviator
from analytic.symbolic.latex import LatexPrinter, escaped
from valm.reports.answers import Solution
from valm.reports.equations import WIDTH, Line, answer_lines, joined


def as_latex(solution: Solution) -> str:
    """One `align*` for each measure."""
    formulas = [each for answer in solution.answers for each in answer.expressions]
    abbreviator, printer = Abbreviator(formulas, WIDTH, solution.names()), LatexPrinter(solution.names())
    lines = [*map(_comment, solution.heading()), r"\begingroup\allowdisplaybreaks"]
    for answer in solution.answers:
        rows = aligned_rows(answer_lines(answer.measure, answer, answer.expressions, abbreviator, math.inf), printer)
        lines += [*map(_comment, answer.notes), r"\begin{align*}", rows, r"\end{align*}"]
    return "\n".join([*lines, r"\endgroup", ""])


def aligned_rows(lines: Iterable[Line], printer: LatexPrinter) -> str:
    """The inside of an `align*` or an `aligned`."""

    def row(line: Line) -> str:
        left = (
            rf"\text{{{escaped(line.left)}}} "
            if isinstance(line.left, str)
            else f"{printer(line.left)} "
            if line.left
            else ""
        )
        return left + (r"&\quad " if line.continues else "&= ") + joined(line, printer)

    return " \\\\\n".join(map(row, lines))


def _comment(words: str) -> str:
    return "% " + " ".join(words.split())
