import numpy as np

from reviewer.features.likeness import Descriptions, arrange, describe_events
from reviewer.recording.formats.memory import recording_from_array
from reviewer.recording.montage.montages import available_montages
from tests.benchmarks.likeness import calls
from tests.builders import TEN_TWENTY

RATE_HZ = 200
KINDS = {"left": ("T7", 6), "right": ("T8", 6), "blinks": ("Fp1", 1.5), "muscle": ("T7", 30)}


def described(kinds):
    """Synthetic noise, with one burst of each kind in turn."""
    random = np.random.default_rng(0)
    samples = random.normal(0, 10, (len(TEN_TWENTY), 10 * RATE_HZ * len(kinds)))
    labels = [{"T3": "T7", "T4": "T8"}.get(name, name) for name in TEN_TWENTY]
    time_s = np.arange(10 * RATE_HZ) / RATE_HZ
    for number, (electrode, hz) in enumerate(map(KINDS.get, kinds)):
        burst = random.uniform(80, 120) * np.sin(2 * np.pi * hz * time_s)
        samples[labels.index(electrode), number * len(time_s) :][: len(time_s)] += burst
    recording = recording_from_array(samples, RATE_HZ, labels)
    spans = [(10.0 * number, 10.0 * number + 10) for number in range(len(kinds))]
    return describe_events(recording, available_montages(recording)[0].derivations, spans)


def test_like_events_come_together_and_those_like_an_accepted_one_first():
    kinds = [*KINDS] * 3
    events = described([*kinds, "right"])
    places = arrange(events[:-1], events[-1:], np.linspace(1, 0.5, len(kinds)))
    groups = [{kinds[p.index] for p in places if p.group == group} for group in range(4)]
    assert sorted(place.index for place in places) == list(range(len(kinds)))
    assert sorted(map(sorted, groups)) == sorted([kind] for kind in KINDS)
    assert [kinds[place.index] for place in places if place.like_accepted] == ["right"] * 3
    assert places[0].like_accepted


def test_without_an_accepted_seizure_the_most_confident_leads():
    events = described(["left", "blinks", "left", "blinks"])
    assert [place.index for place in arrange(events, events[:0], [0.6, 0.5, 0.7, 0.9])] == [
        3,
        1,
        2,
        0,
    ]


def test_an_event_outside_the_samples_still_gets_a_place():
    recording = recording_from_array(np.ones((2, RATE_HZ)), RATE_HZ, ["C3", "C4"])
    events = describe_events(
        recording, available_montages(recording)[0].derivations, [(0, 1), (9, 12)]
    )
    assert len(arrange(events, events[:0], [1, 1])) == 2


def test_ordinary_eeg_is_seldom_called_like_an_accepted_seizure(corpus):
    counts = calls(sorted(corpus.glob("eeg/chb*/*_1.edf")))
    assert counts[False, True] < 0.1 * (counts[False, True] + counts[False, False])
    assert counts[True, True] > 0.25 * (counts[True, True] + counts[True, False])


def test_kept_descriptions_equal_fresh_ones_in_any_order():
    samples = np.random.default_rng(0).normal(0, 10, (len(TEN_TWENTY), 60 * RATE_HZ))
    recording = recording_from_array(samples, RATE_HZ, TEN_TWENTY)
    derivations = available_montages(recording)[0].derivations
    kept, spans = Descriptions(recording, derivations), [(40, 50), (0, 10), (20, 24), (0, 10)]
    kept.of(spans[1:2])
    np.testing.assert_allclose(
        kept.of(spans), describe_events(recording, derivations, spans), rtol=1e-5
    )
