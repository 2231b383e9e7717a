"""An evaluation on disk: metrics.json, and the detections as `detect` writes them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reviewer.archive.results import ResultFile, result_paths
from reviewer.detection.recipe import Output
from reviewer.learning.labelled import Labelled
from reviewer.learning.metrics.outcome import Outcome
from reviewer.support.disk.guard import check_output, marked_kind, write_output

_METRICS_NAME = "metrics.json"
_METRICS_FILE = marked_kind("evaluation", b'"format_version"', b'"written_by"', b'"protocol"')


@dataclass(frozen=True, slots=True)
class ResultFolder:
    path: Path
    overwrite: bool = False

    def check(self, sources: Sequence[Labelled] = ()) -> None:
        """Fail before any long work if the results for these sources may not be written."""
        check_output(self.path / _METRICS_NAME, _METRICS_FILE, overwrite=self.overwrite)
        paths = self._paths(sources)
        for source in sources:
            if paths[source.name].exists() and callable(source.content):
                file = ResultFile(paths[source.name], source.content(), self.overwrite)
                file.check(Output.EEG_SEIZURE)

    def write(self, outcomes: Sequence[Outcome], metrics: Mapping[str, Any]) -> None:
        paths = self._paths([outcome.source for outcome in outcomes])
        for outcome in outcomes:
            if outcome.events is not None and callable(opener := outcome.source.content):
                file = ResultFile(paths[outcome.source.name], opener(), self.overwrite)
                file.write_events(outcome.events)
                file.write_bids_twin(outcome.events)
        content = json.dumps(metrics, indent=1, allow_nan=False) + "\n"
        write_output(self.path / _METRICS_NAME, content, _METRICS_FILE, overwrite=self.overwrite)

    def _paths(self, sources: Sequence[Labelled]) -> dict[str, Path]:
        names = sorted(source.name for source in sources)
        return dict(zip(names, result_paths(self.path / "detections", names), strict=True))


def amendments_of(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """How far the user's own reviews changed the truth that these outcomes are scored against."""
    amended = {outcome.source.name: outcome.source.amendments for outcome in outcomes}
    return {
        "amendments": sum(amended.values()),
        "amended_recordings": {name: count for name, count in amended.items() if count},
    }
