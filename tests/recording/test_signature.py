import json
import os

import numpy as np
import pytest

from reviewer.export.copying import write_copy
from reviewer.recording import content
from reviewer.recording.adjustments import Adjustments, save_adjustments
from reviewer.recording.content import content_digest
from reviewer.recording.opening import open_recording
from reviewer.recording.signature import MatchKind, Signature, compare, signature_of
from reviewer.recording.versions import earlier_versions, remember
from tests.builders import memory_recording, noise, patch, write_edf

LABELS = ["Fp1", "F7", "T7", "P7"]
SAMPLES = noise(4, 300, 100)
TIME_S = np.arange(30_000) / 100


def recording_of(samples, **more):
    return memory_recording(samples, LABELS, 100, **more)


def kind(earlier, later):
    stored = json.loads(json.dumps(signature_of(earlier).to_json()))
    return compare(Signature.from_json(stored), later).kind


@pytest.mark.parametrize(
    ("samples", "spans", "expected"),
    [
        (SAMPLES, None, MatchKind.SAME),
        (np.round(SAMPLES[::-1] / 2) * 1000, None, MatchKind.SAME),
        (np.hstack([SAMPLES, noise(4, 1, 100, seed=1)]), None, MatchKind.GROWN),
        (SAMPLES[:, :4000], None, MatchKind.SHORTER),
        (SAMPLES, [(0, 150), (450, 150)], MatchKind.RETIMED),
        (np.hstack([SAMPLES[:, :9000], noise(4, 210, 100, seed=1)]), None, MatchKind.ALTERED),
        (noise(4, 300, 100, seed=1), None, MatchKind.OTHER),
    ],
)
def test_a_signature_tells_what_became_of_its_recording(samples, spans, expected):
    assert kind(recording_of(SAMPLES), recording_of(samples, spans=spans)) is expected


@pytest.mark.parametrize(
    "wave",
    [
        0 * TIME_S,
        50 * np.sin(2 * np.pi * 10 * TIME_S),
        50 * np.sin(2 * np.pi * 0.7 * TIME_S),
        50 * np.sign(np.sin(2 * np.pi * 0.5 * TIME_S)),
        50 * (TIME_S % 3),
        SAMPLES[0],
    ],
)
def test_flat_and_calibration_signals_prove_nothing(wave):
    calibration = np.tile(wave, (4, 1))
    assert not signature_of(recording_of(calibration))
    first, second = (np.hstack([calibration, noise(4, 60, 100, seed)]) for seed in (1, 2))
    assert kind(recording_of(first), recording_of(second)) is MatchKind.OTHER


def test_our_own_requantised_copy_is_the_same_recording(tmp_path):
    original = recording_of(SAMPLES[:, :29_950] + 3000, spans=[(0, 100.25), (400, 199.25)])
    write_copy([], tmp_path / "copy.edf", original)
    assert kind(original, open_recording(tmp_path / "copy.edf")) is MatchKind.SAME


@pytest.mark.parametrize("stored", [None, {}, {"probes": [[0, 0, "zz"]]}, {"probes": 3}])
def test_a_damaged_signature_matches_nothing(stored):
    assert compare(Signature.from_json(stored), recording_of(SAMPLES)).kind is MatchKind.OTHER


def test_real_recordings_match_themselves_and_no_other(corpus):
    recordings = [open_recording(path) for path in sorted(corpus.glob("eeg/**/*.edf"))[::6]]
    signatures = list(map(signature_of, recordings))
    kinds = [[compare(signature, other).kind for other in recordings] for signature in signatures]
    assert len(recordings) > 5
    assert np.array_equal(kinds, MatchKind.OTHER * (1 - np.eye(len(recordings))))


def test_the_register_finds_an_edited_file_and_tells_another_at_the_same_path(tmp_path):
    path = write_edf(tmp_path / "a.edf", SAMPLES, LABELS, 100, patient="1 F X Ann")
    remember(first := open_recording(path))
    among = [first.source.fingerprint(), "never remembered"]
    write_edf(path, SAMPLES, LABELS, 100, patient="1 F X Anna", notes=[(5, 0, "awake")])
    (version,) = earlier_versions(open_recording(path), among)
    assert (version.fingerprint, version.match.sure, version.same_path) == (among[0], True, True)
    (version,) = earlier_versions(open_recording(write_edf(path, seed=5)), among)
    assert (version.match.kind, version.same_path) == (MatchKind.OTHER, True)
    assert earlier_versions(open_recording(path.rename(tmp_path / "b.edf")), among) == []


def test_corrections_follow_a_file_that_grows_but_not_another_patient(tmp_path):
    path = write_edf(tmp_path / "a.edf", SAMPLES[:, :9000], LABELS, 100)
    save_adjustments(open_recording(path), Adjustments(bad=frozenset({1})))
    assert not open_recording(write_edf(path, SAMPLES, LABELS, 100)).channels[1].usable
    assert open_recording(write_edf(path, None, LABELS, 100, seed=5)).channels[1].usable


def test_the_content_digest_covers_every_sample_and_the_timeline_but_no_name(tmp_path, monkeypatch):
    monkeypatch.setattr("reviewer.recording.formats.raw_file._WHOLE_BYTES", 0)
    monkeypatch.setattr("reviewer.recording.formats.raw_file._PROBE_BYTES", 16)
    monkeypatch.setattr(content, "_WORTH_REMEMBERING_BYTES", 0)
    monkeypatch.setattr(content, "_SETTLED_NS", 0)
    before = open_recording(path := write_edf(tmp_path / "a.edf", SAMPLES, LABELS, 100))
    fingerprint, digest = before.source.fingerprint(), content_digest(before)
    path = path.rename(tmp_path / "b.edf")
    assert content_digest(open_recording(path)) == digest
    os.utime(patch(path, 2000, b"\1\2"), (1, 1))
    assert open_recording(path).source.fingerprint() == fingerprint
    assert content_digest(open_recording(path)) != digest
    paused = recording_of(SAMPLES, spans=[(0, 150), (450, 150)])
    assert content_digest(paused) != content_digest(recording_of(SAMPLES))
