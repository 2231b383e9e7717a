"""`train` and `evaluate`, on synthetic recordings."""

import json

import pytest

from reviewer.detection.model import load_model
from reviewer.detection.recipes.published import recipe as published
from tests.learning.toy import write_archive, write_night

PUBLISHED = "--recipe", "published", "--jobs", 1


@pytest.fixture(autouse=True)
def _short_search(monkeypatch):
    monkeypatch.setattr(published, "RECIPE", published.PublishedRecipe(candidates=1))


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = write_archive(tmp_path_factory.mktemp("archive"))
    (folder / "di" / "broken.edf").write_text("not EDF")
    return folder


def test_a_trained_model_is_evaluated_on_other_patients_as_detect_would_run_it(
    cli, archive, tmp_path
):
    model, out = tmp_path / "lab.model", tmp_path / "out"
    trained = cli("train", archive / "ann", archive / "bob", "-o", model, *PUBLISHED)
    assert (trained.status, load_model(model).training["patients"]) == (0, 2)
    assert "100%" in trained.err
    assert cli("evaluate", archive / "cy", "--model", model, "-o", out).status == 0
    metrics = json.loads((out / "metrics.json").read_text())
    assert (metrics["seen_in_training"], metrics["sensitivity"]) == (0, 1)
    cli("detect", archive / "cy" / "a.edf", "--model", model, "-o", tmp_path / "a.tsv")
    assert (out / "detections" / "a_events.tsv").read_text() == (tmp_path / "a.tsv").read_text()


def test_evaluate_writes_metrics_and_detections_and_goes_on_past_a_bad_file(cli, archive, tmp_path):
    result = cli("evaluate", archive, "-o", tmp_path, "--half-electrodes", *PUBLISHED)
    metrics = json.loads((tmp_path / "metrics.json").read_text())
    assert result.status == 0
    assert result.out.startswith("published recipe, 4 folds by patient; 5 scored")
    assert "warning: skipped di/broken.edf: " in result.err
    assert "warning: 3 more recordings: 3 of the 18 longitudinal" in result.err
    assert sum("3 of the 18" in warning for warning in metrics["warnings"]) == 5
    assert metrics["roc_auc"] > 0.8
    assert metrics["events"]["overall"]["found"] == 3
    assert list(metrics["members"]) == ["xgboost", "lightgbm", "catboost"]
    assert metrics["half_electrodes"]["events"]["overall"]["seizures"] == 4
    written = sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.tsv"))
    stems = "ann/a", "ann/b", "bob/a", "cy/a", "di/a"
    assert written == [f"detections/{stem}_events.tsv" for stem in stems]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("train di -o x.model", "di: no seizures are marked"),
        ("train nowhere -o x.model", "nowhere: no such file or folder"),
        ("train ann -o x.model --recipe best", "unknown recipe 'best'"),
        ("train ann -o bob", "bob: this is a folder"),
        ("train ann -o bob/a.edf", "a.edf: this is another recording"),
        ("train ann -o x.model --classes Z:S", "ann: --classes is for Bonn"),
        ("evaluate ann di -o out", "ann and 1 more: cross-validation needs seizures from two"),
        ("evaluate . -o bob/a.edf", "a.edf: this is a file, where a folder is needed"),
        ("evaluate . -o out --model bob/a.edf", "a.edf: not a model file"),
        ("evaluate . -o out --model x.model --recipe default", "not both"),
    ],
)
def test_a_mistake_ends_in_one_line_and_writes_nothing(cli, archive, monkeypatch, words, message):
    monkeypatch.chdir(archive)
    before = {path: path.stat().st_mtime_ns for path in archive.rglob("*")}
    result = cli(*words.split())
    assert (result.status, result.out) == (1, "")
    assert result.err.splitlines()[-1].startswith("error: ")
    assert message in result.err.splitlines()[-1]
    assert {
        path: path.stat().st_mtime_ns for path in archive.rglob("*.*")
    }.items() <= before.items()


def test_a_seizure_too_short_for_any_window_is_explained(cli, tmp_path):
    path = write_night(tmp_path / "night.edf", [(11, 12)], seconds=60)
    result = cli("train", path, "-o", tmp_path / "x.model", *PUBLISHED)
    assert result.err.endswith("night.edf: no seizures that the published recipe can learn from\n")
