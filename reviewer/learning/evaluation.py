"""Cross-validate a recipe, or test a finished model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output, Recipe, Sample
from reviewer.learning.extraction import extract
from reviewer.learning.folds import assign_folds
from reviewer.learning.labelled import Labelled, TooLittleData, skipping, step
from reviewer.learning.metrics.outcome import Outcome, judge
from reviewer.learning.metrics.scoring import score, window_scores_of
from reviewer.learning.reduced import with_half_the_electrodes
from reviewer.learning.training import FINGERPRINT_DIGITS, fit
from reviewer.learning.within_patient import evaluate_within_patients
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
            raise TooLittleData(f"the {self.recipe.name} recipe could score none of the recordings")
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
    """Score every source with a model that saw nothing of its group.

    A personal recipe learns from the same patient, and sees nothing of what it is scored on.
    """
    _check_halving(half_electrodes, recipe)
    if recipe.personal:
        outcomes = evaluate_within_patients(sources, recipe, seed, job)
        result = Evaluation(recipe, "folds within each patient", outcomes, details={"seed": seed})
    else:
        result = _evaluate_across_groups(sources, recipe, seed, half_electrodes, job)
    return _with_training_overlap(result, load_model(), job) if recipe.wraps_general else result


def evaluate_model(
    sources: Sequence[Labelled],
    model: Model,
    seed: int = 0,
    half_electrodes: bool = False,
    job: Job = SILENT,
) -> Evaluation:
    """Score every source with a finished model. The seed only picks the electrodes."""
    _check_halving(half_electrodes, model.recipe)
    outcomes, halved = _score_all(model, sources, 0, half_electrodes, seed, job)
    facts = {"name": model.name, "identity": model.identity, "threshold": model.threshold}
    result = Evaluation(model.recipe, f"the model {model.name}", outcomes, halved, {"model": facts})
    return _with_training_overlap(result, model, job)


def _evaluate_across_groups(
    sources: Sequence[Labelled], recipe: Recipe, seed: int, half_electrodes: bool, job: Job
) -> Evaluation:
    assign_folds(sources)  # refuses too few patients before any long work
    if (loose := sum(map(_is_loose, sources))) > 1:
        job.warn(
            "loose-recordings",
            f"{loose} recordings are in no patient's folder and count as a patient each; "
            "if some are from one person, the scores will be too good",
        )
    extracted = extract(sources, recipe, seed, job.part(0, 0.3))
    fold_of = assign_folds([item.source for item in extracted], seed)
    count = max(fold_of.values()) + 1
    outcomes, halved, folds = [], [], []
    for fold in range(count):
        part = step(job.part(0.3, 1), fold, count, f"Fold {fold + 1} of {count}")
        learnt = [item for item in extracted if fold_of[item.source.group] != fold]
        held_out = [item.source for item in extracted if fold_of[item.source.group] == fold]
        model = fit(learnt, recipe, seed, part.part(0, 0.6))
        whole, half = _score_all(model, held_out, fold, half_electrodes, seed, part.part(0.6, 1))
        outcomes += whole
        halved += half
        folds.append(_fold_record(model, held_out, whole))
    protocol = f"{count} folds by {sources[0].group_word}"
    return Evaluation(recipe, protocol, outcomes, halved, {"seed": seed, "folds": folds})


def _with_training_overlap(result: Evaluation, model: Model, job: Job) -> Evaluation:
    """Say how many of the scored recordings a finished model had been trained on."""
    if "fingerprints" not in model.training:
        return replace(result, details=result.details | {"seen_in_training": None})
    protocol = result.protocol
    if seen := sum(_was_trained_on(model, outcome.source) for outcome in result.outcomes):
        caution = f"{model.name} was trained on {seen} of these {len(result.outcomes)} recordings"
        job.warn("seen-in-training", f"{caution}, so the scores flatter it")
        protocol += f" ({caution})"
    return replace(result, protocol=protocol, details=result.details | {"seen_in_training": seen})


def _check_halving(wanted: bool, recipe: Recipe) -> None:
    if wanted and (recipe.output is not Output.EEG_SEIZURE or recipe.personal):
        raise ReviewerError(f"--half-electrodes does not apply to the {recipe.name} recipe")


def _score_all(
    model: Model, sources: Sequence[Labelled], fold: int, halving: bool, seed: int, job: Job
) -> tuple[list[Outcome], list[Outcome]]:
    outcomes, halved = [], []
    for index, source in enumerate(sources):
        part = step(job, index, len(sources), "Scoring")
        with skipping(source.name, job):
            outcomes.append(judge(model, source, fold, part.about(source.name)))
            if halving:
                fewer = with_half_the_electrodes(source, seed)
                quiet = Job(is_cancelled=job.is_cancelled, threads=job.threads)
                halved.append(judge(model, fewer, fold, quiet) if fewer else outcomes[-1])
    return outcomes, halved


def _is_loose(source: Labelled) -> bool:
    return not source.clip and source.name.rpartition(".")[0] == source.group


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
    return fingerprint in model.training["fingerprints"]
