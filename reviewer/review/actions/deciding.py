"""Verdicts and edits. Each changes the acting reader's own rows, and nobody else's."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from math import inf

from reviewer.annotations.event import Side
from reviewer.review import edits, words
from reviewer.review.actions.base import OpenReview
from reviewer.review.edits import NEARBY_S, NotInView
from reviewer.review.listing.patient_events import has_eeg
from reviewer.review.records import FinalReader, Record
from reviewer.review.rows import (
    ACCIDENTAL,
    EXPORTED,
    NOT_RECORDED,
    PatientVerdict,
    ReviewRow,
    SeizureType,
    Status,
    reach,
    row_key,
    row_order,
)
from reviewer.review.storage.entries import Change, now
from reviewer.support.clock import format_duration, format_time
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span, gaps, hull
from reviewer.support.text import counted

_FROM_EXPORT = " (from an export)"
_VERBS = {
    Status.ACCEPTED: "accept",
    Status.REJECTED: "reject",
    Status.UNSURE: "mark as unsure",
    Status.UNDECIDED: "clear the decision",
}


class Deciding(OpenReview):
    """The part of `Review` that acts on rows. Each action gives the rows as now listed."""

    clock: Callable[[float], str] | None = None  # words the times in `last_change`
    _view: Span | None = None
    _paged: Span = (0.0, 0.0)  # the unbroken run of pages that led to the view

    @property
    def view(self) -> Span | None:
        """The page on the screen, if there is a screen."""
        return self._view

    @view.setter
    def view(self, page: Span) -> None:
        last = self._view
        jumped = last is None or gaps(hull([last, page]), [last, page, *self.recording.gaps])
        self._view, self._paged = page, page if jumped else hull([self._paged, page])

    def accept(self, row_id: str) -> ReviewRow:
        return self.decide(row_id, Status.ACCEPTED)

    def reject(self, row_id: str, reason: str = "") -> ReviewRow:
        return self.decide(row_id, Status.REJECTED, reason)

    def decide(
        self, row_id: str, status: Status, reason: str = "", seizure_type: SeizureType | None = None
    ) -> ReviewRow:
        """Give any status, `UNDECIDED` too. A reason or a type replaces the earlier one."""
        row = self.require_in_view(self.row(row_id))
        if status is Status.UNDECIDED and row.decided and not row.verdict_by(self.reviewer):
            owner = "an exported review" if row.by == EXPORTED else row.by
            raise ReviewerError(f"this verdict is from {owner}; you can give your own instead")
        mine = [_decided(own, status, reason, seizure_type) for own in self._mine(row)]
        unjudgeable = mine[0].patient_verdict in (PatientVerdict.NO_CHANGE, PatientVerdict.OBSCURED)
        if unjudgeable and not has_eeg(row, self.recording):
            mine = [replace(own, status=Status.UNSURE, reason=NOT_RECORDED) for own in mine]
        outcome = words.verdict(mine[0]) if mine[0].decided else "The decision was cleared"
        outcome += f" at {self._time(row.onset_s)}."
        action = f"judge as {mine[0].patient_verdict}" if mine[0].patient_verdict else None
        return self._save(action or _VERBS[status], mine, outcome)[0]

    def decide_many(
        self, row_ids: Iterable[str], status: Status, reason: str = ""
    ) -> list[ReviewRow]:
        """Decide several rows as one step. The caller has shown them, so `view` does not count."""
        rows = [self.row(row_id) for row_id in dict.fromkeys(row_ids)]
        mine = [_decided(own, status, reason, None) for row in rows for own in self._mine(row)]
        events = counted(len(rows), "event")
        self._save(f"{_VERBS[status]} ({events})", mine, f"{status.capitalize()}: {events}.")
        return [self.follow(row) or row for row in rows]

    def decide_patient_event(self, row_id: str, verdict: PatientVerdict) -> ReviewRow:
        if not self.row(row_id).is_patient_event:
            raise ReviewerError(f"only a patient event can be judged as {verdict}")
        reason = ACCIDENTAL if verdict is PatientVerdict.ACCIDENTAL else ""
        return self.decide(row_id, verdict.status, reason)

    def classify(self, row_id: str, seizure_type: SeizureType | None) -> ReviewRow:
        """Set the seizure's type, or with None clear it."""
        outcome = f"Type: {seizure_type} onset." if seizure_type else "The type was cleared."
        row = self.require_in_view(self._seizure_row(row_id))
        return self._amend(
            "classify", row, lambda r: replace(r, seizure_type=seizure_type), outcome
        )

    def set_side(self, row_id: str, side: Side | None) -> ReviewRow:
        outcome = f"Side: {side}." if side else "The side was cleared."
        row = self.require_in_view(self._seizure_row(row_id))
        return self._amend("set the side", row, lambda own: replace(own, side=side), outcome)

    def comment(self, row_id: str, text: str) -> ReviewRow:
        mine = [replace(own, comment=text.strip()) for own in self._mine(self.row(row_id))]
        outcome = "The comment was saved." if text.strip() else "The comment was removed."
        return self._save("comment", mine, outcome)[0]

    def set_edges(
        self, row_id: str, onset_s: float, end_s: float, confirmed: bool = False
    ) -> ReviewRow:
        """Move a row's edges. Raises `NeedsConfirming` if that looks like a slip."""
        row = self.require_in_view(self._seizure_row(row_id), leeway_s=inf)
        moved = edits.with_edges(self._reshapable(row), onset_s, end_s, self.recording.duration_s)
        if not confirmed:
            edits.doubt_edges(row, moved, (other for other in self._all if not other.presses))
        lengths = format_duration(moved.duration_s), format_duration(row.duration_s)
        edges = self._time(moved.onset_s), self._time(moved.end_s)
        outcome = "The event now runs from {} to {}: {} instead of {}.".format(*edges, *lengths)
        return self._save("move edges", [moved], outcome, replacing=[row])[0]

    def add(self, onset_s: float, end_s: float) -> ReviewRow:
        """Add a seizure drawn by the reader. It starts as accepted."""
        row = edits.added(onset_s, end_s, self.recording.duration_s)
        outcome = f"A seizure of {format_duration(row.duration_s)} was added."
        return self._save("add", [row], outcome)[0]

    def split(self, row_id: str, at_s: float) -> tuple[ReviewRow, ReviewRow]:
        row = self.require_in_view(self._seizure_row(row_id))
        halves = edits.split(self._reshapable(row), at_s)
        outcome = "Split into {} and {}.".format(*(format_duration(h.duration_s) for h in halves))
        first, second = self._save("split", halves, outcome, replacing=[row])
        return first, second

    def merge(self, *row_ids: str, confirmed: bool = False) -> ReviewRow:
        """Join these rows and any between them; given one, join it with the next in time.

        Raises `NeedsConfirming` if that looks like a slip.
        """
        named = sorted(map(self._seizure_row, set(row_ids)), key=row_order)
        listed = [row for row in self._all if not row.presses]
        first = listed.index(named[0])
        rows = listed[first : max(listed.index(named[-1]), first + 1) + 1]
        if len(rows) < 2:
            raise ReviewerError("there is no later event to merge this one with")
        self.require_in_view(rows[0], NEARBY_S)
        if self.view and (away_s := edits.distance_s(rows[-1], self.view)) > NEARBY_S:
            raise _not_in_view(rows[-1], "the next event", away_s)
        if not confirmed:
            edits.doubt_merging(rows, self.view)
        row = edits.merged([self._reshapable(row) for row in rows])
        length = format_duration(row.duration_s)
        outcome = f"{len(rows)} events were merged into one of {length}, which is {row.status}."
        return self._save("merge", [row], outcome, replacing=rows)[0]

    def _seizure_row(self, row_id: str) -> ReviewRow:
        if (row := self.row(row_id)).is_patient_event:
            raise ReviewerError("this is a patient event; add or select the seizure itself")
        return row

    def require_in_view(self, row: ReviewRow, leeway_s: float | None = None) -> ReviewRow:
        """Give back the row, or raise `NotInView` if it is off the page.

        A reader who has come from it page by page may be `leeway_s` away. By default that holds
        for a first verdict, which comes after the event's end, and never for changing one.
        """
        if leeway_s is None:
            leeway_s = 0.0 if row.verdict_by(self.reviewer) else NEARBY_S
        away_s = edits.distance_s(row, self.view) if self.view else 0.0
        if away_s and (away_s > leeway_s or edits.distance_s(row, self._paged)):
            raise _not_in_view(row, "the selected event", away_s)
        return row

    def _time(self, time_s: float) -> str:
        return self.clock(time_s) if self.clock else format_time(self.recording.start, time_s)

    def _mine(self, row: ReviewRow, adopt: bool = False) -> list[ReviewRow]:
        """The reader's own rows for a listed one, or a new one.

        A new one takes another reader's verdict only with `adopt`, and never their comment.
        """
        me, own = self.reviewer, row.readings_by(self.reviewer)
        others = [reach(other) for other in row.readings or (row,) if other.by not in ("", me)]
        if row.by in ("", me):
            own = [replace(row, id=own[0].id) if own else row]
        elif not own:
            own = [_taken_over(row) if row.by == EXPORTED else _second_opinion(row, adopt)]
        return [self._for_saving(mine, others) for mine in own]

    def _for_saving(self, row: ReviewRow, answered: Sequence[Span]) -> ReviewRow:
        """The row with the detections that it was decided on before, and the current ones."""
        row = replace(row, by=self.reviewer, match=None, readings=())
        earlier = self._history.rows.get(row_key(row), row).detections
        stamped = map(self._detectors.stamped, (*earlier, *row.detections))
        detections = {(found.model_identity, found.event): found for found in stamped}
        answers = tuple(dict.fromkeys((*row.answers, *answered)))
        return replace(row, detections=tuple(detections.values()), answers=answers)

    def _reshapable(self, row: ReviewRow) -> ReviewRow:
        """The reader's one row with the listed edges. To reshape an event is to agree with it."""
        own = self._mine(row, adopt=True)
        mine = _adopting(edits.merged(own) if own[1:] else own[0], row)
        return replace(mine, onset_s=row.onset_s, duration_s=row.duration_s)

    def _amend(
        self, action: str, row: ReviewRow, change: Callable[[ReviewRow], ReviewRow], outcome: str
    ) -> ReviewRow:
        mine = [change(_adopting(own, row)) for own in self._mine(row, adopt=True)]
        return self._save(action, mine, outcome)[0]

    def _save(
        self,
        action: str,
        rows: Sequence[ReviewRow],
        outcome: str,
        replacing: Iterable[ReviewRow] = (),
    ) -> list[ReviewRow]:
        me, time = self.reviewer, now()
        rows = [replace(row, by=me, at=time) for row in rows]
        change: dict[str, ReviewRow | None] = {row_key(row): row for row in rows}
        for own in (own for row in replacing for own in row.readings_by(me)):
            change.setdefault(row_key(own), None)
        if any(map(self._is_news, change, change.values())):
            for row in rows:
                self._require_eeg(row)
            self._act(action, Change(change, records=self._succession()), outcome)
        else:
            self.last_change = "Nothing was changed."
        listed = [self._listed(row) for row in rows]
        if overruling := next((row.by for row in listed if row.by not in ("", me)), None):
            self.last_change += f" The verdict of {overruling} stands."
        return listed

    def _is_news(self, key: str, row: ReviewRow | None) -> bool:
        before = row and (self._history.rows.get(key) or self.get(row.id))
        return not (row and before and before.by in ("", row.by) and before.said == row.said)

    def _listed(self, saved: ReviewRow) -> ReviewRow:
        key = row_key(saved)
        holders = (row for row in self._all if key in map(row_key, row.readings))
        return (next(holders, None) if self.readers[1:] else None) or self.follow(saved) or saved

    def _succession(self) -> dict[str, Record]:
        """A reader who comes second has the last word, unless somebody has chosen otherwise."""
        chosen = any(final.chosen for final in self._history.records_of(FinalReader))
        if chosen or not self.readers or self.reviewer in self.readers:
            return {}
        final = FinalReader(self.reviewer, now())
        return {final.key: final}

    def _require_eeg(self, row: ReviewRow) -> None:
        """Fail if the samples at the row cannot be read, as when the file was replaced."""
        recording = self.recording
        if not (recording.channels and recording.segments):
            return
        segment = min(recording.segments, key=lambda s: edits.distance_s(row, (s.start_s, s.end_s)))
        rate_hz = recording.channels[0].rate_hz
        count = segment.sample_count(rate_hz)
        first = max(0, min(int((row.onset_s - segment.start_s) * rate_hz), count - 1))
        try:
            recording.read([0], segment, first, min(first + 1, count))
        except ReviewerError as error:
            raise ReviewerError(f"{error}; nothing can be decided without the EEG") from error


def _not_in_view(row: ReviewRow, name: str, away_s: float) -> NotInView:
    return NotInView(row, f"{name} is {format_duration(away_s)} away from this page")


def _decided(
    row: ReviewRow, status: Status, reason: str, seizure_type: SeizureType | None
) -> ReviewRow:
    if row.is_patient_event:  # its reason only tells an accidental press from no EEG change
        reason, seizure_type = ACCIDENTAL if reason == ACCIDENTAL else "", None
    else:
        reason, seizure_type = reason or row.reason, seizure_type or row.seizure_type
    reason = reason if status is Status.REJECTED else ""
    return replace(row, status=status, reason=reason, seizure_type=seizure_type)


def _taken_over(row: ReviewRow) -> ReviewRow:
    """An exported row, to become this reader's. Its comment may be another's, and says so."""
    comment = row.comment.removesuffix(_FROM_EXPORT)
    return replace(row, comment=comment and comment + _FROM_EXPORT)


def _second_opinion(row: ReviewRow, adopt: bool) -> ReviewRow:
    """Another reader's row, to become this reader's. The type and side stay, as the edges do."""
    row = replace(row, comment="", listed_apart=False, answers=())
    return row if adopt else replace(row, status=Status.UNDECIDED, reason="")


def _adopting(mine: ReviewRow, listed: ReviewRow) -> ReviewRow:
    return mine if mine.decided else replace(mine, status=listed.status, reason=listed.reason)
