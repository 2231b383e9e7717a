"""The default recipe's features in a clinician's words."""

from collections import Counter

import numpy as np

from reviewer.detection.recipes.default.context import FEATURE_NAMES, FEATURES, Feature
from reviewer.detection.recipes.default.waveform import BANDS
from reviewer.support.arrays import Floats

_MOST_REASONS = 3
_BAND_WORDS = (
    "Slow delta",
    "Fast delta",
    "Delta-theta",
    "Theta",
    "Slow alpha",
    "Fast alpha",
    "Slow beta",
    "Beta",
    "Fast beta",
)
_SIZE_WORDS = {
    "amplitude": "Amplitude",
    "line_length": "Sharp or fast activity",
    "rhythm_power": "Leading rhythm",
    **dict(zip(BANDS, _BAND_WORDS, strict=True)),
}
# What is said where the named feature, a ratio, is above one, and where it is not.
_EITHER_WAY = {
    "just_before": ("rhythm_hz_just_after_vs_just_before", "Rhythm speeds up", "Rhythm slows down"),
    "minute_before": (
        "rhythm_power_15s_vs_minute_before",
        "Stronger than the minute before",
        "Attenuated against the minute before",
    ),
    "minute_after": (
        "line_length_15s_vs_minute_after",
        "Followed by quieter EEG",
        "Followed by busier EEG",
    ),
    "unsteadiness": ("unsteadiness_15s_vs_usual", "Comes in bursts", "Steady, sustained activity"),
    **dict.fromkeys(
        ("kurtosis", "sharpness", "slope_skew"),
        ("sharpness_15s_vs_usual", "Sharper waves than usual", "Waves of even shape"),
    ),
}


def reasons(contributions: Floats, typical: Floats) -> tuple[str, ...]:
    """The weightiest first, from each feature's SHAP value and its typical value in the event."""
    values = dict(zip(FEATURE_NAMES, np.exp(typical).tolist(), strict=True))
    weights: Counter[str] = Counter()
    for feature, contribution in zip(FEATURES, contributions, strict=True):
        weights[_words(feature, values)] += contribution
    return tuple(words for words, weight in weights.most_common(_MOST_REASONS) if weight > 0)


def _words(feature: Feature, values: dict[str, float]) -> str:
    """Features that mean the same to a reader share their words, and so pool their weight."""
    measure, against = feature.mean.measure, feature.against
    if either_way := _EITHER_WAY.get(against.span if against else "") or _EITHER_WAY.get(measure):
        name, above, below = either_way
        return above if values[name] > 1 else below
    if measure not in _SIZE_WORDS or not against:
        return f"Rhythmic activity near {values['rhythm_hz_5s']:.0f} Hz"
    if against.measure != measure:
        risen = max(BANDS, key=lambda band: values[f"{band}_15s_vs_background"])
        return f"Shift toward {_SIZE_WORDS[risen].lower()}"
    return f"{_SIZE_WORDS[measure]} {values[f'{measure}_15s_vs_background']:.1f}× background"
