"""Marks in tables: SzCORE and BIDS, TUSZ, mne, EDFbrowser, and plain spreadsheets."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path, PureWindowsPath

from reviewer.annotations.event import SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.read.columns import Columns, find_columns
from reviewer.annotations.read.times import TimeError, TimeReader, parse_duration
from reviewer.annotations.vocabulary import Meaning, Vocabulary
from reviewer.recording.limits import MAX_NOTES, check_note_count
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import MAX_TEXT_BYTES, parse_number, plain_cell, read_bytes, split_table

Found = tuple[list[Event], list[str]]  # the marks, and warnings that do not name their file
_GLANCE_LETTERS = 2**20
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_HEADING_ROWS = 20  # a title may stand above the headings


def read_delimited(path: Path, text: str, recording: Recording, vocabulary: Vocabulary) -> Found:
    # mne's text format keeps its headings and its origin in comments.
    text = re.sub(r'(?im)^[ "]*#\s*(?=onset\W+duration)', "", text, count=1)
    if len(text) > _GLANCE_LETTERS:  # a large table of something else is refused by its start
        _layout(path, split_table(text[:_GLANCE_LETTERS], path))
    found = read_rows(path, split_table(text, path), recording, vocabulary)
    origin = re.search(r"(?im)^[^\w\n]*#\s*orig_time\s*:\s*(\d[\d\-/:.T +]+)", text)
    if not origin or recording.start is None:
        return found
    try:
        shift_s = TimeReader(recording).onset(origin[1].strip())
    except TimeError as error:
        raise ReviewerError(f"{path}: orig_time: {error}") from error
    return [replace(e, onset_s=round(e.onset_s + shift_s, 7)) for e in found[0]], found[1]


def read_workbook(path: Path, recording: Recording, vocabulary: Vocabulary) -> Found:
    """The first sheet of an .xlsx file that has a column of onsets."""
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        if sum(item.file_size for item in zipfile.ZipFile(content).infolist()) > 4 * MAX_TEXT_BYTES:
            raise ValueError("it unpacks to more than the limit")
        sheets = [
            [list(map(_cell_text, row)) for row in islice(sheet.values, MAX_NOTES + _HEADING_ROWS)]
            for sheet in openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets
        ]
    except Exception as error:  # openpyxl fails in whatever way the damage leads it to
        raise ReviewerError(f"{path}: not a readable .xlsx workbook: {error}") from error
    tables = ([row for row in rows if any(row)] for rows in sheets)
    rows = next((rows for rows in tables if _headed(rows)), [])
    return read_rows(path, rows, recording, vocabulary)


def read_rows(
    path: Path, rows: list[list[str]], recording: Recording, vocabulary: Vocabulary
) -> Found:
    """One unreadable row refuses the whole file: a seizure must not go missing unnoticed."""
    place, columns = _layout(path, rows)
    body = [row for row in rows[place + 1 :] if row != rows[place]]
    check_note_count(path, len(body))
    body = _rows_of(recording, body, columns, path)
    columns = columns.labelled_by(partial(_names_seizures, body, vocabulary))
    times = TimeReader(recording, columns.elapsed)
    body = [row for row in body if _is_mark(columns, row, vocabulary)]
    if not columns.elapsed:
        times.choose_clock([_onset_text(columns, row) for row in body])
    # BIDS allows an events file without labels, and those are seldom seizures.
    unlabelled = not columns.has("text", "flag") and "_events" not in path.name
    if unlabelled and not (columns.has("duration", "end") or columns.lists_seizures):
        raise ReviewerError(f"{path}: it has times, but no column of labels, durations or ends")
    events = []
    for number, row in enumerate(body, 1):
        try:
            event = _event(columns, row, times)
        except TimeError as error:
            raise ReviewerError(f"{path}: mark {number}: {error}") from error
        events.append(_classified(event, columns, row, unlabelled, vocabulary))
    if unlabelled and events and not columns.lists_seizures:
        times.warnings.append("it has no column of labels, so every row is taken for a seizure")
    elif _seizures_expected(path, events, vocabulary):
        times.warnings.append("none of its labels is a seizure word, so all are shown as notes")
    return events, times.warnings


def _layout(path: Path, rows: Sequence[Sequence[str]]) -> tuple[int, Columns]:
    """The row of headings and its columns, if this is a table of marks."""
    headed = _headed(rows)
    if headed is None:
        raise ReviewerError(f"{path}: found no column headed onset or start, so no marks")
    place, columns = headed
    # The signals, saved as text beside their EDF file, also have a column of times.
    first = [parse_number(columns.cell(row, "onset")) for row in rows[place + 1 : place + 201]]
    onsets_s = {onset * columns.unit_s("onset") for onset in first if onset is not None}
    if (
        len(onsets_s) == 200
        and max(onsets_s) - min(onsets_s) < 4
        and not columns.has("duration", "end")
    ):
        raise ReviewerError(f"{path}: it has a row for each sample, not for each mark")
    return headed


def _is_mark(columns: Columns, row: Sequence[str], vocabulary: Vocabulary) -> bool:
    """Rows of units, totals and remarks are not, unless they speak of a seizure."""
    if re.fullmatch(r"(?i)(grand )?(totals?|sum|mean|average)\W*", next(filter(None, row))):
        return False
    timed = re.search(r"\d", columns.cell(row, "onset") + columns.cell(row, "duration"))
    if timed or re.search(r"\d", columns.cell(row, "end")) or "#" in columns.cell(row, "onset"):
        return True
    return len(row) > 1 and vocabulary.meaning(columns.cell(row, "text")) is Meaning.SEIZURE


def _names_seizures(rows: Sequence[Sequence[str]], vocabulary: Vocabulary, place: int) -> bool:
    texts = {row[place] for row in rows if place < len(row)}
    worded = filter(re.compile(r"[^\W\d]").search, texts)
    return any(vocabulary.meaning(text) is Meaning.SEIZURE for text in worded)


def _seizures_expected(path: Path, events: Sequence[Event], vocabulary: Vocabulary) -> bool:
    """Whether the file's name or its wordless labels promise seizures that were not recognised."""
    texts = {event.text for event in events}
    promised = "seiz" in path.name.lower() or not any(map(str.isalpha, "".join(texts)))
    understood = any(event.kind is not EventKind.NOTE for event in events) or any(
        vocabulary.meaning(text) is not Meaning.OTHER for text in texts
    )
    return bool(texts - {"bckg"}) and promised and not understood


def _headed(rows: Sequence[Sequence[str]]) -> tuple[int, Columns] | None:
    candidates = [(place, find_columns(row)) for place, row in enumerate(rows[:_HEADING_ROWS])]
    found = [(place, columns) for place, columns in candidates if columns]
    return max(found, key=lambda item: len(item[1].places), default=None)


def _rows_of(
    recording: Recording, rows: list[list[str]], columns: Columns, path: Path
) -> list[list[str]]:
    """In a table for many recordings, the rows of this one."""
    names = [PureWindowsPath(columns.cell(row, "file")).name.casefold() for row in rows]
    if recording.path is None or not any(names):
        return rows
    own = (recording.path.name.casefold(), recording.path.stem.casefold(), "")
    kept = [row for row, name in zip(rows, names, strict=True) if name in own]
    if not kept and path.stem.casefold() not in own:
        raise ReviewerError(f"{path}: none of its rows is for {recording.name}")
    return kept or rows


def _onset_text(columns: Columns, row: Sequence[str]) -> str:
    onset, day = columns.cell(row, "onset"), columns.cell(row, "date")
    if not (re.search(r"\d", day) and re.match(r"\d\d?:", onset)):
        return onset
    if re.fullmatch(r"\d{1,3}", day):
        return f"Day {day} {onset}"
    if re.fullmatch(r"\d{5}", day):  # a spreadsheet's date that has lost its format
        day = str(_SPREADSHEET_EPOCH + timedelta(days=int(day)))
    return re.sub(r"[T\s]+\d\d?:.*", "", day) + f" {onset}"


def _event(columns: Columns, row: Sequence[str], times: TimeReader) -> Event:
    onset_s = times.onset(_onset_text(columns, row), columns.unit_s("onset"))
    duration_s = 0.0
    if duration := columns.cell(row, "duration"):
        # EDFbrowser writes -1 for a mark without a duration.
        unset = parse_number(duration) == -1
        duration_s = 0.0 if unset else parse_duration(duration, columns.unit_s("duration"))
    elif end := columns.cell(row, "end"):
        duration_s = round(times.end(end, onset_s, columns.unit_s("end")) - onset_s, 7)
    text = columns.cell(row, "text")
    extra = [cell for cell in row[len(columns.headings) :] if cell]
    if extra and columns.places.get("text") == len(columns.headings) - 1:
        if parse_number(text) is not None:
            raise TimeError("it has more cells than headings; is a comma also the decimal mark?")
        text = ",".join([text, *extra])
    names = re.split(r"\s*[,;:]\s*", plain_cell(columns.cell(row, "channels")))
    channels = tuple(name for name in names if name.upper() not in ("", "TERM", "ALL"))
    confidence = parse_number(columns.cell(row, "confidence"))
    return Event(onset_s, duration_s, plain_cell(text), confidence=confidence, channels=channels)


def _classified(
    event: Event, columns: Columns, row: Sequence[str], unlabelled: bool, vocabulary: Vocabulary
) -> Event:
    """Apply what the table itself says of a row's kind. The rest is left to the vocabulary."""
    kind, flag = columns.cell(row, "kind").lower(), columns.cell(row, "flag").lower()
    if kind in (EventKind.SEIZURE, EventKind.DETECTION):
        return replace(event, kind=EventKind(kind))
    # SzCORE keeps the confidence column for the output of programs; people's rows are certain.
    if columns.szcore and event.confidence is not None and 0 < event.confidence < 1:
        return replace(event, kind=EventKind.DETECTION)
    listed = (unlabelled or columns.lists_seizures) and flag not in ("0", "no", "n", "false")
    flagged = flag in ("1", "yes", "y", "true", "x") and "text" not in columns.places
    counted = flag.isdigit() and int(flag) > 0 and "text" not in columns.places
    if (listed or flagged or counted) and vocabulary.meaning(event.text) is Meaning.OTHER:
        background = event.text.lower() in ("bckg", "none", "no")
        kind = EventKind.NOTE if background else EventKind.SEIZURE
        return replace(event, text=event.text or SEIZURE_TEXT, kind=kind)
    return event


def _cell_text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime | time):
        return value.isoformat().replace("T", " ")
    return "" if value is None else str(value).strip()
