import numpy as np
import pytest

from reviewer.annotations.event import Event
from reviewer.features.onset import MARGIN, locate_onset, with_sides
from tests.benchmarks.onset_side import outcomes, seizures
from tests.builders import TEN_TWENTY, memory_recording
from tests.synthetic_signals import background, muscle

TIME_S = np.arange(100 * 256) / 256


def eeg(**waves):
    samples = background(19, 100)
    for name, wave in waves.items():
        samples[TEN_TWENTY.index(name)] += wave
    return samples


def rhythm(from_s=50, size_uv=60):
    return size_uv * np.sin(2 * np.pi * 6 * TIME_S) * (from_s <= TIME_S)


def onset_of(samples, labels=TEN_TWENTY):
    return locate_onset(memory_recording(samples, labels), 50, 40)


@pytest.mark.parametrize(("site", "side"), [("T7", "left"), ("T8", "right")])
def test_a_temporal_rhythm_gives_its_side_frequency_and_derivations(site, side):
    onset = onset_of(eeg(**{site: rhythm()}))
    assert (onset.side, onset.rhythm_hz, len(onset.derivations)) == (side, 6, 2)
    assert all(site in label for label in onset.derivations)


def test_muscle_and_blinks_on_the_other_side_do_not_lead():
    blinks = 300 * np.exp(-(((TIME_S % 4 - 1) / 0.1) ** 2) / 2) * (TIME_S > 50)
    onset = onset_of(eeg(T7=rhythm(), T8=3 * muscle(100) * (TIME_S > 50), Fp2=blinks))
    assert (onset.side, set(onset.derivations)) == ("left", {"F7-T7", "T7-P7"})


def test_the_side_is_where_it_begins_and_not_where_it_grows_larger():
    assert onset_of(eeg(T7=rhythm() * (TIME_S < 70), T8=rhythm(70, 120))).side == "left"


def test_both_sides_at_once_are_bilateral_and_no_rhythm_is_no_side():
    assert onset_of(eeg(F3=rhythm(), F4=rhythm())).side == "bilateral"
    assert onset_of(eeg(T7=rhythm(0))).side is None  # it was there before
    assert "no side" in str(onset_of(0 * eeg()))


def test_a_side_is_never_named_for_want_of_electrodes_on_the_other():
    samples = eeg(T7=rhythm(), T8=rhythm())
    assert onset_of(samples[:8], TEN_TWENTY[:8]).side is None
    samples[TEN_TWENTY.index("T8")] = 0
    assert onset_of(samples).side is None


def test_an_electrode_that_falls_off_early_in_a_seizure_gives_no_side_to_the_other():
    samples = eeg(T7=rhythm(), T8=rhythm())
    samples[TEN_TWENTY.index("T8"), 52 * 256 :] = 0
    assert onset_of(samples).side is None


def test_the_derivations_follow_the_side_that_a_reader_gives():
    recording = memory_recording(eeg(T7=rhythm(), T8=rhythm(size_uv=30)))
    onset = locate_onset(recording, 50, 40, "right")
    assert (onset.side, set(onset.derivations)) == ("left", {"F8-T8", "T8-P8"})


def test_events_anywhere_get_a_side_or_none():
    recording = memory_recording(eeg(T8=rhythm()), spans=[(0, 90), (200, 10)])
    spans = (50, 30), (50, 0), (0, 1), (120, 10), (209.5, 5)
    events = with_sides(recording, [Event(*span, "") for span in spans])
    assert [event.side for event in events] == ["right", "right", None, None, None]
    assert locate_onset(memory_recording(labels=["ECG"]), 10, 20).side is None


def test_three_quarters_of_sienas_seizures_get_their_side(corpus):
    counts = outcomes(list(seizures(corpus, detected=False)), MARGIN)
    assert counts["correct"] >= 0.75 * counts.total()
    assert counts["wrong"] + counts["bilateral for one side"] <= 0.05 * counts.total()
