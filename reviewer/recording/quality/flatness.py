"""Find the channels that never move: unplugged inputs and placeholders."""

from collections.abc import Iterator, Sequence

import numpy as np

from reviewer.recording.recording import Channel, Recording, Segment

_PROBES = 200
_PROBE_S = 2.0


def flat_channels(recording: Recording, channels: Sequence[Channel]) -> list[Channel]:
    """Those that are constant in each of 200 stretches spread over the recording.

    Where all channels are alive, this reads only the first stretch.
    """
    flat = list(channels)
    for segment, from_s in _probes(recording):
        for rate_hz in {channel.rate_hz for channel in flat}:
            indices = [channel.index for channel in flat if channel.rate_hz == rate_hz]
            first = int(from_s * rate_hz)
            stop = min(first + max(2, round(_PROBE_S * rate_hz)), segment.sample_count(rate_hz))
            if stop > first:
                samples = recording.source.read(indices, segment, first, stop)
                moving = np.nan_to_num(np.ptp(samples, axis=1)) > 0
                alive = {index for index, moves in zip(indices, moving, strict=True) if moves}
                flat = [channel for channel in flat if channel.index not in alive]
        if not flat:
            break
    return flat


def _probes(recording: Recording) -> Iterator[tuple[Segment, float]]:
    step_s = max(_PROBE_S, recording.recorded_s / _PROBES)
    from_s = 0.0
    for segment in recording.segments:
        while from_s < segment.duration_s:
            yield segment, from_s
            from_s += step_s
        from_s -= segment.duration_s
