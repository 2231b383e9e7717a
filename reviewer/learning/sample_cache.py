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
from reviewer.detection.stored import trim_cache
from reviewer.features.windows import Windows
from reviewer.support.disk.files import atomic_writer, write_atomically
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.places import cache_folder
from reviewer.support.version import __version__

_INDEX = "index.json"  # written last, so that an interrupted entry is no entry
_DAY_S = 24 * 3600
MAX_BYTES = 8 * 2**30
_WINDOW_FIELDS = "onset_s", "window_s", "step_s", "channels", "names", "values", "usable"
_SAMPLE_FIELDS = tuple(field.name for field in fields(Sample) if field.name != "windows")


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


def entry_for(digest: str, labels: Labels, recipe: Recipe, seed: int) -> Path:
    """The cache folder for the samples of the recording with this `content_digest`."""
    key = repr((digest, labels, recipe.version, __version__, seed))
    return cache_folder() / "samples" / recipe.name / hashlib.sha256(key.encode()).hexdigest()[:32]


def stored(entry: Path) -> tuple[list[Path], list[Notice]] | None:
    """The sample files of a whole entry, and the warnings that making them gave."""
    try:
        index = json.loads((entry / _INDEX).read_bytes())
        files = [entry / f"{number}.npz" for number in range(len(index["bytes"]))]
        whole = [file.stat().st_size for file in files] == index["bytes"]
        with suppress(OSError):
            os.utime(entry)  # tells `prune` that it is in use
        return (files, [Notice(*pair) for pair in index["notices"]]) if whole else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def store(entry: Path, samples: Sequence[Sample], warnings: Sequence[Notice]) -> list[Path]:
    """Write an entry, and return its sample files."""
    files = [entry / f"{number}.npz" for number in range(len(samples))]
    for path, sample in zip(files, samples, strict=True):
        _write(path, sample)
    notices = [(notice.code, notice.cause) for notice in warnings]
    index = {"bytes": [file.stat().st_size for file in files], "notices": notices}
    write_atomically(entry / _INDEX, json.dumps(index))
    return files


def prune() -> None:
    """Delete what went unused for a month, and then the oldest of what is over `MAX_BYTES`.

    What was used in the last day stays, since a run may still need it.
    """
    folder = cache_folder() / "samples"
    for entry in folder.glob("*/*"):
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > 30 * _DAY_S:
                shutil.rmtree(entry)
    trim_cache(folder.glob("*/*"), MAX_BYTES, spared_s=_DAY_S)


def _write(path: Path, sample: Sample) -> None:
    values = {name: getattr(sample.windows, name) for name in _WINDOW_FIELDS}
    values |= {name: getattr(sample, name) for name in _SAMPLE_FIELDS}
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
    return Sample(Windows(**{name: values.pop(name) for name in _WINDOW_FIELDS}), **values)
