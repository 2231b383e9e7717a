"""Finished analyses in the user's cache, so that reopening a recording does not detect again."""

import hashlib
import json
import zipfile
from contextlib import suppress
from dataclasses import asdict, fields, replace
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

_FACTS = ("model_name", "model_identity", "recipe", "threshold")
_SCORE_ARRAYS = ("onset_s", "probability", "channel_probability")
_TREND_ARRAYS = tuple(column.name for column in fields(Trends))


def store_analysis(recording: Recording, analysis: Analysis) -> None:
    """Keep a complete analysis. A cache that cannot be written raises `ReviewerError`."""
    scores, trends = analysis.scores, analysis.trends
    facts = {
        **{name: getattr(analysis, name) for name in (*_FACTS, "output", "warnings")},
        "rule": asdict(analysis.rule),
        "scores": {name: getattr(scores, name) for name in ("window_s", "step_s", "channels")},
    }
    arrays = {name: getattr(scores, name) for name in _SCORE_ARRAYS}
    if trends:
        arrays |= {f"trends.{name}": getattr(trends, name) for name in _TREND_ARRAYS}
    with atomic_writer(_folder(recording) / f"{analysis.model_identity}.npz") as file:
        np.savez(file, facts=np.array(json.dumps(facts)), **arrays)


def stored_analysis(recording: Recording, model: Model | None = None) -> Analysis | None:
    """The stored analysis by this model, by default the shipped one; None if none is sound."""
    model = model or load_model()
    analysis = _read(_folder(recording) / f"{model.identity}.npz")
    return analysis and replace(analysis, model_name=model.name)


def stored_analyses(recording: Recording) -> tuple[Analysis, ...]:
    """Every sound stored analysis of the recording, newest first. No model is loaded."""
    paths: list[Path] = []
    with suppress(OSError):  # the cache may be cleared at any moment
        paths = sorted(_folder(recording).glob("*.npz"), key=lambda path: -path.stat().st_mtime_ns)
    return tuple(filter(None, map(_read, paths)))


def _read(path: Path) -> Analysis | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _analysis(arrays)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def _analysis(arrays: Any) -> Analysis:
    facts = json.loads(str(arrays["facts"]))
    layout = facts["scores"] | {"channels": tuple(facts["scores"]["channels"])}
    trends = [arrays[key] for name in _TREND_ARRAYS if (key := f"trends.{name}") in arrays]
    return Analysis(
        **{name: facts[name] for name in _FACTS},
        output=Output(facts["output"]),
        rule=EventRule(**facts["rule"]),
        scores=Scores(**layout, **{name: arrays[name] for name in _SCORE_ARRAYS}),
        trends=Trends(*trends) if trends else None,
        warnings=tuple(facts["warnings"]),
    )


def _folder(recording: Recording) -> Path:
    # The channels are in the key because marking one bad, or setting its unit, changes the result.
    key = __version__, recording.source.fingerprint(), recording.channels
    return cache_folder() / "analyses" / hashlib.sha256(repr(key).encode()).hexdigest()[:32]
