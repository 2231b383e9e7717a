"""A model is a fitted recipe in one zip file: a JSON manifest and the classifier's parts."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from reviewer.detection.recipe import (
    RECIPE_NAMES,
    Classifier,
    MissingLibrary,
    Recipe,
    get_recipe,
    needing_libraries,
)
from reviewer.support.disk.guard import OutputKind, output_writer
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.places import resource
from reviewer.support.version import __version__

FORMAT = "seizure-reviewer-model"
FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 512 * 2**20
_MANIFEST = "manifest.json"
_MAX_MANIFEST_BYTES = 16 * 2**20
_UPDATE = "made by a newer version of Seizure Reviewer; update the program to use it"


@dataclass(frozen=True)
class Model:
    """A fitted recipe, with what it was trained on and how it scored."""

    recipe: Recipe = field(repr=False)
    classifier: Classifier = field(repr=False)
    name: str = "unsaved model"
    training: Mapping[str, Any] = field(default_factory=dict, repr=False)  # plain JSON values
    scores: Mapping[str, Any] = field(default_factory=dict, repr=False)
    stored_parts: Mapping[str, bytes] | None = field(default=None, repr=False)
    path: Path | None = field(default=None, repr=False)  # None if it is shipped or unsaved

    @property
    def threshold(self) -> float:
        return self.classifier.threshold

    @property
    def method_version(self) -> str:
        """The versions of the recipe, then and now. With `identity` they decide its results."""
        return f"{self.classifier.version}/{self.recipe.version}"

    @cached_property
    def parts(self) -> Mapping[str, bytes]:
        return self.stored_parts or self.classifier.parts()

    @cached_property
    def identity(self) -> str:
        """A short digest of what the model computes, whatever its file is called."""
        digest = hashlib.sha256(self.recipe.name.encode())
        for name, content in sorted(self.parts.items()):
            digest.update(name.encode() + content)
        return digest.hexdigest()[:16]

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the model to one file. The same model always gives the same bytes.

        It may replace an empty file or another model; any other file only with `overwrite`.
        """
        manifest = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "written_by": __version__,
            "recipe": self.recipe.name,
            "recipe_version": self.classifier.version,
            "feature_names": self.classifier.feature_names,
            "threshold": self.threshold,
            "training": dict(self.training),
            "scores": dict(self.scores),
        }
        files = {_MANIFEST: json.dumps(manifest, indent=1).encode(), **self.parts}
        with (
            output_writer(Path(path), MODEL_FILE, overwrite=overwrite) as file,
            zipfile.ZipFile(file, "w") as archive,
        ):
            for name, content in files.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def _is_model(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive, archive.open(_MANIFEST) as manifest:
        return f'"format": "{FORMAT}"'.encode() in manifest.read(_MAX_MANIFEST_BYTES)


MODEL_FILE = OutputKind("model", _is_model)


def load_model(path: str | PathLike[str] | None = None) -> Model:
    """Open a model file, or the shipped model. Nothing in it is unpickled."""
    own_path = None if path is None else Path(path).absolute()
    path = resource("default.model") if path is None else Path(path)
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _read_manifest(archive)
            parts = {name: _read(archive, name) for name in archive.namelist() if name != _MANIFEST}
        with needing_libraries():
            return replace(_restore(path, manifest, parts), path=own_path)
    except OSError as error:
        raise from_os_error(path, error) from error
    except MissingLibrary:
        raise
    except ReviewerError as error:
        raise ReviewerError(f"{path}: {error}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise ReviewerError(f"{path}: not a model file, or a damaged one ({error})") from error
    except Exception as error:  # each library has its own errors for a part it cannot parse
        cause = f"{type(error).__name__}: {error}".splitlines()[0][:160]
        raise ReviewerError(f"{path}: the model file is damaged ({cause})") from error


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    # Asking for the declared size bounds the memory even if the zip understates it.
    with archive.open(name) as part:
        return part.read(archive.getinfo(name).file_size + 1)


def _read_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    unpacked_bytes = sum(entry.file_size for entry in archive.infolist())
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise ReviewerError(
            f"unpacks to {unpacked_bytes >> 20} MB; a model may have {MAX_UNPACKED_BYTES >> 20} MB"
        )
    if any(entry.compress_type > zipfile.ZIP_DEFLATED for entry in archive.infolist()):
        raise ReviewerError("packed with a method other than deflate; use the file as it was saved")
    names = archive.namelist()
    if _MANIFEST not in names or archive.getinfo(_MANIFEST).file_size > _MAX_MANIFEST_BYTES:
        raise ReviewerError("not a model file (it has no manifest)")
    manifest: dict[str, Any] = json.loads(_read(archive, _MANIFEST))
    if manifest.get("format") != FORMAT:
        raise ReviewerError("not a Seizure Reviewer model")
    if manifest["format_version"] > FORMAT_VERSION or manifest["recipe"] not in RECIPE_NAMES:
        raise ReviewerError(_UPDATE)
    return manifest


def _restore(path: Path, manifest: Mapping[str, Any], parts: Mapping[str, bytes]) -> Model:
    recipe = get_recipe(manifest["recipe"])
    if manifest["recipe_version"] > recipe.version:
        raise ReviewerError(_UPDATE)
    classifier = recipe.restore(parts, manifest["recipe_version"])
    if tuple(manifest["feature_names"]) != classifier.feature_names:
        raise ReviewerError(f"its features are not those of the {recipe.name} recipe")
    return Model(recipe, classifier, path.name, manifest["training"], manifest["scores"], parts)
