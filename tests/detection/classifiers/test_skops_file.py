import io
import zipfile

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC

from reviewer.detection.classifiers import skops_file

ROWS = np.random.default_rng(0).normal(size=(60, 3))
POSITIVE = ROWS[:, 0] > 0


def forest():
    return RandomForestClassifier(3, random_state=0).fit(ROWS, POSITIVE)


def test_equal_estimators_give_equal_bytes_which_predict_as_they_did():
    content = skops_file.dump(forest())
    assert content == skops_file.dump(forest())
    assert np.array_equal(
        skops_file.load(content).predict_proba(ROWS), forest().predict_proba(ROWS)
    )


def test_a_part_that_names_a_foreign_function_is_refused():
    with pytest.raises(ValueError, match="foreign types"):
        skops_file.load(skops_file.dump(FunctionTransformer(print)))


@pytest.mark.parametrize(
    ("array", "value", "cause"),
    [("children_left", 0, "loop"), ("children_right", 999, "missing"), ("feature", 3, "feature")],
)
def test_a_damaged_tree_is_refused_before_compiled_code_follows_it(array, value, cause):
    damaged = forest()
    getattr(damaged.estimators_[1].tree_, array)[0] = value
    with pytest.raises(ValueError, match=cause):
        skops_file.load(skops_file.dump(damaged))


def test_an_svm_with_too_few_vectors_is_refused():
    damaged = SVC().fit(ROWS, POSITIVE)
    damaged.support_vectors_ = damaged.support_vectors_[:2]
    with pytest.raises(ValueError, match="do not fit together"):
        skops_file.load(skops_file.dump(damaged))


def test_a_compressed_part_is_refused_unread():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("schema.json", "{}")
    with pytest.raises(ValueError, match="compressed"):
        skops_file.load(packed.getvalue())
