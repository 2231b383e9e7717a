"""A file of marks in any supported format: opening it, and reading its entries."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from enum import StrEnum
from pathlib import Path

from reviewer.annotations.event import Event
from reviewer.annotations.read import listings
from reviewer.annotations.read.entries import Entry
from reviewer.annotations.read.exported import notes_of
from reviewer.annotations.read.tables.columns import Role, find_headings, names_seizure
from reviewer.annotations.read.tables.dates import is_relative, parse_day
from reviewer.annotations.read.tables.layout import guess_table
from reviewer.annotations.read.tables.rows import OTHER_RECORDING, read_rows
from reviewer.annotations.read.tables.sheets import Sheet, text_sheet, workbook_sheets
from reviewer.annotations.read.tables.table import Labels, Table, names_patient, names_recording
from reviewer.annotations.read.tables.times import (
    FORMAT_UNIT_S,
    TimeError,
    TimeReader,
    after_start_s,
)
from reviewer.annotations.read.wfdb_marks import read_wfdb_marks
from reviewer.annotations.vocabulary import Vocabulary, detecting_program
from reviewer.annotations.words import pattern, phrases, plain_words
from reviewer.recording.formats.edf.file import open_file
from reviewer.recording.recording import Part, Recording
from reviewer.support.clock import since_midnight_s
from reviewer.support.errors import ReviewerError
from reviewer.support.text import code_page_notice, parse_number, read_text_and_code_page

SIDECAR_SUFFIXES = (
    *(".tsv", ".csv", ".csv_bi", ".tse", ".tse_bi", ".txt", ".xlsx"),
    *(".lay", ".seizures", ".edf", ".bdf"),
)
_GLANCE_LETTERS = 2**20
_NO_ONSETS = "found no column headed onset or start, so no marks"
_DESCRIBING = frozenset((Role.LABEL, Role.COMMENT, Role.FLAG, Role.DURATION, Role.END))
_DIARY = phrases("diary, diaries, tagebuch, anfallstagebuch, dagboek, diario, дневник, 日誌, 日记")
_DIARY_HEADINGS = phrases("what happened, what were you doing, how did you feel, symptoms")


class Owner(StrEnum):
    """Whose marks a file holds, in the words that the preview shows."""

    EXPERT = "An expert’s marks"
    DIARY = "The patient’s diary"
    PROGRAM = "Another program’s detections"


@dataclass(frozen=True, slots=True)
class Sidecar:
    """An opened file of marks. It holds either tables, which can be read anew, or events."""

    path: Path
    part: Part  # what its times are relative to
    tables: tuple[Table, ...] = ()
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()
    owner: Owner = Owner.EXPERT
    program: str = ""  # its name, if the owner is a program


def open_sidecar(path: Path, part: Part, vocabulary: Vocabulary) -> Sidecar:
    """Read the file, and guess whose it is and how its tables are laid out."""
    recording, empty = part.recording, Sidecar(path, part)
    match path.suffix.lower():
        case ".edf" | ".bdf":
            return _with_events(empty, *_read_edf(path, recording))
        case ".seizures":
            return _with_events(empty, read_wfdb_marks(path, recording), [])
        case ".xlsx" | ".xlsm":
            return _with_tables(empty, workbook_sheets(path), vocabulary)
        case ".xls" | ".ods" | ".numbers":
            raise ReviewerError(f"{path}: save this spreadsheet as .xlsx or .csv to import it")
    return _open_text(empty, vocabulary)


def _open_text(empty: Sidecar, vocabulary: Vocabulary) -> Sidecar:
    path, recording = empty.path, empty.part.recording
    text, code_page = read_text_and_code_page(path)
    if not text.strip():
        raise ReviewerError(f"{path}: the file is empty")
    if guess := code_page_notice(code_page):
        empty = replace(empty, warnings=(guess.cause,))
    if listings.PERSYST_SECTION.search(text):
        return _with_events(empty, listings.read_persyst(path, text), [])
    if listings.FILE_LINE.search(text) and re.search(
        r"(?i)start\s+time\s*:|seizures in file", text
    ):
        return _with_events(empty, *listings.read_listing(path, text, recording))
    if len(text) > _GLANCE_LETTERS:  # a large table of something else is refused by its start
        glance = text_sheet(path, text[:_GLANCE_LETTERS])
        if find_headings(glance.rows) is None:
            raise ReviewerError(f"{path}: {_NO_ONSETS}")
        _with_tables(empty, [glance], vocabulary)
    return _with_tables(empty, [text_sheet(path, text)], vocabulary)


def read_entries(sidecar: Sidecar, vocabulary: Vocabulary) -> tuple[list[Entry], list[str]]:
    """The file's entries on the whole recording's timeline, and warnings that do not name it."""
    entries = [Entry(event, place=(0, number)) for number, event in enumerate(sidecar.events)]
    warnings = [*sidecar.warnings, *_sheet_warnings(sidecar.tables)]
    recording, diary = sidecar.part.recording, sidecar.owner is Owner.DIARY
    for number, table in enumerate(sidecar.tables):
        if table.used:
            rows, remarks = read_rows(table, recording, vocabulary, number, diary)
            entries += _shifted(rows, _origin_s(sidecar.path, table.sheet, recording))
            warnings += remarks
    return _shifted(entries, sidecar.part.offset_s), list(dict.fromkeys(warnings))


def require_readable(sidecar: Sidecar, entries: list[Entry]) -> None:
    """Refuse a table that could hide a seizure, where nobody is there to see the preview."""
    path, used = sidecar.path, [table for table in sidecar.tables if table.used]
    if sidecar.tables and not used:
        raise ReviewerError(f"{path}: {_NO_ONSETS}")
    for table in used:
        described = _DESCRIBING.intersection(table.columns)
        excused = table.labels is Labels.DESCRIBE or sidecar.owner is Owner.DIARY
        if not (described or excused or "_events" in path.name):
            raise ReviewerError(f"{path}: it has times, but no column of labels, durations or ends")
    for entry in entries:
        if entry.hides_seizure and sidecar.owner is Owner.EXPERT:
            raise ReviewerError(f"{path}: {place_words(sidecar, entry)}: {entry.left_out}")
    causes = {entry.left_out for entry in entries}
    if OTHER_RECORDING in causes and "" not in causes:
        raise ReviewerError(f"{path}: none of its rows is for this recording")


def place_words(sidecar: Sidecar, entry: Entry) -> str:
    """Where an entry stands: `mark 3`, counted from the headings, or `sheet 2, mark 3`."""
    sheet, row = entry.place
    mark = f"mark {row + 1 - (sidecar.tables[sheet].first_row if sidecar.tables else 0)}"
    return f"sheet {sheet + 1}, {mark}" if len(sidecar.tables) > 1 else mark


def _with_events(sidecar: Sidecar, events: list[Event], warnings: list[str]) -> Sidecar:
    return replace(sidecar, events=tuple(events), warnings=(*sidecar.warnings, *warnings))


def _with_tables(sidecar: Sidecar, sheets: list[Sheet], vocabulary: Vocabulary) -> Sidecar:
    path, recording = sidecar.path, sidecar.part.recording
    if not sheets:
        raise ReviewerError(f"{path}: the file is empty")
    tables = [guess_table(sheet, path, recording, vocabulary) for sheet in sheets]
    for table in tables:
        _refuse_samples(path, table)
    if len(tables) > 1:
        tables = _with_sheets_chosen(tables, path, recording, vocabulary)
    if len(tables) == 1 and recording.path and names_recording(path.name, recording):
        names = set(tables[0].values(Role.RECORDING, None))
        if len(names) == 1:  # the recording was renamed, and its table with it
            tables = [replace(tables[0], own_name=names.pop())]
    used = [table for table in tables if table.used] or tables
    owner = Owner.DIARY if any(_is_diary(path, table) for table in used) else Owner.EXPERT
    return replace(sidecar, tables=tuple(tables), owner=owner)


def _with_sheets_chosen(
    tables: list[Table], path: Path, recording: Recording, vocabulary: Vocabulary
) -> list[Table]:
    """Leave unread the sheets that are less likely than others to hold its seizures."""
    preferences: tuple[Callable[[Table], object], ...] = (
        lambda table: not table.sheet.hidden,
        lambda table: names_recording(table.sheet.name, recording),
        lambda table: names_patient(table.sheet.name, recording),
        lambda table: not _is_another_day(table.sheet.name, recording),
        lambda table: not vocabulary.contradicts(table.sheet.name.removesuffix("s")),
        lambda table: not detecting_program(table.sheet.name),
        lambda table: not _is_diary(path, table),
        lambda table: _DESCRIBING.intersection(table.columns) or table.labels is Labels.DESCRIBE,
        lambda table: names_seizure(table.sheet.name) or not table.guesses["labels"],
    )
    for is_preferred in preferences:
        if any(table.used and is_preferred(table) for table in tables):
            tables = [replace(t, used=t.used and bool(is_preferred(t))) for t in tables]
    return tables


def _is_another_day(name: str, recording: Recording) -> bool:
    """Whether `name` is a date on which the recording did not run, however it is read."""
    if not recording.start or not recording.date_known or is_relative(name):
        return False
    first = recording.start.date()
    last = (recording.start + timedelta(seconds=recording.duration_s)).date()
    days = [day for day_first in (True, False) if (day := parse_day(name, first, day_first))]
    return bool(days) and not any(first <= day <= last for day in days)


def _is_diary(path: Path, table: Table) -> bool:
    titles = (text for row in table.sheet.rows[: table.first_row] for text in row)
    named = pattern(_DIARY).search(plain_words(" ".join((path.stem, table.sheet.name, *titles))))
    asks = pattern(_DIARY_HEADINGS).search(plain_words(" ".join(table.headings)))
    return bool(
        named or (asks and table.labels is not Labels.DESCRIBE and Role.LABEL not in table.columns)
    )


def _refuse_samples(path: Path, table: Table) -> None:
    """The signals, saved as text beside their EDF file, also have a column of times."""
    onsets = {parse_number(text) or 0.0 for text in table.values(Role.ONSET, 200)}
    if len(onsets) < 200 or {Role.DURATION, Role.END} & {*table.columns}:
        return
    if (max(onsets) - min(onsets)) * FORMAT_UNIT_S.get(table.times.name, 1.0) < 4:
        raise ReviewerError(f"{path}: it has a row for each sample, not for each mark")


def _sheet_warnings(tables: tuple[Table, ...]) -> Iterator[str]:
    used = [str(number) for number, table in enumerate(tables, 1) if table.used]
    if len(tables) > 1 and used:
        which = f"sheets {', '.join(used)} are" if len(used) > 1 else f"only sheet {used[0]} is"
        yield f"it has {len(tables)} sheets, and {which} read"


def _origin_s(path: Path, sheet: Sheet, recording: Recording) -> float:
    if not sheet.origin or recording.start is None:
        return 0.0
    try:
        return TimeReader(recording).onset(sheet.origin)
    except TimeError as error:
        raise ReviewerError(f"{path}: orig_time: {error}") from error


def _shifted(entries: list[Entry], shift_s: float) -> list[Entry]:
    if not shift_s:
        return entries
    return [replace(entry, event=entry.event and _later(entry.event, shift_s)) for entry in entries]


def _later(event: Event, shift_s: float) -> Event:
    return replace(event, onset_s=round(event.onset_s + shift_s, 7))


def _read_edf(path: Path, recording: Recording) -> tuple[list[Event], list[str]]:
    """Aligned by the two start times; taken to start together if either is unknown."""
    other = open_file(path)
    events = notes_of(other)
    if other.start is None or recording.start is None:
        same = other.start == recording.start
        return events, [] if same else ["a start time is unknown; both are taken to start together"]
    shift_s = (other.start - recording.start).total_seconds()
    if other.date_known != recording.date_known:
        shift_s = after_start_s(
            since_midnight_s(other.start), recording.start, recording.duration_s
        )
    return [_later(event, shift_s) for event in events], []
