"""A sheet of marks, with the choices on how it is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path, PureWindowsPath

from reviewer.annotations.read.tables.columns import (
    Columns,
    Role,
    cell,
)
from reviewer.annotations.read.tables.sheets import Row, Sheet
from reviewer.annotations.read.tables.times import (
    DurationFormat,
    TimeFormat,
)
from reviewer.recording.recording import Part, Recording

GLANCE_ROWS = 500  # enough to guess from


class Labels(Enum):
    """What a table's labels are for."""

    DECIDE = auto()  # each says whether its row is a seizure
    TYPES = auto()  # the table seems to list seizures, so a label that is not known is doubtful
    DESCRIBE = auto()  # every row is a seizure


@dataclass(frozen=True, slots=True)
class Table:
    """A sheet, and how to read it."""

    sheet: Sheet
    heading_row: int | None  # None if it has no headings
    columns: Columns
    used: bool = True
    times: TimeFormat = TimeFormat.SECONDS
    durations: DurationFormat = DurationFormat.SECONDS
    day_first: bool = True
    labels: Labels = Labels.DECIDE
    own_name: str | None = None  # in the column of recordings; None: find it by the file's name
    guesses: dict[str, str] = field(default_factory=dict)  # what to warn of, by the field guessed

    @property
    def headings(self) -> Row:
        return () if self.heading_row is None else self.sheet.rows[self.heading_row]

    @property
    def first_row(self) -> int:
        return 0 if self.heading_row is None else self.heading_row + 1

    @property
    def body(self) -> Sequence[Row]:
        return self.sheet.rows[self.first_row :]

    def cell(self, row: Row, role: Role) -> str:
        return cell(row, self.columns, role)

    def heading(self, role: Role) -> str:
        return cell(self.headings, self.columns, role)

    def values(self, role: Role, most: int | None = GLANCE_ROWS) -> list[str]:
        return [text for row in self.body[:most] if (text := cell(row, self.columns, role))]


def own_names(table: Table, recording: Recording) -> dict[str, Part]:
    """The cells of the column of recordings that mean this one, or a part of it."""
    names = set(table.values(Role.RECORDING, None))
    whole = Part(recording, 0.0)
    if table.own_name is not None:
        return {table.own_name: whole}
    files = {
        name: part
        for name in names
        for part in recording.parts or [whole]
        if names_recording(name, part.recording)
    }
    patients = {name: whole for name in names if names_patient(name, recording)}
    # One patient's own table may call them anything, but one file's name is a claim.
    of_files = re.search("(?i)file|edf", table.heading(Role.RECORDING))
    if len(names) == 1 and not of_files and not re.search(r"\.\w{3,4}$", min(names)):
        patients = dict.fromkeys(names, whole)
    return files or patients


def names_recording(text: str, recording: Recording) -> bool:
    """Whether a cell or a sheet's name is this recording's file, under any extension."""
    name = PureWindowsPath(text).name.casefold()
    stem = re.sub(r"\.[a-z_]{1,4}\+?(\.gz)?$", "", name)
    return bool(recording.path) and Path(recording.name).stem.casefold() in (name, stem)


def names_patient(text: str, recording: Recording) -> bool:
    """Whether a cell is the patient's name or ID, or a part of the file's name such as `P01`."""
    known = (recording.patient.id, recording.patient.name)
    if text.casefold() in (name.casefold() for name in known if name):
        return True
    part = rf"(?i)(?<![^\W_]){re.escape(text)}(?![^\W_])"
    return not text.isdigit() and bool(re.search(part, Path(recording.name).stem))
