"""Detecting in every recording of a folder: in parallel, resumable, and past bad files."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from reviewer.annotations.event import Event
from reviewer.archive.folder import find_recordings
from reviewer.archive.summary import Outcome, failed, finished, write_summary
from reviewer.detection.analysis import Analysis
from reviewer.detection.detections import (
    Order,
    as_expected_failure,
    carry_out,
    keep,
    write_detections,
)
from reviewer.detection.model import load_model
from reviewer.detection.stored import stored_analysis
from reviewer.export.targets import check_annotation_target
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.support.cluster import map_items
from reviewer.support.errors import ReviewerError
from reviewer.support.files import write_atomically
from reviewer.support.job import SILENT, Job

SUMMARY_NAME = "summary.csv"


def detect_archive(
    folder: Path,
    output: Path,
    model_path: Path | None = None,
    threshold: float | None = None,
    job: Job = SILENT,
    scheduler: str | None = None,
) -> list[Outcome]:
    """Write `output/<sub-folder>/<stem>_events.tsv` for each recording, and a summary table.

    Recordings whose analysis is stored are not analysed again. A bad file is an outcome with an
    error, and a warning to `job`.
    """
    paths = find_recordings(folder, job)
    run = _Run(folder.absolute(), output, paths, model_path, threshold, job)
    orders = []
    for done, path in enumerate(paths):
        job.report(0.05 * done / len(paths), "Looking for finished recordings")
        if order := run.begin(path):
            orders.append(order)
    for index, result in map_items(carry_out, orders, job.part(0.05, 1), scheduler):
        run.end(orders[index].path, result)
    outcomes = [run.outcomes[path] for path in paths]
    write_summary(outcomes, output / SUMMARY_NAME)
    return outcomes


class _Run:
    """The caller's side. It alone writes, so that a worker may be lost or repeated at any time."""

    def __init__(
        self,
        folder: Path,
        output: Path,
        paths: Sequence[Path],
        model_path: Path | None,
        threshold: float | None,
        job: Job,
    ) -> None:
        self._model_path, self._model = model_path, load_model(model_path)
        self.outcomes: dict[Path, Outcome] = {}
        self._names = {path: path.relative_to(folder) for path in paths}
        self._targets = dict(zip(paths, result_paths(output, self._names.values()), strict=True))
        self._waiting: dict[Path, Recording] = {}
        self._threshold, self._job = threshold, job

    def begin(self, path: Path) -> Order | None:
        """The order to analyse it; None if that is needless or impossible."""
        with self._surviving(path):
            recording = open_recording(path)
            check_annotation_target(self._targets[path], recording)
            if analysis := stored_analysis(recording, self._model):
                self._finish(path, recording, analysis, resumed=True)
                return None
            self._waiting[path] = recording
            return Order.of(recording, self._model_path, self._model)
        return None

    def end(self, path: Path, result: Analysis | ReviewerError) -> None:
        recording = self._waiting.pop(path)
        with self._surviving(path):
            if isinstance(result, ReviewerError):
                raise result
            keep(recording, result, self._job)
            self._finish(path, recording, result, resumed=False)

    def _finish(self, path: Path, recording: Recording, analysis: Analysis, resumed: bool) -> None:
        target = self._targets[path]
        write = _write_if_changed if resumed else write_detections
        events = write(analysis, target, recording, self._threshold)
        threshold = self._threshold or analysis.threshold
        name = self._names[path].as_posix()
        self.outcomes[path] = finished(name, recording, analysis, events, threshold, resumed)
        for warning in self.outcomes[path].warnings:
            self._job.on_warning(f"{name}: {warning}")

    @contextmanager
    def _surviving(self, path: Path) -> Iterator[None]:
        try:
            with as_expected_failure():
                yield
        except ReviewerError as error:
            outcome = self.outcomes[path] = failed(self._names[path].as_posix(), path, error)
            self._job.on_warning(f"skipped {outcome.name}: {outcome.error}")


def result_paths(output: Path, names: Iterable[Path]) -> Iterator[Path]:
    """`a.edf` and `a.bdf` in one folder must not share a result, on any file system."""
    taken: set[str] = set()
    for name in names:
        stem = name.with_suffix("").as_posix()
        if stem.casefold() in taken:
            stem = name.as_posix()
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        yield output / f"{stem}_events.tsv"


def _write_if_changed(
    analysis: Analysis, target: Path, recording: Recording, threshold: float | None
) -> tuple[Event, ...]:
    """A finished file keeps its time stamp, for backups and build tools that go by it."""
    with TemporaryDirectory() as scratch:
        events = write_detections(analysis, Path(scratch, target.name), recording, threshold)
        for fresh in Path(scratch).iterdir():
            content, standing = fresh.read_bytes(), target.with_name(fresh.name)
            with suppress(OSError):
                if standing.read_bytes() == content:
                    continue
            write_atomically(standing, content)
    return events
