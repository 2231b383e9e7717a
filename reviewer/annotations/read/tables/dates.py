"""Dates as people write them: in digits, spelt out, as a weekday or as a day of the study."""

import re
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from reviewer.annotations.words import plain_words

if TYPE_CHECKING:
    from dateutil.parser import parser

SPREADSHEET_EPOCH = date(1899, 12, 30)
LONGEST_TIME = 80  # letters; patterns are slow on a longer cell, which is no time anyway
_STUDY_DAY = re.compile(r"(?i)(?:d|day|tag|jour|j|d[ií]a)?\s*#?(\d{1,3})")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# German, French, Spanish, Italian and Dutch, as `plain_words` writes them.
_OTHER_MONTHS = (
    "januar janvier janv enero ene gennaio januari",
    "februar fevrier fevr febrero febbraio februari",
    "marz mrz mars marzo maart",
    "avril avr abril abr aprile",
    "mai mayo maggio mei",
    "juni juin junio giugno",
    "juli juillet juil julio luglio",
    "aout agosto ago augustus",
    "septembre septiembre settembre",
    "oktober okt octobre octubre ottobre",
    "novembre noviembre",
    "dezember dez decembre diciembre dic dicembre",
)


@lru_cache(maxsize=1024)
def parse_day(text: str, first_day: date, day_first: bool) -> date | None:
    """The day that `text` names, in a recording that starts on `first_day`; None if it names none.

    `day_first` says how to read 03/04/2020. A year that is left out is the nearest one.
    """
    if len(text) > LONGEST_TIME:
        return None
    text = re.sub(r"(?<=\d)T$", "", text.strip(" ,;@"))
    if counted := _STUDY_DAY.fullmatch(text):
        return first_day + timedelta(int(counted[1]) - 1)
    if re.fullmatch(r"\d{5}(\.0*)?", text):  # a spreadsheet's date that has lost its format
        return SPREADSHEET_EPOCH + timedelta(int(text[:5]))
    if not re.search(r"\d", text):
        name = plain_words(text)
        named = [n for n, day in enumerate(_WEEKDAYS) if len(name) > 2 and day.startswith(name)]
        return first_day + timedelta((named[0] - first_day.weekday()) % 7) if named else None
    return _calendar_day(text, first_day, day_first)


def is_relative(text: str) -> bool:
    """Whether `text` counts days from the start, and so needs no calendar."""
    return bool(_STUDY_DAY.fullmatch(text.strip(" ,;")))


def _calendar_day(text: str, first_day: date, day_first: bool) -> date | None:
    text = re.sub(r"[年月년월]\s*", "-", text).rstrip("日일. ")
    text = re.sub(r"[^\W\d_]+", lambda word: plain_words(word[0]), text)
    text = re.sub(r"(?<=\d)\.\s*(?=\d)", "/", text)
    year_first = bool(re.match(r"\d{4}", text))
    days = []
    # Two defaults show whether the day or the month was left out, and offer two years.
    for default in (datetime(first_day.year, 1, 1), datetime(first_day.year + 1, 3, 3)):
        try:
            found = _parser().parse(text, default, dayfirst=day_first and not year_first)
        except (ValueError, OverflowError, ArithmeticError):
            continue
        days.append(found.date())
    if not days or len({(day.month, day.day) for day in days}) > 1:
        return None
    return min(days, key=lambda day: abs(day - first_day))


@cache
def _parser() -> "parser":
    from dateutil.parser import parser, parserinfo

    class Months(parserinfo):
        MONTHS = [  # noqa: RUF012
            (*english, *others.split())  # type: ignore[misc]
            for english, others in zip(parserinfo.MONTHS, _OTHER_MONTHS, strict=True)
        ]
        JUMP = [*parserinfo.JUMP, "de", "(", ")"]  # noqa: RUF012

    return parser(Months())
