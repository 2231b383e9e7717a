"""Write events as annotation-only EDF+, SzCORE TSV or CSV."""

import csv
import io
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from reviewer.annotations.event import DETECTION_TEXT, SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.vocabulary import (
    DETECTION_TYPE,
    REJECTED_TEXT,
    UNSURE_TEXT,
    Meaning,
    Vocabulary,
)
from reviewer.annotations.write.edf import (
    COPY_MARK,
    Identity,
    annotation_file,
    exact,
    identity_of,
    plain,
)
from reviewer.recording.formats.edf.file import header_if_any
from reviewer.recording.formats.edf.header import text_of
from reviewer.recording.formats.edf.start import PLACEHOLDER_DATE
from reviewer.recording.limits import MAX_DURATION_S
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.files import refuse_to_overwrite, write_atomically
from reviewer.support.text import inert_cell

ANNOTATION_SUFFIXES = (".edf", ".tsv", ".csv")
_TSV_COLUMNS = (
    *("onset", "duration", "eventType", "confidence", "channels"),
    *("dateTime", "recordingDuration"),
)
_CSV_COLUMNS = ("onset", "duration", "clock", "text", "kind", "confidence", "channels")


def write_annotations(
    events: Iterable[Event],
    path: str | os.PathLike[str],
    recording: Recording,
    *,
    anonymize: bool = False,
    keep_text: bool = False,
) -> None:
    """Write `events` in the format of the extension: `.edf`, `.tsv` or `.csv`.

    `anonymize` leaves out who was recorded, moves the start to 1 January 1985 at the same time of
    day, and drops notes and comments unless `keep_text` is set.
    """
    path = Path(path)
    check_target(path, recording)
    chosen = checked(events, path)
    chosen = without_free_text(chosen) if anonymize and not keep_text else chosen
    identity = anonymous(recording.start) if anonymize else identity_of(recording)
    match path.suffix.lower():
        case ".tsv":
            content = _tsv(chosen, identity.start, recording.duration_s)
        case ".csv":
            content = _csv(chosen, identity.start)
        case suffix:
            content = annotation_file(map(worded, chosen), identity, bdf=suffix == ".bdf")
    write_atomically(path, content)


def check_target(path: Path, recording: Recording) -> None:
    """Fail now, before any long work, if annotations cannot be written to `path`."""
    spare_recordings(path, recording)
    if path.suffix.lower() not in (*ANNOTATION_SUFFIXES, ".bdf"):
        raise ReviewerError(f"{path}: unknown format; the name must end in .edf, .tsv or .csv")


def spare_recordings(path: Path, recording: Recording) -> None:
    """Fail if writing `path` would destroy this recording, or another that is not our export."""
    refuse_to_overwrite(path, recording.path)
    header = header_if_any(path)
    if header and header.data_signals:
        marks = (text_of(signal.fields["reserved"]) for signal in header.note_signals)
        if COPY_MARK not in marks:
            raise ReviewerError(f"{path}: this is another recording; choose another name")


def checked(events: Iterable[Event], path: Path) -> list[Event]:
    """The events by onset, if all their times can be written."""
    ordered = sorted(events, key=lambda event: event.onset_s)
    for event in ordered:
        if not (abs(event.onset_s) <= MAX_DURATION_S and 0 <= event.duration_s <= MAX_DURATION_S):
            times = f"{event.onset_s} s for {event.duration_s} s"
            raise ReviewerError(f"{path}: cannot write an event at {times}")
    return ordered


def anonymous(start: datetime | None) -> Identity:
    return Identity(start and datetime.combine(PLACEHOLDER_DATE, start.time()))


def without_free_text(events: Iterable[Event]) -> list[Event]:
    texts = {EventKind.SEIZURE: SEIZURE_TEXT, EventKind.DETECTION: DETECTION_TEXT}

    def fixed_text(event: Event) -> str | None:
        verdicts = (text for text in (REJECTED_TEXT, UNSURE_TEXT) if event.text.startswith(text))
        return texts.get(event.kind) or next(verdicts, None)

    return [replace(event, text=text) for event in events if (text := fixed_text(event))]


def worded(event: Event) -> Event:
    """The event with a text that alone tells its kind, since EDF+ stores nothing else."""
    if event.kind is EventKind.DETECTION and not event.text.startswith(DETECTION_TEXT):
        return replace(event, text=DETECTION_TEXT)
    if event.seizure and not (
        event.text.startswith(SEIZURE_TEXT) and Vocabulary().meaning(event.text) is Meaning.SEIZURE
    ):
        return replace(event, text=SEIZURE_TEXT)
    return event


def _tsv(events: Sequence[Event], start: datetime | None, duration_s: float) -> bytes:
    """SzCORE knows only seizures and background, so notes are left out."""
    rows = [
        (
            _seconds(event.onset_s),
            _seconds(event.duration_s),
            *_type_and_confidence(event),
            inert_cell(",".join(event.channels)).replace('"', "'") or "n/a",
        )
        for event in events
        if event.kind is not EventKind.NOTE
    ] or [(_seconds(0), _seconds(duration_s), "bckg", "n/a", "n/a")]
    shared = f"{start:%Y-%m-%d %H:%M:%S}" if start else "n/a", _seconds(duration_s)
    lines = [_TSV_COLUMNS, *((*row, *shared) for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines).encode()


def _type_and_confidence(event: Event) -> tuple[str, str]:
    """A confidence strictly between 0 and 1 is what marks a row as a program's."""
    if event.seizure:
        return "sz", "n/a"
    if event.confidence is None or math.isnan(event.confidence):
        return DETECTION_TYPE, "n/a"
    return "sz", f"{min(max(event.confidence, 0.0001), 0.9999):.4f}"


def _csv(events: Sequence[Event], start: datetime | None) -> bytes:
    table = io.StringIO()
    writer = csv.writer(table, quoting=csv.QUOTE_MINIMAL)
    writer.writerow(_CSV_COLUMNS)
    for event in events:
        clock = start and start + timedelta(seconds=event.onset_s)
        writer.writerow(
            (
                _seconds(event.onset_s),
                _seconds(event.duration_s),
                clock.isoformat(" ", "milliseconds") if clock else "",
                inert_cell(event.text if event.seizure else worded(event).text),
                event.kind,
                "" if event.confidence is None else f"{event.confidence:.4f}",
                inert_cell(", ".join(event.channels)),
            )
        )
    # Excel reads UTF-8 only behind a byte-order mark, which other readers trip over.
    return table.getvalue().encode("ascii" if table.getvalue().isascii() else "utf-8-sig")


def _seconds(value: float) -> str:
    whole, _, fraction = plain(exact(value)).partition(".")
    return f"{whole}.{fraction:0<2}"
