"""Joining expert marks, detections and saved decisions into rows, one for each seizure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from reviewer.annotations.event import Event
from reviewer.review.rows import Detection, Lesson, Match, Origin, ReviewRow, Status, reach, span_of
from reviewer.support.spans import Span, SpanIndex, covered_s, hull, overlap, overlapping_groups

# A detection belongs to the rows that cover half of it, or all but this much. More would be EEG
# that nobody has looked at. A seizure is allowed more, since detections run on past its end.
UNSEEN_S = 10.0
UNSEEN_BESIDE_SEIZURE_S = 60.0
EVERYWHERE = (-inf, inf)


def seen_spans(row: ReviewRow) -> list[Span]:
    """What the reviewer had in view: the row, and what it was made from before any edit."""
    return [reach(row), *map(reach, row.evidence)]


def row_order(row: ReviewRow) -> tuple[float, float, str]:
    return row.onset_s, row.duration_s, row.id


@dataclass(slots=True)
class _Draft:
    """A row that is still gathering its marks and detections."""

    row: ReviewRow
    saved: bool = False
    marks: list[Event] = field(default_factory=list)
    found: list[Detection] = field(default_factory=list)

    def spans(self) -> list[Span]:
        return [*seen_spans(self.row), *map(reach, self.marks)]


class Matcher:
    """The marks and detections of a recording, ready to be joined with any saved rows."""

    def __init__(
        self,
        marks: Iterable[Event],
        detections: Iterable[Detection],
        lesson: Lesson,
        detector_ended: bool,
    ) -> None:
        candidates = (
            Detection(event, Origin.PERSONAL, "personal model", lesson.model_identity)
            for event in lesson.candidates
        )
        self._marks = SpanIndex(dict.fromkeys(marks), reach)
        self._detections = SpanIndex([*detections, *candidates], lambda one: reach(one.event))
        self._ranked = SpanIndex(lesson.ranked, reach)
        self._detector_ended = detector_ended

    def neighbourhood(self, span: Span, saved_spans: Iterable[Span]) -> Span:
        """`span`, widened until nothing crosses its edges: rows outside cannot depend on it."""
        while True:
            wider = hull(
                [
                    span,
                    *(
                        other
                        for other in saved_spans
                        if other[0] <= span[1] and other[1] >= span[0]
                    ),
                    *map(reach, self._marks.touching(span)),
                    *(reach(one.event) for one in self._detections.touching(span)),
                ]
            )
            if wider == span:
                return span
            span = wider

    def rows(self, saved: Iterable[ReviewRow], within: Span = EVERYWHERE) -> list[ReviewRow]:
        """The rows of a neighbourhood by onset, given the saved rows that lie in it."""
        drafts = [_Draft(row, saved=True, marks=list(row.marks)) for row in saved]
        drafts += _place_marks(self._marks.touching(within), drafts)
        detections = self._detections.touching(within)
        for origin in Origin:
            drafts += _place_detections([one for one in detections if one.origin is origin], drafts)
        return sorted(map(self._finish, drafts), key=row_order)

    def _finish(self, draft: _Draft) -> ReviewRow:
        row, found = draft.row, draft.found
        if not row.duration_s and not draft.saved and found:  # a lone onset borrows an end
            end_s = max(one.event.end_s for one in found)
            row = replace(row, duration_s=round(end_s - row.onset_s, 6))
        confidence, reranked = self._confidence(row, found)
        return replace(
            row,
            marks=tuple(draft.marks),
            detections=tuple(found) or row.detections,
            confidence=confidence,
            reranked=reranked,
            match=self._match(draft),
        )

    def _confidence(self, row: ReviewRow, found: Sequence[Detection]) -> tuple[float | None, bool]:
        # A decided row keeps its figure, and so its place in a list sorted by confidence.
        if row.decided and row.confidence is not None:
            return row.confidence, row.reranked
        detections = found or row.detections
        if not detections:
            return None, False
        if self._ranked and not row.decided:
            span = reach(row)
            ranked = [one for one in self._ranked.touching(span) if overlap(reach(one), span)]
            if ranked:
                return max(one.confidence or 0.0 for one in ranked), True
        # Two models' probabilities are not on one scale, so only the leading model's count.
        leading = (one.event for one in detections if one.origin is detections[0].origin)
        return max(event.confidence or 0.0 for event in leading), False

    def _match(self, draft: _Draft) -> Match | None:
        if not draft.marks:
            return Match.EXTRA if self._marks and (draft.found or draft.row.detections) else None
        if draft.found:
            return Match.MATCHED
        return Match.MISSED if self._detector_ended else None


def _place_marks(marks: Sequence[Event], saved: Sequence[_Draft]) -> list[_Draft]:
    """Give marks to the saved rows that they belong to, and return new rows for the others."""
    claimed = {span_of(mark) for draft in saved for mark in draft.marks}
    # A rejection does not extend to a mark that the reviewer has never seen.
    standing = (draft for draft in saved if draft.row.status is not Status.REJECTED)
    index = SpanIndex(standing, lambda draft: reach(draft.row))
    free = []
    for mark in (mark for mark in marks if span_of(mark) not in claimed):
        span = reach(mark)
        owners = [draft for draft in index.touching(span) if overlap(reach(draft.row), span)]
        for draft in owners:
            draft.marks.append(mark)
        if not owners:
            free.append(mark)
    # An instant is given a little length, so that it joins a mark that begins with it.
    groups = overlapping_groups(
        free, lambda mark: (mark.onset_s, max(mark.end_s, mark.onset_s + 1e-3))
    )
    taken = {draft.row.id for draft in saved}
    return [_Draft(_new_row("mark", hull(map(span_of, one)), taken), marks=one) for one in groups]


def _place_detections(detections: Sequence[Detection], drafts: Sequence[_Draft]) -> list[_Draft]:
    """Give detections to the rows that account for them, and return new rows for the others."""
    if not detections:
        return []
    index = SpanIndex(
        ((span, draft) for draft in drafts for span in set(draft.spans())), lambda entry: entry[0]
    )
    new, taken = [], {draft.row.id for draft in drafts}
    for detection in detections:
        target = reach(detection.event)
        near = [entry for entry in index.touching(target) if overlap(entry[0], target)]
        if near and _accounted_for(target, near):
            for draft in {draft.row.id: draft for _, draft in near}.values():
                draft.found.append(detection)
        else:
            new.append(_Draft(_new_row(detection.origin, target, taken), found=[detection]))
    return new


def _accounted_for(target: Span, near: Sequence[tuple[Span, _Draft]]) -> bool:
    standing = [draft for _, draft in near if draft.row.status is not Status.REJECTED]
    if any(draft.marks for draft in standing):
        return True
    seen_s = covered_s(target, (span for span, _ in near))
    allowed_s = UNSEEN_BESIDE_SEIZURE_S if standing else UNSEEN_S
    return target[1] - target[0] - seen_s <= max(seen_s, allowed_s)


def _new_row(prefix: str, span: Span, taken: set[str]) -> ReviewRow:
    # Named by its onset alone, so that it keeps its name while the running detector extends it.
    row_id = f"{prefix}-{span[0]:.6f}"
    while row_id in taken:
        row_id += "+"
    taken.add(row_id)
    return ReviewRow(row_id, span[0], round(span[1] - span[0], 6))
