from dataclasses import replace

import numpy as np
import pytest
import wfdb
from wfdb.processing import compare_annotations

from reviewer.features.heart import heart_rate
from reviewer.recording.opening import open_recording
from reviewer.support.errors import Cancelled
from reviewer.support.job import Job
from tests.builders import memory_recording, noise
from tests.synthetic_signals import beat_times, ecg

RATE_HZ = 256
TIME_S = np.arange(60 * RATE_HZ) / RATE_HZ
BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


def heart_of(lead, rate_hz=RATE_HZ, **more):
    return heart_rate(memory_recording(lead[None], ["ECG"], rate_hz, **more))


@pytest.mark.parametrize("sign", [1, -1], ids=["upright", "inverted"])
def test_beats_reach_an_f1_of_098_on_mit_bih(corpus, sign):
    counts = {}
    for header in sorted((corpus / "ecg" / "mitdb").glob("*.hea")):
        recording = open_recording(header)
        turned = tuple(replace(one, gain=sign * one.gain) for one in recording.channels)
        found_s = heart_rate(replace(recording, channels=turned)).beat_s
        marks = wfdb.rdann(str(header.with_suffix("")), "atr")
        reference = marks.sample[np.isin(marks.symbol, BEAT_SYMBOLS)]
        match = compare_annotations(reference, np.round(found_s * 360).astype(int), 54)  # 150 ms
        counts[header.stem] = np.array([2 * match.tp, 2 * match.tp + match.fp + match.fn])
    f1 = {name: np.divide(*pair) for name, pair in (counts | {"all": sum(counts.values())}).items()}
    print(", ".join(f"{name}: F1 {value:.3f}" for name, value in f1.items()))
    assert len(counts) == 4
    assert min(f1.values()) >= 0.98


@pytest.mark.parametrize(
    ("bpm", "rate_hz"), [(30, 256), (70, 64), (70, 100), (70, 2048), (150, 200), (230, 256)]
)
def test_the_trend_follows_slow_and_fast_hearts_at_any_sampling_rate(bpm, rate_hz):
    _, trend = heart_of(ecg(beat_times(90, bpm), 90, rate_hz), rate_hz).trend()
    assert np.isfinite(trend).mean() > 0.85
    assert trend[np.isfinite(trend)] == pytest.approx(bpm, rel=0.05)


def test_no_beat_is_lost_or_doubled_in_a_long_recording():
    beat_s = beat_times(700, 100)
    heart = heart_of(ecg(beat_s, 700))
    assert heart.beat_s == pytest.approx(beat_s, abs=0.01)
    assert np.isfinite(heart.interval_s[2:]).all()


@pytest.mark.parametrize(
    "disturb",
    [
        lambda lead: lead + 1000 * np.sin(2 * np.pi * 50 * TIME_S),
        lambda lead: lead + 300_000,
        lambda lead: lead / 1e6,
        lambda lead: np.where(TIME_S < 20, lead, lead / 10),
        lambda lead: np.where(TIME_S < 20, lead, -lead),
    ],
    ids=["mains", "offset", "wrong unit", "shrinks", "turns over"],
)
def test_a_poor_but_readable_lead_keeps_its_rate(disturb):
    heart = heart_of(disturb(ecg(beat_times(60), 60)))
    assert heart.during(30, 60) == pytest.approx(70, abs=1.5)


@pytest.mark.parametrize(
    "lead",
    [
        0 * TIME_S,
        np.nan * TIME_S,
        noise(1, size_uv=300)[0],
        noise(1)[0].cumsum(),
        500 * np.sin(2 * np.pi * 50 * TIME_S),
        500 * np.sign(np.sin(2 * np.pi * TIME_S + 0.1)),
        0.5 * (noise(1, size_uv=1)[0] > 2.5),
        ecg(beat_times(5), 1),
    ],
    ids=["flat", "nan", "noise", "drift", "mains", "calibration", "last bit", "one second"],
)
def test_a_lead_without_a_heart_has_no_rate(lead):
    heart = heart_of(lead)
    assert np.isnan(heart.trend()[1]).all()
    assert heart.during(0, 60) is None


@pytest.mark.parametrize("size_uv", [0, 3000], ids=["lead off", "muscle"])
def test_only_the_unreadable_stretch_is_blank(size_uv):
    lead = ecg(beat_times(180), 180)
    lead[60 * RATE_HZ : 120 * RATE_HZ] = noise(1, size_uv=size_uv)[0]
    heart = heart_of(lead)
    centre_s, trend = heart.trend()
    assert np.isnan(trend[(centre_s > 60) & (centre_s < 120)]).all()
    assert trend[(centre_s < 55) | (centre_s > 125)] == pytest.approx(70, rel=0.05)
    assert heart.during(70, 110) is None
    assert heart.before(120) is None


def test_a_pause_is_not_filled_with_invented_beats():
    beat_s = beat_times(90)
    heart = heart_of(ecg(beat_s[(beat_s < 40) | (beat_s > 55)], 90))
    assert heart.during(41, 54) is None


def test_the_rate_before_and_during_an_event():
    heart = heart_of(ecg(beat_times(200, 60, [(100, 150, 140)]), 200))
    assert heart.before(100) == pytest.approx(60, abs=1)
    assert heart.during(101, 150) == pytest.approx(140, abs=2)
    assert heart.during(120, 120) == pytest.approx(140, abs=3)  # a mark without a duration
    assert heart.before(20) == pytest.approx(60, abs=1)
    assert heart.before(0) is None


def test_beats_after_a_gap_keep_their_time_and_the_gap_is_blank():
    lead = np.r_[ecg(beat_times(60, 60), 60), ecg(beat_times(60, 120), 60)]
    heart = heart_of(lead, spans=[(0, 60), (1000, 60)])
    centre_s, trend = heart.trend()
    assert np.isnan(trend[(centre_s > 60) & (centre_s < 1000)]).all()
    assert trend[centre_s > 1000] == pytest.approx(120, rel=0.05)


def test_of_two_leads_the_readable_one_is_used():
    leads = np.array([noise(1, size_uv=200)[0], ecg(beat_times(60), 60)])
    assert heart_rate(memory_recording(leads, ["ECG1", "ECG2"])).lead.label == "ECG2"


def test_a_recording_without_an_ecg_lead_has_no_heart_rate():
    assert heart_rate(memory_recording(seconds=10)) is None


def test_finding_beats_can_be_cancelled():
    with pytest.raises(Cancelled):
        heart_rate(memory_recording(labels=["ECG"]), Job(is_cancelled=lambda: True))
