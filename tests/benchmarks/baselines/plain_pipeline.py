"""The speed baseline: the published pipeline in ordinary vectorised Python.

Usage: python plain_pipeline.py FILE.edf [HOURS=2]
Needs mne, scipy, PyWavelets, xgboost, lightgbm and catboost. Prints, last, the wall seconds
per hour of EEG, without imports or training. The three models have a realistic size but are
fitted to arbitrary labels: this measures time and detects nothing.
"""

import sys
import time

import mne
import numpy as np
import pywt
from catboost import CatBoostClassifier
from lightgbm import LGBMClassifier
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, stats
from xgboost import XGBClassifier

BANDS_HZ = [(1, 3), (4, 7), (8, 12), (13, 30), (30, 40)]


def features(x: np.ndarray, rate: int) -> np.ndarray:
    x = signal.resample_poly(x, 200, rate)
    x = signal.sosfiltfilt(signal.butter(4, (1, 40), "band", fs=200, output="sos"), x)
    levels = pywt.wavedec(x, "db4", level=5)
    for level in levels:
        level[np.abs(level) > 10 * np.median(np.abs(level))] = 0
    w = sliding_window_view(pywt.waverec(levels, "db4"), 1000)[::500]
    d = np.diff(w)
    power, mobility = (w**2).mean(1), d.std(1) / w.std(1)
    turns = (d[:, 1:] * d[:, :-1] < 0).sum(1)
    spectrum = signal.welch(w, 200, nperseg=200)[1]
    table = np.stack(
        [
            w.mean(1),
            w.std(1),
            stats.kurtosis(w, 1),
            np.abs(d).sum(1),
            np.log(power),
            power,
            mobility,
            np.diff(d).std(1) / d.std(1) / mobility,
            turns,
            3 / (3 - np.log10(1 + 0.4 * turns / 1000)),
            (w[:, 1:] * w[:, :-1] < 0).sum(1),
            *(spectrum[:, lo : hi + 1].sum(1) for lo, hi in BANDS_HZ),
        ],
        1,
    )
    return stats.zscore(table)


if len(sys.argv) < 2:
    sys.exit(__doc__)
hours = float(sys.argv[2]) if len(sys.argv) > 2 else 2
sample = np.random.default_rng(0).standard_normal((20000, 17))
labels = sample[:, 3] + sample[:, 5] * sample[:, 12] + sample[:, 16] > 1
models = [
    model.fit(sample[:, :16], labels)
    for model in (
        XGBClassifier(n_estimators=200),
        LGBMClassifier(n_estimators=200, verbose=-1),
        CatBoostClassifier(iterations=200, verbose=0, allow_writing_files=False),
    )
]
raw = mne.io.read_raw_edf(sys.argv[1], verbose="error")
rate = int(raw.info["sfreq"])
began = time.perf_counter()
eeg = raw.get_data(stop=int(hours * 3600 * rate), units="uV")
for channel in eeg:
    table = features(channel, rate)
    for model in models:
        model.predict_proba(table)
print(f"{(time.perf_counter() - began) / (eeg.shape[1] / rate / 3600):.3f}")
