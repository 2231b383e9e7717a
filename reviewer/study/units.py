"""Units for the recipes whose features are too many to list: the first pattern that fits."""

DEFAULT = {
    r".*_vs_.*": "natural log of a ratio",
    r".*": "natural log",
}
ECG = {
    r".*_OverBaseline": "× baseline",
    r"Heart_Rate_.*": "beats per minute",
    r"Heart_(SDNN|RMSSD|MedianChange)_.*": "ms",
    r"(Time|Wavelet)_(.*_)?(Std|.*Abs|Range)": "µV",
    r"(Time|Wavelet)_.*LineLength": "µV per sample",
    r"(Time|Wavelet)_.*ZeroCrossings": "per sample",
    r"Time_Mobility": "rad/sample",
    r"(Wavelet|Freq)_.*Entropy": "nats",
    r"Freq_(Centroid|Spread|Peak|Edge\d+)": "Hz",
    r"Freq_Power.*": "µV²",
    r"(Heart|Time|Wavelet|Freq)_.*": "",
}
_PREICTAL = {
    r"entropy_\d": "nats",
    r"mean|std": "µV",
    r"activity": "µV²",
    r"mobility": "rad/sample",
    r"spectral_edge": "Hz",
}
PREICTAL = {
    **_PREICTAL,
    **{f"({pattern})_squared": f"({unit})²" for pattern, unit in _PREICTAL.items()},
    r".*": "",
}
