"""A folder as a list of work: whose each recording is, what is flagged, and what is left to do."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from reviewer.archive.folder import cause_of, find_recordings, natural_order, without_our_copies
from reviewer.detection.analysis import NOT_JUDGED, Analysis
from reviewer.detection.detections import NOT_CACHED, as_expected_failure
from reviewer.recording.opening import open_recording
from reviewer.recording.patient import Patient
from reviewer.recording.versions import joined_before
from reviewer.review.judging import ModelChoice, first_analysis
from reviewer.review.progress import Left
from reviewer.review.records import Finish
from reviewer.review.rows import Progress
from reviewer.review.saved import saved_review
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice

_NO_PROGRESS = Progress(0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class WorkItem:
    path: Path
    name: str  # the path below the folder
    duration_s: float = 0.0
    patient: Patient = field(default_factory=Patient)
    flagged: int | None = None  # rows with a detection; None until a detector has been through
    progress: Progress = _NO_PROGRESS
    left: Left = field(default_factory=Left)
    finished: Finish | None = None  # only a person's word makes a recording reviewed
    warnings: tuple[str, ...] = ()
    error: str = ""  # why it cannot be opened
    failure: str = ""  # why it could not be analysed
    later_parts: tuple[Path, ...] = ()  # of a study that a reader has joined
    seizures: int = 0  # fewer than the accepted rows where those overlap

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.path, *self.later_parts

    @property
    def awaits_analysis(self) -> bool:
        return self.flagged is None and not self.error and not self.failure

    @property
    def state(self) -> str:
        if self.error:
            return "Cannot be opened"
        if self.finished:
            return f"Reviewed by {self.finished.by}"
        if self.progress.decided:
            return f"Not finished, {self.progress}"
        if self.flagged is None:
            return "Cannot be analysed" if self.failure else "Not analysed"
        return "Not reviewed"

    @property
    def remaining(self) -> list[str]:
        """What is left to do, or was left by the reader who finished, in short phrases."""
        # That no detector has been through is worth saying only where `state` does not.
        said = not (self.finished or self.progress.decided)
        return replace(self.left, analysed=self.left.analysed or said).lines()


def worklist(folder: Path, job: Job = SILENT) -> Iterator[WorkItem]:
    """In natural order, each as soon as it is read. It detects nothing and locks no review.

    Files that have a review as one joined study are one item.
    """
    paths = sorted(without_our_copies(find_recordings(folder, job), job), key=natural_order)
    studies = _studies(paths, job)
    for done, path in enumerate(paths):
        job.report(done / len(paths), "Reading the folder")
        first, *later = studies.get(path, (path,))
        if path == first:
            yield work_item(path, folder, None, tuple(later))


def _studies(paths: Sequence[Path], job: Job) -> dict[Path, tuple[Path, ...]]:
    """For each part of a study that was joined before, all its parts."""
    studies: dict[Path, tuple[Path, ...]] = {}
    for fingerprint, parts in joined_before(paths):
        job.check()
        if studies.keys().isdisjoint(parts):
            with suppress(ReviewerError), as_expected_failure():
                # Other files may have taken these names since, and nobody has joined those.
                if open_recording(parts).source.fingerprint() == fingerprint:
                    studies |= dict.fromkeys(parts, parts)
    return studies


def with_study(items: Sequence[WorkItem], parts: Sequence[Path]) -> list[WorkItem]:
    """The items with those that make up `parts` as one, which has yet to be read."""
    wanted = set(parts)
    touched = [item for item in items if not wanted.isdisjoint(item.paths)]
    if len(touched) < 2 or {path for item in touched for path in item.paths} != wanted:
        return list(items)
    study = WorkItem(parts[0], touched[0].name, later_parts=tuple(parts[1:]))
    others = {item.path for item in touched[1:]}
    return [study if item is touched[0] else item for item in items if item.path not in others]


def work_item(
    path: Path, folder: Path, analysis: Analysis | None = None, later_parts: tuple[Path, ...] = ()
) -> WorkItem:
    """Read one recording's item, with `analysis` or else with its stored detections."""
    name = path.absolute().relative_to(folder.absolute()).as_posix()
    name += f" + {len(later_parts)} more" if later_parts else ""
    notices: list[Notice] = []
    try:
        with as_expected_failure():
            recording = open_recording((path, *later_parts))
            if not recording.duration_s:
                raise ReviewerError("it holds no samples")
            review = saved_review(recording, None, Job(on_warning=notices.append), analysis)
    except ReviewerError as error:
        return WorkItem(path, name, error=cause_of(error, path.name), later_parts=later_parts)
    if review.analysis:
        notices += review.analysis.warnings
        notices += review.analysis.quality.notices() if review.analysis.quality else ()
    # The time that was not judged is among what is left.
    causes = (
        notice.cause for notice in (*recording.notices, *notices) if notice.code != NOT_JUDGED
    )
    return WorkItem(
        path,
        name,
        recording.duration_s,
        recording.patient,
        sum(bool(row.detections) for row in review.rows) if review.analysed else None,
        review.progress,
        review.left,
        review.finished,
        tuple(dict.fromkeys(causes)),
        later_parts=later_parts,
        seizures=len(review.seizures),
    )


def analyse_item(item: WorkItem, folder: Path, choice: ModelChoice, job: Job = SILENT) -> WorkItem:
    """Detect as the window would, but with no personal model. Warnings go into the item."""
    notices: list[Notice] = []
    try:
        with as_expected_failure():
            noting = replace(job, on_warning=notices.append)
            analysis = first_analysis(open_recording(item.paths), noting, choice.for_next_patient())
    except ReviewerError as error:
        return replace(item, failure=cause_of(error, item.path.name))
    item = work_item(item.path, folder, analysis, item.later_parts)
    not_cached = [notice.cause for notice in notices if notice.code == NOT_CACHED]
    return replace(item, warnings=(*item.warnings, *not_cached))


def next_unfinished(items: Sequence[WorkItem], after: Path | None = None) -> WorkItem | None:
    """Onward from `after` and round to the top, past bad files; never `after` itself."""
    place = next((index for index, item in enumerate(items) if after in item.paths), None)
    onward = items if place is None else (*items[place + 1 :], *items[:place])
    return next((item for item in onward if not item.finished and not item.error), None)
