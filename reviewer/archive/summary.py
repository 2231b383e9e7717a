"""What became of each recording of an archive, and the table that says so."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from reviewer.annotations.event import Event
from reviewer.detection.analysis import Analysis
from reviewer.detection.scores import unjudged_spans
from reviewer.recording.recording import Recording
from reviewer.review.words import without_name
from reviewer.support.errors import ReviewerError
from reviewer.support.table import write_table

_COLUMNS = (
    *("recording", "status", "start", "duration_s", "judged_s", "events", "flagged_s"),
    *("highest_confidence", "model", "threshold", "remarks"),
)


@dataclass(frozen=True, slots=True)
class Outcome:
    name: str  # the path below the archive's folder
    error: str = ""  # why it has no result
    start: datetime | None = None
    duration_s: float = 0.0
    judged_s: float = 0.0  # without gaps and dead signal
    events: tuple[Event, ...] = ()
    model: str = ""
    threshold: float = 0.0
    warnings: tuple[str, ...] = ()
    resumed: bool = False  # its analysis was there already


def finished(
    name: str,
    recording: Recording,
    analysis: Analysis,
    events: Sequence[Event],
    threshold: float,
    resumed: bool,
) -> Outcome:
    duration_s = recording.duration_s
    blind_s = sum(to_s - from_s for from_s, to_s in unjudged_spans(analysis.scores, duration_s))
    texts = (*recording.warnings, *analysis.warnings)
    return Outcome(
        name,
        start=recording.start,
        duration_s=duration_s,
        judged_s=duration_s - blind_s,
        events=tuple(events),
        model=f"{analysis.model_name} ({analysis.model_identity})",
        threshold=threshold,
        warnings=tuple(dict.fromkeys(without_name(text, recording.path) for text in texts)),
        resumed=resumed,
    )


def failed(name: str, path: Path, error: ReviewerError) -> Outcome:
    return Outcome(name, without_name(str(error), path))


def write_summary(outcomes: Iterable[Outcome], path: Path) -> None:
    write_table(path, _COLUMNS, map(_cells, outcomes))


def _cells(outcome: Outcome) -> tuple[object, ...]:
    if outcome.error:  # blank and not zero, which would read as free of seizures
        return outcome.name, "failed", *[None] * (len(_COLUMNS) - 3), outcome.error
    events = outcome.events
    return (
        *(outcome.name, "done", outcome.start and outcome.start.isoformat(" ", "seconds")),
        *(outcome.duration_s, outcome.judged_s, len(events)),
        sum(event.duration_s for event in events),
        max((event.confidence or 0.0 for event in events), default=None),
        *(outcome.model, outcome.threshold, " ".join(outcome.warnings)),
    )
