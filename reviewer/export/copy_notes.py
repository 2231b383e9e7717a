"""The notes of a copy: ours, and the recording's own, relabelled where a review overrules them."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer.annotations.event import DETECTION_TEXT, Event
from reviewer.annotations.read.marks import own_marks
from reviewer.annotations.read.recognition import as_events, recognise
from reviewer.annotations.vocabulary import (
    REJECTED_TEXT,
    REMARK_TEXT,
    SUPERSEDED_TEXT,
    UNSURE_TEXT,
    Vocabulary,
    load_vocabulary,
)
from reviewer.annotations.write.privacy import anonymous_events
from reviewer.annotations.write.texts import worded
from reviewer.export.events import events_of
from reviewer.recording.recording import Recording
from reviewer.review.rows import ReviewRow, reach, span_of
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span, SpanIndex

_EXPORTED_TEXTS = (REJECTED_TEXT, UNSURE_TEXT, REMARK_TEXT, DETECTION_TEXT)
_ROUNDING_S = 0.001


def notes_of_copy(
    recording: Recording,
    ours: Sequence[Event],
    decided: Sequence[ReviewRow],
    *,
    anonymize: bool,
    keep_text: bool,
) -> list[Event]:
    """All notes of a copy, with each seizure once.

    The recording's own marks of an event that was `decided` give way to the decision. They stay
    as plain notes that begin with `Superseded mark`.
    """
    vocabulary = _vocabulary()
    ours = [worded(event) for event in ours]
    own = _without_stale_verdicts(as_events(recording.source.notes()), decided)
    marks = own_marks(recording).seizures
    overruled = {_rounded(mark) for row in decided for mark in row.marks}
    standing = [mark for mark in marks if _rounded(mark) not in overruled]
    # A note that reads exactly as ours is simply replaced by ours.
    repeated = {_key(event) for event in ours if event.verdict or not event.seizure}
    own = [note for note in own if _key(note) not in repeated]
    own = _relabelled(own, [mark for mark in marks if mark not in standing], standing, vocabulary)
    # A seizure that the file marks already is not added again, unless a reader has accepted it.
    marked = set(map(_rounded, standing))
    ours = [e for e in ours if e.verdict or not (e.seizure and _rounded(e) in marked)]
    if anonymize and not keep_text:
        return anonymous_events([*recognise(own, vocabulary), *ours])
    return [*own, *(anonymous_events(ours, keep_text=True) if anonymize else ours)]


def _relabelled(
    notes: list[Event], overruled: Sequence[Event], standing: Sequence[Event], words: Vocabulary
) -> list[Event]:
    """Relabel every note that is part of an `overruled` mark: its onset, its end, and any other."""
    inside_overruled, inside_standing = SpanIndex(overruled, reach), SpanIndex(standing, span_of)
    onsets = {(round(mark.onset_s, 3), mark.text) for mark in overruled}

    def is_overruled(note: Event) -> bool:
        if (round(note.onset_s, 3), note.text) in onsets:
            return True
        moment = max(note.onset_s, 0) - _ROUNDING_S, max(note.onset_s, 0) + _ROUNDING_S
        return bool(inside_overruled.touching(moment)) and not inside_standing.touching(moment)

    # With its onset gone, a later note of a seizure may be read as one of its own; hence the loop.
    while overruled:
        plain = {_key(event) for event in recognise(notes, words) if not event.seizure}
        parts = {
            note
            for note in notes
            if _key(note) not in plain
            and is_overruled(note)
            and not note.text.startswith(SUPERSEDED_TEXT)
        }
        if not parts:
            break
        notes = [_superseded(note) if note in parts else note for note in notes]
    return notes


def _without_stale_verdicts(notes: list[Event], decided: Sequence[ReviewRow]) -> list[Event]:
    """In a copy of our own copy, relabel what the earlier review said and this one does not."""
    current = set(map(_key, events_of(decided)))
    spans = (span_of(event) for row in decided for event in row.evidence)
    rows = SpanIndex([*spans, *map(span_of, decided)], lambda span: span)

    def is_stale(note: Event) -> bool:
        middle_s = note.onset_s + note.duration_s / 2
        is_ours = note.text.startswith(_EXPORTED_TEXTS) and _key(note) not in current
        return is_ours and bool(rows.touching((middle_s - _ROUNDING_S, middle_s + _ROUNDING_S)))

    return [_superseded(note) if is_stale(note) else note for note in notes]


def _superseded(note: Event) -> Event:
    return replace(note, text=f"{SUPERSEDED_TEXT}: {note.text}")


def _vocabulary() -> Vocabulary:
    try:
        return load_vocabulary()
    except ReviewerError:  # reading the marks has warned of it
        return Vocabulary()


def _rounded(event: Event) -> Span:
    return round(event.onset_s, 3), round(event.end_s, 3)


def _key(event: Event) -> tuple[Span, str]:
    return _rounded(event), event.text
