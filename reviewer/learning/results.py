"""An evaluation on disk: metrics.json, and the detections as `detect` writes them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reviewer.annotations.writing import write_annotations
from reviewer.detection.recipe import Sample
from reviewer.learning.evaluation import Evaluation
from reviewer.support.files import write_atomically


def write_results(evaluation: Evaluation, metrics: Mapping[str, Any], folder: Path) -> None:
    for outcome in evaluation.outcomes:
        source = outcome.source
        if outcome.events is not None and not isinstance(source.content, Sample):
            name = Path(source.name)
            target = folder / "detections" / name.with_name(f"{name.stem}_events.tsv")
            write_annotations(outcome.events, target, source.content())
    write_atomically(folder / "metrics.json", json.dumps(metrics, indent=1, allow_nan=False) + "\n")
