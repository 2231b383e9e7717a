"""Several readers' rows as one list. Each keeps their own rows, and the final reader's stand."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from reviewer.review.rows import EXPORTED, ReviewRow, Status, reach, row_key, seen_spans
from reviewer.support.spans import Span, SpanIndex, gaps, hull, overlap_s

_UNSEEN_S = 10.0  # a verdict does not overrule a row that runs on for longer beyond it


@dataclass(frozen=True, slots=True)
class Agreement:
    """How two readers compare on the events that both decided."""

    first: str  # the final reader
    second: str
    both: int
    agreed: int
    kappa: float | None  # Cohen's; None where chance alone would give full agreement


def readers_of(saved: Iterable[ReviewRow], final: str | None) -> tuple[str, ...]:
    """Those who have saved a row, by precedence: the final reader, then whoever began last."""
    began: dict[str, str] = {}
    for row in saved:
        began[row.by] = min(row.at, began.get(row.by, row.at))
    return tuple(sorted(began, key=lambda name: (name == final, began[name], name), reverse=True))


def standing_rows(saved: Sequence[ReviewRow], readers: Sequence[str]) -> list[ReviewRow]:
    """The rows that no weightier one overrules, each with the `readings` of its event.

    A verdict outweighs a mere comment, and any reader's row outweighs an exported one.
    """
    if len(readers) < 2 and all(row.by != EXPORTED for row in saved):
        return list(saved)

    def precedence(row: ReviewRow) -> tuple[bool, bool, int]:
        exported = row.by == EXPORTED
        return exported, not row.decided, 0 if exported else readers.index(row.by)

    index = SpanIndex(saved, _extent)
    readings: dict[str, list[ReviewRow]] = {}
    for row in sorted(saved, key=lambda row: (precedence(row), row_key(row))):
        near = [other for other in index.touching(_extent(row)) if row_key(other) in readings]
        above = _overruling(row, near)
        for other in above:
            readings[row_key(other)].append(row)
        if not above:
            readings[row_key(row)] = [row]
    return _listed(readings.values(), several=len(readers) > 1)


def agreement_of(rows: Iterable[ReviewRow], readers: Sequence[str]) -> Agreement | None:
    """Of the first two readers; None if there is only one."""
    if len(readers) < 2:
        return None
    first, second = readers[:2]
    verdicts = ((row.verdict_by(first), row.verdict_by(second)) for row in rows)
    pairs = [pair for pair in verdicts if all(pair)]
    agreed = sum(a == b for a, b in pairs)
    firsts, seconds = Counter(a for a, _ in pairs), Counter(b for _, b in pairs)
    chance, most = sum(firsts[verdict] * seconds[verdict] for verdict in firsts), len(pairs) ** 2
    kappa = (agreed * len(pairs) - chance) / (most - chance) if chance < most else None
    return Agreement(first, second, len(pairs), agreed, kappa)


def seizures_without_verdict(rows: Iterable[ReviewRow], reader: str) -> list[ReviewRow]:
    """The accepted rows that this reader has not decided. No count of disagreements holds them."""
    accepted = (row for row in rows if row.status is Status.ACCEPTED and not row.presses)
    return [row for row in accepted if not row.verdict_by(reader)]


def _extent(row: ReviewRow) -> Span:
    return hull(seen_spans(row))


def _overruling(row: ReviewRow, standing: Iterable[ReviewRow]) -> list[ReviewRow]:
    """The other readers' rows that are about the same event as `row`, if they cover it."""
    same = [other for other in standing if other.by != row.by and _same_event(row, other)]
    # Two readers who accept one seizure differ only about its edges.
    if row.status is Status.ACCEPTED and any(other.status is Status.ACCEPTED for other in same):
        return same
    unseen = gaps(reach(row), (span for other in same for span in seen_spans(other)))
    return same if all(to_s - from_s <= _UNSEEN_S for from_s, to_s in unseen) else []


def _same_event(row: ReviewRow, other: ReviewRow) -> bool:
    if row.is_patient_event != other.is_patient_event:
        return False
    span, other_span = reach(row), reach(other)
    if row.id == other.id or span in other.answers:
        return True
    shorter_s = min(span[1] - span[0], other_span[1] - other_span[0])
    apart = row.listed_apart or other.listed_apart
    return not apart and overlap_s(span, other_span) >= shorter_s / 2


def _listed(groups: Iterable[Sequence[ReviewRow]], several: bool) -> list[ReviewRow]:
    rows: dict[str, ReviewRow] = {}
    for group in groups:
        row_id = group[0].id
        while row_id in rows:  # two readers' rows can share an id and yet be two events
            row_id += "+"
        readings = tuple(row for row in group if row.by != EXPORTED) if several else ()
        rows[row_id] = replace(group[0], id=row_id, readings=readings)
    return list(rows.values())
