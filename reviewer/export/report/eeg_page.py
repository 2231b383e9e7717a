"""The report's pages of EEG: one for each seizure, and those that a reader added."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np
from matplotlib.axes import Axes

from reviewer.export.report import sheet as paper
from reviewer.export.report.report import PageSettings, Report, date_and_minute, settings_of
from reviewer.export.report.sheet import INK, LEFT, MUTED, RIGHT, STATUS_COLOURS, TOP, Page, Sheet
from reviewer.features.onset import Onset
from reviewer.recording.channels import listed
from reviewer.recording.montage import artefacts
from reviewer.recording.montage.derivation import Derivation, Montage, Side
from reviewer.recording.montage.montages import available_montages
from reviewer.recording.montage.page import ECG_FILTERS, Trace, ecg_uv_per_mm, read_page, round_down
from reviewer.recording.recording import Recording, SignalKind
from reviewer.review.records import ReportPage
from reviewer.review.rows import ReviewRow, Status
from reviewer.review.snapshot import Snapshot
from reviewer.review.words import duration_words
from reviewer.support.arrays import Floats
from reviewer.support.clock import format_time, since_midnight_s
from reviewer.support.spans import Span

PAGE_S, LEAD_IN_S = 16.0, 3.0  # of a seizure's page, which makes 15 mm/s
_PLOT_MM = 240.0
_SPEEDS_MM_S = (60, 30, 24, 20, 15, 12, 10, 8, 4, 2)
_PLOT_LEFT = RIGHT - _PLOT_MM
_PLOT_TOP, _PLOT_BOTTOM = TOP + 23, 168.0
_STRIP_TOP, _STRIP_MM = 181.0, 12.0
_SENSITIVITIES_UV_MM = (7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000, 5000)
_MOST_TRACES = 40
_WIDEST_ROW_MM = 20.0
_COLUMNS = 2400
_SEIZURE = STATUS_COLOURS[Status.ACCEPTED]


def seizure_page(report: Report, number: int, row: ReviewRow, onset: Onset) -> Page:
    """The EEG at a seizure's onset, and the whole seizure in the trace where it begins."""

    def draw(sheet: Sheet) -> None:
        _draw_lines(sheet, _seizure_lines(report, row, onset))
        start_s = max(0.0, min(row.onset_s - LEAD_IN_S, report.recording.duration_s - PAGE_S))
        span = start_s, start_s + PAGE_S
        if shown := _draw_eeg(sheet, report, report.settings, span, onset.derivations):
            derivation = _onset_derivation(report.recording, onset, shown)
            _draw_whole(sheet, report, row, derivation, span)

    return Page(f"Seizure {number}", draw)


def added_page(report: Report, page: ReportPage) -> Page:
    """A page that a reader chose, at the fastest standard speed at which all of it fits."""

    def draw(sheet: Sheet) -> None:
        _draw_lines(sheet, [f"{report.time(page.onset_s)}, chosen by a reader", page.caption])
        lengths_s = (_PLOT_MM / speed for speed in _SPEEDS_MM_S)
        length_s = next((s for s in lengths_s if s >= page.duration_s - 0.01), page.duration_s)
        _draw_eeg(sheet, report, settings_of(page), (page.onset_s, page.onset_s + length_s), ())

    return Page("EEG page", draw)


def _seizure_lines(report: Report, row: ReviewRow, onset: Onset) -> list[str]:
    facts = (
        f"{report.time(row.onset_s)}, {duration_words(row)}",
        f"Type: {row.seizure_type}" if row.seizure_type else "",
        f"Side: {row.side}" if row.side else "",
        f"Source: {row.source}",
        "" if row.confidence is None else f"Confidence: {row.confidence:.2f}",
        ", ".join(filter(None, (f"Accepted by {row.by}", date_and_minute(row.at)))),
    )
    presses = [report.time(other.onset_s) for other in report.review.patient_events_near(row)]
    begins = ", ".join(onset.derivations) if row.side else ""  # a reader must agree
    computed = (
        f"Begins at (computed): {begins}" if begins else "",
        report.heart.describe(row.onset_s, row.end_s) if report.heart else "",
        f"Patient event: {', '.join(presses)}" if presses else "",
    )
    lines = ["     ".join(filter(None, parts)) for parts in (facts, computed)]
    return [*lines, f"Comment: {row.comment}" if row.comment else ""]


def _draw_lines(sheet: Sheet, texts: Sequence[str]) -> None:
    """Three lines fit. The last text may take those that the others leave."""
    *lines, last = texts
    lines = list(filter(None, lines))
    wrapped_last = list(paper.wrapped(last, RIGHT - LEFT))
    whole = 2 - len(lines)
    lines += [*wrapped_last[:whole], " ".join(wrapped_last[whole:])]
    for place, line in enumerate(lines):
        sheet.text(LEFT, TOP + 10.5 + place * paper.LINE_MM, line, width=RIGHT - LEFT)


def _draw_eeg(
    sheet: Sheet, report: Report, settings: PageSettings, span: Span, involved: Sequence[str]
) -> Sequence[Trace]:
    montage = settings.montage_for(report.recording)
    shown, length_s = _legible(montage.derivations, involved), span[1] - span[0]
    if not shown:
        return ()
    recording = report.recording
    if settings.artefacts_reduced:
        recording = artefacts.with_artefacts_reduced(recording)
    traces = read_page(recording, shown, span[0], length_s, settings.filters, _COLUMNS)
    axes = sheet.axes(_PLOT_LEFT, _PLOT_TOP, _PLOT_MM, _PLOT_BOTTOM - _PLOT_TOP)
    axes.set(xlim=span, ylim=(_PLOT_BOTTOM, _PLOT_TOP))
    _draw_timeline(axes, recording, span)
    _draw_events(sheet, axes, report.review, span)
    uv_per_mm, others = _draw_traces(sheet, axes, recording, traces, settings.uv_per_mm)
    scale = f"{uv_per_mm:g} µV/mm, {_PLOT_MM / length_s:.3g} mm/s on A4"
    parts = [montage.name, str(settings.filters), scale, "negative up", *others]
    sheet.text(_PLOT_LEFT, _PLOT_BOTTOM + 6.5, "; ".join(parts), 7, MUTED, width=_PLOT_MM - 25)
    cautions = "; ".join(_cautions(montage, shown, settings))
    sheet.text(_PLOT_LEFT, _PLOT_BOTTOM + 9.8, cautions, 7, paper.WARNING, True, _PLOT_MM - 25)
    _draw_scale_bar(sheet, uv_per_mm, _PLOT_MM / length_s)
    return traces


def _cautions(
    montage: Montage, shown: Sequence[Derivation], settings: PageSettings
) -> Iterator[str]:
    if settings.artefacts_reduced:
        yield f"{artefacts.LABEL}: this is not the EEG as recorded"
    if len(shown) < len(montage.derivations):
        yield f"Only {len(shown)} of {len(montage.derivations)} traces fit"
    if montage.left_out:
        yield f"Not in this montage: {listed(montage.left_out, 10)}"


def _legible(derivations: Sequence[Derivation], involved: Sequence[str]) -> list[Derivation]:
    """As many as fit: those involved, an ECG lead, and the others evenly from the whole montage."""
    places = range(len(derivations))
    ecg = [place for place in places if derivations[place].kind is SignalKind.ECG]
    kept = {place for place in places if derivations[place].label in involved} | set(ecg[:1])
    rest = [place for place in places if place not in kept]
    count = min(len(rest), _MOST_TRACES - len(kept))
    kept |= {rest[step * len(rest) // count] for step in range(count)}
    return [derivations[place] for place in sorted(kept)]


def _onset_derivation(recording: Recording, onset: Onset, shown: Sequence[Trace]) -> Derivation:
    """Where the rhythm begins or, if none stands out, the page's largest EEG away from the eyes."""
    every = (trace for montage in available_montages(recording) for trace in montage.derivations)
    if named := next((trace for trace in every if trace.label in onset.derivations[:1]), None):
        return named

    def fitness(trace: Trace) -> tuple[bool, bool, float]:
        blinks = any(name.startswith("Fp") for name in trace.derivation.electrodes)
        return trace.derivation.kind is SignalKind.EEG, not blinks, _swing(trace)

    return max(shown, key=fitness).derivation


def _draw_timeline(axes: Axes, recording: Recording, span: Span) -> None:
    step_s = math.ceil((span[1] - span[0]) / 20)
    first_s = span[0] + -(since_midnight_s(recording.start) + span[0]) % step_s
    ticks_s = np.arange(first_s, span[1], step_s).tolist()
    axes.vlines(ticks_s, _PLOT_TOP, _PLOT_BOTTOM, paper.RULE, linewidth=0.3, zorder=0)
    axes.set_xticks(ticks_s[1::2], [format_time(recording.start, s) for s in ticks_s[1::2]])
    for from_s, to_s in recording.gaps:
        from_s, to_s = max(from_s, span[0]), min(to_s, span[1])
        if from_s < to_s:
            axes.axvspan(from_s, to_s, color="#e9ebee", linewidth=0)
            middle = (from_s + to_s) / 2, (_PLOT_TOP + _PLOT_BOTTOM) / 2
            axes.text(*middle, "not recorded", color=MUTED, rotation=90, ha="center", va="center")


def _draw_events(sheet: Sheet, axes: Axes, review: Snapshot, span: Span) -> None:
    """Accepted seizures, patient events and the readers' own marks."""

    def mark(time_s: float, name: str, colour: str, y: float) -> None:
        if span[0] <= time_s < span[1]:
            axes.axvline(time_s, color=colour, linewidth=0.8)
            axes.text(time_s, y, name, color=colour, va="top", clip_on=True)

    for row in review.seizures:
        if row.onset_s < span[1] and row.end_s >= span[0]:
            axes.axvspan(row.onset_s, row.end_s, color=_SEIZURE, alpha=0.05, linewidth=0)
            mark(row.onset_s, " onset", _SEIZURE, _PLOT_TOP + 0.7)
            if row.duration_s:
                crowded = row.duration_s < (span[1] - span[0]) / 25
                mark(row.end_s, "" if crowded else " end", _SEIZURE, _PLOT_TOP + 0.7)
    for row in review.patient_events:
        for press in row.presses:
            mark(press.onset_s, " patient event", INK, _PLOT_BOTTOM - 3)
    for own in review.own_marks:
        if span[0] <= own.onset_s < span[1]:
            axes.axvline(own.onset_s, color=MUTED, linewidth=0.6, linestyle="--")
            room = _PLOT_MM * (span[1] - own.onset_s) / (span[1] - span[0])
            sheet.text(RIGHT - room + 0.7, _PLOT_TOP + 4.5, own.text, 7, width=min(room + 10, 60))


def _draw_traces(
    sheet: Sheet, axes: Axes, recording: Recording, traces: Sequence[Trace], uv_per_mm: float | None
) -> tuple[float, list[str]]:
    """Gives the EEG's sensitivity, and words for how the other signals are scaled."""
    chains = [(trace.derivation.chain, trace.derivation.kind) for trace in traces]
    places = list(accumulate((1 + 0.4 * (a != b) for a, b in pairwise(chains)), initial=1.0))
    row_mm = min((_PLOT_BOTTOM - _PLOT_TOP) / (places[-1] + 1), _WIDEST_ROW_MM)
    uv_per_mm = uv_per_mm or _fitting_sensitivity(traces, row_mm)
    others = []
    for trace, place in zip(traces, places, strict=True):
        derivation, y, per_mm = trace.derivation, _PLOT_TOP + place * row_mm, uv_per_mm
        if derivation.kind is SignalKind.ECG:
            per_mm = ecg_uv_per_mm(recording, derivation, row_mm)
            others.append(f"ECG {per_mm:g} µV/mm, LFF {ECG_FILTERS.low_hz:g} Hz only")
        elif derivation.kind is not SignalKind.EEG:
            per_mm = (_swing(trace, 0.2) or 1) / row_mm
            others.append("other signals are scaled to fit")
        colour, room = _colour(derivation), _PLOT_LEFT - LEFT
        axes.plot(trace.time_s, y + _downward(trace) / per_mm, color=colour, linewidth=0.35)
        sheet.text(_PLOT_LEFT - 1.5, y, derivation.label, 7, colour, width=room, align="right")
    return uv_per_mm, list(dict.fromkeys(others))


def _fitting_sensitivity(traces: Sequence[Trace], row_mm: float) -> int:
    """The usual one, or the first at which the traces can be told apart."""
    swings = [_swing(trace) for trace in traces if trace.derivation.kind is SignalKind.EEG]
    needed = np.percentile(swings or [0], 75) / (1.5 * row_mm)
    return next((s for s in _SENSITIVITIES_UV_MM if s >= needed), _SENSITIVITIES_UV_MM[-1])


def _draw_scale_bar(sheet: Sheet, uv_per_mm: float, mm_per_s: float) -> None:
    size_uv, length_s = round_down(7.5 * uv_per_mm), round_down(max(24 / mm_per_s, 0.1))
    x, y = RIGHT - length_s * mm_per_s, _STRIP_TOP - 1.5
    sheet.line(x, y, RIGHT, y, INK)
    sheet.line(RIGHT, y, RIGHT, y - size_uv / uv_per_mm, INK)
    sheet.text(RIGHT - 1.2, y - 2, f"{length_s:g} s, {size_uv:g} µV", 7, align="right")


def _draw_whole(
    sheet: Sheet, report: Report, row: ReviewRow, derivation: Derivation, page: Span
) -> None:
    """Always as recorded: reducing artefacts over an hour-long seizure would take minutes."""
    recording, filters = report.recording, report.settings.filters
    margin_s = max(PAGE_S, row.duration_s / 5)
    from_s, to_s = max(0.0, row.onset_s - margin_s), min(recording.duration_s, row.end_s + margin_s)
    (trace,) = read_page(recording, [derivation], from_s, to_s - from_s, filters, _COLUMNS)
    axes = sheet.axes(_PLOT_LEFT, _STRIP_TOP, _PLOT_MM, _STRIP_MM)
    axes.plot(trace.time_s, _downward(trace), color=_colour(derivation), linewidth=0.25)
    axes.axvspan(row.onset_s, row.end_s, color=_SEIZURE, alpha=0.1, linewidth=0)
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
