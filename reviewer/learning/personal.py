"""Learn from my review: a personal model from the decisions so far, and what it makes of the rest."""

from dataclasses import dataclass, field, replace

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis, analyse
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels
from reviewer.detection.recipes.default import Ensemble
from reviewer.detection.recipes.personal import RECIPE, Personal, examples_of
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job


@dataclass(frozen=True, slots=True)
class Learned:
    model: Model
    analysis: Analysis = field(repr=False)  # of this recording, by `model`
    candidates: tuple[Event, ...]
    summary: str

    def confidence(self, event: Event) -> float | None:
        scores = self.analysis.scores
        during = (scores.centre_s >= event.onset_s) & (scores.centre_s <= event.end_s)
        highest = np.fmax.reduce(scores.probability[during], initial=np.nan)
        return None if np.isnan(highest) else round(float(highest), 4)


def learn_from_review(
    recording: Recording,
    analysis: Analysis,
    labels: Labels,
    model: Model | None = None,
    threshold: float | None = None,
    job: Job = SILENT,
) -> Learned:
    if not labels.seizures and not labels.rejected:
        raise ReviewerError("there is nothing to learn from yet; accept or reject an event first")
    job = replace(job, on_warning=lambda message: None)
    general = (model or load_model()).classifier
    general = getattr(general, "general", general)
    if not isinstance(general, Ensemble):
        general = load_model().classifier
    examples = examples_of(RECIPE.samples(recording, labels, 0, job.part(0, 0.4)))
    personal = Model(RECIPE, Personal(general, examples), "personal model")
    result = analyse(recording, personal, job.part(0.4, 1))
    listed = labels.seizures + labels.rejected + labels.unknown
    new = [
        e
        for e in result.events(threshold)
        if not any(a < e.end_s and e.onset_s < b for a, b in listed)
    ]
    return Learned(personal, result, tuple(new), f"New candidates: {len(new)}.")
