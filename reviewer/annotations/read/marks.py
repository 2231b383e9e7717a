"""All that people have marked on a recording: its own notes, and the files beside it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.annotations.event import Event, EventKind, Verdict
from reviewer.annotations.read.listings import NotListed
from reviewer.annotations.read.recognition import as_events, recognise
from reviewer.annotations.read.sidecars import find_sidecars, read_sidecar
from reviewer.annotations.vocabulary import Vocabulary, load_vocabulary
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.spans import Span

# A note without an end may have been typed late, and few seizures last over two minutes.
_DOUBT_BEFORE_S, _DOUBT_AFTER_S = 30.0, 120.0


@dataclass(frozen=True, slots=True)
class Marks:
    events: tuple[Event, ...] = ()  # by onset
    warnings: tuple[Notice, ...] = ()
    sidecars: tuple[Path, ...] = ()  # the files that were read, beside the recording itself
    complete: bool = True  # False if a file beside the recording could not be read

    @property
    def seizures(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.seizure)

    @property
    def patient_events(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.patient_event)

    @property
    def maybe_seizures(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.maybe_seizure)

    @property
    def doubtful_spans(self) -> tuple[Span, ...]:
        """The stretches that count neither as seizure nor as background, in training or scoring."""
        unsure = (e for e in self.events if e.verdict is Verdict.UNSURE and not e.patient_event)
        return tuple(sorted(map(_doubtful_span, (*self.maybe_seizures, *unsure))))


def _doubtful_span(event: Event) -> Span:
    if event.duration_s > 1:
        return event.onset_s, event.end_s
    return max(event.onset_s - _DOUBT_BEFORE_S, 0.0), event.onset_s + _DOUBT_AFTER_S


def load_marks(recording: Recording, sidecar: str | Path | None = None) -> Marks:
    """The recording's notes, the marks found beside it, and those in `sidecar`, each once.

    A `sidecar` that cannot be read is an error; a file that was merely found is a warning.
    """
    vocabulary, warnings = _vocabulary()
    parts = [own_marks(recording, vocabulary)]
    chosen = None if sidecar is None else Path(sidecar)
    if chosen:
        parts.append(import_marks(recording, chosen, vocabulary))
    for path in find_sidecars(recording.path) if recording.path else ():
        if not chosen or path.resolve() != chosen.resolve():
            parts.append(_found_marks(recording, path, vocabulary))
    events = _each_once(part.events for part in parts)
    warnings += [warning for part in parts for warning in part.warnings]
    if lone := sum(event.seizure and not event.duration_s for event in events):
        warnings.append(
            Notice("onset-alone", f"seizures marked by an onset alone, with no end: {lone}")
        )
    sidecars = tuple(path for part in parts for path in part.sidecars)
    return Marks(events, tuple(warnings), sidecars, all(part.complete for part in parts))


def import_marks(recording: Recording, path: Path, vocabulary: Vocabulary | None = None) -> Marks:
    """The marks of one file alone, sorted and cut to the recording."""
    vocabulary = vocabulary or _vocabulary()[0]
    found, warnings = read_sidecar(path, recording, vocabulary)
    found = [event for event in found if event.text.lower() != "bckg"]
    events = _joined_across_channels(recognise(found, vocabulary))
    inside = [event for event in events if _touches(event, recording)]
    if len(inside) < len(events):
        warnings.append(f"marks outside the recording are left out: {len(events) - len(inside)}")
    warnings += _overhangs(inside, recording)
    if any(event.kind is EventKind.DETECTION for event in inside):
        warnings.append("its detections are a program's, and are not taken for expert marks")
    named = tuple(Notice("sidecar", warning, path.name) for warning in warnings)
    return Marks(tuple(_clamped(event, recording) for event in inside), named, (path,))


def _vocabulary() -> tuple[Vocabulary, list[Notice]]:
    try:
        return load_vocabulary(), []
    except ReviewerError as error:
        return Vocabulary(), [Notice("vocabulary", f"{error}; the built-in seizure words are used")]


def own_marks(recording: Recording, vocabulary: Vocabulary | None = None) -> Marks:
    """The file's notes all stay, wherever they are; only seizures must lie in the recording."""
    events = recognise(as_events(recording.source.notes()), vocabulary or _vocabulary()[0])
    seizures = [event for event in events if event.seizure]
    inside = [event for event in seizures if _touches(event, recording)]
    warnings = _overhangs(inside, recording)
    if outside := len(seizures) - len(inside):
        warnings.append(f"seizure marks outside the recording are shown as notes: {outside}")

    def placed(event: Event) -> Event:
        if _touches(event, recording):
            return _clamped(event, recording)
        return replace(event, kind=EventKind.NOTE)

    kept = tuple(placed(event) if event.seizure else event for event in events)
    return Marks(kept, tuple(Notice("marks-outside", warning) for warning in warnings))


def _found_marks(recording: Recording, path: Path, vocabulary: Vocabulary) -> Marks:
    try:
        marks = import_marks(recording, path, vocabulary)
    except NotListed:
        return Marks()
    except ReviewerError as error:
        cause = f"{str(error).removeprefix(f'{path}: ')}; it is not used"
        return Marks(warnings=(Notice("sidecar-unread", cause, path.name),), complete=False)
    human = tuple(event for event in marks.events if event.kind is not EventKind.DETECTION)
    if len(human) == len(marks.events):
        return marks
    return Marks(human, marks.warnings, marks.sidecars if human else ())


def _touches(event: Event, recording: Recording) -> bool:
    if not recording.segments or 0 <= event.onset_s < recording.duration_s:
        return True
    return event.onset_s < 0 < event.end_s or (
        event.onset_s == recording.duration_s and not event.seizure
    )


def _clamped(event: Event, recording: Recording) -> Event:
    if not recording.segments or (event.onset_s >= 0 and event.end_s <= recording.duration_s):
        return event
    onset_s, end_s = max(event.onset_s, 0.0), min(event.end_s, recording.duration_s)
    return replace(event, onset_s=onset_s, duration_s=round(end_s - onset_s, 7))


def _overhangs(events: list[Event], recording: Recording) -> list[str]:
    return [
        f"the seizure at {event.onset_s:.10g} s "
        + ("starts before" if event.onset_s < 0 else "ends after")
        + " the recording does, and is cut to fit"
        for event in events
        if event.seizure and event.duration_s - _clamped(event, recording).duration_s > 0.01
    ][:5]


def _joined_across_channels(events: list[Event]) -> list[Event]:
    """A seizure that is marked channel by channel is one seizure."""
    joined: list[Event] = []
    latest = -1
    for event in events:
        if event.seizure and event.channels:
            if latest >= 0 and event.onset_s < (last := joined[latest]).end_s:
                channels = tuple(dict.fromkeys(last.channels + event.channels))
                duration_s = round(max(last.end_s, event.end_s) - last.onset_s, 7)
                joined[latest] = replace(last, duration_s=duration_s, channels=channels)
                continue
            latest = len(joined)
        joined.append(event)
    return joined


def _each_once(sources: Iterable[tuple[Event, ...]]) -> tuple[Event, ...]:
    """Leave out what an earlier source has too: CHB-MIT gives each seizure in two files."""

    def key(event: Event) -> tuple[object, ...]:
        if event.seizure:
            return round(event.onset_s), round(event.end_s)
        return round(event.onset_s, 3), round(event.end_s, 3), event.text

    kept: list[Event] = []
    for events in filter(None, sources):
        seen = set(map(key, kept))
        kept += [event for event in events if not seen or key(event) not in seen]
    return tuple(sorted(kept, key=lambda event: event.onset_s))
