"""Times as people write them, as seconds on a recording's timeline."""
# ruff: noqa: RUF001

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from reviewer.annotations.read.tables.dates import (
    LONGEST_TIME,
    SPREADSHEET_EPOCH,
    is_relative,
    parse_day,
)
from reviewer.recording.recording import PLACEHOLDER_DATE, Recording
from reviewer.support.clock import DAY_S, Clock, parse_clock, since_midnight_s
from reviewer.support.text import parse_number

_UNITS = {
    1.0: "s sec secs second seconds sek sekunden secondes seg segundos secondi sn с сек 秒 초",
    0.001: "ms msec millisecond milliseconds",
    60.0: "m min mins minute minutes minuten mn minutos minuti dk мин 分 分钟 분",
    3600.0: "h hr hrs hour hours",
}
UNIT_S = {name: unit_s for unit_s, names in _UNITS.items() for name in names.split()}
_MARKS_S = dict.fromkeys("'’′", 60.0) | dict.fromkeys(('"', "”", "''", "′′"), 1.0)
_EARLY_S = 600  # a mark this long before the start is early, not a day late
_MNE_UNDATED = date(1970, 1, 1)  # mne counts from here when a recording has no date
_NO_CLOCK = "it gives clock times, but the recording's start time is unknown"
_ROUGHLY = re.compile(r"(?i)^([~≈<>']|about|around|approx\w*\.?|ca\.?|circa|at|kl\.?)\s*|\s*uhr$")
# Other ways to write a time of day, and how to put them in the usual one.
_CLOCK_SPELLINGS = [
    (re.compile(old, re.IGNORECASE), new)
    for old, new in (
        (r"(\d\d?) ?[h時时시] ?(\d\d?) ?(?:m|min|分|분) ?(\d\d?) ?[s秒초]$", r"\1:\2:\3"),
        (r"(\d\d?) ?[h時时시] ?(\d\d?) ?(?:m|min|分|분)$", r"\1:\2:00"),
        (r"(?: à)?(\s?\b\d\d?) ?h ?(\d\d)$", r"\1:\2"),
        (r"^(\d\d)(\d\d) ?h(?:rs)?$", r"\1:\2"),
        (r"(?<=:\d\d) ?(?:h|hrs|(?-i:[A-Z]{1,2}[SDE]T|GMT))$", ""),
        (r"(?:午前|上午|오전) ?([\d:]+)$", r"\1 am"),
        (r"(?:午後|下午|오후) ?([\d:]+)$", r"\1 pm"),
        (r"(?<=\d) ?([ap])(?:\.? ?m\.?)?$", r" \1m"),
        (r"^(\d\d?)\.?(\d\d) (?=[ap]m$)", r"\1:\2 "),
        (r"^(\d\d?) (?=[ap]m$)", r"\1:00 "),
    )
]
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\d\s.,]+)[.,]?\s*(?:and\s*)?")
_CLOCK_PART = re.compile(
    r"(?i)(?:(?<![\d:])\d\d?:\d\d(?::\d\d?(?:[.,]\d+)?)?|(?<=\s)\d\d?\.\d\d(?:\.\d\d)?(?![\d./]))"
    r"(?:\s*[ap]\.?m\b\.?)?(?:\s*(?:Z|UTC|[+-]\d\d:?\d\d)$)?"
)
_COMPACT = re.compile(r"(\d\d?)(\d\d)|(\d\d?)(\d\d)(\d\d)|(\d\d?)[.,](\d\d?)")


class TimeFormat(StrEnum):
    """How a table writes its onsets and ends, in the words that the preview shows."""

    CLOCK = "Time of day"  # also 2341 and 23.41
    ELAPSED = "h:mm:ss or mm:ss from the start"
    SECONDS = "Seconds from the start"
    MILLISECONDS = "Milliseconds from the start"
    MINUTES = "Minutes from the start"
    HOURS = "Hours from the start"


class DurationFormat(StrEnum):
    SECONDS = "Seconds, or mm:ss"
    MILLISECONDS = "Milliseconds"
    MINUTES = "Minutes"
    HOURS = "Hours, or hh:mm"
    TYPED = "mm:ss, as mm:ss:00 or mm.ss"  # what a spreadsheet makes of a typed 1:23 or 1.23


FORMAT_UNIT_S = {"MILLISECONDS": 0.001, "MINUTES": 60.0, "HOURS": 3600.0}  # of either, by name


class TimeError(ValueError):
    """A time that cannot be read or placed; the message says why."""


def parse_seconds(text: str, unit_s: float = 1.0) -> float | None:
    """A number, or amounts with their units: `171`, `2,5 min`, `1 min 23 s`, `1'23"`."""
    if (value := parse_number(text)) is not None:
        return round(value * unit_s, 9)
    if len(text) > LONGEST_TIME:
        return None
    text = re.sub(r"((?:m|min|mn|['’]) ?\d\d)$", r"\1s", text.lower().removeprefix("+"))
    amounts = _AMOUNT.findall(text)
    units = UNIT_S | _MARKS_S
    if not amounts or _AMOUNT.sub("", text) or any(unit not in units for _, unit in amounts):
        return None
    return round(sum(float(number.replace(",", ".")) * units[unit] for number, unit in amounts), 9)


def parse_duration(text: str, form: DurationFormat = DurationFormat.SECONDS) -> float:
    """Seconds from a number, amounts with units, `mm:ss` or `hh:mm:ss`."""
    if form is DurationFormat.SECONDS and (seconds := parse_number(text) or -1) >= 0:
        return seconds
    text = re.sub(r"(?<=:\d\d) ?min$|^0 days ", "", _tidy(text).removesuffix("?"))
    if form is DurationFormat.TYPED and text.count(":") == 2:
        text = text.removesuffix(":00")
    elif form is DurationFormat.TYPED and (dotted := re.fullmatch(r"(\d+)[.,](\d\d?)", text)):
        text = f"{dotted[1]}:{dotted[2]:0<2}"
    length_s = parse_seconds(text, FORMAT_UNIT_S.get(form.name, 1.0))
    if clock := parse_clock(text):
        length_s = clock.of_day_s if form is DurationFormat.HOURS else clock.elapsed_s
    if length_s is None or not 0 <= length_s < math.inf:
        raise TimeError(f"{text[:40]!r} is not a duration")
    return length_s


def clock_of(text: str, compact: bool = False) -> Clock | None:
    """A time with colons, or `9.30pm`, `9 pm` or `23h41`; if `compact`, also `2341` and `23.41`."""
    text = _usual_clock(text)
    if compact and (found := _COMPACT.fullmatch(re.sub(r"(?i)\s*h(rs)?$", "", text))):
        hours, *rest = filter(None, found.groups())
        clock = parse_clock(":".join([hours, *(part.ljust(2, "0") for part in rest)]))
        return clock if clock and clock.of_day_s < DAY_S else None
    if compact and re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's fraction of a day
        of_day_s = round(float(text.replace(",", ".")) * DAY_S)
        return Clock(of_day_s, of_day_s)
    return parse_clock(text)


def with_zeros(text: str, dotted: bool) -> str:
    """Undo what a spreadsheet does to a time of day: it makes 2 of 2.00, and 15 of 0015."""
    if not re.fullmatch(r"\d\d?", text):
        return text
    return f"{text}.00" if dotted else text.zfill(4)


def is_dotted(texts: list[str]) -> bool:
    """Whether a column writes its times of day as `23.30`, and not as `2330`."""
    return not any(re.fullmatch(r"\d{3,6}", text) for text in texts)


def split_date(text: str) -> tuple[str, str]:
    """The date and the time of a text that holds both; else no date, and the text."""
    if serial := re.fullmatch(r"([2-5]\d{4})[.,](\d{3,})", text):
        return serial[1], f"0.{serial[2]}"
    found = _CLOCK_PART.search(text)
    day = found and f"{text[: found.start()]} {text[found.end() :]}".strip()
    return (re.sub(r"(?i)\s+at$", "", day), found[0]) if found and day else ("", text)


def after_start_s(of_day_s: float, start: datetime, duration_s: float) -> float:
    """Seconds from `start` until the clock first shows `of_day_s`."""
    offset_s = round(of_day_s - since_midnight_s(start), 7) % DAY_S
    return offset_s - DAY_S if offset_s > max(duration_s, DAY_S - _EARLY_S) else offset_s


@dataclass(slots=True)
class TimeReader:
    """Reads the onsets of one table, in the table's order."""

    recording: Recording
    form: TimeFormat = TimeFormat.SECONDS
    day_first: bool = True
    undated: bool = False  # whether a time of day had to be placed without a date
    dates_ignored: bool = False  # whether a date was of no use, since the recording has none
    _latest_s: float = 0.0

    def onset(self, text: str, day: str = "", day_carried: bool = False) -> float:
        """`day` is the date's own cell, or if `day_carried` that of a row above."""
        onset_s = self._place(text, day, self._latest_s)
        if day_carried and self.form is TimeFormat.CLOCK and onset_s < self._latest_s - DAY_S / 4:
            onset_s += DAY_S  # the rows under one date run past midnight
        self._latest_s = onset_s
        return onset_s

    def end(self, text: str, onset_s: float) -> float:
        # An end that is given to the minute may seem to come just before its onset.
        clock = clock_of(text, compact=True) if self.form is TimeFormat.CLOCK else None
        slack_s = 59 if clock and not clock.has_seconds else 0
        end_s = self._place(text, "", onset_s - slack_s, is_end=True)
        if end_s < onset_s - slack_s:
            raise TimeError(f"the end {text[:40]!r} is before the onset")
        return max(end_s, onset_s)

    def _place(self, text: str, day: str, after_s: float, is_end: bool = False) -> float:
        """A time of day falls on the first day that puts it after `after_s`, if it fits there."""
        compact = self.form is TimeFormat.CLOCK
        unit_s = FORMAT_UNIT_S.get(self.form.name, 1.0)
        seconds = parse_seconds(text, unit_s)
        if seconds is not None and not compact:
            return seconds
        clock, own_day = clock_of(text, compact), ""
        if clock is None and seconds is not None and parse_number(text) is None:
            return seconds
        if clock is None:
            own_day, rest = split_date(_usual_clock(text))
            clock = clock_of(rest, compact=True) if own_day else None
        if clock is None:
            raise TimeError(f"{text[:40]!r} is not a time" if text else "it has no onset")
        if own_day or clock.day is not None:
            return self._dated(own_day or str(clock.day), clock)
        if self.form is TimeFormat.ELAPSED or clock.surely_elapsed:
            return clock.elapsed_s
        if day:
            return self._dated(split_date(day)[0] or day, clock)
        offset_s = after_start_s(clock.of_day_s, self._start(), self.recording.duration_s)
        if is_end:
            return _end_s(clock, offset_s, after_s)
        self.undated = True
        later_s = offset_s + DAY_S * max(0, math.ceil((after_s - offset_s) / DAY_S))
        return later_s if later_s <= self.recording.duration_s else offset_s

    def _dated(self, text: str, clock: Clock) -> float:
        start = self.recording.start
        day = parse_day(text, start.date() if start else SPREADSHEET_EPOCH, self.day_first)
        if day is None:
            raise TimeError(f"{text[:40]!r} is not a date")
        if day.year == _MNE_UNDATED.year:
            return (day - _MNE_UNDATED).days * DAY_S + clock.of_day_s
        anonymised = day.replace(day=1) == PLACEHOLDER_DATE  # as our own exports are
        if is_relative(text) or (start and self.recording.date_known != anonymised):
            start = self._start()
            midnight_s = (day - start.date()).days * DAY_S - since_midnight_s(start)
            return round(midnight_s + clock.of_day_s, 7)
        if start is None or self.recording.duration_s > DAY_S:
            raise TimeError("it gives dates, but the recording's date is unknown")
        self.dates_ignored = True
        return after_start_s(clock.of_day_s, start, self.recording.duration_s)

    def _start(self) -> datetime:
        if self.recording.start is None:
            raise TimeError(_NO_CLOCK)
        return self.recording.start


def _tidy(text: str) -> str:
    if len(text) > LONGEST_TIME:
        return f"{text[:LONGEST_TIME]}…"
    return _ROUGHLY.sub("", unicodedata.normalize("NFKC", text).strip())


def _usual_clock(text: str) -> str:
    text = _tidy(text)
    if not re.fullmatch(r"[\d:.,]+", text):
        for spelling, usual in _CLOCK_SPELLINGS:
            text = spelling.sub(usual, text)
    return text


def _end_s(clock: Clock, offset_s: float, onset_s: float) -> float:
    """Where a time of day lies that is nearest to the onset, on whichever day that is."""
    length_s = round(offset_s - onset_s, 6) % DAY_S
    lost_pm = not clock.surely_of_day and clock.of_day_s < 13 * 3600
    if lost_pm and 0 <= length_s - DAY_S / 2 < 3600:  # 11:30 PM to 11:32
        length_s -= DAY_S / 2
    return onset_s + (length_s if length_s <= DAY_S / 2 else length_s - DAY_S)
