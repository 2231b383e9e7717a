"""Running the models over the open recording, and the threshold that turns scores into events."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal

from reviewer.detection.analysis import Analysis
from reviewer.detection.detections import NOT_CACHED, detect
from reviewer.detection.model import Model
from reviewer.detection.recipe import Output
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.detector.models import Models
from reviewer.gui.panels.banner import Level
from reviewer.recording.recording import Recording, SignalKind
from reviewer.review.judging import Judge
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.log import explain_failure
from reviewer.support.notices import Notice

_WHOSE = {Output.EEG_SEIZURE: "", Output.ECG_SEIZURE: "ECG model: ", Output.RISK: "Risk model: "}
_KEY_STEPS = 5
_PARTIAL_TIME_SHARE = 0.05
_STOPPED = "Detection was stopped. What it had not reached is hatched in the trends: not judged."


class Detecting(Controller):
    """One model for each kind of output: the EEG's, and perhaps an ECG's and a risk model."""

    started = Signal()
    settled = Signal()  # every model has finished, failed or been stopped

    def __init__(self, choice: Models) -> None:
        super().__init__(choice.shell, choice.session, choice.station)
        self.worker = self.shell.worker("Detecting")
        self.models: dict[Output, Model] = {}  # those behind `analyses`, as far as they are at hand
        self.analyses: dict[Output, Analysis] = {}
        self._choice = choice
        self._learnt: Analysis | None = None
        self._next_partial_s = 0.0
        self._slider = slider = self.station.toolbar.slider
        slider.valueChanged.connect(lambda: self._set_threshold(slider.threshold))
        self.worker.stopped.connect(self._stopped)
        self.worker.failed.connect(lambda: self.settled.emit())
        self.session.closed.connect(self._clear)
        self.session.rows_changed.connect(self._show_threshold)
        for signal in (self.session.review_opened, self.session.adjusted, choice.changed):
            signal.connect(self.detect)
        self.menus.bind(
            detect=partial(self.detect, afresh=True),
            stop_detecting=self.worker.stop,
            more_events=lambda: slider.setValue(slider.value() + _KEY_STEPS),
            fewer_events=lambda: slider.setValue(slider.value() - _KEY_STEPS),
            default_threshold=self._reset_threshold,
        )
        self.menus.require(
            detect=lambda: self.models.keys() == self.analyses.keys(),
            stop_detecting=lambda: self.worker.busy,
        )
        self._clear()

    def detect(self, afresh: bool = False) -> None:
        """Show each model's stored analysis where there is one, and otherwise run the model."""
        if self.session.level < Needs.REVIEW:
            return
        self._clear()
        self.session.review.clear_analyses()
        work = partial(self._run_all, self.session.recording, self._choice.judges(), afresh)
        self.worker.start(work, lambda nothing: self.settled.emit())
        self.started.emit()
        self.session.refresh()

    def _run_all(
        self, recording: Recording, choose: Callable[[Job], list[Judge]], afresh: bool, job: Job
    ) -> None:
        """Run each model in the worker. A recording with no EEG must still get its ECG analysed."""

        def warn(notice: Notice) -> None:
            if notice.code == NOT_CACHED:  # the others show with the recording and its analyses
                job.on_warning(notice)

        judges = choose(job)
        for number, judge in enumerate(judges):
            if isinstance(judge, Analysis):
                self._post(None, judge)
                continue
            part = replace(job, on_warning=warn).part(
                number / len(judges), (number + 1) / len(judges)
            )
            show = partial(self._post, judge)
            try:
                show(detect(recording, judge, part, afresh=afresh, on_partial=show))
            except (ReviewerError, OSError) as error:
                alone = len(judges) == 1
                self.worker.post(partial(self._failed, judge, explain_failure(error), alone))

    def _post(self, model: Model | None, analysis: Analysis) -> None:
        self.worker.post(partial(self._show, model, analysis))

    def _show(self, model: Model | None, analysis: Analysis) -> None:
        """Early results cost more as the list grows, so they are then shown more rarely."""
        began_s = time.monotonic()
        if analysis.complete or began_s >= self._next_partial_s:
            self._display(model, analysis)
            self._next_partial_s = began_s + (time.monotonic() - began_s) / _PARTIAL_TIME_SHARE

    def _display(self, model: Model | None, analysis: Analysis) -> None:
        self.analyses[analysis.output] = analysis
        if model:
            self.models[analysis.output] = model
        review, trends = self.session.review, self.station.trends
        review.show(analysis)
        if analysis.output is Output.RISK:
            trends.set_risk(analysis.scores)
        elif analysis is self._leading:
            self._show_probability()
        if analysis.trends:
            trends.set_trends(analysis.trends)
        self.shell.status.name_models([shown.model_name for shown in self.analyses.values()])
        whose = _WHOSE[analysis.output]
        notices = (Notice(notice.code, whose + notice.cause) for notice in analysis.warnings)
        self.session.remark(analysis.output, notices)
        self.session.refresh()

    def show_learnt(self, analysis: Analysis | None) -> None:
        """Draw a personal model's probabilities in place of the leading model's; None ends that."""
        self._learnt = analysis
        self._show_probability()

    def _show_probability(self) -> None:
        shown = self._learnt or self._leading
        self.station.trends.set_scores(shown.scores if shown else None)
        self.traces.set_scores(shown.scores if shown else None)

    @property
    def _leading(self) -> Analysis | None:
        return self.analyses.get(Output.EEG_SEIZURE) or self.analyses.get(Output.ECG_SEIZURE)

    def _failed(self, model: Model, message: str, alone: bool) -> None:
        eeg = model.recipe.output is Output.EEG_SEIZURE
        kinds = {channel.kind for channel in self.session.recording.channels}
        if eeg and not alone and SignalKind.EEG not in kinds:
            self.session.remark(
                model.recipe.output,
                [Notice("no-eeg", "there is no EEG for the EEG model to judge")],
            )
            return
        who = "Seizures could not be detected in the EEG" if eeg else f"{model.name} could not run"
        topic = self.worker.title if eeg else model.recipe.output
        offer = "Channels…", self.menus["channels"].trigger
        self.shell.banner.say(
            topic, f"{who}: {self.session.without_name(message)}", Level.ERROR, offer
        )

    def _stopped(self) -> None:
        self.shell.banner.say(self.worker.title, _STOPPED, offer=("Detect again", self.detect))
        self.settled.emit()

    def _clear(self) -> None:
        self.worker.cancel()
        self.models, self.analyses, self._next_partial_s = {}, {}, 0.0
        self._slider.setEnabled(False)
        self.station.toolbar.flagged.clear()
        self.shell.status.name_models(())
        self._show_probability()
        self.station.trends.set_risk(None)
        for output in Output:
            self.session.remark(output, ())
            self.shell.banner.dismiss(output)

    def _set_threshold(self, threshold: float) -> None:
        if self._leading:
            self.session.review.set_threshold(threshold)
            self.session.refresh()

    def _reset_threshold(self) -> None:
        if self._leading:
            self._set_threshold(self._leading.threshold)

    def _show_threshold(self) -> None:
        review = self.session.review
        if review.threshold is not None:
            self._slider.setEnabled(True)
            self._slider.show_threshold(review.threshold)
            self.station.trends.set_threshold(review.threshold)
            flagged = sum(bool(row.detections) for row in review.all_rows)
            self.station.toolbar.flagged.setText(f"{flagged:,} flagged")
