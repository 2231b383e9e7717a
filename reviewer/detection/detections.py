"""The one way to detect: take the analysis from the cache, or else run the model and store it."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from threading import Event

from reviewer.detection import stored
from reviewer.detection.analysis import Analysis, analyse
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output
from reviewer.recording.content import content_digest
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Channel, Recording, Segment
from reviewer.support.errors import Cancelled, ReviewerError, from_os_error
from reviewer.support.job import SILENT, Job
from reviewer.support.log import explain_failure
from reviewer.support.parallel.cluster import map_items

NOT_CACHED = "not-cached"
_LOOKUP_SHARE = 0.05
_OnPartial = Callable[[Analysis], None]
_Fresh = tuple[Analysis, str | None]  # with the digest of what was read; None if it was changing


def detect(
    recording: Recording,
    model: Model | None = None,
    job: Job = SILENT,
    *,
    afresh: bool = False,
    on_partial: _OnPartial | None = None,
    scheduler: str | None = None,
) -> Analysis:
    """Analyse a recording with `model`, by default the shipped one, through the cache.

    `job` is warned of all that is odd about the recording and its analysis, cached or not.
    `on_partial` is given the result so far. `scheduler` is the address of a Dask cluster.
    """
    model, job = model or load_model(), job.about(recording.name)
    for notice in recording.notices:
        job.on_warning(notice)
    if scheduler:
        ((_, result),) = detect_each([recording], model, job, scheduler)
        if isinstance(result, ReviewerError):
            raise result
        analysis = result
    elif not afresh and (cached := stored.stored_analysis(recording, model, job)):
        analysis = cached
    else:
        analysis = _keep(recording, _analyse(recording, model, job, on_partial), job)
        stored.prune()
    for notice in analysis.warnings:
        job.on_warning(notice)
    return analysis


def detect_each(
    recordings: Sequence[Recording], model: Model, job: Job = SILENT, scheduler: str | None = None
) -> Iterator[tuple[int, Analysis | ReviewerError]]:
    """`detect` for many files, in worker processes. Yields each index with its result when ready.

    Only this process stores, so a worker may be lost or repeated at any time. The caller passes
    on the warnings of each recording and analysis.
    """
    waiting = []
    for index, recording in enumerate(recordings):
        job.report(_LOOKUP_SHARE * index / len(recordings), "Looking for finished recordings")
        try:
            if analysis := stored.stored_analysis(recording, model, job):
                yield index, analysis
            else:
                waiting.append(index)
        except ReviewerError as error:
            yield index, error
    tasks = [_Task.of(recordings[index], model) for index in waiting]
    for place, result in map_items(_Task.run, tasks, job.part(_LOOKUP_SHARE, 1), scheduler):
        index = waiting[place]
        if isinstance(result, ReviewerError):
            yield index, result
        else:
            yield index, _keep(recordings[index], result, job)
    stored.prune()


@contextmanager
def as_expected_failure() -> Iterator[None]:
    """Turn any failure into a `ReviewerError`, so that one strange file does not end a batch."""
    try:
        yield
    except (ReviewerError, Cancelled):
        raise
    except Exception as error:
        raise ReviewerError(explain_failure(error)) from error


@dataclass(frozen=True, slots=True)
class _Task:
    """All that another process or machine needs to know to analyse a recording."""

    paths: tuple[Path, ...]
    channels: tuple[Channel, ...]  # as the user adjusted them, which another machine cannot know
    segments: tuple[Segment, ...]  # as the caller found them, perhaps hours earlier
    model_path: Path | None
    model_identity: str

    @classmethod
    def of(cls, recording: Recording, model: Model) -> "_Task":
        if recording.path is None:
            raise ReviewerError(f"{recording.name}: only a file can be sent to a worker")
        return cls(
            recording.paths, recording.channels, recording.segments, model.path, model.identity
        )

    def run(self, job: Job) -> _Fresh:
        with as_expected_failure():
            recording = replace(open_recording(self.paths), channels=self.channels)
            if recording.segments != self.segments:
                raise ReviewerError(f"{recording.name}: it changed during the run; run this again")
            return _analyse(recording, _model(self.model_path, self.model_identity), job, None)


@lru_cache(maxsize=1)
def _model(path: Path | None, identity: str) -> Model:
    model = load_model(path)
    if model.identity != identity:
        raise ReviewerError(f"the worker's {model.name} is not the model that the run began with")
    return model


def _analyse(recording: Recording, model: Model, job: Job, on_partial: _OnPartial | None) -> _Fresh:
    """Run the model, and hash the samples in a second thread meanwhile."""
    stamps, abandoned = _stamps(recording), Event()
    with ThreadPoolExecutor(1) as pool:
        hashing = Job(is_cancelled=lambda: abandoned.is_set() or job.is_cancelled())
        digest = pool.submit(content_digest, recording, hashing)
        try:
            with_trends = model.recipe.output is Output.EEG_SEIZURE
            analysis = analyse(recording, model, job, on_partial, with_trends)
        except BaseException:
            abandoned.set()
            raise
    return analysis, digest.result() if _stamps(recording) == stamps else None


def _stamps(recording: Recording) -> list[tuple[int, int]]:
    try:
        return [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, recording.files)]
    except OSError as error:
        raise from_os_error(recording.name, error) from error


def _keep(recording: Recording, fresh: _Fresh, job: Job) -> Analysis:
    """Store an analysis. A full or read-only cache must not cost the result."""
    analysis, digest = fresh
    try:
        if digest is None:
            raise ReviewerError("the file changed while it was read")
        stored.store_analysis(recording, analysis, digest)
    except ReviewerError as error:
        reason = str(error).rpartition(": ")[2]  # without the entry's path, which says nothing
        cause = f"the analysis is not kept in the cache, so it will be made again: {reason}"
        job.about(recording.name).warn(NOT_CACHED, cause)
    return analysis
