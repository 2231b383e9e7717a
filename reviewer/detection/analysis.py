"""Running a model over a recording."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Classifier, Output, TwoStage
from reviewer.detection.scores import EventRule, Scores, find_events, join_scores, unjudged_spans
from reviewer.features.trends import Trends, join_trends
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job

_MIN_PARTIAL_PAUSE_S = 0.4
_RAISED_SHARE = 0.25  # of the threshold; the median of ordinary EEG lies well below it
_PARTIAL_TIME_SHARE = 0.05  # partial results cost more as they grow, so they come more rarely


@dataclass(frozen=True, slots=True)
class Analysis:
    """What a model made of a recording. Events at any threshold follow from it at once."""

    model_name: str
    model_identity: str
    recipe: str
    output: Output
    threshold: float  # the model's default
    rule: EventRule
    scores: Scores
    trends: Trends | None = None
    warnings: tuple[str, ...] = ()
    complete: bool = True

    def events(self, threshold: float | None = None) -> tuple[Event, ...]:
        if self.output is Output.RISK:
            return ()
        return find_events(self.scores, self.rule, threshold or self.threshold)


def score(classifier: Classifier, tables: Iterable[Windows]) -> Scores:
    """A classifier's final scores for the consecutive tables of one recording."""
    return _finish(classifier, [classifier.predict(table) for table in tables])


def analyse(
    recording: Recording,
    model: Model | None = None,
    job: Job = SILENT,
    on_partial: Callable[[Analysis], None] | None = None,
    trends: bool = False,
) -> Analysis:
    """Run `model`, by default the shipped one. `on_partial` is given the result so far."""
    run = _Run(model or load_model(), job)
    for table in run.model.recipe.windows(recording, run.job):
        job.check()
        run.add(table, trends)
        if on_partial:
            run.offer(on_partial)
    if not run.scores:
        raise ReviewerError(
            f"{recording.name}: too short to analyse; no stretch fills one of the model's windows"
        )
    if trends and not run.trends:
        run.trends = _trends_alone(recording, job)
    analysis = run.analysis()
    run.warn_of_dead_signal(recording, analysis.scores)
    if run.model.recipe.name == "default":
        run.warn_of_no_background(recording, analysis.scores)
    return replace(analysis, warnings=tuple(run.warnings), complete=True)


class _Run:
    """The growing result of `analyse`."""

    def __init__(self, model: Model, job: Job) -> None:
        self.model = model
        self.job = replace(job, on_warning=self._warn)
        self.scores: list[Scores] = []
        self.trends: list[Trends] = []
        self.warnings: list[str] = []
        self._pass_on_warning = job.on_warning
        self._next_offer_s = 0.0

    def add(self, table: Windows, with_trends: bool) -> None:
        self.scores.append(replace(self.model.classifier.predict(table), members={}))
        if with_trends and table.trends:
            self.trends.append(table.trends)

    def offer(self, on_partial: Callable[[Analysis], None]) -> None:
        began_s = time.monotonic()
        if began_s >= self._next_offer_s:
            on_partial(self.analysis())
            cost_s = time.monotonic() - began_s
            self._next_offer_s = began_s + max(_MIN_PARTIAL_PAUSE_S, cost_s / _PARTIAL_TIME_SHARE)

    def analysis(self) -> Analysis:
        model = self.model
        return Analysis(
            model.name,
            model.identity,
            model.recipe.name,
            model.recipe.output,
            model.threshold,
            model.recipe.event_rule,
            _finish(model.classifier, self.scores),
            join_trends(self.trends) if self.trends else None,
            tuple(self.warnings),
            complete=False,
        )

    def warn_of_dead_signal(self, recording: Recording, scores: Scores) -> None:
        """Without this, a recording with its leads off would read as free of seizures."""
        blind_s = sum(end - start for start, end in unjudged_spans(scores, recording.duration_s))
        blind_s -= recording.duration_s - recording.recorded_s
        if blind_s >= min(60, recording.recorded_s / 2):
            self._warn(
                f"{recording.name}: {blind_s:.0f} s of {recording.recorded_s:.0f} s could not be "
                "judged (dead signal, or too short between gaps)"
            )

    def warn_of_no_background(self, recording: Recording, scores: Scores) -> None:
        """The default recipe sets EEG against its background, which status epilepticus lacks."""
        if np.mean(scores.probability >= _RAISED_SHARE * self.model.threshold) > 0.5:
            self._warn(
                f"{recording.name}: most of it looks somewhat like a seizure, so there is no "
                "normal background to compare with; read it even where nothing is flagged"
            )

    def _warn(self, message: str) -> None:
        self.warnings.append(message)
        self._pass_on_warning(message)


def _finish(classifier: Classifier, parts: Sequence[Scores]) -> Scores:
    scores = join_scores(parts)
    return classifier.finish(scores) if isinstance(classifier, TwoStage) else scores


def _trends_alone(recording: Recording, job: Job) -> list[Trends]:
    """Trends for a recipe that does not make them on its way. Without EEG there are none."""
    from reviewer.detection.recipes.default.measures import measure

    try:
        return [chunk.trends for chunk in measure(recording, job.part(1, 1))]
    except ReviewerError:
        return []
