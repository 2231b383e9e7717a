"""Example windows of one patient: what a `personal` model remembers, and how it is stored."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.recipe import Sample
from reviewer.detection.recipes.one_patient import Kind, kinds_of, thinned
from reviewer.features.windows import Windows
from reviewer.support.arrays import Bools, Floats, Ints

MOST_OF_A_KIND = 600  # every window of a recording is compared with every example
# Features that look this far describe an event's neighbours, which differ from time to time.
_FAR_REACHING = ("35s", "before", "after")
_DISTINCT_SHARE = 0.6
_SAME_EVENT_S = 15.0
_FACTS, _VALUES = "examples.json", "examples.float16"


@dataclass(frozen=True, slots=True)
class Examples:
    channels: tuple[str, ...]
    names: tuple[str, ...]
    values: Floats  # (example, channel, feature), float16; NaN where there was no signal
    kinds: Ints  # (example,), each a `Kind`
    origins: Ints  # (example,): a number for the recording it came from; 0 if that is not known

    def __len__(self) -> int:
        return len(self.kinds)

    def take(self, rows: Ints | Bools) -> "Examples":
        return replace(
            self, values=self.values[rows], kinds=self.kinds[rows], origins=self.origins[rows]
        )

    def of_kind(self, kind: Kind) -> Floats:
        return np.asarray(self.values[self.kinds == kind], np.float32)

    def parts(self) -> dict[str, bytes]:
        facts = {
            "channels": self.channels,
            "features": self.names,
            "kinds": self.kinds.tolist(),
            "origins": self.origins.tolist(),
        }
        return {_FACTS: json.dumps(facts).encode(), _VALUES: self.values.astype("<f2").tobytes()}

    @classmethod
    def restore(cls, parts: Mapping[str, bytes]) -> "Examples":
        facts = json.loads(parts[_FACTS])
        channels, names = tuple(facts["channels"]), tuple(facts["features"])
        kinds, origins = np.array([[*map(Kind, facts["kinds"])], facts["origins"]], np.int64)
        if not len(kinds) or np.bincount(kinds).max() > MOST_OF_A_KIND:
            raise ValueError("it has no examples, or too many")
        values = np.frombuffer(parts[_VALUES], "<f2").reshape(len(kinds), len(channels), len(names))
        return cls(channels, names, values, kinds, origins)


def examples_of(sample: Sample, origin: int = 0) -> Examples:
    """The background of a sample, and the most distinct windows of each of its events."""
    kinds = kinds_of(sample)
    windows, kinds = sample.windows.take(kinds >= 0), kinds[kinds >= 0]
    names = tuple(name for name in windows.names if not any(w in name for w in _FAR_REACHING))
    values = arranged(windows, windows.channels, names).astype(np.float16)
    examples = Examples(windows.channels, names, values, kinds, np.full(len(kinds), origin))
    return examples.take(_distinct(examples, windows.onset_s))


def join_examples(parts: Sequence[Examples]) -> Examples:
    """On all the derivations that any of them has, thinned evenly to `MOST_OF_A_KIND`."""
    channels = tuple(dict.fromkeys(label for part in parts for label in part.channels))
    joined = Examples(
        channels,
        parts[0].names,
        np.concatenate([_on_channels(part.values, part.channels, channels) for part in parts]),
        np.concatenate([part.kinds for part in parts]),
        np.concatenate([part.origins for part in parts]),
    )
    return joined.take(thinned(joined.kinds, MOST_OF_A_KIND))


def arranged(windows: Windows, channels: Sequence[str], names: Sequence[str]) -> Floats:
    """(window, channel, feature) for these labels and names; NaN where there is no signal."""
    values = windows.values[:, :, [windows.names.index(name) for name in names]]
    living = np.where(windows.usable[:, :, None], values, np.float32("nan"))
    return _on_channels(living, windows.channels, channels)


def centre_and_scale(examples: Examples) -> tuple[Floats, Floats]:
    """The usual background (channel, feature), and each feature's spread within a kind."""
    groups = [examples.of_kind(kind) for kind in Kind]
    deviations = np.concatenate([group - _mean(group) for group in groups])
    scale = np.sqrt(_mean(deviations.reshape(-1, len(examples.names)) ** 2)).clip(1e-3)
    background = groups[Kind.BACKGROUND]
    never_alive = np.isnan(background).all(axis=0)
    return np.nanmedian(np.where(never_alive, np.float32(0), background), axis=0), scale


def _mean(values: Floats) -> Floats:
    """Along the first axis, over what is alive; 0 where nothing is."""
    count = np.isfinite(values).sum(axis=0, dtype=np.float32)
    mean: Floats = np.nansum(values, axis=0) / np.maximum(count, 1)
    return mean


def _distinct(examples: Examples, onset_s: Floats) -> Bools:
    """An event's edges are loose and its ends fade; such windows would match any background."""
    kept: Bools = examples.kinds == Kind.BACKGROUND
    if not kept.any():
        return ~kept
    centre, scale = centre_and_scale(examples)
    departure = np.nansum(((examples.values - centre) / scale) ** 2, axis=(1, 2))
    for kind in Kind.SEIZURE, Kind.REJECTED:
        rows = np.flatnonzero(examples.kinds == kind)
        for event in np.split(rows, np.flatnonzero(np.diff(onset_s[rows]) > _SAME_EVENT_S) + 1):
            count = int(np.ceil(_DISTINCT_SHARE * len(event)))
            kept[event[np.argsort(-departure[event], kind="stable")[:count]]] = True
    return kept


def _on_channels(values: Floats, labels: Sequence[str], wanted: Sequence[str]) -> Floats:
    result = np.full((len(values), len(wanted), values.shape[2]), np.nan, values.dtype)
    for place, label in enumerate(wanted):
        if label in labels:
            result[:, place] = values[:, labels.index(label)]
    return result
