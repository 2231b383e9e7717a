import json
import subprocess
import sys
from dataclasses import replace

import pytest

from reviewer.learning.evaluation import evaluate, evaluate_model
from reviewer.learning.layouts.folders import find_labelled
from reviewer.learning.metrics.results import ResultFolder
from reviewer.learning.metrics.summary import summarise
from reviewer.learning.training import train
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from tests.builders import TEN_TWENTY
from tests.learning.toy import Toy, write_archive, write_night

ALONE = Job(threads=1)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("archive"))


@pytest.fixture(scope="module")
def evaluation(archive):
    return evaluate(find_labelled([archive], Toy()), Toy(), job=ALONE)


@pytest.fixture(scope="module")
def metrics(evaluation):
    return evaluation.metrics()


def test_each_recording_is_scored_once_by_a_model_that_learnt_from_all_other_patients(evaluation):
    assert len({outcome.source.name for outcome in evaluation.outcomes}) == 5
    assert len(evaluation.outcomes) == 5
    for outcome in evaluation.outcomes:
        learnt = {sample.patient for sample in evaluation.recipe.fitted[outcome.fold]}
        assert learnt == {"ann", "bob", "cy", "di"} - {outcome.source.group}


def test_the_planted_hits_misses_and_false_alarms_are_counted(metrics):
    patients = metrics["events"]["patients"]
    counts = {name: (one["seizures"], one["found"], one["false"]) for name, one in patients.items()}
    assert counts == {"ann": (1, 1, 1), "bob": (2, 1, 0), "cy": (1, 1, 1), "di": (0, 0, 0)}
    assert metrics["sensitivity"] == pytest.approx((1 + 0.5 + 1) / 3, abs=1e-4)
    assert metrics["false_per_h"] == pytest.approx(2 / (5 / 6), abs=1e-4)
    assert metrics["windows"]["confusion"] == {
        "true_positive": 120,
        "false_positive": 15,
        "false_negative": 20,
        "true_negative": 2845,
    }
    assert 0.85 < metrics["roc_auc"] < 1


def test_the_curve_runs_from_all_seizures_to_none_through_the_headline(metrics):
    curve = {point["threshold"]: point for point in metrics["events"]["curve"]}
    assert (curve[0.01]["sensitivity"], curve[0.01]["quiet_flagged"]) == (1, 1)
    assert (curve[0.99]["sensitivity"], curve[0.99]["false_per_h"]) == (0, 0)
    assert curve[0.5]["false_per_h"] == metrics["false_per_h"]


def test_the_benchmarks_scorer_agrees_on_the_written_detections(
    shared, archive, evaluation, metrics, tmp_path
):
    ResultFolder(tmp_path).write(evaluation.outcomes, metrics)
    assert json.loads((tmp_path / "metrics.json").read_text()) == metrics
    command = sys.executable, shared / "bench" / "score", archive, tmp_path / "detections", "--json"
    theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert set(theirs) == set(metrics["events"]["patients"])
    for name, ours in metrics["events"]["patients"].items():
        counts = "seizures", "found", "false", "overlapped", "false_rows"
        for key in (*counts, "sensitivity", "false_per_h", "quiet_flagged"):
            assert ours[key] == pytest.approx(theirs[name][key], abs=1e-4)


def test_the_summary_shows_each_patient_and_ends_with_the_headline(metrics):
    lines = [line.split() for line in summarise(metrics).splitlines()]
    assert ["bob", "1", "0.2", "1", "of", "2", "0", "0.00"] in lines
    assert ["all", "4", "0.8", "3", "of", "4", "0.83"] in [line[:7] for line in lines]
    assert lines[-1] == ["all", "4", "0.8", "3", "of", "4", "2", "2.40"]


def test_recordings_that_differ_only_in_extension_keep_their_own_detections(tmp_path):
    for seed, name in enumerate(["ann/a.edf", "ann/a.bdf", "bob/a.edf"]):
        write_night(tmp_path / name, [(9, 30)], seconds=90, seed=seed, bdf=name.endswith("bdf"))
    result = evaluate(find_labelled([tmp_path], Toy()), Toy(), job=ALONE)
    ResultFolder(tmp_path / "out").write(result.outcomes, result.metrics())
    assert len(list(tmp_path.glob("out/detections/*/*_events.tsv"))) == 3


def test_a_model_scored_on_its_own_training_data_says_so(archive, monkeypatch):
    sources, warnings = find_labelled([archive], Toy()), []
    model = train(sources[:3], Toy(), job=ALONE)
    job = replace(ALONE, on_warning=warnings.append)
    assert evaluate_model(sources[3:], model, job=job).metrics()["seen_in_training"] == 0
    assert warnings == []
    assert "trained on 3 of these 5" in evaluate_model(sources, model, job=job).protocol
    assert "flatter" in warnings[0].cause
    builder = Toy()
    builder.wraps_general = True
    monkeypatch.setattr("reviewer.learning.evaluation.load_model", lambda: model)
    assert evaluate(sources, builder, job=ALONE).metrics()["seen_in_training"] == 3


def test_seizure_free_data_gives_false_alarms_and_no_made_up_sensitivity(archive):
    sources = find_labelled([archive], Toy())
    scores = evaluate_model(sources[1:2], train(sources[2:], Toy(), job=ALONE)).metrics()
    assert (scores["sensitivity"], scores["roc_auc"], scores["false_per_h"]) == (None, None, 6)
    assert "nan" not in summarise(json.loads(json.dumps(scores, allow_nan=False)))


def test_half_the_electrodes_are_withheld_from_the_second_scoring_only(tmp_path):
    path = write_night(tmp_path / "a.edf", [(9, 30)], seconds=90, labels=TEN_TWENTY)
    sources, recipe = find_labelled([path], Toy()), Toy()
    model = train(sources, recipe, job=ALONE)
    scores = evaluate_model(sources, model, half_electrodes=True).metrics()
    whole, half = ({e for pair in one for e in pair.split("-")} for one in recipe.montages[1:])
    assert len(whole) == 19
    assert 2 <= len(half) <= 10
    assert scores["half_electrodes"]["events"]["overall"]["seizures"] == 1


def test_files_outside_any_patients_folder_bring_a_warning(tmp_path):
    for seed in range(2):
        write_night(tmp_path / f"night{seed}.edf", [(9, 30)], seconds=90, seed=seed)
    warnings = []
    job = replace(ALONE, on_warning=warnings.append)
    evaluate(find_labelled([tmp_path], Toy()), Toy(), job=job)
    assert "2 recordings are in no patient's folder" in str(warnings[0])


def test_too_few_patients_are_refused_before_any_features_are_computed(archive):
    recipe = Toy()
    with pytest.raises(ReviewerError, match="two patients or more"):
        evaluate(find_labelled([archive], recipe)[:2], recipe, job=ALONE)
    assert recipe.sampled == []


def test_the_curve_counts_the_hours_of_patients_with_seizures_apart(metrics):
    (point,) = (point for point in metrics["events"]["curve"] if point["threshold"] == 0.5)
    patients, others = point["with_seizures"], point["seizure_free"]
    assert (patients["overlapped_share"], patients["false_rows_per_h"]) == (0.75, 3)
    assert (others["false_rows"], point["false_rows_per_h"]) == (0, 2.4)
