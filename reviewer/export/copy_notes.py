"""The notes of a copy: ours, and the recording's own, relabelled where a review overrules them."""

from collections.abc import Sequence

from reviewer.annotations.event import DETECTION_TEXT, Event
from reviewer.annotations.read.exported import notes_of, with_verdicts
from reviewer.annotations.read.marks import Wording, load_wording, own_marks
from reviewer.annotations.read.recognition import recognise
from reviewer.annotations.vocabulary import (
    PATIENT_EVENT_TEXT,
    REJECTED_TEXT,
    REMARK_TEXT,
    SUPERSEDED_TEXT,
    UNSURE_TEXT,
)
from reviewer.annotations.write.privacy import anonymous_events
from reviewer.annotations.write.texts import worded
from reviewer.export.events import events_of
from reviewer.recording.recording import Recording
from reviewer.review.rows import ReviewRow, span_of
from reviewer.support.spans import Span, SpanIndex

_EXPORTED_TEXTS = (REJECTED_TEXT, UNSURE_TEXT, REMARK_TEXT, DETECTION_TEXT)
_ROUNDING_S = 0.001


def notes_of_copy(
    recording: Recording,
    ours: Sequence[Event],
    decided: Sequence[ReviewRow] | None,
    *,
    anonymize: bool,
    keep_text: bool,
) -> list[Event]:
    """All notes of a copy, with each seizure once.

    The recording's own marks of the rows that a review has `decided` give way to the decisions,
    as do the verdicts of an earlier export. They stay as plain notes: `Superseded mark: …`.
    """
    wording, ours = load_wording(recording), [worded(event) for event in ours]
    own, marks = notes_of(recording), own_marks(recording, wording).seizures
    overruled: list[Event] = []
    stale: set[Event] = set()
    if decided is not None:
        spans = {_rounded(mark) for row in decided for mark in row.marks}
        overruled = [mark for mark in marks if mark.verdict or _rounded(mark) in spans]
        stale = _stale_verdicts(own, decided, ours)
    stale |= _notes_of_marks(own, overruled, wording)
    standing = set(map(_rounded, marks)) - set(map(_rounded, overruled))
    ours = [e for e in ours if e.verdict or not (e.seizure and _rounded(e) in standing)]
    repeated = set(map(_key, ours))  # a note that reads exactly as ours is replaced by ours
    own = [_superseded(n) if n in stale else n for n in own if _key(n) not in repeated]
    if anonymize and not keep_text:
        return anonymous_events([*with_verdicts(_recognised(own, wording)), *ours])
    return [*own, *(anonymous_events(ours, keep_text=True) if anonymize else ours)]


def _notes_of_marks(notes: list[Event], marks: Sequence[Event], wording: Wording) -> set[Event]:
    """The notes that must be relabelled for `marks` to go, and for nothing to take their place."""
    if not marks:
        return set()
    found = _recognised(notes, wording)
    others = _seizure_onsets(found) - set(map(_onset, marks))
    unchanged, inside = set(map(_key, found)), SpanIndex(marks, span_of)
    ends = {
        note
        for note in notes
        if _key(note) not in unchanged
        and _onset(note) not in others
        and inside.touching((note.onset_s - _ROUNDING_S, note.onset_s + _ROUNDING_S))
    }
    # With its onset gone, a later note of a seizure may be read as one of its own; hence the loop.
    gone, rest = ends, [note for note in notes if note not in ends]
    while onsets := _seizure_onsets(_recognised(rest, wording)) - others:
        more = {note for note in rest if _onset(note) in onsets}
        if not more:
            break
        gone, rest = gone | more, [note for note in rest if note not in more]
    return gone


def _stale_verdicts(
    notes: list[Event], decided: Sequence[ReviewRow], ours: Sequence[Event]
) -> set[Event]:
    """In a copy of our own copy: what the earlier review said, and this one does not."""
    current = set(map(_key, events_of(decided)))
    evidence = (span_of(event) for row in decided for event in row.evidence)
    rows = SpanIndex([*evidence, *map(span_of, decided)], lambda span: span)
    judged = {round(event.onset_s, 3) for event in ours if event.patient_event}

    def is_stale(note: Event) -> bool:
        if note.text.startswith(f"{PATIENT_EVENT_TEXT} ("):
            return round(note.onset_s, 3) in judged
        middle_s = note.onset_s + note.duration_s / 2
        is_ours = note.text.startswith(_EXPORTED_TEXTS) and _key(note) not in current
        return is_ours and bool(rows.touching((middle_s - _ROUNDING_S, middle_s + _ROUNDING_S)))

    return set(filter(is_stale, notes))


def _recognised(notes: list[Event], wording: Wording) -> list[Event]:
    return recognise(notes, wording.vocabulary, wording.answers)


def _seizure_onsets(events: list[Event]) -> set[tuple[float, str]]:
    return {_onset(event) for event in events if event.seizure or event.maybe_seizure}


def _superseded(note: Event) -> Event:
    text = f"{SUPERSEDED_TEXT}: {note.text}"
    return Event(note.onset_s, note.duration_s, text, channels=note.channels)


def _onset(event: Event) -> tuple[float, str]:
    """A mark that begins before the recording is cut to it, and its note is not."""
    return round(max(event.onset_s, 0), 3), event.text


def _rounded(event: Event) -> Span:
    return round(event.onset_s, 3), round(event.end_s, 3)


def _key(event: Event) -> tuple[Span, str]:
    return _rounded(event), event.text
