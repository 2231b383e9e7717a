"""The waveform network and its place in the default recipe. All EEG here is synthetic."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from reviewer.detection.analysis import analyse
from reviewer.detection.classifiers.boosters import Settings
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels
from reviewer.detection.recipes.default import network
from reviewer.detection.recipes.default.context import tables_of
from reviewer.detection.recipes.default.network import REACH, Network, two_bands
from reviewer.detection.recipes.default.network_stage import blend, second_opinion
from reviewer.detection.recipes.default.recipe import RECIPE
from reviewer.detection.recipes.default.training import batches, fitting, samples
from reviewer.detection.recipes.default.training.crops import Crops, stretches_of, traces_of
from reviewer.detection.recipes.default.training.operating_point import OutOfFoldScores, best_shift
from reviewer.detection.scores import Scores
from reviewer.recording.formats.memory import recording_from_array
from reviewer.support.job import SILENT, Job
from tests.builders import memory_recording, noise

CHAIN = ["Fp1", "F7", "T7", "P7"]
SEIZURE = 60.0, 90.0


def random_network():
    count = sum((inputs + 1) * outputs for inputs, outputs in network._SHAPES)
    return Network.from_bytes(
        np.random.default_rng(0).normal(0, 0.1, count).astype("<f4").tobytes()
    )


def with_seizure(seed=0, gain=1):
    eeg, time_s = noise(4, 150, 128, seed), np.arange(150 * 128) / 128
    ictal = (time_s > SEIZURE[0]) & (time_s < SEIZURE[1])
    eeg[1::2] += 150 * np.sin(2 * np.pi * (9 - time_s / 30) * time_s) * ictal
    return memory_recording(eeg * gain, CHAIN, 128)


def scores_of(count, channels=18):
    names, each = tuple(map(str, range(channels))), np.zeros((count, channels), np.float16)
    return Scores(np.arange(count) * 2.5, 5.0, 2.5, np.zeros(count), names, each)


@pytest.fixture(scope="module")
def patients():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(samples, "_ALTERED_COPIES_WITH_SEIZURES", 2)
        patch.setattr(samples, "_rearranged", lambda *_: ())
        return [
            replace(sample, patient=str(seed))
            for seed in range(3)
            for sample in RECIPE.samples(with_seizure(seed), Labels((SEIZURE,)), 0, SILENT)
        ]


@pytest.fixture
def brief_training(monkeypatch):
    small = Settings(20, 3, 0.3)
    monkeypatch.setattr(fitting, "_QUICK", small)
    monkeypatch.setattr(fitting, "_FINAL", dict.fromkeys(fitting._FINAL, small))
    monkeypatch.setattr(fitting, "_NETWORK_PATIENTS", 3)
    monkeypatch.setattr(fitting, "_MOST_STEPS", 4)
    monkeypatch.setattr(batches, "_BANK", 4)


def test_numpy_gives_what_pytorch_gives():
    torch = pytest.importorskip("torch")
    from reviewer.detection.recipes.default.training.network_fitting import Trainable

    traces = noise(5, 20, 80, size_uv=4)[:, : 3 * 200 + 2 * REACH]
    crops = [
        torch.from_numpy(two_bands(traces[:, n:][:, : 200 + 2 * REACH])) for n in (0, 200, 400)
    ]
    model = Trainable()
    for _ in range(30):  # so that the normalisations are not the identity
        model.encode(crops[0])
    expected = [model.eval().judge(model.encode(crop)[None]).item() for crop in crops]
    found = model.frozen().log_odds(traces, np.ones((3, 5), bool))
    np.testing.assert_allclose(found, expected, atol=1e-4)
    assert np.ptp(expected) > 1e-3


def test_dead_derivations_and_the_order_of_the_others_make_no_difference():
    traces, usable = noise(3, 20, 80)[:, : 200 + 2 * REACH], np.array([[True, False, True]])
    np.testing.assert_allclose(
        random_network().log_odds(traces, usable),
        random_network().log_odds(traces[[2, 0]], np.ones((1, 2), bool)),
        atol=1e-5,
    )


@pytest.mark.parametrize("damage", [lambda b: b[:-4], lambda b: b[:-4] + b"\xff" * 4])
def test_damaged_weights_are_refused(damage):
    with pytest.raises(ValueError, match="not whole"):
        Network.from_bytes(damage(random_network().to_bytes()))


def test_training_and_detection_see_the_same_traces_whatever_the_gain(patients):
    (table,) = tables_of(with_seizure(gain=7), SILENT)
    np.testing.assert_allclose(traces_of(patients[0], 20, 30), table.read_traces(50, 10), atol=0.05)


def test_traces_are_centred_on_their_window_after_a_gap():
    eeg = noise(4, 120, 128)
    eeg[1, 80 * 128] += 20_000
    recording = recording_from_array(eeg, 128, CHAIN, spans=[(0, 60), (1000.3, 60)])
    (table,) = tables_of(recording, SILENT)
    traces = table.read_traces(1000.3 + 17.5, 1)
    assert np.abs(traces[0]).argmax() == traces.shape[1] // 2


def test_the_network_reads_only_where_the_boosters_are_in_doubt():
    boosters, reads = np.full(100, -6.0), []
    boosters[[10, 12, 70]] = 0

    def read(first, stop):
        reads.append((first, stop))
        return noise(18, 30, 80)[:, : (stop - first) * 200 + 2 * REACH]

    opinion = second_opinion(random_network(), boosters, scores_of(100), read)
    assert reads == [(10, 13), (70, 71)]
    assert np.flatnonzero(opinion != opinion[0]).tolist() == [10, 12, 70]


def test_a_faint_suspicion_raises_the_opinion_without_a_read():
    boosters = np.array([-6, -4.5, -3.8, -3.2])
    opinion = second_opinion(random_network(), boosters, scores_of(4), read=None)
    assert opinion[0] == opinion[1] < opinion[2] < opinion[3] < 0


def test_a_pattern_that_fills_the_recording_counts_for_less_but_is_not_erased():
    rare, constant = np.full(500, -2.5), np.full(500, 4.0)
    rare[240:260] = 4
    once, always = (
        blend(np.zeros(500), series, scores_of(500))[250] for series in (rare, constant)
    )
    assert 0.5 * once < always < once - 0.5


def test_crops_of_seizures_and_of_background_come_from_the_right_seconds(patients):
    random = np.random.default_rng(0)
    crops = Crops(stretches_of(patients, random), random)
    seizures = [crops.seizure()[:, 450:650].std() for _ in range(50)]
    assert min(seizures) > 1.5 * max(crops.background().std() for _ in range(200))


def test_the_operating_point_lies_between_the_false_rows_and_the_seizures():
    log_odds, positive = np.full(1440, -9.0), np.zeros(1440, bool)
    log_odds[100::100], log_odds[50:55], positive[50:55] = 1, 3, True
    sample = OutOfFoldScores(scores_of(1440), positive, np.ones(1440), "a", False)
    assert -3 < best_shift([sample], [log_odds]) < -1


@pytest.mark.usefixtures("brief_training")
def test_a_seed_gives_one_model_which_survives_its_file(patients, tmp_path):
    pytest.importorskip("torch")
    first, second = (Model(RECIPE, RECIPE.fit(patients, 0, Job(threads=1))) for _ in range(2))
    assert first.classifier.network_stage
    assert first.identity == second.identity
    first.save(tmp_path / "a.model")
    alone = Model(RECIPE, replace(first.classifier, network_stage=None))
    fitted, loaded, boosters = (
        analyse(with_seizure(9), model).scores.probability
        for model in (first, load_model(tmp_path / "a.model"), alone)
    )
    np.testing.assert_array_equal(fitted, loaded)
    assert not np.allclose(fitted, boosters, atol=0.01)


@pytest.mark.usefixtures("brief_training")
def test_without_pytorch_training_says_so_and_gives_a_working_model(patients, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    notices = []
    classifier = RECIPE.fit(patients, 0, Job(on_warning=notices.append, threads=1))
    assert [notice.code for notice in notices] == ["no-network"]
    (event,) = analyse(with_seizure(9), Model(RECIPE, classifier)).events()
    assert event.onset_s < 75 < event.end_s
