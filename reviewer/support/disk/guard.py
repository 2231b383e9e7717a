"""The one guard for every file that the user names as an output.

An output may replace an empty file, or an earlier output of ours of the same kind. Anything else
needs `overwrite`. A recording in use and a write-protected file are never replaced.
"""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from reviewer.support.disk.files import atomic_writer, require_writable
from reviewer.support.errors import ReviewerError, from_os_error

_SEARCHED_BYTES = 1 << 16


@dataclass(frozen=True, slots=True)
class OutputKind:
    """A kind of file that we write, and how to tell an earlier one, of any release."""

    name: str  # as it fits "not an earlier ... by Seizure Reviewer"
    recognises: Callable[[Path], bool]  # given a file that is not empty; an exception means no


class WouldReplace(ReviewerError):
    """The output would destroy a file that is not ours. The user may allow that."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}; choose another name, or replace it with --overwrite"


def check_output(
    path: Path, kind: OutputKind, *, sources: Iterable[Path] = (), overwrite: bool = False
) -> Path:
    """Fail, before any long work, if `path` may not or cannot be written. Gives the resolved path.

    `sources` are the files of the recordings in use, which even `overwrite` does not replace.
    """
    target = _permitted(path, kind, sources, overwrite)
    require_writable(target.parent)
    return target


@contextmanager
def output_writer(
    path: Path, kind: OutputKind, *, sources: Iterable[Path] = (), overwrite: bool = False
) -> Iterator[BinaryIO]:
    """Yield a file that replaces `path` if `check_output` allows it and the block ends well."""
    sources = tuple(sources)
    target = _permitted(path, kind, sources, overwrite)
    with atomic_writer(target) as file:
        yield file
        _permitted(target, kind, sources, overwrite)  # a file may have arrived during a long write


def write_output(
    path: Path,
    content: bytes | str,
    kind: OutputKind,
    *,
    sources: Iterable[Path] = (),
    overwrite: bool = False,
) -> None:
    """Write `content`, text as UTF-8, as `output_writer` does."""
    with output_writer(path, kind, sources=sources, overwrite=overwrite) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def marked_kind(name: str, *marks: bytes) -> OutputKind:
    """The kind of file that has all of `marks` within 64 kB of its beginning or its end."""

    def recognises(path: Path) -> bool:
        with path.open("rb") as file:
            ends = file.read(_SEARCHED_BYTES)
            file.seek(max(0, path.stat().st_size - _SEARCHED_BYTES))
            ends += file.read()
        return all(mark in ends for mark in marks)

    return OutputKind(name, recognises)


def _permitted(path: Path, kind: OutputKind, sources: Iterable[Path], overwrite: bool) -> Path:
    # Resolved first: `absent/../a.edf` does not exist, and yet writing it would replace a.edf.
    target = Path(os.path.realpath(path))
    try:
        status = target.stat()
    except (FileNotFoundError, NotADirectoryError):
        return target
    except OSError as error:
        raise from_os_error(path, error) from error
    if not stat.S_ISREG(status.st_mode):
        what = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
        raise ReviewerError(f"{path}: this is {what}; name a file")
    if any(_same_file(target, source) for source in sources):
        raise ReviewerError(f"{path}: this is the recording itself; choose another name")
    if not (status.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise ReviewerError(f"{path}: this file is write-protected; choose another name")
    if status.st_size and not overwrite and not _recognised(path, target, kind):
        raise WouldReplace(path, _objection(target, kind))
    return target


def _same_file(target: Path, source: Path) -> bool:
    try:
        return target.samefile(source)
    except OSError:
        return False


def _recognised(path: Path, target: Path, kind: OutputKind) -> bool:
    try:
        target.open("rb").close()
    except OSError as error:  # on Windows, another program has it open
        raise from_os_error(path, error) from error
    try:
        return kind.recognises(target)
    except Exception:  # a stranger's file can fail any parser in any way; when in doubt, refuse
        return False


def _objection(target: Path, kind: OutputKind) -> str:
    with suppress(OSError, ValueError), target.open("rb") as file:
        header = file.read(256)
        is_edf = header.startswith((b"0       ", b"\xffBIOSEMI"))
        if is_edf and (int(header[252:256]) > 1 or b"Annotations" not in file.read(16)):
            return "this is another recording"
    return f"this is not known as an earlier {kind.name} by Seizure Reviewer, and would be lost"
