import json
import os
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from reviewer.learning.extraction import extract, samples_of
from reviewer.learning.layouts.folders import find_labelled
from reviewer.learning.training import train
from reviewer.support.errors import Cancelled, ReviewerError
from reviewer.support.job import Job
from tests.builders import write_edf
from tests.learning.toy import Toy, write_archive, write_night

ALONE = Job(threads=1)


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    return find_labelled([write_archive(tmp_path_factory.mktemp("archive"))], Toy())


def test_a_seed_gives_the_same_model_with_or_without_the_cache(sources, monkeypatch, tmp_path):
    first, cached, other = (train(sources, Toy(), seed, ALONE) for seed in (1, 1, 2))
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(tmp_path))
    assert first.parts == cached.parts == train(sources, Toy(), 1, ALONE).parts != other.parts


def test_features_are_computed_again_only_for_new_labels_or_a_new_version(sources):
    train(sources, Toy(), job=ALONE)
    relabelled = [replace(sources[0], labels=sources[2].labels), *sources[1:]]
    for given, recipe, computed in [
        (sources, Toy(), 0),
        (relabelled, Toy(), 1),
        (sources, Toy(version=2), 5),
    ]:
        train(given, recipe, job=ALONE)
        assert len(recipe.sampled) == computed


def test_cached_samples_equal_computed_ones_and_carry_their_patient(sources):
    recipe, computed = Toy(), []
    compute = recipe.samples
    recipe.samples = lambda *given: computed.extend(compute(*given)) or computed[-1:]
    cached = samples_of(extract(sources, recipe, job=ALONE))
    assert [sample.patient for sample in cached] == ["ann", "ann", "bob", "cy", "di"]
    for before, after in zip(computed, cached, strict=True):
        assert after.windows.channels == before.windows.channels
        np.testing.assert_array_equal(after.windows.onset_s, before.windows.onset_s)
        np.testing.assert_array_equal(after.windows.values, before.windows.values, strict=True)
        np.testing.assert_array_equal(after.positive, before.positive, strict=True)


def test_a_truncated_cache_file_is_computed_again(sources, home):
    expected = train(sources, Toy(), job=ALONE).parts
    os.truncate(next(home.rglob("*.npz")), 100)
    recipe = Toy()
    assert train(sources, recipe, job=ALONE).parts == expected
    assert len(recipe.sampled) == 1


def test_cache_entries_unused_for_a_month_are_deleted(sources, home):
    train(sources, Toy(), job=ALONE)
    for index in home.rglob("index.json"):
        os.utime(index.parent, (0, 0))
    recipe = Toy()
    train(sources[:3], recipe, job=ALONE)
    assert (len(list(home.rglob("index.json"))), recipe.sampled) == (3, [])


def test_extracted_samples_wait_on_the_disk_and_not_in_memory(sources):
    recipe = Toy()
    compute = recipe.samples

    def large(*given):
        [sample] = compute(*given)
        values = np.zeros((len(sample.windows), 3, 1000), np.float32)  # over 2 MB
        return [replace(sample, windows=replace(sample.windows, values=values))]

    recipe.samples = large
    tracemalloc.start()
    extracted = extract(sources, recipe, job=ALONE)
    held_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held_bytes < samples_of(extracted)[0].windows.values.nbytes


def test_a_model_says_what_it_learnt_from_and_names_nobody(sources):
    facts = train(sources, Toy(), 7, ALONE).training
    counts = [facts[key] for key in ("seed", "patients", "recordings", "seizures", "hours")]
    assert counts == [7, 4, 5, 4, 0.83]
    assert not any(word in json.dumps(facts) for word in ("ann", "bob", ".edf", "archive"))


def test_progress_only_rises_and_training_can_be_cancelled(sources):
    shares = []
    train(sources, Toy(), job=replace(ALONE, on_progress=lambda share, _: shares.append(share)))
    assert len(set(shares)) > len(sources)
    assert shares == pytest.approx(sorted(shares))
    with pytest.raises(Cancelled):
        train(sources, Toy(), job=replace(ALONE, is_cancelled=lambda: True))


def test_a_recording_that_the_recipe_cannot_use_is_named_and_skipped(tmp_path):
    write_night(tmp_path / "ann" / "night.edf", [(100, 130)])
    write_edf(tmp_path / "bob" / "heart.edf", labels=["ECG"])
    warnings = []
    job = replace(ALONE, on_warning=warnings.append)
    assert train(find_labelled([tmp_path], Toy()), Toy(), job=job).training["recordings"] == 1
    assert list(map(str, warnings)) == [
        "skipped bob/heart.edf: the file holds no usable EEG channel"
    ]


def test_a_recording_that_is_all_seizure_is_not_enough(tmp_path):
    path = write_night(tmp_path / "status.edf", [(0, 60)], seconds=60)
    with pytest.raises(ReviewerError, match="no seizure-free data"):
        train(find_labelled([path], Toy()), Toy(), job=ALONE)
