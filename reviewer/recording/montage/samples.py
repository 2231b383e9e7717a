"""The longitudinal bipolar EEG as plain samples, for scripts."""

import math

import numpy as np

from reviewer.recording.montage.artefacts import with_artefacts_reduced
from reviewer.recording.montage.derivation import read_derivations
from reviewer.recording.montage.montages import LONGITUDINAL, available_montages
from reviewer.recording.montage.page import segments_between
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError


def longitudinal_traces(
    recording: Recording, onset_s: float, duration_s: float, *, reduce_artefacts: bool = False
) -> tuple[tuple[str, ...], float, Floats]:
    """The labels, the rate in Hz and the unfiltered µV, as (derivation, sample), of a stretch.

    It is cut at the recording's end, and a gap in it is NaN. Where derivations differ in rate,
    the slower ones are interpolated.
    """
    if not (0 <= onset_s < recording.duration_s and duration_s > 0):
        raise ReviewerError(
            f"{recording.name}: {duration_s:g} s from {onset_s:g} s is no stretch of its "
            f"{recording.duration_s:g} s"
        )
    montages = {montage.name: montage.derivations for montage in available_montages(recording)}
    eeg = [trace for trace in montages.get(LONGITUDINAL, ()) if trace.kind is SignalKind.EEG]
    if not eeg:
        raise ReviewerError(f"{recording.name}: its channels give no longitudinal derivation")
    source = with_artefacts_reduced(recording) if reduce_artefacts else recording
    rate_hz = max(trace.rate_hz for trace in eeg)
    count = round(min(duration_s, recording.duration_s - onset_s) * rate_hz)
    samples = np.full((len(eeg), count), np.nan, np.float32)
    for segment in segments_between(recording, onset_s, onset_s + duration_s):
        offset = round((onset_s - segment.start_s) * rate_hz)
        first, stop = max(offset, 0), min(offset + count, segment.sample_count(rate_hz))
        for own_hz in {trace.rate_hz for trace in eeg} if stop > first else ():
            rows = [row for row, trace in enumerate(eeg) if trace.rate_hz == own_hz]
            places = np.arange(first, stop) * (own_hz / rate_hz)
            low, high = int(places[0]), min(math.ceil(places[-1]) + 1, segment.sample_count(own_hz))
            read = read_derivations(source, [eeg[row] for row in rows], segment, low, high)
            if own_hz != rate_hz:
                read = np.array([np.interp(places, np.arange(low, high), row) for row in read])
            samples[rows, first - offset : stop - offset] = read
    return tuple(trace.label for trace in eeg), rate_hz, samples
