"""Times as people write them, as seconds on a recording's timeline."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime

from reviewer.recording.formats.edf.start import MONTHS, PLACEHOLDER_DATE
from reviewer.recording.recording import Recording
from reviewer.support.clock import DAY_S, parse_clock, since_midnight_s
from reviewer.support.text import parse_number

UNIT_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
_EARLY_S = 600  # a mark this long before the start is early, not a day late
_MNE_UNDATED = date(1970, 1, 1)  # mne counts from here when a recording has no date
_NO_CLOCK = "it gives clock times, but the recording's start time is unknown"
_DATED = re.compile(r"(\d{1,4})[-/. ](\d\d?|[A-Z]{3})[-/. ](\d{1,4})(?:T|,?\s+)(.+)")


class TimeError(ValueError):
    """A time that cannot be read or placed; the message says why."""


def parse_seconds(text: str, unit_s: float = 1.0) -> float | None:
    """A number, perhaps with its unit: `171`, `2,5 min`."""
    number = text.rstrip("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
    unit = text[len(number) :].lower()
    value = parse_number(number)
    if value is None or (unit and unit not in UNIT_S):
        return None
    return round(value * UNIT_S.get(unit, unit_s), 9)


def parse_duration(text: str, unit_s: float = 1.0) -> float:
    """Seconds from a number, `mm:ss` or `hh:mm:ss`."""
    clock = parse_clock(text)
    seconds = clock.elapsed_s if clock else parse_seconds(text, unit_s)
    if seconds is None or seconds < 0:
        raise TimeError(f"{text!r} is not a duration")
    return seconds


def offset_between(moment: datetime, recording: Recording) -> float:
    """Seconds from the recording's start to `moment`; by the clock alone if a date was removed."""
    if recording.start is None:
        raise TimeError(_NO_CLOCK)
    if (moment.date() == PLACEHOLDER_DATE) != (recording.start.date() == PLACEHOLDER_DATE):
        return _after_start(since_midnight_s(moment), recording.start, recording.duration_s)
    return (moment - recording.start).total_seconds()


def _after_start(of_day_s: float, start: datetime, duration_s: float) -> float:
    offset_s = round(of_day_s - since_midnight_s(start), 7) % DAY_S
    return offset_s - DAY_S if offset_s > max(duration_s, DAY_S - _EARLY_S) else offset_s


@dataclass(slots=True)
class TimeReader:
    """Reads the onsets of one file, in the file's order."""

    recording: Recording
    elapsed: bool = False  # whether hh:mm:ss counts from the start, or is the time of day
    warnings: list[str] = field(default_factory=list)
    _latest_s: float = 0.0

    def choose_clock(self, texts: Sequence[str]) -> None:
        """Take hh:mm:ss for the time of day, unless more onsets fit as time since the start."""
        clocks = [clock for clock in map(parse_clock, texts) if clock and clock.day is None]
        start, duration_s = self.recording.start, self.recording.duration_s
        if not clocks or any(clock.surely_of_day for clock in clocks):
            return
        if start is None or any(clock.of_day_s >= DAY_S for clock in clocks):
            self.elapsed = True
            if start is None:
                self.warnings.append("the clock is unknown, so its times count from the start")
            return
        of_day = [_after_start(clock.of_day_s, start, duration_s) for clock in clocks]
        fit_of_day = sum(0 <= onset_s <= duration_s for onset_s in of_day)
        fit_elapsed = sum(clock.elapsed_s <= duration_s for clock in clocks)
        self.elapsed = fit_elapsed > fit_of_day
        if fit_elapsed == fit_of_day > 0 and of_day != [clock.elapsed_s for clock in clocks]:
            self.warnings.append("its times are read as the time of day, not time since the start")
        if not self.elapsed and duration_s > DAY_S:
            self.warnings.append("its times have no date, so they are placed in the order given")

    def onset(self, text: str, unit_s: float = 1.0) -> float:
        onset_s = self._place(text, unit_s, self._latest_s, self.recording.duration_s)
        self._latest_s = onset_s
        return onset_s

    def end(self, text: str, onset_s: float, unit_s: float = 1.0) -> float:
        end_s = self._place(text, unit_s, onset_s, onset_s + DAY_S / 2)
        if end_s < onset_s:
            raise TimeError(f"the end {text!r} is before the onset")
        return end_s

    def _place(self, text: str, unit_s: float, after_s: float, before_s: float) -> float:
        """A time of day falls on the first day that puts it between the two limits, if any does."""
        if (seconds := parse_seconds(text, unit_s)) is not None:
            return seconds
        if (clock := parse_clock(text)) is None:
            return self._dated(text)
        start, duration_s = self.recording.start, self.recording.duration_s
        if self.elapsed and clock.day is None:
            return clock.elapsed_s
        if start is None:
            raise TimeError(_NO_CLOCK)
        if clock.day is not None:
            return round((clock.day - 1) * DAY_S + clock.of_day_s - since_midnight_s(start), 7)
        offset_s = _after_start(clock.of_day_s, start, duration_s)
        later_s = offset_s + DAY_S * max(0, math.ceil((after_s - offset_s) / DAY_S))
        return later_s if later_s <= before_s else offset_s

    def _dated(self, text: str) -> float:
        readings = parse_datetimes(text)
        if not readings:
            raise TimeError(f"{text!r} is not a time" if text else "it has no onset")
        day, of_day_s = readings[0]
        if day.year == _MNE_UNDATED.year:
            return (day - _MNE_UNDATED).days * DAY_S + of_day_s
        start = self.recording.start
        if start is None or start.date() == PLACEHOLDER_DATE != day.replace(day=1):
            return self._undated(of_day_s)
        offsets = (
            round((day - start.date()).days * DAY_S + of_day_s - since_midnight_s(start), 7)
            for day, _ in readings
        )
        return min(offsets, key=lambda offset_s: abs(offset_s - self.recording.duration_s / 2))

    def _undated(self, of_day_s: float) -> float:
        start, duration_s = self.recording.start, self.recording.duration_s
        if start is None or duration_s > DAY_S:
            raise TimeError("it gives dates, but the recording's date is unknown")
        return _after_start(of_day_s, start, duration_s)


def parse_datetimes(text: str) -> list[tuple[date, float]]:
    """Each possible reading as a day and its seconds: 03/04/2020 has two."""
    match = _DATED.fullmatch(text.strip().upper())
    clock = parse_clock(match[4]) if match else None
    if not match or not clock:
        return []
    first, last = int(match[1]), int(match[3])
    named = match[2] in MONTHS
    middle = MONTHS.index(match[2]) + 1 if named else int(match[2]) if match[2].isdigit() else 0
    year = last if last > 99 else last + (1900 if last >= 85 else 2000)
    orders = [(year, middle, first), *([] if named else [(year, first, middle)])]
    days = []
    for order in [(first, middle, last)] if len(match[1]) == 4 else orders:
        with suppress(ValueError):
            days.append(date(*order))
    return [(day, clock.of_day_s) for day in days]
