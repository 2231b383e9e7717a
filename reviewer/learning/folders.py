"""From the files and folders that the user names to labelled sources."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from reviewer.detection.recipe import Output, Recipe
from reviewer.learning.clips import as_clips
from reviewer.learning.labelled import Labelled, Search, is_personal
from reviewer.learning.layouts import bonn, ecg_table, melbourne, recordings
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job

# The first that finds anything decides. Ordinary recordings come last: they match most widely.
_LAYOUTS = (ecg_table.find, melbourne.find, bonn.find, recordings.find)


def find_labelled(
    paths: Sequence[str | PathLike[str]],
    recipe: Recipe,
    classes: str | None = None,
    job: Job = SILENT,
    need_seizures: bool = True,
) -> list[Labelled]:
    """The sources in these files and folders. Unreadable ones are named and skipped."""
    sources: list[Labelled] = []
    subject = describe(paths)
    places = list(dict.fromkeys(Path(os.path.normpath(Path(path).absolute())) for path in paths))
    for index, path in enumerate(places):
        if not path.exists():
            raise ReviewerError(f"{path}: no such file or folder")
        part = job.part(index / len(places), (index + 1) / len(places))
        root, files = (path, tuple(_files(path))) if path.is_dir() else (path.parent, (path,))
        one_patient = is_personal(recipe) or (path.is_dir() and len(places) > 1)
        search = Search(root, files, recipe, part, classes, one_patient)
        found = next(filter(None, (find(search) for find in _LAYOUTS)), [])
        if len(places) > 1:
            if not found and path.is_dir():
                job.on_warning(f"{path}: no readable recordings")
            above = root.relative_to(_common_folder(places, root))
            found = [replace(one, name=(above / one.name).as_posix()) for one in found]
        sources += found
    if classes:
        bonn.check_classes(classes, sources, subject)
    if not sources:
        raise ReviewerError(f"{subject}: no readable recordings")
    if recipe.output is Output.RISK:
        return as_clips(sources, subject, job.part(1, 1))
    if need_seizures and not any(source.positives for source in sources):
        raise ReviewerError(
            f"{subject}: no seizures are marked; add annotations, or accept seizures in a review"
        )
    return sources


def _common_folder(places: Sequence[Path], root: Path) -> Path:
    """The deepest folder that holds them all, so that names below it tell them apart."""
    folders = (root, *root.parents)
    shared = (one for one in folders if all(place.is_relative_to(one) for place in places))
    return next(shared, folders[-1])  # on Windows they may be on different drives


def describe(paths: Sequence[str | PathLike[str]]) -> str:
    """The user's paths, short enough for a message."""
    return f"{paths[0]}" + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")


def _files(folder: Path) -> Iterator[Path]:
    seen = set()  # links are followed, and may lead in a circle
    for parent, folders, names in os.walk(folder, followlinks=True):
        seen.add(Path(parent).resolve())
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith((".", "__MACOSX")) and Path(parent, name).resolve() not in seen
        )
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith("."))
