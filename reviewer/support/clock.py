"""Times as people read and type them.

`start` is the clock time of the first sample. Where it is None, times are elapsed and carry a
plus sign, so that an unknown clock never passes for midnight.
"""

import math
import re
from dataclasses import dataclass
from datetime import datetime

DAY_S = 86_400
NIGHT_S = (22 * 3600, 30 * 3600)  # 22:00 to 06:00

_CLOCK = re.compile(
    r"(?P<plus>\+)? ?(?:D(?:AY)? ?(?P<day>\d{1,4})[ ,]+)?(?P<first>\d{1,5})"
    r"(?::(?P<last>\d\d?)(?P<fraction>[.,]\d+)?"
    r"|[:.](?P<minutes>\d\d?)[:.](?P<seconds>\d\d?(?:[.,]\d+)?))"
    r" ?(?:(?P<half>[AP])\.?M\.?)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?"
)
_TYPED_SECONDS = re.compile(r"\+?\s*(\d{1,9}(?:[.,]\d+)?)\s*s?")


@dataclass(frozen=True, slots=True)
class Clock:
    """Digits with colons, read both ways: `14:05` is a time of day, or 14 min 5 s."""

    of_day_s: float  # a day or more if the digits can be no time of day
    elapsed_s: float
    day: int | None = None  # from `Day 2 03:14`; day 1 is the date of the start
    surely_of_day: bool = False  # it says AM or PM
    surely_elapsed: bool = False  # it has a plus sign
    has_seconds: bool = True  # False for two fields


def parse_clock(text: str) -> Clock | None:
    """Read `14:05`, `8.44.30`, `2:15:07,5 pm`, `Day 2 03:14:15` or `+26:03:07`; else None."""
    match = _CLOCK.fullmatch(" ".join(text.upper().split()))
    if not match:
        return None
    first, second = int(match["first"]), int(match["last"] or match["minutes"])
    third, fraction = (float((match[n] or "0").replace(",", ".")) for n in ("seconds", "fraction"))
    if second > 59 or third >= 61:
        return None
    half = match["half"]
    hours = first % 12 + (12 if half == "P" else 0) if half and first <= 12 else first
    of_day_s = hours * 3600 + second * 60 + third
    return Clock(
        of_day_s=DAY_S if match["fraction"] else of_day_s,  # 14:30.5 is minutes and seconds
        elapsed_s=first * 60 + second + fraction if match["last"] else of_day_s,
        day=int(match["day"]) if match["day"] else None,
        surely_of_day=bool(half),
        surely_elapsed=bool(match["plus"]),
        has_seconds=not match["last"] or bool(match["fraction"]),
    )


def since_midnight_s(start: datetime | None) -> float:
    """What to add to a time in the recording to count from its first midnight; 0 if unknown."""
    if start is None:
        return 0.0
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6


def format_elapsed(time_s: float, decimals: int = 0) -> str:
    """`+26:03:07`: hours go on counting past a day."""
    ticks = _ticks(abs(time_s), decimals)
    return ("−" if time_s < 0 and ticks else "+") + _digits(ticks, decimals)


def format_time(
    start: datetime | None, time_s: float, *, day: bool = False, decimals: int = 0
) -> str:
    """`03:14:15`, or `Day 2 03:14:15` by the calendar; elapsed time if the clock is unknown."""
    if start is None:
        return format_elapsed(time_s, decimals)
    days, ticks = divmod(_ticks(since_midnight_s(start) + time_s, decimals), DAY_S * 10**decimals)
    return (f"Day {days + 1} " if day else "") + _digits(ticks, decimals)


def format_duration(duration_s: float) -> str:
    """`0.25 s`, `4.5 s`, `42 s`, `3 min 20 s` or `26 h 5 min`."""
    if duration_s < 10:
        return f"{round(duration_s, 2 if duration_s < 1 else 1):g} s"
    minutes, seconds = divmod(round(duration_s), 60)
    if minutes < 60:
        parts = ((minutes, "min"), (seconds, "s"))
    else:
        hours, minutes = divmod(round(duration_s / 60), 60)
        parts = ((hours, "h"), (minutes, "min"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def parse_time(text: str, start: datetime | None) -> float | None:
    """Seconds into the recording from `14:05`, `Day 2 03:14:15`, `+1:30:00` or `90`, else None.

    A clock time without a day means the first time that the clock showed it.
    """
    text = text.strip().lower()
    if plain := _TYPED_SECONDS.fullmatch(text):
        return float(plain[1].replace(",", "."))
    clock = parse_clock(text)
    if clock is None:
        return None
    if start is None or clock.surely_elapsed:
        if clock.day is not None or clock.surely_of_day:
            return None
        return clock.elapsed_s if clock.has_seconds else clock.of_day_s
    if clock.of_day_s >= DAY_S:
        return None
    time_s = clock.of_day_s - since_midnight_s(start)
    if clock.day is not None:
        return time_s + (clock.day - 1) * DAY_S
    # The second or minute in which the recording began is its beginning, not the next day.
    return max(time_s, 0.0) if time_s > (-1 if clock.has_seconds else -60) else time_s + DAY_S


def nights(start: datetime | None, duration_s: float) -> tuple[tuple[float, float], ...]:
    """The stretches of a recording between 22:00 and 06:00; none if the clock is unknown."""
    if start is None:
        return ()
    midnights_s = (
        day * DAY_S - since_midnight_s(start) for day in range(-1, int(duration_s // DAY_S) + 2)
    )
    spans = ((max(s + NIGHT_S[0], 0.0), min(s + NIGHT_S[1], duration_s)) for s in midnights_s)
    return tuple((from_s, to_s) for from_s, to_s in spans if from_s < to_s)


def _ticks(time_s: float, decimals: int) -> int:
    # Clocks truncate; the margin keeps 2.9999999 from reading as 2.
    return math.floor(time_s * 10.0**decimals + 1e-4)


def _digits(ticks: int, decimals: int) -> str:
    seconds, fraction = divmod(ticks, 10**decimals)
    whole = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{whole}.{fraction:0{decimals}}" if decimals else whole
