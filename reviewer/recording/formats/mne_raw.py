"""An `mne.io.Raw` as a lazy `Recording`."""

import hashlib
import threading
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reviewer.recording.channels import Signal, describe_channels
from reviewer.recording.electrodes import parse_label
from reviewer.recording.formats.pauses import UNKNOWN_PAUSES, PausedTimeline, Reading
from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.limits import check_duration, check_note_count
from reviewer.recording.patient import Patient, patient_from
from reviewer.recording.recording import Note, Recording, Segment, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError

if TYPE_CHECKING:
    from mne.io import BaseRaw


_KINDS = {
    **dict.fromkeys(("seeg", "ecog", "dbs"), SignalKind.EEG),
    **{kind.value: kind for kind in (SignalKind.ECG, SignalKind.EOG, SignalKind.EMG)},
}
_JOINS = ("boundary", "EDGE boundary", "New Segment/")  # EEGLAB's, mne's and BrainVision's
_PROBES, _PROBE_SAMPLES = 64, 256


def from_raw(
    raw: "BaseRaw", path: Path | None = None, readings: Sequence[Reading] = ()
) -> Recording:
    """Wrap `raw`, which must not change afterwards. `path` is the file it was just read from."""
    if not hasattr(raw, "get_channel_types") or not hasattr(raw, "first_time"):
        raise TypeError(f"expected a path or an mne.io.Raw, not {type(raw).__name__}")
    rate_hz, bad = float(raw.info["sfreq"]), raw.info["bads"]
    signals = [
        replace(_signal(name, mne_type, rate_hz, name not in bad), prefilter=_prefilter(raw))
        for name, mne_type in zip(raw.ch_names, raw.get_channel_types(), strict=True)
    ]
    channels, notices = describe_channels(signals)
    timeline = PausedTimeline(rate_hz, int(raw.n_times), readings)
    source = _RawSource(raw, path, signals, timeline)
    check_duration(source.subject, timeline.segments[-1].end_s)
    check_note_count(source.subject, len(raw.annotations))
    dated = raw.info["meas_date"]
    # mne labels every clock as UTC, though files give local time.
    start = dated and dated.replace(tzinfo=None) + timedelta(seconds=float(raw.first_time))
    if not readings and any(text in _JOINS for text in raw.annotations.description):
        notices = (UNKNOWN_PAUSES, *notices)
    files = tuple(dict.fromkeys(Path(name) for name in (path, *raw.filenames) if name))
    return Recording(
        path, start, channels, timeline.segments, source, notices, _patient(raw), files
    )


def _patient(raw: "BaseRaw") -> Patient:
    info = raw.info["subject_info"] or {}
    names = (info.get(f"{part}_name") or "" for part in ("first", "middle", "last"))
    born = info.get("birthday")
    return patient_from(
        str(info.get("his_id") or info.get("id") or ""),
        " ".join(name for name in names if name != "mne_anonymize"),
        born if isinstance(born, date) else None,
        {1: "M", 2: "F"}.get(info.get("sex") or 0, ""),
    )


def _prefilter(raw: "BaseRaw") -> str:
    """The filters that mne knows of, spelt as in EDF."""
    high_hz, low_hz = raw.info["highpass"], raw.info["lowpass"]
    filters = {f"HP:{high_hz:g}Hz": high_hz > 0, f"LP:{low_hz:g}Hz": low_hz < raw.info["sfreq"] / 2}
    return " ".join(text for text, applied in filters.items() if applied)


def _signal(name: str, mne_type: str, rate_hz: float, usable: bool) -> Signal:
    """mne types all channels as EEG, or Nihon Kohden's FZ as misc, so labels count too."""
    if mne_type in _KINDS or mne_type == "eeg":
        return Signal(name, rate_hz, "uV", _KINDS.get(mne_type), usable)
    if mne_type in ("misc", "bio") and parse_label(name).kind not in (None, SignalKind.OTHER):
        return Signal(name, rate_hz, "uV", None, usable)
    return Signal(name, rate_hz, "", SignalKind.OTHER, usable)


class _RawSource:
    def __init__(
        self, raw: "BaseRaw", path: Path | None, signals: list[Signal], timeline: PausedTimeline
    ) -> None:
        self.subject = path or "mne.io.Raw"
        self._raw, self._timeline, self._lock = raw, timeline, threading.Lock()
        self._files = [RawFile(Path(name)) for name in raw.filenames] if path else []
        self._scales = np.array([1e6 if signal.unit else 1.0 for signal in signals])
        self._fingerprint: str | None = None

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        first, stop = self._timeline.in_file(segment, first, stop)
        if first == stop or not len(channels):
            return np.empty((len(channels), stop - first), np.float32)
        for file in self._files:
            file.check()
        return self._values(list(channels), first, stop)

    def notes(self) -> tuple[Note, ...]:
        notes = [
            Note(
                float(mark["onset"] - self._raw.first_time),
                float(mark["duration"]),
                str(mark["description"]).removeprefix("Comment/"),
                tuple(mark.get("ch_names", ())),
            )
            for mark in self._raw.annotations
        ]
        return self._timeline.placed(notes)

    def fingerprint(self) -> str:
        """Hash the files, or the samples of a caller's Raw, which may differ from its file."""
        if self._fingerprint is None:
            parts = [file.digest().encode() for file in self._files] or self._probes()
            self._fingerprint = hashlib.sha256(b"".join(parts)).hexdigest()
        return self._fingerprint

    def _probes(self) -> list[bytes]:
        count, rows = self._timeline.count, list(range(len(self._scales)))
        parts = [repr((self._raw.ch_names, self._timeline.rate_hz, count)).encode()]
        for first in range(0, count, max(_PROBE_SAMPLES, count // _PROBES)):
            parts.append(self._values(rows, first, min(first + _PROBE_SAMPLES, count)).tobytes())
        return parts

    def _values(self, rows: list[int], first: int, stop: int) -> Floats:
        try:
            with self._lock:  # mne does not promise that its readers can be shared by threads
                values = self._raw.get_data(rows, first, stop, verbose="error")
        except Exception as error:  # each of its readers fails in its own way on a lost file
            cause = "cannot read its samples; the file is gone, cut short or damaged"
            raise ReviewerError(f"{self.subject}: {cause}") from error
        scaled: Floats = (values * self._scales[rows, None]).astype(np.float32)
        return np.nan_to_num(scaled, copy=False, posinf=0, neginf=0)  # drop-outs read as flat
