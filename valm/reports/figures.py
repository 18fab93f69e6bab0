"""Figures, and their files. They are drawn without pyplot, so no window or global state is involved."""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from analytic.crosscheck import GrowingRuns
from analytic.errors import unknown

FORMATS = ("png", "svg", "pdf")
_MOST_CURVES = 10


def new_axes(rows: int = 1) -> Any:
    """The axes of a new figure, one above the other."""
    figure = Figure(figsize=(7, 1.6 + 2.6 * rows), layout="constrained")
    axes = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    for each in axes:
        each.grid(alpha=0.3)
    return axes


def rendered(axes: Any, suffix: str) -> bytes:
    """The figure as a file of the format that a suffix names."""
    if (kind := suffix.lower().lstrip(".")) not in FORMATS:
        raise unknown("picture format", kind, FORMATS)
    content = io.BytesIO()
    axes.figure.savefig(content, format=kind, dpi=130)
    return content.getvalue()


def convergence(runs: GrowingRuns, limits: Sequence[float]) -> Any:
    """The running mean of each state's fraction of time, with its analytic value dashed."""
    [axes] = new_axes()
    lines, states = [], sorted(sorted(range(len(limits)), key=lambda state: -limits[state])[:_MOST_CURVES])
    for state in states:
        lines += axes.plot(runs.lengths, runs.running_means[:, state])
        axes.plot(runs.lengths, runs.fractions[:, state], ".", color=lines[-1].get_color(), alpha=0.3)
        axes.axhline(limits[state], color=lines[-1].get_color(), linestyle="--", linewidth=0.8)
    axes.set(xlabel="transitions in the run", ylabel="fraction of time")
    axes.set_title("Runs (dots), their running mean (solid) and the formula (dashed)", fontsize="medium")
    names = [str(runs.states[state]).replace("$", r"\$") for state in states]
    axes.legend(lines, names, loc="center left", bbox_to_anchor=(1, 0.5))
    return axes
