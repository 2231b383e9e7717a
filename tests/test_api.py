"""Programs written against a release must keep working: these names and arguments only grow."""

import inspect
import subprocess
import sys

import edfio
import pytest

import reviewer
from reviewer.review.review import Review
from tests.builders import write_edf

RELEASED = {
    "open": ["source"],
    "read_marks": ["recording", "sidecar"],
    "detect": ["recording", "model", "threshold"],
    "write_annotations": ["events", "path", "recording", "anonymize", "keep_text"],
    "to_mne_annotations": ["events", "recording"],
    "accepted_seizures": ["recording"],
    "learn_from_review": ["recording", "model"],
    "load_model": ["path"],
    "train": ["paths", "recipe", "classes", "seed"],
    "evaluate": ["paths", "method", "output", "classes", "seed"],
    "traces": ["recording", "onset_s", "duration_s", "reduce_artefacts"],
    "Event": ["onset_s", "duration_s", "text", "kind", "confidence", "channels"],
}


@pytest.mark.parametrize(("name", "arguments"), RELEASED.items())
def test_released_arguments_keep_their_names_and_places(name, arguments):
    now = list(inspect.signature(getattr(reviewer, name)).parameters)
    assert now[: len(arguments)] == arguments


def test_every_public_name_exists_and_no_other():
    assert all(getattr(reviewer, name) for name in reviewer.__all__)
    assert not hasattr(reviewer, "analyse")


def test_importing_the_package_loads_no_library():
    code = "import reviewer, sys; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_three_lines_take_a_recording_to_an_annotation_file(corpus, tmp_path):
    recording = reviewer.open(corpus / "eeg" / "chb01" / "chb01_1.edf")
    events = reviewer.detect(recording)
    reviewer.write_annotations(events, tmp_path / "night.annotations.edf", recording)
    written = edfio.read_edf(tmp_path / "night.annotations.edf").annotations
    assert [(note.onset, note.duration) for note in written] == [
        (event.onset_s, event.duration_s) for event in events
    ]
    assert {note.text for note in written} == {"Unreviewed detection"}


def test_what_detection_has_to_say_comes_as_a_python_warning(tmp_path):
    with pytest.warns(UserWarning, match="1 of the 18"):
        reviewer.detect(write_edf(tmp_path / "a.edf", labels=["C3", "P3"]))


@pytest.mark.parametrize("threshold", [0, -1, 50, float("nan")])
def test_a_threshold_that_is_no_probability_is_refused(tmp_path, threshold):
    with pytest.raises(reviewer.ReviewerError, match="threshold"):
        reviewer.detect(write_edf(tmp_path / "a.edf"), threshold=threshold)


def test_a_script_gets_the_seizures_that_the_reviewer_accepted(tmp_path):
    path = write_edf(tmp_path / "a.edf", notes=[(5, 10, "Seizure"), (30, 8, "SZ")])
    assert reviewer.accepted_seizures(path) == ()
    with Review(reviewer.open(path), reviewer.read_marks(path)) as review:
        review.accept(review.rows[1].id)
    (event,) = reviewer.accepted_seizures(path)
    assert (event.onset_s, event.duration_s, event.text, event.seizure) == (30, 8, "Seizure", True)


def test_a_cut_file_is_warned_of_also_when_its_analysis_is_cached(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:-5000])
    expected = {f"a.edf: {notice.cause}" for notice in reviewer.open(path).notices}
    assert expected
    for _ in range(2):
        with pytest.warns(UserWarning, match="a.edf") as said:
            reviewer.detect(path)
        assert expected <= {str(warning.message) for warning in said}


def test_traces_are_the_differences_of_what_edfio_reads(tmp_path):
    path = write_edf(tmp_path / "a.edf", labels=["Fp1", "F7", "T7", "P7", "O1"])
    labels, rate_hz, microvolts = reviewer.traces(path, 2, 3)
    signals = {signal.label: signal.data for signal in edfio.read_edf(path).signals}
    expected = (signals["F7"] - signals["T7"])[round(2 * rate_hz) : round(5 * rate_hz)]
    assert microvolts[labels.index("F7-T7")] == pytest.approx(expected, abs=0.01)


def test_a_warning_points_at_the_callers_line(tmp_path):
    with pytest.warns(UserWarning, match="1 of the 18") as said:
        reviewer.detect(write_edf(tmp_path / "a.edf", labels=["C3", "P3"]))
    assert {warning.filename for warning in said} == {__file__}


def test_a_path_will_do_for_every_recording_and_model(tmp_path):
    path = write_edf(tmp_path / "a.edf", spans=[(0, 20), (100, 20)], notes=[(105, 5, "Seizure")])
    marks = reviewer.read_marks(path)
    reviewer.write_annotations(marks, tmp_path / "out.edf", path)
    assert [note.onset for note in edfio.read_edf(tmp_path / "out.edf").annotations] == [105]
    assert list(reviewer.to_mne_annotations(marks, path).onset) == [25]
    for model in tmp_path / "gone.model", str(tmp_path / "gone.model"):
        with pytest.raises(reviewer.ReviewerError, match=r"gone\.model: No such file"):
            reviewer.evaluate(path, model)
