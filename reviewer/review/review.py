"""The review of one recording: everything the event list shows, and every action on it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from math import isfinite

from reviewer.annotations.event import Event
from reviewer.detection.recipe import Labels
from reviewer.review import progress
from reviewer.review.actions.deciding import Deciding
from reviewer.review.actions.readers import Readers
from reviewer.review.edits import new_id
from reviewer.review.listing.matcher import Matcher
from reviewer.review.listing.patient_events import seizures_of
from reviewer.review.listing.readers import seizures_without_verdict
from reviewer.review.records import BlindReader, Finish, OwnMark, Record, ReportPage, ReportText
from reviewer.review.rows import Lesson, ReviewRow, Status, reach, row_order
from reviewer.review.snapshot import Snapshot
from reviewer.review.storage.entries import Change, now
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span, SpanIndex, gaps, union


class Review(Deciding, Readers):
    """Opens the saved review, or starts one. For one thread at a time; `close` it when done.

    Every action is on the disk before it returns and can be undone. One that cannot be saved
    raises `ReviewerError` and changes nothing. `marks` are the recording's seizures and notes.
    """

    def snapshot(self) -> Snapshot:
        """The review as it stands on the disk now, with every reader's verdicts."""
        self.refresh()
        self.flush()
        return self._snapshot(self._unblinded_rows())

    def personal_labels(self) -> Labels:
        """What to learn from. In a blind reading the others' verdicts must not rank the list."""
        self.refresh()
        return self._snapshot(self._all).personal_labels()

    @property
    def seizures(self) -> tuple[ReviewRow, ...]:
        """The list's accepted rows as exports count them: those that overlap are one."""
        return self._snapshot(self._all).seizures

    def seizures_near(self, patient_event: ReviewRow) -> tuple[ReviewRow, ...]:
        accepted = (row for row in self._all if row.status is Status.ACCEPTED and not row.presses)
        return seizures_of(patient_event, accepted)

    # Finishing

    @property
    def left(self) -> progress.Left:
        """What is left in the list as this reader sees it."""
        return self._snapshot(self._all).left

    @property
    def finished(self) -> Finish | None:
        """Who finished the review, if that still holds. A blind reader has yet to."""
        if self.blind or not self._history.records_of(Finish):
            return None
        return self._snapshot(self._all).finished

    def finish(self) -> None:
        """Say that the review is done, whatever is `left`. This ends a blind reading.

        If that brings new seizures into the list it does no more: nobody signs for those unseen.
        """
        review = self._snapshot(self._unblinded_rows())
        if self.blind and seizures_without_verdict(review.rows, self.reviewer):
            self.set_blind(False)
            self.last_change = "Not finished yet: look at the seizures that were hidden from you."
            return
        undecided = review.progress.total - review.progress.decided
        finish = Finish(self.reviewer, now(), undecided, review.digest)
        records: dict[str, Record | None] = {finish.key: finish}
        if self.blind:
            records[BlindReader(self.reviewer).key] = None
        self._act("finish the review", Change(records=records), "The review is finished.")

    # Pages

    def mark_seen(self, page: Span) -> None:
        """Note that a page is on the screen. It is saved with the next action or `flush`."""
        inside = max(0.0, page[0]), min(page[1], self.recording.duration_s)
        for from_s, to_s in gaps(inside, self.recording.gaps):  # a late part may yet fill a gap
            self._new_pages = [*union(self._new_pages), (round(from_s, 3), round(to_s, 3))]

    @property
    def seen(self) -> tuple[Span, ...]:
        return tuple(union((*self._history.seen, *self._new_pages)))

    @property
    def seen_share(self) -> float:
        return progress.seen_share(self.recording, self.seen)

    @property
    def last_page_s(self) -> float | None:
        """Where the last page seen began."""
        return self._new_pages[-1][0] if self._new_pages else self._history.page_s

    def next_unseen(self, after_s: float) -> float | None:
        """The first unseen time from `after_s` on, going round to the start; None if none is."""
        unseen = progress.unseen_spans(self.recording, self.seen)
        onward = (max(from_s, after_s) for from_s, to_s in unseen if to_s > after_s)
        return next(onward, unseen[0][0] if unseen else None)

    # Marks

    def import_marks(self, marks: Iterable[Event]) -> None:
        """Add marks from a file chosen by hand. They are kept in the review."""
        own = set(self._marks)
        new = (mark for mark in marks if mark not in own)
        self.set_imported((*self._history.imported, *new), "import marks")

    @property
    def imported(self) -> tuple[Event, ...]:
        return self._history.imported

    def set_imported(self, marks: Iterable[Event], action: str = "confirm imported notes") -> None:
        """Replace the imported marks, as when a reader has said what their wording means."""
        imported = tuple(dict.fromkeys(marks))
        if imported != self._history.imported:
            self._act(action, Change(imported=imported), "The imported marks were saved.")

    @property
    def own_marks(self) -> tuple[OwnMark, ...]:
        """The readers' own marks by onset; in a blind reading, only this reader's."""
        return tuple(m for m in self._own_marks if not self.blind or m.by == self.reviewer)

    def add_mark(self, onset_s: float, text: str, duration_s: float = 0.0) -> OwnMark:
        if not (text := " ".join(text.split())):
            raise ReviewerError("a mark needs a text")
        self._require_inside(onset_s, duration_s, "a mark")
        duration_s = round(min(duration_s, self.recording.duration_s - onset_s), 3)
        mark = OwnMark(new_id(), round(onset_s, 3), duration_s, text, self.reviewer, now())
        self._act("add a mark", Change(records={mark.key: mark}), f"Marked: {text}.")
        return mark

    def remove_mark(self, mark_id: str) -> None:
        if not (mark := next((mark for mark in self.own_marks if mark.id == mark_id), None)):
            raise ReviewerError("that mark is no longer there")
        self._act("remove a mark", Change(records={mark.key: None}), f"Removed: {mark.text}.")

    # The report

    @property
    def report_texts(self) -> Mapping[str, str]:
        return {text.section: text.text for text in self._history.records_of(ReportText)}

    def set_report_texts(self, texts: Mapping[str, str]) -> None:
        """Save these sections as one step. An empty text removes its section; others stay."""
        saved = self.report_texts
        new = [
            ReportText(name, text) for name, text in texts.items() if text != saved.get(name, "")
        ]
        if new:
            change = Change(records={text.key: text if text.text else None for text in new})
            self._act("edit the report", change, "The report's text was saved.")

    @property
    def report_pages(self) -> tuple[ReportPage, ...]:
        return tuple(sorted(self._history.records_of(ReportPage), key=lambda page: page.onset_s))

    def add_report_page(self, page: ReportPage) -> None:
        self._require_inside(page.onset_s, page.duration_s, "a page")
        if page not in self.report_pages:
            page = replace(page, id=new_id())
            change = Change(records={page.key: page})
            self._act("add a page to the report", change, "The page was added to the report.")

    def remove_report_page(self, page: ReportPage) -> None:
        if change := Change(
            records={saved.key: None for saved in self.report_pages if saved == page}
        ):
            self._act("remove a page from the report", change, "The page was removed.")

    # Learning

    @property
    def has_learnt(self) -> bool:
        return self._history.lesson != Lesson()

    @property
    def lesson_identity(self) -> str:
        """The identity of the personal model in force; empty if there is none."""
        return self._history.lesson.model_identity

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
        ranked = (
            span for span in rated if span.confidence is not None and isfinite(span.confidence)
        )
        earlier = self._history.lesson.candidates
        index = SpanIndex(earlier, reach)
        new = (event for event in candidates if not index.overlapping(reach(event)))
        lesson = Lesson(tuple(ranked), (*earlier, *new), model_identity)
        self._act("learn from my review", Change(lesson=lesson), "The list was ranked again.")

    def forget_learning(self) -> None:
        """Go back to the general ranking. Candidates that were decided or edited stay."""
        if self.has_learnt:
            outcome = "What was learnt is forgotten."
            self._act("forget what was learnt", Change(lesson=Lesson()), outcome)

    @property
    def _own_marks(self) -> tuple[OwnMark, ...]:
        return tuple(sorted(self._history.records_of(OwnMark), key=lambda mark: mark.onset_s))

    def _require_inside(self, onset_s: float, duration_s: float, noun: str) -> None:
        if not (0 <= onset_s <= self.recording.duration_s and 0 <= duration_s < float("inf")):
            raise ReviewerError(f"{noun} must lie inside the recording")

    def _unblinded_rows(self) -> tuple[ReviewRow, ...]:
        if not self.blind:
            return self._all
        saved, patient_events = self._standing(blind=False)
        return tuple(sorted((*self._matched(saved, Matcher()), *patient_events), key=row_order))

    def _snapshot(self, rows: tuple[ReviewRow, ...]) -> Snapshot:
        return Snapshot(
            self.recording,
            tuple([row for row in rows if not row.presses]),
            self.notes,
            progress.progress_of(rows),
            self.detectors,
            self._detectors.leading,
            patient_events=tuple([row for row in rows if row.presses]),
            own_marks=self._own_marks,
            report_texts=self.report_texts,
            report_pages=self.report_pages,
            seen=self.seen,
            readers=self.readers,
            finishes=tuple(self._history.records_of(Finish)),
            notices=self.notices,
            entries=tuple(self._history.lines),
        )
