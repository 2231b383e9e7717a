from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.recording.montage import montages
from reviewer.recording.montage.derivation import Side, read_derivations
from reviewer.recording.montage.montages import (
    available_montages,
    custom_montage,
    detection_montage,
    standard_montages,
)
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.builders import TEN_TWENTY, memory_recording, noise, write_edf

NAMES = [*TEN_TWENTY, "A1", "A2"]
SCALP = dict(zip(NAMES, noise(21, 2), strict=True))
SCALP |= {"Avg": np.mean([SCALP[name] for name in TEN_TWENTY], 0), "Ref": noise(1, 2, seed=1)[0]}
SCALP["A1A2"] = (SCALP["A1"] + SCALP["A2"]) / 2
BANANA = [f"{a}-{b}" for chain in montages.LONGITUDINAL_CHAINS for a, b in pairwise(chain)]


def truth(label):
    active, reference = label.split("-")
    return SCALP[active] - SCALP[reference]


def recorded(labels):
    return memory_recording([truth(label) for label in labels], labels)


def assert_true_to_the_scalp(recording, montage):
    traces = read_derivations(recording, montage.derivations, recording.segments[0], 0, 512)
    np.testing.assert_allclose(
        traces, [truth(item.label) for item in montage.derivations], atol=1e-3
    )


@pytest.mark.parametrize("reference", ["Ref", "Avg", "Cz", "A1"])
def test_every_montage_is_the_same_whatever_the_recorded_reference(reference):
    recording = recorded([f"{name}-{reference}" for name in NAMES if name != reference])
    offered = available_montages(recording)
    assert len(offered) == 6
    assert [item.label for item in offered[0].derivations] == BANANA
    for montage in offered:
        assert_true_to_the_scalp(recording, montage)


def test_a_bipolar_file_with_reversed_pairs_gives_the_standard_ones():
    recording = recorded(["-".join(label.split("-")[::-1]) for label in BANANA])
    montage = detection_montage(recording)
    assert ([item.label for item in montage.derivations], montage.warnings) == (BANANA, ())
    assert_true_to_the_scalp(recording, montage)
    assert montages.EAR not in [item.name for item in available_montages(recording)]


def test_sides_follow_the_electrodes():
    montage = detection_montage(recorded(BANANA))
    sides = [Side.LEFT] * 4 + [Side.RIGHT] * 4
    assert [item.side for item in montage.derivations] == sides * 2 + [Side.MIDLINE] * 2


@given(st.sets(st.sampled_from(TEN_TWENTY), min_size=1))
def test_any_set_of_electrodes_can_be_analysed(names):
    recording = recorded([f"{name}-Ref" for name in sorted(names)])
    montage = detection_montage(recording)
    assert montage.derivations
    assert_true_to_the_scalp(recording, montage)
    count = sum(set(label.split("-")) <= names for label in BANANA)
    assert count == 18 or f"{count} of the 18" in montage.warnings[0].cause


def test_a_flat_electrode_is_left_out_of_detection():
    samples = noise(19, 20)
    samples[TEN_TWENTY.index("F7")] = 12
    montage = detection_montage(memory_recording(samples))
    assert [item.label for item in montage.derivations] == BANANA[2:]
    assert montage.warnings[0].cause == "flat channels are left out: F7"


def test_a_channel_that_wakes_late_is_not_flat():
    samples = noise(19, 20)
    samples[1, :4000] = 0
    assert detection_montage(memory_recording(samples)).warnings == ()


def test_channels_without_names_are_analysed_as_they_are_with_a_warning():
    montage = detection_montage(memory_recording(labels=["left", "right", "ECG"], seconds=2))
    assert [item.label for item in montage.derivations] == ["left", "right"]
    assert "no channel has a 10-20 name" in montage.warnings[0].cause


@pytest.mark.parametrize(
    ("factor", "warns"), [(1e-3, True), (0.1, False), (20, False), (1e3, True)]
)
def test_eeg_of_an_implausible_size_is_pointed_out(factor, warns):
    warnings = detection_montage(memory_recording(noise(19, 5) * factor + 300 * factor)).warnings
    assert any("check its unit" in warning.cause for warning in warnings) == warns


def test_a_recording_without_eeg_is_refused():
    with pytest.raises(ReviewerError, match="no usable EEG"):
        detection_montage(memory_recording(labels=["ECG", "Resp"], seconds=1))


def test_channels_of_different_rates_are_never_subtracted(tmp_path):
    path = write_edf(
        tmp_path / "a.edf", None, ["F7", "T7", "F8", "T8"], [256, 256, 128, 128], seconds=2
    )
    found = detection_montage(open_recording(path)).derivations
    assert [(item.label, item.rate_hz) for item in found] == [("F7-T7", 256), ("F8-T8", 128)]


def test_a_custom_montage_gives_what_it_can_and_names_the_rest():
    recording = recorded([f"{name}-Ref" for name in NAMES])
    pairs = [("T3", "t4"), ("Fz", "Avg"), ("Cz", "A1A2"), ("F9", "Cz")]
    montage = custom_montage(recording, "Mine", pairs)
    assert [item.label for item in montage.derivations] == ["T7-T8", "Fz-Avg", "Cz-A1A2"]
    assert [notice.cause for notice in montage.warnings] == ["this recording cannot give F9-Cz"]
    assert set(montage.left_out) == {"F9-Cz", *TEN_TWENTY} - {"T7", "T8", "Fz", "Cz"}
    assert_true_to_the_scalp(recording, montage)


def test_one_slow_channel_is_left_out_and_does_not_stop_the_rest(tmp_path):
    path = write_edf(tmp_path / "a.edf", None, ["in1", "in2"], [256, 64], seconds=2)
    montage = detection_montage(open_recording(path))
    assert [item.label for item in montage.derivations] == ["in1"]
    assert "below 100 Hz are left out: in2" in montage.warnings[0].cause


def test_a_bipolar_file_refuses_the_montages_that_would_show_one_side_only():
    recording = recorded(BANANA)
    refused = {montage.name: why for montage, why in standard_montages(recording) if why}
    assert set(refused) == {montages.TRANSVERSE, montages.AVERAGE, montages.VERTEX}
    assert "share no reference" in refused[montages.AVERAGE]
    offered = [montage.name for montage in available_montages(recording)]
    assert offered == [montages.LONGITUDINAL, montages.AS_RECORDED]
    assert custom_montage(recording, "Mine", [("F7", "Avg")]).derivations == ()


@given(st.sets(st.sampled_from([*BANANA, *(f"{name}-Ref" for name in NAMES)]), min_size=1))
def test_a_montage_shows_every_electrode_or_names_it(labels):
    recording = recorded(sorted(labels))
    electrodes = {name for label in labels for name in label.split("-")} & set(TEN_TWENTY)
    for montage in available_montages(recording):
        shown = {name for trace in montage.derivations for name in trace.label.split("-")}
        assert electrodes - shown == set(montage.left_out)
        codes = [notice.code for notice in montage.warnings]
        assert ("electrodes-left-out" in codes) == bool(montage.left_out)
