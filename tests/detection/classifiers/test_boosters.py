import json

import numpy as np
import pytest

from reviewer.detection.classifiers.boosters import (
    BOOSTERS,
    Booster,
    Settings,
    fit_booster,
    sigmoid,
)

SETTINGS = Settings(trees=25, depth=5, row_share=0.8, feature_share=0.8)


def table(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(1500, 7)).astype(np.float32)
    rows[:, 3] = rows[:, 3].round()  # values that fall exactly on a limit
    positive = rows[:, 0] * rows[:, 1] + rows[:, 3] + rows[:, 2] > 0.8
    rows[random.random(len(rows)) < 0.1, 2] = np.nan
    return rows, positive


def own_probability(booster, rows, folder):
    if booster.kind == "xgboost":
        import xgboost

        return xgboost.Booster(model_file=bytearray(booster.native)).inplace_predict(rows)
    if booster.kind == "lightgbm":
        import lightgbm

        return lightgbm.Booster(model_str=booster.native.decode()).predict(rows)
    import catboost

    (folder / "model.json").write_bytes(booster.native)
    model = catboost.CatBoost().load_model(str(folder / "model.json"), format="json")
    return sigmoid(model.predict(rows, prediction_type="RawFormulaVal"))


@pytest.fixture(scope="module", params=BOOSTERS)
def booster(request):
    return fit_booster(request.param, *table(0), None, SETTINGS, seed=1)


def test_our_trees_give_the_library_s_own_probabilities(booster, tmp_path):
    rows, positive = table(1)
    rows[::7, 0] = np.nan  # missing where training saw nothing missing
    ours = Booster.restore(booster.kind, booster.part("a/"), "a/").probability(rows)
    np.testing.assert_allclose(ours, own_probability(booster, rows, tmp_path), atol=1e-5)
    assert np.mean((ours > 0.5) == positive) > 0.75


def test_contributions_add_up_to_the_log_odds(booster):
    rows = table(2)[0][:50]
    remainder = booster.trees.log_odds(rows.T) - booster.contributions(rows).sum(axis=1)
    assert np.ptp(remainder) < 1e-3


def test_a_seed_gives_the_same_bytes_on_any_number_of_threads(booster):
    again = fit_booster(booster.kind, *table(0), None, SETTINGS, seed=1, threads=2)
    assert again.native == booster.native


@pytest.mark.parametrize("kind", BOOSTERS)
def test_a_table_too_small_to_split_still_gives_a_model(kind, tmp_path):
    rows, positive = np.arange(8, dtype=np.float32).reshape(4, 2), np.array([0, 1, 0, 0], bool)
    booster = fit_booster(kind, rows, positive, None, Settings(trees=3), seed=0)
    expected = own_probability(booster, rows, tmp_path)
    np.testing.assert_allclose(booster.probability(rows), expected, atol=1e-5)


@pytest.mark.parametrize(("key", "value"), [("split_indices", 99), ("left_children", 0)])
def test_a_tree_that_points_outside_itself_is_refused(key, value):
    native = json.loads(fit_booster("xgboost", *table(0), None, SETTINGS, seed=1).native)
    native["learner"]["gradient_booster"]["model"]["trees"][0][key][0] = value
    with pytest.raises(ValueError, match="tree"):
        Booster.parse("xgboost", json.dumps(native).encode())
