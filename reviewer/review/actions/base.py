"""An open review: its list kept in step with the saved file, and the one way to change both."""

import getpass
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Self

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis
from reviewer.detection.stored import stored_analyses
from reviewer.recording.recording import Recording
from reviewer.review.listing.detectors import Detectors
from reviewer.review.listing.listing import Listing
from reviewer.review.listing.matcher import Matcher
from reviewer.review.listing.matching import Context, seams_of
from reviewer.review.listing.patient_events import has_eeg, patient_rows
from reviewer.review.listing.readers import readers_of, standing_rows
from reviewer.review.listing.sources import Sources
from reviewer.review.records import BlindReader, FinalReader
from reviewer.review.rows import NOT_RECORDED, Detector, ReviewRow, Status
from reviewer.review.storage.entries import Change, Entry, now
from reviewer.review.storage.history import History
from reviewer.review.storage.store import Store
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.spans import Span, union


class OpenReview(Listing):
    """The part of `Review` that opens, lists, saves and undoes."""

    def __init__(
        self,
        recording: Recording,
        marks: Iterable[Event] = (),
        reviewer: str = "",
        writable: bool = True,
    ) -> None:
        super().__init__(reviewer or login_name())
        self.recording = recording
        self.last_change = ""  # a sentence on what the last action did
        self.readers: tuple[str, ...] = ()  # by precedence
        self._marks = tuple(marks)
        self._new_pages: list[Span] = []  # seen, and not yet saved
        self._detectors, self._matcher = Detectors(), Matcher()
        self._store = Store(recording, writable)
        self._reloaded()

    def flush(self) -> None:
        """Save the pages seen and the threshold. No decision is at stake, so it never fails."""
        self._store.mend()
        retuned = self._detectors.listed not in ((), self._history.detectors)
        if self._store.journal.locked and (retuned or self._new_pages):
            entry = self._entry("set the model and threshold", Change())
            with suppress(ReviewerError):
                self._record(entry if retuned else replace(entry, action="", detectors=()))

    def close(self) -> None:
        """Flush, and let another window take over."""
        self.flush()
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def refresh(self) -> bool:
        """Catch up with what another window has saved. Says whether there was anything."""
        if self._store.journal.locked or not self._store.journal.changed:
            if changed := self._store.catch_up():
                self._resort()
            return changed
        self._store.load()
        self._reloaded()
        return True

    @property
    def reviewer(self) -> str:
        """The reader whose actions these are."""
        return self._reviewer

    @reviewer.setter
    def reviewer(self, name: str) -> None:
        self._reviewer = name or login_name()
        self._restate()

    @property
    def read_only(self) -> str:
        """Why actions are refused; empty if they are not."""
        return self._store.read_only

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self._store.notices

    @property
    def notes(self) -> tuple[Event, ...]:
        """The marks that are not rows, by onset."""
        return self._sources.notes

    @property
    def trail(self) -> Sequence[Entry]:
        """Who did what and when, oldest first, with all that was undone."""
        return [entry for entry in self._history.entries if entry.action]

    @property
    def blind(self) -> bool:
        """Whether the list hides the other readers' rows and verdicts."""
        return BlindReader(self.reviewer).key in self._history.records

    @property
    def threshold(self) -> float | None:
        """The leading model's: the EEG's, or else the ECG's. None before any is shown."""
        return next((detector.threshold for detector in self._detectors.listed), None)

    @property
    def ended(self) -> bool:
        """Whether the leading detector has been through the whole recording."""
        return self._detectors.ended

    @property
    def detectors(self) -> tuple[Detector, ...]:
        """The models whose detections are listed or, before any is shown, were listed last."""
        return self._detectors.listed or self._history.detectors

    def set_marks(self, marks: Iterable[Event]) -> None:
        """Replace the recording's marks, as after a change of vocabulary."""
        self._marks = tuple(marks)
        self._resort()

    def show(self, analysis: Analysis, threshold: float | None = None) -> None:
        """List a partial or complete analysis, in place of the last one from the same signal.

        The threshold is by default the last one used with this model, or else the model's own.
        """
        self._detectors.show(analysis, threshold)
        self._relist()

    def clear_analyses(self) -> None:
        """Take the undecided detections off the list, before another model's are shown."""
        self._detectors.clear()
        self._relist()

    def set_threshold(self, threshold: float) -> None:
        if self._detectors.leading:
            self.show(self._detectors.leading, threshold)

    @property
    def undo_action(self) -> str | None:
        """What `undo` would take back, in words for a menu; None if nothing."""
        return self._history.done[-1].entry.action if self._history.done else None

    @property
    def redo_action(self) -> str | None:
        return self._history.undone[-1].entry.action if self._history.undone else None

    def undo(self) -> ReviewRow | None:
        """Take back the last action, even one from before reopening. Gives the row to go to."""
        if not self._history.done:
            return None
        step = self._history.done[-1]
        entry = self._entry(f"undo {step.entry.action}", step.reverse)
        whose = "" if step.entry.by == self.reviewer else f", by {step.entry.by}"
        outcome = f"Undone: {step.entry.action}{whose}."
        self._commit(replace(entry, undoes=step.entry.number), outcome)
        return self._affected(step.entry)

    def redo(self) -> ReviewRow | None:
        if not self._history.undone:
            return None
        undone = self._history.undone[-1].entry
        entry = self._entry(f"redo {undone.action}", undone.change)
        self._commit(replace(entry, redoes=undone.number), f"Redone: {undone.action}.")
        return self._affected(undone)

    @property
    def _history(self) -> History:
        return self._store.history

    def _affected(self, entry: Entry) -> ReviewRow | None:
        row = next(filter(None, entry.change.rows.values()), None)
        return self.follow(row) if row else None

    def _entry(self, action: str, change: Change) -> Entry:
        return Entry(0, now(), self.reviewer, action, self._detectors.listed, change)

    def _act(self, action: str, change: Change, outcome: str) -> None:
        self._commit(self._entry(action, change), outcome)

    def _commit(self, entry: Entry, outcome: str) -> None:
        self._become_writer()
        self._record(entry)
        self.last_change = outcome
        if entry.merge:
            self._detectors.adopt_thresholds(entry.detectors)
        if entry.merge or entry.change.lesson or entry.change.imported is not None:
            self._resort()
        else:
            self._restate()

    def _record(self, entry: Entry) -> None:
        pages = self._new_pages
        entry = replace(
            entry,
            number=self._history.next_number,
            seen=tuple(union((*entry.seen, *pages))),
            page_s=pages[-1][0] if pages else entry.page_s,
        )
        self._store.record(entry)
        self._new_pages = []

    def _become_writer(self) -> None:
        """Write once the other window has closed, but never over what it decided meanwhile."""
        if self._store.journal.locked:
            return
        before = self._history.rows, self._history.records, self._history.imported
        self._store.take_over()
        if before == (self._history.rows, self._history.records, self._history.imported):
            self._resort()
            return
        self._reloaded()
        raise ReviewerError(
            f"{self.recording.name}: the list now has the decisions from the other window; "
            "look again, then repeat your action"
        )

    def _reloaded(self) -> None:
        """Show the saved review as it was left, with its models and thresholds."""
        history, detectors = self._history, self._detectors
        detectors.adopt_thresholds(d for entry in history.entries for d in entry.detectors)
        shown = {detector.model_identity for detector in detectors.listed}
        missing = {detector.model_identity for detector in history.detectors} - shown
        for analysis in stored_analyses(self.recording) if shown and missing else ():
            if analysis.model_identity in missing:
                detectors.show(analysis)
        self._resort()

    def _resort(self) -> None:
        self._sources = Sources.of(self._marks, self._history)
        self._restate()

    def _restate(self) -> None:
        final = next((reader.name for reader in self._history.records_of(FinalReader)), None)
        self.readers = readers_of(self._history.rows.values(), final)
        self._saved, self._patient_events = self._standing(self.blind)
        self._relist()

    def _standing(self, blind: bool) -> tuple[list[ReviewRow], list[ReviewRow]]:
        """The saved possible seizures that stand, and all patient events."""
        saved = self._history.rows.values()
        if blind:
            rows = [row for row in saved if row.by == self.reviewer]
        else:
            rows = standing_rows([*saved, *self._sources.exported], self.readers)
        judged = [self._reopened(row) for row in rows if row.presses]
        return [row for row in rows if not row.presses], patient_rows(self._sources.presses, judged)

    def _reopened(self, row: ReviewRow) -> ReviewRow:
        """A patient event that lay in a gap is undecided again once its EEG has arrived."""
        if row.reason == NOT_RECORDED and has_eeg(row, self.recording):
            return replace(row, status=Status.UNDECIDED, reason="")
        return row

    def _matched(self, saved: Sequence[ReviewRow], matcher: Matcher) -> list[ReviewRow]:
        sources, detectors = self._sources, self._detectors
        ranked, seams_s = self._history.lesson.ranked, seams_of(self.recording)
        context = Context(bool(sources.seizures), detectors.ended, ranked, seams_s)
        detections = [*detectors.found, *sources.detections]
        return matcher.rows(saved, sources.seizures, detections, context)

    def _relist(self) -> None:
        self._set_rows((*self._matched(self._saved, self._matcher), *self._patient_events))


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # a container's user may have no name
        return "unknown"
