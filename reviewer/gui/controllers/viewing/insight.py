"""What helps to judge the selected event: why it was flagged, and what the heart did."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from reviewer.annotations.event import Event
from reviewer.detection.model import Model
from reviewer.detection.recipe import Output
from reviewer.features.heart import HeartRate, ecg_leads, heart_rate
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.detector.detecting import Detecting
from reviewer.recording.recording import Recording
from reviewer.review.rows import Origin, ReviewRow
from reviewer.support.job import Job

if TYPE_CHECKING:
    from reviewer.detection.explain import Explanation

Subject = tuple[Event, str]  # a detection, and the identity of the model that made it

_PAUSE_MS = 100  # so that holding N starts no work for the events that it skips
_OTHER_REASONS = {
    Origin.GENERAL: "Flagged by a model that is not loaded, so it cannot say why.",
    Origin.ECG: "Flagged from the ECG lead, not from the EEG.",
    Origin.PERSONAL: "Resembles the seizures that you accepted in this recording.",
}


class Insight(Controller):
    def __init__(self, detecting: Detecting) -> None:
        super().__init__(detecting.shell, detecting.session, detecting.station)
        self._detecting = detecting
        self._details = self.station.sidebar.details
        self._explained: dict[Subject, Explanation] = {}
        self.heart: HeartRate | None = None
        self._explainer = self.shell.quiet_worker("Explaining")
        self._explainer.failed.connect(self._failed)
        self._heart_finder = self.shell.worker("Finding heartbeats")
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._explain)
        detecting.settled.connect(self._find_heart)
        detecting.settled.connect(self._show)
        self.session.closed.connect(self._clear)
        self.session.adjusted.connect(self._adjusted)
        self.session.selection_changed.connect(self._show)
        self._clear()

    def _clear(self) -> None:
        self._heart_finder.cancel()
        self._explainer.cancel()
        self._explained, self.heart = {}, None
        self._show()

    def _adjusted(self) -> None:
        if self.heart:  # its lead may now be bad, or no ECG at all
            centre_s, bpm = self.heart.trend()
            self.station.trends.set_heart_rate(centre_s, bpm * math.nan)
        self._clear()

    def _show(self) -> None:
        self._show_heart()
        row = self.session.selected
        if (subject := self._subject(row)) is None:
            self._say([_OTHER_REASONS[origin] for origin in row.origins] if row else [])
        elif known := self._explained.get(subject):
            self._say(_in_lines(known), known.channel_strength)
        else:
            self._say(["Working out why it was flagged…"], dict.fromkeys(subject[0].channels, 0.0))
        self._pause.start()

    def _subject(self, row: ReviewRow | None) -> Subject | None:
        """The row's strongest detection by the model in use."""
        analysis = self._detecting.analyses.get(Output.EEG_SEIZURE)
        if not analysis or not row or analysis.output not in self._detecting.models:
            return None
        own = [
            detection.event
            for detection in row.detections
            if detection.model_identity == analysis.model_identity
        ]
        strongest = max(own, key=lambda event: event.confidence or 0, default=None)
        return (strongest, analysis.model_identity) if strongest else None

    def _explain(self) -> None:
        """The selected event, and then the one that a decision will lead to."""
        if self._explainer.busy or self.session.level < Needs.REVIEW:
            return
        rows = [self.session.selected]
        if not self._detecting.worker.busy:
            rows.append(self.session.review.next_undecided(rows[0].id if rows[0] else None))
        subjects = filter(None, map(self._subject, rows))
        if subject := next(
            (subject for subject in subjects if subject not in self._explained), None
        ):
            recording, model = self.session.recording, self._detecting.models[Output.EEG_SEIZURE]
            work = partial(_explanation, recording, model, subject[0])
            self._explainer.start(work, partial(self._keep, subject))

    def _keep(self, subject: Subject, explanation: "Explanation") -> None:
        self._explained[subject] = explanation
        self._show()

    def _failed(self, cause: str) -> None:
        if (subject := self._subject(self.session.selected)) and subject not in self._explained:
            self._say([f"No explanation: {cause}"])

    def _say(self, lines: Sequence[str], strengths: Mapping[str, float] | None = None) -> None:
        self._details.show_reasons(lines, strengths or {})

    def _find_heart(self) -> None:
        """After detection, which should have the spare cores to itself."""
        recording = self.session.recording
        if self.heart is None and ecg_leads(recording):
            self._heart_finder.start(partial(heart_rate, recording), self._keep_heart)

    def _keep_heart(self, heart: HeartRate | None) -> None:
        self.heart = heart
        if heart:
            self.station.trends.set_heart_rate(*heart.trend())
        self._show_heart()

    def _show_heart(self) -> None:
        row = self.session.selected
        self._details.show_heart(
            self.heart.describe(row.onset_s, row.end_s) if self.heart and row else ""
        )


def _explanation(recording: Recording, model: Model, event: Event, job: Job) -> "Explanation":
    from reviewer.detection.explain import explain  # numba, which the first page must not wait for

    return explain(recording, model, event)


def _in_lines(explanation: "Explanation") -> list[str]:
    if not explanation.reasons:
        return ["The model names no leading features for this event."]
    return ["Flagged for:", *(f"• {reason}" for reason in explanation.reasons)]
