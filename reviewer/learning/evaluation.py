"""Cross-validate a recipe, or test a finished model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reviewer.detection.model import Model
from reviewer.detection.recipe import Output, Recipe, Sample
from reviewer.learning.extraction import extract
from reviewer.learning.folds import assign_folds
from reviewer.learning.labelled import Labelled, job_for, skipping, step
from reviewer.learning.outcome import Outcome, judge
from reviewer.learning.reduced import with_half_the_electrodes
from reviewer.learning.scoring import score, window_scores_of
from reviewer.learning.training import FINGERPRINT_DIGITS, fit
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.version import __version__

FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True)
class Evaluation:
    """What held-out models made of each source."""

    recipe: Recipe
    protocol: str  # how the data were split, for the reader
    outcomes: Sequence[Outcome]
    half_electrodes: Sequence[Outcome] = ()  # the same models with fewer electrodes
    details: dict[str, Any] = field(default_factory=dict)  # further entries for `metrics`

    def metrics(self) -> dict[str, Any]:
        """The content of metrics.json."""
        if not self.outcomes:
            raise ReviewerError(f"the {self.recipe.name} recipe could score none of the recordings")
        metrics = {
            "format_version": FORMAT_VERSION,
            "written_by": __version__,
            "recipe": self.recipe.name,
            "protocol": self.protocol,
            "unit": "clip" if self.recipe.output is Output.RISK else "window",
            "sources": len(self.outcomes),
            **score(self.outcomes),
            **self.details,
        }
        if self.half_electrodes:
            metrics["half_electrodes"] = score(self.half_electrodes, in_full=False)
        return metrics


def evaluate(
    sources: Sequence[Labelled],
    recipe: Recipe,
    seed: int = 0,
    half_electrodes: bool = False,
    job: Job = SILENT,
) -> Evaluation:
    """Score every source with a model that saw nothing of its group."""
    assign_folds(sources)  # refuses too few patients before any long work
    extracted = extract(sources, recipe, seed, job.part(0, 0.3))
    fold_of = assign_folds([one.source for one in extracted], seed)
    count = max(fold_of.values()) + 1
    outcomes, halved, folds = [], [], []
    for fold in range(count):
        part = step(job.part(0.3, 1), fold, count, f"Fold {fold + 1} of {count}")
        learnt = [one for one in extracted if fold_of[one.source.group] != fold]
        held_out = [one.source for one in extracted if fold_of[one.source.group] == fold]
        model = fit(learnt, recipe, seed, part.part(0, 0.6))
        whole, half = _judge_all(model, held_out, fold, half_electrodes, seed, part.part(0.6, 1))
        outcomes += whole
        halved += half
        folds.append(_fold_record(model, held_out, whole))
    protocol = f"{count} folds by {sources[0].group_word}"
    return Evaluation(recipe, protocol, outcomes, halved, {"seed": seed, "folds": folds})


def evaluate_model(
    sources: Sequence[Labelled],
    model: Model,
    seed: int = 0,
    half_electrodes: bool = False,
    job: Job = SILENT,
) -> Evaluation:
    """Score every source with a finished model. The seed only picks the electrodes."""
    outcomes, halved = _judge_all(model, sources, 0, half_electrodes, seed, job)
    protocol = f"the finished model {model.name}"
    if seen := sum(_was_trained_on(model, outcome.source) for outcome in outcomes):
        caution = f"trained on {seen} of these {len(outcomes)} recordings"
        job.on_warning(f"{model.name} was {caution}, so these scores flatter it")
        protocol += f", which was {caution}"
    details = {
        "model": {"name": model.name, "identity": model.identity, "threshold": model.threshold},
        "seen_in_training": seen,
    }
    return Evaluation(model.recipe, protocol, outcomes, halved, details)


def _judge_all(
    model: Model, sources: Sequence[Labelled], fold: int, halving: bool, seed: int, job: Job
) -> tuple[list[Outcome], list[Outcome]]:
    outcomes, halved = [], []
    for index, source in enumerate(sources):
        part = step(job, index, len(sources), "Scoring")
        with skipping(source.name, job):
            outcomes.append(judge(model, source, fold, job_for(source.name, part)))
            if halving:
                fewer = with_half_the_electrodes(source, seed)
                quiet = Job(is_cancelled=job.is_cancelled, threads=job.threads)
                halved.append(judge(model, fewer, fold, quiet) if fewer else outcomes[-1])
    return outcomes, halved


def _fold_record(
    model: Model, held_out: Sequence[Labelled], outcomes: Sequence[Outcome]
) -> dict[str, Any]:
    return {
        "held_out": sorted({source.group for source in held_out}),
        "threshold": model.threshold,
        "training_scores": dict(model.scores),
        "windows": window_scores_of(outcomes) if outcomes else None,
    }


def _was_trained_on(model: Model, source: Labelled) -> bool:
    if isinstance(source.content, Sample):
        return False
    fingerprint = source.content().source.fingerprint()[:FINGERPRINT_DIGITS]
    return fingerprint in model.training.get("fingerprints", ())
