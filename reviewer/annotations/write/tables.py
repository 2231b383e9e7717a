"""Events as SzCORE's TSV and as CSV."""

import math
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.write.edf import UNDECIDED_DECIMALS, Identity, exact, plain
from reviewer.annotations.write.texts import ONSET_TYPES, worded
from reviewer.support.table import csv_bytes
from reviewer.support.text import inert_cell

TSV_COLUMNS = (
    *("onset", "duration", "eventType", "confidence", "channels"),
    *("dateTime", "recordingDuration"),
)
CSV_COLUMNS = ("onset", "duration", "clock", "text", "kind", "confidence", "channels", "side")
SIGNED_DECIMALS = 7  # of recordingDuration; nothing else tells our TSV from an expert's


def tsv_file(
    events: Sequence[Event], identity: Identity, duration_s: float, seizure_types: bool = False
) -> bytes:
    """SzCORE knows only seizures and background, so notes are left out."""
    rows = [
        (
            f"{_seconds(event.onset_s):f}",
            f"{_duration(event):f}",
            ONSET_TYPES.get(event.remark.partition(";")[0], "sz") if seizure_types else "sz",
            _confidence(event),
            inert_cell(",".join(event.channels)).replace('"', "'") or "n/a",
        )
        for event in events
        if event.kind is not EventKind.NOTE
    ] or [("0.00", f"{_seconds(duration_s):f}", "bckg", "n/a", "n/a")]
    start = f"{identity.start:%Y-%m-%d %H:%M:%S}" if identity.date_known else "n/a"
    shared = start, f"{duration_s:.{SIGNED_DECIMALS}f}"
    lines = [TSV_COLUMNS, *((*row, *shared) for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines).encode()


def csv_file(events: Sequence[Event], identity: Identity) -> bytes:
    rows = (
        (
            _seconds(event.onset_s),
            _duration(event),
            _clock(identity, event.onset_s),
            event.text if event.seizure else worded(event).text,
            event.kind,
            None if event.confidence is None else Decimal(f"{event.confidence:.4f}"),
            ", ".join(event.channels),
            event.side,
        )
        for event in events
    )
    return csv_bytes(CSV_COLUMNS, rows)


def _clock(identity: Identity, time_s: float) -> str:
    if identity.start is None:
        return ""
    moment = (identity.start + timedelta(seconds=time_s)).isoformat(" ", "milliseconds")
    return moment if identity.date_known else moment.partition(" ")[2]


def _confidence(event: Event) -> str:
    """A confidence strictly between 0 and 1, or NaN, is what marks a row as a program's."""
    if event.seizure:
        return "n/a"
    if event.confidence is None or math.isnan(event.confidence):
        return "NaN"
    return f"{min(max(event.confidence, 0.0001), 0.9999):.4f}"


def _duration(event: Event) -> Decimal:
    if event.seizure and event.verdict is None:
        return round(exact(event.duration_s), UNDECIDED_DECIMALS)
    return _seconds(event.duration_s)


def _seconds(value: float) -> Decimal:
    """With two decimals, or as many more as the time has."""
    whole, _, fraction = plain(exact(value)).partition(".")
    return Decimal(f"{whole}.{fraction:0<2}")
