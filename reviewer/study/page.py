"""A study on disk: one self-contained page, with each figure as SVG and each table as CSV."""

import base64
import csv
import io
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import jinja2

from reviewer.study.content import Cell, Figure, Section, Table
from reviewer.support.files import write_atomically
from reviewer.support.places import resource
from reviewer.support.text import inert_cell, printable
from reviewer.support.version import __version__

_MOST_ROWS = 400  # of one table on the page; its CSV has them all
_OWN_LINK = re.compile(r'<a class="file" href="((?:figures|tables)/[a-z-]+\.(?:svg|csv))"')


def write_page(
    subject: str, sections: Sequence[Section], warnings: Sequence[str], folder: Path
) -> Path:
    """Write the study, remove what only an earlier one there had, and return the page's path."""
    page = folder / "index.html"
    earlier = set()
    with suppress(OSError, UnicodeError):
        earlier = set(_OWN_LINK.findall(page.read_text("utf-8")))
    for section in sections:
        for block in section.blocks:
            if not isinstance(block, str):
                content = block.svg if isinstance(block, Figure) else _csv(block)
                write_atomically(folder / _file_of(block), content)
                earlier.discard(_file_of(block))
    write_atomically(page, _html(subject, sections, warnings))
    for name in earlier:
        (folder / name).unlink(missing_ok=True)
    return page


def _file_of(block: Figure | Table) -> str:
    return f"figures/{block.name}.svg" if isinstance(block, Figure) else f"tables/{block.name}.csv"


def _html(subject: str, sections: Sequence[Section], warnings: Sequence[str]) -> str:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,  # not markup
    )
    environment.filters |= {
        "cell": _shown,
        "file": _file_of,
        "base64": lambda text: base64.b64encode(text.encode()).decode(),
    }
    environment.tests["figure"] = lambda block: isinstance(block, Figure)
    template = environment.from_string(resource("study.html").read_text("utf-8"))
    facts = {"version": __version__, "most_rows": _MOST_ROWS}
    return template.render(facts, subject=subject, sections=sections, warnings=warnings)


def _shown(cell: Cell, style: str) -> str:
    if _is_undefined(cell):
        return "–"
    return cell if isinstance(cell, str) else format(cell, style or ",")


def _is_undefined(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, float) and not math.isfinite(cell))


def _csv(table: Table) -> str:
    """With a byte-order mark, without which Excel garbles units and names."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(inert_cell(column.title) for column in table.columns)
    writer.writerows(map(_stored, row) for row in table.rows)
    return "\ufeff" + text.getvalue()


def _stored(cell: Cell) -> Cell:
    if _is_undefined(cell):
        return None
    if isinstance(cell, float):
        return float(f"{cell:.9g}")
    return inert_cell(cell) if isinstance(cell, str) else cell
