"""Which reader opens which file."""

from importlib import import_module
from pathlib import Path

from reviewer.recording.formats.bids import with_bids_status
from reviewer.recording.formats.companions import beside
from reviewer.recording.recording import Recording

# The module of this package that opens each extension with its `open_file`.
READERS = {
    **dict.fromkeys((".edf", ".bdf", ".rec"), "edf.file"),
    ".eeg": "vendors.nihon",
    ".lay": "vendors.persyst",
    ".data": "vendors.nicolet",
    ".vhdr": "vendors.brainvision",
    **dict.fromkeys((".set", ".fif"), "mne_file"),
    ".hea": "wfdb_file",
    ".mat": "mat_clip",
}
# The extensions of companion files, and those of the files that they may belong to.
_MAIN_SUFFIXES = {
    ".eeg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".dat": (".lay", ".vhdr", ".hea"),
    ".fdt": (".set",),
    ".head": (".data",),
    **dict.fromkeys((".21e", ".pnt", ".log"), (".eeg",)),
}


def main_file(path: Path) -> Path:
    """The file by which a recording is opened, given any of its files."""
    return beside(path, *_MAIN_SUFFIXES.get(path.suffix.lower(), ())) or path


def open_file(path: Path) -> Recording:
    """Open one recording as its files describe it. An unknown extension is tried as EDF."""
    path = main_file(path.absolute())
    suffix = ".fif" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()
    reader = "bonn_text" if suffix == ".txt" else READERS.get(suffix, "edf.file")
    recording: Recording = import_module(f"{__package__}.{reader}").open_file(path)
    return with_bids_status(recording)
