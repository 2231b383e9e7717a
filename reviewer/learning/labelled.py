"""A labelled source: the one shape in which training and evaluation see any data."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from reviewer.archive.folder import skipped
from reviewer.detection.recipe import Labels, Recipe, Sample
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.job import Job
from reviewer.support.spans import Span, SpanIndex, overlap

Opener = Callable[[], Recording]


class TooLittleData(ReviewerError):
    """The sources as a whole fall short. Only the caller knows what the user called them."""


@dataclass(frozen=True, slots=True)
class Labelled:
    """A recording with its labels, or a ready-made table of labelled windows."""

    name: str  # its path below the folder that the user named, with `/`
    group: str  # what a split never divides: a patient, a Bonn segment, the hour of a clip
    # The table, or a call that opens the recording; that may run on another machine.
    content: Sample | Opener = field(repr=False)
    labels: Labels = field(default_factory=Labels)  # a table carries its own
    # One class throughout, so it has no events. `labels.seizures` covers a positive clip.
    clip: bool = False
    kind: str = ""  # sources of one kind are spread evenly over the folds
    group_word: str = "patient"  # what a group is, for messages
    amendments: int = 0  # places where the user's own review changes what the marks say

    @property
    def positives(self) -> int:
        """The number of seizures; for a table, of seizure windows."""
        if isinstance(self.content, Sample):
            return int(self.content.positive.sum())
        return len(self.labels.seizures)


@dataclass(frozen=True, slots=True)
class Search:
    """One file or folder that the user named, as a layout sees it."""

    root: Path  # the folder itself, or the one that holds the file
    files: tuple[Path, ...]  # the file, or all below the folder; sorted, none hidden
    recipe: Recipe
    job: Job
    classes: str | None = None  # the user's `--classes`
    one_patient: bool = False  # files that lie directly in `root` are from one person
    marks_only: bool = False  # the user's saved reviews are ignored

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()


def apart(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    """Those of `spans` that overlap none of the `others`."""
    index = SpanIndex(others, lambda span: span)
    return [span for span in spans if not any(overlap(span, near) for near in index.touching(span))]


@contextmanager
def skipping(name: str, job: Job) -> Iterator[None]:
    """Turn an expected failure on one source into a warning that names it."""
    try:
        yield
    except ReviewerError as error:
        skip(name, error, job)
    except OSError as error:
        skip(name, from_os_error(name, error), job)


def skip(name: str, error: ReviewerError, job: Job) -> None:
    job.on_warning(skipped(name, error))


def step(job: Job, index: int, count: int, stage: str) -> Job:
    """The part of `job` for one of `count` equal steps, all shown as `stage`."""
    job.report(index / count, stage)
    return replace(job, on_progress=lambda done, _: job.on_progress((index + done) / count, stage))
