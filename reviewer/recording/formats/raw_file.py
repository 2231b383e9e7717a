"""Positioned reads from a file that may vanish at any moment."""

import hashlib
import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import FileIO
from pathlib import Path

from reviewer.support.errors import ReviewerError, from_os_error

_WHOLE_BYTES = 32 * 2**20
_PROBES = 64
_PROBE_BYTES = 32_768
_CHECKED_BYTES = 8192


@dataclass(frozen=True, slots=True)
class Reader:
    """One thread's view of a file."""

    path: Path
    file: FileIO

    def fill(self, buffer: memoryview, offset: int) -> None:
        """Fill `buffer` with the bytes from `offset` on."""
        self.file.seek(offset)
        while buffer.nbytes:
            count = self.file.readinto(buffer)
            if not count:
                raise ReviewerError(
                    f"{self.path}: the file has become shorter since it was opened; open it again"
                )
            buffer = buffer[count:]

    def take(self, offset: int, count: int) -> bytes:
        buffer = bytearray(count)
        self.fill(memoryview(buffer), offset)
        return bytes(buffer)


class RawFile:
    """A file that is opened anew for each use.

    So threads share no position, nothing needs closing, and a drive that comes back works again.
    A memory map would kill the process when its drive goes.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            status = path.stat()
        except OSError as error:
            raise from_os_error(path, error) from error
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise ReviewerError(f"{path}: this is {what}, not a file")
        self.size = status.st_size
        self._version = _version(status)
        self._checksum: int | None = None
        with self.reader() as reader:
            self._checksum = self._spot_check(reader)

    def check(self) -> None:
        """Raise `ReviewerError` if the file has gone or been replaced, for readers of libraries."""
        with self.reader():
            pass

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """Open the file. Any `OSError` inside the block is reported as this file's."""
        try:
            with FileIO(self.path) as file:
                reader = Reader(self.path, file)
                # A recording may grow or be touched, but another must not take its place.
                changed = _version(os.fstat(file.fileno())) != self._version
                if changed and self._checksum not in (None, self._spot_check(reader)):
                    raise ReviewerError(
                        f"{self.path}: the file has changed since it was opened; open it again"
                    )
                yield reader
        except OSError as error:
            raise from_os_error(self.path, error) from error

    def digest(self) -> str:
        """A hash of the size and of all bytes, or in a large file of 2 MB spread evenly over it.

        Saved reviews are found by it, so it must never change.
        """
        digest = hashlib.sha256(str(self.size).encode())
        offsets: Iterable[int] = range(0, self.size, _PROBE_BYTES)
        if self.size > _WHOLE_BYTES:
            offsets = ((self.size - _PROBE_BYTES) * n // (_PROBES - 1) for n in range(_PROBES))
        with self.reader() as reader:
            for offset in offsets:
                digest.update(reader.take(offset, min(_PROBE_BYTES, self.size - offset)))
        return digest.hexdigest()

    def _spot_check(self, reader: Reader) -> int:
        """A checksum of three places, since any one may be flat. The header may be retyped."""
        size = min(_CHECKED_BYTES, self.size // 4)
        offsets = self.size // 4, self.size // 2, self.size - size
        return zlib.crc32(b"".join(reader.take(offset, size) for offset in offsets))


def _version(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_ino, status.st_size, status.st_mtime_ns
