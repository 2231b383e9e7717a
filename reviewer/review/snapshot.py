"""A review at one moment, for work in another thread: exporting, reporting and learning."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Labels
from reviewer.recording.recording import Recording
from reviewer.review import edits, progress
from reviewer.review.listing.matching import seams_of
from reviewer.review.listing.patient_events import LATE_PRESS_S, belong_together, seizures_of
from reviewer.review.listing.readers import Agreement, agreement_of
from reviewer.review.progress import Left
from reviewer.review.records import Finish, OwnMark, ReportPage
from reviewer.review.rows import (
    AT_SEAM_S,
    EXPORTED,
    Detector,
    Progress,
    ReviewRow,
    Status,
    reach,
    span_of,
)
from reviewer.review.storage.entries import Fields
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.spans import Span, SpanIndex, hull, overlapping_groups


@dataclass(frozen=True, slots=True)
class Snapshot:
    recording: Recording
    rows: tuple[ReviewRow, ...]  # the possible seizures, by onset
    notes: tuple[Event, ...]
    progress: Progress
    detectors: tuple[Detector, ...]
    analysis: Analysis | None  # the leading detector's
    patient_events: tuple[ReviewRow, ...] = ()
    own_marks: tuple[OwnMark, ...] = ()
    report_texts: Mapping[str, str] = field(default_factory=dict)
    report_pages: tuple[ReportPage, ...] = ()
    seen: tuple[Span, ...] = ()  # what has been on the screen
    readers: tuple[str, ...] = ()  # by precedence
    finishes: tuple[Finish, ...] = ()  # those that have lapsed too; see `finished`
    notices: tuple[Notice, ...] = ()
    entries: tuple[Fields, ...] = field(default=(), repr=False)  # the saved review, for sending

    @property
    def analysed(self) -> bool:
        """Whether the rows hold all that a detector has to say of the whole recording."""
        return self.analysis is not None and self.analysis.complete

    def having(self, *statuses: Status) -> tuple[ReviewRow, ...]:
        return tuple(row for row in self.rows if row.status in statuses)

    def row_at(self, time_s: float) -> ReviewRow:
        """The row at this time, a possible seizure before a patient event.

        Lists show whole seconds, so a second either side will do.
        """
        for rows in (self.rows, self.patient_events):
            if near := [row for row in rows if row.onset_s - 1 <= time_s <= row.end_s + 1]:
                return min(near, key=lambda row: abs(row.onset_s - time_s))
        raise ReviewerError(f"{self.recording.name}: its review has no event at {time_s:g} s")

    @property
    def seizures(self) -> tuple[ReviewRow, ...]:
        """The accepted rows. Those that overlap, or were cut by a detection or a file, are one."""
        seams_s = seams_of(self.recording)
        accepted = self.having(Status.ACCEPTED)
        groups = overlapping_groups(accepted, lambda row: _across_cuts(row, seams_s))
        return tuple(edits.merged(group) if group[1:] else group[0] for group in groups)

    def patient_events_near(self, seizure: ReviewRow) -> tuple[ReviewRow, ...]:
        near = [row for row in self.patient_events if belong_together(row, seizure)]
        seizures = self.seizures if near else ()
        return tuple(row for row in near if seizure in seizures_of(row, seizures))

    @property
    def reviewers(self) -> tuple[str, ...]:
        """Those whose decisions stand."""
        rows = (*self.rows, *self.patient_events)
        return tuple(dict.fromkeys(row.by for row in rows if row.decided and row.by != EXPORTED))

    @property
    def final_reader(self) -> str | None:
        return next(iter(self.readers), None)

    @property
    def agreement(self) -> Agreement | None:
        return agreement_of((*self.rows, *self.patient_events), self.readers)

    @property
    def seen_share(self) -> float:
        return progress.seen_share(self.recording, self.seen)

    @property
    def left(self) -> Left:
        finished = self.analysis if self.analysed else None
        return Left(
            self.progress.undecided,
            self.progress.patient_events_undecided,
            len(self._unmarked(Status.ACCEPTED)),
            sum(note.maybe_seizure for note in self.notes),
            progress.unjudged_s(self.recording, finished) if finished else 0.0,
            self.analysed,
            progress.unrecorded_s(self.recording),
        )

    @property
    def digest(self) -> str:
        return progress.verdicts_digest(self.recording, (*self.rows, *self.patient_events))

    @property
    def finished(self) -> Finish | None:
        """Who last finished it, unless a verdict has changed or more has come to be decided."""
        if not self.finishes:
            return None
        digest, undecided = self.digest, self.progress.total - self.progress.decided
        valid = (f for f in self.finishes if f.digest == digest and undecided <= f.undecided)
        return max(valid, key=self._recency, default=None)

    def labels(self) -> Labels:
        """The labels for learning. An expert's mark counts as a seizure until a reader doubts it.

        Before the first decision the marks alone count: that a detector was once run must not
        take its own false alarms out of training and scoring.
        """
        seizures: list[Span] = []
        unknown: list[Span] = []
        begun = any(row.decided for row in self.rows)
        for row in self.having(Status.ACCEPTED, Status.UNDECIDED, Status.UNSURE):
            if begun or row.marks:
                trusted = row.status is Status.ACCEPTED or (row.marks and not row.decided)
                # A lone onset does not say which windows hold the seizure.
                (seizures if trusted and row.duration_s else unknown).append(reach(row))
        rejected = tuple(map(span_of, self.having(Status.REJECTED)))
        doubtful = self._doubtful_spans(self._unmarked(Status.ACCEPTED))
        return Labels(tuple(seizures), rejected, (*unknown, *doubtful))

    def personal_labels(self) -> Labels:
        """`labels`, with the undecided detections as rejected if the whole recording was read.

        That is so if its review is finished, or an expert has marked seizures in it. Detections
        that touch a seizure or anything doubtful are spared.
        """
        labels = self.labels()
        if not (self.finished or any(mark.duration_s for row in self.rows for mark in row.marks)):
            return labels
        others = {reach(row) for row in self.having(Status.UNDECIDED) if not row.marks}
        presses = self._unmarked(Status.UNDECIDED, Status.UNSURE)
        doubts = [span for span in labels.unknown if span not in others]
        spared = SpanIndex([*labels.seizures, *doubts, *self._doubtful_spans(presses)], lambda s: s)
        rejected = {span for span in others if not spared.touching(span)}
        unknown = tuple(span for span in labels.unknown if span not in rejected)
        return replace(labels, rejected=(*labels.rejected, *sorted(rejected)), unknown=unknown)

    def _unmarked(self, *statuses: Status) -> list[ReviewRow]:
        """The patient events with these verdicts that have no seizure near them."""
        events = [row for row in self.patient_events if row.status in statuses]
        seizures = self.having(Status.ACCEPTED) if events else ()
        return [row for row in events if not any(belong_together(row, s) for s in seizures)]

    def _doubtful_spans(self, patient_events: Iterable[ReviewRow]) -> list[Span]:
        before = [(max(0.0, row.onset_s - LATE_PRESS_S), reach(row)[1]) for row in patient_events]
        return before + [reach(note) for note in self.notes if note.maybe_seizure]

    def _recency(self, finish: Finish) -> tuple[float, bool]:
        return datetime.fromisoformat(finish.at).timestamp(), finish.by == self.final_reader


def _across_cuts(row: ReviewRow, seams_s: Sequence[float]) -> Span:
    """The row's span, reaching a little past each cut or seam at which it may go on."""
    edges_s = span_of(row)
    cuts_s = [cut_s for cut_s in row.cuts_s if any(abs(cut_s - s) < 1e-3 for s in edges_s)]
    cuts_s += [seam_s for seam_s in seams_s if any(abs(seam_s - s) <= AT_SEAM_S for s in edges_s)]
    return hull([edges_s, *((cut_s - 0.01, cut_s + 0.01) for cut_s in cuts_s)])
