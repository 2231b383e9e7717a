from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from reviewer.detection.scores import Scores
from reviewer.features.heart import HeartRate
from reviewer.features.pauses import Pause
from reviewer.features.trends import SPECTRUM_STEP_HZ, TREND_STEP_S, Trends
from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind, MarkStatus
from reviewer.gui.theme import DARK, LIGHT
from reviewer.gui.trends.rows import LANES, TREND_ROWS, TrendRow, hidden_at_first
from reviewer.gui.trends.strip import TrendStrip
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.recording.recording import Segment
from tests.builders import TEN_TWENTY, memory_recording
from tests.gui.traces.paper import choose, heard, near, pixels, turn_wheel

HOUR = 3600


@pytest.fixture
def strip(qtbot):
    """A day from 08:00, with a gap from its fourth hour to its sixth."""
    segments = Segment(0, 0, 4 * HOUR), Segment(1, 6 * HOUR, 18 * HOUR)
    strip = TrendStrip()
    qtbot.addWidget(strip)
    strip.resize(1100, 500)
    strip.set_recording(replace(memory_recording(seconds=1), segments=segments))
    strip.set_threshold(0.5)
    strip.show()
    return strip


def recorded(step_s, until_s=24 * HOUR):
    onset_s = np.arange(0, until_s, step_s)
    return onset_s[(onset_s < 4 * HOUR) | (onset_s >= 6 * HOUR)]


def scores(values=(), until_s=24 * HOUR):
    """0.1, but for (from_s, to_s, probability) in `values`."""
    onset_s = recorded(5.0, until_s)
    probability = np.full(len(onset_s), 0.1, np.float32)
    for from_s, to_s, value in values:
        probability[(onset_s >= from_s) & (onset_s < to_s)] = value
    return Scores(onset_s, 5, 5, probability, (), np.empty((len(onset_s), 0)))


def trends(until_s=24 * HOUR):
    onset_s = recorded(TREND_STEP_S, until_s)
    ones = np.ones(len(onset_s), np.float32)
    spectrum_db = np.full((len(ones), 2, 64), -10, np.float32)
    return Trends(onset_s, spectrum_db, np.full((len(ones), 2, 2), 10.0), 0 * ones)


def at(strip, row, time_s):
    return QPoint(round(strip.axis.x(time_s)), strip.row_boxes()[row].center().y())


def around(strip, row, time_s, reach_px=2):
    """The row's pixels near a time, from its foot upwards."""
    box, x = strip.row_boxes()[row], round(strip.axis.x(time_s))
    return pixels(strip)[box.top() : box.bottom(), x - reach_px : x + reach_px + 1][::-1]


def heights(strip, row, time_s, colour, within=12):
    """Where the row has a colour, from 0 at its foot to 1."""
    found = near(around(strip, row, time_s), colour, within).any(axis=1)
    return np.flatnonzero(found) / len(found)


def hatched(strip, row, time_s):
    return near(around(strip, row, time_s), LIGHT.window, 1).any(axis=1).mean() > 0.6


def test_one_window_over_the_threshold_shows_in_a_whole_day(strip):
    strip.set_scores(scores([(10 * HOUR, 10 * HOUR + 5, 0.8)]))
    peak = heights(strip, TrendRow.PROBABILITY, 10 * HOUR, LIGHT.detection)
    assert peak.max() == pytest.approx(0.8, abs=0.04)
    strip.set_threshold(0.9)
    assert not len(heights(strip, TrendRow.PROBABILITY, 10 * HOUR, LIGHT.detection))
    assert heights(strip, TrendRow.PROBABILITY, HOUR, LIGHT.text, 80) == pytest.approx(
        [0.9], abs=0.04
    )


@pytest.mark.parametrize("row", [TrendRow.PROBABILITY, TrendRow.DETECTOR])
def test_gaps_dead_leads_and_what_is_yet_to_come_are_never_shown_as_free_of_seizures(strip, row):
    assert hatched(strip, row, HOUR)
    strip.set_scores(scores([(8 * HOUR, 8.2 * HOUR, np.nan)], until_s=12 * HOUR))
    hours = 1, 4.1, 7, 8.1, 11, 13
    assert [hatched(strip, row, hour * HOUR) for hour in hours] == [False, True] * 3


def test_ten_unjudged_seconds_in_a_day_are_still_marked(strip):
    strip.set_scores(scores([(8 * HOUR, 8 * HOUR + 10, np.nan)]))
    assert len(heights(strip, TrendRow.DETECTOR, 8 * HOUR, LIGHT.tint(LIGHT.warning, 0.45))) > 5


@pytest.mark.parametrize("row", TREND_ROWS)
def test_trends_fill_in_as_they_come_and_leave_gaps_hatched(strip, qtbot, row):
    strip.set_trends(trends(until_s=12 * HOUR))
    assert [hatched(strip, row, hour * HOUR) for hour in (1, 5, 7, 13)] == [False, True] * 2
    strip.set_trends(trends())
    qtbot.waitUntil(lambda: not hatched(strip, row, 13 * HOUR))


def test_a_left_sided_rhythm_shows_at_its_time_side_and_frequency(strip):
    day = trends()
    during = np.abs(day.onset_s - 10 * HOUR) < 600
    day.spectrum_db[during, 0, round(4 / SPECTRUM_STEP_HZ) : round(6 / SPECTRUM_STEP_HZ)] = 50
    day.amplitude_uv[during, 0] = (100, 110)
    day.asymmetry[during] = -0.8
    strip.set_trends(day)
    left, right = (around(strip, row, 10 * HOUR)[:, 2, 0] > 200 for row in TREND_ROWS[:2])
    assert np.flatnonzero(left).mean() / len(left) * 20 == pytest.approx(5, abs=0.6)
    assert not right.any()
    asymmetry = heights(strip, TrendRow.ASYMMETRY, 10 * HOUR, LIGHT.left)
    assert (asymmetry.min(), asymmetry.max()) == pytest.approx((0.1, 0.5), abs=0.04)
    amplitude = heights(strip, TrendRow.AMPLITUDE, 10 * HOUR, LIGHT.tint(LIGHT.left, 0.55), 30)
    assert amplitude.mean() == pytest.approx(0.8, abs=0.04)


def test_poor_signal_takes_a_row_only_if_there_is_some_and_names_its_channels(strip):
    assert TrendRow.QUALITY not in strip.rows
    spans = np.array([2]), np.array([0]), np.array([HOUR]), np.array([HOUR + 5])
    strip.set_quality(SignalQuality(tuple(TEN_TWENTY), tuple(range(19)), 22 * HOUR, *spans))
    assert len(heights(strip, TrendRow.QUALITY, HOUR, LIGHT.warning)) >= 3
    assert not len(heights(strip, TrendRow.QUALITY, 2 * HOUR, LIGHT.warning))
    assert strip.words_at(at(strip, TrendRow.QUALITY, HOUR)).endswith("T7 flat")


def test_the_pages_seen_are_a_thin_row_that_follows_the_reader(strip, qtbot):
    assert TrendRow.SEEN not in strip.rows
    strip.set_seen([(HOUR, 2 * HOUR)])
    assert 0 < np.ptp(heights(strip, TrendRow.SEEN, 1.5 * HOUR, LIGHT.accent)) < 0.4
    assert not len(heights(strip, TrendRow.SEEN, 3 * HOUR, LIGHT.accent))
    strip.set_seen([(HOUR, 3.5 * HOUR)])
    qtbot.waitUntil(lambda: len(heights(strip, TrendRow.SEEN, 3 * HOUR, LIGHT.accent)) > 0)


@pytest.mark.parametrize("row", [TrendRow.NOTES, TrendRow.OWN, TrendRow.PATIENT])
def test_a_mark_brings_its_row_and_its_tooltip_gives_its_own_time(strip, row):
    assert row not in strip.rows
    marks = MarkIndex([Mark(0, HOUR + 7, 0, LANES[row], "Button")])
    (strip.set_marks if row is TrendRow.PATIENT else strip.set_notes)(marks)
    assert row not in hidden_at_first(768)
    assert strip.words_at(at(strip, row, HOUR) + QPoint(1, 0)) == "Day 1 09:00:07: Button"


def test_heart_rate_takes_a_row_only_with_an_ecg_and_is_blank_where_unreadable(strip):
    assert TrendRow.HEART not in strip.rows
    beat_s = np.r_[np.arange(0, 2 * HOUR, 60 / 110), 20 * HOUR + np.arange(0, 60, 60 / 25)]
    beat_s = np.r_[beat_s, 21 * HOUR + np.arange(0, 60, 60 / 195)]  # the scale holds brief extremes
    interval_s = np.diff(beat_s, prepend=-np.inf)
    interval_s[interval_s > 3] = np.nan
    strip.set_heart(HeartRate(None, 24 * HOUR, beat_s, interval_s, (Pause(9 * HOUR, 4, True),)))
    assert np.ptp(heights(strip, TrendRow.HEART, 9 * HOUR, LIGHT.warning)) > 0.9
    assert heights(strip, TrendRow.HEART, HOUR, LIGHT.other_signal) == pytest.approx(
        [0.5], abs=0.04
    )
    assert not len(heights(strip, TrendRow.HEART, 3 * HOUR, LIGHT.other_signal))
    assert strip.words_at(at(strip, TrendRow.HEART, HOUR)).endswith("110 a minute")
    assert strip.words_at(at(strip, TrendRow.HEART, 9 * HOUR)).endswith("(or the lead is off)")
    assert strip.words_at(at(strip, TrendRow.HEART, 3 * HOUR)).endswith("unreadable")


def test_a_recording_without_eeg_gives_no_room_to_its_trends(strip):
    strip.set_recording(memory_recording(labels=["ECG"]))
    assert strip.rows == [TrendRow.DETECTOR, TrendRow.PROBABILITY]


def test_risk_takes_a_row_only_with_such_a_model_and_is_labelled_as_research(strip):
    assert TrendRow.RISK not in strip.rows
    strip.set_risk(scores([(HOUR, 2 * HOUR, 0.7)]))
    assert heights(strip, TrendRow.RISK, 1.5 * HOUR, LIGHT.added).max() == pytest.approx(
        0.7, abs=0.04
    )
    assert "research" in TrendRow.RISK.caption


def test_brief_marks_show_in_their_lanes_and_their_height_tells_their_status(strip):
    statuses = MarkStatus.REJECTED, MarkStatus.UNDECIDED, MarkStatus.ACCEPTED
    marks = [Mark(n, n * HOUR, 2, MarkKind.EXPERT, "", each) for n, each in enumerate(statuses, 1)]
    strip.set_scores(scores())
    strip.set_marks(MarkIndex(marks))
    sizes = [len(heights(strip, TrendRow.EXPERT, m.onset_s, m.colour(LIGHT))) for m in marks]
    assert 0 < sizes[0] < sizes[1] < sizes[2]
    assert near(around(strip, TrendRow.DETECTOR, 2 * HOUR), LIGHT.paper).all()
    strip.set_selected(2)
    assert near(around(strip, TrendRow.EXPERT, 2 * HOUR, 5), LIGHT.text).any()


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)
def test_the_night_is_shaded_from_ten_to_six(strip, theme):
    strip.set_theme(theme)
    dark = [
        near(around(strip, None, h * HOUR), theme.night, 2).any() for h in (13.8, 14.2, 21.8, 22.2)
    ]
    assert dark == [False, True, True, False]


def test_a_click_goes_to_that_time_or_to_the_brief_mark_beside_it(strip, qtbot):
    strip.set_marks(MarkIndex([Mark(0, 10 * HOUR + 7, 20, MarkKind.DETECTION)]))
    times, aside = heard(strip.time_clicked), QPoint(2, 0)
    for row in (TrendRow.AMPLITUDE, TrendRow.DETECTOR):
        qtbot.mouseClick(strip, Qt.MouseButton.LeftButton, pos=at(strip, row, 10 * HOUR) + aside)
    column_s = 1 / strip.axis.px_per_s
    assert times == [(pytest.approx(10 * HOUR + 2 * column_s, abs=column_s),), (10 * HOUR + 7,)]


def test_the_cursor_is_in_step_with_the_page(strip):
    strip.set_page(9 * HOUR, 10)
    assert len(heights(strip, TrendRow.DETECTOR, 9 * HOUR, LIGHT.accent))
    strip.set_page(15 * HOUR, 10)
    assert not len(heights(strip, TrendRow.DETECTOR, 9 * HOUR, LIGHT.accent))


def test_zoom_keeps_the_time_under_the_wheel_follows_the_page_and_has_limits(strip):
    point = at(strip, TrendRow.PROBABILITY, 10 * HOUR)
    under_s = strip.axis.time_s(point.x())
    turn_wheel(strip, 5, point)
    assert strip.axis.span_s < 4 * HOUR
    assert strip.axis.time_s(point.x()) == pytest.approx(under_s)
    strip.set_page(20 * HOUR, 10)
    assert strip.axis.start_s < 20 * HOUR < strip.axis.end_s
    strip.zoom(1e9)
    assert strip.axis.span_s == 60
    strip.zoom(1e-9)
    assert (strip.axis.start_s, strip.axis.span_s) == (0, 24 * HOUR)


def test_a_row_can_be_hidden_from_the_menu_and_gives_up_its_height(strip):
    strip.set_hidden_rows(TREND_ROWS[:2])
    changes, height = heard(strip.hidden_rows_changed), strip.sizeHint().height()
    choose(strip.row_menu(), "aEEG")
    assert changes == [(set(TREND_ROWS[:3]),)]
    assert TrendRow.AMPLITUDE not in strip.row_boxes()
    assert strip.sizeHint().height() < height


def test_the_pointer_is_told_the_probability_or_that_there_is_none(strip):
    strip.set_scores(scores())
    assert strip.words_at(at(strip, TrendRow.PROBABILITY, 17.5 * HOUR)).startswith("Day 2 01:")
    assert strip.words_at(at(strip, TrendRow.PROBABILITY, HOUR)).endswith(": 0.10")
    assert strip.words_at(at(strip, TrendRow.PROBABILITY, 5 * HOUR)).endswith(": not judged")
