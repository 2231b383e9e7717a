"""The file of a saved review: a header, then one checksummed line of JSON for each action."""

import json
import os
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.files import write_atomically
from reviewer.support.notices import Notice
from reviewer.support.places import data_folder
from reviewer.support.version import __version__

if TYPE_CHECKING:
    from filelock import BaseFileLock

FORMAT = "seizure-reviewer-review"
FORMAT_VERSION = 1


def journal_path(fingerprint: str) -> Path:
    return data_folder() / "reviews" / f"{fingerprint}.review"


class Journal:
    """Anyone may read it at any time. Only the holder of its lock appends."""

    def __init__(self, path: Path, recording_name: str) -> None:
        self.path = path
        self.notices: tuple[Notice, ...] = ()
        self._recording_name = recording_name
        self._lock: BaseFileLock | None = None
        self._content = bytearray()  # up to the end of the last whole line

    @property
    def locked(self) -> bool:
        return self._lock is not None

    def lock(self) -> None:
        """Become the one writer, until `unlock` or the end of the process. Read afterwards."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.path.with_suffix(".lock"), thread_local=False)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:
            raise ReviewerError(
                f"{self._recording_name}: its review is open in another window; "
                "decide there, or close that window"
            ) from None
        except OSError as error:
            raise self._not_saved(error) from error
        self._lock = lock

    def unlock(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None

    def read(self) -> list[dict[str, Any]]:
        """Every intact entry. Damaged lines are passed over, and told of in `notices`."""
        try:
            content = self.path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            content = b""
        except OSError as error:
            raise from_os_error(self.path, error) from error
        *lines, tail = content.split(b"\n")
        if lines and self._is_header(lines[0]):
            del lines[0]
        elif not lines and self._is_header(tail):
            tail = b""
        if _decode(tail) is not None:  # whole but for its line break
            lines.append(tail)
            tail = b""
        # A torn tail was never shown as saved, and may be another window's write in progress.
        self._content = bytearray(content[: len(content) - len(tail)])
        entries = [_decode(line) for line in lines if line.strip()]
        damaged = entries.count(None)
        cause = f"{damaged} damaged line(s) of the saved review were skipped; check the decisions"
        self.notices = (Notice("review-damaged", cause),) if damaged else ()
        return [entry for entry in entries if entry is not None]

    def append(self, entry: Mapping[str, Any]) -> None:
        """Put an entry on the disk, or raise and leave the file as it was."""
        # `default` takes the numpy numbers that a model may have put in an event.
        text = json.dumps(entry, separators=(",", ":"), allow_nan=False, default=float).encode()
        line = b"%08x %s\n" % (zlib.crc32(text), text)
        if not self._content or self._size_on_disk() < len(self._content):
            self._create()
        if not self._content.endswith(b"\n"):
            line = b"\n" + line
        try:
            self._write(line)
        except OSError as error:
            with suppress(OSError):
                os.truncate(self.path, min(len(self._content), self._size_on_disk()))
            raise self._not_saved(error) from error
        self._content += line

    def _size_on_disk(self) -> int:
        try:
            return self.path.stat().st_size
        except OSError:
            return 0

    def _write(self, line: bytes) -> None:
        with self.path.open("r+b") as file:
            file.truncate(len(self._content))
            file.seek(len(self._content))
            file.write(line)
            file.flush()
            os.fsync(file.fileno())

    def _create(self) -> None:
        """Begin the file, or restore one that was deleted or cut short while it was open."""
        header = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "written_by": __version__,
            "recording": self._recording_name,
        }
        content = bytes(self._content) or json.dumps(header).encode() + b"\n"
        try:
            write_atomically(self.path, content)
        except ReviewerError as error:
            raise ReviewerError(f"{error}; the review cannot be saved") from error
        self._content = bytearray(content)

    def _is_header(self, line: bytes) -> bool:
        try:
            newer = json.loads(line)["format_version"] > FORMAT_VERSION
        except (ValueError, KeyError, TypeError):
            return False
        if newer:
            raise ReviewerError(
                f"{self.path}: the review of {self._recording_name} was saved by a newer version "
                "of Seizure Reviewer; update the program to open it"
            )
        return True

    def _not_saved(self, error: OSError) -> ReviewerError:
        return ReviewerError(f"{from_os_error(self.path, error)}; the review cannot be saved")


def _decode(line: bytes) -> dict[str, Any] | None:
    checksum, _, text = line.strip().partition(b" ")
    if not text or checksum != b"%08x" % zlib.crc32(text):
        return None
    entry: dict[str, Any] = json.loads(text)
    return entry
