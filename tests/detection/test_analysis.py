"""The shipped model at work. It has seen these patients, so nothing here measures accuracy."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import reviewer
from reviewer.annotations.event import Event
from reviewer.detection.analysis import analyse
from reviewer.detection.explain import explain
from reviewer.detection.model import load_model
from reviewer.detection.stored import store_analysis, stored_analyses, stored_analysis
from reviewer.recording.opening import open_recording
from reviewer.support.errors import Cancelled, ReviewerError
from reviewer.support.job import Job
from reviewer.support.places import resource
from tests.builders import memory_recording, noise

RATE_HZ = 256


@pytest.fixture(scope="module")
def model():
    return load_model()


@pytest.fixture(scope="module")
def chb01(corpus):
    return open_recording(corpus / "eeg" / "chb01" / "chb01_1.edf")


@pytest.fixture(scope="module")
def flagged(chb01, model):
    """The seconds of `samples`, laid out like chb01's, that the model flags."""

    def run(samples, rate_hz=RATE_HZ):
        labels = [channel.label for channel in chb01.channels][: len(samples)]
        seconds = np.zeros(round(samples.shape[1] / rate_hz), bool)
        for event in analyse(memory_recording(samples, labels, rate_hz), model).events():
            seconds[int(event.onset_s) : int(event.end_s)] = True
        return seconds

    return run


@pytest.fixture(scope="module")
def samples(chb01):
    segment = chb01.segments[0]
    return chb01.read(range(18), segment, 0, segment.sample_count(RATE_HZ))


@pytest.fixture(scope="module")
def seizures(chb01):
    return [
        (int(note.onset_s), int(note.onset_s + note.duration_s)) for note in chb01.source.notes()
    ]


def cut(samples, from_s, to_s):
    return samples[:, from_s * RATE_HZ : to_s * RATE_HZ]


def repeated(samples, seconds):
    return np.tile(samples, seconds * RATE_HZ // samples.shape[1] + 1)[:, : seconds * RATE_HZ]


def test_the_marked_seizures_are_flagged_and_little_else(flagged, samples, seizures):
    seconds = flagged(samples)
    assert all(seconds[start:end].mean() > 0.5 for start, end in seizures)
    assert seconds.sum() < 1.5 * sum(end - start for start, end in seizures)


@pytest.mark.parametrize("rate_hz", [100, 200, 512])
def test_the_sampling_rate_hardly_matters(flagged, samples, rate_hz):
    other = signal.resample_poly(samples, rate_hz, RATE_HZ, axis=1)
    assert (flagged(other, rate_hz) != flagged(samples)).mean() < 0.01


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_hum_and_an_offset_hardly_matter(flagged, samples, mains_hz):
    hum = np.sin(2 * np.pi * mains_hz * np.arange(samples.shape[1]) / RATE_HZ)
    assert (flagged(samples + 200 * hum + 3000) != flagged(samples)).mean() < 0.01


def test_a_seizure_of_a_quarter_of_an_hour_does_not_become_its_own_background(
    flagged, samples, seizures
):
    quiet = repeated(cut(samples, 0, 170), 300)
    seconds = flagged(np.hstack([quiet, repeated(cut(samples, *seizures[0]), 900), quiet]))
    assert seconds[300:1200].reshape(15, 60).mean(axis=1).min() > 0.3  # in every minute of it
    assert seconds[:290].mean() < 0.1


@pytest.mark.parametrize("length_s", [20, 600])
def test_a_file_that_is_all_seizure_is_never_passed_as_quiet(
    chb01, model, samples, seizures, length_s
):
    def run(from_s, to_s):
        file = repeated(cut(samples, from_s, to_s), length_s)
        analysis = analyse(memory_recording(file, [one.label for one in chb01.channels]), model)
        return bool(analysis.events()), any(
            notice.code == "no-background" for notice in analysis.warnings
        )

    start, end = seizures[0]
    assert any(run(start + 5, end - 5))
    start, end = seizures[4]
    assert run(start + 5, end - 5)[0]  # a large, plainly rhythmic one is flagged outright
    assert run(60, 170) == (False, False)


def test_one_derivation_is_enough_for_a_clear_seizure(chb01, model, samples, seizures):
    row = [channel.label for channel in chb01.channels].index("F8-T8")
    events = analyse(memory_recording(samples[[row]], ["F8-T8"]), model).events()
    assert any(
        start < event.end_s and event.onset_s < end for event in events for start, end in seizures
    )


def test_scores_do_not_depend_on_the_number_of_threads(chb01, model):
    one, four = (analyse(chb01, model, Job(threads=count)).scores for count in (1, 4))
    np.testing.assert_array_equal(one.probability, four.probability)


def test_a_seizure_is_explained_by_place_and_in_words(chb01, model, seizures, capfd):
    start, end = seizures[0]
    found = explain(chb01, model, Event(start, end - start, "Seizure"))
    assert len(found.channel_strength) == 18
    assert max(found.channel_strength.values()) > 0.5
    assert 1 <= len(found.reasons) <= 3
    assert not any("_" in reason for reason in found.reasons)
    assert capfd.readouterr() == ("", "")


def test_leads_that_are_off_give_a_warning_and_no_opinion(model):
    samples = noise(19, 240)
    samples[:, 100 * RATE_HZ :] = 0
    analysis = analyse(memory_recording(samples), model)
    assert np.isnan(analysis.scores.probability[42:]).all()
    assert any("could not be judged" in warning.cause for warning in analysis.warnings)


def test_a_recording_shorter_than_a_window_is_refused(model):
    with pytest.raises(ReviewerError, match="too short"):
        analyse(memory_recording(seconds=4), model)


def test_partial_results_come_first_and_a_cancel_stops_the_run(model):
    recording = memory_recording(labels=["C3", "P3"], rate_hz=100, seconds=7200)
    partial = []
    with pytest.raises(Cancelled):
        analyse(recording, model, Job(is_cancelled=lambda: bool(partial)), partial.append)
    assert not partial[0].complete
    assert partial[0].scores.onset_s[-1] < 600


def test_a_stored_analysis_comes_back_whole_for_that_recording_only(model):
    recording = memory_recording()
    analysis = analyse(recording, model, trends=True)
    store_analysis(recording, analysis)
    again = stored_analysis(recording, model)
    np.testing.assert_array_equal(again.scores.probability, analysis.scores.probability)
    np.testing.assert_array_equal(again.trends.spectrum_db, analysis.trends.spectrum_db)
    assert again.events(1e-9) == analysis.events(1e-9) != ()
    bad = (replace(recording.channels[0], usable=False), *recording.channels[1:])
    assert stored_analysis(replace(recording, channels=bad), model) is None
    assert stored_analysis(memory_recording(noise(seed=1)), model) is None


def test_a_damaged_stored_analysis_counts_as_none(model, home):
    recording = memory_recording()
    store_analysis(recording, analyse(recording, model))
    (path,) = home.rglob("*.npz")
    path.write_bytes(path.read_bytes()[:-30])
    assert stored_analyses(recording) == ()


def test_detection_runs_where_the_compiled_code_cannot_be_kept(chb01, tmp_path):
    # A file in the place of each cache folder stops the administrator too, as permissions do not.
    package = tmp_path / "reviewer"
    shutil.copytree(
        Path(reviewer.__file__).parent, package, ignore=shutil.ignore_patterns("__pyc*")
    )
    shutil.copytree(resource("default.model").parent, package / "resources", dirs_exist_ok=True)
    for module in package.rglob("__init__.py"):
        module.with_name("__pycache__").touch()
    nowhere = dict.fromkeys(("XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(package / "py.typed"))
    command = [sys.executable, "-m", "reviewer", "detect", chb01.path, "-o", "out.tsv"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | nowhere, check=True)
    assert "\tsz\t" in (tmp_path / "out.tsv").read_text()
    assert not list(tmp_path.rglob("*.nbi"))
