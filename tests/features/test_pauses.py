import numpy as np
import pytest

from reviewer.features.heart import heart_rate
from reviewer.recording.opening import open_recording
from tests.builders import memory_recording, noise
from tests.synthetic_signals import beat_times, ecg

TIME_S = np.arange(120 * 256) / 256
QUIET = (TIME_S >= 50) & (TIME_S < 65)


def heart_of(lead, **more):
    return heart_rate(memory_recording(lead[None], ["ECG"], **more))


@pytest.mark.parametrize(("from_s", "length_s"), [(50, 2.5), (50, 15), (50, 45), (290, 20)])
def test_a_pause_runs_from_the_last_beat_to_the_next(from_s, length_s):
    beat_s = beat_times(from_s + 70)
    beat_s = beat_s[(beat_s < from_s) | (beat_s > from_s + length_s)]
    (pause,) = heart_of(ecg(beat_s, from_s + 70)).pauses
    last = np.argmax(np.diff(beat_s))
    assert (pause.onset_s, pause.end_s) == pytest.approx(beat_s[last : last + 2], abs=0.15)
    assert not pause.lead_may_be_off


def test_asystole_in_a_seizure_is_said_first_and_not_averaged_away():
    beat_s = beat_times(150, 70, [(80, 130, 130)])
    heart = heart_of(ecg(beat_s[(beat_s < 100) | (beat_s > 114.6)], 150))
    assert heart.describe(81, 125).startswith("Heart: no beat for 15 s; 70 bpm before, 12")
    assert heart.describe_briefly(81, 125) == "no beat for 15 s"
    assert "afterwards" in heart.describe(81, 95)
    assert heart.describe_briefly(120, 140) == "no beat for 15 s beforehand"
    assert heart.describe(10, 30).startswith("Heart rate: ")
    assert heart.describe_pauses().startswith("1 pause of 3 s or more")


def test_a_pause_straight_after_muscle_is_still_listed():
    beat_s = beat_times(120)
    lead = ecg(beat_s[(beat_s < 50) | (beat_s > 65)], 120)
    (pause,) = heart_of(lead + noise(1, 120, size_uv=900)[0] * (abs(TIME_S - 45) < 5)).pauses
    assert (pause.onset_s, pause.end_s) == pytest.approx((50, 65.5), abs=1)


def test_the_lowest_and_highest_rate_are_given():
    heart = heart_of(ecg(beat_times(120, 70, [(60, 75, 140), (75, 100, 40)]), 120))
    assert heart.extremes(60, 100) == pytest.approx((40, 140), rel=0.04)
    assert heart.pauses == ()


@pytest.mark.parametrize(
    "off",
    [3276.0, 800 * np.sin(2 * np.pi * 50 * TIME_S), noise(1, 120, size_uv=1500)[0]],
    ids=["rail", "mains", "noise"],
)
def test_a_lead_that_is_plainly_off_is_unreadable_and_no_pause(off):
    heart = heart_of(np.where(QUIET, off, ecg(beat_times(120), 120)))
    assert heart.pauses == ()
    assert heart.describe(40, 80).endswith("s unreadable)")
    assert heart.unreadable == (pytest.approx((50, 65), abs=3),)
    assert heart.describe_pauses().endswith("s unreadable).")


def test_an_ecg_without_any_beat_rules_out_no_pause():
    assert "cannot be ruled out" in heart_of(noise(1, 60)[0]).describe_pauses()


def test_a_long_asystole_after_a_seizures_muscle_is_not_taken_for_a_lead_that_is_off():
    beat_s = beat_times(200)
    lead = ecg(beat_s[(beat_s < 50) | (beat_s > 140)], 200)
    lead[: 50 * 256] += noise(1, 50, size_uv=80)[0]
    (pause,) = heart_of(lead).pauses
    assert (pause.duration_s, pause.lead_may_be_off) == (pytest.approx(91, abs=1.5), True)


def test_a_dead_straight_line_may_be_either_unless_it_goes_on():
    lead = ecg(beat_times(120), 120)
    heart = heart_of(np.where(QUIET, 0, lead))
    assert [pause.lead_may_be_off for pause in heart.pauses] == [True]
    assert "or the lead is off" in heart.describe(40, 80)
    assert heart_of(np.where(TIME_S > 30, 0, lead)).pauses == ()


def test_a_gap_in_the_recording_is_no_pause():
    heart = heart_of(ecg(beat_times(120), 120), spans=[(0, 60), (70, 60)])
    assert heart.pauses == heart.unreadable == ()


@pytest.mark.parametrize(
    ("name", "most"), [("mitdb/203.hea", 0), ("mitdb/119.hea", 0), ("seizeit/run-07.edf", 2)]
)
def test_false_pauses_on_real_ecg_are_rare_and_never_stated_as_sure(corpus, name, most):
    pauses = heart_rate(open_recording(corpus / "ecg" / name)).pauses
    assert len(pauses) <= most
    assert all(pause.lead_may_be_off for pause in pauses)
