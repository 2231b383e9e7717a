"""A recording, whatever file it came from: channels, a timeline with gaps, and lazy samples."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from itertools import pairwise
from pathlib import Path
from typing import Protocol

import numpy as np

from reviewer.recording.patient import Patient
from reviewer.support.arrays import Floats
from reviewer.support.notices import Notice

MICROVOLTS_PER_UNIT = {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}
# What EDF+ puts in place of a date that is unknown or has been removed.
PLACEHOLDER_DATE = date(1985, 1, 1)


class SignalKind(StrEnum):
    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class Channel:
    """One signal. Labels may repeat, so a channel is known by its index."""

    index: int
    label: str
    rate_hz: float
    unit: str
    kind: SignalKind = SignalKind.EEG
    electrode: str | None = None  # modern 10-10 spelling: T7, never T3
    reference: str | None = None  # the second electrode; None for the common reference
    gain: float = 1.0  # from the source's physical values to µV; 1 for what is no voltage
    usable: bool = True  # False for dummy channels and those that the reader marked bad
    prefilter: str = ""  # the filters that the file says were applied, such as `HP:0.5Hz LP:70Hz`

    @property
    def read_unit(self) -> str:
        """The unit of the values that `Recording.read` gives; `unit` is the file's."""
        return "µV" if self.unit in MICROVOLTS_PER_UNIT else self.unit


@dataclass(frozen=True, slots=True)
class Segment:
    """A stretch recorded without a break. Times count from the recording's first sample."""

    index: int
    start_s: float
    duration_s: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    def sample_count(self, rate_hz: float) -> int:
        return round(self.duration_s * rate_hz)


@dataclass(frozen=True, slots=True)
class Note:
    """An annotation as the file stores it, not yet told apart as a seizure or not."""

    onset_s: float
    duration_s: float
    text: str
    channels: tuple[str, ...] = ()
    code_page: str = field(default="utf-8", compare=False)  # in which the text was guessed to be
    onset_decimals: int = field(default=0, compare=False)  # our exports mark undecided rows by it


class Source(Protocol):
    """A file format. Every method may be called from several threads at once."""

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        """Physical values as a new float32 array (channel, sample); see `Recording.read`."""

    def notes(self) -> tuple[Note, ...]:
        """The file's annotations by onset. The first call may read through the whole file."""

    def fingerprint(self) -> str:
        """A quick hex digest of some of the content, under which release 0.1.0 stored reviews.

        It survives a rename. For a key that covers every sample, see `content_digest`.
        """


@dataclass(frozen=True, slots=True)
class Part:
    """One file of a joined recording. Its times plus `offset_s` are times in the whole."""

    recording: "Recording"
    offset_s: float


@dataclass(frozen=True, slots=True)
class Recording:
    """An opened recording. It holds no samples and never writes to its files.

    `start` is the clock time of the first sample, or None if it is unknown. What is odd about the
    recording is in `notices`, and as sentences in `warnings`.
    """

    path: Path | None
    start: datetime | None
    channels: tuple[Channel, ...]
    segments: tuple[Segment, ...]
    source: Source = field(repr=False)
    notices: tuple[Notice, ...] = ()
    patient: Patient = field(default_factory=Patient, repr=False)
    files: tuple[Path, ...] = field(default=(), repr=False)  # samples, headers and own markers
    parts: tuple[Part, ...] = field(default=(), repr=False)  # empty unless it is joined

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(notice.sentence for notice in self.notices)

    @property
    def paths(self) -> tuple[Path, ...]:
        """What `open_recording` needs to open it again: the path of each part, or its own."""
        paths = [part.recording.path for part in self.parts] or [self.path]
        return tuple(filter(None, paths))

    @property
    def date_known(self) -> bool:
        """False if there is no start, or if only its time of day is real."""
        return self.start is not None and self.start.date() != PLACEHOLDER_DATE

    @property
    def name(self) -> str:
        name = self.path.name if self.path else "recording in memory"
        return f"{name} + {len(self.parts) - 1} more" if self.parts else name

    @property
    def duration_s(self) -> float:
        """From the first sample to the last, gaps included."""
        return self.segments[-1].end_s if self.segments else 0.0

    @property
    def recorded_s(self) -> float:
        return sum((segment.duration_s for segment in self.segments), 0.0)

    @property
    def gaps(self) -> tuple[tuple[float, float], ...]:
        return tuple((before.end_s, after.start_s) for before, after in pairwise(self.segments))

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        """Samples `first` to `stop` of a segment in µV, as float32 (channel, sample).

        The channels share one rate, and the range lies within the segment.
        """
        samples = self.source.read(channels, segment, first, stop)
        gains = np.array([self.channels[index].gain for index in channels], np.float32)
        if (gains != 1).any():
            samples *= gains[:, None]
        return samples
