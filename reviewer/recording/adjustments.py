"""What the user has corrected about a recording's channels, remembered for next time.

Electrodes are remembered for every recording with the same labels, because they come from the
amplifier's set-up. Bad channels and units are remembered for the one recording, and follow it
when its file is edited or grows.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from reviewer.recording.channels import listed, unit_notices
from reviewer.recording.electrodes import Label, parse_label
from reviewer.recording.recording import MICROVOLTS_PER_UNIT, Channel, Recording, SignalKind
from reviewer.recording.signature import MatchKind
from reviewer.recording.versions import earlier_versions, remember
from reviewer.support.disk.documents import read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.places import data_folder

_FORMAT = 1


@dataclass(frozen=True, slots=True)
class Adjustments:
    """The user's corrections, by channel index. Other channels stay as the file has them."""

    bad: frozenset[int] = frozenset()
    units: Mapping[int, str] = field(default_factory=dict)  # keys of `MICROVOLTS_PER_UNIT`
    labels: Mapping[int, str] = field(default_factory=dict)  # see `read_mapping`


def read_mapping(text: str) -> Label | None:
    """What a channel is said to be: `Fp1`, `Fp1-F7`, or EEG, ECG, EOG, EMG or Other. Else None."""
    if text.strip().lower() in tuple(SignalKind):
        return Label(SignalKind(text.strip().lower()))
    label = parse_label(text)
    return label if label.electrode else None


def adjusted(recording: Recording, adjustments: Adjustments) -> Recording:
    """The recording with the corrections applied, each of which is listed among its warnings."""
    _check(recording, adjustments)
    channels = tuple(_adjusted(channel, adjustments) for channel in recording.channels)
    kept = (notice for notice in recording.notices if notice.code != "unknown-unit")
    notices = (*kept, *unit_notices(channels), *_reminders(channels, adjustments))
    return replace(recording, channels=channels, notices=notices)


def with_saved_adjustments(recording: Recording) -> Recording:
    """Apply the stored corrections. If they cannot be read, warn and go on without them."""
    try:
        return adjusted(recording, load_adjustments(recording))
    except ReviewerError as error:
        cause = f"the channels are as the file has them, without your corrections ({error})"
        return replace(recording, notices=(*recording.notices, Notice("corrections-lost", cause)))


def load_adjustments(recording: Recording) -> Adjustments:
    folder = _folder(recording)
    if not folder.is_dir():  # the usual case, which must not wait for a fingerprint
        return Adjustments()
    shared = read_document(folder / "labels.json", _FORMAT)
    own = read_document(_own_file(recording, folder), _FORMAT)
    try:
        return Adjustments(
            frozenset(map(int, own.get("bad", ()))),
            {int(index): str(unit) for index, unit in own.get("units", {}).items()},
            {int(index): str(label) for index, label in shared.get("labels", {}).items()},
        )
    except (AttributeError, TypeError, ValueError) as error:
        raise ReviewerError(f"{folder}: the saved channel settings are damaged") from error


def save_adjustments(recording: Recording, adjustments: Adjustments) -> None:
    """Replace what is stored. `open_recording` applies it from now on."""
    _check(recording, adjustments)
    folder = _folder(recording)
    own = {"bad": sorted(adjustments.bad), "units": dict(adjustments.units)}
    write_document(folder / f"{recording.source.fingerprint()}.json", _FORMAT, own)
    write_document(folder / "labels.json", _FORMAT, {"labels": dict(adjustments.labels)})
    remember(recording)


def _own_file(recording: Recording, folder: Path) -> Path:
    """The recording's file of corrections, or else the last one saved for the same samples."""
    path = folder / f"{recording.source.fingerprint()}.json"
    if path.exists():
        remember(recording)  # release 0.1.0 kept no signatures
        return path
    versions = earlier_versions(recording, (stored.stem for stored in folder.glob("*.json")))
    # What is wrong with a channel is wrong in a shorter or retimed copy too.
    paths = [
        folder / f"{version.fingerprint}.json"
        for version in versions
        if version.match.kind < MatchKind.ALTERED
    ]
    return max(paths, key=os.path.getmtime, default=path)


def _folder(recording: Recording) -> Path:
    labels = json.dumps([channel.label for channel in recording.channels])
    return data_folder() / "channels" / hashlib.sha256(labels.encode()).hexdigest()[:20]


def _check(recording: Recording, adjustments: Adjustments) -> None:
    named = {*adjustments.bad, *adjustments.units, *adjustments.labels}
    faults = [
        *(f"it has no channel {n}" for n in named - set(range(len(recording.channels)))),
        *(
            f"{unit!r} is not one of {', '.join(MICROVOLTS_PER_UNIT)}"
            for unit in adjustments.units.values()
            if unit not in MICROVOLTS_PER_UNIT
        ),
        *(
            f"{text!r} is not an electrode, a pair of them, or EEG, ECG, EOG, EMG or Other"
            for text in adjustments.labels.values()
            if read_mapping(text) is None
        ),
    ]
    if faults:
        raise ReviewerError(f"{recording.name}: {faults[0]}")


def _adjusted(channel: Channel, adjustments: Adjustments) -> Channel:
    if channel.index in adjustments.bad:
        channel = replace(channel, usable=False)
    if unit := adjustments.units.get(channel.index):
        channel = replace(channel, unit=unit, gain=MICROVOLTS_PER_UNIT[unit])
    if label := read_mapping(adjustments.labels.get(channel.index, "")):
        kind = label.kind or channel.kind
        channel = replace(channel, kind=kind, electrode=label.electrode, reference=label.reference)
    return channel


def _reminders(channels: tuple[Channel, ...], adjustments: Adjustments) -> list[Notice]:
    def named(texts: Mapping[int, str]) -> list[str]:
        return [f"{channels[index].label} as {text}" for index, text in sorted(texts.items())]

    parts = {
        "channels marked as bad": [channels[index].label for index in sorted(adjustments.bad)],
        "units set by hand": named(adjustments.units),
        "channels mapped by hand": named(adjustments.labels),
    }
    return [
        Notice("corrected", f"{title}: {listed(names)}") for title, names in parts.items() if names
    ]
