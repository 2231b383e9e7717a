"""The analyses that feed the event list: one from the EEG and one from the ECG."""

from collections.abc import Iterable

from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Output
from reviewer.review.rows import Detection, Detector, Origin

ORIGINS = {Output.EEG_SEIZURE: Origin.GENERAL, Output.ECG_SEIZURE: Origin.ECG}


class Detectors:
    def __init__(self, earlier: Iterable[Detector]) -> None:
        self._thresholds = {one.model_identity: one.threshold for one in earlier}
        self._analyses: dict[Origin, Analysis] = {}
        self._found: dict[Origin, list[Detection]] = {}

    @property
    def leading(self) -> Analysis | None:
        return self._analyses.get(Origin.GENERAL) or self._analyses.get(Origin.ECG)

    @property
    def ended(self) -> bool:
        return self.leading is not None and self.leading.complete

    @property
    def listed(self) -> tuple[Detector, ...]:
        """The leading one first."""
        return tuple(self._detector(origin) for origin in Origin if origin in self._analyses)

    @property
    def found(self) -> list[Detection]:
        return [one for found in self._found.values() for one in found]

    def show(self, analysis: Analysis, threshold: float | None) -> None:
        origin, identity = ORIGINS.get(analysis.output), analysis.model_identity
        if origin is None:  # a risk trend makes no events
            return
        threshold = float(threshold or self._thresholds.get(identity, analysis.threshold))
        self._analyses[origin], self._thresholds[identity] = analysis, threshold
        self._found[origin] = [
            Detection(event, origin, analysis.model_name, identity, threshold)
            for event in analysis.events(threshold)
        ]

    def clear(self) -> None:
        """Each model's threshold is remembered."""
        self._analyses, self._found = {}, {}

    def _detector(self, origin: Origin) -> Detector:
        name, identity = self._analyses[origin].model_name, self._analyses[origin].model_identity
        return Detector(origin, name, identity, self._thresholds[identity])
