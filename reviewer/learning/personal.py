"""Learn from my review: a personal model from the decisions so far, and its view of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis, analyse
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels
from reviewer.detection.recipes.personal.examples import Examples, examples_of, join_examples
from reviewer.detection.recipes.personal.recipe import RECIPE, Personal, general_within
from reviewer.detection.scores import Scores
from reviewer.learning.labelled import apart
from reviewer.learning.training import FINGERPRINT_DIGITS
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.spans import Span
from reviewer.support.text import counted

MOST_CANDIDATES = 50  # at a time, so that one misleading example cannot flood the list
_ORIGIN_DIGITS = 12


@dataclass(frozen=True, slots=True)
class Learned:
    """A personal model, and what it adds to the review that it learnt from."""

    model: Model
    analysis: Analysis = field(repr=False)  # of this recording, by `model`
    candidates: tuple[Event, ...]  # where the list had nothing, by onset
    summary: str  # for the reviewer

    def confidence(self, event: Event) -> float | None:
        """The model's highest probability during an event; None where it could not judge."""
        return _highest(self.analysis.scores, (event.onset_s, event.end_s))


def learn_from_review(
    recording: Recording,
    analysis: Analysis,
    labels: Labels,
    model: Model | None = None,
    threshold: float | None = None,
    job: Job = SILENT,
) -> Learned:
    """Learn from `labels`, on top of the `model` that made `analysis`, by default the shipped one.

    A personal model keeps what it learnt from other recordings. `threshold` is the one in use.
    """
    if not labels.seizures and not labels.rejected:
        raise ReviewerError("there is nothing to learn from yet; accept or reject an event first")
    model = model or load_model()
    detected = [(event.onset_s, event.end_s) for event in analysis.events(threshold)]
    undecided = apart(detected, labels.seizures + labels.rejected + labels.unknown)
    labels = replace(labels, unknown=(*labels.unknown, *undecided))
    personal = _learn(recording, labels, model, _quiet(job.part(0, 0.4), "Learning"))
    result = analyse(recording, personal, _quiet(job.part(0.4, 1), "Looking for more"))
    if not model.classifier.general():
        threshold = None  # it is on another model's scale
    events = {(event.onset_s, event.end_s): event for event in result.events(threshold)}
    new = apart(list(events), labels.seizures + labels.rejected + labels.unknown)
    best = sorted(sorted(new, key=lambda span: -(events[span].confidence or 0))[:MOST_CANDIDATES])
    ranks = [_highest(result.scores, span) for span in _in_both(detected, labels.unknown)]
    lowered = sum(rank is not None and rank < (threshold or result.threshold) for rank in ranks)
    summary = _summary(labels, len(new), lowered)
    return Learned(personal, result, tuple(events[span] for span in best), summary)


def _learn(recording: Recording, labels: Labels, model: Model, job: Job) -> Model:
    fingerprint = recording.source.fingerprint()
    origin = int(fingerprint[:_ORIGIN_DIGITS], 16)
    parts = [examples_of(sample, origin) for sample in RECIPE.samples(recording, labels, 0, job)]
    if not parts:
        raise ReviewerError(f"{recording.name}: it has no usable EEG to learn from")
    if model.recipe.wraps_general:
        # What it once learnt from this recording may rest on decisions that have since changed.
        earlier = Examples.restore(model.parts)
        parts.append(earlier.take(earlier.origins != origin))
    classifier = Personal(general_within(model), join_examples(parts))
    seen = {fingerprint[:FINGERPRINT_DIGITS], *model.training.get("fingerprints", ())}
    training: dict[str, Any] = {"fingerprints": sorted(seen)}
    return Model(RECIPE, classifier, "personal model", training)


def _quiet(job: Job, stage: str) -> Job:
    """The first detection has already given every warning about this recording."""
    return replace(
        job, on_progress=lambda done, _: job.on_progress(done, stage), on_warning=lambda _: None
    )


def _in_both(spans: Sequence[Span], others: Sequence[Span]) -> set[Span]:
    return set(spans) - set(apart(spans, others))


def _highest(scores: Scores, span: Span) -> float | None:
    """Over the windows whose centre is in the span, or within half a step of it."""
    reach_s = np.add(span, np.array([-1, 1]) * scores.step_s / 2) - scores.window_s / 2
    during = scores.probability[slice(*np.searchsorted(scores.onset_s, reach_s))]
    highest = np.fmax.reduce(during, initial=np.nan)
    return None if np.isnan(highest) else round(float(highest), 4)


def _summary(labels: Labels, new: int, lowered: int) -> str:
    lessons = (len(labels.seizures), "seizure"), (len(labels.rejected), "rejected event")
    learnt = " and ".join(counted(count, noun) for count, noun in lessons if count)
    found = counted(new, "new candidate") if new else "no new candidates"
    if new > MOST_CANDIDATES:
        found += f", of which the likeliest {MOST_CANDIDATES} are listed"
    if lowered:  # it leaves out the undecided events that were learnt as rejected, so 0 may mislead
        found += f"; {counted(lowered, 'undecided event')} now below the threshold"
    return f"Learnt from {learnt}: {found}."
