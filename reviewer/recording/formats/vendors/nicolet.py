"""Nicolet, as the EPILEPSIAE database has it: a `.head` text file beside a `.data` file."""

from pathlib import Path

from reviewer.recording.channels import Signal
from reviewer.recording.formats.companions import in_any_case
from reviewer.recording.formats.pauses import PausedTimeline
from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.formats.vendors.dates import parse_start
from reviewer.recording.formats.vendors.ini import IniFile
from reviewer.recording.formats.vendors.samples import (
    Description,
    Layout,
    binary_recording,
    count_frames,
)
from reviewer.recording.patient import patient_from
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.text import parse_number


def open_file(path: Path) -> Recording:
    file = RawFile(path)
    if not (head_path := in_any_case(path.with_suffix(".head"))):
        raise ReviewerError(f"{path}: not a readable Nicolet recording: its .head file is missing")
    head = IniFile(head_path, "Nicolet")
    labels = [label.strip(" \"'") for label in head.text("", "elec_names").strip("[]").split(",")]
    if len(labels) != head.channel_count("", "num_channels"):
        raise head.refusal("elec_names and num_channels disagree")
    rate_hz = head.rate_hz("", "sample_freq")
    layout = Layout("<i2", [head.number("", "conversion_factor", -1e9, 1e9)] * len(labels))
    count, cut_short = count_frames(file, layout)
    claimed = int(parse_number(head.text("", "num_samples")) or count)
    if claimed != count:
        cause = f"the header claims {claimed:,} samples, but the file holds {count:,}"
        cut_short = Notice("record-count", cause)
    day, _, time = head.text("", "start_ts").replace("T", " ").partition(" ")
    start, bad_start = parse_start(day, time.strip())
    signals = [Signal(label, rate_hz, "uV") for label in labels]
    patient = patient_from(head.text("", "pat_id"))
    described = Description([path, head_path], signals, start, [], [cut_short, bad_start], patient)
    return binary_recording(file, layout, PausedTimeline(rate_hz, count), described)
