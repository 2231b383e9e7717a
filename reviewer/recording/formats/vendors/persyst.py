"""Persyst: a `.lay` text file that describes a `.dat` file of samples."""

import math
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from reviewer.recording.channels import Signal
from reviewer.recording.formats.pauses import UNKNOWN_PAUSES, PausedTimeline, Reading
from reviewer.recording.formats.vendors.dates import parse_date, parse_start
from reviewer.recording.formats.vendors.ini import IniFile, unread_notes
from reviewer.recording.formats.vendors.samples import (
    Description,
    Layout,
    binary_recording,
    count_frames,
)
from reviewer.recording.patient import Patient, patient_from
from reviewer.recording.recording import Note, Recording
from reviewer.support.clock import DAY_S
from reviewer.support.text import parse_number

_DTYPES = {0: "<i2", 7: "<i4"}
_CLOCK_CHANGE_S = 3600  # a clock that goes back by more than this has passed midnight


def open_file(path: Path) -> Recording:
    lay = IniFile(path, "Persyst")
    if (kind := lay.text("FileInfo", "FileType")).lower() not in ("", "interleaved"):
        raise lay.refusal(f"it describes a file of type {kind[:20]!r}; open that file instead")
    rate_hz = lay.rate_hz("FileInfo", "SamplingRate")
    layout = _layout(lay)
    file, other_file = lay.data_file(lay.text("FileInfo", "File"), ".dat")
    count, cut_short = count_frames(file, layout)
    start, bad_start = parse_start(lay.text("Patient", "TestDate"), lay.text("Patient", "TestTime"))
    notes = [_note(line) for line in lay.lines("Comments")]
    readings = list(_clock_readings(lay))
    unknown_pauses = UNKNOWN_PAUSES if len(readings) < len(lay.lines("SampleTimes")) else None
    notices = [other_file, cut_short, bad_start, unknown_pauses, unread_notes(notes.count(None))]
    described = Description(
        [path],
        [Signal(label, rate_hz, "uV") for label in _labels(lay, len(layout.steps))],
        start,
        list(filter(None, notes)),
        [*notices, lay.code_page_notice],
        _patient(lay, start),
    )
    timeline = PausedTimeline(rate_hz, count, readings)
    return binary_recording(file, layout, timeline, described)


def _layout(lay: IniFile) -> Layout:
    dtype = _DTYPES.get(int(code := lay.number("FileInfo", "DataType", 0, 1000)))
    if dtype is None:
        raise lay.refusal(f"its DataType, {code:g}, is not supported; export it as EDF+")
    step_uv = lay.number("FileInfo", "Calibration", -1e9, 1e9)
    skipped = lay.text("FileInfo", "HeaderLength") and lay.number(
        "FileInfo", "HeaderLength", 0, 1e9
    )
    steps = [step_uv] * lay.channel_count("FileInfo", "WaveformCount")
    return Layout(dtype, steps, [(0, int(skipped or 0))])


def _labels(lay: IniFile, count: int) -> list[str]:
    """The labels of `[ChannelMap]`, in capitals and without `-Ref`, as mne has them."""
    entries = [(name.upper().split("-REF")[0], place) for name, place in lay.items("ChannelMap")]
    by_number = {parse_number(place): name for name, place in reversed(entries)}
    numbers = range(1, count + 1)
    if len(entries) == count and by_number.keys() != set(numbers):  # a clip of some channels
        return [name for name, _ in entries]
    return [by_number.get(number, f"Channel {number}") for number in numbers]


def _note(line: str) -> Note | None:
    """A comment is its onset, its duration, two codes and a text, which may hold commas."""
    cells = line.split(",", 4)
    if len(cells) < 5 or (onset_s := parse_number(cells[0])) is None:
        return None
    return Note(onset_s, max(0.0, parse_number(cells[1]) or 0.0), cells[4].strip())


def _patient(lay: IniFile, start: datetime | None) -> Patient:
    def field(key: str) -> str:
        return lay.text("Patient", key)

    names = [name for key in ("First", "Middle", "MI", "Last") if (name := field(key)).strip("X")]
    name = " ".join(names) or field("FullName").replace("_", " ")
    born = parse_date(field("BirthDate"), start.date() if start and start.year > 1985 else None)
    return patient_from(field("ID") or field("MedicalRecordN"), name, born, field("Sex"))


def _clock_readings(lay: IniFile) -> Iterator[Reading]:
    """`[SampleTimes]` holds sample=seconds, counted from a midnight."""
    latest_s = 0.0
    for key, text in lay.items("SampleTimes"):
        sample, clock_s = parse_number(key), parse_number(text.partition(";")[0])
        if sample is not None and clock_s is not None:
            midnights = math.ceil((latest_s - clock_s - _CLOCK_CHANGE_S) / DAY_S)
            latest_s = clock_s + DAY_S * max(0, midnights)
            yield int(sample), latest_s
