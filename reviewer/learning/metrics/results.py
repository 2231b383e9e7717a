"""An evaluation on disk: metrics.json, and the detections as `detect` writes them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reviewer.annotations.write.files import write_annotations
from reviewer.archive.batch import result_paths
from reviewer.learning.evaluation import Evaluation
from reviewer.support.files import write_atomically


def write_results(evaluation: Evaluation, metrics: Mapping[str, Any], folder: Path) -> None:
    outcomes = sorted(evaluation.outcomes, key=lambda outcome: outcome.source.name)
    targets = result_paths(folder / "detections", (Path(one.source.name) for one in outcomes))
    for outcome, target in zip(outcomes, targets, strict=True):
        if outcome.events is not None and callable(outcome.source.content):
            write_annotations(outcome.events, target, outcome.source.content())
    write_atomically(folder / "metrics.json", json.dumps(metrics, indent=1, allow_nan=False) + "\n")
