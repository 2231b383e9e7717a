"""Joining expert marks, detections and saved decisions into rows, one for each seizure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from reviewer.annotations.event import Event
from reviewer.recording.recording import Recording
from reviewer.review.rows import (
    AT_SEAM_S,
    EXPORTED,
    Detection,
    Match,
    Origin,
    ReviewRow,
    Status,
    reach,
    seen_spans,
    span_of,
)
from reviewer.support.spans import (
    Span,
    SpanIndex,
    gaps,
    hull,
    overlap,
    overlap_s,
    overlapping_groups,
)

# A row absorbs a detection or a mark that runs on beyond it by no more than this. More would be
# EEG that nobody has looked at. A seizure is allowed more, since detections run on past its end.
UNSEEN_S = 10.0
UNSEEN_BESIDE_SEIZURE_S = 60.0
_ORIGINS = list(Origin)


@dataclass(frozen=True, slots=True)
class Context:
    """What bears on every row, wherever it lies."""

    has_marks: bool = False
    detector_ended: bool = False
    ranked: tuple[Event, ...] = ()  # by a personal model
    seams_s: tuple[float, ...] = ()  # where one file of a joined recording follows another


@dataclass(slots=True)
class _Draft:
    """A row that is still gathering its marks and detections."""

    id: str
    span: Span
    saved: ReviewRow | None = None
    marks: list[Event] = field(default_factory=list)
    found: list[Detection] = field(default_factory=list)
    cuts_s: tuple[float, ...] = ()

    @property
    def rejected(self) -> bool:
        return self.saved is not None and self.saved.status is Status.REJECTED

    @property
    def open_ended(self) -> bool:
        return self.saved is None and self.span[0] == self.span[1]

    def spans(self) -> set[Span]:
        own = seen_spans(self.saved) if self.saved else [self.span]
        return {*own, *map(reach, self.marks)}


def seams_of(recording: Recording) -> tuple[float, ...]:
    return tuple(part.offset_s for part in recording.parts[1:])


def match_rows(
    saved: Iterable[ReviewRow],
    marks: Sequence[Event],
    detections: Iterable[Detection],
    context: Context,
    taken_ids: set[str],
) -> list[ReviewRow]:
    """The rows that these make, in no order. New rows add their ids to `taken_ids`."""
    drafts = [_Draft(row.id, reach(row), row, list(row.marks), cuts_s=row.cuts_s) for row in saved]
    drafts += _place_marks(marks, drafts, taken_ids)
    for _, group in groupby(sorted(detections, key=_raiser), _raiser):
        drafts += _place_detections(group, drafts, taken_ids, context.seams_s)
    ranked = SpanIndex(context.ranked, reach)
    return [_row(draft, context, ranked) for draft in drafts]


def _raiser(detection: Detection) -> tuple[int, str]:
    return _ORIGINS.index(detection.origin), detection.model_name


def _place_marks(marks: Sequence[Event], saved: Sequence[_Draft], taken: set[str]) -> list[_Draft]:
    """Give marks to the saved rows that they belong to, and return new rows for the others."""
    if not marks:
        return []
    claimed = {_rounded(mark) for draft in saved for mark in draft.marks}
    # A rejection does not extend to a mark that the reader has never seen. An export does not say
    # what its reader saw, but a rejection that has the mark's own edges was given on that mark.
    exported = {_rounded(d.saved): d for d in saved if d.saved and d.saved.by == EXPORTED}
    exported |= {(from_s, from_s): draft for (from_s, _), draft in exported.items()}  # lone onsets
    index = SpanIndex((draft for draft in saved if not draft.rejected), lambda draft: draft.span)
    free = []
    for mark in (mark for mark in marks if _rounded(mark) not in claimed):
        owners = index.overlapping(reach(mark))
        if same := exported.get(_rounded(mark)):
            same.marks.append(mark)
        elif owners and not _unseen(reach(mark), owners):
            for draft in owners:
                draft.marks.append(mark)
        else:
            free.append(mark)
    # An instant is given a little length, so that it joins a mark that begins with it.
    groups = overlapping_groups(
        free, lambda mark: (mark.onset_s, max(mark.end_s, mark.onset_s + 1e-3))
    )
    return [
        _Draft(_new_id("mark", group[0].onset_s, taken), hull(map(span_of, group)), marks=group)
        for group in groups
    ]


def _rounded(mark: Event | ReviewRow) -> Span:
    return round(mark.onset_s, 3), round(mark.end_s, 3)


def _place_detections(
    detections: Iterable[Detection],
    drafts: Sequence[_Draft],
    taken: set[str],
    seams_s: Sequence[float],
) -> list[_Draft]:
    """Give detections to the rows that account for them, and return new rows for the others."""
    index = SpanIndex(
        ((span, draft) for draft in drafts for span in draft.spans()), lambda entry: entry[0]
    )
    new = []
    for detection in detections:
        span = reach(detection.event)
        entries = index.overlapping(span) if drafts else []
        if entries:
            near = list({draft.id: draft for _, draft in entries}.values())
            new += _share_out(detection, near, taken, seams_s)
        else:
            new.append(
                _Draft(_new_id(detection.origin, span[0], taken), span, None, [], [detection])
            )
    return new


def _share_out(
    detection: Detection, near: Sequence[_Draft], taken: set[str], seams_s: Sequence[float]
) -> list[_Draft]:
    """Let the rows that it overlaps absorb what they may of it, and return rows for the rest."""
    span = reach(detection.event)
    # An onset without an end will borrow the detection's, so only what comes before it counts.
    stop_s = min((draft.span[0] for draft in near if draft.open_ended), default=span[1])
    unseen = _unseen((span[0], stop_s), near, seams_s)
    for piece in gaps(span, unseen):
        absorbed = _cut(detection, piece) if unseen else detection
        for draft in near:
            if any(overlap(piece, seen) for seen in draft.spans()):
                draft.found.append(absorbed)
    return [
        _Draft(
            _new_id(detection.origin, piece[0], taken),
            piece,
            found=[_cut(detection, piece)],
            cuts_s=tuple(edge_s for edge_s in piece if edge_s not in span),
        )
        for piece in unseen
    ]


def _unseen(target: Span, drafts: Sequence[_Draft], seams_s: Sequence[float] = ()) -> list[Span]:
    """The stretches of `target` that lie outside the rows, and are too long to be absorbed."""
    standing = [span for draft in drafts if not draft.rejected for span in draft.spans()]

    def too_long(gap: Span) -> bool:
        beside_seizure = any(overlap_s(gap, span) >= 0 for span in standing)
        edges_s = [edge_s for edge_s in gap if edge_s not in target]
        if beside_seizure and any(
            abs(e - seam_s) <= AT_SEAM_S for e in edges_s for seam_s in seams_s
        ):
            return gap[1] - gap[0] > AT_SEAM_S  # it was decided in one file, blind to the other
        return gap[1] - gap[0] > (UNSEEN_BESIDE_SEIZURE_S if beside_seizure else UNSEEN_S)

    return list(filter(too_long, gaps(target, (s for draft in drafts for s in draft.spans()))))


def _cut(detection: Detection, span: Span) -> Detection:
    event = replace(detection.event, onset_s=span[0], duration_s=round(span[1] - span[0], 6))
    return replace(detection, event=event)


def _new_id(prefix: str, onset_s: float, taken: set[str]) -> str:
    # Named by its onset alone, so that it keeps its name while the running detector extends it.
    row_id = f"{prefix}-{onset_s:.6f}"
    while row_id in taken:
        row_id += "+"
    taken.add(row_id)
    return row_id


def _row(draft: _Draft, context: Context, ranked: SpanIndex[Event]) -> ReviewRow:
    saved, (onset_s, end_s) = draft.saved, draft.span
    if draft.open_ended and draft.found:
        end_s = max(end_s, *(detection.event.end_s for detection in draft.found))
    detections = tuple(draft.found) or (saved.detections if saved else ())
    # A decided row keeps its figure, and so its place in a list sorted by confidence.
    if saved and saved.decided:
        confidence, reranked = saved.confidence, saved.reranked
        if confidence is None:
            confidence = _confidence(detections)
    elif ranked and detections and (rated := ranked.overlapping((onset_s, end_s))):
        confidence, reranked = max(event.confidence or 0.0 for event in rated), True
    else:
        confidence, reranked = _confidence(detections), False
    marks, match = tuple(draft.marks), _match(draft, detections, context)
    if saved:
        return replace(
            saved,
            marks=marks,
            detections=detections,
            confidence=confidence,
            match=match,
            reranked=reranked,
        )
    duration_s = round(end_s - onset_s, 6)
    return ReviewRow(
        draft.id,
        onset_s,
        duration_s,
        marks,
        detections,
        confidence,
        match,
        reranked=reranked,
        cuts_s=draft.cuts_s,
    )


def _confidence(detections: Sequence[Detection]) -> float | None:
    """Two models' probabilities are not on one scale, so only the leading model's count."""
    ours = [detection for detection in detections if detection.origin is not Origin.OTHER]
    if not ours:
        return None
    return max([found.event.confidence or 0.0 for found in ours if found.origin is ours[0].origin])


def _match(draft: _Draft, detections: Sequence[Detection], context: Context) -> Match | None:
    if not draft.marks:
        return Match.EXTRA if context.has_marks and not draft.cuts_s and _ours(detections) else None
    if _ours(draft.found):
        return Match.MATCHED
    return Match.MISSED if context.detector_ended else None


def _ours(detections: Iterable[Detection]) -> bool:
    return any(detection.origin is not Origin.OTHER for detection in detections)
