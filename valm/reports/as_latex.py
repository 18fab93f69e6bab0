"""Results as a LaTeX fragment to paste into a document that loads amsmath."""

from analytic.symbolic.abbreviation import Abbreviator
from analytic.symbolic.expression import Expression, Sum
from analytic.symbolic.latex import LatexPrinter, escaped
from analytic.symbolic.printing import length, spelled_out
from valm.reports.answers import Answer, Solution

_WIDTH = 70
"""The length, as plain text, of what fits on a typeset line."""


def as_latex(solution: Solution) -> str:
    """One `align*` for each measure."""
    formulas = [each for answer in solution.answers for each in answer.expressions]
    abbreviator, printer = Abbreviator(formulas, _WIDTH, solution.names()), LatexPrinter(solution.names())
    lines = [*map(_comment, solution.heading()), r"\begingroup\allowdisplaybreaks"]
    for answer in solution.answers:
        lines += [*map(_comment, answer.notes), r"\begin{align*}"]
        lines += [" \\\\\n".join(_rows(answer, abbreviator, printer)), r"\end{align*}"]
    return "\n".join([*lines, r"\endgroup", ""])


def _rows(answer: Answer, abbreviator: Abbreviator, printer: LatexPrinter) -> list[str]:
    sides, definitions = [], []
    for expression in answer.expressions:
        short, new = abbreviator.shorten(expression)
        sides.append(_broken(short, printer))
        definitions += [f"{printer(name)} &= {_broken(part, printer)}" for name, part in new]
    if answer.value:
        sides.append(printer.decimal(answer.value)[0].replace("inf", r"\infty"))
    first, *others = list(dict.fromkeys(sides)) or ["?"]
    return [rf"\text{{{escaped(answer.measure)}}} &= {first}", *(f"&= {side}" for side in others), *definitions]


def _broken(expression: Expression, printer: LatexPrinter) -> str:
    """A long sum, over several rows."""
    expression = spelled_out(expression)
    if not isinstance(expression, Sum):
        return printer(expression)
    written, used = "", 0
    for term, typeset in printer.terms(expression):
        if used and used + length(term) > _WIDTH:
            written, used = written + " \\\\\n&\\quad", 0
        written, used = f"{written} {typeset}", used + length(term) + 3
    return written.strip()


def _comment(words: str) -> str:
    return "% " + " ".join(words.split())
