import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from reviewer.detection.model import load_model
from reviewer.detection.recipe import Labels, get_recipe
from reviewer.detection.recipes.ecg import recipe as ecg_module
from reviewer.learning.layouts.folders import find_labelled
from reviewer.support.job import SILENT
from tests.builders import memory_recording, noise, write_edf
from tests.synthetic_signals import beat_times, ecg

MEASURES = {"accuracy", "precision", "recall", "f1", "roc_auc", "pr_auc"}


@pytest.fixture(autouse=True)
def _short_search(monkeypatch):
    """The full search takes many times as long."""
    monkeypatch.setattr(ecg_module, "RECIPE", replace(ecg_module.RECIPE, candidates=1))


def write_night(path, seed, resting_bpm, onset_s, marked=True):
    """Ten minutes of EEG and ECG. For one of them, the heart runs 1.7 times as fast."""
    beat_s = beat_times(600, resting_bpm, [(onset_s, onset_s + 60, 1.7 * resting_bpm)], seed)
    samples = [*noise(2, 600, 128, seed), ecg(beat_s, 600, 128, seed=seed)]
    notes = [(onset_s, 60, "Seizure")] * marked
    return write_edf(path, samples, ["C3", "C4", "ECG"], 128, notes=notes)


def write_table(path, features=3):
    """The last feature tells the label."""
    random = np.random.default_rng(0)
    lines = [",".join(["Subject_ID,Modality,Label,Sex", *(f"F{n}" for n in range(features))])]
    for subject in range(6):
        for row in range(20):
            label = row % 2
            values = random.standard_normal(features)
            values[-1] += 4 * label
            lines.append(f"sub-{subject},ECG,{label},F," + ",".join(map(str, values)))
    path.write_text("\n".join(lines))
    return path


def metrics_in(folder):
    return json.loads((folder / "metrics.json").read_text())


def test_seizures_of_unseen_records_reach_an_auc_of_095(cli, corpus, tmp_path):
    result = cli("evaluate", corpus / "ecg" / "szdb", "--recipe", "ecg", "-o", tmp_path)
    assert result.status == 0
    metrics = metrics_in(tmp_path)
    assert metrics["roc_auc"] >= 0.95
    assert metrics["events"]["overall"]["seizures"] == 4
    assert metrics["sensitivity"] >= 0.75
    held_out = sorted(fold["held_out"] for fold in metrics["folds"])
    assert held_out == [["sz01"], ["sz04"], ["sz05"], ["sz07"]]
    assert all(0.1 <= fold["threshold"] <= 0.9 for fold in metrics["folds"])
    assert len(list((tmp_path / "detections").glob("sz0?_events.tsv"))) == 4
    for record in "sz02", "sz03", "sz06":
        assert f"skipped {record}.hea: its signal file {record}.dat is missing" in result.err


def test_a_model_trained_on_edf_finds_a_new_patients_seizure(cli, tmp_path):
    for seed, bpm in enumerate([55, 75, 95]):
        write_night(tmp_path / "nights" / f"p{seed}" / "night.edf", seed, bpm, 150 + 100 * seed)
    write_edf(tmp_path / "nights" / "p3" / "eeg.edf", seconds=20)
    write_edf(tmp_path / "nights" / "p4" / "off.edf", labels=["ECG"], seconds=20)
    model = tmp_path / "heart.model"
    trained = cli("train", tmp_path / "nights", "--recipe", "ecg", "-o", model)
    assert trained.status == 0
    assert "skipped p3/eeg.edf: has no ECG lead" in trained.err
    assert "skipped p4/off.edf: no heartbeat can be read" in trained.err

    new = write_night(tmp_path / "new.edf", 9, 65, 400, marked=False)
    assert cli("detect", new, "--model", model, "-o", tmp_path / "new.tsv").status == 0
    [row] = (tmp_path / "new.tsv").read_text().splitlines()[1:]
    onset_s, duration_s, kind = row.split("\t")[:3]
    assert (float(onset_s), float(duration_s)) == pytest.approx((400, 60), abs=20)
    assert kind == "sz"


def test_the_manifest_has_the_top_200_features_the_threshold_and_the_scores(cli, tmp_path):
    table = write_table(tmp_path / "table.csv", features=230)
    assert cli("train", table, "--recipe", "ecg", "-o", tmp_path / "m").status == 0
    manifest = json.loads(zipfile.ZipFile(tmp_path / "m").read("manifest.json"))
    assert (len(manifest["feature_names"]), manifest["feature_names"][0]) == (200, "F229")
    assert 0.1 <= manifest["threshold"] <= 0.9
    assert set(manifest["scores"]["held_out"]) >= MEASURES
    classifier = load_model(tmp_path / "m").classifier
    column = np.loadtxt(table, delimiter=",", skiprows=1, usecols=-1)
    scaling = classifier.mean[0], classifier.deviation[0]
    assert scaling == pytest.approx((column.mean(), column.std()), rel=1e-4)
    windows = find_labelled([table], get_recipe("ecg"))[0].content.windows
    weights = np.abs(dict(classifier.contributions(windows))["xgboost"]).sum(axis=0)
    assert windows.names[weights.argmax()] == "F229"


def test_a_table_is_scored_in_five_folds_that_divide_no_subject(cli, tmp_path):
    table = write_table(tmp_path / "table.csv")
    assert cli("evaluate", table, "--recipe", "ecg", "-o", tmp_path).status == 0
    metrics = metrics_in(tmp_path)
    assert (metrics["protocol"], metrics["windows"]["count"]) == ("5 folds by subject", 120)
    held_out = sorted(subject for fold in metrics["folds"] for subject in fold["held_out"])
    assert held_out == [f"sub-{number}" for number in range(6)]
    assert metrics["roc_auc"] > 0.95


def test_a_model_says_what_its_input_lacks(cli, tmp_path):
    model = tmp_path / "m"
    cli("train", write_table(tmp_path / "table.csv"), "--recipe", "ecg", "-o", model)
    narrow = write_table(tmp_path / "narrow.csv", features=2)
    result = cli("evaluate", narrow, "--model", model, "-o", tmp_path / "out")
    assert result.status == 1
    assert "the model needs the missing column F2" in result.err
    night = write_night(tmp_path / "night.edf", 0, 60, 100)
    result = cli("detect", night, "--model", model, "-o", tmp_path / "out.tsv")
    assert result.status == 1
    assert "learnt from a feature table cannot be used on recordings" in result.err


def test_drawn_quiet_windows_weigh_as_much_as_all_and_undecided_ones_nothing():
    recording = memory_recording(ecg(beat_times(1500), 1500, 64)[None], ["ECG"], 64)
    labels = Labels(seizures=((100, 150),), rejected=((300, 320),), unknown=((500, 600),))
    [sample] = get_recipe("ecg").samples(recording, labels, 0, SILENT)
    centre_s = sample.windows.centre_s
    assert centre_s[sample.positive].tolist() == list(range(100, 150, 5))
    assert set(centre_s) >= set(range(300, 320, 5))
    assert not ((centre_s >= 500) & (centre_s < 600)).any()
    assert (len(centre_s), sample.weight.sum()) == pytest.approx((10 + 4 + 200, 299 - 20))
