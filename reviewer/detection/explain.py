"""Why an event was flagged: where on the head, and which features, in a clinician's words."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipes.default import Ensemble
from reviewer.features.context import CONTEXT_S, FEATURES, Feature, with_context
from reviewer.features.measures import WINDOW_S, measure
from reviewer.features.waveform import BANDS
from reviewer.features.windows import Windows, join_windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

_LONGEST_S = 600.0  # of a longer event, the beginning is explained
_STRONGEST_CELLS = 24
_LEAST_PROBABILITY = 0.1  # below this the model saw nothing, so it has no reasons to give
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
_SPAN_WORDS = {
    "just_before": "Evolves in amplitude or frequency",
    "minute_before": "Differs from the minute before",
    "minute_after": "Differs from the minute after",
}
_SHAPE_WORDS = {
    "unsteadiness": "Steadiness of the activity",
    "kurtosis": "Shape of the waves",
    "sharpness": "Shape of the waves",
    "slope_skew": "Shape of the waves",
}


@dataclass(frozen=True, slots=True)
class Explanation:
    channel_strength: dict[str, float]  # by derivation label, 0 to 1
    reasons: tuple[str, ...]  # the weightiest first; none from a recipe other than the default


def explain(recording: Recording, model: Model | None, event: Event) -> Explanation:
    """From the boosters' own SHAP values on the event's strongest windows and derivations."""
    classifier = (model or load_model()).classifier
    classifier = getattr(classifier, "general", classifier)  # a personal model wraps a general one
    windows = _windows_of(recording, event) if isinstance(classifier, Ensemble) else None
    if not windows or not isinstance(classifier, Ensemble):
        return Explanation(dict.fromkeys(event.channels, 1.0), ())
    probability = np.nan_to_num(classifier.predict(windows).channel_probability.astype(np.float32))
    strength = dict(zip(windows.channels, probability.mean(axis=0).tolist(), strict=True))
    cells = np.argsort(-probability, axis=None)[:_STRONGEST_CELLS]
    cells = cells[probability.flat[cells] >= _LEAST_PROBABILITY]
    if not len(cells):
        return Explanation(strength, ())
    rows = windows.values[np.unravel_index(cells, probability.shape)]
    boosters = classifier.channel_stage.boosters.values()
    contributions = np.mean([booster.contributions(rows) for booster in boosters], axis=(0, 1))
    return Explanation(strength, _reasons(contributions, np.median(rows, axis=0)))


def _windows_of(recording: Recording, event: Event) -> Windows | None:
    end_s = min(event.end_s, event.onset_s + _LONGEST_S)
    chunks = measure(recording, Job(threads=1), (event.onset_s - CONTEXT_S, end_s + CONTEXT_S))
    tables = [
        table.take((table.onset_s + WINDOW_S > event.onset_s) & (table.onset_s < end_s))
        for table in with_context(chunks)
    ]
    return join_windows(tables) if tables else None


def _reasons(contributions: Floats, typical: Floats) -> tuple[str, ...]:
    values = {f.name: float(np.exp(value)) for f, value in zip(FEATURES, typical, strict=True)}
    weights: Counter[str] = Counter()
    for feature, contribution in zip(FEATURES, contributions, strict=True):
        weights[_words(feature, values)] += contribution
    return tuple(words for words, weight in weights.most_common(_MOST_REASONS) if weight > 0)


def _words(feature: Feature, values: dict[str, float]) -> str:
    """Features that mean the same to a reader share their words, and so pool their weight."""
    measure, against = feature.mean.measure, feature.against
    if against and against.span in _SPAN_WORDS:
        return _SPAN_WORDS[against.span]
    if against and against.measure != measure:
        return "Mix of frequencies"
    if against and measure in _SIZE_WORDS:
        return f"{_SIZE_WORDS[measure]} {values[f'{measure}_15s_vs_background']:.1f}× background"
    if measure in _SIZE_WORDS:
        return "Absolute voltage"
    return _SHAPE_WORDS.get(measure, f"Rhythmic activity near {values['rhythm_hz_5s']:.0f} Hz")
