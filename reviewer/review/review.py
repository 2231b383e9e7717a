"""The review of one recording: everything the event list shows, and every action on it."""

import getpass
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import isfinite
from typing import Self

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Labels
from reviewer.recording.recording import Recording
from reviewer.review import edits
from reviewer.review.listing.detectors import Detectors
from reviewer.review.listing.listing import Listing
from reviewer.review.listing.matching import Matcher, row_order
from reviewer.review.rows import Detector, Lesson, ReviewRow, SeizureType, Status, reach
from reviewer.review.snapshot import Snapshot
from reviewer.review.storage.entries import Change, Entry
from reviewer.review.storage.history import History, now
from reviewer.review.storage.journal import Journal, journal_path
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.spans import SpanIndex, overlap


class Review(Listing):
    """Opens the saved review, or starts one. For one thread at a time; `close` it when done.

    Every action is on the disk before it returns and can be undone. One that cannot be saved
    raises `ReviewerError` and changes nothing. `marks` are the recording's seizures and notes.
    """

    def __init__(
        self,
        recording: Recording,
        marks: Iterable[Event] = (),
        reviewer: str = "",
        writable: bool = True,
    ) -> None:
        super().__init__()
        self.recording = recording
        self.reviewer = reviewer or _login_name()
        self.read_only = ""  # why actions are refused, if they are
        self._writable = writable
        self._journal = Journal(journal_path(recording.source.fingerprint()), recording.name)
        try:
            self._lock()
        except ReviewerError as error:
            self.read_only = str(error)
        try:
            self._history = History(self._journal)
        except ReviewerError:
            self._journal.unlock()
            raise
        self._detectors = Detectors(one for entry in self.trail for one in entry.detectors)
        self.set_marks(marks)

    def close(self) -> None:
        """Remember the model and threshold, and let another window take over."""
        if self._journal.locked and self.detectors != self._last_saved_detectors:
            with suppress(ReviewerError):  # no decision is at stake
                self._record("set the model and threshold", Change())
        self._writable = False
        self._journal.unlock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self._journal.notices

    warnings = notices

    @property
    def trail(self) -> Sequence[Entry]:
        """Who did what and when, oldest first, with all that was undone."""
        return self._history.entries

    @property
    def threshold(self) -> float | None:
        """The leading model's: the EEG's, or else the ECG's. None before any is shown."""
        return next((one.threshold for one in self._detectors.listed), None)

    @property
    def ended(self) -> bool:
        """Whether the leading detector has been through the whole recording."""
        return self._detectors.ended

    @property
    def detectors(self) -> tuple[Detector, ...]:
        """The models whose detections are listed or, before any is shown, were listed last."""
        return self._detectors.listed or self._last_saved_detectors

    @property
    def has_learnt(self) -> bool:
        return self._history.lesson != Lesson()

    def snapshot(self) -> Snapshot:
        analysis = self._detectors.leading
        return Snapshot(
            self.recording, self.all_rows, self.notes, self.progress, self.detectors, analysis
        )

    def labels(self) -> Labels:
        return self.snapshot().labels()

    def set_marks(self, marks: Iterable[Event]) -> None:
        """Replace the recording's marks, as after a change of vocabulary."""
        self._marks = tuple(marks)
        self._sort_marks()
        self._relist()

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

    def accept(self, row_id: str) -> ReviewRow:
        return self.decide(row_id, Status.ACCEPTED)

    def reject(self, row_id: str, reason: str = "") -> ReviewRow:
        return self.decide(row_id, Status.REJECTED, reason)

    def decide(
        self, row_id: str, status: Status, reason: str = "", seizure_type: SeizureType | None = None
    ) -> ReviewRow:
        """Any status, `UNDECIDED` too. A reason or a type, if given, replaces the earlier one."""
        row = self.row(row_id)
        reason = (reason or row.reason) if status is Status.REJECTED else ""
        seizure_type = seizure_type or row.seizure_type
        decided = replace(row, status=status, reason=reason, seizure_type=seizure_type)
        return self._edit(_VERBS[status], decided)

    def classify(self, row_id: str, seizure_type: SeizureType | None) -> ReviewRow:
        return self._edit("classify", replace(self.row(row_id), seizure_type=seizure_type))

    def comment(self, row_id: str, text: str) -> ReviewRow:
        return self._edit("comment", replace(self.row(row_id), comment=text.strip()))

    def set_edges(self, row_id: str, onset_s: float, end_s: float) -> ReviewRow:
        row = edits.with_edges(self.row(row_id), onset_s, end_s, self.recording.duration_s)
        return self._edit("move edges", row)

    def add(self, onset_s: float, end_s: float) -> ReviewRow:
        """A seizure that nothing had marked; it is accepted."""
        return self._save("add", [edits.added(onset_s, end_s, self.recording.duration_s)])[0]

    def split(self, row_id: str, at_s: float) -> tuple[ReviewRow, ReviewRow]:
        first, second = self._save("split", edits.split(self._in_full(self.row(row_id)), at_s))
        return first, second

    def merge(self, *row_ids: str) -> ReviewRow:
        """Join these rows and any between them; given one, join it with the next in time."""
        rows = sorted((self.row(row_id) for row_id in set(row_ids)), key=row_order)
        first = self._all.index(rows[0])
        rows = self._all[first : max(self._all.index(rows[-1]), first + 1) + 1]
        if len(rows) < 2:
            raise ReviewerError("there is no later event to merge this one with")
        row = edits.merged([self._in_full(row) for row in rows])
        return self._save("merge", [row], [other.id for other in rows[1:]])[0]

    def import_marks(self, marks: Iterable[Event]) -> None:
        """Add marks from a file chosen by hand. They are kept in the review."""
        own = set(self._marks)
        new = (mark for mark in marks if mark not in own)
        imported = tuple(dict.fromkeys((*self._history.imported, *new)))
        if imported != self._history.imported:
            self._act("import marks", Change(imported=imported))

    def apply_learning(
        self,
        confidence: Callable[[Event], float | None],
        candidates: Iterable[Event],
        model_identity: str = "",
    ) -> None:
        """Re-rank the undecided detections and add candidates. No row goes, no decision changes."""
        undecided = (row for row in self._all if row.detections and not row.decided)
        spans = (Event(row.onset_s, row.duration_s, "") for row in undecided)
        rated = (replace(span, confidence=confidence(span)) for span in spans)
        ranked = (one for one in rated if one.confidence is not None and isfinite(one.confidence))
        earlier = self._history.lesson.candidates
        index = SpanIndex(map(reach, earlier), lambda span: span)
        new = (
            one
            for one in candidates
            if not any(overlap(reach(one), span) for span in index.touching(reach(one)))
        )
        lesson = Lesson(tuple(ranked), (*earlier, *new), model_identity)
        self._act("learn from my review", Change(lesson=lesson))

    def forget_learning(self) -> None:
        """Back to the general ranking. Candidates that were decided or edited stay."""
        if self.has_learnt:
            self._act("forget what was learnt", Change(lesson=Lesson()))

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
        self._act(f"undo {step.entry.action}", step.reverse, undoes=step.entry.number)
        return self._affected(step.entry)

    def redo(self) -> ReviewRow | None:
        if not self._history.undone:
            return None
        entry = self._history.undone[-1].entry
        self._act(f"redo {entry.action}", entry.change, redoes=entry.number)
        return self._affected(entry)

    @property
    def _last_saved_detectors(self) -> tuple[Detector, ...]:
        return next((entry.detectors for entry in reversed(self.trail) if entry.detectors), ())

    def _affected(self, entry: Entry) -> ReviewRow | None:
        row = next(filter(None, entry.change.rows.values()), None)
        return self.follow(row) if row else None

    def _in_full(self, row: ReviewRow) -> ReviewRow:
        """With the detections that it was decided on before, as well as the current ones."""
        earlier = self._history.rows.get(row.id, row).detections
        return replace(row, detections=tuple(dict.fromkeys((*row.detections, *earlier))))

    def _edit(self, action: str, row: ReviewRow) -> ReviewRow:
        return row if row == self.row(row.id) else self._save(action, [self._in_full(row)])[0]

    def _save(
        self, action: str, rows: Sequence[ReviewRow], dropped: Iterable[str] = ()
    ) -> list[ReviewRow]:
        saved = {row.id: replace(row, match=None, by=self.reviewer, at=now()) for row in rows}
        self._act(action, Change({**saved, **dict.fromkeys(dropped)}))
        return [self.row(row.id) for row in rows]

    def _act(self, action: str, change: Change, **links: int) -> None:
        if not self._journal.locked:
            self._take_over()
        self._record(action, change, **links)
        if change.imported is not None:
            self._sort_marks()
        if change.rows:
            self._patch(change.rows, self._history.rows)
        else:
            self._relist()

    def _record(self, action: str, change: Change, **links: int) -> None:
        number, detectors = self._history.next_number, self._detectors.listed
        self._history.record(
            Entry(number, now(), self.reviewer, action, detectors, change, **links)
        )

    def _lock(self) -> None:
        if not self._writable:
            raise ReviewerError(f"{self.recording.name}: this review is not open for changes")
        self._journal.lock()

    def _take_over(self) -> None:
        """Write once the other window has closed, but never over what it decided meanwhile."""
        self._lock()
        try:
            history = History(self._journal)
        except ReviewerError:
            self._journal.unlock()
            raise
        news = history.entries[len(self.trail) :]
        self._history, self.read_only = history, ""
        if any(entry.change != Change() for entry in news):
            self.set_marks(self._marks)
            raise ReviewerError(
                f"{self.recording.name}: the list now has the decisions from the other window; "
                "look again, then repeat your action"
            )

    def _sort_marks(self) -> None:
        marks = (*self._marks, *self._history.imported)
        self._seizure_marks = [mark for mark in marks if mark.seizure]
        notes = (mark for mark in marks if not mark.seizure)
        self.notes = tuple(sorted(notes, key=lambda note: note.onset_s))

    def _relist(self) -> None:
        detectors, history = self._detectors, self._history
        matcher = Matcher(self._seizure_marks, detectors.found, history.lesson, detectors.ended)
        self._rebuild(matcher, history.rows)


_VERBS: Mapping[Status, str] = {
    Status.ACCEPTED: "accept",
    Status.REJECTED: "reject",
    Status.UNSURE: "mark as unsure",
    Status.UNDECIDED: "clear the decision",
}


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # a container's user may have no name
        return "unknown"
