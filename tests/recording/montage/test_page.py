import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from reviewer.recording.montage import page
from reviewer.recording.montage.filters import UNFILTERED, Filters
from reviewer.recording.montage.montages import available_montages
from reviewer.recording.montage.page import gaps_between, read_page
from reviewer.recording.opening import open_recording
from tests.builders import TEN_TWENTY, memory_recording, noise, write_edf


def recorded(recording):
    montages = {montage.name: montage for montage in available_montages(recording)}
    return montages["As recorded"].derivations


def test_a_page_is_the_bipolar_difference_filtered_as_if_from_the_start():
    samples = noise(19, 40) + np.arange(19, dtype="f4")[:, None] * 500
    recording = memory_recording(samples)
    montage = available_montages(recording)[0]
    trace = read_page(recording, montage.derivations, 20, 10, Filters())[0]
    expected = samples[TEN_TWENTY.index("Fp1")] - samples[TEN_TWENTY.index("F7")]
    for design in signal.butter(1, 1, "highpass", fs=256), signal.butter(2, 70, fs=256):
        expected = signal.lfilter(*design, expected)
    assert (trace.derivation.label, trace.time_s[0], trace.time_s[-1]) == ("Fp1-F7", 20, 30)
    assert np.abs(trace.values - expected[20 * 256 : 30 * 256 + 1]).max() < 0.02


@given(st.floats(0, 50), st.floats(1, 9), st.sampled_from([0.1, 1.0, None]))
def test_a_sample_is_drawn_the_same_on_whichever_page_it_falls(start_s, page_s, low_hz):
    recording, filters = memory_recording(labels=["Cz"]), Filters(low_hz, 70, 50)
    (whole,) = read_page(recording, recorded(recording), 0, 60, filters)
    (part,) = read_page(recording, recorded(recording), start_s, page_s, filters)
    assert np.abs(part.values - whole.values[np.round(part.time_s * 256).astype(int)]).max() < 0.02


@given(st.integers(0, 300 * 256 - 1), st.sampled_from([-400, 400]))
def test_a_spike_of_one_sample_survives_a_page_of_five_minutes(sample, size_uv):
    samples = noise(1, 300)
    samples[0, sample] = size_uv
    recording = memory_recording(samples, ["Cz"])
    (trace,) = read_page(recording, recorded(recording), 0, 300, UNFILTERED, columns=1200)
    peak = np.abs(trace.values).argmax()
    assert len(trace.values) <= 2 * 1201
    assert trace.values[peak] == size_uv
    assert trace.time_s[peak] == pytest.approx(sample / 256, abs=300 / 1200)


def test_reading_in_blocks_changes_nothing(monkeypatch):
    recording = memory_recording(labels=["Cz"])
    request = recording, recorded(recording), 3, 50, Filters(), 700
    (at_once,) = read_page(*request)
    monkeypatch.setattr(page, "_BLOCK_SAMPLES", 1000)
    (in_blocks,) = read_page(*request)
    assert np.array_equal(at_once.time_s, in_blocks.time_s)
    assert np.allclose(at_once.values, in_blocks.values, atol=0.02)


def test_a_gap_breaks_the_line_and_no_filter_runs_across_it():
    levels = np.repeat(np.float32([-2000, 2000]), 5 * 256)
    recording = memory_recording(levels[None], ["Cz"], spans=[(0, 5), (7, 5)])
    (trace,) = read_page(recording, recorded(recording), 2, 10, Filters())
    assert np.isnan(trace.values).sum() == 1
    assert np.nanmax(np.abs(trace.values)) < 0.01
    assert not ((trace.time_s >= 5) & (trace.time_s < 7)).any()


def test_a_page_inside_a_gap_is_empty():
    recording = memory_recording(labels=["Cz"], spans=[(0, 5), (100, 5)])
    (trace,) = read_page(recording, recorded(recording), 20, 10, Filters(), 1000)
    assert len(trace.time_s) == len(trace.values) == 0


@given(st.integers(-2, 24), st.integers(1, 12))
def test_the_gaps_of_a_page_are_those_that_overlap_it(start_s, page_s):
    recording = memory_recording(labels=["Cz"], spans=[(0, 2), (5, 1), (7, 4), (20, 1)])
    end_s = start_s + page_s
    expected = [gap for gap in recording.gaps if gap[0] < end_s and gap[1] > start_s]
    assert gaps_between(recording, start_s, end_s) == expected


def test_signals_keep_their_own_rates_and_a_saturation_is_not_filtered(tmp_path):
    samples = [noise(1, 20, 200)[0], noise(1, 20, 500)[0], np.full(20, 97.0)]
    path = write_edf(
        tmp_path / "a.edf", samples, ["Cz", "ECG", "SpO2"], [200, 500, 1], unit=["uV", "uV", "%"]
    )
    recording = open_recording(path)
    traces = read_page(recording, recorded(recording), 5, 10, Filters())
    assert [len(trace.values) for trace in traces] == [2001, 5001, 11]
    assert [trace.negative_up for trace in traces] == [True, False, False]
    assert np.allclose(traces[2].values, 97, atol=0.1)
