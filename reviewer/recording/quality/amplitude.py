"""Notice EEG whose size says that the file's unit is wrong."""

from collections.abc import Sequence

import numpy as np

from reviewer.recording.recording import Channel, Recording
from reviewer.support.notices import Notice

_PROBES = 9
_PROBE_S = 2.0
_MOST_CHANNELS = 32
# Far enough from any real EEG, suppressed or intracranial, to leave only a slip of 1000 or more.
_PLAUSIBLE_UV = 0.2, 5000.0


def scale_warnings(recording: Recording, channels: Sequence[Channel]) -> list[Notice]:
    """Warn of an implausible size: a detector finds nothing in EEG a thousand times too small."""
    rate_hz = channels[0].rate_hz
    indices = [channel.index for channel in channels if channel.rate_hz == rate_hz][:_MOST_CHANNELS]
    segment = max(recording.segments, key=lambda segment: segment.duration_s)
    count = segment.sample_count(rate_hz)
    width = min(count, round(_PROBE_S * rate_hz))
    if width < 2:
        return []
    firsts = np.linspace(0, count - width, _PROBES).astype(int).tolist()
    probes = [recording.read(indices, segment, first, first + width) for first in firsts]
    sizes = np.std(probes, axis=2, dtype=float)
    if not (sizes > 0).any():
        return []
    size_uv = np.median(sizes[sizes > 0])
    if _PLAUSIBLE_UV[0] <= size_uv <= _PLAUSIBLE_UV[1]:
        return []
    cause = f"the EEG is typically {size_uv:.2g} µV, which is implausible; check its unit"
    return [Notice("implausible-size", cause)]
