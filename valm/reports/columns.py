"""Rows of text in aligned columns."""

import textwrap
from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> list[str]:
    """The lines of a table. Numbers go to the right, and the `left` columns to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            x.ljust(n) if k in left else x.rjust(n) for k, (x, n) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def paragraph(words: str, width: int = 80, first: str = "", others: str = "  ") -> list[str]:
    """The lines of some words. A no-break space keeps "name = value" on one line."""
    lines = textwrap.wrap(
        words.replace(" = ", "\xa0=\xa0"), width, initial_indent=first, subsequent_indent=others, break_on_hyphens=False
    )
    return [line.replace("\xa0", " ") for line in lines]
