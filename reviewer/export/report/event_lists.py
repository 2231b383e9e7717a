"""The report's tables: seizures, patient events, other listed events, pauses and marks."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from functools import partial

from reviewer.export.report.facts import patient_verdict_words, recorded_hours
from reviewer.export.report.flow import Cell, Flow, Line, draw_lines, table_cells
from reviewer.export.report.report import Report
from reviewer.export.report.sheet import BODY_TOP, BOTTOM, LEFT, MUTED, RIGHT, Page, Sheet, wrapped
from reviewer.features.onset import Onset
from reviewer.recording.channels import listed
from reviewer.review.burden import HOUR_S
from reviewer.review.rows import ReviewRow, Status
from reviewer.review.words import duration_words, verdict
from reviewer.support.clock import DAY_S, format_duration, since_midnight_s
from reviewer.support.text import counted

MOST_LISTED = 200  # of any but accepted seizures and patient events
_INDENT_MM = 9.0
_HEART = "Heart before, during"
# A table has only those of its columns in which some row has a text. The last takes what is left.
_WIDTHS_MM = {
    "No.": _INDENT_MM,
    "Onset": 28,
    "Time": 28,
    "Duration": 26,
    "Type": 20,
    "Side": 15,
    "Patient event": 24,
    "Verdict": 30,
    "Seizure": 20,
    "Entries": 14,
    "Source": 42,
    "Confidence": 21,
    _HEART: 46,
    "By": 40,
    "Day": 24,
    "Total": 12,
}

Row = tuple[Mapping[str, str], str]  # its cells by column, and a remark to print beneath


def list_pages(report: Report, onsets: Sequence[Onset]) -> list[Page]:
    """`onsets` are those of the accepted seizures."""
    review, flow = report.review, Flow(BOTTOM - BODY_TOP)
    _add_table(flow, "Accepted seizures", _seizure_rows(report, onsets))
    if review.seizures and report.recording.duration_s > HOUR_S:
        _add_hours(flow, report)
    _add_table(flow, "Patient events", _patient_rows(report))
    _add_table(flow, "ECG pauses, computed", _pause_rows(report), MOST_LISTED)
    _add_table(flow, "Reader’s marks", _mark_rows(report), MOST_LISTED)
    for title, status in (
        ("Unsure", Status.UNSURE),
        ("Still unreviewed", Status.UNDECIDED),
        ("Rejected", Status.REJECTED),
    ):
        rows = (
            (_event_cells(report, row) | {"Channels": listed(row.channels, 4)}, _remark(row))
            for row in review.having(status)
        )
        _add_table(flow, title, rows, MOST_LISTED)
    return [Page("Events", partial(_draw, lines)) for lines in flow.pages]


def _draw(lines: list[Line], sheet: Sheet) -> None:
    draw_lines(sheet, lines, BODY_TOP)


def _seizure_rows(report: Report, onsets: Sequence[Onset]) -> Iterator[Row]:
    review = report.review
    numbers = {row.id: number for number, row in enumerate(review.patient_events, 1)}
    for row, onset in zip(review.seizures, onsets, strict=True):
        near = _numbers(numbers[other.id] for other in review.patient_events_near(row))
        cells = _event_cells(report, row) | {"Patient event": near or ("none" if numbers else "")}
        begins = ", ".join(onset.derivations) if row.side else ""  # a reader must agree
        yield cells | {"Begins at (computed)": begins}, _remark(row)


def _event_cells(report: Report, row: ReviewRow) -> dict[str, str]:
    return {
        "Onset": report.time(row.onset_s),
        "Duration": duration_words(row),
        "Type": row.seizure_type or "",
        "Side": row.side or "",
        "Source": row.source,
        "Confidence": "" if row.confidence is None else f"{row.confidence:.2f}",
        _HEART: report.heart.describe_briefly(row.onset_s, row.end_s) if report.heart else "",
    }


def _patient_rows(report: Report) -> Iterator[Row]:
    review = report.review
    numbers: dict[str, list[int]] = {row.id: [] for row in review.patient_events}
    for number, seizure in enumerate(review.seizures, 1):
        for row in review.patient_events_near(seizure):
            numbers[row.id].append(number)
    for row in review.patient_events:
        cells = {
            "Time": report.time(row.onset_s),
            "Verdict": patient_verdict_words(row),
            "Seizure": _numbers(numbers[row.id]) or "none",
            "Entries": str(len(row.presses)),
            "Button or diary": row.text,
        }
        yield cells, _remark(row)


def _pause_rows(report: Report) -> Iterator[Row]:
    for pause in report.heart.pauses if report.heart else ():
        cells = {"Onset": report.time(pause.onset_s), "Duration": format_duration(pause.duration_s)}
        yield cells | {"Remark": "the lead may be off" if pause.lead_may_be_off else ""}, ""


def _mark_rows(report: Report) -> Iterator[Row]:
    for mark in report.review.own_marks:
        duration = format_duration(mark.duration_s) if mark.duration_s else ""
        cells = {"Time": report.time(mark.onset_s), "Duration": duration, "By": mark.by}
        yield cells | {"Mark": mark.text}, ""


def _remark(row: ReviewRow) -> str:
    """The reason and comment; with several readers, each one's verdict and comment."""
    if not row.readings:
        reason = "" if row.is_patient_event else row.reason
        return "; ".join(filter(None, (reason, row.comment)))
    return "  |  ".join(
        f"{reading.by}: {'; '.join(filter(None, (verdict(reading), reading.comment)))}"
        for reading in row.readings
    )


def _numbers(numbers: Iterable[int]) -> str:
    text = ", ".join(map(str, numbers))
    return text and f"no. {text}"


def _add_table(flow: Flow, title: str, every_row: Iterable[Row], most: int | None = None) -> None:
    rows = list(every_row)
    if not rows:
        return
    titles = [name for name in rows[0][0] if any(cells[name] for cells, _ in rows)]
    titles.sort(key=[*_WIDTHS_MM, *titles].index)
    widths = {name: _WIDTHS_MM.get(name, 0.0) for name in ("No.", *titles)}
    widths[titles[-1]] += RIGHT - LEFT - sum(widths.values())
    lines = [
        line for number, row in enumerate(rows[:most], 1) for line in _lines(number, row, widths)
    ]
    if left_out := rows[most:] if most else None:
        lines.append(_across(f"and {counted(len(left_out), 'later one')}, not listed here"))
    flow.add(lines, _head(f"{title}: {len(rows):,}", widths))


def _lines(number: int, row: Row, widths: Mapping[str, float]) -> Iterator[Line]:
    """A text too long for its column goes on in the next line."""
    cells, remark = row
    parts = {name: list(wrapped(cells.get(name, ""), mm - 1)) for name, mm in widths.items()}
    parts["No."] = [str(number)]
    for place in range(max(map(len, parts.values()))):
        texts = {name: part[place] for name, part in parts.items() if place < len(part)}
        yield Line(table_cells(widths, texts), with_next=bool(remark.strip()) and not place)
    room = RIGHT - LEFT - _INDENT_MM
    for text in wrapped(remark, room):
        yield Line((Cell(LEFT + _INDENT_MM, room, text, MUTED),))


def _add_hours(flow: Flow, report: Report) -> None:
    """A row for each day and a column for each hour, with the seizures that began in it."""
    recording = report.recording
    origin_s = since_midnight_s(recording.start)
    counts = Counter(int((origin_s + row.onset_s) // HOUR_S) for row in report.review.seizures)
    recorded = recorded_hours(recording)
    hours = [f"{hour:02}" for hour in range(24)]
    widths = {"Day": _WIDTHS_MM["Day"], **dict.fromkeys(hours, 9.4), "Total": _WIDTHS_MM["Total"]}

    lines = []
    for day in range(math.ceil((origin_s + recording.duration_s) / DAY_S)):
        known = [
            hour for hour in range(24 * day, 24 * day + 24) if hour in recorded or counts[hour]
        ]
        texts = {hours[hour % 24]: str(counts[hour] or "·") for hour in known}
        texts["Day"] = _day_and_date(report, day)
        texts["Total"] = str(sum(counts[hour] for hour in known)) if known else ""
        lines.append(Line(table_cells(widths, texts)))
    hour = "hour" if recording.start else "hour from the first sample"
    flow.add(lines, _head(f"Seizures by day and {hour} (· none; blank: not recorded)", widths))


def _day_and_date(report: Report, day: int) -> str:
    """Diaries and case notes go by dates, and the report's times by days."""
    start = report.recording.start
    if start is None or report.anonymous or not report.recording.date_known:
        return str(day + 1)
    return f"{day + 1}: {start + timedelta(days=day):%Y-%m-%d}"


def _head(title: str, widths: Mapping[str, float]) -> tuple[Line, Line]:
    names = table_cells(widths, {name: name for name in widths}, MUTED)
    return Line(_across(title).cells, bold=True, height=5.5), Line(names, ruled=True)


def _across(text: str) -> Line:
    return Line((Cell(LEFT, RIGHT - LEFT, text),))
