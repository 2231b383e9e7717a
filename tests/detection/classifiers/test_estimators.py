"""Classifiers as plain arrays, held equal to scikit-learn's, and the skops files of 0.1.0."""

import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from reviewer.detection.classifiers import skops_file
from reviewer.detection.classifiers.estimators import Estimator
from reviewer.detection.classifiers.search import Rows
from reviewer.detection.model import load_model
from reviewer.detection.recipes.single_channel.recipe import MEMBERS, _fit

OLD = Path(__file__).with_name("skops")
VALUES = np.random.default_rng(0).normal(3, 2, (1500, 3))
POSITIVE = VALUES[:, 0] * VALUES[:, 1] + VALUES[:, 2] > 16


def fitted(kind):
    rows = Rows(VALUES, POSITIVE, np.ones(len(VALUES)), np.zeros(len(VALUES), int))
    return _fit(kind, rows, np.arange(len(VALUES)) < 120, 0)


@pytest.mark.parametrize("kind", MEMBERS)
def test_a_stored_estimator_gives_scikit_learns_probabilities(kind):
    pipeline = fitted(kind)
    content = Estimator.of(kind, pipeline).dump()
    assert content == Estimator.of(kind, fitted(kind)).dump()
    ours = Estimator.restore(kind, content).probability(VALUES)
    np.testing.assert_allclose(ours, pipeline.predict_proba(VALUES)[:, 1], atol=1e-5)


@pytest.mark.parametrize(
    ("array", "value", "cause"),
    [("left", 0, "loop"), ("right", 10**6, "missing"), ("feature", 3, "feature")],
)
def test_a_damaged_tree_is_refused(array, value, cause):
    sound = Estimator.of("random-forest", fitted("random-forest"))
    sound.arrays[array][0] = value
    with pytest.raises(ValueError, match=cause):
        Estimator.restore(sound.kind, sound.dump())


def test_an_svm_with_too_few_vectors_is_refused():
    sound = Estimator.of("svm", fitted("svm"))
    with pytest.raises(ValueError, match="mismatch"):
        replace(sound, arrays=sound.arrays | {"vectors": sound.arrays["vectors"][:2]})


def packed(schema, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", compression) as archive:
        archive.writestr("schema.json", json.dumps(schema))
    return content.getvalue()


def test_a_compressed_part_is_refused_unread():
    with pytest.raises(ValueError, match="compressed"):
        skops_file.read(packed({}, zipfile.ZIP_DEFLATED))


def test_nothing_that_a_skops_file_names_is_imported():
    node = {"__module__": "this", "__class__": "s", "__loader__": "FunctionNode"}
    assert skops_file.read(packed(node)) is None
    assert "this" not in sys.modules


def test_a_model_by_the_first_release_gives_its_probabilities_also_when_saved_again(tmp_path):
    """0.1.0 fitted it to synthetic epochs, and wrote what it made of `rows`."""
    expected = json.loads((OLD / "expected.json").read_text())
    load_model(OLD / "single-channel.model").save(tmp_path / "again.model")
    estimators = load_model(tmp_path / "again.model").classifier.estimators
    for kind in MEMBERS:
        ours = estimators[kind].probability(np.array(expected["rows"]))
        np.testing.assert_allclose(ours, expected[kind], atol=1e-5)


def test_such_a_model_opens_without_scikit_learn_and_skops():
    code = (
        "import sys; sys.modules['sklearn'] = sys.modules['skops'] = None\n"
        "from reviewer.detection.model import load_model; load_model(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", code, OLD / "single-channel.model"], check=True)
