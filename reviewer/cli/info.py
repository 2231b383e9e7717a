"""`info`: what a recording holds, and what is odd about it."""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import printable

_MOST_NOTES = 40


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The recording.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    annotations: Annotated[
        Path | None, typer.Option(metavar="SIDECAR", help="A file of marks to read as well.")
    ] = None,
) -> None:
    """Show a recording's start, length, gaps, channels, marks and warnings."""
    recording = open_recording(file)
    marks = load_marks(recording, annotations)
    warnings = [*recording.warnings, *marks.warnings]
    with suppress(ReviewerError):  # a file without EEG still has facts to show
        warnings += detection_montage(recording).warnings
    if as_json:
        print(json.dumps(_facts(recording, marks, warnings), indent=1))
        return
    text = "\n".join(map(printable, _lines(recording, marks, warnings)))
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def _facts(recording: Recording, marks: Marks, warnings: list[str]) -> dict[str, Any]:
    return {
        "start": recording.start.isoformat() if recording.start else None,
        "duration_s": recording.duration_s,
        "recorded_s": round(recording.recorded_s, 9),
        "gaps": [[round(edge_s, 9) for edge_s in gap] for gap in recording.gaps],
        "channels": [
            {"label": channel.label, "rate_hz": channel.rate_hz, "unit": channel.unit}
            for channel in recording.channels
        ],
        "annotations": [
            {"onset_s": e.onset_s, "duration_s": e.duration_s, "text": e.text, "seizure": e.seizure}
            for e in marks.events
        ],
        "warnings": warnings,
    }


def _lines(recording: Recording, marks: Marks, warnings: list[str]) -> Iterator[str]:
    yield recording.name
    yield f"Start     {recording.start.isoformat(' ') if recording.start else 'unknown'}"
    yield f"Duration  {recording.duration_s:.10g} s"
    yield f"Recorded  {recording.recorded_s:.10g} s"
    yield from (f"Gap       {from_s:.10g} s to {to_s:.10g} s" for from_s, to_s in recording.gaps)
    yield from (f"Sidecar   {path}" for path in marks.sidecars)
    yield from ("", f"Channels: {len(recording.channels)}")
    for channel in recording.channels:
        place = "-".join(filter(None, (channel.electrode, channel.reference)))
        use = f"{channel.kind.name} {place}" if channel.usable else "not used"
        yield f"  {channel.label:<17}{channel.rate_hz:>7g} Hz  {channel.unit:<8} {use}".rstrip()
    yield from ("", f"Annotations: {len(marks.events)}, of which seizures: {len(marks.seizures)}")
    for place_in_list, event in enumerate(marks.events):
        if event.seizure or place_in_list < _MOST_NOTES:
            times = f"{event.onset_s:>11.3f} s {event.duration_s:>9.3f} s"
            yield f"  {times}  {event.kind:<10}{event.text}"
    if any(not event.seizure for event in marks.events[_MOST_NOTES:]):
        yield "  (--json lists all notes)"
    if warnings:
        yield from ("", "Warnings", *(f"  {warning}" for warning in warnings))
