"""The file of a recording's saved review. It is only appended to, and never loses a byte."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.recording.recording import Recording
from reviewer.review.storage.entries import FORMAT_VERSION, Fields
from reviewer.review.storage.lines import (
    SUFFIX,
    entry_bytes,
    file_bytes,
    header_for,
    is_retimed,
    parse,
    read_header,
    timeline_of,
)
from reviewer.support.disk.files import PRIVATE, sync_file, write_atomically
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.notices import Notice
from reviewer.support.places import data_folder
from reviewer.support.text import counted

if TYPE_CHECKING:
    from filelock import BaseFileLock

_PRIVATE_FOLDER = 0o700


def reviews_folder() -> Path:
    return data_folder() / "reviews"


def journal_path(fingerprint: str) -> Path:
    return reviews_folder() / f"{fingerprint}{SUFFIX}"


def _path_for(recording: Recording) -> Path:
    """A file whose timeline has changed since it was reviewed starts a review of its own."""
    path = journal_path(fingerprint := recording.source.fingerprint())
    retimed = journal_path(f"{fingerprint}-{timeline_of(recording)}")
    with suppress(ReviewerError, OSError):
        if retimed.exists() or is_retimed(read_header(path) or {}, recording):
            return retimed
    return path


class Journal:
    """Anyone may read it at any time. Only the holder of its lock writes."""

    def __init__(self, recording: Recording) -> None:
        self.path = _path_for(recording)
        self.backup_path = self.path.with_suffix(".backup")
        self.notices: tuple[Notice, ...] = ()
        self._recording = recording
        self._lock: BaseFileLock | None = None
        self._header: Fields | None = None
        self._entries: list[Fields] = []
        self._on_disk = bytearray()  # what the file held when it was last read or written
        self._stamp: tuple[int, ...] | None = None
        self._appendable = False  # otherwise it must be written anew
        self._backed_up = True

    @property
    def locked(self) -> bool:
        return self._lock is not None

    @property
    def exists(self) -> bool:
        return self._stamp is not None

    @property
    def changed(self) -> bool:
        """Whether something else has written, replaced or deleted the file since it was read."""
        return self._stamp != self._current_stamp()

    @property
    def kept_aside(self) -> list[Path]:
        """Damaged files, and others' files, that once stood in this one's place."""
        return sorted((self.path.parent / "kept-aside").glob(f"{self.path.stem}.*{SUFFIX}"))

    def lock(self) -> None:
        """Become the one writer, until `unlock` or the end of the process. Read afterwards."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.path.with_suffix(".lock"), mode=PRIVATE, thread_local=False)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:
            raise ReviewerError(
                f"{self._recording.name}: its review is open in another window; "
                "decide there, or close that window"
            ) from None
        except OSError as error:
            raise self._not_saved(error) from error
        self._lock = lock
        with suppress(OSError):  # release 0.1.0 let everybody read them
            self.path.parent.chmod(self.path.parent.stat().st_mode & _PRIVATE_FOLDER)
            self.path.chmod(self.path.stat().st_mode & PRIVATE)

    def unlock(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None

    def read(self) -> list[Fields]:
        """Every intact entry. Damage is told of in `notices`."""
        self._stamp = self._current_stamp()
        content = self._content()
        found = parse(content, self.path)
        self._header, self._entries, self._on_disk = found.header, found.entries, bytearray(content)
        self._appendable = self._is_current(found.header) and content.endswith(b"\n")
        self.notices = ()
        if self._belongs_elsewhere(found.header):
            self._entries = []
            self._set_aside("the saved review had been replaced by another recording's", content)
        elif self.exists and not (found.header or found.entries):
            self._set_aside("the saved review is damaged, and nothing in it can be read", content)
        elif found.damaged:
            lines = counted(found.damaged, "damaged line")
            self._set_aside(f"the saved review has {lines}; check the decisions", content)
        return list(self._entries)

    def append(self, entries: Sequence[Fields]) -> None:
        """Put entries on the disk, or raise and leave the file as it was."""
        self._reclaim()
        if self._appendable:
            self._extend(entry_bytes(entries))
        else:
            self._rewrite([*self._entries, *entries])
        self._entries += entries
        self._backed_up = False

    def restore(self) -> None:
        """Write the review again if its file was deleted or replaced while it was open."""
        if self.changed:
            self._reclaim()
            if self._entries and not self._appendable:
                self._rewrite(self._entries)

    def back_up(self) -> None:
        """Keep a second copy, from which a damaged or replaced file can be made good."""
        if not self._backed_up:
            write_atomically(self.backup_path, bytes(self._on_disk), PRIVATE)
            self._backed_up = True

    def backed_up_entries(self) -> list[Fields]:
        """The second copy's entries, if the file does not begin with them as it should."""
        with suppress(OSError):
            content = self.backup_path.read_bytes()
            if not self.exists and self.locked:  # the user has deleted the review, to start afresh
                self.backup_path.unlink()
            elif self.exists and not self._on_disk.startswith(content):
                return parse(content, self.backup_path).entries
        return []

    def _is_current(self, header: Fields | None) -> bool:
        same_file = header and header.get("fingerprint") == self._recording.source.fingerprint()
        return bool(header and same_file and not is_retimed(header, self._recording))

    def _belongs_elsewhere(self, header: Fields | None) -> bool:
        return bool(header and header["format_version"] == FORMAT_VERSION) and not (
            self._is_current(header)
        )

    def _reclaim(self) -> None:
        if not self.changed:
            return
        stamp, content = self._current_stamp(), self._content()
        if content != self._on_disk:
            self._appendable = False
            if not self._on_disk.startswith(content):
                cause = "another file took the saved review's place; the open review is saved again"
                self._set_aside(cause, content)
        self._stamp = stamp

    def _set_aside(self, cause: str, content: bytes) -> None:
        """Copy what is about to be written over. A reader without the lock only tells of it."""
        self._appendable = False
        if self.locked:
            name = f"{self.path.stem}.{hashlib.sha256(content).hexdigest()[:8]}{SUFFIX}"
            aside = self.path.parent / "kept-aside" / name
            write_atomically(aside, content, PRIVATE)
            cause += f". The file as it was found is kept aside, as {aside}"
        self.notices += (Notice("review-damaged", cause),)

    def _extend(self, content: bytes) -> None:
        try:
            with self.path.open("r+b") as file:
                file.seek(len(self._on_disk))
                file.write(content)
                sync_file(file)
        except OSError as error:
            self._appendable = False
            with suppress(OSError):
                os.truncate(self.path, len(self._on_disk))
                self._appendable = True
            self._stamp = self._current_stamp()
            raise self._not_saved(error) from error
        self._on_disk += content
        self._stamp = self._current_stamp()

    def _rewrite(self, entries: Sequence[Fields]) -> None:
        try:
            if not (self._header and self._is_current(self._header)):
                self._header = header_for(self._recording)
            content = file_bytes(self._header, entries)
            write_atomically(self.path, content, PRIVATE)
        except ReviewerError as error:
            raise ReviewerError(f"{error}; the review cannot be saved") from error
        self._on_disk, self._stamp = bytearray(content), self._current_stamp()
        self._appendable = True

    def _content(self) -> bytes:
        try:
            return self.path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return b""
        except OSError as error:
            raise from_os_error(self.path, error) from error

    def _current_stamp(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _not_saved(self, error: OSError) -> ReviewerError:
        return ReviewerError(f"{from_os_error(self.path, error)}; the review cannot be saved")
