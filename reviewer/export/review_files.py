"""Exporting a review: as annotations, as a copy with the signals, or as a clip."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.annotations.event import DETECTION_TEXT, SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.read.marks import own_marks
from reviewer.annotations.vocabulary import REJECTED_TEXT, REMARK_TEXT, UNSURE_TEXT
from reviewer.annotations.write.earlier import annotation_kind
from reviewer.annotations.write.files import annotation_bytes, check_target
from reviewer.export.copying import check_copy_target, write_copy
from reviewer.recording.recording import Recording
from reviewer.review.rows import Origin, ReviewRow, Status, reach, span_of
from reviewer.review.snapshot import Snapshot
from reviewer.support.guard import write_output
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice
from reviewer.support.spans import Span, overlap
from reviewer.support.text import counted

CLIP_MARGIN_S = 30.0
_NOUNS = {
    Status.ACCEPTED: "accepted seizure",
    Status.UNDECIDED: "undecided event",
    Status.UNSURE: "unsure event",
    Status.REJECTED: "rejected event",
}


@dataclass(frozen=True, slots=True)
class ExportOptions:
    statuses: frozenset[Status] = frozenset({Status.ACCEPTED})  # the rows to write
    with_signals: bool = False
    anonymize: bool = False
    keep_text: bool = False  # notes and comments, in spite of `anonymize`
    overwrite: bool = False


ACCEPTED_ONLY = ExportOptions()


@dataclass(frozen=True, slots=True)
class Exported:
    path: Path
    rows: tuple[ReviewRow, ...]

    @property
    def summary(self) -> str:
        counts = {status: sum(row.status is status for row in self.rows) for status in _NOUNS}
        parts = [counted(count, _NOUNS[status]) for status, count in counts.items() if count]
        return f"{self.path}: {', '.join(parts) or 'no events'}"


def export_review(
    review: Snapshot,
    path: str | os.PathLike[str],
    options: ExportOptions = ACCEPTED_ONLY,
    job: Job = SILENT,
) -> Exported:
    """Write the chosen rows in the format of the extension: `.edf`, `.tsv` or `.csv`."""
    path = Path(path)
    rows = _chosen(review, options)
    warnings = list(_incompleteness(review, options))
    if options.with_signals:
        _copy(review, rows, path, options, None, job)
        warnings += _overruled_marks(review.recording, review.having(Status.REJECTED))
    else:
        if path.suffix.lower() == ".tsv":
            doubted = [row for row in rows if row.status in (Status.UNSURE, Status.REJECTED)]
            if doubted:
                rows = [row for row in rows if row not in doubted]
                warnings.append(
                    Notice("left-out", "SzCORE's TSV has no place for unsure or rejected events")
                )
        privacy = {"anonymize": options.anonymize, "keep_text": options.keep_text}
        content = annotation_bytes(_events(rows), path, review.recording, **privacy)
        kind = annotation_kind(review.recording, _known_marks(review, options))
        write_output(
            path, content, kind, sources=review.recording.files, overwrite=options.overwrite
        )
    return _finished(path, rows, warnings, job)


def check_export_target(review: Snapshot, path: Path, options: ExportOptions) -> None:
    """Fail before any long work if the export cannot go to `path`."""
    if options.with_signals:
        check_copy_target(path, review.recording, options.overwrite)
    else:
        known = _known_marks(review, options)
        check_target(path, review.recording, known_marks=known, overwrite=options.overwrite)


def _known_marks(review: Snapshot, options: ExportOptions) -> list[Span]:
    """The seizures that a file may hold and still be replaced: those decided or written now."""
    rows = [row for row in review.rows if row.decided or row.status in options.statuses]
    marks = [mark for row in rows for mark in row.marks]
    return [*map(span_of, (*rows, *review.seizures)), *map(span_of, marks)]


def export_clip(
    review: Snapshot,
    row: ReviewRow,
    path: str | os.PathLike[str],
    options: ExportOptions = ACCEPTED_ONLY,
    job: Job = SILENT,
    margin_s: float = CLIP_MARGIN_S,
) -> Exported:
    """The signals around `row`, marked with it, whatever its status, and with the chosen rows."""
    span = row.onset_s - margin_s, row.end_s + margin_s
    rows = [one for one in _chosen(review, options) if overlap(reach(one), span)]
    if row.status not in options.statuses:
        rows.append(row)
    _copy(review, rows, Path(path), options, span, job)
    rejected = [one for one in review.having(Status.REJECTED) if overlap(reach(one), span)]
    return _finished(Path(path), rows, _overruled_marks(review.recording, rejected), job)


def suggested_name(
    recording: Recording, options: ExportOptions, suffix: str = ".edf", row: ReviewRow | None = None
) -> str:
    """For a file dialog. With `row`, a clip's. Files are often named after their patient."""
    stem = recording.path.stem if recording.path and not options.anonymize else "recording"
    if row:
        return f"{stem}.clip-{row.onset_s:.0f}s{suffix}"
    # Not a name that is searched for marks: the review would find its own events as an expert's.
    return f"{stem}.{'reviewed' if options.with_signals else 'review'}{suffix}"


def _chosen(review: Snapshot, options: ExportOptions) -> list[ReviewRow]:
    seizures = review.seizures if Status.ACCEPTED in options.statuses else ()
    return [*seizures, *review.having(*options.statuses - {Status.ACCEPTED})]


def _copy(
    review: Snapshot,
    rows: Sequence[ReviewRow],
    path: Path,
    options: ExportOptions,
    span_s: Span | None,
    job: Job,
) -> None:
    privacy = {"anonymize": options.anonymize, "keep_text": options.keep_text}
    write_copy(
        _events(rows),
        path,
        review.recording,
        span_s=span_s,
        job=job,
        overwrite=options.overwrite,
        **privacy,
    )


def _events(rows: Sequence[ReviewRow]) -> Iterator[Event]:
    """Other programs look for exactly `Seizure`, so whatever else is known is a note beside it."""
    for row in rows:
        event = event_of(row)
        remark = "; ".join(filter(None, (*_details(row), row.comment)))
        if event.kind is EventKind.NOTE and remark:
            event = replace(event, text=f"{event.text}: {remark}")
        yield event
        if event.kind is not EventKind.NOTE and remark:
            yield Event(row.onset_s, 0.0, f"{REMARK_TEXT}: {remark}")


def event_of(row: ReviewRow) -> Event:
    return Event(row.onset_s, row.duration_s, *_text_and_kind(row), row.confidence, row.channels)


def _text_and_kind(row: ReviewRow) -> tuple[str, EventKind]:
    if row.status is Status.REJECTED:
        return REJECTED_TEXT, EventKind.NOTE
    if row.status is Status.UNSURE:
        return UNSURE_TEXT, EventKind.NOTE
    if row.status is Status.ACCEPTED or row.marks:  # an undecided mark is still an expert's word
        return SEIZURE_TEXT, EventKind.SEIZURE
    from_ecg = row.origins == (Origin.ECG,)
    return DETECTION_TEXT + " (from the ECG)" * from_ecg, EventKind.DETECTION


def _details(row: ReviewRow) -> tuple[str, ...]:
    if row.status is Status.REJECTED:
        return (row.reason,)
    return (f"{row.seizure_type} onset",) if row.seizure_type else ()


def _incompleteness(review: Snapshot, options: ExportOptions) -> Iterator[Notice]:
    """A file without events must not be taken for a recording without seizures."""
    progress = review.progress
    if progress.undecided and Status.UNDECIDED not in options.statuses:
        yield Notice(
            "undecided", f"left out as still undecided: {counted(progress.undecided, 'event')}"
        )
    if progress.unsure and Status.UNSURE not in options.statuses:
        yield Notice("unsure", f"left out as unsure: {counted(progress.unsure, 'event')}")
    if not review.analysed:
        yield Notice(
            "not-analysed",
            "there is no finished detection, so the list of events may be incomplete",
        )


def _overruled_marks(recording: Recording, rejected: Sequence[ReviewRow]) -> list[Notice]:
    doubted = {span_of(mark) for row in rejected for mark in row.marks}
    count = doubted and len(doubted & set(map(span_of, own_marks(recording).seizures)))
    if not count:
        return []
    marks = counted(count, "seizure mark")
    return [
        Notice(
            "overruled",
            f"the copy keeps the recording's own notes, with {marks} that the review rejects",
        )
    ]


def _finished(
    path: Path, rows: Sequence[ReviewRow], warnings: Sequence[Notice], job: Job
) -> Exported:
    for warning in warnings:
        job.on_warning(warning)
    return Exported(path, tuple(rows))
