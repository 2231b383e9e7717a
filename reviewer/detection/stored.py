"""Finished analyses in the user's cache, so that reopening a recording does not detect again.

An entry is named after the model and the recording's `content_digest`. It lies in a folder with a
quicker key, so a recording that was never analysed is known as such without reading it through.
"""

import hashlib
import json
import os
import shutil
import time
import zipfile
from collections.abc import Iterable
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
from reviewer.recording.content import content_digest
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.recording.recording import Recording
from reviewer.support.disk.files import atomic_writer
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice
from reviewer.support.places import cache_folder
from reviewer.support.version import __version__

MAX_BYTES = 4 * 2**30  # about two years of EEG
_DIGEST_DIGITS = 32
_FACTS = ("model_name", "model_identity", "recipe", "threshold", "method_version")
_SCORE_FACTS = ("window_s", "step_s", "channels")
_SCORE_ARRAYS = ("onset_s", "probability", "channel_probability")
_TREND_ARRAYS = tuple(column.name for column in fields(Trends))


def store_analysis(recording: Recording, analysis: Analysis, digest: str | None = None) -> None:
    """Keep a complete analysis. A cache that cannot be written raises `ReviewerError`."""
    scores, trends = analysis.scores, analysis.trends
    facts = {
        **{name: getattr(analysis, name) for name in _FACTS},
        "output": analysis.output,
        "notices": [(notice.code, notice.cause) for notice in analysis.warnings],
        "rule": asdict(analysis.rule),
        "scores": {name: getattr(scores, name) for name in _SCORE_FACTS},
    }
    arrays = {name: getattr(scores, name) for name in _SCORE_ARRAYS}
    if trends:
        arrays |= {f"trends.{name}": getattr(trends, name) for name in _TREND_ARRAYS}
    if analysis.quality:
        arrays |= {f"quality.{name}": array for name, array in analysis.quality.arrays().items()}
    path = _path(recording, digest or content_digest(recording), analysis.model_identity)
    with atomic_writer(path) as file:
        np.savez(file, facts=np.array(json.dumps(facts)), **arrays)


def stored_analysis(
    recording: Recording, model: Model | None = None, job: Job = SILENT
) -> Analysis | None:
    """Fetch the analysis by `model`, by default the shipped one. It becomes the latest used."""
    model = model or load_model()
    if not _entries(recording, f"*-{model.identity}.npz"):
        return None
    path = _path(recording, content_digest(recording, job), model.identity)
    analysis = _read(path)
    if not analysis or analysis.method_version != model.method_version:
        return None
    with suppress(OSError):
        os.utime(path)
    return replace(analysis, model_name=model.name)


def stored_analyses(recording: Recording, job: Job = SILENT) -> tuple[Analysis, ...]:
    """Every sound stored analysis of the recording, the latest used first. No model is loaded."""
    if not _entries(recording, "*.npz"):
        return ()
    pattern = _path(recording, content_digest(recording, job), "*").name
    return tuple(filter(None, map(_read, _entries(recording, pattern))))


def prune() -> None:
    """Bound the size of the stored analyses."""
    trim_cache((cache_folder() / "analyses").glob("*"), MAX_BYTES)


def trim_cache(folders: Iterable[Path], max_bytes: int, spared_s: float = 0) -> None:
    """Delete the folders that were used longest ago, until the rest fit in `max_bytes`.

    The latest always stays, as do those used in the last `spared_s`.
    """
    usage = []
    for folder in folders:
        with suppress(OSError):  # another process may be trimming too
            files = [file.stat() for file in folder.iterdir()]
            used_at = max(status.st_mtime for status in (folder.stat(), *files))
            usage.append((used_at, sum(status.st_size for status in files), folder))
    excess_bytes = sum(size for _, size, _ in usage) - max_bytes
    for used_at, size, folder in sorted(usage)[:-1]:
        if excess_bytes <= 0 or (spared_s and time.time() - used_at < spared_s):
            break
        shutil.rmtree(folder, ignore_errors=True)
        excess_bytes -= size


def _entries(recording: Recording, pattern: str) -> list[Path]:
    try:
        return sorted(_folder(recording).glob(pattern), key=lambda path: -path.stat().st_mtime_ns)
    except OSError:  # the cache may be cleared at any moment
        return []


def _read(path: Path) -> Analysis | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _analysis(arrays)
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return None


def _analysis(arrays: Any) -> Analysis:
    facts = json.loads(str(arrays["facts"]))
    layout = facts["scores"] | {"channels": tuple(facts["scores"]["channels"])}
    trends, quality = (
        {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}
        for prefix in ("trends.", "quality.")
    )
    return Analysis(
        **{name: facts[name] for name in _FACTS},
        output=Output(facts["output"]),
        rule=EventRule(**facts["rule"]),
        scores=Scores(**layout, **{name: arrays[name] for name in _SCORE_ARRAYS}),
        trends=Trends(**trends) if trends else None,
        warnings=tuple(Notice(code, cause) for code, cause in facts["notices"]),
        from_cache=True,
        quality=SignalQuality.from_arrays(quality) if quality else None,
    )


def _path(recording: Recording, digest: str, model_identity: str) -> Path:
    return _folder(recording) / f"{digest[:_DIGEST_DIGITS]}-{model_identity}.npz"


def _folder(recording: Recording) -> Path:
    key = __version__, recording.source.fingerprint(), recording.channels, recording.segments
    name = hashlib.sha256(repr(key).encode()).hexdigest()[:_DIGEST_DIGITS]
    return cache_folder() / "analyses" / name
