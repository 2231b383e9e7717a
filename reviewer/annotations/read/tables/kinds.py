"""What a table itself says that a row is: by a column, a heading or the way it is written."""

import re
from dataclasses import replace
from functools import cache

from reviewer.annotations.event import OUR_PROGRAM, SEIZURE_TEXT, Event, EventKind, Verdict
from reviewer.annotations.read.tables.columns import Role, heading_words, names_seizure, yes_or_no
from reviewer.annotations.read.tables.sheets import Row
from reviewer.annotations.read.tables.table import Labels, Table
from reviewer.annotations.vocabulary import (
    MIGHT_BE,
    UNNAMED_PROGRAM,
    Meaning,
    Vocabulary,
    detecting_program,
)
from reviewer.annotations.words import TYPE, pattern, phrases, plain_words
from reviewer.annotations.write.edf import UNDECIDED_DECIMALS
from reviewer.annotations.write.tables import CSV_COLUMNS, SIGNED_DECIMALS
from reviewer.annotations.write.texts import ONSET_TYPES

_BACKGROUND = ("bckg", "none", "no", "background")
_DITTO = ("", "same", "ditto", "as above", "idem")
_AUTHOR = phrases("source, created by, marked by, user, author, creator, annotator, detector")
_RECORDING_SYSTEM = re.compile(r"(?i)((natus|xltek|stellate|neuroworks|harmonie) ?)+")
_JUDGEMENT = phrases("certain*, confidence, status, verdict, review*, interpret*, diagnos*, class*")
_EEG_EVIDENCE = phrases("eeg correlate, eeg change*")
_SZCORE_TYPES = {code: remark for remark, code in ONSET_TYPES.items()}


class RowKinds:
    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self._table = table
        self.meaning = cache(vocabulary.meaning)
        self._by_type = cache(self._read_type)
        self._doubts = cache(vocabulary.contradicts)
        self._denies = cache(replace(vocabulary, doubt=()).contradicts)
        read = {place for role, place in table.columns.items() if role is not Role.COMMENT}
        self._remarks = {n: text for n, text in enumerate(table.headings) if n not in read}
        if Role.COMMENT in table.columns:
            self._remarks.setdefault(table.columns[Role.COMMENT], "")
        self._authors = {place for place in self._remarks if _names_authors(table, place)}
        labels = set(table.values(Role.LABEL, None) or table.values(Role.COMMENT, None))
        self._has_seizures = any(self.meaning(text) is Meaning.SEIZURE for text in labels)
        # Where some rows are labelled plainly `Seizure`, the others are not seizures.
        self._discriminates = any(plain_words(text) in ("seizure", "sz", "seiz") for text in labels)
        self._our_csv = table.headings[:7] == CSV_COLUMNS[:7]

    def classified(self, event: Event, row: Row) -> tuple[Event, bool]:
        """Give the event its kind, and say if that is settled or is left to the vocabulary."""
        if program := self._program(event, row):
            return replace(event, kind=EventKind.DETECTION, source=program), True
        if self._is_our_seizure(event, row):
            undecided = _decimals(self._table.cell(row, Role.DURATION)) == UNDECIDED_DECIMALS
            verdict = None if undecided else Verdict.ACCEPTED
            remark = _SZCORE_TYPES.get(event.text, "")
            event = replace(event, verdict=verdict, source=OUR_PROGRAM, remark=remark)
        is_seizure = self._is_seizure(event, row)
        meant = self.meaning(event.text) if is_seizure is Meaning.OTHER else is_seizure
        if meant is Meaning.SEIZURE and not event.source and (other := self._qualified(event, row)):
            return other, True
        if is_seizure is Meaning.OTHER:
            return event, False
        if is_seizure is Meaning.DENIED:
            return event, True
        event = replace(event, text=event.text or SEIZURE_TEXT)
        if is_seizure is Meaning.SEIZURE:
            return replace(event, kind=EventKind.SEIZURE), True
        return replace(event, maybe_seizure=True), True

    def _qualified(self, event: Event, row: Row) -> Event | None:
        """What a seizure is, if another of its cells casts doubt on it or names a program."""
        for place, heading in self._remarks.items():
            if not (text := "".join(row[place : place + 1])):
                continue
            words, label = heading_words(heading), event.text or SEIZURE_TEXT
            authored = place in self._authors and not yes_or_no(self._table.cell(row, Role.FLAG))
            if authored and (program := detecting_program(text)):
                return replace(event, text=label, kind=EventKind.DETECTION, source=program)
            against = (heading == "FP" or self._denies(words)) and yes_or_no(text)
            if against or (pattern(_EEG_EVIDENCE).search(words) and yes_or_no(text) is False):
                return replace(event, text=f"{label} ({heading}: {text})", maybe_seizure=True)
            if self._contradicts(text, words, place == self._table.columns.get(Role.COMMENT)):
                remark = "" if text == label else f" ({text})"
                return replace(event, text=label + remark, maybe_seizure=True)
        return None

    def _contradicts(self, text: str, heading: str, comment: bool = False) -> bool:
        """`Unclear` under `Side` or `Type` is no doubt about the seizure itself."""
        judges = comment or pattern(_JUDGEMENT).search(heading)
        return self._doubts(text) if judges else self._denies(text)

    def _is_seizure(self, event: Event, row: Row) -> Meaning:
        """SEIZURE, DOUBTED or DENIED; or OTHER, if the table leaves it to the text."""
        table, flag = self._table, self._table.cell(row, Role.FLAG)
        if table.cell(row, Role.KIND).lower() == EventKind.SEIZURE or event.source:
            return Meaning.SEIZURE
        answer = yes_or_no(flag) if flag else None
        if answer is False or event.text.lower() in _BACKGROUND:
            return Meaning.DENIED
        if flag and answer is None and self.meaning(flag) is not Meaning.SEIZURE:
            return Meaning.DOUBTED
        confirms = answer and self.meaning(event.text) is Meaning.DETECTION
        if confirms or (flag and names_seizure(table.heading(Role.FLAG))):
            return Meaning.SEIZURE
        if table.labels is Labels.DESCRIBE:
            return self._described(event, table.cell(row, Role.LABEL))
        return self._by_type(event.text)

    def _described(self, event: Event, label: str) -> Meaning:
        """What a row is in a table whose headings say that it lists seizures."""
        meaning = self.meaning(label)
        if meaning is Meaning.DETECTION:
            return Meaning.OTHER
        if meaning in (Meaning.END, Meaning.PATIENT_EVENT) and not event.duration_s:
            return Meaning.OTHER
        # A type of "interictal" denies the seizure; a description "post-ictal sleep" does not.
        heading = heading_words(self._table.heading(Role.LABEL))
        typed = re.search("type|label|event|class", heading)
        other = typed and meaning in (Meaning.DOUBTED, Meaning.DENIED, Meaning.PATIENT_EVENT)
        doubted = meaning is Meaning.DOUBTED and names_seizure(label)
        sure = not (other or doubted or self._contradicts(label, heading))
        return Meaning.SEIZURE if sure else Meaning.DOUBTED

    def _read_type(self, text: str) -> Meaning:
        """In a list of seizures, `Focal motor` and `Myoclonic` are seizures too."""
        table, meaning, words = self._table, self.meaning(text), plain_words(text)
        timed = Role.DURATION in table.columns or Role.END in table.columns
        if not timed or meaning not in (*MIGHT_BE, Meaning.OTHER) or words == "onset":
            return Meaning.OTHER
        if words in _DITTO and not re.search(r"\d", text) and self._has_seizures:
            return Meaning.OTHER if Role.FLAG in table.columns else Meaning.DOUBTED
        if words and not pattern(TYPE).sub("", words).strip():
            listed = table.labels is Labels.TYPES or self._has_seizures or meaning is Meaning.MAYBE
            return Meaning.SEIZURE if listed else Meaning.DOUBTED
        unknown = table.labels is Labels.TYPES and not self._discriminates
        return Meaning.DOUBTED if unknown and meaning is Meaning.OTHER else Meaning.OTHER

    def _program(self, event: Event, row: Row) -> str:
        """The program that made this row, if one did. People's rows have no probability."""
        table = self._table
        if self._table.cell(row, Role.KIND).lower() == EventKind.DETECTION:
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
            return self._table.cell(row, Role.KIND) == EventKind.SEIZURE
        return self._is_signed(row) and event.text in ("sz", *_SZCORE_TYPES)


def _names_authors(table: Table, place: int) -> bool:
    """One `Source: Natus` for all rows is the system that they were exported from."""
    heading = heading_words("".join(table.headings[place : place + 1]))
    if heading == "source" and len(names := {row[place : place + 1] for row in table.body}) == 1:
        return not _RECORDING_SYSTEM.fullmatch("".join(names.pop()))
    return bool(pattern(_AUTHOR).search(heading))


def _decimals(number: str) -> int:
    return len(number.partition(".")[2])
