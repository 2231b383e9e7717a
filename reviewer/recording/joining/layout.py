"""The channels of a joined recording, whose parts may differ in montage and rate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from reviewer.recording.channels import listed
from reviewer.recording.recording import Channel, Recording, SignalKind

Channels = tuple[Channel, ...]
_Key = tuple[str, int]  # what the channel records, and which of those that repeat it is


def main_channels(recordings: Sequence[Recording]) -> Channels:
    """The channels with which most of the time was recorded."""
    recorded_s: dict[Channels, float] = {}
    for recording in recordings:
        channels = recording.channels
        recorded_s[channels] = recorded_s.get(channels, 0.0) + recording.recorded_s
    return max(recorded_s, key=lambda channels: recorded_s[channels])


def fits(channels: Channels, main: Channels) -> bool:
    """Whether at least half of the smaller set of EEG channels is in the other."""
    if channels == main:
        return True
    own, others = _eeg_keys(channels), _eeg_keys(main)
    return 2 * len(own & others) >= min(len(own), len(others))


def all_channels(recordings: Sequence[Recording], main: Channels) -> Channels:
    """The main channels, followed by those that only other parts have.

    A channel that is bad in some parts stays in use for the others.
    """
    found = _by_key(main).copy()
    for channels in dict.fromkeys(recording.channels for recording in recordings):
        for key, channel in _by_key(channels).items():
            known = found.setdefault(key, replace(channel, index=len(found)))
            if channel.usable and not known.usable:
                found[key] = replace(channel, index=known.index)
    return tuple(found.values())


def counterparts(joined: Channels, own: Channels) -> tuple[Channel | None, ...]:
    """For each joined channel, the part's own; None where the part has none, or a bad one."""
    if joined == own:
        return own
    by_key = _by_key(own)
    pairs = ((channel, by_key.get(key)) for key, channel in _by_key(joined).items())
    return tuple(
        mine if mine and mine.rate_hz and (mine.usable or not channel.usable) else None
        for channel, mine in pairs
    )


def differences(joined: Channels, own: Channels) -> list[tuple[str, str]]:
    """The code and cause of a notice for each way in which a part departs from the whole."""
    pairs = list(zip(joined, counterparts(joined, own), strict=True))
    found = []
    if missing := [channel.label for channel, mine in pairs if mine is None and channel.rate_hz]:
        cause = f"the montage changes; missing channels are shown flat: {listed(missing)}"
        found.append(("changed-montage", cause))
    rates = [(mine.rate_hz, channel.rate_hz) for channel, mine in pairs if mine]
    for own_hz, rate_hz in dict.fromkeys(pair for pair in rates if pair[0] != pair[1]):
        cause = f"the sampling rate is {own_hz:g} Hz; it is resampled to {rate_hz:g} Hz"
        found.append(("changed-rate", cause))
    return found


def _eeg_keys(channels: Channels) -> set[_Key]:
    by_key = _by_key(channels)
    return {key for key in by_key if by_key[key].kind is SignalKind.EEG} or set(by_key)


@lru_cache(maxsize=16)
def _by_key(channels: Channels) -> dict[_Key, Channel]:
    """Channels are matched by electrode where they have one, so that T3 continues as T7."""
    seen: Counter[str] = Counter()
    by_key = {}
    for channel in channels:
        name = f"{channel.electrode} {channel.reference}" if channel.electrode else channel.label
        by_key[name.casefold(), seen[name.casefold()]] = channel
        seen[name.casefold()] += 1
    return by_key
