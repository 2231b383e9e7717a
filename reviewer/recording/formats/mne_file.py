"""EEGLAB and FIF files, read by mne."""

import io
import os
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import mne

from reviewer.recording.formats.mne_raw import from_raw
from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError, from_os_error

if TYPE_CHECKING:
    from mne.io import BaseRaw


def open_file(path: Path) -> Recording:
    if path.suffix.lower() == ".set":
        return from_raw(_read_eeglab(path), path)
    return from_raw(read_raw(path, "FIF", "read_raw_fif"), path)


def _read_eeglab(path: Path) -> "BaseRaw":
    refusal = f"{path}: not a readable EEGLAB recording"
    try:
        raw = read_raw(path, "EEGLAB", "read_raw_eeglab")
    except ReviewerError as error:
        if path.suffix == ".set" or not os.path.isfile(path):  # noqa: PTH113
            raise
        raise ReviewerError(f"{refusal}: give its extensions in lower case") from error
    samples = RawFile(Path(raw.filenames[0]))
    needed = 4 * len(raw.ch_names) * int(raw.n_times)  # an .fdt file holds 32-bit numbers
    if samples.path.suffix == ".fdt" and samples.size < needed:
        raise ReviewerError(f"{refusal}: its data file {samples.path.name} is cut short")
    return raw


def read_raw(path: Path, format_name: str, reader: str) -> "BaseRaw":
    """Open a file with the function of `mne.io` that `reader` names, without loading it."""
    if not RawFile(path).size:
        raise ReviewerError(f"{path}: the file is empty")
    try:
        # Some readers print, which would spoil `info --json`.
        with mne.use_log_level("error"), redirect_stdout(io.StringIO()):
            return getattr(mne.io, reader)(path, preload=False)
    except PermissionError as error:
        raise from_os_error(error.filename or path, error) from error
    except Exception as error:  # mne has no error type for a damaged file
        cause = _plain_cause(error)
        raise ReviewerError(f"{path}: not a readable {format_name} recording: {cause}") from error


def _plain_cause(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "its data file is not in the same folder"
    if "epochs" in str(error).lower() or "No raw data" in str(error):
        return "it holds epochs or averages; save it as continuous EEG"
    detail = " ".join(str(error).split())[:200] or type(error).__name__
    return f"it is damaged or of another format; export it again, best as EDF+ (mne says: {detail})"
