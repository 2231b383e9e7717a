"""The cells of a text table or a workbook, as the person who typed them saw them."""

import io
import re
import zipfile
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import dropwhile, islice
from pathlib import Path
from typing import Any

from reviewer.recording.limits import MAX_NOTES, check_note_count
from reviewer.support.errors import ReviewerError
from reviewer.support.text import MAX_TEXT_BYTES, read_bytes, split_table

Row = tuple[str, ...]
_TSE = re.compile(r'(?im)^[ \t"]*version\s*=\s*tse_.*')
_TSE_HEADINGS = "start_time stop_time label probability"
_SEIZEIT_NAME = re.compile(r"(?i)_a\d\.tsv$")
_SEIZEIT_HEADINGS = ("Seizure onset (s)", "Seizure end (s)", "Type", "Comment")


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str  # empty for a text file
    rows: tuple[Row, ...]  # without the blank ones
    origin: str = ""  # the clock time that mne's onsets count from, where its file gives one
    hidden: bool = False


def text_sheet(path: Path, text: str) -> Sheet:
    """The one sheet of a text file. Data sets that write no headings are given theirs."""
    if path.suffix.lower() in (".tse", ".tse_bi") or _TSE.match(text.lstrip()):
        text = _TSE_HEADINGS + "\n" + re.sub(r"[ \t]+", " ", _TSE.sub("", text))
    if not re.search(r"[\t;|]|^.*,.*\n", text) and re.match(r".*\S  +\S", text):  # aligned columns
        text = re.sub(r"(?<=\S)  +", "\t", text)
    # mne's text format keeps its headings and its origin in comments.
    text = re.sub(r'(?im)^[ "]*#\s*(?=onset\W+duration)', "", text, count=1)
    origin = re.search(r"(?im)^[^\w\n]*#\s*orig_time\s*:\s*(\d[\d\-/:.T +]+)", text)
    rows = tuple(map(tuple, split_table(text, path)))
    check_note_count(path, len(rows) - 1)
    # SeizeIT1 lists onset, end or `None`, type and remark, under no headings.
    if _SEIZEIT_NAME.search(path.name) and not re.search(r"(?im)^[^#\d\n]*(onset|start)", text):
        rows = (_SEIZEIT_HEADINGS, *dropwhile(lambda row: len(row) == 1, rows))
    return Sheet("", rows, origin[1].strip() if origin else "")


def workbook_sheets(path: Path) -> list[Sheet]:
    """The sheets of an .xlsx file that are not empty."""
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        if sum(item.file_size for item in zipfile.ZipFile(content).infolist()) > 4 * MAX_TEXT_BYTES:
            raise ValueError("it unpacks to more than the limit")
        book = openpyxl.load_workbook(content, read_only=True, data_only=True)
        sheets = list(map(_sheet, book.worksheets))
    except Exception as error:  # openpyxl fails in whatever way the damage leads it to
        raise ReviewerError(f"{path}: not a readable .xlsx workbook: {error}") from error
    check_note_count(path, sum(len(sheet.rows) - 1 for sheet in sheets))
    return [sheet for sheet in sheets if sheet.rows]


def _sheet(sheet: Any) -> Sheet:
    sheet.reset_dimensions()  # some programs state a size that is too small
    rows = (tuple(map(_shown, row)) for row in islice(sheet.rows, MAX_NOTES + 100))
    return Sheet(sheet.title, tuple(filter(any, rows)), hidden=sheet.sheet_state != "visible")


def _shown(cell: Any) -> str:
    """A typed `1:23` is stored as 1 h 23 min, but is shown, and was meant, as `1:23`."""
    value = cell.value
    if value is None:
        return ""
    if not isinstance(value, str) and cell.font and cell.font.strike:
        return "#struck out"  # no time, so that the user is asked about its row
    shown_as = (cell.number_format or "").lower()
    if isinstance(value, datetime) and value.year > 1900:
        dated_only = value.time() == time() and "h" not in shown_as
        return str(value.date() if dated_only else value)
    if isinstance(value, datetime | time):
        value = timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    if isinstance(value, timedelta):
        return _shown_time(value.total_seconds(), shown_as)
    if isinstance(value, int | float) and re.fullmatch(r"0{4,6}|00?\.00", shown_as):
        decimals = len(shown_as.partition(".")[2])
        if round(value, decimals) == value:
            return f"{value:0{len(shown_as)}.{decimals}f}"
    return str(value).strip()


def _shown_time(total_s: float, shown_as: str) -> str:
    minutes, seconds = divmod(round(total_s, 3), 60)
    hours, minutes = divmod(int(minutes), 60)
    second_digits = f"{seconds:06.3f}".removesuffix(".000")
    if "s" not in shown_as and not seconds:
        return f"{hours}:{minutes:02}"
    if "h" not in shown_as and "s" in shown_as and not hours:
        return f"{minutes:02}:{second_digits}"
    return f"{hours:02}:{minutes:02}:{second_digits}"
