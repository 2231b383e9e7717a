"""The public API: the functions behind the commands, with warnings as Python's own."""

import warnings
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from reviewer.annotations.event import Event as Event
from reviewer.annotations.event import EventKind as EventKind
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.write.files import write_annotations as write_annotations
from reviewer.annotations.write.mne_marks import to_mne_annotations as to_mne_annotations
from reviewer.detection import detections
from reviewer.detection.model import Model as Model
from reviewer.detection.model import load_model as load_model
from reviewer.export.review_files import event_of
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording as Recording
from reviewer.review.saved import saved_review
from reviewer.support.errors import ReviewerError as ReviewerError
from reviewer.support.job import Job

if TYPE_CHECKING:
    from mne.io import BaseRaw

_Place: TypeAlias = str | PathLike[str]
_Source: TypeAlias = "Recording | _Place | BaseRaw"

_JOB = Job(on_warning=lambda notice: warnings.warn(str(notice), stacklevel=2))


def open(source: _Source) -> Recording:
    """Open a file, or wrap an `mne.io.Raw`. What is odd about it is in `Recording.warnings`."""
    return source if isinstance(source, Recording) else open_recording(source)


def read_marks(recording: _Source, sidecar: _Place | None = None) -> tuple[Event, ...]:
    """People's seizure marks and notes, by onset: in the file, beside it, and in `sidecar`."""
    recording = open(recording)
    marks = load_marks(recording, None if sidecar is None else str(sidecar))
    for notice in marks.warnings:
        _JOB.on_warning(notice.about(recording.name))
    return marks.events


def detect(
    recording: _Source, model: Model | _Place | None = None, threshold: float | None = None
) -> tuple[Event, ...]:
    """Unreviewed detections by onset, by default from the shipped model at its own threshold."""
    if threshold is not None and not 0 < threshold <= 1:
        raise ReviewerError(f"threshold {threshold:g}: it must be above 0 and at most 1")
    return detections.detect(open(recording), _model(model), _JOB).events(threshold)


def accepted_seizures(recording: _Source) -> tuple[Event, ...]:
    """The seizures that a reviewer has accepted in the window, by onset."""
    return tuple(map(event_of, saved_review(open(recording), job=_JOB).seizures))


def learn_from_review(recording: _Source, model: Model | _Place | None = None) -> Model:
    """A model for this patient: `model`, corrected by the marks and the saved decisions."""
    from reviewer.learning import personal

    recording, model = open(recording), _model(model)
    analysis = detections.detect(recording, model, _JOB)
    labels = saved_review(recording, job=_JOB, analysis=analysis).labels()
    return personal.learn_from_review(recording, analysis, labels, model, job=_JOB).model


def train(
    paths: _Place | Sequence[_Place],
    recipe: str = "default",
    *,
    classes: str | None = None,
    seed: int = 0,
) -> Model:
    """A model from labelled files or folders. The same seed gives the same one."""
    from reviewer.learning import runs

    return runs.train(paths, recipe, classes=classes, seed=seed, job=_JOB)


def evaluate(
    paths: _Place | Sequence[_Place],
    method: str | Model = "default",
    *,
    output: _Place | None = None,
    classes: str | None = None,
    seed: int = 0,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Cross-validate the recipe of this name, or test a model. Gives what metrics.json holds."""
    from reviewer.learning import runs

    return runs.evaluate(
        paths, method, output=output, classes=classes, seed=seed, overwrite=overwrite, job=_JOB
    )


def _model(model: Model | _Place | None) -> Model:
    return model if isinstance(model, Model) else load_model(model)
