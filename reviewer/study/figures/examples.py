"""Two seizures on their traces, with the marked seizure above the model's detections."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import signal

from reviewer.detection.recipe import Output
from reviewer.features.resample import read_resampled
from reviewer.learning.metrics.outcome import Outcome
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.recording import Recording
from reviewer.study.comparison.trials import Trial
from reviewer.study.content import Figure, TooLittle
from reviewer.study.figures.plots import COLOURS, INK, legend, panels, short_labels, to_svg
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span

_AROUND_S, _LONGEST_S = 15.0, 90.0
_RATE_HZ, _BAND_HZ = 100, (1, 40)
_MOST_TRACES = 20
_MARKED, _DETECTED = "#d32f2f", "#178040"  # as in the window


def examples(trial: Trial, output: Output) -> Iterator[Figure]:
    """The seizure with the middle score and that with the lowest: neither is picked to flatter."""
    ranked = sorted(
        (
            (float(outcome.scores.probability[during].max()), place, span)
            for place, outcome in enumerate(trial.outcomes)
            if outcome.events is not None
            for span in outcome.source.labels.seizures
            for centre_s in [outcome.scores.centre_s]
            for judged in [np.isfinite(outcome.scores.probability)]
            if (during := judged & (centre_s >= span[0]) & (centre_s < span[1])).any()
        )
    )
    if not ranked:
        raise TooLittle("no seizure lies in a recording with a timeline")
    picks = {"typical": len(ranked) // 2, "hardest": 0} if len(ranked) > 1 else {"only": 0}
    for word, rank in picks.items():
        peak, place, span = ranked[rank]
        outcome = trial.outcomes[place]
        found = [e for e in outcome.events or () if e.onset_s < span[1] and e.end_s > span[0]]
        verdict = "no detection overlaps it"
        if found:
            lag_s = found[0].onset_s - span[0]
            verdict = (
                f"a detection starts {abs(lag_s):.0f} s {'before' if lag_s < 0 else 'after'} it"
            )
        reading = f"At {span[0]:.0f} s of {outcome.source.name}, it peaks at {peak:.2f}; {verdict}."
        method = (
            f"{trial.title}. It ranks {len(ranked) - rank} of {len(ranked)} by peak probability."
        )
        svg = _figure(outcome, span, output is Output.EEG_SEIZURE)
        yield Figure(f"seizure-{word}", f"The {word} seizure", reading, svg, method)


def _figure(outcome: Outcome, seizure: Span, with_traces: bool) -> str:
    around_s = max(_AROUND_S, 6 * outcome.scores.window_s * (not with_traces))
    shown = max(0, seizure[0] - around_s), min(seizure[1], seizure[0] + _LONGEST_S) + around_s
    shown = shown[0], min(shown[1], outcome.duration_s)
    heights = [0.45, *[4.2] * with_traces, 1.1]
    canvas, axes = panels(len(heights), 1, sum(heights) + 0.9, sharex=True, height_ratios=heights)
    detections = [(event.onset_s, event.end_s) for event in outcome.events or ()]
    lanes = (detections, _DETECTED), (outcome.source.labels.seizures, _MARKED)
    for lane, (spans, colour) in enumerate(lanes):
        near = [(a, b - a) for a, b in spans if a < shown[1] and b > shown[0]]
        axes[0].broken_barh(near, (lane - 0.35, 0.7), color=colour)
    axes[0].set_yticks([0, 1], ["detected", "marked"])
    axes[0].set_ylim(-0.5, 1.5)
    if with_traces and callable(opener := outcome.source.content):
        try:
            _traces(axes[1], opener(), shown)
        except (ReviewerError, OSError) as error:
            raise TooLittle(f"{outcome.source.name} can no longer be read") from error
    scores = outcome.scores
    rows = (scores.onset_s + scores.window_s >= shown[0]) & (scores.onset_s <= shown[1])
    [line] = axes[-1].plot(scores.centre_s[rows], scores.probability[rows], ".-", color=COLOURS[0])
    limit: Line2D = axes[-1].axhline(outcome.threshold, color=INK, linestyle=":")
    axes[-1].set(xlim=shown, ylim=(-0.05, 1.05), ylabel="probability")
    axes[-1].set_xlabel("time from the start of the recording (s)")
    marks = (Patch(color=_MARKED), "marked seizure"), (Patch(color=_DETECTED), "detection")
    legend(canvas, [*marks, (line, "probability"), (limit, "threshold")])
    return to_svg(canvas)


def _traces(ax: Axes, recording: Recording, shown: Span) -> None:
    derivations = detection_montage(recording).derivations[:_MOST_TRACES]
    band = signal.butter(2, _BAND_HZ, "bandpass", fs=_RATE_HZ, output="sos")
    parts = []
    for segment in recording.segments:
        span_s = np.clip(shown, segment.start_s, segment.end_s) - segment.start_s
        first, stop = (round(at_s * _RATE_HZ) for at_s in span_s)
        if stop - first >= _RATE_HZ / 2:
            traces = read_resampled(recording, derivations, segment, first, stop, _RATE_HZ)
            time_s = segment.start_s + np.arange(first, stop) / _RATE_HZ
            parts.append((time_s, signal.sosfiltfilt(band, traces)))
    size_uv = max(np.percentile(np.abs(traces), 98) for _, traces in parts)
    spacing_uv = float(f"{max(2.5 * size_uv, 1):.1g}")
    for time_s, traces in parts:
        lines = np.arange(len(traces)) + traces.T / spacing_uv
        ax.plot(time_s, lines, color=INK, linewidth=0.35, rasterized=True)
    ax.set_yticks(range(len(derivations)), short_labels([trace.label for trace in derivations]))
    ax.set_ylim(len(derivations), -1)
    low, high = _BAND_HZ
    ax.set_ylabel(f"{spacing_uv:g} µV between traces, negative up, {low}–{high} Hz")
