"""Exporting a review: as annotations, as a copy with the signals, or as a clip."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.annotations.event import Event
from reviewer.annotations.read.marks import own_marks
from reviewer.annotations.write.earlier import annotation_kind
from reviewer.annotations.write.files import annotation_bytes, check_target
from reviewer.export.copying import check_copy_target, write_copy
from reviewer.export.events import event_of_mark, events_of
from reviewer.recording.recording import Recording
from reviewer.review.records import OwnMark
from reviewer.review.rows import ReviewRow, Status, reach, span_of
from reviewer.review.snapshot import Snapshot
from reviewer.support.disk.guard import write_output
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice
from reviewer.support.spans import Span, overlap
from reviewer.support.text import counted

CLIP_MARGIN_S = 30.0
NEUTRAL_STEM = "recording"  # for a file that must not be named after the patient
_NOUNS = {
    Status.ACCEPTED: "accepted seizure",
    Status.UNDECIDED: "undecided event",
    Status.UNSURE: "unsure event",
    Status.REJECTED: "rejected event",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class ExportOptions:
    statuses: frozenset[Status] = frozenset({Status.ACCEPTED})  # of the possible seizures to write
    patient_events: bool = False
    own_marks: bool = False
    with_signals: bool = False
    seizure_types: bool = False  # in a TSV, SzCORE's sz_foc, sz_gen and sz_uo in place of sz
    anonymize: bool = False
    keep_text: bool = False  # notes and comments, in spite of `anonymize`
    overwrite: bool = False


ACCEPTED_ONLY = ExportOptions()


@dataclass(frozen=True, slots=True)
class Exported:
    """What an export holds."""

    path: Path
    rows: Sequence[ReviewRow]  # possible seizures
    patient_events: Sequence[ReviewRow] = ()
    own_marks: Sequence[OwnMark] = ()

    @property
    def events(self) -> list[Event]:
        rows = *self.rows, *self.patient_events
        return [*events_of(rows), *map(event_of_mark, self.own_marks)]

    @property
    def summary(self) -> str:
        counts = {noun: sum(row.status is s for row in self.rows) for s, noun in _NOUNS.items()}
        counts |= {"patient event": len(self.patient_events), "own mark": len(self.own_marks)}
        parts = [counted(count, noun) for noun, count in counts.items() if count]
        return f"{self.path}: {', '.join(parts) or 'no events'}"


def export_review(
    review: Snapshot, path: Path, options: ExportOptions = ACCEPTED_ONLY, job: Job = SILENT
) -> Exported:
    """Write the chosen rows in the format of the extension: `.edf`, `.tsv` or `.csv`."""
    exported = _chosen(review, path, options)
    if options.with_signals:
        _write_copy(review, exported, options, None, job)
    else:
        exported = _write_annotations(review, exported, options, job)
    for notice in _incompleteness(review, options):
        job.on_warning(notice)
    return exported


def export_clip(
    review: Snapshot,
    row: ReviewRow,
    path: Path,
    options: ExportOptions = ACCEPTED_ONLY,
    job: Job = SILENT,
) -> Exported:
    """The signals around `row`, marked with it, whatever its status, and with the chosen rows."""
    span = row.opening_s - CLIP_MARGIN_S, row.end_s + CLIP_MARGIN_S
    chosen = _chosen(review, path, options)
    rows = [other for other in chosen.rows if overlap(reach(other), span)]
    patient_events = [other for other in chosen.patient_events if overlap(span_of(other), span)]
    if row.is_patient_event and not options.patient_events:
        patient_events.append(row)
    elif not row.is_patient_event and row.status not in options.statuses:
        rows.append(row)
    marks = [mark for mark in chosen.own_marks if overlap(span_of(mark.event), span)]
    exported = Exported(path, rows, patient_events, marks)
    _write_copy(review, exported, options, span, job)
    return exported


def check_export_target(review: Snapshot, path: Path, options: ExportOptions) -> None:
    """Fail before any long work if the export cannot go to `path`."""
    if options.with_signals:
        check_copy_target(path, review.recording, options.overwrite)
    else:
        known = _known_marks(review, options)
        check_target(path, review.recording, known_marks=known, overwrite=options.overwrite)


def suggested_name(
    recording: Recording, options: ExportOptions, suffix: str = ".edf", row: ReviewRow | None = None
) -> str:
    """For a file dialog. With `row`, a clip's. Files are often named after their patient."""
    stem = recording.path.stem if recording.path and not options.anonymize else NEUTRAL_STEM
    if row:
        return f"{stem}.clip-{row.onset_s:.0f}s{suffix}"
    # Not a name that is searched for marks, or other programs would take it for an expert's.
    return f"{stem}.{'reviewed' if options.with_signals else 'review'}{suffix}"


def _chosen(review: Snapshot, path: Path, options: ExportOptions) -> Exported:
    seizures = review.seizures if Status.ACCEPTED in options.statuses else ()
    return Exported(
        path,
        [*seizures, *review.having(*options.statuses - {Status.ACCEPTED})],
        review.patient_events if options.patient_events else (),
        review.own_marks if options.own_marks else (),
    )


def _write_annotations(
    review: Snapshot, exported: Exported, options: ExportOptions, job: Job
) -> Exported:
    """Gives what the format had a place for."""
    path, recording = exported.path, review.recording
    check_export_target(review, path, options)
    if path.suffix.lower() == ".tsv":
        rows = [row for row in exported.rows if row.status in (Status.ACCEPTED, Status.UNDECIDED)]
        if len(rows) < len(exported.rows):
            job.warn("left-out", "SzCORE's TSV has no place for unsure or rejected events")
        if exported.patient_events or exported.own_marks:
            job.warn("left-out", "SzCORE's TSV has no place for patient events or a reader's marks")
        exported = Exported(path, rows)
    content = annotation_bytes(
        exported.events,
        path,
        recording,
        anonymize=options.anonymize,
        keep_text=options.keep_text,
        seizure_types=options.seizure_types,
    )
    kind = annotation_kind(recording, _known_marks(review, options))
    write_output(path, content, kind, sources=recording.files, overwrite=options.overwrite)
    return exported


def _write_copy(
    review: Snapshot, exported: Exported, options: ExportOptions, span_s: Span | None, job: Job
) -> None:
    decided = [row for row in review.rows if row.decided]
    # An undecided mark gives way too, where it is written with other edges than its own.
    moved = [row for row in exported.rows if set(map(span_of, row.marks)) - {span_of(row)}]
    write_copy(
        exported.events,
        exported.path,
        review.recording,
        decided=[*decided, *moved],
        span_s=span_s,
        anonymize=options.anonymize,
        keep_text=options.keep_text,
        overwrite=options.overwrite,
        job=job,
    )


def _known_marks(review: Snapshot, options: ExportOptions) -> list[Span]:
    """The seizures that a file may hold and be replaced without the loss of an expert's mark."""
    own = (row for row in review.rows if row.decided and not row.marks)
    written = review.having(*options.statuses & {Status.ACCEPTED, Status.UNDECIDED})
    return list(map(span_of, (*own, *written, *review.seizures)))


def _undecided_own_marks(review: Snapshot) -> int:
    """The undecided rows that a copy holds as seizures, since they are among the file's notes."""
    own = set(map(span_of, own_marks(review.recording).seizures))
    undecided = review.having(Status.UNDECIDED)
    return sum(not own.isdisjoint(map(span_of, row.marks)) for row in undecided)


def _incompleteness(review: Snapshot, options: ExportOptions) -> Iterator[Notice]:
    """A file without events must not be taken for a recording without seizures."""
    progress, left = review.progress, review.left
    if progress.undecided and Status.UNDECIDED not in options.statuses:
        kept = _undecided_own_marks(review) if options.with_signals else 0
        if kept:
            cause = f"still undecided, and copied as the recording has it: {counted(kept, 'mark')}"
            yield Notice("undecided-marks", cause)
        if left_out := progress.undecided - kept:
            yield Notice("undecided", f"left out as still undecided: {counted(left_out, 'event')}")
    if progress.unsure and Status.UNSURE not in options.statuses:
        yield Notice("unsure", f"left out as unsure: {counted(progress.unsure, 'event')}")
    for line in replace(left, undecided=0, unjudged_s=0, analysed=True).lines():
        yield Notice("left-open", f"a seizure may be missing: {line}")
    if not review.analysed:
        cause = "there is no finished detection, so the list of events may be incomplete"
        yield Notice("not-analysed", cause)
