"""The one way to detect: what its cache depends on, its bound, and its warnings."""

import os
import shutil
from dataclasses import replace

import numpy as np
import pytest

from reviewer.detection import detections, stored
from reviewer.detection.detections import detect
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels, get_recipe
from reviewer.detection.recipes.default.recipe import Ensemble
from reviewer.detection.recipes.personal.examples import examples_of
from reviewer.detection.recipes.personal.recipe import Personal
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Segment
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from tests.builders import memory_recording, noise, write_edf
from tests.learning.toy import Loudness, Toy, write_night


@pytest.fixture
def toy():
    return Model(Toy(), Loudness(60.0))


def onsets(analysis):
    return [event.onset_s for event in analysis.events()]


def warnings_of(recording, model):
    notices = []
    detect(recording, model, Job(on_warning=notices.append))
    return notices


def test_a_changed_timeline_is_analysed_again(tmp_path, toy):
    recording = open_recording(write_night(tmp_path / "a.edf", [(20, 30)], seconds=60))
    assert onsets(detect(recording, toy)) == [20]
    assert detect(recording, toy).from_cache
    assert onsets(detect(replace(recording, segments=(Segment(0, 300.0, 60.0),)), toy)) == [320]


def test_a_new_version_of_the_recipe_analyses_again(toy):
    recording = memory_recording(seconds=20)
    detect(recording, toy)
    assert not detect(recording, replace(toy, recipe=Toy(version=2))).from_cache


def test_samples_that_the_fingerprint_misses_are_in_the_key(tmp_path, toy, monkeypatch):
    """As when a copy is finished after the recording was first analysed."""
    path = write_night(tmp_path / "a.edf", seconds=60)
    monkeypatch.setattr(type(open_recording(path).source), "fingerprint", lambda self: "0a")
    assert onsets(detect(open_recording(path), toy)) == []
    write_night(path, loud=[(20, 30)], seconds=60)
    assert stored.stored_analyses(open_recording(path)) == ()
    assert onsets(detect(open_recording(path), toy)) == [20]


def test_a_file_that_changes_during_its_analysis_is_not_cached(tmp_path, toy):
    recording = open_recording(write_night(tmp_path / "a.edf", seconds=60))
    notices = []

    def touch(analysis):
        os.utime(recording.path, (0, 0))

    detect(recording, toy, Job(on_warning=notices.append), on_partial=touch)
    assert notices[-1].code == detections.NOT_CACHED
    assert stored.stored_analyses(recording) == ()


def test_the_cache_drops_what_was_used_longest_ago(home, toy, monkeypatch):
    first, second, third = (memory_recording(noise(19, 20, seed=seed)) for seed in range(3))
    for recording in first, second:
        detect(recording, toy)
    files = list(home.rglob("*.npz"))
    for path in (*files, *(file.parent for file in files)):
        os.utime(path, (1000, 1000))
    monkeypatch.setattr(stored, "MAX_BYTES", 2.5 * files[0].stat().st_size)
    for recording in first, third:
        detect(recording, toy)
    assert [len(stored.stored_analyses(other)) for other in (first, second, third)] == [1, 0, 1]


def test_a_cached_warning_names_the_file_as_it_is_called_now(tmp_path, home, toy):
    samples = noise(4, 200, 100)
    samples[:, 5000:] = 0
    path = write_edf(tmp_path / "Jane Doe.edf", samples, ["Fp1", "F7", "T7", "P7"], 100)
    before = warnings_of(open_recording(path), toy)
    after = warnings_of(open_recording(shutil.copy(path, tmp_path / "case 1.edf")), toy)
    assert [notice.cause for notice in after] == [notice.cause for notice in before] != []
    assert {notice.subject for notice in after} == {"case 1.edf"}
    (entry,) = home.rglob("*.npz")
    assert "Jane" not in str(np.load(entry)["facts"])


def test_a_cut_files_warning_is_passed_on(tmp_path, toy):
    path = write_night(tmp_path / "a.edf", seconds=60)
    os.truncate(path, path.stat().st_size - 5000)
    recording = open_recording(path)
    assert recording.notices[0].about("a.edf") in warnings_of(recording, toy)


def test_the_quality_of_each_electrode_comes_back_from_the_cache(toy):
    samples = noise(19, 120)
    samples[3, 30 * 256 :] = 0
    recording = memory_recording(samples)
    fresh, cached = (detect(recording, toy).quality.spans() for _ in range(2))
    assert fresh == cached
    assert [(span.channel, span.cause) for span in cached] == [
        (recording.channels[3].label, "flat")
    ]


@pytest.mark.parametrize("name", ["default", "personal"])
@pytest.mark.parametrize(("share_of_threshold", "warned"), [(0.8, True), (0.05, False)])
def test_a_recording_without_normal_background_brings_a_warning(
    name, share_of_threshold, warned, monkeypatch
):
    def finish(self, scores):
        level = share_of_threshold * self.threshold
        return replace(scores, probability=np.full(len(scores.onset_s), level))

    monkeypatch.setattr(Ensemble, "finish", finish)
    recording, model = memory_recording(seconds=120), load_model()
    if name == "personal":
        recipe = get_recipe(name)
        (sample,) = recipe.samples(recording, Labels(((10, 20),)), 0, SILENT)
        model = Model(recipe, Personal(model.classifier, examples_of(sample)))
    assert ("no-background" in [notice.code for notice in warnings_of(recording, model)]) == warned


@pytest.mark.parametrize(
    "failure",
    [ImportError("DLL load failed while importing _typeconv"), OSError("Could not find module")],
)
def test_a_missing_runtime_is_not_blamed_on_the_model(failure, monkeypatch):
    def fail(name):
        raise failure

    monkeypatch.setattr("reviewer.detection.recipe.import_module", fail)
    monkeypatch.setattr("sys.platform", "win32")
    with pytest.raises(ReviewerError, match=r"^a library cannot be loaded .*Visual C\+\+"):
        load_model()
