"""CSV tables that are safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from reviewer.support.files import write_atomically
from reviewer.support.text import inert_cell


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """None is a blank cell. No text can run as a formula."""
    table = io.StringIO()
    csv.writer(table).writerows([columns, *(map(_cell, row) for row in rows)])
    text = table.getvalue()
    # Excel reads UTF-8 only behind a byte-order mark, which other readers trip over.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{round(value, 4):.12g}"
    return inert_cell(value) if isinstance(value, str) else value
