"""Detecting in every recording of a folder: in parallel, resumable, and past bad files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from reviewer.archive.folder import find_recordings, skipped
from reviewer.archive.results import ResultFile, result_paths
from reviewer.archive.summary import SUMMARY_FILE, FileSummary, summarise, summary_table
from reviewer.detection.detections import as_expected_failure, detect_each
from reviewer.detection.model import Model
from reviewer.recording.opening import open_recording
from reviewer.support.disk.guard import check_output, write_output
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice

SUMMARY_NAME = "summary.csv"


def detect_archive(
    folder: Path,
    output: Path,
    model: Model,
    threshold: float | None = None,
    job: Job = SILENT,
    scheduler: str | None = None,
    overwrite: bool = False,
) -> list[FileSummary]:
    """Write `output/<sub-folder>/<stem>_events.tsv` for each recording, and a summary table.

    Recordings whose analysis is stored are not analysed again. A bad file, or a folder that cannot
    be listed, gets a summary with an error, and a warning to `job`.
    """
    check_output(output / SUMMARY_NAME, SUMMARY_FILE, overwrite=overwrite)
    names, unlisted = _names_in(folder, job)
    tally, opened = _Tally(job), list[tuple[str, ResultFile]]()
    for name, path in zip(names, result_paths(output, names), strict=True):
        job.check()
        with tally.surviving(name):
            file = ResultFile(path, open_recording(folder / name), overwrite)
            file.check(model.recipe.output)
            opened.append((name, file))
    for index, result in detect_each([file.recording for _, file in opened], model, job, scheduler):
        name, file = opened[index]
        with tally.surviving(name):
            if isinstance(result, ReviewerError):
                raise result
            events = file.write(result, threshold)
            file.write_bids_twin(events, job.about(name))
            tally.add(summarise(name, file.recording, result, events, threshold))
    summaries = [tally.summaries[name] for name in names] + unlisted
    write_output(output / SUMMARY_NAME, summary_table(summaries), SUMMARY_FILE, overwrite=overwrite)
    return summaries


def _names_in(folder: Path, job: Job) -> tuple[list[str], list[FileSummary]]:
    """The recordings' paths below `folder`, and a summary for each folder that cannot be listed."""
    unlisted = []

    def name_of(path: Path | str) -> str:
        return Path(path).relative_to(folder.absolute()).as_posix()

    def note(notice: Notice) -> None:
        job.on_warning(notice)
        unlisted.append(FileSummary(name_of(notice.subject), notice.cause))

    return list(map(name_of, find_recordings(folder, replace(job, on_warning=note)))), unlisted


@dataclass(frozen=True, slots=True)
class _Tally:
    """What has become of each recording so far. Its warnings go to `job`."""

    job: Job
    summaries: dict[str, FileSummary] = field(default_factory=dict)

    def add(self, summary: FileSummary) -> None:
        self.summaries[summary.name] = summary
        for notice in summary.warnings:
            self.job.on_warning(notice.about(summary.name))

    @contextmanager
    def surviving(self, name: str) -> Iterator[None]:
        try:
            with as_expected_failure():
                yield
        except ReviewerError as error:
            notice = skipped(name, error)
            self.summaries[name] = FileSummary(name, notice.cause)
            self.job.on_warning(notice)
