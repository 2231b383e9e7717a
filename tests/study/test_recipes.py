"""The study of each recipe, on synthetic data with a planted difference."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas

from reviewer.detection.classifiers.boosters import Settings
from reviewer.detection.recipe import get_recipe
from reviewer.learning.layouts.folders import find_labelled
from reviewer.study.content import Table
from reviewer.study.figures import structure
from reviewer.study.run import run_study
from reviewer.support.job import Job
from tests.study.synthetic import ByHeart, patients, write_archive
from tests.synthetic_signals import ieeg, write_clip

ALONE = Job(threads=1)


@pytest.fixture(autouse=True)
def _quick_figures(monkeypatch):
    """Rendering is most of a figure's cost, and tests/cli/test_study.py covers it."""
    monkeypatch.setattr(Canvas, "savefig", lambda *_, **__: None)
    monkeypatch.setattr(structure, "_MOST_POINTS", 20)


def study(sources, recipe):
    """The tables by name, as records, and all the sentences."""
    blocks = [block for one in run_study(sources, recipe, 0, ALONE) for block in one.blocks]
    tables = {
        block.name: [
            dict(zip((c.title for c in block.columns), row, strict=True)) for row in block.rows
        ]
        for block in blocks
        if isinstance(block, Table)
    }
    text = " ".join(b if isinstance(b, str) else getattr(b, "reading", "") for b in blocks)
    assert "nan" not in text.lower().split()
    return tables, text


def test_the_default_recipe_is_compared_with_each_of_its_boosters(tmp_path):
    recipe = get_recipe("default")
    write_archive(
        tmp_path, ["a"], seconds=480, seizures=[(at_s, 20) for at_s in range(50, 480, 80)]
    )
    tables, text = study(find_labelled([tmp_path], recipe), recipe)
    names = [row["Classifier"] for row in tables["classifiers"]]
    assert names == ["XGBoost", "LightGBM", "CatBoost", "Ensemble"]
    assert all(row["ROC-AUC"] > 0.9 for row in tables["classifiers"])
    assert "No split by patient" in text
    assert len(tables["shap"]) > 16


def test_an_ecg_table_with_holes_has_shap_and_no_events(tmp_path):
    random = np.random.default_rng(0)
    lines = ["Subject_ID,Modality,Label,Telling,Noise,Constant,Empty"]
    for row in range(200):
        noise = f"{random.normal():.3f}" * (row % 7 > 0)
        lines.append(f"s{row // 100},ECG,{row % 2},{random.normal(4 * (row % 2)):.3f},{noise},1,")
    (tmp_path / "features.csv").write_text("\n".join(lines))
    recipe = replace(get_recipe("ecg"), candidates=1)
    tables, text = study(find_labelled([tmp_path], recipe), recipe)
    assert tables["shap"][0]["Feature"] == "Telling"
    significant = [row["Feature"] for row in tables["mann-whitney"] if row["Holm p"] < 0.05]
    assert significant == ["Telling"]
    assert "No events: " in text


def test_preictal_clips_are_split_by_hour_and_shuffled_whole(tmp_path):
    for kind in 0, 1:
        for number in range(1, 13):
            samples = ieeg(60, seed=(kind, number), rhythm_hz=11.0 * kind, rhythm_uv=60)
            write_clip(tmp_path / f"1_{number}_{kind}.mat", samples)
    recipe = replace(get_recipe("preictal"), settings=(Settings(5, 2),) * 3)
    tables, _ = study(find_labelled([tmp_path], recipe), recipe)
    by_hour, shuffled = tables["confusion"][-2:]
    assert by_hour["Split"].startswith("By hour")
    assert by_hour["True positives"] + by_hour["False negatives"] == 12
    assert shuffled["Split"] == "Shuffled clips, 70/30"
    assert "Naive Bayes" in {row["Classifier"] for row in tables["classifiers"]}
    assert tables["shap"]


def test_single_channel_ranks_the_telling_feature_first():
    [source] = patients(1, windows=100, shift=9)
    values = np.random.default_rng(0).normal(size=(100, 1, 12)).astype(np.float32)
    values[..., 5] = source.content.windows.values[..., 0]
    recipe = get_recipe("single-channel")
    names = tuple(f"f{column}" for column in range(12))
    windows = replace(source.content.windows, values=values, names=names)
    tables, _ = study([replace(source, content=replace(source.content, windows=windows))], recipe)
    assert tables["importance"][0]["Feature"] == "line_length"
    assert len(tables["confidence"]) == 5


def test_a_new_recipe_gets_a_study_without_a_plan_of_its_own():
    tables, text = study(patients(6, shift=9), ByHeart())
    assert [row["ROC-AUC"] for row in tables["classifiers"]] == [1, 1]
    assert "gives no SHAP values" in text
