"""Intracranial EEG clips of the Melbourne seizure prediction contest: MATLAB's `dataStruct`."""

import hashlib
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.limits import MAX_RATE_HZ
from reviewer.recording.recording import Channel, Note, Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError, from_os_error

MAX_BYTES = 256 * 2**20  # unpacked; a contest clip has 15 MB
_STRUCT = "dataStruct"
# The later release of the same clips holds the bare matrix, and states no rate.
_BARE, _BARE_SHAPE, _BARE_RATE_HZ = "data", (240_000, 16), 400.0
_HEADER_BYTES = 128
_COMPRESSED = 15


@dataclass(frozen=True, slots=True)
class Clip:
    samples: Floats  # (channel, sample)
    rate_hz: float
    labels: tuple[str, ...]
    sequence: int | None  # the clip's place in its hour, from 1; training clips only


def open_file(path: Path) -> Recording:
    """Open a clip. The files state no unit, so their values are taken as µV."""
    clip = read_clip(path)
    channels = tuple(
        Channel(index, label, clip.rate_hz, "uV") for index, label in enumerate(clip.labels)
    )
    segment = Segment(0, 0.0, clip.samples.shape[1] / clip.rate_hz)
    return Recording(path, None, channels, (segment,), _ClipFile(RawFile(path)), files=(path,))


def read_clip(path: Path) -> Clip:
    """The whole clip. The last few are kept, because the format cannot be read in part."""
    try:
        status = path.stat()
    except OSError as error:
        raise from_os_error(path, error) from error
    return _read_version(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=4)
def _read_version(path: Path, *version: int) -> Clip:
    from scipy.io import loadmat

    try:
        with path.open("rb") as file:
            too_large = _unpacked_bytes(file) > MAX_BYTES
            content = {} if too_large else loadmat(file, variable_names=[_STRUCT, _BARE])
    except NotImplementedError as error:
        raise ReviewerError(f"{path}: a MATLAB 7.3 file; save it again with -v7") from error
    except (PermissionError, IsADirectoryError) as error:
        raise from_os_error(path, error) from error
    except Exception as error:  # scipy raises many types for a file that is cut short
        raise ReviewerError(f"{path}: not a MATLAB file, or a damaged one ({error})") from error
    if too_large:
        raise ReviewerError(
            f"{path}: larger than the limit for a clip, {MAX_BYTES >> 20} MB unpacked;"
            " save long recordings as EDF"
        )
    return _clip(path, _fields(path, content))


def _unpacked_bytes(file: BinaryIO) -> int:
    """The size that the file's variables claim, which scipy would allocate without a check."""
    tag = {b"IM": "<II", b"MI": ">II"}.get(file.read(_HEADER_BYTES)[-2:])
    total = 0
    while tag and len(head := file.read(8)) == 8:
        kind, size = struct.unpack(tag, head)
        if not size or kind > _COMPRESSED:  # not a variable: scipy will say what is wrong
            break
        following = file.tell() + size
        if kind == _COMPRESSED:
            size = struct.unpack(tag, zlib.decompressobj().decompress(file.read(4096), 8))[1]
        total += size
        file.seek(following)
    file.seek(0)
    return total


def _fields(path: Path, content: dict[str, Any]) -> dict[str, Any]:
    record = content.get(_STRUCT)
    if isinstance(record, np.ndarray) and record.dtype.names and record.size == 1:
        return {name: record[name].item() for name in record.dtype.names}
    if np.shape(content.get(_BARE, ())) == _BARE_SHAPE:
        return {"data": content[_BARE], "iEEGsamplingRate": np.array([_BARE_RATE_HZ])}
    raise ReviewerError(f"{path}: not a seizure prediction clip (it has no {_STRUCT})")


def _clip(path: Path, fields: dict[str, Any]) -> Clip:
    for name in ("data", "iEEGsamplingRate"):
        if not _is_numeric(fields.get(name)):
            raise ReviewerError(f"{path}: {_STRUCT} has no numbers in a field {name}")
    data, rate_hz = fields["data"], float(fields["iEEGsamplingRate"].flat[0])
    if not 1 <= rate_hz <= MAX_RATE_HZ:
        raise ReviewerError(f"{path}: {rate_hz:g} Hz is no sampling rate")
    if data.ndim != 2 or data.shape[0] <= data.shape[1]:
        shape = " × ".join(map(str, data.shape))
        raise ReviewerError(f"{path}: data is {shape}; a clip has a column for each electrode")
    numbers = fields.get("channelIndices", np.empty(0))
    if not _is_numeric(numbers) or numbers.size != data.shape[1]:
        numbers = np.arange(data.shape[1]) + 1
    samples = np.ascontiguousarray(data.T, np.float32)
    samples[~np.isfinite(samples)] = 0  # the contest's own mark of a drop-out
    sequence = fields.get("sequence", np.empty(0))
    numbered = _is_numeric(sequence) and np.isfinite(sequence.flat[0])
    labels = tuple(f"iEEG {number:g}" for number in numbers.flat)
    return Clip(samples, rate_hz, labels, int(sequence.flat[0]) if numbered else None)


def _is_numeric(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.size > 0


@dataclass(frozen=True, slots=True)
class _ClipFile:
    file: RawFile

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        self.file.check()
        return read_clip(self.file.path).samples[list(channels), first:stop]

    def notes(self) -> tuple[Note, ...]:
        return ()

    def fingerprint(self) -> str:
        clip = read_clip(self.file.path)
        digest = hashlib.sha256(repr((clip.rate_hz, clip.labels)).encode())
        digest.update(clip.samples.data)
        return digest.hexdigest()
