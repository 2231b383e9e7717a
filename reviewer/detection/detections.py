"""Detecting in one recording, and writing what was found before anyone has reviewed it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Self

import numpy as np

from reviewer.annotations.event import Event
from reviewer.annotations.write.files import write_annotations
from reviewer.detection.analysis import Analysis, analyse
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output
from reviewer.detection.stored import store_analysis
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Channel, Recording
from reviewer.support.cluster import map_items
from reviewer.support.errors import Cancelled, ReviewerError
from reviewer.support.files import write_atomically
from reviewer.support.job import SILENT, Job


@dataclass(frozen=True, slots=True)
class Order:
    """All that another process or machine needs to know to analyse a recording."""

    path: Path
    channels: tuple[Channel, ...]  # as the user adjusted them, which another machine cannot know
    model_path: Path | None
    model_identity: str

    @classmethod
    def of(cls, recording: Recording, model_path: Path | None, model: Model) -> Self:
        if recording.path is None:
            raise ReviewerError(f"{recording.name}: only a file can be sent to a worker")
        place = model_path and model_path.absolute()
        return cls(recording.path, recording.channels, place, model.identity)


def detect_in(
    recording: Recording,
    model_path: Path | None = None,
    job: Job = SILENT,
    scheduler: str | None = None,
) -> Analysis:
    """Analyse afresh, and store the result, so that the window opens with it."""
    model = load_model(model_path)
    analysis = (
        _on_cluster(Order.of(recording, model_path, model), job, scheduler)
        if scheduler
        else _analyse(recording, model, job)
    )
    keep(recording, analysis, job)
    return analysis


def carry_out(order: Order, job: Job) -> Analysis:
    """In a worker. Warnings travel inside the analysis, and not through `job`."""
    with as_expected_failure():
        recording = replace(open_recording(order.path), channels=order.channels)
        model = _model(order.model_path, order.model_identity)
        return _analyse(recording, model, replace(job, on_warning=SILENT.on_warning))


@contextmanager
def as_expected_failure() -> Iterator[None]:
    """Whatever one strange file brings about, the night's other recordings go on."""
    try:
        yield
    except (ReviewerError, Cancelled):
        raise
    except Exception as error:
        raise ReviewerError(f"{type(error).__name__}: {error}") from error


def keep(recording: Recording, analysis: Analysis, job: Job) -> None:
    """Store the analysis. A full or read-only cache must not cost the result."""
    try:
        store_analysis(recording, analysis)
    except ReviewerError as error:
        job.on_warning(f"the analysis is not kept, so it will be made again next time: {error}")


def write_detections(
    analysis: Analysis, path: Path, recording: Recording, threshold: float | None
) -> tuple[Event, ...]:
    """A risk model makes no events; its trend goes to `risk_path`."""
    events = analysis.events(threshold)
    if analysis.output is Output.RISK:
        write_atomically(risk_path(path), _risk_table(analysis))
    write_annotations(events, path, recording)
    return events


def risk_path(path: Path) -> Path:
    return path.with_name(f"{path.stem.removesuffix('_events')}_risk.csv")


def _analyse(recording: Recording, model: Model, job: Job) -> Analysis:
    return analyse(recording, model, job, trends=model.recipe.output is Output.EEG_SEIZURE)


def _on_cluster(order: Order, job: Job, scheduler: str) -> Analysis:
    ((_, result),) = map_items(carry_out, [order], job, scheduler)
    if isinstance(result, ReviewerError):
        raise result
    for warning in result.warnings:
        job.on_warning(warning)
    return result


@lru_cache(maxsize=1)
def _model(path: Path | None, identity: str) -> Model:
    model = load_model(path)
    if model.identity != identity:
        raise ReviewerError(f"the worker's {model.name} is not the model that the run began with")
    return model


def _risk_table(analysis: Analysis) -> str:
    scores = analysis.scores
    lines = (
        f"{onset_s:.2f},{scores.window_s:.2f},{'' if np.isnan(risk) else f'{risk:.4f}'}\n"
        for onset_s, risk in zip(scores.onset_s, scores.probability, strict=True)
    )
    return "onset,duration,risk\n" + "".join(lines)
