"""Reading a table's rows as marks, and saying why a row is left out."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from reviewer.annotations.event import OUR_PROGRAM, SEIZURE_TEXT, Event, EventKind, Side, Verdict
from reviewer.annotations.read.entries import Entry
from reviewer.annotations.read.tables.columns import NO, UNSURE, Role, cell, names_seizure
from reviewer.annotations.read.tables.dates import is_relative, parse_day
from reviewer.annotations.read.tables.layout import Labels, Table, names_patient, names_recording
from reviewer.annotations.read.tables.sheets import Row
from reviewer.annotations.read.tables.times import TimeError, TimeReader, parse_duration
from reviewer.annotations.vocabulary import MIGHT_BE, UNNAMED_PROGRAM, Meaning, Vocabulary
from reviewer.annotations.words import CONTRADICTION, TYPE, pattern, phrases, plain_words
from reviewer.annotations.write.edf import UNDECIDED_DECIMALS
from reviewer.annotations.write.tables import CSV_COLUMNS, SIGNED_DECIMALS
from reviewer.annotations.write.texts import ONSET_TYPES
from reviewer.recording.recording import Part, Recording
from reviewer.support.clock import DAY_S
from reviewer.support.text import counted, parse_number, plain_cell

NO_MARK = "it is no mark"
OTHER_RECORDING = "it is for another recording"
_HARMLESS = (Meaning.OTHER, Meaning.DENIED, Meaning.DETECTION, Meaning.PATIENT_EVENT)
_TOTALS = re.compile(r"(?i)(grand )?(totals?|sum|mean|average)\W*")
_BACKGROUND = ("bckg", "none", "no", "background")
_NOT_EPILEPTIC = (*CONTRADICTION, *phrases("artefact, artifact, syncope, functional, dissociative"))
_SIDES: dict[str, Side] = {"left": "left", "l": "left", "right": "right", "r": "right"}
_SIDES |= {"bilateral": "bilateral", "bi": "bilateral"}
_SZCORE_TYPES = {code: remark for remark, code in ONSET_TYPES.items()}


def read_rows(
    table: Table, recording: Recording, vocabulary: Vocabulary, diary: bool = False
) -> tuple[list[Entry], list[str]]:
    """An entry for each row under the headings, and warnings. A diary keeps all its text."""
    reader = _RowReader(table, recording, vocabulary, diary)
    entries = [
        replace(reader.entry(row), place=(0, number))
        for number, row in enumerate(table.body, table.first_row)
    ]
    return entries, list(reader.warnings())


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
    if len(names) == 1 and not re.search(r"\.\w{3,4}$", min(names)):
        patients = dict.fromkeys(names, whole)
    return files or patients


class _RowReader:
    """Reads rows in order: a name or a date that is written once holds for the rows under it."""

    def __init__(
        self, table: Table, recording: Recording, vocabulary: Vocabulary, diary: bool
    ) -> None:
        self._table, self._recording, self._diary = table, recording, diary
        self._meaning = cache(vocabulary.meaning)
        self._parts = {"": Part(recording, 0.0), **own_names(table, recording)}
        self._times = {
            name: TimeReader(part.recording, table.times, table.day_first)
            for name, part in self._parts.items()
        }
        self._name = ""
        # A sheet for each day is often named after it.
        named_day = recording.duration_s > DAY_S and self._is_day(table.sheet.name)
        self._day = table.sheet.name if named_day else ""
        self._counts: Counter[str] = Counter()
        labels = set(table.values(Role.LABEL, None) or table.values(Role.COMMENT, None))
        self._has_seizures = any(self._meaning(text) is Meaning.SEIZURE for text in labels)
        # Where some rows are labelled plainly `Seizure`, the others are not seizures.
        self._discriminates = any(plain_words(text) in ("seizure", "sz", "seiz") for text in labels)
        self._our_csv = table.headings[:7] == CSV_COLUMNS[:7]

    def entry(self, row: Row) -> Entry:
        filled = [text for text in row if text]
        self._name = self._cell(row, Role.RECORDING) or self._name
        if len(filled) == 1 and not filled[0].isdigit() and self._is_day(filled[0]):
            self._day = filled[0]
            return Entry(None, left_out=NO_MARK)
        if not filled or row == self._table.headings or not self._is_mark(row):
            return Entry(None, left_out=NO_MARK)
        self._day = self._cell(row, Role.DATE) or self._day
        if self._name not in self._parts:
            return replace(self._read(row, ""), left_out=OTHER_RECORDING, hides_seizure=False)
        return self._read(row, self._name)

    def warnings(self) -> Iterator[str]:
        yield from filter(None, self._table.guesses.values())
        readers = self._times.values()
        if any(times.undated and times.recording.duration_s > DAY_S for times in readers):
            yield "its times have no date, so they are placed in the order given"
        if any(times.dates_ignored for times in readers):
            yield "the recording's date is unknown, so its rows are placed by the time of day alone"
        if count := self._counts["disagree"]:
            yield f"the duration disagrees with the end in {counted(count, 'row')}; the end is used"

    def _cell(self, row: Row, role: Role) -> str:
        return cell(row, self._table.columns, role)

    def _is_day(self, text: str) -> bool:
        start = self._recording.start
        if not start or ":" in text or parse_number(text) is not None:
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
        return len(row) > 1 and self._meaning(text) is Meaning.SEIZURE

    def _read(self, row: Row, name: str) -> Entry:
        entry = self._classified(Event(0.0, 0.0, self._text(row)), row)
        assert entry.event
        try:
            onset_s, duration_s = self._span(row, self._times[name])
        except TimeError as error:
            open_text = not entry.settled and self._meaning(entry.event.text) not in _HARMLESS
            hides = entry.event.seizure or entry.event.maybe_seizure or open_text
            return Entry(None, left_out=str(error), hides_seizure=hides or "decimal" in str(error))
        names = re.split(r"\s*[,;:]\s*", plain_cell(self._cell(row, Role.CHANNELS)))
        event = replace(
            entry.event,
            onset_s=round(onset_s + self._parts[name].offset_s, 9),
            duration_s=duration_s,
            channels=tuple(name for name in names if name.upper() not in ("", "TERM", "ALL")),
            side=_SIDES.get(self._cell(row, Role.SIDE).lower()),
        )
        return replace(entry, event=event)

    def _span(self, row: Row, times: TimeReader) -> tuple[float, float]:
        surplus = len(row) > len(self._table.headings) > 0 and any(row[len(self._table.headings) :])
        if surplus and parse_number(row[len(self._table.headings) - 1]) is not None:
            raise TimeError("it has more cells than headings; is a comma also the decimal mark?")
        onset, end = self._cell(row, Role.ONSET), self._cell(row, Role.END)
        if not end and (
            both := re.fullmatch(r"(\d\d?:[\d:]+) ?(?:[-–]|to) ?(\d\d?:[\d:]+)", onset)
        ):
            onset, end = both.groups()
        onset_s = times.onset(onset, self._day, not self._cell(row, Role.DATE) and bool(self._day))
        try:
            return onset_s, self._duration_s(self._cell(row, Role.DURATION), end, onset_s, times)
        except TimeError:
            if self._diary:  # "a few minutes" is no reason to lose the entry
                return onset_s, 0.0
            raise

    def _duration_s(self, duration: str, end: str, onset_s: float, times: TimeReader) -> float:
        if parse_number(duration) == -1:  # EDFbrowser's mark without a duration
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

    def _classified(self, event: Event, row: Row) -> Entry:
        """Apply what the table itself says of a row's kind. The rest is left to the vocabulary."""
        event = replace(event, confidence=parse_number(self._cell(row, Role.CONFIDENCE)))
        if program := self._program(event, row):
            return Entry(replace(event, kind=EventKind.DETECTION, source=program), settled=True)
        if self._is_our_seizure(event, row):
            undecided = _decimals(self._cell(row, Role.DURATION)) == UNDECIDED_DECIMALS
            verdict = None if undecided else Verdict.ACCEPTED
            remark = _SZCORE_TYPES.get(event.text, "")
            event = replace(event, verdict=verdict, source=OUR_PROGRAM, remark=remark)
        is_seizure = self._is_seizure(event, row)
        if is_seizure is Meaning.OTHER:
            return Entry(event)
        if is_seizure is Meaning.DENIED:
            return Entry(event, settled=True)
        event = replace(event, text=event.text or SEIZURE_TEXT)
        if is_seizure is Meaning.SEIZURE:
            return Entry(replace(event, kind=EventKind.SEIZURE), settled=True)
        return Entry(replace(event, maybe_seizure=True), settled=True)

    def _is_seizure(self, event: Event, row: Row) -> Meaning:
        """SEIZURE, DOUBTED or DENIED; or OTHER, if the table leaves it to the text."""
        table, flag = self._table, self._cell(row, Role.FLAG).casefold()
        if self._cell(row, Role.KIND).lower() == EventKind.SEIZURE or event.source:
            return Meaning.SEIZURE
        if flag in NO or event.text.lower() in _BACKGROUND:
            return Meaning.DENIED
        if flag in UNSURE:
            return Meaning.DOUBTED
        if flag and names_seizure(table.heading(Role.FLAG)):
            return Meaning.SEIZURE
        label, comment = self._cell(row, Role.LABEL), plain_words(self._cell(row, Role.COMMENT))
        meaning = self._meaning(label) if label else Meaning.OTHER
        contradicted = pattern(CONTRADICTION).search(comment) or comment in (*_NOT_EPILEPTIC, "?")
        if table.labels is Labels.DESCRIBE:
            if meaning in (Meaning.END, Meaning.PATIENT_EVENT, Meaning.DETECTION):
                return Meaning.OTHER
            denied = meaning in (Meaning.DOUBTED, Meaning.DENIED)
            other = denied or contradicted or pattern(_NOT_EPILEPTIC).search(plain_words(label))
            return Meaning.DOUBTED if other else Meaning.SEIZURE
        if meaning is Meaning.SEIZURE:
            return Meaning.DOUBTED if contradicted else Meaning.OTHER
        return self._by_type(event.text)

    def _by_type(self, text: str) -> Meaning:
        """In a list of seizures, `Focal motor` and `Myoclonic` are seizures too."""
        table, meaning, words = self._table, self._meaning(text), plain_words(text)
        timed = Role.DURATION in table.columns or Role.END in table.columns
        if not timed or meaning not in (*MIGHT_BE, Meaning.OTHER) or words == "onset":
            return Meaning.OTHER
        if words and not pattern(TYPE).sub("", words).strip():
            listed = table.labels is Labels.TYPES or self._has_seizures or meaning is Meaning.MAYBE
            return Meaning.SEIZURE if listed else Meaning.DOUBTED
        unknown = table.labels is Labels.TYPES and not self._discriminates
        return Meaning.DOUBTED if unknown and meaning is Meaning.OTHER else Meaning.OTHER

    def _program(self, event: Event, row: Row) -> str:
        """The program that made this row, if one did. People's rows have no probability."""
        table = self._table
        if self._cell(row, Role.KIND).lower() == EventKind.DETECTION:
            return OUR_PROGRAM if self._our_csv else UNNAMED_PROGRAM
        standard = {"eventType", "stop_time"}.intersection(table.headings)
        if not standard or Role.CONFIDENCE not in table.columns or event.text.lower() == "bckg":
            return ""
        written = "".join(row[table.columns[Role.CONFIDENCE] :][:1])
        if written == "NaN" and self._is_signed(row):
            return OUR_PROGRAM
        if event.confidence is None or not 0 < event.confidence < 1:
            return ""
        ours = "eventType" in standard and re.fullmatch(r"0\.\d{4}", written)
        return OUR_PROGRAM if ours else UNNAMED_PROGRAM

    def _is_signed(self, row: Row) -> bool:
        szcore = self._table.headings[6:7] == ("recordingDuration",)
        return szcore and _decimals("".join(row[6:7])) == SIGNED_DECIMALS

    def _is_our_seizure(self, event: Event, row: Row) -> bool:
        if self._our_csv:
            return self._cell(row, Role.KIND) == EventKind.SEIZURE
        return self._is_signed(row) and event.text in ("sz", *_SZCORE_TYPES)


def _decimals(number: str) -> int:
    return len(number.partition(".")[2])
