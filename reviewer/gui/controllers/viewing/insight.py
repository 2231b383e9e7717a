"""What helps to judge the selected event: why it was flagged, its onset, and the heart."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from reviewer.annotations.event import Event
from reviewer.detection.model import Model
from reviewer.detection.recipe import Output
from reviewer.features.heart import HeartRate
from reviewer.features.onset import Onset
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.detector.detecting import Detecting
from reviewer.gui.controllers.viewing.findings import Findings
from reviewer.gui.controllers.viewing.onsets import PAUSE_MS, Onsets
from reviewer.recording.recording import Recording
from reviewer.review.rows import Origin, ReviewRow
from reviewer.support.job import Job

if TYPE_CHECKING:
    from reviewer.detection.explain import Explanation

Subject = tuple[Event, str]  # a detection, and the identity of the model that made it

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
        self.findings = Findings(detecting)
        self._onsets = Onsets(self.shell, self.session, self.station)
        self._explainer = self.shell.quiet_worker("Explaining")
        self._explainer.failed.connect(self._failed)
        self._pause = self.delay(PAUSE_MS, self._explain)
        detecting.settled.connect(self._show)
        self.session.closed.connect(self._clear)
        self.session.adjusted.connect(self._clear)
        self.session.selection_changed.connect(self._show)
        self._clear()

    @property
    def heart(self) -> HeartRate | None:
        return self.findings.heart

    @property
    def onset(self) -> Onset | None:
        """Where the selected event begins, and the side that this suggests."""
        return self._onsets.selected

    def _clear(self) -> None:
        self._explainer.cancel()
        self._explained = {}
        self._show()

    def _show(self) -> None:
        row = self.session.selected
        if (subject := self._subject(row)) is None:
            origins = row.origins if row else ()
            self._say([_OTHER_REASONS[origin] for origin in origins if origin in _OTHER_REASONS])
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


def _explanation(recording: Recording, model: Model, event: Event, job: Job) -> "Explanation":
    from reviewer.detection.explain import explain  # numba, which the first page must not wait for

    return explain(recording, model, event)


def _in_lines(explanation: "Explanation") -> list[str]:
    if not explanation.reasons:
        return ["The model names no leading features for this event."]
    return ["Flagged for:", *(f"• {reason}" for reason in explanation.reasons)]
