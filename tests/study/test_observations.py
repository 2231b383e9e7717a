import numpy as np

from reviewer.detection.recipe import get_recipe
from reviewer.learning.extraction import extract
from reviewer.learning.layouts.folders import find_labelled
from reviewer.study.comparison.trials import Study
from reviewer.study.observations import observe
from reviewer.study.plans import plan_for
from reviewer.support.job import Job
from tests.builders import write_edf
from tests.study.synthetic import write_archive

ALONE = Job(threads=1)


def observations(folder, name):
    recipe = get_recipe(name)
    extracted = extract(find_labelled([folder], recipe), recipe, 0, ALONE)
    return observe(Study(recipe, plan_for(recipe), extracted, 0), ALONE)


def test_measured_and_normalised_rows_are_the_same_windows_of_a_long_file(tmp_path):
    seen = observations(write_archive(tmp_path, ["a"], seconds=4000), "published")
    assert seen.positive.sum() == 2 * 20
    assert (~seen.positive).sum() == 2 * 1440
    rows = seen.channel == 0
    for measured, normalised in zip(seen.measured[rows].T, seen.normalised[rows].T, strict=True):
        assert np.corrcoef(measured, normalised)[0, 1] > 0.9999


def test_neither_a_seizure_free_patient_nor_a_dead_file_enters_the_comparison(tmp_path):
    write_archive(tmp_path, ["a"])
    write_archive(tmp_path, ["control"], seizures=())
    write_edf(tmp_path / "a" / "dead.edf", np.zeros((1, 2560)), ["C3-P3"])
    seen = observations(tmp_path, "single-channel")
    assert len(seen.positive) == 2 * 200
    assert "1 patient with both classes" in seen.sampling
    assert np.allclose(seen.normalised.std(axis=0), 1, atol=0.01)
