"""A review at one moment, for work in another thread: exporting, reporting and learning."""

from dataclasses import dataclass

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Labels
from reviewer.recording.recording import Recording
from reviewer.review import edits
from reviewer.review.rows import Detector, Progress, ReviewRow, Status, reach, span_of
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span, overlapping_groups


@dataclass(frozen=True, slots=True)
class Snapshot:
    recording: Recording
    rows: tuple[ReviewRow, ...]  # all of them, by onset
    notes: tuple[Event, ...]
    progress: Progress
    detectors: tuple[Detector, ...]
    analysis: Analysis | None  # the leading detector's

    @property
    def analysed(self) -> bool:
        """Whether the rows hold all that a detector has to say of the whole recording."""
        return self.analysis is not None and self.analysis.complete

    def having(self, *statuses: Status) -> tuple[ReviewRow, ...]:
        return tuple(row for row in self.rows if row.status in statuses)

    def row_at(self, time_s: float) -> ReviewRow:
        """The row at this time. Lists show whole seconds, so a second either side will do."""
        near = [row for row in self.rows if row.onset_s - 1 <= time_s <= row.end_s + 1]
        if not near:
            raise ReviewerError(f"{self.recording.name}: its review has no event at {time_s:g} s")
        return min(near, key=lambda row: abs(row.onset_s - time_s))

    @property
    def seizures(self) -> tuple[ReviewRow, ...]:
        """The accepted rows. Those that overlap are one seizure."""
        groups = overlapping_groups(self.having(Status.ACCEPTED), span_of)
        return tuple(edits.merged(group) if group[1:] else group[0] for group in groups)

    @property
    def reviewers(self) -> tuple[str, ...]:
        """Those whose decisions stand."""
        return tuple(dict.fromkeys(row.by for row in self.rows if row.decided))

    def labels(self) -> Labels:
        """For learning. An expert's mark counts as a seizure until the reviewer doubts it.

        Before the first decision the marks alone count: that a detector was once run must not
        take its own false alarms out of training and scoring.
        """
        seizures: list[Span] = []
        unknown: list[Span] = []
        for row in self.having(Status.ACCEPTED, Status.UNDECIDED, Status.UNSURE):
            if not (self.progress.decided or row.marks):
                continue
            trusted = row.status is Status.ACCEPTED or (row.marks and not row.decided)
            # A lone onset does not say which windows hold the seizure.
            (seizures if trusted and row.duration_s else unknown).append(reach(row))
        rejected = tuple(map(span_of, self.having(Status.REJECTED)))
        return Labels(tuple(seizures), rejected, tuple(unknown))
