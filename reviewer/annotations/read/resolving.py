"""From the entries of one file to its marks: what each is, and if it fits the recording."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from reviewer.annotations.answers import Answers
from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.read.entries import Entry
from reviewer.annotations.read.exported import with_verdicts
from reviewer.annotations.read.recognition import (
    answered,
    is_plain_note,
    recognise,
)
from reviewer.annotations.read.sidecars import Owner, Sidecar, place_words
from reviewer.annotations.read.tables.rows import NO_MARK, OTHER_RECORDING
from reviewer.annotations.vocabulary import PATIENT_EVENT_TEXT, UNNAMED_PROGRAM, Meaning, Vocabulary
from reviewer.annotations.words import phrases
from reviewer.recording.recording import Recording
from reviewer.support.text import counted

_TUSZ_TYPES = frozenset(phrases("seiz, fnsz, gnsz, spsz, cpsz, absz, tnsz, cnsz, tcsz, atsz, mysz"))


def resolve(
    sidecar: Sidecar, entries: list[Entry], vocabulary: Vocabulary, answers: Answers
) -> list[Event]:
    """The events of the entries that are taken, by onset, each with its kind."""
    taken = [entry for entry in entries if not entry.left_out]
    chosen = [entry.event for entry in taken if entry.event and entry.chosen]
    read = [(entry.event, entry.settled) for entry in taken if entry.event and not entry.chosen]
    read = [(event, settled) for event, settled in read if event.text.lower() != "bckg"]
    if len(sidecar.tables) > 1:  # a summary sheet may repeat the rows of the others
        read = list(dict.fromkeys(read))
    if sidecar.owner is Owner.DIARY:
        events = [as_patient_event(event) for event, _ in read]
    else:
        events = _recognised(read, vocabulary, answers)
    if sidecar.owner is Owner.PROGRAM:
        events = [_as_detection(event, sidecar.program or UNNAMED_PROGRAM) for event in events]
    return sorted([*events, *chosen], key=_onset_s)


def _recognised(
    read: list[tuple[Event, bool]], vocabulary: Vocabulary, answers: Answers
) -> list[Event]:
    """`read` pairs each event with whether its file has settled what it is."""
    fixed = [event for event, settled in read if settled and is_plain_note(event)]
    rest = (event for event, settled in read if not (settled and is_plain_note(event)))
    events = recognise((answered(event, answers) for event in rest), vocabulary, answers)
    return _joined_phases(with_verdicts(sorted([*events, *fixed], key=_onset_s)))


def as_patient_event(event: Event) -> Event:
    text = event.text or PATIENT_EVENT_TEXT
    return Event(event.onset_s, event.duration_s, text, patient_event=True)


def file_warnings(
    sidecar: Sidecar, entries: list[Entry], events: list[Event], vocabulary: Vocabulary
) -> Iterator[str]:
    """What was left out, and what may not have been taken as it was meant."""
    causes = Counter(entry.left_out for entry in entries)
    if causes[OTHER_RECORDING]:
        yield f"rows for other recordings are left out: {causes[OTHER_RECORDING]}"
    unread = [entry for entry in entries if entry.left_out not in ("", NO_MARK, OTHER_RECORDING)]
    if unread:
        first = f"{place_words(sidecar, unread[0])}: {unread[0].left_out}"
        yield f"left out as unreadable: {counted(len(unread), 'row')} ({first})"
    if sidecar.owner is Owner.DIARY:
        yield "it is read as the patient's diary, so its rows are patient events and not seizures"
    elif sidecar.tables and _promises_seizures(sidecar, events, vocabulary):
        yield "none of its labels is a seizure word, so all are shown as notes"


def touches(event: Event, recording: Recording) -> bool:
    """Whether any of the event lies in the recording."""
    if not recording.segments or 0 <= event.onset_s < recording.duration_s:
        return True
    return event.onset_s < 0 < event.end_s or (
        event.onset_s == recording.duration_s and not event.seizure
    )


def clamped(event: Event, recording: Recording) -> Event:
    if not recording.segments or (event.onset_s >= 0 and event.end_s <= recording.duration_s):
        return event
    onset_s, end_s = max(event.onset_s, 0.0), min(event.end_s, recording.duration_s)
    return replace(event, onset_s=onset_s, duration_s=round(end_s - onset_s, 7))


def overhangs(events: list[Event], recording: Recording) -> list[str]:
    """Warnings of the first few seizures that are cut to fit."""
    return [
        f"the seizure at {event.onset_s:.10g} s "
        + ("starts before" if event.onset_s < 0 else "ends after")
        + " the recording does, and is cut to fit"
        for event in events
        if event.seizure and event.duration_s - clamped(event, recording).duration_s > 0.01
    ][:5]


def _onset_s(event: Event) -> float:
    return event.onset_s


def _as_detection(event: Event, program: str) -> Event:
    if not (event.seizure or event.maybe_seizure or event.kind is EventKind.DETECTION):
        return event
    kind = EventKind.DETECTION
    return replace(event, kind=kind, source=program, maybe_seizure=False, verdict=None)


def _joined_phases(events: list[Event]) -> list[Event]:
    """TUSZ marks a seizure that changes its type as two that abut."""
    joined: list[Event] = []
    for event in events:
        last = joined[-1] if joined else None
        phases = last and {last.text, event.text} <= _TUSZ_TYPES and last.text != event.text
        if last and phases and last.kind is event.kind and abs(event.onset_s - last.end_s) < 1e-3:
            joined[-1] = replace(last, duration_s=round(event.end_s - last.onset_s, 7))
        else:
            joined.append(event)
    return joined


def _promises_seizures(sidecar: Sidecar, events: list[Event], vocabulary: Vocabulary) -> bool:
    """Whether a table's name or labels promise seizures that were not recognised."""
    texts = {event.text for event in events}
    promised = "seiz" in sidecar.path.name.lower() or not any(map(str.isalpha, "".join(texts)))
    promised |= "_events" not in sidecar.path.name and all(event.duration_s for event in events)
    if not (texts and promised and all(map(is_plain_note, events))):
        return False
    return all(vocabulary.meaning(text) is Meaning.OTHER for text in texts)
