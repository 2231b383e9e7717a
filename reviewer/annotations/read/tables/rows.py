"""Reading a table's rows as marks, and saying why a row is left out."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from reviewer.annotations.event import Event, Side
from reviewer.annotations.read.entries import Entry, Place
from reviewer.annotations.read.tables.columns import (
    Role,
)
from reviewer.annotations.read.tables.dates import is_relative, parse_day
from reviewer.annotations.read.tables.kinds import RowKinds
from reviewer.annotations.read.tables.sheets import Row
from reviewer.annotations.read.tables.table import Labels, Table, own_names
from reviewer.annotations.read.tables.times import (
    TimeError,
    TimeFormat,
    TimeReader,
    is_dotted,
    parse_duration,
    with_zeros,
)
from reviewer.annotations.vocabulary import Meaning, Vocabulary
from reviewer.recording.recording import Part, Recording
from reviewer.support.clock import DAY_S
from reviewer.support.text import counted, parse_number, plain_cell

NO_MARK = "it is no mark"
OTHER_RECORDING = "it is for another recording"
_HARMLESS = (Meaning.OTHER, Meaning.DENIED, Meaning.DETECTION, Meaning.PATIENT_EVENT)
_TOTALS = re.compile(r"(?i)(grand )?(totals?|sum|mean|average)\W*")
_NO_LENGTH = re.compile(r"(?i)\?+|unk(nown)?|unclear|uncertain|brief|ongoing|obscured|not \w+")
_RANGE = re.compile(r"(\d\d?:[\d:]+) ?(?:[-–]|to) ?(\d\d?:[\d:]+)")
_SIDES: dict[str, Side] = {"left": "left", "l": "left", "right": "right", "r": "right"}
_SIDES |= {"bilateral": "bilateral", "bi": "bilateral"}


class SurplusCells(TimeError):
    """The row's cells have shifted, so that its label is not known either."""


def read_rows(
    table: Table, recording: Recording, vocabulary: Vocabulary, sheet: int, diary: bool
) -> tuple[list[Entry], list[str]]:
    """An entry for each row under the headings, and warnings. A diary keeps all its text."""
    reader = _RowReader(table, recording, vocabulary, diary)
    entries = [reader.entry(row, (sheet, n)) for n, row in enumerate(table.body, table.first_row)]
    return entries, list(reader.warnings())


class _RowReader:
    """Reads rows in order: a name or a date that is written once holds for the rows under it."""

    def __init__(
        self, table: Table, recording: Recording, vocabulary: Vocabulary, diary: bool
    ) -> None:
        self._table, self._recording, self._diary = table, recording, diary
        self._cell = table.cell
        self._kinds = RowKinds(table, vocabulary)
        self._parts = {"": Part(recording, 0.0), **own_names(table, recording)}
        self._times = {
            name: TimeReader(part.recording, table.times, table.day_first)
            for name, part in self._parts.items()
        }
        self._name = ""
        # A sheet for each day is often named after it.
        named_day = recording.duration_s > DAY_S and self._is_day(table.sheet.name)
        self._day = table.sheet.name if named_day else ""
        # A spreadsheet makes 45:10:00 of a typed 45:10.
        self._typed_as_hours = re.search(r"(?i)(?<![h:])mm:ss", table.heading(Role.ONSET)) and all(
            text.endswith(":00") for text in table.values(Role.ONSET) if text.count(":") == 2
        )
        self._zeros_lost = ":" not in "".join(table.values(Role.ONSET))
        self._dotted = is_dotted(table.values(Role.ONSET))
        self._counts: Counter[str] = Counter()

    def entry(self, row: Row, place: Place) -> Entry:
        filled = [text for text in row if text]
        self._name = self._cell(row, Role.RECORDING) or self._name
        if len(filled) == 1 and parse_number(filled[0]) is None and self._is_day(filled[0]):
            self._day = filled[0]
            return Entry(None, left_out=NO_MARK, place=place)
        if not filled or row == self._table.headings or not self._is_mark(row):
            return Entry(None, left_out=NO_MARK, place=place)
        self._day = self._cell(row, Role.DATE).strip('"〃') or self._day
        if self._name not in self._parts:
            return replace(
                self._read(row, "", place), left_out=OTHER_RECORDING, hides_seizure=False
            )
        return self._read(row, self._name, place)

    def warnings(self) -> Iterator[str]:
        yield from filter(None, self._table.guesses.values())
        readers = self._times.values()
        if any(times.undated and times.recording.duration_s > DAY_S for times in readers):
            yield "its times have no date, so they are placed in the order given"
        if any(times.dates_ignored for times in readers):
            yield "the recording's date is unknown, so its rows are placed by the time of day alone"
        if count := self._counts["disagree"]:
            yield f"the duration disagrees with the end in {counted(count, 'row')}; the end is used"

    def _is_day(self, text: str) -> bool:
        start = self._recording.start
        if not start or ":" in text or re.fullmatch(r"\d{1,7}", text):
            return False
        day = parse_day(text, start.date(), self._table.day_first)
        return bool(day and (is_relative(text) or abs(day - start.date()).days < 366))

    def _is_mark(self, row: Row) -> bool:
        """Rows of units, totals and remarks are not, unless they speak of a seizure."""
        if _TOTALS.fullmatch(next(filter(None, row))):
            return False
        times = "".join(self._cell(row, role) for role in (Role.ONSET, Role.DURATION, Role.END))
        if re.search(r"\d", times) or "#" in self._cell(row, Role.ONSET):
            return True
        text = self._text(row)
        if self._diary or (self._table.labels is Labels.DESCRIBE and sum(map(bool, row)) > 1):
            return bool(text) and not times.startswith("(")
        return len(row) > 1 and self._kinds.meaning(text) is Meaning.SEIZURE

    def _read(self, row: Row, name: str, place: Place) -> Entry:
        text = self._text(row)
        try:
            onset_s, duration_s = self._span(row, self._times[name])
        except TimeError as error:
            hides = self._may_be_seizure(text, row) or isinstance(error, SurplusCells)
            return Entry(None, left_out=str(error), hides_seizure=hides, place=place)
        listed = self._cell(row, Role.CHANNELS)
        names = re.split(r"\s*[,;:]\s*", plain_cell(listed)) if listed else ()
        confidence = self._cell(row, Role.CONFIDENCE)
        event = Event(
            round(onset_s + self._parts[name].offset_s, 9),
            duration_s,
            text,
            confidence=parse_number(confidence) if confidence else None,
            channels=tuple(name for name in names if name.upper() not in ("", "TERM", "ALL")),
            side=_SIDES.get(self._cell(row, Role.SIDE).lower()),
        )
        return Entry(*self._kinds.classified(event, row), place=place)

    def _may_be_seizure(self, text: str, row: Row) -> bool:
        event, settled = self._kinds.classified(Event(0.0, 0.0, text), row)
        if settled:
            return event.seizure or event.maybe_seizure
        return self._kinds.meaning(text) not in _HARMLESS

    def _span(self, row: Row, times: TimeReader) -> tuple[float, float]:
        surplus = len(row) > len(self._table.headings) > 0 and any(row[len(self._table.headings) :])
        if surplus and parse_number(row[len(self._table.headings) - 1]) is not None:
            raise SurplusCells("it has more cells than headings; is a comma also the decimal mark?")
        onset, end = self._onset_and_end(row)
        onset_s = times.onset(onset, self._day, self._cell(row, Role.DATE) != self._day)
        try:
            return onset_s, self._duration_s(self._cell(row, Role.DURATION), end, onset_s, times)
        except TimeError:
            if self._diary:  # "a few minutes" is no reason to lose the entry
                return onset_s, 0.0
            raise

    def _onset_and_end(self, row: Row) -> tuple[str, str]:
        onset, end = self._cell(row, Role.ONSET), self._cell(row, Role.END)
        if "sample" in self._table.heading(Role.ONSET).lower():
            raise TimeError("its onset counts samples, not seconds")
        if both := _RANGE.fullmatch("" if end else onset):
            return both[1], both[2]
        if self._typed_as_hours:
            return re.sub(r"(:\d\d):00$", r"\1", onset), re.sub(r"(:\d\d):00$", r"\1", end)
        beside = "".join(row[self._table.columns.get(Role.ONSET, 0) + 1 :][:1])
        if beside.lower() in ("am", "pm"):
            onset += beside
        if self._table.times is TimeFormat.CLOCK and self._zeros_lost:
            return with_zeros(onset, self._dotted), with_zeros(end, self._dotted)
        return onset, end

    def _duration_s(self, duration: str, end: str, onset_s: float, times: TimeReader) -> float:
        if parse_number(duration) == -1:  # EDFbrowser's mark without a duration
            duration = ""
        duration, end = ("" if _NO_LENGTH.fullmatch(text) else text for text in (duration, end))
        if end and not re.search(r"\d", duration):
            duration = ""
        stated_s = parse_duration(duration, self._table.durations) if duration else None
        if not end:
            return stated_s or 0.0
        until_s = round(times.end(end, onset_s) - onset_s, 7)
        to_the_minute = re.fullmatch(r"\d\d?[:.]?\d\d", end) and until_s % 60 == 0
        if stated_s is not None and abs(stated_s - until_s) <= (60 if to_the_minute else 1):
            return stated_s
        self._counts["disagree"] += stated_s is not None
        return until_s

    def _text(self, row: Row) -> str:
        columns, width = self._table.columns, len(self._table.headings)
        if self._diary:
            timed = {n for role, n in columns.items() if role not in (Role.LABEL, Role.COMMENT)}
            kept = (text for n, text in enumerate(row) if n not in timed and not text.isdigit())
            return plain_cell("; ".join(filter(None, kept)))
        role = Role.LABEL if self._cell(row, Role.LABEL) else Role.COMMENT
        rest = row[width:] if columns.get(role) == width - 1 else ()  # commas that were not quoted
        return plain_cell(",".join(filter(None, (self._cell(row, role), *rest))))
