"""Finding the recordings in a folder and below it."""

import errno
import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from reviewer.annotations.write.earlier import is_our_copy
from reviewer.recording.opening import is_recording
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice
from reviewer.support.text import counted

SKIPPED = "skipped"
_SYSTEM_FOLDERS = ("__MACOSX", "lost+found", "System Volume Information", "$RECYCLE.BIN")


def files_under(
    folder: Path, on_error: Callable[[OSError], None] = lambda error: None
) -> Iterator[Path]:
    """In name order, without hidden ones. `on_error` hears of folders that cannot be listed.

    Links are followed, but no folder is listed twice. One keeps its own name beside a link to it.
    """
    seen = set()
    for parent, folders, names in os.walk(folder, onerror=on_error, followlinks=True):
        kept = []
        seen.add(Path(parent).resolve())
        for path in sorted(_visible(parent, folders), key=os.path.islink):
            if path.resolve() not in seen:
                seen.add(path.resolve())
                kept.append(path.name)
        folders[:] = sorted(kept)
        for path in _visible(parent, names):
            if path.suffix or os.path.exists(path):  # noqa: PTH110
                yield path
            else:  # most likely a folder on a drive that is not mounted
                on_error(OSError(errno.ENOENT, "it links to a place that is not there", str(path)))


def _visible(parent: str, names: Sequence[str]) -> list[Path]:
    hidden = (".", *_SYSTEM_FOLDERS)
    return [Path(parent, name) for name in sorted(names) if not name.startswith(hidden)]


def without_our_copies(paths: Sequence[Path], job: Job = SILENT) -> list[Path]:
    """Leave out the copies and clips that an export wrote, unless there is nothing else."""
    originals = [path for path in paths if not is_our_copy(path)]
    if not originals:
        return list(paths)
    if count := len(paths) - len(originals):
        copies = counted(count, "exported copy or clip", "exported copies or clips")
        job.warn("copies-left-out", f"left out {copies}, so that no EEG counts twice")
    return originals


def natural_order(path: Path) -> list[list[str | int]]:
    """A sort key that puts `night 9` before `Night 10`."""
    parts = (re.split(r"([0-9]+)", part.casefold()) for part in path.parts)
    return [[int(run) if place % 2 else run for place, run in enumerate(runs)] for runs in parts]


def cause_of(error: ReviewerError, name: str) -> str:
    """An error's message without the name of the file in front."""
    subject, colon, cause = str(error).partition(f"{Path(name).name}: ")
    return cause if colon and ": " not in subject else str(error)


def skipped(name: str, error: ReviewerError) -> Notice:
    """The warning that one file of many was left out."""
    return Notice(SKIPPED, cause_of(error, name), f"skipped {name}")


def find_recordings(folder: Path, job: Job = SILENT) -> list[Path]:
    """Absolute paths, of damaged files too. A folder that has none is an error."""

    def warn(error: OSError) -> None:
        job.about(error.filename).warn(
            "folder-unlisted", f"{error.strerror}; its recordings are left out"
        )

    if not folder.is_dir():
        raise ReviewerError(f"{folder}: no such folder")
    paths = list(filter(is_recording, files_under(folder.absolute(), warn)))
    if not paths:
        raise ReviewerError(f"{folder}: no recordings in this folder or below it")
    return paths
