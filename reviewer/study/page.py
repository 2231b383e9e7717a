"""A study on disk: one self-contained page, with each figure as SVG and each table as CSV."""

import base64
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import jinja2

from reviewer.study.content import Cell, Figure, Section, Table
from reviewer.support.disk.guard import OutputKind, check_output, marked_kind, write_output
from reviewer.support.places import resource
from reviewer.support.table import csv_bytes
from reviewer.support.text import printable
from reviewer.support.version import __version__

_MOST_ROWS = 400  # of one table on the page; its CSV has them all
_OWN_LINK = re.compile(r'<a class="file" href="((?:figures|tables)/[a-z-]+\.(?:svg|csv))"')
_PAGE_NAME = "index.html"
_PAGE = marked_kind("study", b"<p>Seizure Reviewer ", b"Research software, not a medical device")


def check_page(folder: Path, overwrite: bool = False) -> None:
    """Fail before any long work if a study may not be written to `folder`."""
    check_output(folder / _PAGE_NAME, _PAGE, overwrite=overwrite)


def write_page(
    subject: str,
    sections: Sequence[Section],
    warnings: Sequence[str],
    folder: Path,
    overwrite: bool = False,
) -> Path:
    """Write the study, remove what only an earlier one there had, and return the page's path."""
    page, earlier = folder / _PAGE_NAME, set()
    with suppress(OSError, UnicodeError):
        earlier = {folder / name for name in _OWN_LINK.findall(page.read_text("utf-8"))}
    linked = {path.resolve() for path in earlier}
    kind = OutputKind("part of a study", lambda path: path in linked)
    files = {
        folder / _file_of(block): block.svg if isinstance(block, Figure) else _csv(block)
        for section in sections
        for block in section.blocks
        if not isinstance(block, str)
    }
    for path in files:
        check_output(path, kind, overwrite=overwrite)
    # The page comes first, because its links are what marks the other files as ours.
    write_output(page, _html(subject, sections, warnings), _PAGE, overwrite=overwrite)
    for path, content in files.items():
        write_output(path, content, kind, overwrite=overwrite)
    for path in earlier - files.keys():
        with suppress(OSError):
            path.unlink()
    return page


def _csv(table: Table) -> bytes:
    return csv_bytes([column.title for column in table.columns], table.rows, decimals=None)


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
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
        return "–"
    return cell if isinstance(cell, str) else format(cell, style or ",")
