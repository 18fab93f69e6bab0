"""Files that are written whole or not at all."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from analytic.errors import FileError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-inf")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A draft that takes the file's place once it is complete."""
    target = path.resolve()
    is_device = path.exists() and not path.is_file()
    draft = path if is_device else target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        try:
            with draft.open("wb") as file:
                yield file
            if not is_device:
                draft.replace(target)
        finally:
            if not is_device:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"the file cannot be written: {error.strerror or error}", location=str(path)) from None


def write_text(path: Path, text: str) -> None:
    """Write a file in UTF-8."""
    with writing(path) as file:
        file.write(text.encode("utf-8"))


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    written = io.StringIO()
    csv.writer(written, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return written.getvalue()


def _as_text(cell: object) -> str:
    text = "" if cell is None else str(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) else text
