"""Open a recording in any supported format, from one file or from many."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from reviewer.recording.adjustments import with_saved_adjustments
from reviewer.recording.formats.bonn_text import is_segment
from reviewer.recording.formats.companions import beside
from reviewer.recording.formats.edf.file import header_if_any
from reviewer.recording.formats.readers import READERS, main_file, open_file
from reviewer.recording.joining.join import join_recordings
from reviewer.recording.joining.siblings import find_siblings
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.notices import Notice

if TYPE_CHECKING:
    from mne.io import BaseRaw

PathLike: TypeAlias = str | os.PathLike[str]
Openable: TypeAlias = "Recording | PathLike | Sequence[PathLike] | BaseRaw"
RECORDING_SUFFIXES = tuple(READERS)


def open_recording(source: Openable, *, adjust: bool = True, join: bool = False) -> Recording:
    """Open a file, join a list of files, or wrap an `mne.io.Raw`. Samples are read when asked for.

    With `join`, a folder's recordings are joined, and so is a file with its siblings. The user's
    saved bad channels, units and electrodes apply, unless `adjust` is False. A `Recording` is
    returned as it is.
    """
    if isinstance(source, Recording):
        return source
    if isinstance(source, str | os.PathLike):
        path = Path(source).absolute()
        if not join and os.path.isdir(path):  # noqa: PTH112
            raise ReviewerError(
                f"{path}: this is a folder, not a file; --join opens its files as one"
            )
        recording = _open_parts(_parts_of(path)) if join else open_file(path)
    elif isinstance(source, Sequence):
        recording = _open_parts([Path(path).absolute() for path in source])
    else:
        from reviewer.recording.formats.mne_raw import from_raw

        recording = from_raw(source)
    return with_saved_adjustments(recording) if adjust else recording


def is_recording(path: Path) -> bool:
    """Whether a search of a folder should take this file. Each recording is taken once.

    Files of marks are not taken. Damaged recordings are, so that their faults get reported.
    """
    suffix = path.suffix.lower()
    if suffix not in READERS or path.name.startswith("."):
        return is_segment(path)
    if suffix == ".lay":  # beside an EDF file, it holds that file's marks
        return beside(path, ".edf", ".bdf") is None
    if READERS[suffix] == "edf.file":
        header = header_if_any(path)
        return header is None or bool(header.data_signals)
    return main_file(path) == path


def _parts_of(path: Path) -> list[Path]:
    """A file's siblings, a folder's recordings, or failing those the recordings in its folders."""
    if not os.path.isdir(path):  # noqa: PTH112
        return find_siblings(path)
    try:
        paths = sorted(path.iterdir())
        found = [part for part in paths if part.is_file() and is_recording(part)]
        found = found or sorted(filter(is_recording, path.glob("*/*")))
    except OSError as error:
        raise from_os_error(path, error) from error
    if not found:
        raise ReviewerError(f"{path}: the folder holds no recordings to join")
    return found


def _open_parts(paths: Sequence[Path]) -> Recording:
    """A damaged part leaves a gap and a notice, so that the rest of the study can be read."""
    paths = list(dict.fromkeys(map(main_file, paths)))
    if not paths:
        raise ReviewerError("no files were given to join")
    if len(paths) == 1:
        return open_file(paths[0])
    parts, failures = [], {}
    for path in paths:
        try:
            parts.append(open_file(path))
        except ReviewerError as error:
            if not os.path.lexists(path):
                raise
            failures[path] = error
    if not parts:
        raise failures[paths[0]]
    notices = [_left_out(path, error) for path, error in failures.items()]
    joined = join_recordings(parts, notices)
    return replace(joined, files=(*joined.files, *filter(os.path.isfile, failures)))


def _left_out(path: Path, error: ReviewerError) -> Notice:
    cause = str(error).removeprefix(f"{path}: ")
    if re.search(r"\w\.[A-Za-z]", cause):  # a file's name, which may be the patient's
        cause = "it or one of its companion files cannot be read"
    return Notice("part-left-out", f"a file is left out: {cause}").about(path.name)
