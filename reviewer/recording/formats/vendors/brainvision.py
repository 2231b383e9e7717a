"""BrainVision: a `.vhdr` header, a `.vmrk` file of markers, and a file of samples."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

from reviewer.recording.channels import Signal, voltage_unit
from reviewer.recording.electrodes import parse_label
from reviewer.recording.formats.companions import companion
from reviewer.recording.formats.pauses import UNKNOWN_PAUSES, PausedTimeline, Reading
from reviewer.recording.formats.vendors.dates import parse_digits
from reviewer.recording.formats.vendors.ini import IniFile, unread_notes
from reviewer.recording.formats.vendors.samples import (
    Description,
    Layout,
    binary_recording,
    count_frames,
)
from reviewer.recording.limits import MAX_DURATION_S, MAX_RATE_HZ
from reviewer.recording.recording import MICROVOLTS_PER_UNIT, Note, Recording, SignalKind
from reviewer.support.notices import Notice
from reviewer.support.text import parse_number

_COMMON = "Common Infos"
_DTYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_NO_MARKERS = Notice(
    "companion-missing",
    "its marker file (.vmrk) is missing, so its marks, pauses and start time are unknown",
)


@dataclass(frozen=True, slots=True)
class _Markers:
    path: Path | None = None
    start: datetime | None = None
    notes: list[Note] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    notices: list[Notice | None] = field(default_factory=list)


def open_file(path: Path) -> Recording:
    header = IniFile(path, "BrainVision")
    rate_hz = 1e6 / header.number(_COMMON, "SamplingInterval", 1e6 / MAX_RATE_HZ, 1e9)
    if header.text(_COMMON, "DataType").upper() not in ("", "TIMEDOMAIN"):
        raise header.refusal("it holds spectra, not EEG over time")
    markers = _read_markers(header, rate_hz)
    if header.text(_COMMON, "DataFormat").upper() == "ASCII":
        return _open_text_samples(path, markers)
    signals, steps = _channels(header, rate_hz)
    layout = _layout(header, steps)
    file, other_file = header.data_file(header.text(_COMMON, "DataFile"), ".eeg", ".dat", ".seg")
    count, cut_short = count_frames(file, layout)
    claimed = parse_number(header.text(_COMMON, "DataPoints")) or count
    if layout.by_channel and (cut_short or claimed != count):
        raise header.refusal("its data file is cut short, or does not fit the header")
    notices = [other_file, cut_short, header.code_page_notice, *markers.notices]
    described = Description([path, markers.path], signals, markers.start, markers.notes, notices)
    timeline = PausedTimeline(rate_hz, count, markers.readings)
    return binary_recording(file, layout, timeline, described)


def _open_text_samples(path: Path, markers: _Markers) -> Recording:
    """Samples written as text are rare, and mne reads them."""
    from reviewer.recording.formats.mne_file import read_raw
    from reviewer.recording.formats.mne_raw import from_raw

    recording = from_raw(
        read_raw(path, "BrainVision", "read_raw_brainvision"), path, markers.readings
    )
    notices = tuple(dict.fromkeys(filter(None, (*markers.notices, *recording.notices))))
    return replace(
        recording, notices=notices, files=tuple(filter(None, (*recording.files, markers.path)))
    )


def _layout(header: IniFile, steps: list[float]) -> Layout:
    def binary(key: str) -> str:
        return header.text("Binary Infos", key).upper()

    if (dtype := _DTYPES.get(name := binary("BinaryFormat"))) is None:
        raise header.refusal(f"its BinaryFormat, {name[:20]!r}, is not supported")
    orientation = header.text(_COMMON, "DataOrientation").upper() or "MULTIPLEXED"
    if orientation not in ("MULTIPLEXED", "VECTORIZED"):
        raise header.refusal(f"its DataOrientation, {orientation[:20]!r}, is not supported")
    order = ">" if binary("UseBigEndianOrder") == "YES" and dtype != "f4" else "<"
    skipped = binary("DataOffset") and header.number("Binary Infos", "DataOffset", 0, 1e9)
    blocks = [(0, int(skipped or 0))]
    return Layout(order + dtype, steps, blocks, by_channel=orientation == "VECTORIZED")


def _channels(header: IniFile, rate_hz: float) -> tuple[list[Signal], list[float]]:
    """Each entry is `ChN=name,reference,resolution,unit`. Voltages are given in µV."""
    entries = {key.lower(): value for key, value in header.items("Channel Infos")}
    signals, steps = [], []
    for number in range(1, header.channel_count(_COMMON, "NumberOfChannels") + 1):
        if f"ch{number}" not in entries:
            raise header.refusal(f"it does not describe channel {number}")
        label, _, resolution, unit = _cells(entries[f"ch{number}"], 4)
        if (step := parse_number(resolution or "1")) is None or not abs(step) < 1e9:
            raise header.refusal(f"the resolution of channel {number} is {resolution[:20]!r}")
        if volts := voltage_unit(unit or "uV"):
            signals.append(Signal(label, rate_hz, "uV"))
        else:
            kind = None if parse_label(label).kind else SignalKind.OTHER
            signals.append(Signal(label, rate_hz, unit, kind))
        steps.append(step * MICROVOLTS_PER_UNIT[volts] if volts else step)
    return signals, steps


def _read_markers(header: IniFile, rate_hz: float) -> _Markers:
    """Each is `MkN=type,description,sample from 1,samples,channel`; `New Segment` adds a date."""
    stated = header.text(_COMMON, "MarkerFile")
    if not (path := companion(header.path, stated, ".vmrk")):
        return _Markers(notices=[_NO_MARKERS] if stated else [])
    file = IniFile(path, "BrainVision")
    entries = [entry for _, entry in file.items("Marker Infos")]
    notes, segments, unread = [], [], len(file.lines("Marker Infos")) - len(entries)
    for entry in entries:
        kind, text, position, size, _, stamp = _cells(entry, 6)
        if not re.fullmatch(r"\d{1,15}", position):
            unread += 1
            continue
        sample = max(0, int(position) - 1)
        if kind.lower().split() == ["new", "segment"]:
            segments.append((sample, parse_digits(stamp.partition(" ")[0])))
            if len(segments) == 1 and not sample:
                continue
        words = "/".join(filter(None, ("" if kind == "Comment" else kind, text)))
        notes.append(Note(sample / rate_hz, max(0.0, parse_number(size) or 0.0) / rate_hz, words))
    dated = sorted((sample, moment) for sample, moment in segments if moment)
    start = None
    if dated and (before_s := dated[0][0] / rate_hz) < MAX_DURATION_S:
        start = dated[0][1] - timedelta(seconds=before_s)
    readings = [(sample, (moment - dated[0][1]).total_seconds()) for sample, moment in dated]
    notices = [unread_notes(unread), file.code_page_notice]
    if not file.has("Marker Infos"):
        notices.append(Notice("unread-notes", "its marker file (.vmrk) is empty or damaged"))
    if any(sample and (not moment or sample == dated[0][0]) for sample, moment in segments):
        notices.append(UNKNOWN_PAUSES)
    return _Markers(path, start, notes, readings, notices)


def _cells(entry: str, count: int) -> list[str]:
    r"""The first `count` cells, blank where they are missing. A comma in a cell is written `\1`."""
    cells = [cell.strip().replace(r"\1", ",") for cell in entry.split(",")]
    return (cells + [""] * count)[:count]
