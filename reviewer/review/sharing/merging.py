"""Taking one review into another, so that neither loses anything and twice is the same as once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Generic, TypeVar

from reviewer.annotations.event import Event
from reviewer.review.listing.readers import readers_of
from reviewer.review.records import FinalReader, Finish, OwnMark, Record, ReportPage, ReportText
from reviewer.review.rows import Lesson, ReviewRow, row_key
from reviewer.review.storage.entries import Change, Entry, Merge, now
from reviewer.review.storage.history import IMPORTED, LESSON, History
from reviewer.support.spans import Span, gaps

T = TypeVar("T")
Timed = TypeVar("Timed", Event, ReviewRow, OwnMark, ReportPage)


@dataclass(frozen=True, slots=True)
class Placing:
    """Where another review's times lie in this recording."""

    shift_s: float
    duration_s: float  # of this recording

    def moved(self, item: Timed) -> Timed:
        return replace(item, onset_s=self.time(item.onset_s)) if self.shift_s else item

    def time(self, time_s: float) -> float:
        return round(time_s + self.shift_s, 6)

    def span(self, span: Span) -> Span:
        return (self.time(span[0]), self.time(span[1])) if self.shift_s else span

    def holds(self, item: Timed) -> bool:
        return item.onset_s + item.duration_s >= 0 and item.onset_s <= self.duration_s

    def row(self, row: ReviewRow) -> ReviewRow | None:
        if self.shift_s:
            row = replace(
                self.moved(row),
                id=f"{row.id}{self.shift_s:+.3f}",  # ids hold times, and repeat between parts
                marks=tuple(map(self.moved, row.marks)),
                presses=tuple(map(self.moved, row.presses)),
                detections=tuple(replace(d, event=self.moved(d.event)) for d in row.detections),
                cuts_s=tuple(map(self.time, row.cuts_s)),
                answers=tuple(map(self.span, row.answers)),
            )
        return row if self.holds(row) else None

    def record(self, record: Record) -> Record | None:
        if isinstance(record, OwnMark):
            return mark if self.holds(mark := self.moved(record)) else None
        if isinstance(record, ReportPage):
            return page if self.holds(page := self.moved(record)) else None
        return record


@dataclass(slots=True)
class _News(Generic[T]):
    """What the other review has to say about one kind of value."""

    kept: dict[str, T]  # the values here that still stand
    changes: dict[str, T | None]  # so far, those that it has superseded
    arrivals: list[tuple[T, str]] = field(default_factory=list)  # with their versions
    outside: set[str] = field(default_factory=set)  # versions that lie beyond this recording


def merged_entry(
    mine: History, theirs: History, placing: Placing, by: str, action: str, automatic: bool = False
) -> Entry | None:
    """The entry that takes `theirs` into `mine`; None if it holds nothing new."""
    versions: dict[str, str] = {}
    row_news = _news(mine, mine.rows, theirs, theirs.rows, placing.row)
    record_news = _news(mine, mine.records, theirs, theirs.records, placing.record)
    _take_rows(row_news, versions)
    _take_records(record_news, versions)
    # An import must not overrule the verdicts here, unless somebody has decided that it shall.
    undecided = not any(isinstance(record, FinalReader) for record in record_news.kept.values())
    several = len({row.by for row in row_news.kept.values()}) > 1
    if undecided and several and mine.rows and row_news.arrivals:
        final = FinalReader(readers_of(mine.rows.values(), None)[0], now())
        record_news.changes[final.key] = final
    lesson, imported = _lesson(mine, theirs, placing), _imported(mine, theirs, placing)
    change = Change(row_news.changes, lesson, imported, record_news.changes)
    seen = _newly_seen(mine, theirs, placing)
    if not (change or seen):
        return None
    known = theirs.known - mine.known - row_news.outside - record_news.outside
    page_s = None
    if mine.page_s is None and theirs.page_s is not None:
        page_s = min(max(placing.time(theirs.page_s), 0.0), placing.duration_s)
    detectors = theirs.detectors if theirs.has_work and not mine.rows else ()
    merge = Merge(versions, tuple(sorted(known)), automatic)
    entry = Entry(mine.next_number, now(), by, action if change else "", detectors, change)
    return replace(entry, seen=seen, page_s=page_s, merge=merge if change else None)


def _news(
    mine: History,
    my_values: Mapping[str, T],
    theirs: History,
    their_values: Mapping[str, T],
    place: Callable[[T], T | None],
) -> _News[T]:
    superseded = theirs.known - {theirs.versions[key] for key in their_values}
    kept = {key: value for key, value in my_values.items() if mine.versions[key] not in superseded}
    news = _News(kept, dict.fromkeys(key for key in my_values if key not in kept))
    for key, value in their_values.items():
        if (version := theirs.versions[key]) in mine.known:
            continue
        if (placed := place(value)) is None:
            news.outside.add(version)
        else:
            news.arrivals.append((placed, version))
    return news


def _take_rows(news: _News[ReviewRow], versions: dict[str, str]) -> None:
    for row, version in news.arrivals:
        rival = news.kept.get(row_key(row))
        if rival and rival.said == row.said:
            news.changes[row_key(row)] = rival  # saved anew, it supersedes both
            continue
        if rival:  # one name has said two things, as two people at a shared login may
            others = (replace(row, by=f"{row.by} ({number})") for number in count(2))
            row = next(other for other in others if row_key(other) not in news.kept)
        news.kept[row_key(row)] = news.changes[row_key(row)] = row
        versions[row_key(row)] = version


def _take_records(news: _News[Record], versions: dict[str, str]) -> None:
    for record, version in news.arrivals:
        if rival := news.kept.get(record.key):
            record = _reconciled(rival, record)
        else:
            versions[record.key] = version
        news.kept[record.key] = news.changes[record.key] = record


def _reconciled(mine: Record, theirs: Record) -> Record:
    """One record from two that were written without knowledge of each other."""
    if isinstance(mine, ReportText) and isinstance(theirs, ReportText):
        present = mine.text.splitlines()
        added = [line for line in theirs.text.splitlines() if line not in present]
        return replace(mine, text="\n".join([*present, *added]))
    if isinstance(mine, FinalReader) and isinstance(theirs, FinalReader):
        return theirs if theirs.chosen and not mine.chosen else mine
    if isinstance(mine, Finish) and isinstance(theirs, Finish):
        return max(mine, theirs, key=lambda finish: finish.at)
    return mine


def _is_new(key: str, mine: History, theirs: History) -> bool:
    return key in theirs.versions and theirs.versions[key] not in mine.known


def _lesson(mine: History, theirs: History, placing: Placing) -> Lesson | None:
    """What a personal model added is no decision, so it is taken only where there is none."""
    wanted = _is_new(LESSON, mine, theirs) and not placing.shift_s
    return theirs.lesson if wanted and mine.lesson == Lesson() != theirs.lesson else None


def _imported(mine: History, theirs: History, placing: Placing) -> tuple[Event, ...] | None:
    if not _is_new(IMPORTED, mine, theirs):
        return None
    placed = filter(placing.holds, map(placing.moved, theirs.imported))
    events = tuple(dict.fromkeys((*mine.imported, *placed)))
    return None if events == mine.imported else events


def _newly_seen(mine: History, theirs: History, placing: Placing) -> tuple[Span, ...]:
    old = [*mine.seen, (-float("inf"), 0.0), (placing.duration_s, float("inf"))]
    return tuple(gap for span in theirs.seen for gap in gaps(placing.span(span), old))
