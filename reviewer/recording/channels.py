"""From the labels and units that a file states to channels that the program can use."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from reviewer.recording.electrodes import Label, electrode_name, parse_label
from reviewer.recording.recording import MICROVOLTS_PER_UNIT, Channel, SignalKind
from reviewer.support.notices import Notice

# The micro sign, and what becomes of it when it is written in one code page and read in another.
_MICRO = re.compile(r"(u|µ|μ|âµ|î¼|ƒê|æ|¦ì|¥ì|£g|ì|ｵ|mc|mk|micro) ?v(olts?)?|礦|мкв|ìêâ")
_VOLT_SPELLINGS = {"mv": "mV", "millivolt": "mV", "v": "V", "volt": "V", "nv": "nV"}
_NUMBERING = re.compile(r"(?i)^(EEG\W*)?(ch(an(nel)?)?\W?)?\d+[\s:._-]+(?=[a-z])")
_LOWEST_EEG_RATE_HZ = 32
_OTHER_UNITS = re.compile(r"%|bpm|boolean|deg ?c|°c|mmhg|cmh2o|k?ohms?|m?g|l/min|m?s|hz|db|lux")


@dataclass(frozen=True, slots=True)
class Signal:
    """One signal as a file describes it."""

    label: str
    rate_hz: float
    unit: str
    kind: SignalKind | None = None  # None: tell from the label and the unit
    usable: bool = True
    prefilter: str = ""


def voltage_unit(text: str) -> str | None:
    """`uV`, `mV`, `V` or `nV` for any spelling of them, else None."""
    spelling = text.strip().lower()
    return "uV" if _MICRO.fullmatch(spelling) else _VOLT_SPELLINGS.get(spelling.rstrip("s"))


def describe_channels(signals: Sequence[Signal]) -> tuple[tuple[Channel, ...], tuple[Notice, ...]]:
    """The channels, and what is odd about them."""
    return _described(tuple(signals))


@lru_cache(maxsize=32)  # the parts of a study share their channels
def _described(signals: tuple[Signal, ...]) -> tuple[tuple[Channel, ...], tuple[Notice, ...]]:
    labels = _without_numbered_banks(list(map(parse_label, _without_numbering(signals))))
    # Beside a full set of named electrodes, an unnamed signal is an auxiliary input.
    named = sum(label.electrode is not None for label in labels)
    unnamed_is_eeg = named < 8 and named <= sum(label.kind is None for label in labels)
    channels = tuple(
        _channel(index, signal, label, unnamed_is_eeg and not (named > 1 and _is_word(label)))
        for index, (signal, label) in enumerate(zip(signals, labels, strict=True))
    )
    return channels, (*_label_notices(channels), *unit_notices(channels))


def unit_notices(channels: Iterable[Channel]) -> list[Notice]:
    """A warning for the EEG and ECG channels whose unit is no known voltage."""
    unknown = [
        channel.label
        for channel in channels
        if channel.usable
        and channel.kind in (SignalKind.EEG, SignalKind.ECG)
        and channel.unit not in MICROVOLTS_PER_UNIT
    ]
    cause = f"the unit of {listed(unknown)} is unknown; µV is assumed until you set it"
    return [Notice("unknown-unit", cause)] if unknown else []


def prefilters(channels: Sequence[Channel], most: int = 4) -> list[str]:
    """The filters that the file states, commonest first, with their channels unless all agree."""
    labels: dict[str, list[str]] = {}
    for channel in channels:
        labels.setdefault(channel.prefilter, []).append(channel.label)
    if len(labels) == 1:
        return [text for text in labels if text]
    texts = sorted(filter(None, labels), key=lambda text: -len(labels[text]))
    lines = [f"{text} ({listed(labels[text], 3)})" for text in texts]
    return lines if len(lines) <= most else [*lines[: most - 1], f"{len(lines) - most + 1} others"]


def listed(names: Sequence[str], most: int = 6) -> str:
    """Names for a message, cut short if there are many."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def _channel(index: int, signal: Signal, label: Label, unnamed_is_eeg: bool) -> Channel:
    volts = voltage_unit(signal.unit)
    dummy = not signal.label.strip(" -.") and bool(signal.label.strip())
    kind = signal.kind or label.kind
    if signal.kind is None and (dummy or _OTHER_UNITS.fullmatch(signal.unit.strip().lower())):
        kind = SignalKind.OTHER
    if kind is None:
        plausible = unnamed_is_eeg and signal.rate_hz >= _LOWEST_EEG_RATE_HZ
        kind = SignalKind.EEG if plausible else SignalKind.OTHER
    placed = label if kind is SignalKind.EEG else Label()
    return Channel(
        index,
        signal.label,
        signal.rate_hz,
        volts or signal.unit,
        kind,
        placed.electrode,
        placed.reference,
        MICROVOLTS_PER_UNIT[volts] if volts else 1.0,
        signal.usable and not dummy,
        signal.prefilter,
    )


def _is_word(label: Label) -> bool:
    """Whether it reads like `Saturation`, not like the short or numbered name of an electrode."""
    return len(label.stem) > 5 and label.stem.isalpha() and label.stem != "CHANNEL"


def _without_numbering(signals: Sequence[Signal]) -> list[str]:
    """Strip channel numbers from labels such as `01 Fp1`, so that `01` is not read as O1."""
    labels = [signal.label for signal in signals]
    bare = [_NUMBERING.sub("", label) for label in labels]
    numbered = sum(label != rest for label, rest in zip(labels, bare, strict=True))
    return bare if numbered > max(2, len(labels) / 2) else labels


def _without_numbered_banks(labels: list[Label]) -> list[Label]:
    """Drop names that only look like 10-20: BioSemi's A1..A32, a depth electrode's C1..C12."""
    stems = {label.stem for label in labels}

    def is_bank(prefix: str) -> bool:
        if not prefix:
            return "03" in stems
        number = 1
        while (name := f"{prefix}{number}") in stems:
            if electrode_name(name) is None:
                return True
            number += 1
        return False

    return [
        Label(stem=label.stem)
        if label.electrode and is_bank(label.stem.rstrip("0123456789"))
        else label
        for label in labels
    ]


def _label_notices(channels: Sequence[Channel]) -> list[Notice]:
    notices = []
    if empty := [channel.label or "(blank)" for channel in channels if not channel.usable]:
        cause = f"dummy or bad channels are left out of montages: {listed(empty)}"
        notices.append(Notice("unusable-channels", cause))
    counts = Counter(channel.label for channel in channels if channel.usable)
    if twice := [label or "(blank)" for label, count in counts.items() if count > 1]:
        cause = f"more than one channel is labelled {listed(twice)}"
        notices.append(Notice("repeated-label", cause))
    return notices
