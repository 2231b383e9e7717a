"""Writes that either happen whole or not at all.

These replace whatever is there, so they are for the program's own folders. A file that the user
names is written through `guard`.
"""

import errno
import os
import secrets
import signal
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from reviewer.support.errors import Cancelled, ReviewerError, from_os_error

PRIVATE = 0o600  # a mode that lets only the user read the file
# Ctrl+C counts only in the window: elsewhere Python's own handler raises an exception.
_ENDING_SIGNALS = [
    number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP", "SIGINT")
]
_unfinished_parts: set[Path] = set()


@contextmanager
def atomic_writer(path: Path, mode: int | None = None) -> Iterator[BinaryIO]:
    """Yield a file that replaces `path` only if the block ends well. Folders are created.

    Without a `mode`, a replaced file keeps its own.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if mode is None and path.is_file():
            mode = stat.S_IMODE(path.stat().st_mode)
        with _part_file(path.parent, mode) as (part, file):
            yield file
            sync_file(file)
            file.close()
            _replace(part, path)
        sync_folder(path.parent)
    except OSError as error:
        raise from_os_error(path, error) from error
    except Exception as error:
        # A library that tidies up after a failed write may fail again, and hide the cause.
        cause = error.__context__
        while cause and not isinstance(cause, OSError):
            cause = cause.__context__
        if isinstance(cause, OSError) and not isinstance(error, ReviewerError | Cancelled):
            raise from_os_error(path, cause) from error
        raise


def write_atomically(path: Path, content: bytes | str, mode: int | None = None) -> None:
    """Write `content`, text as UTF-8."""
    with atomic_writer(path, mode) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def require_writable(folder: Path) -> None:
    """Fail now, and not after hours of work, if no file can be made in or below `folder`."""
    folder = Path(os.path.realpath(folder))
    try:
        existing = next((place for place in (folder, *folder.parents) if place.exists()), None)
        if existing is None:
            raise ReviewerError(f"{folder}: there is no such drive")
        if not existing.is_dir():
            raise ReviewerError(f"{existing}: this is a file, where a folder is needed")
        # Not `tempfile`, which on Windows retries for ever in a folder that it may not write to.
        with _part_file(existing, PRIVATE):
            pass
    except OSError as error:
        raise from_os_error(folder, error) from error


def sync_file(file: BinaryIO) -> None:
    """Make what was written to `file` survive a power cut."""
    file.flush()
    _sync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Make a new name in `folder` survive a power cut, where the system can."""
    with suppress(OSError):  # Windows and some network drives cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def parts_removed_on_termination() -> Iterator[None]:
    """Inside the block, a signal that ends the process first deletes the unfinished files.

    A write on the main thread does this itself. Only that thread can set a handler, so it must
    hold this block while another thread writes. A program's own handlers are left alone.
    """
    on_main_thread = threading.current_thread() is threading.main_thread()
    unhandled = [number for number in _ENDING_SIGNALS if signal.getsignal(number) is signal.SIG_DFL]
    taken = unhandled if on_main_thread else []
    for number in taken:
        signal.signal(number, _terminate)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _terminate(number: int, _frame: object) -> None:
    for part in list(_unfinished_parts):
        with suppress(OSError):
            part.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def _part_file(folder: Path, mode: int | None) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file that is deleted after the block, unless it has been renamed."""
    # Not hidden: what a power cut leaves behind may hold patient data, and should be seen.
    part = folder / f"unfinished-{secrets.token_hex(8)}.part"

    def create(name: str, flags: int) -> int:
        return os.open(name, flags, 0o666 if mode is None else PRIVATE)

    with parts_removed_on_termination():
        _unfinished_parts.add(part)
        try:
            with open(part, "xb", opener=create) as file:
                if mode is not None:
                    with suppress(OSError):  # FAT and some network drives have no modes
                        part.chmod(mode)
                yield part, file
        finally:
            with suppress(OSError):
                part.unlink()
            _unfinished_parts.discard(part)


def _replace(part: Path, path: Path) -> None:
    try:
        part.replace(path)
    except OSError as error:
        # Windows answers "access denied" when another program has the file open.
        if error.errno == errno.EBUSY or getattr(error, "winerror", None) in (5, 32, 33):
            cause = "it cannot be replaced; if it is open in another program, close it there"
            raise ReviewerError(f"{path}: {cause}") from error
        raise


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":  # where fsync stops at the drive's own cache
        import fcntl

        with suppress(OSError):  # network drives refuse it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)
