"""Exporting a review: as annotations, as a copy with the signals, or as a clip."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from reviewer.annotations.write.earlier import annotation_kind
from reviewer.annotations.write.files import annotation_bytes, check_target
from reviewer.export.copying import check_copy_target, write_copy
from reviewer.export.events import event_of as event_of
from reviewer.export.events import events_of
from reviewer.recording.recording import Recording
from reviewer.review.rows import ReviewRow, Status, reach, span_of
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
    seizure_types: bool = False  # in a TSV, SzCORE's sz_foc, sz_gen and sz_uo in place of sz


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
    else:
        if path.suffix.lower() == ".tsv":
            doubted = [row for row in rows if row.status in (Status.UNSURE, Status.REJECTED)]
            if doubted:
                rows = [row for row in rows if row not in doubted]
                warnings.append(
                    Notice("left-out", "SzCORE's TSV has no place for unsure or rejected events")
                )
        privacy = {"anonymize": options.anonymize, "keep_text": options.keep_text}
        content = annotation_bytes(
            events_of(rows), path, review.recording, seizure_types=options.seizure_types, **privacy
        )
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
    rows = [other for other in _chosen(review, options) if overlap(reach(other), span)]
    if row.status not in options.statuses:
        rows.append(row)
    _copy(review, rows, Path(path), options, span, job)
    return _finished(Path(path), rows, [], job)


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
    # An undecided mark gives way too, where it is written with other edges than its own.
    moved = [row for row in rows if any(span_of(mark) != span_of(row) for mark in row.marks)]
    decided = [*(row for row in review.rows if row.decided), *moved]
    write_copy(
        events_of(rows),
        path,
        review.recording,
        decided=decided,
        span_s=span_s,
        job=job,
        overwrite=options.overwrite,
        **privacy,
    )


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


def _finished(
    path: Path, rows: Sequence[ReviewRow], warnings: Sequence[Notice], job: Job
) -> Exported:
    for warning in warnings:
        job.on_warning(warning)
    return Exported(path, tuple(rows))
