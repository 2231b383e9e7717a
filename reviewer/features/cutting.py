"""Cut the EEG into overlapping windows at a fixed rate, a table at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.features.resample import read_resampled
from reviewer.features.windows import Windows
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.recording import Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.job import Job
from reviewer.support.parallel.threads import map_ahead

_FLAT_UV = 0.1  # from the lowest to the highest sample of a window


@dataclass(frozen=True, slots=True)
class Grid:
    """Where the windows lie. Lengths are in samples at `rate_hz`."""

    rate_hz: float
    window: int
    step: int
    margin: int = 0  # read on each side of a table, for a filter to settle in
    table_windows: int = 120

    def cut(self, traces: Floats) -> Floats:
        """(window, channel, sample) from (channel, sample) with its margins."""
        inner = traces[:, self.margin : traces.shape[1] - self.margin]
        return sliding_window_view(inner, self.window, axis=1)[:, :: self.step].swapaxes(0, 1)


def cut_windows(
    recording: Recording,
    grid: Grid,
    names: tuple[str, ...],
    describe: Callable[[Floats], Floats],
    job: Job,
) -> Iterator[Windows]:
    """Tables for the detection montage. `describe` gets (channel, sample) µV with the margins."""
    montage = detection_montage(recording)
    for warning in montage.warnings:
        job.on_warning(warning)

    def table(chunk: tuple[Segment, range]) -> Windows:
        segment, starts = chunk
        span = starts[0] - grid.margin, starts[-1] + grid.window + grid.margin
        traces = read_resampled(recording, montage.derivations, segment, *span, grid.rate_hz)
        return Windows(
            segment.start_s + np.array(starts) / grid.rate_hz,
            grid.window / grid.rate_hz,
            grid.step / grid.rate_hz,
            tuple(derivation.label for derivation in montage.derivations),
            names,
            describe(traces).astype(np.float32),
            np.ptp(grid.cut(traces), axis=-1) > _FLAT_UV,
        )

    chunks = [
        (segment, starts[first : first + grid.table_windows])
        for segment in recording.segments
        for starts in [range(0, segment.sample_count(grid.rate_hz) - grid.window + 1, grid.step)]
        for first in range(0, len(starts), grid.table_windows)
    ]
    for done, windows in enumerate(map_ahead(table, chunks, job.threads), 1):
        job.report(done / len(chunks))
        yield windows
