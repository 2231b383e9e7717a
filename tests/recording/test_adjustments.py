import numpy as np
import pytest

from reviewer.recording.adjustments import Adjustments, load_adjustments, save_adjustments
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import SignalKind
from reviewer.support.errors import ReviewerError
from tests.builders import write_edf

CHOSEN = Adjustments(frozenset({3}), {0: "mV"}, {0: "T3", 1: "F7", 2: "ECG"})


def inputs(path, seed=0, labels=("in1", "in2", "in3", "in4")):
    units = ["", "uV", "uV", "uV"]
    return open_recording(write_edf(path, None, labels, seconds=2, seed=seed, unit=units))


def test_saved_corrections_apply_when_the_recording_is_opened_again_under_any_name(tmp_path):
    before = inputs(tmp_path / "a.edf")
    values = before.read([0], before.segments[0], 0, 9)
    save_adjustments(before, CHOSEN)
    after = open_recording(before.path.rename(tmp_path / "b.edf"))
    assert load_adjustments(after) == CHOSEN
    assert [one.label for one in detection_montage(after).derivations] == ["F7-T7"]
    assert (after.channels[2].kind, after.channels[3].usable) == (SignalKind.ECG, False)
    np.testing.assert_allclose(after.read([0], after.segments[0], 0, 9), values * 1000, rtol=1e-6)
    assert open_recording(after.path, adjust=False).channels == before.channels


def test_the_warnings_list_the_corrections_in_place_of_what_they_mend(tmp_path):
    before = inputs(tmp_path / "a.edf")
    save_adjustments(before, CHOSEN)
    assert "unit of in1 is unknown" in before.warnings[0]
    assert open_recording(before.path).warnings == (
        "Channels marked as bad: in4.",
        "Units set by hand: in1 as mV.",
        "Channels mapped by hand: in1 as T3, in2 as F7, in3 as ECG.",
    )


def test_only_the_mapping_carries_over_and_only_to_the_same_labels(tmp_path):
    save_adjustments(inputs(tmp_path / "a.edf"), CHOSEN)
    assert load_adjustments(inputs(tmp_path / "b.edf", 1)) == Adjustments(labels=CHOSEN.labels)
    assert load_adjustments(inputs(tmp_path / "c.edf", 0, "abcd")) == Adjustments()


@pytest.mark.parametrize(
    "wrong",
    [Adjustments(frozenset({4})), Adjustments(units={0: "kV"}), Adjustments(labels={0: "Q9"})],
)
def test_a_correction_that_makes_no_sense_is_not_saved(tmp_path, wrong):
    recording = inputs(tmp_path / "a.edf")
    with pytest.raises(ReviewerError, match=r"a\.edf"):
        save_adjustments(recording, wrong)
    assert load_adjustments(recording) == Adjustments()


@pytest.mark.parametrize("content", ["{", '{"format": 1, "labels": [3]}', '{"format": 2}'])
def test_unreadable_corrections_give_a_warning_and_the_files_own_channels(tmp_path, home, content):
    before = inputs(tmp_path / "a.edf")
    save_adjustments(before, CHOSEN)
    next(home.rglob("labels.json")).write_text(content)
    after = open_recording(before.path)
    assert after.channels == before.channels
    assert "as the file has them" in after.warnings[-1]
