"""Times as people write them, as seconds on a recording's timeline."""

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

UNIT_S = {
    **dict.fromkeys(("s", "sec", "secs", "sek", "second", "seconds", "秒"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 0.001),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuten", "分"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
_MARKS_S = {"'": 60.0, "’": 60.0, '"': 1.0, "''": 1.0, "′": 60.0, "′′": 1.0}  # noqa: RUF001
_EARLY_S = 600  # a mark this long before the start is early, not a day late
_MNE_UNDATED = date(1970, 1, 1)  # mne counts from here when a recording has no date
_NO_CLOCK = "it gives clock times, but the recording's start time is unknown"
_ROUGHLY = re.compile(r"(?i)^(~|≈|about|around|approx\w*\.?|ca\.?|circa|at)\s*|\s*uhr$")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\d\s.,]+)[.,]?\s*(?:and\s*)?")
_CLOCK_PART = re.compile(
    r"(?i)(?:(?<![\d:])\d\d?:\d\d(?::\d\d?(?:[.,]\d+)?)?|(?<=\s)\d\d?\.\d\d(?:\.\d\d)?(?![\d./]))"
    r"(?:\s*[ap]\.?m\b\.?)?(?:\s*(?:Z|UTC|[+-]\d\d:?\d\d)$)?"
)
_COMPACT = re.compile(r"(\d\d?)(\d\d)|(\d\d?)(\d\d)(\d\d)|(\d\d?)[.,](\d\d?)|(\d\d?)h ?(\d\d)")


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
    text = re.sub(r"(?<=[m'])(\d\d)$", r"\1s", text.lower().removeprefix("+"))
    amounts = _AMOUNT.findall(text)
    units = UNIT_S | _MARKS_S
    if not amounts or _AMOUNT.sub("", text) or any(unit not in units for _, unit in amounts):
        return None
    return round(sum(float(number.replace(",", ".")) * units[unit] for number, unit in amounts), 9)


def parse_duration(text: str, form: DurationFormat = DurationFormat.SECONDS) -> float:
    """Seconds from a number, amounts with units, `mm:ss` or `hh:mm:ss`."""
    if form is DurationFormat.SECONDS and (seconds := parse_number(text) or -1) >= 0:
        return seconds
    text = _tidy(text)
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
    text = re.sub(r"(?i)^(\d\d?)(?:\.(\d\d))?\s*(?=[ap]\.?m)", _with_colon, _tidy(text))
    found = _COMPACT.fullmatch(re.sub(r"(?i)\s*h(rs)?$", "", text) if compact else text)
    if found and (compact or "h" in text):
        hours, *rest = filter(None, found.groups())
        clock = parse_clock(":".join([hours, *(part.ljust(2, "0") for part in rest)]))
        return clock if clock and clock.of_day_s < DAY_S else None
    if compact and re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's fraction of a day
        of_day_s = round(float(text.replace(",", ".")) * DAY_S)
        return Clock(of_day_s, of_day_s)
    return parse_clock(text)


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
        onset_s = self._place(text, day, self._latest_s, self.recording.duration_s)
        if day_carried and self.form is TimeFormat.CLOCK and onset_s < self._latest_s - DAY_S / 4:
            onset_s += DAY_S  # the rows under one date run past midnight
        self._latest_s = onset_s
        return onset_s

    def end(self, text: str, onset_s: float) -> float:
        # An end that is given to the minute may seem to come just before its onset.
        clock = clock_of(text, compact=True) if self.form is TimeFormat.CLOCK else None
        slack_s = 59 if clock and not clock.has_seconds else 0
        undated = self.undated
        end_s = self._place(text, "", onset_s - slack_s, onset_s + DAY_S / 2)
        self.undated = undated
        if end_s < onset_s - slack_s:
            raise TimeError(f"the end {text[:40]!r} is before the onset")
        return max(end_s, onset_s)

    def _place(self, text: str, day: str, after_s: float, before_s: float) -> float:
        """A time of day falls on the first day that puts it between the two limits, if any does."""
        compact = self.form is TimeFormat.CLOCK
        if not compact or parse_number(text) is None:
            unit_s = FORMAT_UNIT_S.get(self.form.name, 1.0)
            if (seconds := parse_seconds(text, unit_s)) is not None:
                return seconds
        clock, own_day = clock_of(text, compact), ""
        if clock is None:
            own_day, rest = split_date(_tidy(text))
            clock = clock_of(rest, compact=True) if own_day else None
        if clock is None:
            raise TimeError(f"{text[:40]!r} is not a time" if text else "it has no onset")
        if own_day or clock.day is not None:
            return self._dated(own_day or str(clock.day), clock)
        if self.form is TimeFormat.ELAPSED or clock.surely_elapsed:
            return clock.elapsed_s
        if day:
            return self._dated(split_date(day)[0] or day, clock)
        self.undated = True
        offset_s = after_start_s(clock.of_day_s, self._start(), self.recording.duration_s)
        later_s = offset_s + DAY_S * max(0, math.ceil((after_s - offset_s) / DAY_S))
        return later_s if later_s <= before_s else offset_s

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


def _with_colon(found: re.Match[str]) -> str:
    return f"{found[1]}:{found[2] or '00'}"
