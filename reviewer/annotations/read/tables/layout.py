"""Guessing how a table is to be read. The preview shows each guess, and the user can change it."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from reviewer.annotations.read.tables.columns import (
    FILE_NAME,
    Columns,
    Role,
    find_columns,
    find_headings,
    guess_unheaded,
    heading_words,
    names_seizure,
    unread_headings,
)
from reviewer.annotations.read.tables.sheets import Row, Sheet
from reviewer.annotations.read.tables.table import GLANCE_ROWS, Labels, Table, names_recording
from reviewer.annotations.read.tables.times import (
    FORMAT_UNIT_S,
    UNIT_S,
    DurationFormat,
    TimeError,
    TimeFormat,
    TimeReader,
    after_start_s,
    clock_of,
    is_dotted,
    split_date,
    with_zeros,
)
from reviewer.annotations.vocabulary import Vocabulary
from reviewer.recording.channels import listed
from reviewer.recording.recording import Recording
from reviewer.support.clock import DAY_S, Clock, since_midnight_s
from reviewer.support.text import parse_number

# Programs and data sets that write these headings count in seconds, as their standards say.
_STANDARD_HEADINGS = {"eventType", "trial_type", "stop_time", "ch_names", "kind"}


def guess_table(sheet: Sheet, path: Path, recording: Recording, vocabulary: Vocabulary) -> Table:
    """Work out how to read a sheet. One without a heading for onsets is not used."""
    place = find_headings(sheet.rows)
    if place is None:
        columns = guess_unheaded(sheet.rows)
    else:
        sheet = _with_files_of_titles(sheet, place)
        columns = find_columns(sheet.rows[place], sheet.rows[place + 1 :], vocabulary)
        # Whatever it is headed, a column that holds this file's name says whose each row is.
        for row in sheet.rows[place + 1 :][:GLANCE_ROWS]:
            for column, text in enumerate(row):
                free = column not in columns.values() and parse_number(text) is None
                if free and names_recording(text, recording) and "." not in text:
                    columns = columns | {Role.RECORDING: column}
    return with_columns(Table(sheet, place, columns, place is not None), columns, path, recording)


def _with_files_of_titles(sheet: Sheet, heading_row: int) -> Sheet:
    """Give a first column of files to a sheet that names each file in a title above its rows."""
    headings, rows, name = sheet.rows[heading_row], [], ""
    if not any(map(_file_in_title, sheet.rows[:GLANCE_ROWS])) or any(
        FILE_NAME.fullmatch(text) and not _file_in_title(row)
        for row in sheet.rows[:GLANCE_ROWS]
        for text in row
    ):
        return sheet
    for row in sheet.rows:
        title = _file_in_title(row)
        name = title or name
        rows.append((title,) if title else ("File" if row == headings else name, *row))
    return replace(sheet, rows=tuple(rows))


def _file_in_title(row: Row) -> str:
    """The name in a row such as `night.edf` or `File: night.edf`; else empty."""
    if sum(map(bool, row)) > 2:
        return ""
    text = ": ".join(filter(None, row))
    found = re.fullmatch(r"(?i)(?:(?:file|recording|edf)(?: ?name)?[: ]+)?([^:]+)", text)
    return found[1] if found and FILE_NAME.fullmatch(found[1]) else ""


def with_columns(table: Table, columns: Columns, path: Path, recording: Recording) -> Table:
    """Give the table these columns, and guess again what follows from them."""
    table = replace(table, columns=columns)
    times, times_guess = _time_format(table, recording)
    durations, durations_guess = _duration_format(table)
    labels, labels_guess = _labels(table, path)
    table = replace(table, times=times, durations=durations, labels=labels)
    guesses = {"times": times_guess, "durations": durations_guess, "labels": labels_guess}
    if not _STANDARD_HEADINGS.intersection(table.headings) and (
        unread := unread_headings(table.headings, table.body[:GLANCE_ROWS], columns)
    ):
        guesses["columns"] = f"these columns are not read: {listed(unread)}"
    return replace(table, day_first=_is_day_first(table, recording), guesses=guesses)


def _unit_name(heading: str) -> str | None:
    """The name, in either format, of the one unit that a heading gives."""
    units = {UNIT_S[word] for word in heading_words(heading).split() if word in UNIT_S}
    if len(units) != 1 or ":" in heading or re.search(r"24\W?h", heading):
        return None
    return next((name for name, unit_s in FORMAT_UNIT_S.items() if unit_s in units), "SECONDS")


def _time_format(table: Table, recording: Recording) -> tuple[TimeFormat, str]:
    heading, texts = table.heading(Role.ONSET), table.values(Role.ONSET)
    numbers = [text for text in texts if parse_number(text) is not None]
    if numbers:
        unit = _unit_name(heading)
        if unit and not (unit == "HOURS" and re.fullmatch(r"\d{4}", numbers[0])):  # 2341 hrs
            form, guess = TimeFormat[unit], ""
        else:
            form, guess = _number_format(table, numbers, recording)
        return form, guess or (
            _grouping_doubt(numbers, recording) if form.name == "SECONDS" else ""
        )
    if re.search(r"(?i)elapsed|relative|(from|since) (the )?start|(?<![h:])mm:ss", heading):
        return TimeFormat.ELAPSED, ""
    return _clock_format(table, recording)


def _clock_format(table: Table, recording: Recording) -> tuple[TimeFormat, str]:
    """Whether times with colons are times of day, or count from the start."""
    heading, texts = table.heading(Role.ONSET), table.values(Role.ONSET)
    clocks = [clock for clock in map(clock_of, texts) if clock and clock.day is None]
    if not clocks or any(clock.surely_of_day for clock in clocks):
        return TimeFormat.CLOCK, ""
    start, duration_s = recording.start, recording.duration_s
    if start is None:
        return TimeFormat.ELAPSED, "the clock is unknown, so its times count from the start"
    if _runs_past_midnight(clocks, recording):
        guess = "its times are read as the time of day, with 25:00 for 1 am"
        return TimeFormat.CLOCK, "" if table.values(Role.DATE) else guess
    if any(clock.of_day_s >= DAY_S or clock.surely_elapsed for clock in clocks):
        return TimeFormat.ELAPSED, ""
    if table.values(Role.DATE) or re.search("(?i)clock|of day", heading):
        return TimeFormat.CLOCK, ""
    of_day = [after_start_s(clock.of_day_s, start, duration_s) for clock in clocks]
    fit_of_day = sum(0 <= onset_s <= duration_s for onset_s in of_day)
    fit_elapsed = sum(clock.elapsed_s <= duration_s for clock in clocks)
    # Any hh:mm fits as mm:ss, so only the failure of all as times of day speaks for that.
    if fit_elapsed > fit_of_day and (not fit_of_day or all(clock.has_seconds for clock in clocks)):
        surely = all(clock.has_seconds and clock.elapsed_s < 3600 for clock in clocks)
        guess = "its times do not fit as the time of day, and are read as time since the start"
        return TimeFormat.ELAPSED, "" if surely and not fit_of_day else guess
    if fit_elapsed >= fit_of_day > 0 and of_day != [clock.elapsed_s for clock in clocks]:
        return TimeFormat.CLOCK, "its times are read as the time of day, not time since the start"
    return TimeFormat.CLOCK, ""


def _runs_past_midnight(clocks: list[Clock], recording: Recording) -> bool:
    """Whether `23:30` and `26:00` are the hours of one night, and not time since the start."""
    start_s, duration_s = since_midnight_s(recording.start), recording.duration_s
    return any(clock.of_day_s >= DAY_S for clock in clocks) and all(
        0 <= clock.of_day_s - start_s <= min(duration_s, DAY_S)
        and not (clock.surely_elapsed or (clock.has_seconds and clock.elapsed_s <= duration_s))
        for clock in clocks
    )


def _number_format(table: Table, texts: list[str], recording: Recording) -> tuple[TimeFormat, str]:
    """Numbers are seconds, unless something shows that `2341` and `23.41` are times of day."""
    heading, mixed = table.heading(Role.ONSET), len(texts) < len(table.values(Role.ONSET))
    if _STANDARD_HEADINGS.intersection(table.headings):
        return TimeFormat.SECONDS, ""
    if not (as_clock := _as_times_of_day(table, texts, recording)):
        return TimeFormat.SECONDS, ""
    if re.search(r"(?i)clock|of day|hh\W?mm|24\W?h|uhrzeit", heading):
        return TimeFormat.CLOCK, ""
    fitting = sum(0 <= onset_s <= recording.duration_s for onset_s in as_clock)
    if fitting <= len(texts) / 2 or (not mixed and all(len(text) < 3 for text in texts)):
        return TimeFormat.SECONDS, ""
    as_seconds = [parse_number(text) or 0.0 for text in texts]
    scripted = heading in ("onset", "start")  # as programs head their seconds
    one_night = recording.duration_s <= DAY_S
    in_order = one_night and _is_ascending(as_clock) and not _is_ascending(as_seconds)
    told = f"times such as {texts[0]} are read as"
    if (
        mixed
        or any(re.match(r"0\d", text) for text in texts)
        or (max(as_seconds) < 1 and re.search(r"\d{5}", "/".join(texts)) and not scripted)
        or (in_order and not scripted)
        or min(as_seconds) > recording.duration_s
        or any(":" not in text for text in table.values(Role.DATE))
    ):
        return TimeFormat.CLOCK, f"{told} the time of day, not seconds"
    alike = "time" in heading.lower() or any(re.search(r"\d{4}|[.,]\d\d$", t) for t in texts)
    doubtful = in_order or (alike and not scripted)
    return TimeFormat.SECONDS, f"{told} seconds, not time of day" if doubtful else ""


def _as_times_of_day(table: Table, texts: list[str], recording: Recording) -> list[float]:
    """The onsets if they are times of day; empty if one of them, or an end, cannot be."""
    reader, dotted = TimeReader(recording, TimeFormat.CLOCK), is_dotted(texts)
    ends = [text for text in table.values(Role.END) if parse_number(text) is not None]
    if all(clock_of(with_zeros(text, dotted), compact=True) for text in ends):
        with suppress(TimeError):
            return [reader.onset(with_zeros(text, dotted)) for text in texts]
    return []


def _grouping_doubt(texts: list[str], recording: Recording) -> str:
    """Warn if `4,267` would fit as thousands too, and no other number shows a decimal mark."""
    marked = [text for text in texts if not text.isdigit()]
    if not marked or not all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text) for text in marked):
        return ""
    if max(int(re.sub("[.,]", "", text)) for text in marked) > recording.duration_s:
        return ""
    return f"in times such as {marked[0]} the mark is read as a decimal one, not as thousands"


def _is_ascending(values: list[float]) -> bool:
    return all(first <= second for first, second in pairwise(values))


def _duration_format(table: Table) -> tuple[DurationFormat, str]:
    heading, texts = table.heading(Role.DURATION), table.values(Role.DURATION)
    timed = [text for text in texts if text.count(":") == 2]
    unit = _unit_name(heading)
    if unit in (None, "MINUTES") and (hidden := _hours_and_minutes(table)):
        return hidden
    if unit and not (unit == "MINUTES" and any(map(_is_typed_as_hours, timed))):
        return DurationFormat[unit], ""
    if re.search(r"(?i)h:m+(?![m:])", heading):
        return DurationFormat.HOURS, ""
    in_minutes = unit or re.search(r"(?i)(?<![h:m])(m+|min)[:.]s", heading)
    dotted = texts and all(re.fullmatch(r"\d\d?[.,]\d\d?", text) for text in texts)
    if dotted and in_minutes:
        return DurationFormat.TYPED, ""
    if dotted and ":" in "".join(table.values(Role.ONSET, 1)) and Role.END not in table.columns:
        short = all((parse_number(text) or 0) < 3 for text in texts)
        guess = f"durations such as {texts[0]} are read as seconds, not minutes"
        return DurationFormat.SECONDS, guess if short and heading != "duration" else ""
    if not timed or not all(re.fullmatch(r"\d+:\d\d:00", text) for text in timed):
        return DurationFormat.SECONDS, ""
    if in_minutes:
        return DurationFormat.TYPED, f"durations such as {timed[0]} are read as minutes and seconds"
    if any(map(_is_typed_as_hours, timed)) and "h:" not in heading.lower():
        guess = f"durations such as {timed[0]} are read as hours and minutes"
        return DurationFormat.SECONDS, f"{guess}; a spreadsheet stores a typed mm:ss that way too"
    return DurationFormat.SECONDS, ""


def _hours_and_minutes(table: Table) -> tuple[DurationFormat, str] | None:
    """A spreadsheet shows two minutes as `0:02`, which is also how two seconds are typed."""
    heading, texts = table.heading(Role.DURATION).lower(), table.values(Role.DURATION)
    short = [text for text in texts if re.fullmatch(r"0:\d\d", text)]
    to_the_minute = all(re.search(r"(?<![:\d])\d\d?:\d\d$", t) for t in table.values(Role.ONSET))
    if not short or not (table.sheet.name or to_the_minute) or re.search(r"^[^h]*m\w*:s", heading):
        return None
    if not all(text in short or text.count(":") == 2 for text in texts):
        return None
    told = f"durations such as {short[0]} are read as"
    if "h:m" in heading:
        return (DurationFormat.HOURS, "") if table.sheet.name else None
    if table.sheet.name and len(short) < len(texts):  # the others show their seconds
        return DurationFormat.HOURS, f"{told} hours and minutes"
    if Role.END in table.columns or not all(text in short for text in texts):
        return None
    return DurationFormat.SECONDS, f"{told} minutes and seconds, not hours and minutes"


def _is_typed_as_hours(text: str) -> bool:
    """Whether a duration is whole minutes, ten or more, as a typed `1:23` or `0:45` becomes."""
    return text.endswith(":00") and not re.match(r"0+:0", text)


def _is_day_first(table: Table, recording: Recording) -> bool:
    """As the heading says, or else in the order that puts the dates nearer to the recording."""
    heading = (table.heading(Role.DATE) + table.heading(Role.ONSET)).lower()
    if stated := re.search(r"(dd?|tt|jj)[/.-]mm?|mm?[/.-]dd?", heading):
        return bool(stated[1])
    dates = table.values(Role.DATE) or [split_date(text)[0] for text in table.values(Role.ONSET)]

    def distance_s(day_first: bool) -> float:
        total_s = 0.0
        for text in filter(None, set(dates)):
            with suppress(TimeError):
                reader = TimeReader(recording, TimeFormat.CLOCK, day_first)
                total_s += abs(reader.onset("12:00", text) - recording.duration_s / 2)
        return total_s

    # A 14/03 or a 03/14 settles it for the whole table.
    pairs = [found for text in dates if (found := re.match(r"(\d\d?)[/.-](\d\d?)\b", text))]
    over_twelve = [any(int(found[field]) > 12 for found in pairs) for field in (1, 2)]
    if not pairs or over_twelve[0] != over_twelve[1]:
        return not over_twelve[1]
    return distance_s(True) <= distance_s(False)


def _labels(table: Table, path: Path) -> tuple[Labels, str]:
    """Headings such as `Seizure start` say that every row is a seizure; a title only hints."""
    columns = table.columns
    flag_is_verdict = Role.FLAG in columns and names_seizure(table.heading(Role.FLAG))
    if flag_is_verdict or Role.KIND in columns or "eventType" in table.headings:
        return Labels.DECIDE, ""
    roles = (Role.ONSET, Role.END, Role.DURATION, Role.LABEL)
    counters = (heading for heading in table.headings if _counts_seizures(heading))
    if any(names_seizure(table.heading(role)) for role in roles) or any(counters):
        return Labels.DESCRIBE, ""
    titles = (text for row in table.sheet.rows[: table.heading_row or 0] for text in row)
    ending = re.split(r"[._ -]", path.stem)[-1]  # the rest may be the recording's name
    hinted = any(map(names_seizure, (*titles, table.sheet.name, ending, path.stem[:7])))
    if Role.LABEL in columns:
        return Labels.TYPES if hinted else Labels.DECIDE, ""
    spans = Role.DURATION in columns or Role.END in columns
    if Role.COMMENT in columns and not hinted:
        return Labels.TYPES if spans else Labels.DECIDE, ""
    # BIDS allows an events file without labels, and those are seldom seizures.
    if "_events" in path.name or not (spans or hinted):
        return Labels.DECIDE, ""
    return Labels.DESCRIBE, "it has no column of labels, so every row is taken for a seizure"


def _counts_seizures(heading: str) -> bool:
    name = re.sub(r" (no|nr|n|num|number|id|index)$", "", heading_words(heading))
    return name in ("seizure", "sz", "anfall", "crise")
