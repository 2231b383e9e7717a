"""Open a recording in any supported format."""

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.recording.recording import Recording

if TYPE_CHECKING:
    from mne.io import BaseRaw

# The module of this package that opens each extension with its `open_file`.
_READERS = {
    ".edf": "edf_file",
    ".bdf": "edf_file",
    ".rec": "edf_file",
    ".hea": "wfdb_file",
    ".mat": "mat_clip",
}
RECORDING_SUFFIXES = tuple(_READERS)


def open_recording(source: "str | os.PathLike[str] | BaseRaw") -> Recording:
    """Open a file, or wrap an `mne.io.Raw`. Samples and notes are read only when asked for."""
    path = Path(source).absolute()
    reader = _READERS.get(path.suffix.lower(), "edf_file")
    recording: Recording = import_module(f"reviewer.recording.{reader}").open_file(path)
    return recording
