"""The output of somebody's simulator: a sequence of states, a timed trace, or a table of estimates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from analytic.crosscheck import Reported
from analytic.errors import ValmError, unknown
from analytic.model import Model
from valm.files.tables import Dialect, Row, Table, is_workbook, parse_table, read_table
from valm.files.text import read_text

_MOST_BYTES = 500_000_000
_MOST_TITLE_LINES = 10
_HEADINGS = {
    "time": r"t|times?|timestamp|clock|время|момент|zeit|temps",
    "step": r"steps?|k|шаг|такт",
    "duration": r"durations?|sojourns?|dt|holding|dwell|длительность",
    "state": r"states?|status|measures?|metric|name|quantity|состояние|показатель|zustand|état",
    "run": r"runs?|replication|replica|rep|trajectory|path|seed|прогон|опыт|реализация",
    "count": r"n|count|replications|reps|samples|size|число",
    "error": r"se|sem|stderr|err|error|(std|standard) ?err(or)?|ошибка|погрешность",
    "deviation": r"sd|std|stdev|(std|standard) ?dev(iation)?|ско",
    "low": r"(ci ?\d* ?)?(low|lower|lo)|lcl",
    "high": r"(ci ?\d* ?)?(high|upper|hi)|ucl",
    "half": r"(\d+ ?%? ?)?(half ?width|hw|ci ?\d*|margin|±)|полуширина",
    "confidence": r"confidence",
    "estimate": r"estimates?|est|value|mean|average|probability|p|fraction|simulated|оценка|значение|вероятность|доля",
}
_ORDER = ("error", "low", "high", *_HEADINGS)


@dataclass(frozen=True)
class PathData:
    """States with the lines that they stand on, their `times` if there are any, and the run of each."""

    states: list[str]
    lines: list[int]
    times: list[float] | None = None
    runs: Sequence[object] | None = None


@dataclass(frozen=True)
class EstimateData:
    """Estimates with the lines that they stand on."""

    estimates: list[Reported]
    lines: list[int]


def read_data(path: Path, model: Model, dialect: Dialect, confidence: float = 0.95) -> PathData | EstimateData:
    """The data in a file, told apart by their header or else by their shape."""
    names = {str(state) for state in model.states}
    text = None if is_workbook(path) else read_text(path, dialect.encoding, _MOST_BYTES)
    if text is not None and (sequence := _sequence(text, names)):
        return sequence
    table = read_table(path, dialect) if text is None else parse_table(text, path, dialect)
    for index, row in enumerate(table.rows[:_MOST_TITLE_LINES]):
        if columns := _columns(table, index, names):
            body = [each for each in table.rows[index + 1 :] if each.cells != row.cells]
            return _by_columns(replace(table, rows=body), columns, model, confidence)
        if sum(_is_measure(cell, model) and not table.number(row, cell) for cell in row.cells) > 1 and _is_numeric(
            table, index + 1
        ):
            return _by_header_of_measures(table, index, model)
    return _by_shape(table, model, names, confidence)


def _sequence(text: str, names: set[str]) -> PathData | None:
    """Names apart by separators or run together, below a title or none. An empty line ends a run."""
    letters, run = all(len(name) == 1 for name in names), 0
    found = PathData([], [], runs=(runs := list[int]()))
    for number, line in enumerate(text.split("\n"), 1):
        states = _tokens(line, names, letters) if not line.startswith("#") else []
        if not names.issuperset(states):
            is_header = any(_role(cell) in ("time", "step", "estimate", "run") for cell in states) and len(states) < 9
            if (
                found.states
                or number > _MOST_TITLE_LINES
                or is_header
                or 2 * sum(x in names for x in states) > len(states)
            ):
                return None
            continue
        run += not line.strip()
        found.states.extend(states)
        found.lines.extend([number] * len(states))
        runs.extend([run] * len(states))
    return (found if 2 * len(set(runs)) <= len(runs) else replace(found, runs=None)) if found.states else None


def _tokens(line: str, names: set[str], letters: bool) -> list[str]:
    cells = [
        cell.strip().strip("\"'[]() ") if cell.strip() not in names else cell.strip()
        for cell in re.split(r"[,;\t]|->|→", line)
    ]
    words = [word for cell in cells for word in ([cell] if cell in names else cell.replace('"', " ").split())]
    return list("".join(words)) if letters and names.issuperset("".join(words)) else words


def _role(heading: str) -> str | None:
    words = " ".join(re.sub(r"[_.\-]", " ", heading.casefold()).split())
    return next((role for role in _ORDER if re.match(rf"({_HEADINGS[role]})($|[ ,(\[%/])", words)), None)


def _columns(table: Table, index: int, names: set[str]) -> dict[str, tuple[int, str]] | None:
    """The column and the heading of each role. Columns with other headings have their numbers as roles."""
    header, *following = table.rows[index : index + 2]
    if not following:
        return None
    # R leaves out the heading of the rows' names.
    cells = [""] * (len(following[0].cells) == len(header.cells) + 1) + header.cells
    roles = [None if cell in names else _role(cell) for cell in cells]
    if "state" not in roles and not cells[0] and "estimate" in roles:
        roles[0] = "state"
    if "state" not in roles or (len(cells) == 1 and len(following[0].cells) > 1):
        return None
    is_own = [role is not None and roles.count(role) == 1 for role in roles]
    for role in (x for x in ("state", "time", "error", "half") if roles.count(x) > 1):
        alike = ", ".join(cell for cell, own in zip(cells, roles, strict=True) if own == role)
        raise table.error(header, f"several columns may hold the {role}: {alike}. Rename or remove all but one")
    return {
        str(role if own else k): (k, cell) for k, (role, cell, own) in enumerate(zip(roles, cells, is_own, strict=True))
    }


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _number(table: Table, row: Row, column: int) -> str:
    if (found := table.number(row, cell := _cell(row, column))) is None:
        raise table.error(row, f'expected a number in column {column + 1}, but found "{cell}"')
    return found


def _by_columns(
    table: Table, headed: Mapping[str, tuple[int, str]], model: Model, confidence: float
) -> PathData | EstimateData:
    columns = {role: column for role, (column, _) in headed.items()}
    others = [column for role, (column, heading) in headed.items() if role.isdecimal() and heading]
    timed = columns.keys() & {"time", "step", "duration"}
    if "estimate" in columns or (others and not timed and "run" not in columns):
        stated = (re.search(r"\d\d(\.\d+)?", headed[role][1]) for role in ("half", "low") if role in headed)
        return _estimates(table, columns, others, next((float(x[0]) / 100 for x in stated if x), confidence))
    states, lines = [_cell(row, columns["state"]) for row in table.rows], [row.line for row in table.rows]
    runs = [_cell(row, columns["run"]) for row in table.rows] if "run" in columns else None
    clock = next((x for x in ("time", "duration", *["step"] * getattr(model, "discrete", False)) if x in columns), None)
    times = [float(_number(table, row, columns[clock])) for row in table.rows] if clock else None
    if clock == "duration" and times:
        return _from_durations(PathData(states, lines, times, runs or [0] * len(states)))
    # A run may end in a row with a time and no state.
    names = set(map(str, model.states))
    for entry in (k for k, state in enumerate(states) if k and state not in names and state.casefold() in ("", "end")):
        states[entry] = states[entry - 1]
    return PathData(states, lines, times, runs)


def _from_durations(given: PathData) -> PathData:
    found = PathData([], [], (times := list[float]()), (runs := list[object]()))
    entries: dict[object, list[int]] = {}
    for entry, run in enumerate(given.runs or ()):
        entries.setdefault(run, []).append(entry)
    for run, own in entries.items():
        found.states.extend(given.states[entry] for entry in (*own, own[-1]))
        found.lines.extend(given.lines[entry] for entry in (*own, own[-1]))
        times += (float(f"{x:.13g}") for x in accumulate(((given.times or [])[entry] for entry in own), initial=0))
        runs += [run] * (len(own) + 1)
    return found


def _estimates(table: Table, columns: Mapping[str, int], others: list[int], confidence: float) -> EstimateData:
    """Rows of one measure that give no errors are its replications."""
    groups: dict[object, list[tuple[Row, Reported]]] = {}
    for row in table.rows:
        found = _estimate(table, row, columns, others, confidence)
        bare = found == Reported(found.measure, found.estimate, confidence=found.confidence, time=found.time)
        groups.setdefault((found.measure, found.time) if bare else row.line, []).append((row, found))
    estimates = [
        replace(own[0][1], replications=[float(x.estimate or 0) for _, x in own]) if own[1:] else own[0][1]
        for own in groups.values()
    ]
    return EstimateData(estimates, [own[0][0].line for own in groups.values()])


def _estimate(table: Table, row: Row, columns: Mapping[str, int], others: list[int], confidence: float) -> Reported:
    def value(role: str) -> float | None:
        return float(_number(table, row, columns[role])) if role in columns and _cell(row, columns[role]) else None

    clock = next((columns[role] for role in ("time", "step") if value(role) is not None), None)
    found = Reported(_cell(row, columns["state"]), time=None if clock is None else _number(table, row, clock))
    if "estimate" not in columns and len(others) > 1:
        return replace(found, replications=[float(_number(table, row, x)) for x in others if _cell(row, x)])
    count, deviation, low, high = map(value, ("count", "deviation", "low", "high"))
    if deviation is not None and not count and value("error") is None:
        raise table.error(row, "a standard deviation needs a column n. If it is the standard error, call it se")
    stated = value("confidence") or confidence
    return replace(
        found,
        estimate=_number(table, row, columns["estimate"] if "estimate" in columns else others[0]),
        error=deviation / abs(count) ** 0.5 if deviation is not None and count else value("error"),
        half_width=(high - low) / 2 if low is not None and high is not None else value("half"),
        confidence=stated / 100 if stated > 1 else stated,
        count=None if count is None else int(min(count, 1e18)),
    )


def _is_measure(text: str, model: Model) -> bool:
    try:
        return text in map(str, model.states) or bool(
            text not in model.parameters.names and text != "t" and model.measure(text)
        )
    except ValmError:
        return False


def _is_numeric(table: Table, start: int) -> bool:
    return any(all(table.number(row, cell) for cell in row.cells[1:]) for row in table.rows[start : start + 1])


def _by_header_of_measures(table: Table, index: int, model: Model) -> EstimateData:
    """A column for each measure, and a row for each replication or time."""
    header, body = table.rows[index], table.rows[index + 1 :]
    cells = [""] * (len(body[0].cells) == len(header.cells) + 1) + header.cells
    measures = {k: cell for k, cell in enumerate(cells) if _is_measure(cell, model)}
    clock = next((k for k, cell in enumerate(cells) if k not in measures and _role(cell) == "time"), None)
    rows = [
        Row(row.line, [measure, _cell(row, k), "" if clock is None else _cell(row, clock)])
        for row in body
        for k, measure in measures.items()
    ]
    return _estimates(replace(table, rows=rows), {"state": 0, "estimate": 1, "time": 2}, [], 0.95)


def _by_shape(table: Table, model: Model, names: set[str], confidence: float) -> PathData | EstimateData:
    """With no header: times and states, states and estimates, or a sequence in the cells of a sheet."""
    last = table.rows[-1]
    body = replace(table, rows=[row for row in table.rows if len(list(filter(None, row.cells))) > 1] or table.rows)
    if all(cell in names for row in table.rows[1:] or table.rows for cell in row.cells if cell):
        pairs = [
            (cell, row.line)
            for row in table.rows
            if names.issuperset(filter(None, row.cells))
            for cell in row.cells
            if cell
        ]
        return PathData([cell for cell, _ in pairs], [line for _, line in pairs])
    if len(last.cells) == 2 and last.cells[1] in names and table.number(last, last.cells[0]):
        return _by_columns(body, {"time": (0, ""), "state": (1, "")}, model, confidence)
    if len(last.cells) == 2 and _is_measure(last.cells[0], model) and table.number(last, last.cells[1]):
        if len({row.cells[0] for row in body.rows}) == len(body.rows):
            return _estimates(body, {"state": 0, "estimate": 1}, [], confidence)
    elif not any(table.number(last, cell) for cell in last.cells if cell not in names):
        letters = all(len(name) == 1 for name in names)
        for row in table.rows:
            words = [word for cell in row.cells for word in _tokens(cell, names, letters)]
            for word in (x for x in ("".join(words) if letters else words) if x not in names):
                error = unknown("state", word, model.states, "in the data")
                error.location = f"{table.name}:{row.line}"
                raise error
    remedy = "Give it a header: time and state for a trace, or state and estimate, with se or half_width"
    raise table.error(
        table.rows[0], f"this is no sequence of the model's states, and its columns are unclear. {remedy}"
    )
