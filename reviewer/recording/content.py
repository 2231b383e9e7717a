"""A digest of everything in a recording that an analysis depends on."""

import hashlib
import os
import time
import zlib
from contextlib import suppress
from pathlib import Path

from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.recording import Recording
from reviewer.support.errors import from_os_error
from reviewer.support.job import SILENT, Job
from reviewer.support.places import cache_folder

_BLOCK_BYTES = 1 << 20
_BLOCK_SAMPLES = 1 << 16
_WORTH_REMEMBERING_BYTES = 1 << 23
# FAT stamps files to 2 s, so a file that was written just now can change again unnoticed.
_SETTLED_NS = 3 * 10**9
_SLOTS = 4096


def content_digest(recording: Recording, job: Job = SILENT) -> str:
    """Hash the channels, the timeline and every sample. The files' names do not count.

    The first call reads the whole recording, so keep it off the window's thread. A large file is
    read again only once the system reports a change to it.
    """
    layout = recording.source.fingerprint(), recording.channels, recording.segments
    digest = hashlib.sha256(repr(layout).encode())
    if recording.path and recording.files:
        # The parts are in time order, whereas `files` is as given and includes those left out.
        parts = [part.recording for part in recording.parts] or [recording]
        for path in (path for part in parts for path in part.files):
            digest.update(_file_digest(path, job).encode())
        return digest.hexdigest()
    for rate_hz in sorted({channel.rate_hz for channel in recording.channels}):
        rows = [channel.index for channel in recording.channels if channel.rate_hz == rate_hz]
        for segment in recording.segments:
            count = segment.sample_count(rate_hz)
            for first in range(0, count, _BLOCK_SAMPLES):
                job.check()
                stop = min(first + _BLOCK_SAMPLES, count)
                digest.update(recording.source.read(rows, segment, first, stop).tobytes())
    return digest.hexdigest()


def _file_digest(path: Path, job: Job) -> str:
    status = _status(path)
    if status.st_size < _WORTH_REMEMBERING_BYTES:
        return _hash_bytes(path, job)
    stamp = _stamp(path, status)
    # A fixed number of slots bounds the folder; a clash only costs reading a file again.
    slot = cache_folder() / "digests" / f"{zlib.crc32(os.fsencode(path)) % _SLOTS:03x}"
    with suppress(OSError, ValueError):
        known_stamp, known = slot.read_text("ascii").split()
        if known_stamp == stamp and len(known) == len(stamp):
            return known
    settled = abs(time.time_ns() - max(status.st_mtime_ns, status.st_ctime_ns)) > _SETTLED_NS
    digest = _hash_bytes(path, job)
    if settled and _stamp(path, _status(path)) == stamp:
        with suppress(OSError):  # a torn write fails the checks above, so it need not be atomic
            slot.parent.mkdir(parents=True, exist_ok=True)
            slot.write_text(f"{stamp} {digest}", "ascii")
    return digest


def _status(path: Path) -> os.stat_result:
    try:
        return path.stat()
    except OSError as error:
        raise from_os_error(path, error) from error


def _stamp(path: Path, status: os.stat_result) -> str:
    facts = str(path), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return hashlib.sha256(ascii(facts).encode()).hexdigest()


def _hash_bytes(path: Path, job: Job) -> str:
    file, digest = RawFile(path), hashlib.sha256()
    buffer = memoryview(bytearray(_BLOCK_BYTES))
    with file.reader() as reader:
        for offset in range(0, file.size, _BLOCK_BYTES):
            job.check()
            block = buffer[: file.size - offset]
            reader.fill(block, offset)
            digest.update(block)
    return digest.hexdigest()
