"""Nihon Kohden, Persyst, Nicolet, BrainVision, EEGLAB and FIF files, read by mne.

mne closes pauses, so their lengths are read here from the two formats that state them as text.
"""

import io
import math
import re
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import mne

from reviewer.recording.formats.mne_raw import Resumption, from_raw
from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.text import parse_number, read_text

# By extension: the format's name, mne's reader, and the reader's arguments.
_FORMATS: dict[str, tuple[str, str, dict[str, Any]]] = {
    ".eeg": ("Nihon Kohden", "read_raw_nihon", {}),
    ".lay": ("Persyst", "read_raw_persyst", {}),
    ".data": ("Nicolet", "read_raw_nicolet", {"ch_type": "eeg"}),
    ".vhdr": ("BrainVision", "read_raw_brainvision", {}),
    ".set": ("EEGLAB", "read_raw_eeglab", {}),
    ".fif": ("FIF", "read_raw_fif", {}),
    ".gz": ("FIF", "read_raw_fif", {}),
}
_NIHON_PARTS = {".21E": "the channels' names are defaults", ".LOG": "there are no notes"}
_SHORTEST_PAUSE_S = 1.0  # these clocks are the computer's, and drift against the amplifier's
_CLOCK_CHANGE_S = 3600  # a clock that goes back by more than this has passed midnight
_DAY_S = 86_400


def open_file(path: Path) -> Recording:
    suffix = path.suffix.lower()
    name, reader, options = _FORMATS[suffix]
    if not RawFile(path).size:
        raise ReviewerError(f"{path}: the file is empty")
    try:
        # Some readers print, which would spoil `info --json`.
        with mne.use_log_level("error"), redirect_stdout(io.StringIO()):
            raw = getattr(mne.io, reader)(path, preload=False, **options)
    except Exception as error:  # they fail in whatever way the damage leads them to
        cause = " ".join(str(error).split()) or type(error).__name__
        raise ReviewerError(f"{path}: not a readable {name} recording: {cause}") from error
    clocks = {".lay": _persyst_clocks, ".vhdr": _brainvision_clocks}.get(suffix)
    resumptions = _resumptions(list(clocks(path)), raw.info["sfreq"], raw.n_times) if clocks else []
    notices = [
        Notice("companion-missing", f"its {part} file is missing, so {effect}")
        for part, effect in _NIHON_PARTS.items()
        if suffix == ".eeg" and not path.with_suffix(part).exists()
    ]
    return from_raw(raw, path, resumptions, notices)


def _resumptions(clocks: list[tuple[int, float]], rate_hz: float, count: int) -> list[Resumption]:
    """From the clock's reading at some samples, the first of which must be sample 0."""
    if not clocks or clocks[0][0]:
        return []
    found, delay_s = [(0, 0.0)], 0.0
    for (before, before_s), (sample, clock_s) in pairwise(clocks):
        pause_s = clock_s - before_s - (sample - before) / rate_hz
        if pause_s >= _SHORTEST_PAUSE_S and found[-1][0] < sample < count:
            delay_s += pause_s
            found.append((sample, round(sample / rate_hz + delay_s, 6)))
    return found[1:]


def _persyst_clocks(path: Path) -> Iterator[tuple[int, float]]:
    """`[SampleTimes]` holds sample=seconds, counted from a midnight."""
    section = re.search(r"(?ims)^\[SampleTimes\](.*?)(?=^\[|\Z)", read_text(path))
    latest_s = 0.0
    for sample, text in re.findall(r"(?m)^(\d+)=(.*)$", section[1] if section else ""):
        if (clock_s := parse_number(text)) is not None:
            midnights = math.ceil((latest_s - clock_s - _CLOCK_CHANGE_S) / _DAY_S)
            latest_s = clock_s + _DAY_S * max(0, midnights)
            yield int(sample), latest_s


def _brainvision_clocks(path: Path) -> Iterator[tuple[int, float]]:
    """Each `New Segment` marker has its sample, counted from 1, and its date and time."""
    named = re.search(r"(?m)^MarkerFile=(.+)$", read_text(path))
    markers = path.parent / named[1].strip() if named else path
    text = read_text(markers) if markers.is_file() else ""
    for sample, stamp in re.findall(r"(?m)^Mk\d+=New Segment,[^,]*,(\d+),\d+,-?\d+,(\d{20})", text):
        with suppress(ValueError):  # all zeros once the file has been anonymised
            moment = datetime.strptime(stamp, "%Y%m%d%H%M%S%f")
            yield int(sample) - 1, (moment - datetime(2000, 1, 1)).total_seconds()
