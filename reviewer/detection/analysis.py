"""Running a model over a recording."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Classifier, Output
from reviewer.detection.scores import EventRule, Scores, find_events, join_scores, unjudged_spans
from reviewer.features.trends import Trends, join_trends
from reviewer.features.windows import Windows
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.recording.quality.scan import QualityWatch
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice
from reviewer.support.parallel.threads import map_ahead

NOT_JUDGED = "not-judged"
_MOST_JUDGES = 4  # threads; each holds tables in memory
_MIN_PARTIAL_PAUSE_S = 0.4
_RAISED_SHARE = 0.3  # of the threshold; the median of ordinary EEG lies well below it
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
    warnings: tuple[Notice, ...] = ()
    complete: bool = True
    method_version: str = ""  # `Model.method_version`
    from_cache: bool = False
    quality: SignalQuality | None = None  # of each electrode; made with the trends

    def events(self, threshold: float | None = None) -> tuple[Event, ...]:
        if self.output is Output.RISK:
            return ()
        return find_events(self.scores, self.rule, threshold or self.threshold)

    def judged_s(self, recording: Recording) -> float:
        """The recording's length without gaps and dead signal."""
        spans = unjudged_spans(self.scores, recording.duration_s)
        return recording.duration_s - sum(to_s - from_s for from_s, to_s in spans)


def score(classifier: Classifier, tables: Iterable[Windows]) -> Scores:
    """A classifier's final scores for the consecutive tables of one recording."""
    return classifier.finish(join_scores([classifier.predict(table) for table in tables]))


def analyse(
    recording: Recording,
    model: Model | None = None,
    job: Job = SILENT,
    on_partial: Callable[[Analysis], None] | None = None,
    trends: bool = False,
) -> Analysis:
    """Run `model`, by default the shipped one, without the cache; see `detections.detect`.

    `on_partial` is given the result so far. Warnings go into the analysis, and not to `job`.
    `trends` adds the trends and the quality of each electrode, from the same pass over the file.
    """
    run = _Run(model or load_model())
    job = replace(job, on_warning=run.notices.append)
    watch = QualityWatch(recording) if trends else None
    tables = run.model.recipe.windows(watch.recording if watch else recording, job)
    for scores, table_trends in map_ahead(run.judge, tables, min(job.threads, _MOST_JUDGES)):
        job.check()
        run.add(scores, table_trends if trends else None)
        if on_partial:
            run.offer(on_partial)
    if not run.scores:
        raise ReviewerError(
            f"{recording.name}: too short to analyse; no stretch fills one of the model's windows"
        )
    if trends and not run.trends:
        run.trends = _trends_alone(recording, replace(job, on_warning=SILENT.on_warning))
    analysis = run.analysis()
    _warn_of_dead_signal(recording, analysis, job)
    if run.model.recipe.needs_background:
        _warn_of_no_background(analysis, job)
    quality = watch.finish(job.part(1, 1)) if watch else None
    return replace(analysis, warnings=run.warnings, complete=True, quality=quality)


class _Run:
    """The growing result of `analyse`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.scores: list[Scores] = []
        self.trends: list[Trends] = []
        self.notices: list[Notice] = []
        self._next_offer_s = 0.0

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Each once, and without the name of the file, which may change."""
        return tuple(dict.fromkeys(Notice(notice.code, notice.cause) for notice in self.notices))

    def judge(self, table: Windows) -> tuple[Scores, Trends | None]:
        return self.model.classifier.predict(table), table.trends

    def add(self, scores: Scores, trends: Trends | None) -> None:
        self.scores.append(scores)
        if trends:
            self.trends.append(trends)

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
            model.classifier.event_rule,
            replace(model.classifier.finish(join_scores(self.scores)), members={}),
            join_trends(self.trends) if self.trends else None,
            self.warnings,
            complete=False,
            method_version=model.method_version,
        )


def _warn_of_dead_signal(recording: Recording, analysis: Analysis, job: Job) -> None:
    """Without this, a recording with its leads off would read as free of seizures."""
    unjudged_s = recording.recorded_s - analysis.judged_s(recording)
    if unjudged_s >= min(60, recording.recorded_s / 2):
        job.warn(
            NOT_JUDGED,
            f"{unjudged_s:.0f} s of {recording.recorded_s:.0f} s could not be judged "
            "(dead signal, or too short between gaps)",
        )


def _warn_of_no_background(analysis: Analysis, job: Job) -> None:
    """Status epilepticus has no normal background, so it can pass for one."""
    if np.mean(analysis.scores.probability >= _RAISED_SHARE * analysis.threshold) > 0.5:
        job.warn(
            "no-background",
            "most of it looks somewhat like a seizure, so there is no normal background to "
            "compare with; read it even where nothing is flagged",
        )


def _trends_alone(recording: Recording, job: Job) -> list[Trends]:
    """Make trends for a recipe that does not make them on its way. Without EEG there are none."""
    from reviewer.detection.recipes.default.measures import measure

    try:
        return [chunk.trends for chunk in measure(recording, job.part(1, 1))]
    except ReviewerError:
        return []
