"""PhysioNet's WFDB records: a `.hea` header beside its signal files, seizures in `times.seize`."""

import hashlib
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.recording.channels import Signal, describe_channels
from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.limits import check_duration
from reviewer.recording.patient import Patient, patient_from
from reviewer.recording.recording import Note, Recording, Segment, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.clock import parse_clock
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.text import read_text

SEIZURE_LIST = "times.seize"
_MAX_HEADER_BYTES = 2**20
# PhysioNet names an ECG signal by its lead alone.
_ECG_LEAD = re.compile(r"(lead ?|ML)?(I{1,3}|aV[RLF])|(M?V|MCL|CM|CC|CS)\d?", re.I)
_TIME = r"((?:\d+:){0,2}\d+(?:\.\d+)?)"
_SEIZURE_LINE = re.compile(rf"(\S+?)[\s,;]+{_TIME}[\s,;]+{_TIME}")


def open_file(path: Path) -> Recording:
    """Open a record by its header."""
    header = _read_header(path)
    source = _Record(path, tuple(header.samps_per_frame), _signal_files(path, header))
    frames = header.sig_len
    try:
        source.frames([0], frames - 1, frames)
    except ReviewerError as error:
        raise ReviewerError(f"{path}: the signal file is cut short or damaged") from error
    check_duration(path, frames / header.fs)
    channels, notices = describe_channels([_signal(header, n) for n in range(header.n_sig)])
    dated = header.base_date and header.base_time
    return Recording(
        path,
        datetime.combine(header.base_date, header.base_time) if dated else None,
        channels,
        (Segment(0, 0.0, frames / header.fs),),
        source,
        notices,
        _patient(header.comments or []),
        files=(path, *(file.path for file in source.signal_files)),
    )


def _patient(comments: list[str]) -> Patient:
    """Headers give at most the sex, in a comment such as `<age>: 35 <sex>: F` or `69 M 1085`."""
    found = re.search(r"(?im)sex>?: *(\w+)|^ *-?\d+ +([MF])\b", "\n".join(comments))
    return patient_from(sex=found[1] or found[2]) if found else Patient()


def _record_name(path: Path) -> str:
    # The library takes a name with `::` for a chain of addresses; only local files are wanted.
    name = str(path.absolute().with_suffix(""))
    if "::" in name:
        raise ReviewerError(f"{path}: a WFDB record's path cannot contain '::'; rename it")
    return name


@contextmanager
def _worded_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise from_os_error(path, error) from error
    except ReviewerError:
        raise
    except Exception as error:  # the library has no error type for a malformed record
        raise ReviewerError(f"{path}: not a readable WFDB record ({error})") from error


def _read_header(path: Path) -> Any:
    import wfdb

    with _worded_errors(path):
        if path.stat().st_size > _MAX_HEADER_BYTES:
            raise ReviewerError(f"{path}: too large to be a WFDB header")
        header = wfdb.rdheader(_record_name(path))
    if isinstance(header, wfdb.MultiRecord):
        raise ReviewerError(f"{path}: a multi-segment WFDB record; open its segments one by one")
    if not header.n_sig or len(header.file_name or ()) != header.n_sig or header.fs <= 0:
        raise ReviewerError(f"{path}: the WFDB header describes no signals, or not all of them")
    if not header.sig_len:
        raise ReviewerError(f"{path}: the header's first line must end in the number of samples")
    return header


def _signal_files(path: Path, header: Any) -> tuple[RawFile, ...]:
    files = tuple(path.parent / name for name in dict.fromkeys(header.file_name))
    for file in files:
        if not file.is_file():
            raise ReviewerError(f"{path}: its signal file {file.name} is missing")
    return tuple(map(RawFile, files))


def _signal(header: Any, index: int) -> Signal:
    label = header.sig_name[index] or f"Signal {index + 1}"
    rate_hz = float(header.fs * header.samps_per_frame[index])
    kind = SignalKind.ECG if _ECG_LEAD.fullmatch(label) else None
    return Signal(label, rate_hz, header.units[index] or "mV", kind)


@dataclass(frozen=True, slots=True)
class _Record:
    path: Path
    samples_per_frame: tuple[int, ...]
    signal_files: tuple[RawFile, ...]

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        if stop <= first or not channels:
            return np.empty((len(channels), max(0, stop - first)), np.float32)
        per_frame = self.samples_per_frame[channels[0]]
        frame, skip = divmod(first, per_frame)
        wanted = sorted(set(channels))
        signals = self.frames(wanted, frame, -(-stop // per_frame))
        rows = [signals[wanted.index(index)][skip : skip + stop - first] for index in channels]
        return np.nan_to_num(np.array(rows, np.float32))  # samples marked invalid become flat

    def frames(self, channels: list[int], first: int, stop: int) -> list[Floats]:
        import wfdb

        for file in self.signal_files:
            file.check()
        with _worded_errors(self.path):
            name = _record_name(self.path)
            return list(wfdb.rdrecord(name, first, stop, channels, smooth_frames=False).e_p_signal)

    def notes(self) -> tuple[Note, ...]:
        return _listed_seizures(self.path.with_name(SEIZURE_LIST), self.path.stem)

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        with _worded_errors(self.path):
            for signal_file in self.signal_files:
                with signal_file.path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()


def _listed_seizures(path: Path, record: str) -> tuple[Note, ...]:
    """The lines `record onset end` of a seizure list that name this record."""
    if not path.exists():
        return ()
    notes = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if not (line := line.partition("#")[0].strip()):
            continue
        match = _SEIZURE_LINE.fullmatch(line)
        if not match or not _seconds(match[2]) < _seconds(match[3]):
            raise ReviewerError(
                f"{path}: line {number} is not a record, an onset and a later end,"
                " as in 'sz01 00:14:36 00:16:12'"
            )
        if re.sub(r"\.(hea|dat)$", "", match[1].casefold()) == record.casefold():
            onset_s = _seconds(match[2])
            notes.append(Note(onset_s, _seconds(match[3]) - onset_s, "Seizure"))
    return tuple(sorted(notes, key=lambda note: note.onset_s))


def _seconds(text: str) -> float:
    """Read `h:mm:ss`, `m:ss` or plain seconds, as WFDB's tools do. NaN if it is none of them."""
    if ":" not in text:
        return float(text)
    clock = parse_clock(text)
    return clock.elapsed_s if clock else math.nan
