"""Why an event was flagged: where on the head, and by which features."""

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.recipe import Explanation
from reviewer.detection.recipes.default.context import CONTEXT_S, with_context
from reviewer.detection.recipes.default.measures import WINDOW_S, measure
from reviewer.detection.recipes.default.reasons import reasons
from reviewer.detection.recipes.default.recipe import Ensemble
from reviewer.features.windows import Windows, join_windows
from reviewer.recording.recording import Recording
from reviewer.support.job import Job

_LONGEST_S = 600.0  # of a longer event, the beginning is explained
_STRONGEST_CELLS = 24
_LEAST_PROBABILITY = 0.1  # below this the model saw nothing, so it has no reasons to give


def explain(classifier: Ensemble, recording: Recording, event: Event) -> Explanation:
    """Explain from the boosters' SHAP values on the event's strongest windows and derivations."""
    if not (windows := _windows_of(recording, event)):
        return Explanation(dict.fromkeys(event.channels, 1.0))
    probability = np.nan_to_num(classifier.predict(windows).channel_probability.astype(np.float32))
    strength = dict(zip(windows.channels, probability.mean(axis=0).tolist(), strict=True))
    cells = np.argsort(-probability, axis=None)[:_STRONGEST_CELLS]
    cells = cells[probability.flat[cells] >= _LEAST_PROBABILITY]
    if not len(cells):
        return Explanation(strength)
    rows = windows.values[np.unravel_index(cells, probability.shape)]
    boosters = classifier.channel_stage.boosters.values()
    contributions = np.mean([booster.contributions(rows) for booster in boosters], axis=(0, 1))
    return Explanation(strength, reasons(contributions, np.median(rows, axis=0)))


def _windows_of(recording: Recording, event: Event) -> Windows | None:
    end_s = min(event.end_s, event.onset_s + _LONGEST_S)
    chunks = measure(recording, Job(threads=1), (event.onset_s - CONTEXT_S, end_s + CONTEXT_S))
    tables = [
        table.take((table.onset_s + WINDOW_S > event.onset_s) & (table.onset_s < end_s))
        for table in with_context(chunks)
    ]
    return join_windows(tables) if tables else None
