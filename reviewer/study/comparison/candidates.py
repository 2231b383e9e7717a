"""Each classifier of a trial, scored alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reviewer.learning.metrics.outcome import Outcome
from reviewer.learning.metrics.scoring import brief_scores, member_names, pooled
from reviewer.study.comparison.trials import Trial
from reviewer.study.figures.plots import COLOURS, INK
from reviewer.study.plans import Plan
from reviewer.support.arrays import Bools, Floats


@dataclass(frozen=True, slots=True)
class Candidate:
    name: str
    colour: str
    windows: dict[str, Any]  # as in metrics.json
    events: dict[str, Any] | None
    thresholds: tuple[float, float]  # the lowest and highest over the folds
    positive: Bools = field(repr=False)
    probability: Floats = field(repr=False)


Comparison = dict[
    str, list[Candidate]
]  # by the trial's title; the recipe's own decision comes last


def candidates_of(trials: Sequence[Trial], plan: Plan) -> Comparison:
    """For the trials in which both classes could be judged."""
    sides = {trial.title: _side(trial, plan) for trial in trials}
    return {title: side for title, side in sides.items() if side[-1].windows["roc_auc"] is not None}


def _side(trial: Trial, plan: Plan) -> list[Candidate]:
    members = [
        _scored(plan.name_of(name), colour, [outcome.member(name) for outcome in trial.outcomes])
        for name, colour in zip(member_names(trial.outcomes), COLOURS * 4, strict=False)
    ]
    return [*members, _scored(plan.title, INK, trial.outcomes)]


def _scored(name: str, colour: str, outcomes: list[Outcome]) -> Candidate:
    scores = brief_scores(outcomes)
    thresholds = [outcome.threshold for outcome in outcomes]
    positive, probability, _ = pooled(outcomes)
    span = min(thresholds), max(thresholds)
    return Candidate(
        name, colour, scores["windows"], scores.get("events"), span, positive, probability
    )
