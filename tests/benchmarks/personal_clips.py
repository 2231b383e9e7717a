"""Recordings laid out from `CORPUS/pieces`, so that no clip is on both sides of a split."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from reviewer.recording.formats.memory import recording_from_array
from reviewer.recording.opening import open_recording

FADE_S = 0.5
SETTLE_S = 20  # as in the spliced files, EEG this soon after a seizure is not background


@dataclass(frozen=True)
class Clip:
    number: int  # a quiet clip has that of the seizure from the same original file
    seizure: bool
    after_s: int | None  # how long after its seizure a quiet clip begins; None if before
    samples_uv: np.ndarray
    rate_hz: float
    labels: tuple

    def recording(self):
        return recording_from_array(self.samples_uv, self.rate_hz, self.labels)


def read_clips(folder):
    """One patient's clips, in order."""
    return [_read(path) for path in sorted(folder.glob("*.edf"))]


def lay_out(clips):
    """A recording like the spliced files but of these clips alone, and its seizures' spans."""
    rate_hz, quiet = round(clips[0].rate_hz), cycle(_background(clips))
    pieces, ictal = [], []
    for clip in (clip for clip in clips if clip.seizure):
        pieces += _at_least(max(180 * rate_hz, 3 * clip.samples_uv.shape[1]), quiet)
        ictal.append(len(pieces))
        after = [one for one in clips if one.number == clip.number and one.after_s is not None]
        pieces += [one.samples_uv for one in (clip, *after)]
    pieces += _at_least(120 * rate_hz, quiet)
    samples, starts = _join(pieces, round(FADE_S * rate_hz))
    spans = [(starts[n] / rate_hz, (starts[n] + pieces[n].shape[1]) / rate_hz) for n in ictal]
    return recording_from_array(samples, rate_hz, clips[0].labels), tuple(spans)


def samples_of(recording):
    (segment,) = recording.segments
    count = segment.sample_count(recording.channels[0].rate_hz)
    return recording.read(range(len(recording.channels)), segment, 0, count)


def _read(path):
    recording = open_recording(path)
    number, kind = path.stem.split("_")
    after_s = int(kind.removeprefix("after")) if kind.startswith("after") else None
    labels = tuple(channel.label for channel in recording.channels)
    rate_hz = recording.channels[0].rate_hz
    return Clip(int(number), kind == "seizure", after_s, samples_of(recording), rate_hz, labels)


def _background(clips):
    for clip in (clip for clip in clips if not clip.seizure):
        unsettled_s = 0 if clip.after_s is None else max(0, SETTLE_S - clip.after_s)
        yield clip.samples_uv[:, round(unsettled_s * clip.rate_hz) :]


def _at_least(length, pieces):
    while length > 0:
        piece = next(pieces)
        length -= piece.shape[1]
        yield piece


def _join(pieces, fade):
    """With cross-fades that keep the power; also each piece's first sample."""
    starts = np.cumsum([0, *(piece.shape[1] - fade for piece in pieces)]).tolist()
    joined = np.zeros((len(pieces[0]), starts[-1] + fade), np.float32)
    for start, piece in zip(starts, pieces, strict=False):
        ramp = np.minimum(1, np.arange(piece.shape[1]) / (fade - 1))
        gain = np.sin(np.pi / 2 * np.minimum(ramp, ramp[::-1]))
        joined[:, start : start + piece.shape[1]] += piece * gain
    return joined, starts[:-1]
