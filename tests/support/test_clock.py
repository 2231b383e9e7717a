from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.support.clock import format_duration, format_time, nights, parse_time

EVENING = datetime(2020, 2, 28, 21, 30, 15)
starts = st.datetimes(datetime(1990, 1, 1), datetime(2080, 1, 1))
fortnight_s = st.integers(0, 14 * 86_400)


@given(starts, fortnight_s)
def test_clock_times_and_days_are_those_of_the_calendar(start, time_s):
    start = start.replace(microsecond=start.microsecond // 1000 * 1000)
    moment = start + timedelta(seconds=time_s)
    day = (moment.date() - start.date()).days + 1
    assert format_time(start, time_s, day=True) == f"Day {day} {moment:%H:%M:%S}"


@given(st.none() | starts, fortnight_s)
def test_a_time_as_shown_can_be_typed_back(start, time_s):
    shown = format_time(start, time_s, day=True, decimals=2)
    assert parse_time(shown, start) == pytest.approx(time_s, abs=0.011)


def test_an_unknown_clock_never_passes_for_midnight():
    assert format_time(None, 26 * 3600 + 187, day=True) == "+26:03:07"


@pytest.mark.parametrize(
    ("text", "time_s"),
    [
        ("21:31", 45),
        ("21:30", 0),
        ("21:00", 86_400 - 1815),
        (" day 2, 0:00 ", 8985),
        ("d1 21:30:16,5", 1.5),
        ("+1:30:00", 5400),
        ("90 s", 90),
        ("", None),
        ("25:00", None),
        ("21:61", None),
        ("-5", None),
        ("nan", None),
        ("soon", None),
    ],
)
def test_typed_times_mean_their_first_occurrence_or_are_refused(text, time_s):
    assert parse_time(text, EVENING) == time_s


@pytest.mark.parametrize(
    ("duration_s", "text"),
    [
        (0.25, "0.25 s"),
        (4.5, "4.5 s"),
        (59.7, "1 min"),
        (200, "3 min 20 s"),
        (3599.9, "1 h"),
        (93_900, "26 h 5 min"),
    ],
)
def test_durations_are_rounded_as_people_say_them(duration_s, text):
    assert format_duration(duration_s) == text


def test_nights_run_from_ten_to_six_and_end_with_the_recording():
    assert nights(datetime(2020, 1, 1, 3), 24 * 3600) == ((0, 3 * 3600), (19 * 3600, 24 * 3600))
    assert nights(datetime(2020, 1, 1, 9), 3600) == nights(None, 86_400) == ()
