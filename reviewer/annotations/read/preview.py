"""What importing a file of marks would take, row by row, while the user can still change it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from reviewer.annotations.answers import wording
from reviewer.annotations.event import SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.read.entries import Entry, Place
from reviewer.annotations.read.marks import Marks, Wording, load_wording, marks_of, part_of
from reviewer.annotations.read.resolving import as_patient_event, touches
from reviewer.annotations.read.sidecars import Sidecar, open_sidecar, read_entries
from reviewer.annotations.read.tables.columns import Role, find_columns, guess_unheaded
from reviewer.annotations.read.tables.layout import with_columns
from reviewer.annotations.read.tables.rows import NO_MARK, OTHER_RECORDING
from reviewer.annotations.read.tables.table import Table
from reviewer.annotations.vocabulary import UNNAMED_PROGRAM
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import counted

_BY_USER = "you left it out"


class Taken(StrEnum):
    """What a row is taken as, in the words that the preview shows."""

    SEIZURE = "Seizure"
    MAYBE = "Might be a seizure"
    PATIENT_EVENT = "Patient event"
    DETECTION = "Detection"
    NOTE = "Note"
    PART = "Part of another row"
    LEFT_OUT = "Left out"


CHOICES = (Taken.SEIZURE, Taken.PATIENT_EVENT, Taken.DETECTION, Taken.NOTE, Taken.LEFT_OUT)


@dataclass(frozen=True, slots=True)
class PreviewRow:
    place: Place
    event: Event | None  # as it is understood; None if its times cannot be read
    taken: Taken
    cause: str = ""  # why it is left out
    hides_seizure: bool = False


@dataclass(frozen=True, slots=True)
class Preview:
    rows: tuple[PreviewRow, ...]
    marks: Marks

    @property
    def summary(self) -> str:
        """`2 seizures, 1 note; 3 rows left out`."""
        events = self.marks.events
        counts = {taken: sum(_taken_as(e) is taken for e in events) for taken in CHOICES[:-1]}
        parts = [counted(count, taken.lower()) for taken, count in counts.items() if count]
        left = sum(row.taken is Taken.LEFT_OUT and row.cause != NO_MARK for row in self.rows)
        return (", ".join(parts) or "nothing") + (
            f"; {counted(left, 'row')} left out" if left else ""
        )

    def require_decided(self) -> None:
        """Refuse while a row that might be a seizure would be lost or misfiled."""
        if unread := sum(row.hides_seizure for row in self.rows):
            raise ReviewerError(
                f"{counted(unread, 'row')} that may be of a seizure cannot be read. "
                "Correct the cell, or choose “Left out” under “Taken as”."
            )
        if doubtful := len(self.marks.maybe_seizures):
            raise ReviewerError(
                f"Say under “Taken as” what each row that might be a seizure is ({doubtful}). "
                "One answer serves all rows with the same words."
            )
        if not self.marks.events:
            raise ReviewerError("As it is read now, the file has nothing to import.")


@dataclass(frozen=True, slots=True)
class Import:
    """A file that is about to be imported. Each change gives a new one."""

    recording: Recording
    sidecar: Sidecar
    wording: Wording
    choices: Mapping[Place, Taken] = field(default_factory=dict)

    def preview(self) -> Preview:
        entries, notes = read_entries(self.sidecar, self.wording.vocabulary)
        entries = [self._chosen(entry) for entry in entries]
        counted_entries = [entry for entry in entries if entry.left_out != _BY_USER]
        marks = marks_of(self.sidecar, counted_entries, self.recording, self.wording, notes)
        by_onset: dict[float, list[Event]] = {}
        for event in marks.events:
            by_onset.setdefault(event.onset_s, []).append(event)
        return Preview(tuple(self._row(entry, by_onset) for entry in entries), marks)

    def with_owner(self, **changes: Any) -> "Import":
        """Change the `owner` or the `program`."""
        return replace(self, sidecar=replace(self.sidecar, **changes))

    def with_layout(self, sheet: int, **changes: Any) -> "Import":
        """Change fields of a sheet's `Table`. What the user has set is no longer warned of."""
        table = self.sidecar.tables[sheet]
        guesses = {name: text for name, text in table.guesses.items() if name not in changes}
        return self._with_table(sheet, replace(table, guesses=guesses, **changes))

    def with_column(self, sheet: int, role: Role, column: int | None) -> "Import":
        """Say which column has the role, or that none has."""
        table = self.sidecar.tables[sheet]
        columns = {old: n for old, n in table.columns.items() if n != column and old is not role}
        return self._with_columns(
            sheet, table, columns | ({} if column is None else {role: column})
        )

    def with_headings(self, sheet: int, row: int | None) -> "Import":
        table = replace(self.sidecar.tables[sheet], heading_row=row)
        columns = find_columns(table.headings, table.body, self.wording.vocabulary)
        known = Role.ONSET in columns
        return self._with_columns(sheet, table, columns if known else guess_unheaded(table.body))

    def with_cell(self, place: Place, column: int, text: str) -> "Import":
        """Correct a cell for this import. The file is not changed."""
        table = self.sidecar.tables[place[0]]
        rows = list(table.sheet.rows)
        cells = [*rows[place[1]], *[""] * (column + 1 - len(rows[place[1]]))]
        cells[column] = text.strip()
        rows[place[1]] = tuple(cells)
        return self._with_table(
            place[0], replace(table, sheet=replace(table.sheet, rows=tuple(rows)))
        )

    def with_choice(self, places: Collection[Place], taken: Taken) -> "Import":
        """Say what rows are. On a doubtful row, the answer serves all rows with its wording."""
        choices = {place: old for place, old in self.choices.items() if place not in places}
        answers = dict(self.wording.answers)
        for row in replace(self, choices=dict(choices)).preview().rows:
            if row.place not in places or (row.taken is taken and not row.hides_seizure):
                continue
            if row.event and row.taken is Taken.MAYBE and taken in (Taken.SEIZURE, Taken.NOTE):
                answers[wording(row.event.text)] = taken is Taken.SEIZURE
            else:
                choices[row.place] = taken
        return replace(self, choices=choices, wording=replace(self.wording, answers=answers))

    def _with_columns(self, sheet: int, table: Table, columns: dict[Role, int]) -> "Import":
        table = with_columns(table, columns, self.sidecar.path, self.sidecar.part.recording)
        return self._with_table(sheet, replace(table, used=True))

    def _with_table(self, sheet: int, table: Table) -> "Import":
        tables = (*self.sidecar.tables[:sheet], table, *self.sidecar.tables[sheet + 1 :])
        return replace(self, sidecar=replace(self.sidecar, tables=tables))

    def _chosen(self, entry: Entry) -> Entry:
        taken = self.choices.get(entry.place)
        if taken is Taken.LEFT_OUT:
            return replace(entry, left_out=_BY_USER, hides_seizure=False)
        if taken is None or entry.event is None:
            return entry
        return Entry(self._as(entry.event, taken), settled=True, chosen=True, place=entry.place)

    def _as(self, event: Event, taken: Taken) -> Event:
        note = Event(event.onset_s, event.duration_s, event.text, channels=event.channels)
        match taken:
            case Taken.SEIZURE:
                return replace(note, text=note.text or SEIZURE_TEXT, kind=EventKind.SEIZURE)
            case Taken.DETECTION:
                program = self.sidecar.program or UNNAMED_PROGRAM
                return replace(note, kind=EventKind.DETECTION, source=program)
        return as_patient_event(note) if taken is Taken.PATIENT_EVENT else note

    def _row(self, entry: Entry, by_onset: Mapping[float, list[Event]]) -> PreviewRow:
        event, cause = entry.event, entry.left_out
        if event and not cause:
            together = by_onset.get(max(event.onset_s, 0.0), [])
            if found := [other for other in together if other.text in event.text or not event.text]:
                return PreviewRow(entry.place, found[0], _taken_as(found[0]))
            if event.text.lower() == "bckg":
                cause = NO_MARK
            elif touches(event, self.recording):
                return PreviewRow(entry.place, event, Taken.PART)
            else:
                cause = "it lies outside the recording"
        hides = entry.hides_seizure and cause != OTHER_RECORDING
        return PreviewRow(entry.place, event, Taken.LEFT_OUT, cause, hides)


def begin_import(recording: Recording, path: Path) -> Import:
    """Open a file with the guesses that the command line would make."""
    saved = load_wording(recording)
    sidecar = open_sidecar(path, part_of(path, recording), saved.vocabulary)
    if sidecar.tables and not any(table.used for table in sidecar.tables):
        if not any(Role.ONSET in table.columns for table in sidecar.tables):
            raise ReviewerError(f"{path}: it has no column of times, so no marks")
        sidecar = replace(
            sidecar, tables=(replace(sidecar.tables[0], used=True), *sidecar.tables[1:])
        )
    return Import(recording, sidecar, saved)


def _taken_as(event: Event) -> Taken:
    if event.kind is not EventKind.NOTE:
        return Taken.SEIZURE if event.seizure else Taken.DETECTION
    if event.maybe_seizure:
        return Taken.MAYBE
    return Taken.PATIENT_EVENT if event.patient_event else Taken.NOTE
