"""The one CSV writer. Its tables are safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path

from reviewer.support.disk.guard import OutputKind
from reviewer.support.text import inert_cell


def csv_bytes(
    columns: Sequence[str], rows: Iterable[Iterable[object]], decimals: int | None = 4
) -> bytes:
    """A table in which no text can run as a formula.

    None, NaN and infinity are blank cells. A float is rounded to `decimals`, or with None to nine
    significant digits. A Decimal is written as it is.
    """
    table = io.StringIO()
    writer = csv.writer(table)
    for row in (columns, *rows):
        writer.writerow(_cell(value, decimals) for value in row)
    text = table.getvalue()
    # Excel reads UTF-8 only behind a byte-order mark, which other readers trip over.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def table_kind(name: str, *headings: Sequence[str]) -> OutputKind:
    """The kind of CSV file whose columns are exactly one of `headings`: ours, or a release's."""

    def recognises(path: Path) -> bool:
        with path.open(encoding="utf-8-sig", newline="") as file:
            columns = next(csv.reader([file.readline(1 << 16)]))
        return any(columns == list(map(inert_cell, heading)) for heading in headings)

    return OutputKind(name, recognises)


def _cell(value: object, decimals: int | None) -> object:
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return f"{value:.9g}" if decimals is None else f"{round(value, decimals):.12g}"
    if isinstance(value, Decimal):
        return f"{value:f}"
    return inert_cell(value) if isinstance(value, str) else value
