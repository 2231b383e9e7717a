import json
import shutil
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detection.recipes.single_channel.recipe import MEMBERS, youden_threshold


@pytest.fixture
def bonn(corpus, tmp_path):
    """Five segments of Z and of S, and one of O that `--classes Z:S` must leave out."""
    for name in ["O001", *(f"{letter}00{n}" for letter in "ZS" for n in range(1, 6))]:
        (folder := tmp_path / "bonn" / name[0]).mkdir(parents=True, exist_ok=True)
        shutil.copy(corpus / "bonn" / name[0] / f"{name}.txt", folder)
    return tmp_path / "bonn"


@given(st.lists(st.tuples(st.booleans(), st.integers(1, 20)), min_size=1, max_size=30))
def test_no_threshold_has_a_higher_j_than_youdens(pairs):
    positive, twentieths = map(np.array, zip((True, 9), (False, 12), *pairs, strict=True))
    probability = twentieths / 20

    def j(threshold):
        flagged = probability >= threshold
        return flagged[positive].mean() - flagged[~positive].mean()

    assert j(youden_threshold(positive, probability)) == pytest.approx(max(map(j, probability)))


def test_evaluate_compares_four_classifiers_with_each_segment_held_out_once(cli, bonn, tmp_path):
    words = "--recipe", "single-channel", "--classes", "Z:S", "--jobs", 1
    assert cli("evaluate", bonn, *words, "-o", tmp_path / "out").status == 0
    metrics = json.loads((tmp_path / "out" / "metrics.json").read_text())
    held_out = sorted(name for fold in metrics["folds"] for name in fold["held_out"])
    assert held_out == [f"{letter}00{n}" for letter in "SZ" for n in range(1, 6)]
    assert metrics["windows"]["count"] == 10 * 23
    assert tuple(metrics["members"]) == MEMBERS
    assert metrics["roc_auc"] > 0.95
    assert all(member["windows"]["brier"] < 0.15 for member in metrics["members"].values())


def test_a_trained_model_is_no_pickle_and_flags_only_an_unseen_seizure(cli, corpus, bonn, tmp_path):
    model = tmp_path / "bonn.model"
    assert cli("train", bonn, "--recipe", "single-channel", "--jobs", 1, "-o", model).status == 0
    assert {name.split(".")[1] for name in zipfile.ZipFile(model).namelist()} == {"json", "arrays"}
    for name, kind in ("S/S010", "sz"), ("Z/Z010", "bckg"):
        segment, table = corpus / "bonn" / f"{name}.txt", tmp_path / f"{kind}.tsv"
        assert cli("detect", segment, "--model", model, "-o", table).status == 0
        assert {line.split("\t")[2] for line in table.read_text().splitlines()[1:]} == {kind}


def test_too_few_epochs_give_a_message(cli, tmp_path):
    for name in "ZS":
        np.savetxt(tmp_path / f"{name}001.txt", np.random.default_rng(0).integers(-99, 99, 600))
    result = cli("train", tmp_path, "--recipe", "single-channel", "--jobs", 1, "-o", tmp_path / "m")
    assert result.status == 1
    assert "too few epochs" in result.err
