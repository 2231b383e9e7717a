"""Dates and times as the vendors' headers spell them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from reviewer.recording.formats.edf.start import parse_long_date
from reviewer.recording.recording import PLACEHOLDER_DATE
from reviewer.support.clock import DAY_S, parse_clock
from reviewer.support.notices import Notice


def parse_date(text: str, latest: date | None = None) -> date | None:
    """Read a date with the year first or last. A two-digit year is not after `latest`, or today.

    With the year last, slashes have the month first, as in the USA, unless it cannot be a month.
    """
    found = re.fullmatch(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?[-/.] ?(\d{1,4})", text.strip())
    if not found:
        return parse_long_date(text.strip())
    first, middle, last = int(found[1]), int(found[3]), int(found[4])
    month_first = (found[2] == "/" or middle > 12) and first <= 12
    year, month, day = (last, first, middle) if month_first else (last, middle, first)
    if len(found[1]) == 4:
        year, month, day = first, middle, last
    elif len(found[4]) <= 2:
        latest = latest or date.today()
        year += 2000 if (2000 + year, month, day) <= latest.timetuple()[:3] else 1900
    with suppress(ValueError):
        return date(year, month, day) if 1000 < year < 9000 else None
    return None


def parse_start(date_text: str, time_text: str) -> tuple[datetime | None, Notice | None]:
    """The start, on the placeholder date if only its time is known; a warning if one is garbled."""
    day, clock = parse_date(date_text), parse_clock(time_text)
    of_day_s = clock.of_day_s if clock else None
    notice = None
    if (date_text and day is None) or (time_text and of_day_s is None):
        unknown = "clock" if of_day_s is None else "date"
        notice = Notice("start", f"the start is not valid; the {unknown} is unknown")
    if of_day_s is None or not of_day_s < DAY_S or not (day or of_day_s):
        return None, notice
    return datetime.combine(day or PLACEHOLDER_DATE, time()) + timedelta(seconds=of_day_s), notice


def parse_digits(text: str) -> datetime | None:
    """Read `20210314223000`, which may go on to the microsecond. Zeros mean that it was removed."""
    if re.fullmatch(r"[1-8]\d{13,19}", text):
        with suppress(ValueError):
            return datetime.strptime(text.ljust(20, "0"), "%Y%m%d%H%M%S%f")
    return None
