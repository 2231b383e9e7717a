"""The samples and notes of a joined recording, read from its parts as they are needed."""

import hashlib
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from reviewer.recording.joining.layout import Channels, counterparts
from reviewer.recording.joining.placing import Placement
from reviewer.recording.limits import check_note_count
from reviewer.recording.recording import Channel, Note, Recording, Segment
from reviewer.support.arrays import Floats

_PROBES, _PROBE_SAMPLES = 64, 256
_RESAMPLING_MARGIN = 512  # samples at the lower rate; more than the resampler's filter reaches


@dataclass(frozen=True, slots=True)
class _Piece:
    """A segment of a part, or the end of one, inside a segment of the whole."""

    recording: Recording
    channels: Sequence[Channel | None]  # by the joined channel's index
    segment: Segment
    skipped_s: float
    into_s: float  # from the start of the joined segment


class JoinedSource:
    """Parts that follow each other directly share a segment, so filters run across the seam."""

    def __init__(self, placements: Sequence[Placement], channels: Channels) -> None:
        self._placements, self._channels = placements, channels
        self._pieces: list[list[_Piece]] = []
        self._notes: tuple[Note, ...] | None = None
        self._fingerprint: str | None = None
        segments: list[Segment] = []
        for placement in placements:
            part = placement.recording
            own = counterparts(channels, part.channels)
            for segment in part.segments:
                skipped_s = max(0.0, placement.repeated_s - segment.start_s)
                if skipped_s >= segment.duration_s:
                    continue
                start_s = placement.offset_s + segment.start_s + skipped_s
                if not segments or start_s - segments[-1].end_s > 1e-5:
                    segments.append(Segment(len(segments), round(start_s, 7), 0.0))
                    self._pieces.append([])
                into_s = segments[-1].duration_s
                self._pieces[-1].append(_Piece(part, own, segment, skipped_s, into_s))
                duration_s = round(into_s + segment.duration_s - skipped_s, 9)
                segments[-1] = replace(segments[-1], duration_s=duration_s)
        self.segments = tuple(segments)

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        if stop == first or not len(channels):
            return np.empty((len(channels), stop - first), np.float32)
        wanted = [self._channels[index] for index in channels]
        rate_hz, pieces = wanted[0].rate_hz, self._pieces[segment.index]
        if not 0 <= first <= stop <= segment.sample_count(rate_hz):
            raise ValueError("the range is outside the segment")

        def base(piece: _Piece) -> int:
            return round(piece.into_s * rate_hz)

        blocks = []
        while first < stop:
            following = bisect_right(pieces, first, key=base)
            until = min(stop, base(pieces[following])) if following < len(pieces) else stop
            piece = pieces[following - 1]
            shift = round(piece.skipped_s * rate_hz) - base(piece)
            blocks.append(_read_piece(piece, wanted, first + shift, until + shift))
            first = until
        return blocks[0] if len(blocks) == 1 else np.hstack(blocks)

    def notes(self) -> tuple[Note, ...]:
        if self._notes is None:
            notes: Counter[Note] = Counter()
            for placement in self._placements:
                # A union, because overlapping parts repeat each other's notes.
                notes |= Counter(
                    replace(note, onset_s=round(note.onset_s + placement.offset_s, 6))
                    for note in placement.recording.source.notes()
                )
                check_note_count(placement.recording.path, len(notes))
            self._notes = tuple(sorted(notes.elements(), key=lambda note: note.onset_s))
        return self._notes

    def fingerprint(self) -> str:
        """Made from a few samples of each part: the parts' own fingerprints would take seconds."""
        if self._fingerprint is None:
            digest = hashlib.sha256()
            for placement in self._placements:
                part = placement.recording
                facts = f"{placement.offset_s:.3f} {part.recorded_s:.3f} {part.start}"
                digest.update(ascii((facts, part.patient.id, part.patient.name)).encode())
                for probe in _probes(part, max(1, _PROBES // len(self._placements))):
                    digest.update(probe.tobytes())
            self._fingerprint = digest.hexdigest()
        return self._fingerprint


def _probes(part: Recording, count: int) -> list[Floats]:
    rate_hz = max(channel.rate_hz for channel in part.channels)
    rows = [channel.index for channel in part.channels if channel.rate_hz == rate_hz]
    segment = max(part.segments, key=lambda segment: segment.duration_s)
    total = segment.sample_count(rate_hz)
    firsts = (total * (2 * number + 1) // (2 * count) for number in range(count))
    return [part.source.read(rows, segment, n, min(total, n + _PROBE_SAMPLES)) for n in firsts]


def _read_piece(piece: _Piece, wanted: Sequence[Channel], first: int, stop: int) -> Floats:
    """Samples counted at the joined rate from the start of the part's segment."""
    by_rate: dict[float, list[tuple[int, Channel]]] = {}
    for row, channel in enumerate(wanted):
        if own := piece.channels[channel.index]:
            by_rate.setdefault(own.rate_hz, []).append((row, own))
    out = np.zeros((len(wanted), stop - first), np.float32)
    for own_hz, found in by_rate.items():
        indices = [own.index for _, own in found]
        if own_hz == wanted[0].rate_hz:
            values = _padded(piece, indices, own_hz, first, stop)
        else:
            values = _resampled(piece, indices, own_hz, wanted[0].rate_hz, first, stop)
        scales = np.array([own.gain / wanted[row].gain for row, own in found], np.float32)
        if (scales != 1).any():
            values *= scales[:, None]
        if len(found) == len(wanted):
            return values
        out[[row for row, _ in found]] = values
    return out


def _padded(piece: _Piece, indices: list[int], rate_hz: float, first: int, stop: int) -> Floats:
    """Read, repeating the segment's first and last sample beyond its ends."""
    count, read = piece.segment.sample_count(rate_hz), piece.recording.source.read
    if first >= 0 and stop <= count:
        return read(indices, piece.segment, first, stop)
    if not count:
        return np.zeros((len(indices), stop - first), np.float32)
    places = np.arange(first, stop).clip(0, count - 1)
    values = read(indices, piece.segment, int(places[0]), int(places[-1]) + 1)
    return np.ascontiguousarray(values[:, places - places[0]])


def _resampled(
    piece: _Piece, indices: list[int], own_hz: float, rate_hz: float, first: int, stop: int
) -> Floats:
    import soxr

    # Reading starts where both rates have a sample, so that any two ranges agree where they meet.
    up, down = Fraction(rate_hz / own_hz).limit_denominator(100_000).as_integer_ratio()
    margin = _RESAMPLING_MARGIN // min(up, down) + 1
    low, high = first // up - margin, stop // up + margin + 1
    values = _padded(piece, indices, own_hz, low * down, high * down)
    resampled: Floats = soxr.resample(values.T, down, up).T
    return np.ascontiguousarray(resampled[:, first - low * up : stop - low * up])
