"""Writing what a model found, before anyone has reviewed it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from reviewer.annotations.event import Event
from reviewer.annotations.write.earlier import annotation_kind
from reviewer.annotations.write.files import annotation_bytes, check_target
from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Output
from reviewer.detection.scores import Scores
from reviewer.features.onset import with_sides
from reviewer.recording.recording import Recording
from reviewer.support.disk.guard import OutputKind, WouldReplace, check_output, write_output
from reviewer.support.job import SILENT, Job
from reviewer.support.table import csv_bytes, table_kind

_RISK_COLUMNS = "onset", "duration", "risk"
_RISK_FILE = table_kind("risk trend", _RISK_COLUMNS)
_BIDS_RESULT = re.compile(r"(sub-[A-Za-z0-9]+.*)_i?eeg_events\.tsv")


@dataclass(frozen=True, slots=True)
class ResultFile:
    """Where one recording's detections go."""

    path: Path
    recording: Recording
    overwrite: bool = False

    @property
    def risk_path(self) -> Path:
        """A risk model makes no events. Its trend goes here."""
        return self.path.with_name(f"{self.path.stem.removesuffix('_events')}_risk.csv")

    def check(self, output: Output) -> None:
        """Fail before any long work if the result of such a model may not be written."""
        check_target(self.path, self.recording, overwrite=self.overwrite)
        if output is Output.RISK:
            check_output(self.risk_path, _RISK_FILE, overwrite=self.overwrite)

    def write(self, analysis: Analysis, threshold: float | None) -> tuple[Event, ...]:
        """Write the analysis's events at `threshold`, and return them."""
        if analysis.output is Output.RISK:
            self._write(self.risk_path, _risk_table(analysis.scores), _RISK_FILE)
        events = analysis.events(threshold)
        if analysis.output is Output.EEG_SEIZURE and self.path.suffix.lower() == ".csv":
            events = with_sides(self.recording, events)  # only this format has a place for them
        self.write_events(events)
        return events

    def write_events(self, events: Sequence[Event]) -> None:
        content = annotation_bytes(events, self.path, self.recording)
        self._write(self.path, content, annotation_kind(self.recording, None))

    def write_bids_twin(self, events: Sequence[Event], job: Job = SILENT) -> None:
        """Also write `X_eeg_events.tsv` as `X_events.tsv`, where SzCORE's evaluator looks.

        Inside a data set that name holds the experts' marks. They stay, with a warning.
        """
        if match := _BIDS_RESULT.fullmatch(self.path.name):
            path = self.path.with_name(f"{match[1]}_events.tsv")
            try:
                ResultFile(path, self.recording, self.overwrite).write_events(events)
            except WouldReplace:
                cause = "its BIDS events file is not ours, so only *_eeg_events.tsv is written"
                job.warn("bids-events-kept", cause)

    def _write(self, path: Path, content: bytes, kind: OutputKind) -> None:
        """An unchanged file keeps its time stamp, for backups and build tools that go by it."""
        with suppress(OSError):
            if path.stat().st_size == len(content) and path.read_bytes() == content:
                return
        write_output(path, content, kind, sources=self.recording.files, overwrite=self.overwrite)


def result_paths(output: Path, names: Iterable[str]) -> Iterator[Path]:
    """A path for each recording's result. `a.edf` and `a.bdf` get one each, on any file system."""
    taken: set[str] = set()
    for name in names:
        stem = Path(name).with_suffix("").as_posix()
        if stem.casefold() in taken:
            stem = name
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        yield output / f"{stem}_events.tsv"


def _risk_table(scores: Scores) -> bytes:
    rows = (
        (_fixed(onset_s, 2), _fixed(scores.window_s, 2), _fixed(risk, 4))
        for onset_s, risk in zip(scores.onset_s, scores.probability, strict=True)
    )
    return csv_bytes(_RISK_COLUMNS, rows)


def _fixed(value: float, decimals: int) -> Decimal | None:
    number = Decimal(f"{value:.{decimals}f}")
    return None if number.is_nan() else number
