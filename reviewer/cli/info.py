"""`info`: what a recording holds, and what is odd about it."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.cli.console import console_job
from reviewer.cli.options import Join
from reviewer.recording.channels import listed, prefilters
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import printable

_MOST_NOTES = 40
_EVENT_FACTS = (
    "onset_s",
    "duration_s",
    "text",
    "seizure",
    "patient_event",
    "maybe_seizure",
    "source",
)


@dataclass(frozen=True, slots=True)
class _Findings:
    facts: dict[str, Any]
    lines: list[str]


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The recording.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    annotations: Annotated[
        Path | None, typer.Option(metavar="SIDECAR", help="A file of marks to read as well.")
    ] = None,
    join: Join = False,
    scan: Annotated[
        bool, typer.Option("--scan", help="Read all of it, for poor signal and ECG pauses.")
    ] = False,
) -> None:
    """Show a recording's patient, start, length, gaps, channels, marks and warnings."""
    recording = open_recording(file, join=join)
    marks = load_marks(recording, annotations)
    notices = [*recording.notices, *marks.warnings]
    with suppress(ReviewerError):  # a file without EEG still has facts to show
        notices += detection_montage(recording).warnings
    findings = _scan(recording) if scan else None
    warnings = [notice.sentence for notice in notices]
    if as_json:
        facts = _facts(recording, marks) | (findings.facts if findings else {})
        print(json.dumps(facts | {"warnings": warnings}, indent=1))
        return
    sections: list[Iterable[str]] = [
        _overview(recording, marks),
        _channel_lines(recording),
        _mark_lines(marks),
    ]
    if findings:
        sections.append(findings.lines)
    if warnings:
        sections.append(["Warnings", *(f"  {warning}" for warning in warnings)])
    text = "\n\n".join("\n".join(map(printable, lines)) for lines in sections)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def _scan(recording: Recording) -> _Findings:
    """Look for poor signal and pauses, and say whether there was EEG and ECG to judge."""
    from reviewer.features.heart import heart_rate
    from reviewer.recording.quality.scan import scan_quality

    with console_job("Scanning") as job:
        quality = scan_quality(recording, job.part(0, 0.7))
        heart = heart_rate(recording, job.part(0.7, 1))
    pauses = heart.pauses if heart else ()
    facts = {
        "poor_signal": [asdict(span) for span in quality.spans()],
        "readable_share": quality.readable_share if quality.labels and recording.segments else None,
        "ecg_pauses": [asdict(pause) for pause in pauses],
        "ecg_read": heart is not None,
    }
    lines = ["Signal", *(f"  {sentence}" for sentence in quality.summary())]
    for episode in (episodes := quality.episodes())[:_MOST_NOTES]:
        what = f"{episode.title}: {listed(episode.channels)}"
        lines.append(f"{_times(episode.onset_s, episode.duration_s)}{what}")
    if len(episodes) > _MOST_NOTES:
        lines.append("  (--json lists all spans)")
    lines.append(f"  {heart.describe_pauses() if heart else 'There is no readable ECG.'}")
    for pause in pauses[:_MOST_NOTES]:
        what = "no heartbeat, or the lead is off" if pause.lead_may_be_off else "no heartbeat"
        lines.append(f"{_times(pause.onset_s, pause.duration_s)}{what}")
    return _Findings(facts, lines)


def _times(onset_s: float, duration_s: float) -> str:
    return f"  {onset_s:>11.3f} s {duration_s:>9.3f} s  "


def _facts(recording: Recording, marks: Marks) -> dict[str, Any]:
    born = recording.patient.birth_date
    return {
        "patient": asdict(recording.patient) | {"birth_date": born and born.isoformat()},
        "start": recording.start.isoformat() if recording.start else None,
        "date_known": recording.date_known,
        "duration_s": recording.duration_s,
        "recorded_s": round(recording.recorded_s, 9),
        "gaps": [[round(edge_s, 9) for edge_s in gap] for gap in recording.gaps],
        "parts": [
            {"path": str(part.recording.path), "offset_s": round(part.offset_s, 9)}
            for part in recording.parts
        ],
        "channels": [
            {"label": channel.label, "rate_hz": channel.rate_hz, "unit": channel.unit}
            for channel in recording.channels
        ],
        "prefiltering": [channel.prefilter for channel in recording.channels],
        "annotations": [
            {name: getattr(event, name) for name in _EVENT_FACTS} for event in marks.events
        ],
    }


def _overview(recording: Recording, marks: Marks) -> Iterator[str]:
    yield recording.name
    if recording.patient:
        yield f"Patient   {recording.patient}"
    if recording.start and not recording.date_known:
        yield f"Start     {recording.start.time()}, on an unknown date"
    else:
        yield f"Start     {recording.start or 'unknown'}"
    yield f"Duration  {recording.duration_s:.10g} s"
    yield f"Recorded  {recording.recorded_s:.10g} s"
    yield from (f"Gap       {from_s:.10g} s to {to_s:.10g} s" for from_s, to_s in recording.gaps)
    for part in recording.parts:
        yield f"Part      {part.recording.name} at {part.offset_s:.10g} s"
    yield from (f"Prefilter {text}" for text in prefilters(recording.channels))
    yield from (f"Sidecar   {path}" for path in marks.sidecars)


def _channel_lines(recording: Recording) -> Iterator[str]:
    yield f"Channels: {len(recording.channels)}"
    for channel in recording.channels:
        place = "-".join(filter(None, (channel.electrode, channel.reference)))
        use = f"{channel.kind.name} {place}" if channel.usable else "not used"
        yield f"  {channel.label:<16} {channel.rate_hz:>7g} Hz  {channel.unit:<8} {use}".rstrip()


def _mark_lines(marks: Marks) -> Iterator[str]:
    heading = f"Annotations: {len(marks.events)}, of which seizures: {len(marks.seizures)}"
    presses = len(marks.patient_events)
    yield f"{heading}, patient events: {presses}" if presses else heading
    kinds = list(map(_kind_in_words, marks.events))
    for number, (event, kind) in enumerate(zip(marks.events, kinds, strict=True)):
        if kind != EventKind.NOTE or number < _MOST_NOTES:
            yield f"{_times(event.onset_s, event.duration_s)}{kind:<10}{event.text}"
    if EventKind.NOTE in kinds[_MOST_NOTES:]:
        yield "  (--json lists all notes)"


def _kind_in_words(event: Event) -> str:
    if event.patient_event:
        return "patient"
    return "seizure?" if event.maybe_seizure else event.kind
