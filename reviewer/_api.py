"""The public API: the functions behind the commands, with warnings as Python's own.

Wherever a function takes a `recording`, anything that `open` takes will do.
"""

import sys
import traceback
import warnings
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

from reviewer.annotations.event import Event as Event
from reviewer.annotations.event import EventKind as EventKind
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.write.files import write_annotations as write_annotations
from reviewer.annotations.write.mne_marks import to_mne_annotations as to_mne_annotations
from reviewer.detection import detections
from reviewer.detection.model import Model as Model
from reviewer.detection.model import load_model as load_model
from reviewer.export.events import event_of
from reviewer.features.onset import with_sides
from reviewer.recording.montage.samples import longitudinal_traces
from reviewer.recording.opening import Openable, PathLike, open_recording
from reviewer.recording.recording import Recording as Recording
from reviewer.review.saved import saved_review
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError as ReviewerError
from reviewer.support.job import Job
from reviewer.support.notices import Notice


def _warn(notice: Notice) -> None:
    """Point the warning at the caller's own line, the first outside this package."""
    modules = (
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe())
    )
    inside = takewhile(lambda name: name.startswith("reviewer."), modules)
    warnings.warn(str(notice), stacklevel=len(list(inside)) + 1)


_JOB = Job(on_warning=_warn)


def open(source: Openable) -> Recording:
    """Open a recording. No samples are read yet, and what is odd is in `Recording.warnings`.

    Parameters
    ----------
    source
        A file, a list of files that are the parts of one recording, or an `mne.io.Raw`.

    Examples
    --------
    >>> reviewer.open(["day1.edf", "day2.edf"]).duration_s
    172800.0
    """
    return open_recording(source)


def read_marks(recording: Openable, sidecar: PathLike | None = None) -> tuple[Event, ...]:
    """Read people's seizure marks and notes, by onset, from the file and the files beside it.

    Parameters
    ----------
    sidecar
        One more file of marks, such as a table.

    Examples
    --------
    >>> seizures = [event for event in reviewer.read_marks("night.edf") if event.seizure]
    """
    recording = open(recording)
    marks = load_marks(recording, None if sidecar is None else str(sidecar))
    for notice in marks.warnings:
        _JOB.on_warning(notice.about(recording.name))
    return marks.events


def detect(
    recording: Openable, model: Model | PathLike | None = None, threshold: float | None = None
) -> tuple[Event, ...]:
    """Flag likely seizures, by onset. Nobody has reviewed them. The analysis is cached.

    Parameters
    ----------
    model
        A `Model` or its file; by default the shipped one.
    threshold
        Above 0 and at most 1; lower flags more. By default the model's own.

    Examples
    --------
    >>> for event in reviewer.detect("night.edf"):
    ...     print(event.onset_s, event.duration_s, event.confidence, event.side)
    """
    if threshold is not None and not 0 < threshold <= 1:
        raise ReviewerError(f"threshold {threshold:g}: it must be above 0 and at most 1")
    recording = open(recording)
    analysis = detections.detect(recording, _model(model), _JOB)
    return with_sides(recording, analysis.events(threshold))


def traces(
    recording: Openable, onset_s: float, duration_s: float, *, reduce_artefacts: bool = False
) -> tuple[tuple[str, ...], float, Floats]:
    """Read the longitudinal bipolar EEG of a stretch, without display filters.

    Parameters
    ----------
    onset_s, duration_s
        In seconds from the first sample, gaps included.
    reduce_artefacts
        Reduce muscle and blinks, as the window does.

    Returns
    -------
    labels, rate_hz, microvolts
        `microvolts` has a row for each label, and NaN where nothing was recorded.

    Examples
    --------
    >>> labels, rate_hz, microvolts = reviewer.traces("night.edf", 180, 10)
    """
    return longitudinal_traces(
        open(recording), onset_s, duration_s, reduce_artefacts=reduce_artefacts
    )


def accepted_seizures(recording: Openable) -> tuple[Event, ...]:
    """Read the seizures that a reader has accepted in the window, by onset.

    Examples
    --------
    >>> ictal_s = sum(event.duration_s for event in reviewer.accepted_seizures("night.edf"))
    """
    return tuple(map(event_of, saved_review(open(recording), job=_JOB).seizures))


def learn_from_review(recording: Openable, model: Model | PathLike | None = None) -> Model:
    """Adapt a model to this patient, from the recording's marks and saved decisions.

    Parameters
    ----------
    model
        The `Model` to start from, or its file; by default the shipped one.

    Examples
    --------
    >>> events = reviewer.detect("night2.edf", reviewer.learn_from_review("night1.edf"))
    """
    from reviewer.learning import personal

    recording, model = open(recording), _model(model)
    analysis = detections.detect(recording, model, _JOB)
    labels = saved_review(recording, job=_JOB, analysis=analysis).personal_labels()
    return personal.learn_from_review(recording, analysis, labels, model, job=_JOB).model


def train(
    paths: PathLike | Sequence[PathLike],
    recipe: str = "default",
    *,
    classes: str | None = None,
    seed: int = 0,
) -> Model:
    """Fit a recipe to labelled recordings.

    Parameters
    ----------
    paths
        Files, or folders with a sub-folder for each patient.
    classes
        Which of Bonn's sets to use, such as "Z:S".
    seed
        The same seed and data give the same model.

    Examples
    --------
    >>> reviewer.train("archive").save("lab.model")
    """
    from reviewer.learning import runs

    return runs.train(paths, recipe, classes=classes, seed=seed, job=_JOB)


def evaluate(
    paths: PathLike | Sequence[PathLike],
    method: Model | PathLike = "default",
    *,
    output: PathLike | None = None,
    classes: str | None = None,
    seed: int = 0,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Score a recipe or a model, and return what metrics.json holds. See also `train`.

    Parameters
    ----------
    method
        A recipe's name, to cross-validate by patient, or a `Model` or its file to test.
    output
        A folder for metrics.json and the detections.
    overwrite
        Also replace files there that are not our own earlier results.

    Examples
    --------
    >>> reviewer.evaluate("other-site", reviewer.load_model())["sensitivity"]
    """
    from reviewer.learning import runs

    is_name = isinstance(method, str) and not Path(method).suffix
    chosen = str(method) if is_name else _model(method)
    return runs.evaluate(
        paths, chosen, output=output, classes=classes, seed=seed, overwrite=overwrite, job=_JOB
    )


def _model(model: Model | PathLike | None) -> Model:
    return model if isinstance(model, Model) else load_model(model)
