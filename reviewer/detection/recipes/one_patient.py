"""What the recipes that learn one patient share. Their models know each channel by its label."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum

import numpy as np

from reviewer.detection.recipe import Labels, Sample, within
from reviewer.detection.sampling import Entrants, draw_in_one_pass
from reviewer.detection.scores import EventRule, Scores
from reviewer.features.windows import Windows, join_windows
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.spans import Span

# The paper stops at windows. Here an event takes two, and bridges a pause of up to 10 s.
EVENT_RULE = EventRule(merge_gap_s=10, min_duration_s=7.5)
REJECTED_WEIGHT = 2.0  # against 1 for other windows: a reader has looked at these
LEAST_SHARED = 0.5  # of the signal that a model learnt; with less, it says nothing of a window


class Kind(IntEnum):
    """What a window is known to be. The numbers are stored in model files."""

    BACKGROUND = 0
    SEIZURE = 1
    REJECTED = 2


def draw_reviewed(tables: Iterable[Windows], labels: Labels, limit: int, seed: int) -> list[Sample]:
    """At most `limit` windows from each of: seizures, rejected events, and the rest.

    A window is in an event if its centre is. One that only touches a seizure or an undecided
    event is neither class, and is left out. A short event is as likely to be drawn as a long one.
    """
    random = np.random.default_rng(seed)

    def entrants() -> Iterator[Entrants]:
        for table in tables:
            seizure_s = _lengths_s(table, labels.seizures)
            rejected_s = _lengths_s(table, labels.rejected)
            clear = ~_touching(table, labels.seizures + labels.unknown)
            known = (clear | (seizure_s > 0)) & table.usable.any(axis=1)
            kinds = np.select([seizure_s > 0, rejected_s > 0], [Kind.SEIZURE, Kind.REJECTED])
            lots = random.random(len(table)) * np.where(clear, rejected_s, seizure_s).clip(1)
            yield table.take(known), kinds[known], lots[known]

    if not (drawn := draw_in_one_pass(entrants(), limit)) or not len(drawn[0]):
        return []
    windows, kinds, _ = drawn
    weight = np.where(kinds == Kind.REJECTED, REJECTED_WEIGHT, 1).astype(np.float32)
    return [Sample(windows, kinds == Kind.SEIZURE, weight)]


def kinds_of(sample: Sample) -> Ints:
    """The `Kind` of each window of a drawn sample; -1 for those that are left out."""
    classes = [sample.weight == 0, sample.positive, sample.weight == REJECTED_WEIGHT]
    return np.select(classes, [-1, Kind.SEIZURE, Kind.REJECTED], Kind.BACKGROUND)


def thinned(kinds: Ints, limit: int) -> Bools:
    """At most `limit` of each `Kind`, evenly spaced."""
    kept = np.zeros(len(kinds), bool)
    for kind in Kind:
        rows = np.flatnonzero(kinds == kind)
        kept[rows[np.linspace(0, len(rows) - 1, min(len(rows), limit)).round().astype(int)]] = True
    return kept


def pool_samples(samples: Sequence[Sample], limit: int, job: Job) -> Sample:
    """At most `limit` windows of each kind from all recordings, on the channels they all have."""
    kinds = [kinds_of(sample) for sample in samples]
    kept = np.split(thinned(np.concatenate(kinds), limit), np.cumsum([*map(len, kinds)])[:-1])
    used = [sample.take(rows) for sample, rows in zip(samples, kept, strict=True) if rows.any()]
    everywhere = set.intersection(*(set(sample.windows.channels) for sample in used))
    channels = tuple(dict.fromkeys(c for c in used[0].windows.channels if c in everywhere))
    if not channels:
        raise ReviewerError("the recordings have no channel in common; are they one patient's?")
    if dropped := sorted({c for sample in used for c in sample.windows.channels} - everywhere):
        job.warn("channels-left-out", f"left out {', '.join(dropped)}, which some recordings lack")
    warn_of_several_patients(used, job)
    return Sample(
        join_windows([on_channels(sample.windows, channels) for sample in used]),
        np.concatenate([sample.positive for sample in used]),
        np.concatenate([sample.weight for sample in used]),
    )


def judged(windows: Windows, probability: Floats) -> Scores:
    """Scores of a model that takes all channels at once, and so cannot do without many."""
    enough = windows.usable.mean(axis=1) >= LEAST_SHARED
    return Scores.of(windows, np.where(enough, probability, np.nan))


def on_channels(windows: Windows, channels: tuple[str, ...]) -> Windows:
    """The table with exactly the channels that a model learnt, in the model's order."""
    if windows.channels == channels:
        return windows
    if missing := [label for label in channels if label not in windows.channels]:
        raise lacking(missing)
    order = [windows.channels.index(label) for label in channels]
    values, usable = windows.values[:, order], windows.usable[:, order]
    return replace(windows, channels=channels, values=values, usable=usable)


def lacking(channels: Sequence[str]) -> ReviewerError:
    return ReviewerError(
        f"this personal model needs {', '.join(channels)}, which the recording lacks or has flat "
        "or marked bad; use the general model, or learn again on this montage"
    )


def warn_of_several_patients(samples: Sequence[Sample], job: Job) -> None:
    if len(patients := {sample.patient for sample in samples}) > 1:
        job.warn(
            "several-patients",
            f"this recipe is meant for one patient, and was given {len(patients)}",
        )


def _touching(windows: Windows, spans: Sequence[Span]) -> Bools:
    """Which windows overlap any of the spans."""
    reach_s = windows.window_s / 2 - 1e-3
    return within(windows.centre_s, [(start - reach_s, end + reach_s) for start, end in spans])


def _lengths_s(windows: Windows, spans: Sequence[Span]) -> Floats:
    """The length of the span that holds each window's centre; 0 where none does."""
    lengths_s = np.zeros(len(windows))
    for start_s, end_s in spans:
        lengths_s[slice(*np.searchsorted(windows.centre_s, [start_s, end_s]))] = end_s - start_s
    return lengths_s
