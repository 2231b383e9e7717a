"""From the files and folders that the user names to labelled sources."""

import os
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from reviewer.archive.folder import files_under
from reviewer.detection.recipe import Output, Recipe
from reviewer.learning.labelled import Labelled, Search, skip
from reviewer.learning.layouts import bonn, ecg_table, melbourne, recordings
from reviewer.learning.layouts.clips import as_clips
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.job import SILENT, Job
from reviewer.support.text import counted

# The first that finds anything decides. Ordinary recordings come last: they match most widely.
_LAYOUTS = (ecg_table.find, melbourne.find, bonn.find, recordings.find)


def find_labelled(
    paths: Sequence[str | PathLike[str]],
    recipe: Recipe,
    classes: str | None = None,
    job: Job = SILENT,
    need_seizures: bool = True,
    marks_only: bool = False,
) -> list[Labelled]:
    """The sources in these files and folders. Unreadable ones are named and skipped."""
    subject = describe(paths)
    places = list(dict.fromkeys(Path(os.path.normpath(Path(path).absolute())) for path in paths))
    sources: dict[str, Labelled] = {}  # by name, since a file may also lie in a named folder
    for index, path in enumerate(places):
        part = job.part(index / len(places), (index + 1) / len(places))
        search = replace(_search(path, places, recipe, classes, part), marks_only=marks_only)
        found = next(filter(None, (find(search) for find in _LAYOUTS)), [])
        if not found and path.is_dir() and len(places) > 1:
            job.about(path).warn("no-recordings", "no readable recordings")
        above = search.root.relative_to(_common_folder(places, search.root))
        for source in found:
            name = (above / source.name).as_posix()
            sources.setdefault(name, replace(source, name=name))
    _warn_of_amendments(list(sources.values()), job)
    return _checked(list(sources.values()), subject, recipe, classes, job, need_seizures)


def describe(paths: Sequence[str | PathLike[str]]) -> str:
    """The user's paths, short enough for a message."""
    return f"{paths[0]}" + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")


def _warn_of_amendments(sources: Sequence[Labelled], job: Job) -> None:
    """A review is private to its user, so nobody else would get the same result."""
    if amended := [source.amendments for source in sources if source.amendments]:
        job.warn(
            "amended-labels",
            f"your reviews change the marks in {counted(sum(amended), 'place')} of "
            f"{counted(len(amended), 'recording')}; --marks-only leaves them out",
        )


def _search(
    path: Path, places: Sequence[Path], recipe: Recipe, classes: str | None, job: Job
) -> Search:
    def unlisted(error: OSError) -> None:
        skip(error.filename, from_os_error(error.filename, error), job)

    if not path.exists():
        raise ReviewerError(f"{path}: no such file or folder")
    root = path if path.is_dir() else path.parent
    files = tuple(files_under(path, unlisted)) if path.is_dir() else (path,)
    one_of_several = root != _common_folder(places, root)
    return Search(root, files, recipe, job, classes, recipe.personal or one_of_several)


def _checked(
    sources: list[Labelled],
    subject: str,
    recipe: Recipe,
    classes: str | None,
    job: Job,
    need_seizures: bool,
) -> list[Labelled]:
    if classes:
        bonn.check_classes(classes, sources, subject)
    if not sources:
        raise ReviewerError(f"{subject}: no readable recordings")
    if recipe.output is Output.RISK:
        return as_clips(sources, subject, job.part(1, 1))
    if (
        need_seizures
        and not recipe.wraps_general
        and not any(source.positives for source in sources)
    ):
        raise ReviewerError(
            f"{subject}: no seizures are marked; add annotations, or accept seizures in a review"
        )
    return sources


def _common_folder(places: Sequence[Path], root: Path) -> Path:
    """The deepest folder that holds them all, so that names below it tell them apart."""
    folders = (root, *root.parents)
    shared = (folder for folder in folders if all(place.is_relative_to(folder) for place in places))
    return next(shared, folders[-1])  # on Windows they may be on different drives
