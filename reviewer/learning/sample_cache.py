"""Samples on disk, so that features are computed once and need not all fit in memory."""

import hashlib
import json
import os
import shutil
import time
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, overload

import numpy as np

from reviewer.detection.recipe import Labels, Recipe, Sample
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.files import atomic_writer, write_atomically
from reviewer.support.places import cache_folder
from reviewer.support.version import __version__

_INDEX = "index.json"  # written last, so that an interrupted entry is no entry
_KEPT_S = 30 * 24 * 3600


@dataclass(frozen=True, slots=True)
class LazySamples(Sequence[Sample]):
    """Samples that are read from the cache each time one is asked for."""

    items: tuple[tuple[Path | Sample, str], ...]  # each with its group

    def __len__(self) -> int:
        return len(self.items)

    @overload
    def __getitem__(self, index: int) -> Sample: ...
    @overload
    def __getitem__(self, index: slice) -> "LazySamples": ...
    def __getitem__(self, index: int | slice) -> "Sample | LazySamples":
        if isinstance(index, slice):
            return LazySamples(self.items[index])
        item, group = self.items[index]
        return replace(_read(item) if isinstance(item, Path) else item, patient=group)


def entry_for(recording: Recording, labels: Labels, recipe: Recipe, seed: int) -> Path:
    """The cache folder for these samples. The channels carry all that decides the montage."""
    identity = recording.source.fingerprint(), recording.channels, recording.segments
    key = repr((identity, labels, recipe.version, __version__, seed))
    return cache_folder() / "samples" / recipe.name / hashlib.sha256(key.encode()).hexdigest()[:32]


def stored(entry: Path) -> tuple[list[Path], list[str]] | None:
    """The sample files of a whole entry, and the warnings that making them gave."""
    try:
        index = json.loads((entry / _INDEX).read_bytes())
        files = [entry / f"{number}.npz" for number in range(len(index["bytes"]))]
        whole = [file.stat().st_size for file in files] == index["bytes"]
        with suppress(OSError):
            os.utime(entry)  # tells `prune` that it is in use
        return (files, index["warnings"]) if whole else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def store(entry: Path, samples: Sequence[Sample], warnings: Sequence[str]) -> list[Path]:
    """Write an entry, and return its sample files."""
    files = [entry / f"{number}.npz" for number in range(len(samples))]
    for path, sample in zip(files, samples, strict=True):
        _write(path, sample)
    index = {"bytes": [file.stat().st_size for file in files], "warnings": list(warnings)}
    write_atomically(entry / _INDEX, json.dumps(index))
    return files


def prune() -> None:
    """Delete the entries that went unused for a month, such as those for labels since changed."""
    for entry in (cache_folder() / "samples").glob("*/*"):
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > _KEPT_S:
                shutil.rmtree(entry)


def _write(path: Path, sample: Sample) -> None:
    values = {
        field.name: getattr(record, field.name)
        for record in (sample, sample.windows)
        for field in fields(record)
        if field.name not in ("windows", "trends")
    }
    arrays: dict[str, Any] = {k: v for k, v in values.items() if isinstance(v, np.ndarray)}
    plain = {name: value for name, value in values.items() if name not in arrays}
    with atomic_writer(path) as file:
        np.savez(file, plain=json.dumps(plain), **arrays)


def _read(path: Path) -> Sample:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            values: dict[str, Any] = dict(archive)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        path.unlink(missing_ok=True)
        raise ReviewerError(f"{path}: cached features were damaged; run this again") from error
    for name, value in json.loads(values.pop("plain").item()).items():
        values[name] = tuple(value) if isinstance(value, list) else value
    table = {
        field.name: values.pop(field.name) for field in fields(Windows) if field.name in values
    }
    return Sample(Windows(**table), **values)
