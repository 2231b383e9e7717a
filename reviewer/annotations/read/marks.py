"""All that has been marked on a recording: its own notes, and the files beside it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from reviewer.annotations.answers import Answers, load_answers
from reviewer.annotations.event import OUR_PROGRAM, Event, EventKind, Verdict
from reviewer.annotations.read.entries import Entry
from reviewer.annotations.read.exported import notes_of, with_verdicts
from reviewer.annotations.read.finding import sidecars_of
from reviewer.annotations.read.listings import NotListed
from reviewer.annotations.read.recognition import (
    is_plain_note,
    recognise,
    without_repeats,
)
from reviewer.annotations.read.resolving import clamped, file_warnings, overhangs, resolve, touches
from reviewer.annotations.read.sidecars import Sidecar, open_sidecar, read_entries, require_readable
from reviewer.annotations.vocabulary import UNNAMED_PROGRAM, Vocabulary, load_vocabulary
from reviewer.recording.recording import Part, Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.spans import Span, SpanIndex
from reviewer.support.text import code_page_notice, counted

MAYBE_SEIZURES = "maybe-seizures"  # the code of the warning that counts them
# A note without an end may have been typed late, and few seizures last over two minutes.
_DOUBT_BEFORE_S, _DOUBT_AFTER_S = 30.0, 120.0
_LONG_SEIZURE_S = 3600  # more often a lost end or a misread length than a status epilepticus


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


@dataclass(frozen=True, slots=True)
class Wording:
    """The user's words, and the answers on notes that might be seizures."""

    vocabulary: Vocabulary
    answers: Answers
    warnings: tuple[Notice, ...] = ()


def load_wording(recording: Recording) -> Wording:
    """What the user has saved. What cannot be read is done without, with a warning."""
    vocabulary, answers, warnings = Vocabulary(), {}, []
    try:
        vocabulary = load_vocabulary()
    except ReviewerError as error:
        warnings.append(Notice("vocabulary", f"{error}; the built-in seizure words are used"))
    try:
        answers = load_answers(recording)
    except ReviewerError as error:
        warnings.append(Notice("answers", f"{error}; doubtful notes must be confirmed again"))
    return Wording(vocabulary, answers, tuple(warnings))


def load_marks(
    recording: Recording, sidecar: str | Path | None = None, wording: Wording | None = None
) -> Marks:
    """The recording's notes, the marks found beside it, and those in `sidecar`, each once.

    A `sidecar` that cannot be read is an error; a file that was merely found is a warning.
    """
    wording = wording or load_wording(recording)
    sources = [own_marks(recording, wording)]
    if sidecar is not None:
        sources.append(import_marks(recording, Path(sidecar), wording))
    for path, part in sidecars_of(recording):
        if sidecar is None or path.resolve() != Path(sidecar).resolve():
            sources.append(_found_marks(recording, path, part, wording))
    events = _each_once(source.events for source in sources)
    if sum(bool(source.events) for source in sources) > 1:
        events = without_repeats(events)
    events = _joined_across_parts(events, recording)
    warnings = [*wording.warnings, *(notice for source in sources for notice in source.warnings)]
    return Marks(
        tuple(events),
        (*warnings, *_uncertainties(events)),
        tuple(path for source in sources for path in source.sidecars),
        all(source.complete for source in sources),
    )


def own_marks(recording: Recording, wording: Wording | None = None) -> Marks:
    """The file's notes all stay, wherever they are; only seizures must lie in the recording."""
    notes = notes_of(recording)
    if not notes:
        return Marks()
    wording = wording or load_wording(recording)
    events = with_verdicts(recognise(notes, wording.vocabulary, wording.answers))
    seizures = [event for event in events if event.seizure]
    inside = [event for event in seizures if touches(event, recording)]
    warnings = overhangs(inside, recording)
    if outside := len(seizures) - len(inside):
        warnings.append(f"seizure marks outside the recording are shown as notes: {outside}")

    def placed(event: Event) -> Event:
        if is_plain_note(event):
            return event
        if touches(event, recording):
            return clamped(event, recording)
        return Event(event.onset_s, event.duration_s, event.text, channels=event.channels)

    code_pages = sorted({note.code_page for note in recording.source.notes()})
    guesses = [n for n in map(code_page_notice, code_pages) if n and n not in recording.notices]
    notices = (*guesses, *(Notice("marks-outside", warning) for warning in warnings))
    return Marks(tuple(map(placed, events)), notices)


def import_marks(recording: Recording, path: Path, wording: Wording | None = None) -> Marks:
    """The marks of one file alone, as they are guessed, sorted and cut to the recording."""
    wording = wording or load_wording(recording)
    return _guessed_marks(recording, path, part_of(path, recording), wording)


def part_of(path: Path, recording: Recording) -> Part:
    """What a file's times count from: the part that it is named after, or else the whole."""
    found = sidecars_of(recording) if recording.parts else []
    named = (part for other, part in found if other.resolve() == path.resolve())
    return next(named, Part(recording, 0.0))


def marks_of(
    sidecar: Sidecar, entries: list[Entry], recording: Recording, wording: Wording, notes: list[str]
) -> Marks:
    """The marks that a file's entries make, with `notes` among their warnings."""
    events = resolve(sidecar, entries, wording.vocabulary, wording.answers)
    warnings = [*notes, *file_warnings(sidecar, entries, events, wording.vocabulary)]
    inside = [event for event in events if touches(event, recording)]
    if len(inside) < len(events):
        warnings.append(f"marks outside the recording are left out: {len(events) - len(inside)}")
    warnings += overhangs(inside, recording)
    notices = tuple(Notice("sidecar", warning, sidecar.path.name) for warning in warnings)
    return Marks(tuple(clamped(event, recording) for event in inside), notices, (sidecar.path,))


def _guessed_marks(recording: Recording, path: Path, part: Part, wording: Wording) -> Marks:
    sidecar = open_sidecar(path, part, wording.vocabulary)
    entries, notes = read_entries(sidecar, wording.vocabulary)
    require_readable(sidecar, entries)
    marks = marks_of(sidecar, entries, recording, wording, notes)
    if not any(event.kind is EventKind.DETECTION for event in marks.events):
        return marks
    cause = "its detections are a program's, and are not taken for expert marks"
    return replace(marks, warnings=(*marks.warnings, Notice("sidecar", cause, path.name)))


def _found_marks(recording: Recording, path: Path, part: Part, wording: Wording) -> Marks:
    try:
        marks = _guessed_marks(recording, path, part, wording)
    except NotListed:
        return Marks()
    except ReviewerError as error:
        cause = f"{str(error).removeprefix(f'{path}: ')}; it is not used"
        return Marks(warnings=(Notice("sidecar-unread", cause, path.name),), complete=False)
    # The output of `detect`, ours or another's, would only repeat the list. It can be imported.
    kept = tuple(event for event in marks.events if not _is_detect_output(event))
    if len(kept) == len(marks.events):
        return marks
    return Marks(kept, marks.warnings, marks.sidecars if kept else ())


def _is_detect_output(event: Event) -> bool:
    scored = event.source == UNNAMED_PROGRAM and event.confidence is not None
    return event.kind is EventKind.DETECTION and (scored or event.source == OUR_PROGRAM)


def _uncertainties(events: list[Event]) -> Iterator[Notice]:
    if doubtful := sum(event.maybe_seizure for event in events):
        what = "might be a seizure, and is" if doubtful == 1 else "might be seizures, and are"
        cause = (
            f"{counted(doubtful, 'note')} {what} not taken as such until confirmed in the window"
        )
        yield Notice(MAYBE_SEIZURES, cause)
    if lone := sum(event.seizure and event.duration_s < 0.1 for event in events):
        yield Notice("onset-alone", f"seizures marked by an onset alone, with no end: {lone}")
    experts = [event for event in events if event.seizure and not (event.source or event.verdict)]
    if twice := sum(second.onset_s < first.end_s - 1 for first, second in pairwise(experts)):
        cause = f"seizures that two files mark with different times are listed twice: {twice}"
        yield Notice("marked-twice", cause)
    if long := sum(event.seizure and event.duration_s > _LONG_SEIZURE_S for event in events):
        yield Notice("long-seizure", f"seizures marked as lasting over an hour: {long}")


def _each_once(sources: Iterable[tuple[Event, ...]]) -> list[Event]:
    """Leave out what an earlier source has too: CHB-MIT gives each seizure in two files."""
    kept: list[Event] = []
    for events in filter(None, sources):
        earlier = SpanIndex(range(len(kept)), lambda place: (kept[place].onset_s,) * 2)
        for event in events:
            near = earlier.touching((event.onset_s - 1, event.onset_s + 1))
            place = next((place for place in near if _coincide(kept[place], event)), None)
            if place is None:
                kept.append(event)
            else:
                kept[place] = _with_verdict_of(kept[place], event)
    return sorted(kept, key=lambda event: event.onset_s)


def _coincide(first: Event, second: Event) -> bool:
    """Two files may round a seizure to different seconds, and a note to different samples."""
    apart_s = max(abs(first.onset_s - second.onset_s), abs(first.end_s - second.end_s))
    if first.seizure or second.seizure:
        return first.kind is second.kind and apart_s < 1
    return first.text == second.text and apart_s < 0.02


def _with_verdict_of(first: Event, second: Event) -> Event:
    """Make one of two events that coincide. An expert's mark stays so, if it was accepted."""
    mark, decided = (second, first) if first.verdict else (first, second)
    if mark.verdict or not decided.verdict:
        return first
    return replace(mark, verdict=decided.verdict, remark=decided.remark, side=decided.side)


def _joined_across_parts(events: list[Event], recording: Recording) -> list[Event]:
    """A seizure that runs from one file into the next is marked in each, and is one."""
    for part in recording.parts[1:]:
        seizures = [event for event in events if event.seizure and event.duration_s]
        before = [
            e for e in seizures if e.onset_s < part.offset_s and abs(e.end_s - part.offset_s) <= 1
        ]
        after = [e for e in seizures if 0 <= e.onset_s - part.offset_s <= 1]
        if before and after and not (before[0].verdict or after[0].verdict):
            whole = replace(before[0], duration_s=round(after[0].end_s - before[0].onset_s, 7))
            events = [whole if e is before[0] else e for e in events if e is not after[0]]
    return events
