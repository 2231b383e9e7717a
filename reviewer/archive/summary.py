"""What became of each recording of an archive, and the table that says so."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis
from reviewer.recording.recording import Recording
from reviewer.support.notices import Notice
from reviewer.support.table import csv_bytes, table_kind

_COLUMNS = (
    *("recording", "status", "start", "duration_s", "judged_s", "events", "flagged_s"),
    *("highest_confidence", "model", "threshold", "remarks"),
)
SUMMARY_FILE = table_kind("summary", _COLUMNS)


@dataclass(frozen=True, slots=True)
class FileSummary:
    name: str  # the path below the archive's folder
    error: str = ""  # why it has no result
    start: datetime | None = None
    duration_s: float = 0.0
    judged_s: float = 0.0  # without gaps and dead signal
    events: tuple[Event, ...] = ()
    model: str = ""
    threshold: float = 0.0
    warnings: tuple[Notice, ...] = ()
    resumed: bool = False  # its analysis was there already


def summarise(
    name: str,
    recording: Recording,
    analysis: Analysis,
    events: Sequence[Event],
    threshold: float | None,
) -> FileSummary:
    return FileSummary(
        name,
        start=recording.start if recording.date_known else None,
        duration_s=recording.duration_s,
        judged_s=analysis.judged_s(recording),
        events=tuple(events),
        model=f"{analysis.model_name} ({analysis.model_identity})",
        threshold=threshold or analysis.threshold,
        warnings=tuple(dict.fromkeys((*recording.notices, *analysis.warnings))),
        resumed=analysis.from_cache,
    )


def summary_table(summaries: Iterable[FileSummary]) -> bytes:
    return csv_bytes(_COLUMNS, map(_cells, summaries))


def _cells(summary: FileSummary) -> tuple[object, ...]:
    if summary.error:  # blank and not zero, which would read as free of seizures
        return summary.name, "failed", *[None] * (len(_COLUMNS) - 3), summary.error
    events = summary.events
    return (
        *(summary.name, "done", summary.start and summary.start.isoformat(" ", "seconds")),
        *(summary.duration_s, summary.judged_s, len(events)),
        sum(event.duration_s for event in events),
        max((event.confidence or 0.0 for event in events), default=None),
        *(summary.model, summary.threshold, "; ".join(notice.cause for notice in summary.warnings)),
    )
