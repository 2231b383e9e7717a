"""Segments of the Bonn data set (Andrzejak et al. 2001): one sample a line, and no header."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from reviewer.recording.formats.memory import recording_from_array
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import parse_number, read_text

RATE_HZ = 173.61
SETS = "ZONFS"
_NAME = re.compile(rf"[{SETS}]\d+\.txt", re.IGNORECASE)
_LARGEST_UV = 1e9


def is_segment(path: Path) -> bool:
    """Whether the file is named like Z001.txt. Nothing else tells that it has Bonn's rate."""
    return bool(_NAME.fullmatch(path.name))


def open_file(path: Path) -> Recording:
    """Open a segment. Its values are taken as µV."""
    if not is_segment(path):
        raise ReviewerError(
            f"{path}: text has no sampling rate, so only Bonn's segments are read, "
            "under their own names (Z001.txt)"
        )
    samples = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not (cell := line.strip().strip('"')):
            continue
        value = int(cell) if re.fullmatch(r"-?\d{1,9}", cell) else parse_number(cell)
        if value is None or abs(value) > _LARGEST_UV:
            raise ReviewerError(f"{path}: line {number} is not one number: {cell[:20]!r}")
        samples.append(value)
    if not samples:
        raise ReviewerError(f"{path}: the file holds no samples")
    recording = recording_from_array(np.array(samples, np.float32), RATE_HZ, ["EEG"], path=path)
    return replace(recording, files=(path,))
