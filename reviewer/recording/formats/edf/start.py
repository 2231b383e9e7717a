"""When an EDF file starts: it has two date fields, and either may be wrong."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from reviewer.recording.formats.edf.header import Fields, text_of
from reviewer.recording.recording import PLACEHOLDER_DATE
from reviewer.support.notices import Notice

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

_TRIPLE = re.compile(r"(\d\d?)\D+(\d\d?)\D+(\d\d?)")
_LONG_DATE = re.compile(r"(?:STARTDATE )?(\d\d?)-([A-Z]{3})-(\d{4})")


def read_start(fields: Fields) -> tuple[datetime | None, list[Notice]]:
    """The start to the second, or None if it is unknown, and warnings."""
    date_text, time_text = text_of(fields["date"]), text_of(fields["time"])
    short, long = _short_date(date_text), parse_long_date(text_of(fields["recording"]))
    day, clock = long or short, _time_of_day(time_text)
    if day is None or clock is None:
        cause = f"the start ({date_text} {time_text}) is not valid; the clock is unknown"
        return None, [Notice("start", cause)]
    if not long and short == PLACEHOLDER_DATE and not clock:
        return None, []
    causes = []
    if long and short and (long.day, long.month, long.year % 100) != _as_written(short):
        causes.append(f"the header has two dates, {short} and {long}; {long} is used")
    if time_text.endswith("60"):
        causes.append(f"the start time {time_text} is read as the next full minute")
    return datetime.combine(day, time()) + clock, [Notice("start", cause) for cause in causes]


def _as_written(day: date) -> tuple[int, int, int]:
    return day.day, day.month, day.year % 100


def _short_date(text: str) -> date | None:
    if match := _TRIPLE.fullmatch(text):
        day, month, year = map(int, match.groups())
        with suppress(ValueError):
            return date(year + (1900 if year >= 85 else 2000), month, day)
    return None


def parse_long_date(text: str) -> date | None:
    """Read a date as EDF+ spells it, `02-MAY-1951`, at the start of `text`."""
    if (match := _LONG_DATE.match(text.upper())) and 1000 < int(match[3]) < 9000:
        with suppress(ValueError):
            return date(int(match[3]), MONTHS.index(match[2]) + 1, int(match[1]))
    return None


def _time_of_day(text: str) -> timedelta | None:
    if match := _TRIPLE.fullmatch(text):
        hours, minutes, seconds = map(int, match.groups())
        if hours < 24 and minutes < 60 and seconds <= 60:
            return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return None
