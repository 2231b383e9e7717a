"""The report's first page: the findings, the facts behind them, and the trends."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from reviewer.annotations.write.edf import Identity, identity_of
from reviewer.detection.scores import unjudged_spans
from reviewer.export.report.sheet import INK, LEFT, LINE_MM, MUTED, TOP, WARNING, Sheet, wrapped
from reviewer.export.report.trends import draw_trends
from reviewer.features.heart import HeartRate
from reviewer.recording.recording import Recording, SignalKind
from reviewer.review.burden import HOUR_S, burden_of
from reviewer.review.rows import Match, Origin
from reviewer.review.snapshot import Snapshot
from reviewer.review.words import without_name
from reviewer.support.clock import format_duration, format_time
from reviewer.support.text import counted

Fact = tuple[str, str]
_LABEL_MM, _VALUE_MM, _COLUMN_MM = 27.0, 103.0, 138.0
_MOST_LINES = 2  # of one fact, so that the trends keep their room


def draw_overview(review: Snapshot, reviewer: str, heart: HeartRate | None, sheet: Sheet) -> None:
    sheet.heading("EEG seizure review", review.recording.name)
    finding, caveat = _conclusion(review)
    sheet.text(LEFT, TOP + 13, finding, 12, bold=True)
    sheet.text(LEFT, TOP + 18.5, caveat, 9, WARNING if _unfinished(review) else INK)
    columns = (
        (LEFT, [*_findings(review), *_signatures(review, reviewer)]),
        (LEFT + _COLUMN_MM, [*_recording_facts(review.recording), *_detector_facts(review)]),
    )
    below = max(_draw_facts(sheet, x, TOP + 26, facts) for x, facts in columns)
    draw_trends(sheet, review, heart, below + 1)


def _draw_facts(sheet: Sheet, x: float, y: float, facts: Iterable[Fact]) -> float:
    for label, value in facts:
        sheet.text(x, y, label, colour=MUTED)
        lines = list(wrapped(value, _VALUE_MM))
        for line in (*lines[: _MOST_LINES - 1], " ".join(lines[_MOST_LINES - 1 :])):
            if line:
                sheet.text(x + _LABEL_MM, y, line, width=_VALUE_MM)
                y += LINE_MM
    return y


def _unfinished(review: Snapshot) -> bool:
    return bool(review.progress.undecided) or not review.analysed


def _conclusion(review: Snapshot) -> tuple[str, str]:
    """No accepted seizure must never read as no seizure while events wait."""
    count, undecided = len(review.seizures), review.progress.undecided
    finding = counted(count, "accepted seizure") if count else "No seizure has been accepted"
    if undecided:
        caveat = f"The review is not finished: {counted(undecided, 'event')} still unreviewed."
    else:
        caveat = "Every listed event has been reviewed." if review.rows else "No event is listed."
    if review.analysed:
        return finding, f"{caveat} The detector can miss seizures."
    return finding, f"{caveat} No detector has been through the whole recording."


def _findings(review: Snapshot) -> Iterator[Fact]:
    progress, recording = review.progress, review.recording
    if seizures := review.seizures:
        burden = burden_of(seizures)
        endless = sum(not row.duration_s for row in seizures)
        remark = f" ({endless} with no end marked)" * bool(endless)
        yield "Total duration", format_duration(burden.total_s) + remark
        onset = format_time(recording.start, burden.longest.onset_s, day=True)
        yield "Longest", f"{format_duration(burden.longest.duration_s)}, at {onset}"
        if recording.duration_s >= HOUR_S:
            onset = format_time(recording.start, burden.worst_hour_onset_s, day=True)
            share = f"{burden.worst_hour_s / HOUR_S:.1%} of the 60 min from {onset}"
        else:
            share = f"{burden.worst_hour_s / recording.duration_s:.1%} of a recording under 1 h"
        yield "Worst hour", f"{format_duration(burden.worst_hour_s)}: {share}"
    counts = f"{progress.accepted} accepted, {progress.rejected} rejected, {progress.unsure} unsure"
    yield "Review", f"{progress}: {counts}"
    yield "Unreviewed", counted(progress.undecided, "event") if progress.undecided else "None"
    matched, missed, extra = (
        sum(row.match is match for row in review.rows)
        for match in (Match.MATCHED, Match.MISSED, Match.EXTRA)
    )
    if matched or missed:
        others = counted(extra, "extra detection")
        yield "Expert marks", f"{matched} detected, {missed} missed; {others}"


def _signatures(review: Snapshot, reviewer: str) -> Iterator[Fact]:
    deciders = review.reviewers
    yield "Reviewer", reviewer or ", ".join(deciders) or "Nobody has decided an event"
    if reviewer and deciders not in ((), (reviewer,)):
        yield "Decisions by", ", ".join(deciders)


def _recording_facts(recording: Recording) -> Iterator[Fact]:
    patient = identity_of(recording).patient
    if patient.split() != Identity(None).patient.split():
        yield "Patient field", patient
    if start := recording.start:
        end = start + timedelta(seconds=recording.duration_s)
        yield "Recorded", f"{start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S}"
    else:
        yield "Recorded", "At an unknown time; times count from the first sample"
    length = format_duration(recording.duration_s)
    if recording.gaps:
        lost = format_duration(recording.duration_s - recording.recorded_s)
        length += f", of which {lost} in {counted(len(recording.gaps), 'gap')}"
    yield "Length", length
    yield "Channels", _channel_words(recording)
    if recording.warnings:
        yield "About the file", _remarks(recording.warnings, recording)


def _remarks(warnings: Iterable[str], recording: Recording) -> str:
    return " ".join(without_name(text, recording.path).rstrip(".") + "." for text in warnings)


def _channel_words(recording: Recording) -> str:
    parts = []
    for kind in SignalKind:
        if rates := [one.rate_hz for one in recording.channels if one.kind is kind and one.usable]:
            name = "other" if kind is SignalKind.OTHER else kind.name
            parts.append(f"{len(rates)} {name}" + f" at {max(rates):g} Hz" * (name == "EEG"))
    if unused := [one.label for one in recording.channels if not one.usable]:
        parts.append(f"not used: {', '.join(unused)}")
    return ", ".join(parts) or "None"


def _detector_facts(review: Snapshot) -> Iterator[Fact]:
    for one in review.detectors:
        label = "ECG model" if one.origin is Origin.ECG else "Model"
        yield label, f"{one.model_name} ({one.model_identity}), threshold {one.threshold:.3g}"
    if not review.detectors:
        yield "Model", "None has been run"
    current = {one.model_identity for one in review.detectors}
    earlier = dict.fromkeys(
        f"{one.model_name} ({one.model_identity})"
        for row in review.rows
        for one in row.detections
        if one.model_identity not in current and one.origin is not Origin.PERSONAL
    )
    if earlier:
        yield "Earlier models", ", ".join(earlier)
    if any(row.reranked or Origin.PERSONAL in row.origins for row in review.rows):
        yield "Personal model", "Learnt from this review; it ranked or added events"
    if analysis := review.analysis:
        blind = unjudged_spans(analysis.scores, review.recording.duration_s)
        if blind_s := sum(to_s - from_s for from_s, to_s in blind):
            yield "Not judged", f"{format_duration(blind_s)}, hatched below; it may hold seizures"
        if analysis.warnings:
            yield "Remarks", _remarks(analysis.warnings, review.recording)
