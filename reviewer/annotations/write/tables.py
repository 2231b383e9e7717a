"""Events as SzCORE's TSV and as CSV."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.vocabulary import DETECTION_TYPE
from reviewer.annotations.write.edf import exact, plain
from reviewer.annotations.write.texts import worded
from reviewer.support.table import csv_bytes
from reviewer.support.text import inert_cell

TSV_COLUMNS = (
    *("onset", "duration", "eventType", "confidence", "channels"),
    *("dateTime", "recordingDuration"),
)
CSV_COLUMNS = ("onset", "duration", "clock", "text", "kind", "confidence", "channels")
# Nothing else tells our TSV from an expert's, so its recordingDuration has this many decimals.
SIGNED_DECIMALS = 7


def tsv_file(events: Sequence[Event], start: datetime | None, duration_s: float) -> bytes:
    """SzCORE knows only seizures and background, so notes are left out."""
    rows = [
        (
            f"{_seconds(event.onset_s):f}",
            f"{_seconds(event.duration_s):f}",
            *_type_and_confidence(event),
            inert_cell(",".join(event.channels)).replace('"', "'") or "n/a",
        )
        for event in events
        if event.kind is not EventKind.NOTE
    ] or [("0.00", f"{_seconds(duration_s):f}", "bckg", "n/a", "n/a")]
    shared = f"{start:%Y-%m-%d %H:%M:%S}" if start else "n/a", f"{duration_s:.{SIGNED_DECIMALS}f}"
    lines = [TSV_COLUMNS, *((*row, *shared) for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines).encode()


def csv_file(events: Sequence[Event], start: datetime | None) -> bytes:
    def cells(event: Event) -> tuple[object, ...]:
        clock = start and start + timedelta(seconds=event.onset_s)
        return (
            _seconds(event.onset_s),
            _seconds(event.duration_s),
            clock and clock.isoformat(" ", "milliseconds"),
            event.text if event.seizure else worded(event).text,
            event.kind,
            None if event.confidence is None else Decimal(f"{event.confidence:.4f}"),
            ", ".join(event.channels),
        )

    return csv_bytes(CSV_COLUMNS, map(cells, events))


def _type_and_confidence(event: Event) -> tuple[str, str]:
    """A confidence strictly between 0 and 1 is what marks a row as a program's."""
    if event.seizure:
        return "sz", "n/a"
    if event.confidence is None or math.isnan(event.confidence):
        return DETECTION_TYPE, "n/a"
    return "sz", f"{min(max(event.confidence, 0.0001), 0.9999):.4f}"


def _seconds(value: float) -> Decimal:
    """With two decimals, or as many more as the time has."""
    whole, _, fraction = plain(exact(value)).partition(".")
    return Decimal(f"{whole}.{fraction:0<2}")
