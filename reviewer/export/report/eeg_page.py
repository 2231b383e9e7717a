"""A seizure's page of the report: the EEG at its onset, and the whole of it in one trace."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from matplotlib.axes import Axes

from reviewer.export.report import sheet as paper
from reviewer.export.report.sheet import INK, LEFT, MUTED, RIGHT, STATUS_COLOURS, TOP, Sheet
from reviewer.features.heart import HeartRate
from reviewer.recording.montage.derivation import Derivation, Montage, Side
from reviewer.recording.montage.filters import Filters
from reviewer.recording.montage.page import Trace, read_page
from reviewer.recording.recording import Recording, SignalKind
from reviewer.review.rows import ReviewRow, Status
from reviewer.review.snapshot import Snapshot
from reviewer.review.words import duration_words, heart_words
from reviewer.support.arrays import Floats
from reviewer.support.clock import format_time, since_midnight_s

MM_PER_S = 15.0
PAGE_S, LEAD_IN_S = 16.0, 3.0
_PLOT_MM = MM_PER_S * PAGE_S
_PLOT_LEFT = RIGHT - _PLOT_MM
_PLOT_TOP, _PLOT_BOTTOM = TOP + 23, 168.0
_STRIP_TOP, _STRIP_MM = 180.0, 12.0
_SENSITIVITIES_UV_MM = (7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000, 5000)
_MOST_TRACES = 40
_WIDEST_ROW_MM = 20.0
_COLUMNS = 2400
_SEIZURE = STATUS_COLOURS[Status.ACCEPTED]


def draw_eeg_page(
    review: Snapshot,
    row: ReviewRow,
    number: int,
    montage: Montage,
    filters: Filters,
    heart: HeartRate | None,
    sheet: Sheet,
) -> None:
    recording = review.recording
    _draw_facts(sheet, recording, row, number, heart)
    shown = _legible(montage.derivations, row)
    if not shown:
        return
    start_s = max(0.0, min(row.onset_s - LEAD_IN_S, recording.duration_s - PAGE_S))
    traces = read_page(recording, shown, start_s, PAGE_S, filters, _COLUMNS)
    axes = sheet.axes(_PLOT_LEFT, _PLOT_TOP, _PLOT_MM, _PLOT_BOTTOM - _PLOT_TOP)
    axes.set(xlim=(start_s, start_s + PAGE_S), ylim=(_PLOT_BOTTOM, _PLOT_TOP))
    _draw_timeline(axes, recording, row, start_s)
    uv_per_mm = _draw_traces(sheet, axes, traces)
    count = len(montage.derivations)
    part = f", {len(shown)} of {count} traces" * (len(shown) < count)
    settings = f"{montage.name}{part}; {filters}; {uv_per_mm} µV/mm, {MM_PER_S:g} mm/s on A4"
    others = any(one.kind is not SignalKind.EEG for one in shown)
    settings += "; negative up" + "; other signals are scaled to fit" * others
    sheet.text(_PLOT_LEFT, _PLOT_BOTTOM + 7.5, settings, 7, MUTED, width=_PLOT_MM - 40)
    _draw_scale_bar(sheet, uv_per_mm)
    _draw_whole(sheet, recording, row, _strongest(traces, row), filters, start_s)


def _draw_facts(
    sheet: Sheet, recording: Recording, row: ReviewRow, number: int, heart: HeartRate | None
) -> None:
    onset = format_time(recording.start, row.onset_s, day=True)
    sheet.heading(f"Seizure {number}", f"{onset}, {duration_words(row)}")
    facts = (
        f"Type: {row.seizure_type}" if row.seizure_type else "",
        f"Source: {row.source}",
        "" if row.confidence is None else f"Confidence: {row.confidence:.2f}",
        heart_words(heart, row) if heart else "",
        f"Accepted by {row.by}, {row.at[:16].replace('T', ' ')}",
    )
    lines = (
        "     ".join(filter(None, facts)),
        f"Channels, strongest first: {', '.join(row.channels)}" if row.channels else "",
        f"Comment: {row.comment}" if row.comment else "",
    )
    for place, line in enumerate(filter(None, lines)):
        sheet.text(LEFT, TOP + 10.5 + place * paper.LINE_MM, line, width=RIGHT - LEFT)


def _legible(derivations: Sequence[Derivation], row: ReviewRow) -> list[Derivation]:
    """In the montage's order. Where a page cannot hold all, those involved are kept first."""
    places = sorted(range(len(derivations)), key=lambda n: derivations[n].label not in row.channels)
    return [derivations[place] for place in sorted(places[:_MOST_TRACES])]


def _strongest(traces: Sequence[Trace], row: ReviewRow) -> Derivation:
    """The one that the detector names first, or else the largest EEG on the page."""
    named = (one for label in row.channels for one in traces if one.derivation.label == label)
    largest = max(traces, key=lambda one: (one.derivation.kind is SignalKind.EEG, _swing(one)))
    return next(named, largest).derivation


def _draw_timeline(axes: Axes, recording: Recording, row: ReviewRow, start_s: float) -> None:
    first_s = start_s + -(since_midnight_s(recording.start) + start_s) % 1
    seconds = np.arange(first_s, start_s + PAGE_S).tolist()
    axes.vlines(seconds, _PLOT_TOP, _PLOT_BOTTOM, paper.RULE, linewidth=0.3, zorder=0)
    axes.set_xticks(seconds[1::2], [format_time(recording.start, s) for s in seconds[1::2]])
    axes.axvspan(row.onset_s, row.end_s, color=_SEIZURE, alpha=0.05, linewidth=0)
    for edge_s, name in {row.end_s: " end", row.onset_s: " onset"}.items():
        name = "" if 0 < edge_s - row.onset_s < 0.6 else name  # no room for both words
        if start_s <= edge_s < start_s + PAGE_S:
            axes.axvline(edge_s, color=_SEIZURE, linewidth=0.8)
            axes.text(edge_s, _PLOT_TOP + 0.7, name, color=_SEIZURE, va="top", clip_on=True)
    for from_s, to_s in recording.gaps:
        from_s, to_s = max(from_s, start_s), min(to_s, start_s + PAGE_S)
        if from_s < to_s:
            axes.axvspan(from_s, to_s, color="#e9ebee", linewidth=0)
            middle = (from_s + to_s) / 2, (_PLOT_TOP + _PLOT_BOTTOM) / 2
            axes.text(*middle, "not recorded", color=MUTED, rotation=90, ha="center", va="center")


def _draw_traces(sheet: Sheet, axes: Axes, traces: Sequence[Trace]) -> int:
    """Gives the sensitivity: the usual one, or the first at which the traces can be told apart."""
    chains = [(trace.derivation.chain, trace.derivation.kind) for trace in traces]
    places = list(accumulate((1 + 0.4 * (a != b) for a, b in pairwise(chains)), initial=1.0))
    row_mm = min((_PLOT_BOTTOM - _PLOT_TOP) / (places[-1] + 1), _WIDEST_ROW_MM)
    swings = [_swing(trace) for trace in traces if trace.derivation.kind is SignalKind.EEG]
    needed = np.percentile(swings or [0], 75) / (1.5 * row_mm)
    uv_per_mm = next((s for s in _SENSITIVITIES_UV_MM if s >= needed), _SENSITIVITIES_UV_MM[-1])
    for trace, place in zip(traces, places, strict=True):
        y, eeg = _PLOT_TOP + place * row_mm, trace.derivation.kind is SignalKind.EEG
        per_mm = uv_per_mm if eeg else (_swing(trace, 0.2) or 1) / row_mm
        colour = _colour(trace.derivation)
        axes.plot(trace.time_s, y + _downward(trace) / per_mm, color=colour, linewidth=0.35)
        label = trace.derivation.label
        sheet.text(_PLOT_LEFT - 1.5, y, label, 7, colour, width=_PLOT_LEFT - LEFT, align="right")
    return uv_per_mm


def _draw_scale_bar(sheet: Sheet, uv_per_mm: int) -> None:
    size_uv = next(size for size in (50, 100, 200, 500, 1000, 5000, 20_000) if size > 3 * uv_per_mm)
    x, y = RIGHT - MM_PER_S, _STRIP_TOP - 1.5
    sheet.line(x, y, RIGHT, y, INK)
    sheet.line(RIGHT, y, RIGHT, y - size_uv / uv_per_mm, INK)
    sheet.text(RIGHT - 1.2, y - 2, f"1 s, {size_uv} µV", 7, align="right")


def _draw_whole(
    sheet: Sheet,
    recording: Recording,
    row: ReviewRow,
    derivation: Derivation,
    filters: Filters,
    page_start_s: float,
) -> None:
    margin_s = max(PAGE_S, row.duration_s / 5)
    from_s, to_s = max(0.0, row.onset_s - margin_s), min(recording.duration_s, row.end_s + margin_s)
    (trace,) = read_page(recording, [derivation], from_s, to_s - from_s, filters, _COLUMNS)
    axes = sheet.axes(_PLOT_LEFT, _STRIP_TOP, _PLOT_MM, _STRIP_MM)
    axes.plot(trace.time_s, _downward(trace), color=_colour(derivation), linewidth=0.25)
    axes.axvspan(row.onset_s, row.end_s, color=_SEIZURE, alpha=0.1, linewidth=0)
    page = page_start_s, page_start_s + PAGE_S
    axes.plot(page, (0.96, 0.96), color=INK, linewidth=1.5, transform=axes.get_xaxis_transform())
    reach = 0.6 * _swing(trace, 0.1) or 1
    axes.set(xlim=(from_s, to_s), ylim=(reach, -reach))
    edges_s = [row.onset_s, row.end_s][: 1 + (row.duration_s > 0.06 * (to_s - from_s))]
    axes.set_xticks(edges_s, [format_time(recording.start, edge_s) for edge_s in edges_s])
    legend = "Whole event", derivation.label, "bar: the page above"
    for place, text in enumerate(legend):
        y, colour = _STRIP_TOP + 2.5 + 3.4 * place, MUTED if place else INK
        sheet.text(_PLOT_LEFT - 1.5, y, text, 6.5, colour, width=28, align="right")


def _swing(trace: Trace, trimmed_percent: float = 2.0) -> float:
    known = trace.values[np.isfinite(trace.values)]
    ends = trimmed_percent, 100 - trimmed_percent
    return float(np.ptp(np.percentile(known, ends))) if known.size else 0.0


def _downward(trace: Trace) -> Floats:
    """Values about their median, positive toward the foot of the page."""
    known = trace.values[np.isfinite(trace.values)]
    centred = trace.values - (np.median(known) if known.size else math.nan)
    return centred if trace.negative_up else -centred


def _colour(derivation: Derivation) -> str:
    sides = {Side.LEFT: paper.LEFT_SIDE, Side.RIGHT: paper.RIGHT_SIDE}
    return sides.get(derivation.side, INK) if derivation.kind is SignalKind.EEG else MUTED
