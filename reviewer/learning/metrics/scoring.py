"""Scores of windows or clips, and all of an evaluation's figures as plain JSON values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.metrics import average_precision_score, roc_auc_score

from reviewer.learning.metrics.event_scoring import event_curve, event_scores, event_summary, ratio
from reviewer.learning.metrics.outcome import Outcome
from reviewer.support.arrays import Bools, Floats

_HEADLINE = "overlapped", "false_rows", "sensitivity", "false_per_h"
CONFIDENT = 0.8  # probability of the likelier class


def score(outcomes: Sequence[Outcome], in_full: bool = True) -> dict[str, Any]:
    """What metrics.json says of these outcomes; `in_full` adds the curve and the members.

    A figure that is undefined is None.
    """
    windows = window_scores_of(outcomes)
    metrics: dict[str, Any] = {"roc_auc": windows["roc_auc"]}
    if with_events := [outcome for outcome in outcomes if outcome.events is not None]:
        events = event_scores(with_events)
        metrics |= {name: events["overall"][name] for name in _HEADLINE}
        metrics["events"] = events | ({"curve": event_curve(with_events)} if in_full else {})
    metrics["windows"] = windows
    if in_full:
        metrics["members"] = {
            name: brief_scores([outcome.member(name) for outcome in outcomes])
            for name in member_names(outcomes)
        }
    return metrics


def brief_scores(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Window scores, and overall event scores where there are events."""
    scores = {"windows": window_scores_of(outcomes)}
    if with_events := [outcome for outcome in outcomes if outcome.events is not None]:
        scores["events"] = event_summary(with_events)
    return scores


def window_scores_of(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    return window_scores(*pooled(outcomes))


def member_names(outcomes: Sequence[Outcome]) -> list[str]:
    """The single classifiers and baselines that judged every source."""
    first, *others = (outcome.scores.members for outcome in outcomes)
    return [name for name in first if all(name in members for members in others)]


def pooled(outcomes: Sequence[Outcome]) -> tuple[Bools, Floats, Bools]:
    """Truth, probability and decision of all counted rows, each by its own fold's threshold."""
    probabilities = [outcome.scores.probability[outcome.counted] for outcome in outcomes]
    return (
        np.concatenate([outcome.positive[outcome.counted] for outcome in outcomes]),
        np.concatenate(probabilities),
        np.concatenate(
            [row >= outcome.threshold for row, outcome in zip(probabilities, outcomes, strict=True)]
        ),
    )


def window_scores(positive: Bools, probability: Floats, flagged: Bools) -> dict[str, Any]:
    """The measures that the papers report, for windows or clips."""
    hits, false = int((positive & flagged).sum()), int((~positive & flagged).sum())
    misses, quiet = int((positive & ~flagged).sum()), int((~positive & ~flagged).sum())
    count = len(positive)
    both = 0 < hits + misses < count
    probability = probability.astype(float)
    confidence = np.maximum(probability, 1 - probability)
    confident = confidence > CONFIDENT
    return {
        "count": count,
        "roc_auc": round(float(roc_auc_score(positive, probability)), 5) if both else None,
        "pr_auc": round(float(average_precision_score(positive, probability)), 5) if both else None,
        "accuracy": ratio(hits + quiet, count),
        "sensitivity": ratio(hits, hits + misses),
        "specificity": ratio(quiet, quiet + false),
        "precision": ratio(hits, hits + false),
        "f1": ratio(2 * hits, 2 * hits + false + misses),
        "brier": ratio(((probability - positive) ** 2).sum(), count),
        "mean_confidence": ratio(confidence.sum(), count),
        "confident_share": ratio(confident.sum(), count),
        "confident_accuracy": ratio(
            ((probability > 0.5) == positive)[confident].sum(), confident.sum()
        ),
        "confusion": {
            "true_positive": hits,
            "false_positive": false,
            "false_negative": misses,
            "true_negative": quiet,
        },
    }
