"""Anonymising: of all that people or machines typed, only what is understood and harmless stays."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from reviewer.annotations.event import DETECTION_TEXT, SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.vocabulary import (
    READER_MARK_TEXT,
    REJECTED_TEXT,
    UNSURE_TEXT,
    patient_event_text,
)
from reviewer.annotations.write.texts import ONSET_TYPES, SIDES
from reviewer.recording.electrodes import electrode_name
from reviewer.recording.recording import PLACEHOLDER_DATE, Channel, SignalKind

_LABEL_WORD = re.compile(
    r"(?i)(EEG|SEEG|ECOG|POL|REF|LE|AR|AVG?|CAR|E[CK]G[LR]?|[HVLR]?EOG[LR]?|EMG|[LR]OC|CHIN|LEG"
    r"|RESP|S[AP]O2|PLETH|PULSE|HR|PHOTIC|STATUS|TRIG(GER)?|STI|STIM|EVENT|MARKER|MKR?|THOR|ABDO?"
    r"|CHEST|(AIR)?FLOW|SNORE|POSITION|VNS|TEMP|ACC[XYZ]?|AUX|DC|CH|LEFT|RIGHT|[LRXYZ]|(ML)?I{1,3})"
    r"\d{0,3}|([A-Z]{1,2}'?)?\d{1,3}"  # the last is a numbered contact, such as G12 or LA3
)
_UNIT = re.compile(r"(?i)[num]?V|%|bpm|deg ?C|mmHg|cmH2O|k?Ohms?|m?g|l/min|m?s|Hz|dB|lux|Boolean")
_FILTER = re.compile(r"(?i)\b(HP|LP|N|Notch) ?: ?(DC\b|\d{1,5}(?:[.,]\d{1,4})? ?(?:k?Hz|s)\b)")


def shifted_start(start: datetime | None) -> datetime | None:
    """The same time of day on the date that EDF+ uses for none."""
    return start and datetime.combine(PLACEHOLDER_DATE, start.time())


def anonymous_events(events: Iterable[Event], keep_text: bool = False) -> list[Event]:
    """The events with fixed texts, without plain notes. `keep_text` spares notes and texts."""
    kept = []
    for event in events:
        channels = tuple(filter(is_harmless_label, event.channels))
        if keep_text:
            kept.append(
                event if event.kind is EventKind.NOTE else replace(event, channels=channels)
            )
        elif text := _fixed_text(event):
            parts = event.remark.split("; ")
            remark = "; ".join(part for part in parts if part in (*ONSET_TYPES, *SIDES.values()))
            kept.append(replace(event, text=text, channels=channels, remark=remark, source=""))
    return kept


def is_harmless_label(label: str) -> bool:
    """Whether a channel's label has only electrodes, kinds of signal and small numbers in it."""
    words = re.findall(r"[^\s\-_:/+.,()]+", label)
    known = all(electrode_name(word) or _LABEL_WORD.fullmatch(word) for word in words)
    # Several numbers in a row may be a date or a telephone number.
    return known and sum(word.isdigit() for word in words) <= 1


def anonymous_channel(channel: Channel) -> Channel:
    """The channel with its label, unit and filters cut down to what was understood of them."""
    label = channel.label
    if not is_harmless_label(label):
        kind = "Aux" if channel.kind is SignalKind.OTHER else channel.kind.name
        electrodes = "-".join(filter(None, (channel.electrode, channel.reference)))
        label = electrodes or f"{kind} {channel.index + 1}"
    filters = (f"{name}:{value}" for name, value in _FILTER.findall(channel.prefilter))
    unit = channel.unit if _UNIT.fullmatch(channel.unit) else ""
    return replace(channel, label=label, unit=unit, prefilter=" ".join(filters))


def _fixed_text(event: Event) -> str | None:
    if event.kind is not EventKind.NOTE:
        return SEIZURE_TEXT if event.seizure else DETECTION_TEXT
    if event.patient_event and event.text.startswith(patient_event_text(None)):
        return patient_event_text(event.verdict)
    openings = REJECTED_TEXT, UNSURE_TEXT, READER_MARK_TEXT
    return next((opening for opening in openings if event.text.startswith(opening)), None)
