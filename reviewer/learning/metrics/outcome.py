"""What a model made of one labelled source, beside the truth."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.analysis import score
from reviewer.detection.model import Model
from reviewer.detection.recipe import Output, Sample, within
from reviewer.detection.scores import EventRule, Scores, find_events
from reviewer.learning.labelled import Labelled
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Bools
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job


@dataclass(frozen=True, slots=True)
class Outcome:
    source: Labelled
    scores: Scores  # a row a window; for a risk model, one row for the whole clip
    positive: Bools  # (row,): the truth
    counted: Bools  # (row,): False where the truth is unknown or the model could not judge
    threshold: float
    rule: EventRule
    events: tuple[Event, ...] | None = None  # None for clips and tables, which have none
    duration_s: float = 0.0
    recorded_s: float = 0.0
    fold: int = 0
    member_thresholds: Mapping[str, float] = field(default_factory=dict)  # else `threshold`

    def member(self, name: str) -> "Outcome":
        """The outcome had this one of `Scores.members` decided alone."""
        probability = np.where(np.isnan(self.scores.probability), np.nan, self.scores.members[name])
        alone = replace(self, scores=replace(self.scores, probability=probability, members={}))
        return alone.at(self.member_thresholds.get(name, self.threshold))

    def at(self, threshold: float) -> "Outcome":
        """The outcome at another threshold."""
        events = None if self.events is None else find_events(self.scores, self.rule, threshold)
        return replace(self, threshold=threshold, events=events)


def judge(model: Model, source: Labelled, fold: int = 0, job: Job = SILENT) -> Outcome:
    """Run a model over the whole of a source, as `detect` would."""
    if isinstance(source.content, Sample):
        return outcome_of(model, source, score(model.classifier, [source.content.windows]), fold)
    recording = source.content()
    return outcome_of(model, source, scores_for(model, recording, job), fold, recording)


def scores_for(model: Model, recording: Recording, job: Job) -> Scores:
    """The scores that `analyse` gives, but with their members."""
    tables = model.recipe.windows(recording, job)
    if (first := next(tables, None)) is None:
        raise ReviewerError(f"too short for the {model.recipe.name} recipe")
    return score(model.classifier, chain([first], tables))


def outcome_of(
    model: Model, source: Labelled, scores: Scores, fold: int, recording: Recording | None = None
) -> Outcome:
    """Set a source's scores beside its labels. A table has no `recording`."""
    rule, events = model.classifier.event_rule, None
    if isinstance(source.content, Sample):
        positive, known = source.content.positive, source.content.weight > 0
    else:
        if model.recipe.output is Output.RISK:
            scores = _highest(scores)
        elif not source.clip:
            events = find_events(scores, rule, model.threshold)
        positive = within(scores.centre_s, source.labels.seizures)
        known = positive | ~within(scores.centre_s, source.labels.unknown)
    return Outcome(
        source,
        # Only the events needed the channels, which would fill the memory on a large archive.
        replace(scores, channels=(), channel_probability=np.empty((len(positive), 0))),
        positive,
        known & np.isfinite(scores.probability),
        model.threshold,
        rule,
        events,
        recording.duration_s if recording else 0.0,
        recording.recorded_s if recording else 0.0,
        fold,
        model.classifier.member_thresholds(),
    )


def _highest(scores: Scores) -> Scores:
    """One row, with the maximum over the epochs that could be judged."""
    judged = np.isfinite(scores.probability)
    if not judged.any():
        raise ReviewerError("no epoch has a usable signal")
    return replace(
        scores,
        onset_s=scores.onset_s[:1],
        probability=scores.probability[judged].max(keepdims=True),
        members={name: row[judged].max(keepdims=True) for name, row in scores.members.items()},
    )
