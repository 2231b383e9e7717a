"""The report's tables: accepted seizures, then unsure, unreviewed and rejected events."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from reviewer.export.report import sheet as paper
from reviewer.export.report.sheet import LEFT, LINE_MM, MUTED, RIGHT, Sheet, wrapped
from reviewer.features.heart import HeartRate
from reviewer.recording.recording import Recording
from reviewer.review.rows import ReviewRow, Status
from reviewer.review.snapshot import Snapshot
from reviewer.review.words import duration_words, heart_rates
from reviewer.support.clock import format_time
from reviewer.support.text import counted

MOST_LISTED = 200  # of those that are not accepted; the export has them all
_MOST_CHANNELS = 4
_WIDTHS_MM = {
    "No.": 10,
    "Onset": 29,
    "Duration": 24,
    "Type": 21,
    "Source": 48,
    "Confidence": 22,
    "Heart before, during": 39,
}
_FIRST_Y = paper.TOP + 12
_LINES_A_PAGE = int((paper.BOTTOM - _FIRST_Y) / LINE_MM)


@dataclass(frozen=True, slots=True)
class _Line:
    cells: tuple[tuple[float, float, str], ...] = ()  # x, width, text
    colour: str = paper.INK
    bold: bool = False
    ruled: bool = False


def list_pages(review: Snapshot, heart: HeartRate | None) -> list[Callable[[Sheet], None]]:
    sections = {
        "Accepted seizures": review.seizures,
        "Unsure": review.having(Status.UNSURE),
        "Still unreviewed": review.having(Status.UNDECIDED),
        "Rejected": review.having(Status.REJECTED),
    }
    widths = {name: mm for name, mm in _WIDTHS_MM.items() if heart or "Heart" not in name}
    widths["Channels"] = int(RIGHT - LEFT) - sum(widths.values())
    pages: list[list[_Line]] = []
    for title, rows in sections.items():
        if rows:
            head = _across(f"{title}: {len(rows):,}", bold=True), _headings(widths)
            _flow(pages, head, _lines(rows, widths, review.recording, heart))
    return [partial(_draw, lines, review.recording.name) for lines in pages]


def _flow(pages: list[list[_Line]], head: Sequence[_Line], lines: Iterator[_Line]) -> None:
    """Add a table, whose head is repeated on each page."""
    if pages and len(pages[-1]) < _LINES_A_PAGE - 3 * len(head):
        pages[-1] += [_Line(), *head]
    else:
        pages.append([*head])
    for line in lines:
        if len(pages[-1]) >= _LINES_A_PAGE:
            pages.append([*head])
        pages[-1].append(line)


def _lines(
    rows: Sequence[ReviewRow], widths: dict[str, int], recording: Recording, heart: HeartRate | None
) -> Iterator[_Line]:
    listed = rows if rows[0].status is Status.ACCEPTED else rows[:MOST_LISTED]
    indent = widths["No."]
    for number, row in enumerate(listed, 1):
        others = len(row.channels) - _MOST_CHANNELS
        texts = [
            str(number),
            format_time(recording.start, row.onset_s, day=True),
            duration_words(row),
            row.seizure_type or "",
            row.source,
            "" if row.confidence is None else f"{row.confidence:.2f}",
            *([", ".join(heart_rates(heart, row))] if heart else []),
            ", ".join(row.channels[:_MOST_CHANNELS]) + f" and {others} more" * (others > 0),
        ]
        yield _Line(_cells(widths, texts))
        room = RIGHT - LEFT - indent
        for text in wrapped("; ".join(filter(None, (row.reason, row.comment))), room):
            yield _Line(((LEFT + indent, room, text),), MUTED)
    if left_out := len(rows) - len(listed):
        yield _across(f"and {counted(left_out, 'later event')}; the export can list them all")


def _headings(widths: dict[str, int]) -> _Line:
    return _Line(_cells(widths, list(widths)), MUTED, ruled=True)


def _across(text: str, bold: bool = False) -> _Line:
    return _Line(((LEFT, RIGHT - LEFT, text),), bold=bold)


def _cells(widths: dict[str, int], texts: Sequence[str]) -> tuple[tuple[float, float, str], ...]:
    cells, x = [], LEFT
    for width, text in zip(widths.values(), texts, strict=True):
        cells.append((x, width - 1.0, text))
        x += width
    return tuple(cells)


def _draw(lines: Sequence[_Line], name: str, sheet: Sheet) -> None:
    sheet.heading("Events", name)
    for number, line in enumerate(lines):
        y = _FIRST_Y + number * LINE_MM
        for x, width, text in line.cells:
            sheet.text(x, y, text, colour=line.colour, bold=line.bold, width=width)
        if line.ruled:
            sheet.line(LEFT, y + LINE_MM / 2, RIGHT, y + LINE_MM / 2)
