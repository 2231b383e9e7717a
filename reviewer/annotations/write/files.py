"""Write events as annotation-only EDF+, SzCORE TSV or CSV."""

import os
from collections.abc import Iterable
from pathlib import Path

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.write.earlier import annotation_kind
from reviewer.annotations.write.edf import annotation_file, identity_of
from reviewer.annotations.write.privacy import anonymous_events
from reviewer.annotations.write.tables import csv_file, tsv_file
from reviewer.annotations.write.texts import worded
from reviewer.recording.limits import MAX_DURATION_S
from reviewer.recording.opening import Openable, open_recording
from reviewer.recording.recording import Recording
from reviewer.support.disk.guard import check_output, write_output
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span

_SUFFIXES = (".edf", ".bdf", ".tsv", ".csv")


def write_annotations(
    events: Iterable[Event],
    path: str | os.PathLike[str],
    recording: Openable,
    *,
    anonymize: bool = False,
    keep_text: bool = False,
    overwrite: bool = False,
) -> None:
    """Write events in the format of the extension: `.edf` (EDF+), `.tsv` (SzCORE) or `.csv`.

    Parameters
    ----------
    events
        Their times are seconds from the first sample of `recording`, gaps included.
    path
        It may replace an empty file, or an earlier output of ours of the same kind. Detections
        never replace people's marks.
    anonymize
        Leave out who was recorded and all free text, and move the start to 1 January 1985 at the
        same time of day.
    keep_text
        Keep notes and comments in spite of `anonymize`.
    overwrite
        Replace any file but the recording itself and one that is write-protected.

    Examples
    --------
    >>> write_annotations(detect(recording), "night.detections.tsv", recording)
    """
    events, recording = list(events), open_recording(recording)
    from_people = any(event.kind is not EventKind.DETECTION for event in events)
    known_marks = [(event.onset_s, event.end_s) for event in events] if from_people else None
    path = Path(path)
    content = annotation_bytes(events, path, recording, anonymize=anonymize, keep_text=keep_text)
    kind = annotation_kind(recording, known_marks)
    write_output(path, content, kind, sources=recording.files, overwrite=overwrite)


def annotation_bytes(
    events: Iterable[Event],
    path: Path,
    recording: Recording,
    *,
    anonymize: bool = False,
    keep_text: bool = False,
    seizure_types: bool = False,
) -> bytes:
    """What `write_annotations` would write to `path`. `seizure_types` is for a TSV."""
    _check_suffix(path)
    chosen = checked(events, path)
    chosen = anonymous_events(chosen, keep_text) if anonymize else chosen
    identity = identity_of(recording, anonymize)
    match path.suffix.lower():
        case ".tsv":
            return tsv_file(chosen, identity, recording.duration_s, seizure_types)
        case ".csv":
            return csv_file(chosen, identity)
        case suffix:
            return annotation_file(map(worded, chosen), identity, bdf=suffix == ".bdf")


def check_target(
    path: Path,
    recording: Recording,
    *,
    known_marks: Iterable[Span] | None = None,
    overwrite: bool = False,
) -> None:
    """Fail before any long work if detections, or else people's marks, cannot go to `path`."""
    _check_suffix(path)
    kind = annotation_kind(recording, known_marks)
    check_output(path, kind, sources=recording.files, overwrite=overwrite)


def checked(events: Iterable[Event], path: Path) -> list[Event]:
    """The events by onset, if all their times can be written."""
    ordered = sorted(events, key=lambda event: event.onset_s)
    for event in ordered:
        if not (abs(event.onset_s) <= MAX_DURATION_S and 0 <= event.duration_s <= MAX_DURATION_S):
            times = f"{event.onset_s} s for {event.duration_s} s"
            raise ReviewerError(f"{path}: cannot write an event at {times}")
    return ordered


def _check_suffix(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise ReviewerError(f"{path}: unknown format; the name must end in .edf, .tsv or .csv")
