"""Finished analyses in the user's cache, so that reopening a recording does not detect again."""

import hashlib
import json
import zipfile
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.detection.analysis import Analysis
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output
from reviewer.detection.scores import EventRule, Scores
from reviewer.features.trends import Trends
from reviewer.recording.recording import Recording
from reviewer.support.files import atomic_writer
from reviewer.support.places import cache_folder
from reviewer.support.version import __version__

_SCORE_ARRAYS = ("onset_s", "probability", "channel_probability")
_TREND_ARRAYS = tuple(column.name for column in fields(Trends))


def store_analysis(recording: Recording, analysis: Analysis) -> None:
    """Keep a complete analysis. A cache that cannot be written raises `ReviewerError`."""
    scores, trends = analysis.scores, analysis.trends
    facts = {
        "output": analysis.output,
        "rule": asdict(analysis.rule),
        "warnings": analysis.warnings,
        "scores": {name: getattr(scores, name) for name in ("window_s", "step_s", "channels")},
    }
    arrays = {name: getattr(scores, name) for name in _SCORE_ARRAYS}
    if trends:
        arrays |= {f"trends.{name}": getattr(trends, name) for name in _TREND_ARRAYS}
    with atomic_writer(_path(recording, analysis.model_identity)) as file:
        np.savez(file, facts=np.array(json.dumps(facts)), **arrays)


def stored_analysis(recording: Recording, model: Model | None = None) -> Analysis | None:
    """The stored analysis by this model, by default the shipped one; None if none is sound."""
    model = model or load_model()
    try:
        with np.load(_path(recording, model.identity), allow_pickle=False) as arrays:
            return _analysis(model, arrays)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def _analysis(model: Model, arrays: Any) -> Analysis:
    facts = json.loads(str(arrays["facts"]))
    layout = facts["scores"] | {"channels": tuple(facts["scores"]["channels"])}
    trends = [arrays[key] for name in _TREND_ARRAYS if (key := f"trends.{name}") in arrays]
    return Analysis(
        model.name,
        model.identity,
        model.recipe.name,
        Output(facts["output"]),
        model.threshold,
        EventRule(**facts["rule"]),
        Scores(**layout, **{name: arrays[name] for name in _SCORE_ARRAYS}),
        Trends(*trends) if trends else None,
        tuple(facts["warnings"]),
    )


def _path(recording: Recording, model_identity: str) -> Path:
    # The channels are in the key because marking one bad, or setting its unit, changes the result.
    key = __version__, recording.source.fingerprint(), recording.channels, model_identity
    return (
        cache_folder() / "analyses" / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.npz"
    )
