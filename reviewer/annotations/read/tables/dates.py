"""Dates as people write them: in digits, spelt out, as a weekday or as a day of the study."""
# ruff: noqa: RUF001

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from reviewer.annotations.words import plain_words

if TYPE_CHECKING:
    from dateutil.parser import parser

SPREADSHEET_EPOCH = date(1899, 12, 30)
LONGEST_TIME = 80  # letters; patterns are slow on a longer cell, which is no time anyway
_STUDY_DAY = re.compile(
    r"(?i)(?:d|(?:[a-z]+ )?day|tag|jour|j|d[ií]a)?\s*#?0*([1-9]\d{0,2})(?:日目| ?\(.*\))?"
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# German, French, Spanish, Portuguese, Italian, Dutch, Polish, Turkish and Russian, as
# `plain_words` writes them.
_OTHER_MONTHS = (
    "januar janvier janv enero ene janeiro gennaio gen januari stycznia ocak января янв",
    "februar fevrier fevr febrero fevereiro fev febbraio februari lutego subat февраля фев",
    "marz mrz mars marzo marco maart mrt marca mart марта мар",
    "avril avr abril abr aprile kwietnia nisan апреля апр",
    "mai mayo maio maggio mag mei maja mayis мая",
    "juni juin junio junho giugno giu czerwca haziran июня июн",
    "juli juillet juil julio julho luglio lug lipca temmuz июля июл",
    "aout agosto ago augustus sierpnia agustos августа авг",
    "septembre septiembre setembro settembre set wrzesnia eylul сентября сен",
    "oktober okt octobre octubre outubro out ottobre ott pazdziernika ekim октября окт",
    "novembre noviembre novembro listopada kasim ноября ноя",
    "dezember dez decembre diciembre dezembro dic dicembre grudnia aralik декабря дек",
)
# A weekday in any language, before a date or in brackets after it; and the Russian for "year".
_AROUND_DATE = re.compile(r"^[^\W\d]+\.?,? +(?=\d)|\s*[(（][^\W\d]+[)）]$|\s*г\.?$")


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
    forms = (text, _AROUND_DATE.sub("", text))
    return next(filter(None, (_calendar_day(form, first_day, day_first) for form in forms)), None)


def is_relative(text: str) -> bool:
    """Whether `text` counts days from the start, and so needs no calendar."""
    return bool(_STUDY_DAY.fullmatch(text.strip(" ,;")))


def _calendar_day(text: str, first_day: date, day_first: bool) -> date | None:
    day_first = day_first and not re.search("[月월]", text)
    text = re.sub(r"[年月년월]\s*", "-", text).rstrip("日일. ")
    text = re.sub(r"[^\W\d_]+", lambda word: plain_words(word[0]), text)
    text = re.sub(r"(?<=\d)\.\s*(?=\d)", "/", text)
    text = re.sub(r"^(?!(?:19|20)\d\d[01]\d{3})(\d\d)(\d\d)(\d\d|\d{4})$", r"\1/\2/\3", text)
    day = _parsed(text, first_day, dayfirst=day_first and not re.match(r"\d{4}", text))
    if re.fullmatch(r"\d\d([/-]\d\d?){2}", text):  # 22/06/05 may start with its year
        other = _parsed(text, first_day, dayfirst=False, yearfirst=True)
        if other and other.year == first_day.year and not (day and day.year == other.year):
            return other
    return day


def _parsed(text: str, first_day: date, dayfirst: bool, yearfirst: bool = False) -> date | None:
    days = []
    # Two defaults show whether the day or the month was left out, and offer two years.
    for default in (datetime(first_day.year, 1, 1), datetime(first_day.year + 1, 3, 3)):
        with suppress(ValueError, ArithmeticError):
            found = _parser().parse(text, default, dayfirst=dayfirst, yearfirst=yearfirst)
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
