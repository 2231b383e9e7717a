import base64
import csv
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from reviewer.detection.classifiers.boosters import BOOSTERS, Settings
from reviewer.detection.recipes.published import recipe as published
from reviewer.study.comparison import rivals
from tests.study.synthetic import write_archive

NAMES = ["=a&b $x$", "_007"]
FIGURES = """boxes boxes-normalised fold-change mann-whitney correlation-before correlation-after
t-sne shap leakage confusion roc precision-recall calibration confidence false-alarms
seizure-typical seizure-hardest"""
CLASSIFIERS = ["XGBoost", "LightGBM", "CatBoost", "Balanced Random Forest", "RUSBoost", "Ensemble"]


def records(folder, name):
    with (folder / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def words_of(folder):
    page = (folder / "index.html").read_text("utf-8")
    return html.unescape(re.sub("<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A plain study of two synthetic patients, with few trees."""
    from reviewer.cli.main import main

    folder = tmp_path_factory.mktemp("study")
    archive = write_archive(folder / "archive", NAMES)
    (archive / NAMES[0] / "torn.edf").write_bytes(b"0")
    tunings = dict.fromkeys(BOOSTERS, Settings(8, 2, 0.5))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(published, "RECIPE", replace(published.RECIPE, tunings=tunings))
        patch.setattr(rivals, "_TREES", 3)
        with pytest.raises(SystemExit, match="0"):
            main(["study", str(archive), "-o", str(folder / "out"), "--jobs", "1"])
    return folder / "out"


def test_the_page_holds_every_figure_with_a_reading_and_loads_nothing(study):
    page = (study / "index.html").read_text("utf-8")
    pattern = r'id="figure-(.*?)".*?"reading">(.+?)<.*?src="data:image/svg\+xml;base64,(.*?)"'
    figures = re.findall(pattern, page, re.DOTALL)
    assert [name for name, _, _ in figures] == FIGURES.split()
    for name, _, content in figures:
        assert base64.b64decode(content) == (study / "figures" / f"{name}.svg").read_bytes()
        assert ElementTree.fromstring(base64.b64decode(content)).tag.endswith("svg")
    assert page.count("src=") == len(figures)
    assert page.count("<table>") == len(list((study / "tables").iterdir()))
    assert not re.search(r"\b(nan|inf|None)\b|No \w.*?: ", words_of(study))


def test_six_classifiers_stand_under_both_splits_and_in_ten_folds(study):
    rows = records(study, "classifiers")
    splits = "By patient, 2 folds", "Shuffled windows, 70/30"
    pairs = [(name, split) for name in CLASSIFIERS for split in splits]
    assert [(row["Classifier"], row["Split"]) for row in rows] == pairs
    assert all(float(row["ROC-AUC"]) > 0.85 for row in rows)
    assert all(float(row["Seizures found"]) == 1 for row in rows)
    assert [row["Classifier"] for row in records(study, "shuffled-folds")] == CLASSIFIERS


def test_the_planted_rhythm_is_the_largest_change(study):
    folds = {row["Feature"]: float(row["Median (×)"]) for row in records(study, "fold-change")}
    assert max(folds, key=folds.get) == "theta"
    assert folds["beta"] == pytest.approx(1, abs=0.2)
    tests = records(study, "mann-whitney")
    assert len(tests) == 16 * 2
    assert all(float(row["Effect size"]) > 0.9 for row in tests if row["Feature"] == "theta")


def test_patients_and_a_skipped_file_are_named_as_they_are(study):
    assert {row["Patient"] for row in records(study, "false-alarms")} == {"'=a&b $x$", "_007"}
    figure = ElementTree.parse(study / "figures" / "false-alarms.svg").getroot()
    assert set(NAMES) <= {text.strip() for text in figure.itertext()}
    assert "skipped =a&b $x$/torn.edf" in words_of(study)


@pytest.mark.parametrize("seizures", [(), ((30, 6),), ((0, 100),)])
def test_too_few_windows_of_a_class_give_sentences(cli, tmp_path, seizures):
    archive = write_archive(tmp_path / "archive", ["a", "b"], 100, seizures)
    assert cli("study", archive, "-o", tmp_path / "out", "--jobs", 1).status == 0
    words = words_of(tmp_path / "out")
    for subject in "analysis of features", "split by patient", "shuffled split", "events":
        assert f"No {subject}: " in words


def test_a_personal_recipe_is_sent_to_evaluate(cli, tmp_path):
    result = cli("study", tmp_path, "-o", tmp_path / "out", "--recipe", "personal-forest")
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "use evaluate" in result.err
