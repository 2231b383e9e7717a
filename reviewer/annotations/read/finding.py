"""Finding the files of marks that lie beside a recording."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from reviewer.recording.formats.edf.file import header_if_any
from reviewer.recording.recording import Part, Recording

_ENDINGS = re.compile(
    r"(\.[be]df)?(\.(tsv|csv|csv_bi|tse|tse_bi|txt|xlsx|lay|seizures)|_a[12]\.tsv"
    r"|[._\- ](events|annotations?|annot|seizures|marks|diary)\.(tsv|csv|txt|xlsx|edf|bdf))"
)
_LISTINGS = re.compile(r"[^.].*-summary\.txt|seizures-list-.*\.txt")
# TUSZ gives the same seizures in up to four files, of which the first is the plainest.
_TUSZ = (".csv_bi", ".tse_bi", ".tse")


def sidecars_of(recording: Recording) -> list[tuple[Path, Part]]:
    """Each file that was found, with the part of the recording whose start its times count from."""
    whole = Part(recording, 0.0)
    parts = recording.parts or (whole,)
    placed = [(part.recording.path, part) for part in parts if part.recording.path]
    folders = {folder: _listed(folder) for folder in {path.parent for path, _ in placed}}
    found: dict[Path, Part] = {}
    for path, part in placed:
        for sidecar in _among(folders[path.parent], path):
            # A listing, and a file that is named after the first part, may cover the whole study.
            shared = _LISTINGS.fullmatch(sidecar.name.casefold()) or not part.offset_s
            found.setdefault(sidecar, whole if shared else part)
    return list(found.items())


def _listed(folder: Path) -> dict[str, str]:
    with suppress(OSError):  # a folder may let its files be read, and not be listed
        return {name.casefold(): name for name in sorted(os.listdir(folder))}  # noqa: PTH208
    return {}


def _among(names: Mapping[str, str], recording_path: Path) -> list[Path]:
    folder, stem = recording_path.parent, recording_path.stem.casefold()
    skipped = {recording_path.name.casefold()}
    if tusz := [stem + suffix for suffix in _TUSZ if stem + suffix in names]:
        skipped |= {*tusz[1:], *([f"{stem}.csv"] if tusz[0].endswith("csv_bi") else [])}
    if f"{stem}_a1.tsv" in names:  # SeizeIT1 gives its seizures in two versions
        skipped.add(f"{stem}_a2.tsv")
    bids = re.sub(r"_(i?eeg|ecg|emg)$", "", stem) + "_events.tsv"
    found = [
        folder / name
        for key, name in names.items()
        if key == bids
        or (key.startswith(stem) and _ENDINGS.fullmatch(key, len(stem)) and key not in skipped)
        or (key.endswith(".txt") and _LISTINGS.fullmatch(key))
    ]
    if (
        folder.name in ("ecg", "emg") and bids not in names
    ):  # SeizeIT2 keeps the events with the EEG
        eeg = folder.with_name("eeg")
        found += [eeg / name for key, name in _listed(eeg).items() if key == bids]
    return [path for path in found if not _has_signals(path)]


def _has_signals(path: Path) -> bool:
    """`night_events.edf` with signals is a recording in its own right."""
    header = header_if_any(path)
    return bool(header and header.data_signals)
