"""Reading back the verdicts of a review that this program exported."""

import re
from dataclasses import replace
from typing import get_args

from reviewer.annotations.event import OUR_PROGRAM, SEIZURE_TEXT, Event, EventKind, Side, Verdict
from reviewer.annotations.read.recognition import as_events
from reviewer.annotations.vocabulary import (
    PATIENT_EVENT_TEXT,
    PATIENT_VERDICTS,
    REJECTED_TEXT,
    REMARK_TEXT,
    UNSURE_TEXT,
)
from reviewer.annotations.write.edf import UNDECIDED_DECIMALS, our_mark
from reviewer.annotations.write.texts import SIDES
from reviewer.recording.formats.edf.file import header_if_any
from reviewer.recording.recording import Note, Recording

_DECLINED = {REJECTED_TEXT: Verdict.REJECTED, UNSURE_TEXT: Verdict.UNSURE}
_PATIENT_EVENT = re.compile(rf"{PATIENT_EVENT_TEXT}(?: \(([^)]*)\))?(?:: (.*))?")
_VERDICTS = {text: verdict for verdict, text in PATIENT_VERDICTS.items()}
_SIDES: dict[str, Side] = {SIDES[side]: side for side in get_args(Side)}


def notes_of(recording: Recording) -> list[Event]:
    """A file's own notes. If we wrote the file, each `Seizure` is one already, exactly as it is."""
    notes = recording.source.notes()
    paths = [part.recording.path for part in recording.parts] or [recording.path]
    headers = (header_if_any(path) for path in paths if path and notes)
    events = as_events(notes)
    if not any(header and our_mark(header) for header in headers):
        return events

    def as_ours(note: Note, event: Event) -> Event:
        if note.text != SEIZURE_TEXT or note.channels:
            return event
        # A copy also holds the recording's own notes, whose onsets are yet to be paired with ends.
        kind = EventKind.SEIZURE if note.duration_s > 1 or not recording.channels else event.kind
        verdict = None if note.onset_decimals == UNDECIDED_DECIMALS else Verdict.ACCEPTED
        return replace(event, kind=kind, verdict=verdict, source=OUR_PROGRAM)

    return list(map(as_ours, notes, events))


def with_verdicts(events: list[Event]) -> list[Event]:
    """Give our wordings their verdicts, and each seizure the remark that was written beside it."""
    remarks = {
        round(event.onset_s, 3): event.text.removeprefix(f"{REMARK_TEXT}: ")
        for event in events
        if event.text.startswith(f"{REMARK_TEXT}: ")
    }
    return [_read_back(event, remarks) for event in events]


def _read_back(event: Event, remarks: dict[float, str]) -> Event:
    if event.source == OUR_PROGRAM and event.kind is not EventKind.DETECTION:
        remark = remarks.get(round(event.onset_s, 3), event.remark)
        if not (event.seizure and event.verdict):
            return replace(event, verdict=None, source="")
        side = next((_SIDES[part] for part in remark.split("; ")[:2] if part in _SIDES), None)
        return replace(event, remark=remark, side=event.side or side)
    opening, _, remark = event.text.partition(": ")
    if opening in _DECLINED and event.kind is EventKind.NOTE:
        return replace(event, verdict=_DECLINED[opening], remark=remark, source=OUR_PROGRAM)
    if event.patient_event and (found := _PATIENT_EVENT.fullmatch(event.text)):
        verdict = _VERDICTS.get(found[1])
        if verdict or not found[1]:
            return replace(event, text=found[2] or PATIENT_EVENT_TEXT, verdict=verdict)
    return event
