"""A whole study: from labelled sources to the sections of its page."""

from collections.abc import Iterator, Sequence

from reviewer.detection.recipe import Output, Recipe
from reviewer.learning.extraction import extract
from reviewer.learning.labelled import Labelled
from reviewer.study.comparison.candidates import Comparison, candidates_of
from reviewer.study.comparison.tenfold import shuffled_folds
from reviewer.study.comparison.trials import Study, Trial, run_trials
from reviewer.study.content import Block, Section, attempt, missing
from reviewer.study.figures import boxes, comparison, curves, separation, structure
from reviewer.study.figures.alarms import false_alarms
from reviewer.study.figures.examples import examples
from reviewer.study.figures.importance import importances
from reviewer.study.figures.plots import house_style
from reviewer.study.observations import observe
from reviewer.study.overview import describe_data, describe_splits
from reviewer.study.plans import plan_for
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job


def require_studiable(recipe: Recipe) -> None:
    if recipe.personal:
        raise ReviewerError(
            f"a study sets patients against each other, and {recipe.name} learns from one; "
            "use evaluate"
        )


def run_study(
    sources: Sequence[Labelled], recipe: Recipe, seed: int = 0, job: Job = SILENT
) -> list[Section]:
    """Every analysis, or a sentence where the data are too few. A seed gives the same result."""
    if not (extracted := extract(sources, recipe, seed, job.part(0, 0.12))):
        raise ReviewerError(f"the {recipe.name} recipe can use none of the recordings")
    study = Study(recipe, plan_for(recipe), extracted, seed)
    with house_style():
        features = attempt("analysis of features", lambda: _features(study, job.part(0.12, 0.25)))
        trials, lacks = run_trials(study, job.part(0.25, 0.73))
        job.report(0.73, "Explaining the models")
        importance = attempt("ranking of features", lambda: importances(study, trials))
        compared = candidates_of(trials, study.plan)
        classifiers: list[Block] = [*describe_splits(study, trials), *lacks]
        classifiers += _classifiers(study, trials, compared, job.part(0.75, 0.96))
        job.report(0.96, "Drawing")
        sections: dict[str, list[Block]] = {
            "Data": list(describe_data(study)),
            "Features": features,
            "What the models use": importance,
            "Classifiers": classifiers,
            "Calibration": list(_calibration(study, compared)),
            "Events": list(_events(study, trials)),
        }
    job.report(1)
    return [Section(title, blocks) for title, blocks in sections.items()]


def _features(study: Study, job: Job) -> Iterator[Block]:
    seen, plan = observe(study, job.part(0, 0.6)), study.plan
    yield seen.sampling
    analyses = {
        "box plots": lambda: boxes.measured_boxes(seen, plan),
        "box plots after normalisation": lambda: boxes.normalised_boxes(seen, plan),
        "fold changes": lambda: separation.fold_changes(seen, study),
        "Mann-Whitney tests": lambda: separation.rank_tests(seen, study),
        "correlations": lambda: structure.correlation_matrices(seen, plan),
        "t-SNE map": lambda: structure.embedding(seen, plan, study.seed),
    }
    for done, (subject, analysis) in enumerate(analyses.items()):
        job.report(0.6 + 0.4 * done / len(analyses), "Analysing features")
        yield from attempt(subject, analysis)


def _classifiers(
    study: Study, trials: Sequence[Trial], compared: Comparison, job: Job
) -> Iterator[Block]:
    for trial in trials:
        if trial.title not in compared:
            yield missing(f"scores for “{trial.title}”", "its test set has one class only")
    if not compared:
        return
    plan, unit = study.plan, _unit(study)
    yield comparison.score_table(compared, unit)
    if plan.shuffled_folds and trials[-1].shuffled:
        subject = f"{plan.shuffled_folds} shuffled folds"
        yield from attempt(subject, lambda: shuffled_folds(study, trials[-1].fits[0], job))
    yield from attempt("measure of leakage", lambda: comparison.leakage(compared, study))
    yield from comparison.confusion(compared, plan.classes, unit)
    yield from curves.ranking_curves(compared, unit)


def _calibration(study: Study, compared: Comparison) -> Iterator[Block]:
    if not compared:
        yield missing("calibration", "no model could be tested")
        return
    yield comparison.confidence_table(compared, _unit(study))
    yield from curves.calibration_curves(compared, _unit(study), study.plan.classes[1])


def _events(study: Study, trials: Sequence[Trial]) -> Iterator[Block]:
    if not trials:
        yield missing("events", "no model could be fitted")
    elif all(outcome.events is None for outcome in trials[0].outcomes):
        yield missing("events", "clips and feature tables have no timeline on which to count them")
    else:
        yield from false_alarms(trials[0])
        yield from attempt("example seizure", lambda: examples(trials[0], study.recipe.output))


def _unit(study: Study) -> str:
    return "clip" if study.recipe.output is Output.RISK else "window"
