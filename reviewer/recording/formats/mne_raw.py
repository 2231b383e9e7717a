"""An `mne.io.Raw` as a lazy `Recording`."""

import hashlib
import threading
from bisect import bisect_right
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reviewer.recording.channels import Signal, describe_channels
from reviewer.recording.electrodes import parse_label
from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.limits import check_duration, check_note_count
from reviewer.recording.recording import Note, Recording, Segment, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice

if TYPE_CHECKING:
    from mne.io import BaseRaw

Resumption = tuple[int, float]  # the first sample after a pause, and its true time in seconds

_KINDS = {
    **dict.fromkeys(("seeg", "ecog", "dbs"), SignalKind.EEG),
    **{kind.value: kind for kind in (SignalKind.ECG, SignalKind.EOG, SignalKind.EMG)},
}
_JOINS = ("boundary", "EDGE boundary", "New Segment/")  # EEGLAB's, mne's and BrainVision's
_PROBES, _PROBE_SAMPLES = 64, 256


def from_raw(
    raw: "BaseRaw",
    path: Path | None = None,
    resumptions: Sequence[Resumption] = (),
    notices: Sequence[Notice] = (),
) -> Recording:
    """Wrap `raw`, which must not change afterwards. `path` is the file it was just read from."""
    if not hasattr(raw, "get_channel_types") or not hasattr(raw, "first_time"):
        raise TypeError(f"expected a path or an mne.io.Raw, not {type(raw).__name__}")
    rate_hz, bad = float(raw.info["sfreq"]), raw.info["bads"]
    signals = [
        _signal(name, mne_type, rate_hz, name not in bad)
        for name, mne_type in zip(raw.ch_names, raw.get_channel_types(), strict=True)
    ]
    channels, channel_notices = describe_channels(signals)
    source = _RawSource(raw, path, signals, [(0, 0.0), *resumptions])
    check_duration(source.subject, source.segments[-1].end_s)
    check_note_count(source.subject, len(raw.annotations))
    dated = raw.info["meas_date"]
    # mne labels every clock as UTC; it is the clock on the ward's wall.
    start = dated and dated.replace(tzinfo=None) + timedelta(seconds=float(raw.first_time))
    if not resumptions and any(text in _JOINS for text in raw.annotations.description):
        cause = "it is joined from pieces with pauses of unknown length; later clock times may lag"
        notices = [*notices, Notice("unknown-pauses", cause)]
    notices = (*notices, *channel_notices)
    files = tuple(dict.fromkeys(Path(name) for name in (path, *raw.filenames) if name))
    return Recording(path, start, channels, source.segments, source, notices, files=files)


def _signal(name: str, mne_type: str, rate_hz: float, usable: bool) -> Signal:
    """mne types all channels as EEG, or Nihon Kohden's FZ as misc, so labels count too."""
    if mne_type in _KINDS or mne_type == "eeg":
        return Signal(name, rate_hz, "uV", _KINDS.get(mne_type), usable)
    if mne_type in ("misc", "bio") and parse_label(name).kind not in (None, SignalKind.OTHER):
        return Signal(name, rate_hz, "uV", None, usable)
    return Signal(name, rate_hz, "", SignalKind.OTHER, usable)


class _RawSource:
    def __init__(
        self, raw: "BaseRaw", path: Path | None, signals: list[Signal], starts: list[Resumption]
    ) -> None:
        self.subject = path or "mne.io.Raw"
        self._raw, self._lock = raw, threading.Lock()
        self._files = [RawFile(Path(name)) for name in raw.filenames] if path else []
        self._scales = np.array([1e6 if signal.unit else 1.0 for signal in signals])
        self._rate_hz = float(raw.info["sfreq"])
        self._firsts = [*(first for first, _ in starts), int(raw.n_times)]
        self.segments = tuple(
            Segment(index, start_s, (self._firsts[index + 1] - first) / self._rate_hz)
            for index, (first, start_s) in enumerate(starts)
        )
        self._fingerprint: str | None = None

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        base = self._firsts[segment.index]
        if not 0 <= first <= stop <= self._firsts[segment.index + 1] - base:
            raise ValueError("the range is outside the segment")
        if first == stop or not len(channels):
            return np.empty((len(channels), stop - first), np.float32)
        return self._values(list(channels), base + first, base + stop)

    def notes(self) -> tuple[Note, ...]:
        notes = []
        for mark in self._raw.annotations:
            from_s = float(mark["onset"] - self._raw.first_time)
            onset_s = self._true_s(from_s)
            # A sample less, so that a mark that ends at a pause does not take the pause in.
            last_s = from_s + max(0.0, float(mark["duration"]) - 1 / self._rate_hz)
            paused_s = self._true_s(last_s) - onset_s - (last_s - from_s)
            duration_s = round(float(mark["duration"]) + paused_s, 6)
            text = str(mark["description"]).removeprefix("Comment/")
            notes.append(Note(round(onset_s, 6), duration_s, text, tuple(mark.get("ch_names", ()))))
        return tuple(sorted(notes, key=lambda note: note.onset_s))

    def fingerprint(self) -> str:
        """A file's bytes outlast mne's versions, but a caller's Raw may differ from its file."""
        if self._fingerprint is None:
            parts = [file.digest().encode() for file in self._files] or self._probes()
            self._fingerprint = hashlib.sha256(b"".join(parts)).hexdigest()
        return self._fingerprint

    def _probes(self) -> list[bytes]:
        count, rows = self._firsts[-1], list(range(len(self._scales)))
        parts = [repr((self._raw.ch_names, self._rate_hz, count)).encode()]
        for first in range(0, count, max(_PROBE_SAMPLES, count // _PROBES)):
            parts.append(self._values(rows, first, min(first + _PROBE_SAMPLES, count)).tobytes())
        return parts

    def _values(self, rows: list[int], first: int, stop: int) -> Floats:
        try:
            with self._lock:  # mne does not promise that its readers can be shared by threads
                values = self._raw.get_data(rows, first, stop, verbose="error")
        except Exception as error:  # each of its readers fails in its own way on a lost file
            raise ReviewerError(f"{self.subject}: cannot read its samples: {error}") from error
        scaled: Floats = (values * self._scales[rows, None]).astype(np.float32)
        return np.nan_to_num(scaled, copy=False, posinf=0, neginf=0)  # drop-outs read as flat

    def _true_s(self, recorded_s: float) -> float:
        sample = round(recorded_s * self._rate_hz)
        index = bisect_right(self._firsts, sample, 1, len(self.segments)) - 1
        return self.segments[index].start_s + recorded_s - self._firsts[index] / self._rate_hz
