"""Results for programs. Numbers are decimal strings, so that no digit is lost."""

import json
from typing import Any

from analytic.symbolic.printing import sympy_text
from valm.reports.answers import Answer, Solution


def as_json(solution: Solution) -> str:
    """One object, with a result for each measure."""
    return json.dumps({"results": list(map(_result, solution.answers))}, indent=2) + "\n"


def _result(answer: Answer) -> dict[str, Any]:
    result: dict[str, Any] = {
        "measure": answer.measure,
        "form": answer.form,
        "formula": answer.formula and sympy_text(answer.formula),
        "value": answer.value,
    }
    if answer.integral:
        result["integral"] = sympy_text(answer.integral)
    if answer.notes:
        result["notes"] = list(answer.notes)
    return result
