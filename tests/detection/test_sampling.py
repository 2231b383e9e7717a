import numpy as np

from reviewer.detection.recipe import Labels, Sample
from reviewer.detection.sampling import draw_rows, draw_windows
from reviewer.features.windows import Windows


def table(first, stop, channels=("a", "b")):
    """A window a second, whose one feature is its onset."""
    onset_s = np.arange(first, stop, dtype=float)
    values = np.tile(onset_s[:, None, None], (1, len(channels), 1)).astype(np.float32)
    return Windows(onset_s, 1, 1, channels, ("onset",), values, np.ones(values.shape[:2], bool))


def test_all_seizure_windows_are_kept_with_a_uniform_draw_of_the_known_rest():
    tables = (table(first, first + 500) for first in range(0, 10_000, 500))
    labels = Labels(seizures=((700, 1100),), unknown=((0, 2000),))
    [sample] = draw_windows(tables, labels, 1000, 800, seed=0)
    assert sample.windows.onset_s[sample.positive].tolist() == list(range(700, 1100))
    counts, _ = np.histogram(sample.windows.onset_s[~sample.positive], range(0, 10_001, 2000))
    assert (counts[0], counts.sum()) == (0, 800)
    assert np.abs(counts[1:] - 200).max() < 50


def test_rows_keep_their_channel_and_patient_and_only_the_larger_class_is_thinned():
    def sample(windows, patient):
        return Sample(windows, windows.onset_s % 1000 < 20, windows.onset_s % 1000 > 9, patient)

    samples = [sample(table(0, 1000), "ann"), sample(table(1000, 2000, ("c", "a")), "bob")]
    rows, channel, labels = draw_rows(samples, 400, seed=0)
    assert rows.positive.sum() == 40
    assert 340 < (~rows.positive).sum() < 460
    np.testing.assert_array_equal(rows.group, rows.values[:, 0] >= 1000)
    seen = {label: set(rows.group[channel == place]) for place, label in enumerate(labels)}
    assert seen == {"a": {0, 1}, "b": {0}, "c": {1}}
