"""The analyses that feed the event list: one from the EEG and one from the ECG."""

from collections.abc import Iterable
from dataclasses import replace

from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Output
from reviewer.review.rows import Detection, Detector, Origin

ORIGINS = {Output.EEG_SEIZURE: Origin.GENERAL, Output.ECG_SEIZURE: Origin.ECG}


class Detectors:
    def __init__(self) -> None:
        self._thresholds: dict[str, float] = {}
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
        return [detection for found in self._found.values() for detection in found]

    def show(self, analysis: Analysis, threshold: float | None = None) -> None:
        origin, identity = ORIGINS.get(analysis.output), analysis.model_identity
        if origin is None:  # a risk trend makes no events
            return
        threshold = float(threshold or self._thresholds.get(identity, analysis.threshold))
        # An event that has not changed keeps its detection, by which the list keeps its row.
        same = self._analyses.get(origin) is analysis
        known = {id(found.event): found for found in self._found[origin]} if same else {}
        self._analyses[origin], self._thresholds[identity] = analysis, threshold
        self._found[origin] = [
            known.get(id(event)) or Detection(event, origin, analysis.model_name, identity)
            for event in analysis.events(threshold)
        ]

    def adopt_thresholds(self, detectors: Iterable[Detector]) -> None:
        """Use these models' thresholds, now and whenever they are shown."""
        before = self.listed
        self._thresholds |= {detector.model_identity: detector.threshold for detector in detectors}
        if self.listed != before:
            for analysis in list(self._analyses.values()):
                self.show(analysis)

    def stamped(self, detection: Detection) -> Detection:
        """A listed detection with its threshold, for saving."""
        if detection.threshold is None and detection.origin in ORIGINS.values():
            return replace(detection, threshold=self._thresholds.get(detection.model_identity))
        return detection

    def clear(self) -> None:
        """Show no analysis. Each model's threshold is remembered."""
        self._analyses, self._found = {}, {}

    def _detector(self, origin: Origin) -> Detector:
        name, identity = self._analyses[origin].model_name, self._analyses[origin].model_identity
        return Detector(origin, name, identity, self._thresholds[identity])
