"""Open a recording in any supported format."""

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.recording.adjustments import with_saved_adjustments
from reviewer.recording.formats.bonn_text import is_segment
from reviewer.recording.formats.edf.file import header_if_any
from reviewer.recording.recording import Recording

if TYPE_CHECKING:
    from mne.io import BaseRaw

# The module of `formats` that opens each extension with its `open_file`.
_READERS = {
    **dict.fromkeys((".edf", ".bdf", ".rec"), "edf.file"),
    **dict.fromkeys((".eeg", ".lay", ".data", ".vhdr", ".set", ".fif"), "mne_file"),
    ".hea": "wfdb_file",
    ".mat": "mat_clip",
}
RECORDING_SUFFIXES = tuple(_READERS)
# Half of a recording in two files, and the extensions of the halves that can be opened.
_OTHER_HALVES = {
    ".eeg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".dat": (".lay", ".vhdr", ".hea"),
    ".fdt": (".set",),
    ".head": (".data",),
}


def open_recording(source: "str | os.PathLike[str] | BaseRaw", *, adjust: bool = True) -> Recording:
    """Open a file, or wrap an `mne.io.Raw`. Samples and notes are read only when asked for.

    The user's saved bad channels, units and electrodes apply, unless `adjust` is False.
    """
    if isinstance(source, str | os.PathLike):
        path = Path(source).absolute()
        path = _beside(path, *_OTHER_HALVES.get(path.suffix.lower(), ())) or path
        suffix = ".fif" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()
        reader = "bonn_text" if suffix == ".txt" else _READERS.get(suffix, "edf.file")
        recording: Recording = import_module(f"reviewer.recording.formats.{reader}").open_file(path)
    else:
        from reviewer.recording.formats.mne_raw import from_raw

        recording = from_raw(source)
    return with_saved_adjustments(recording) if adjust else recording


def is_recording(path: Path) -> bool:
    """Whether a search of a folder should take this file. Each recording is taken once.

    Files of marks are not taken. Damaged recordings are, so that their faults get reported.
    """
    suffix = path.suffix.lower()
    if suffix not in _READERS or path.name.startswith("."):
        return is_segment(path)
    if suffix == ".lay":  # beside an EDF file, it holds that file's marks
        return _beside(path, ".edf", ".bdf") is None
    if _READERS[suffix] == "edf.file":
        header = header_if_any(path)
        return header is None or bool(header.data_signals)
    return _beside(path, *_OTHER_HALVES.get(suffix, ())) is None


def _beside(path: Path, *suffixes: str) -> Path | None:
    others = (path.with_suffix(form) for suffix in suffixes for form in (suffix, suffix.upper()))
    return next((other for other in others if os.path.isfile(other)), None)  # noqa: PTH113
