"""Marks in free-form listings: CHB-MIT's summaries, Siena's seizure lists, Persyst's layouts."""

import re
from collections.abc import Iterator
from pathlib import Path

from reviewer.annotations.event import SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.read.tables.times import parse_seconds
from reviewer.recording.recording import Part, Recording
from reviewer.support.clock import DAY_S, parse_clock, since_midnight_s
from reviewer.support.errors import ReviewerError
from reviewer.support.text import parse_number

FILE_LINE = re.compile(r"(?im)^[^\w\n]*file\s+name\s*:[ \t]*(.*)$")
PERSYST_SECTION = re.compile(r"(?im)^[ \t]*\[(FileInfo|Comments)\]")
_SEIZURE_TIME = re.compile(r"(?im)^[^\w\n]*(?:seizure\s*\d*\s*)?(start|end)\s+time\s*:(.*)$")
_REGISTRATION = r"(?im)^[^\w\n]*registration\s+{}\s+time\s*:(.*)$"
_CLOCK = re.compile(r"\d\s?\d?[.:]\d\d[.:]\d\d")


class NotListed(ReviewerError):
    """A listing for many recordings says nothing about this one."""


def read_listing(path: Path, text: str, recording: Recording) -> tuple[list[Event], list[str]]:
    """Read the blocks that start `File name:` and name this recording or its parts."""
    _, *pieces = FILE_LINE.split(text)
    names, blocks = [name.strip(' \t",;') for name in pieces[::2]], pieces[1::2]
    parts = recording.parts or (Part(recording, 0.0),)
    listed = [(own, part) for part in parts if (own := _own_name(names, part.recording))]
    if not listed:
        raise NotListed(f"{path}: it does not list {recording.name}")
    events: list[Event] = []
    warnings: list[str] = []
    for own, part in listed:
        block = "\n".join(block for name, block in zip(names, blocks, strict=True) if name == own)
        try:
            spans = list(_spans(block, _clock_origin(block, part.recording, warnings)))
        except ValueError as error:
            raise ReviewerError(f"{path}: {error}") from error
        counts = re.findall(r"(?i)number of seizures in file\s*:\s*(\d+)", block)
        if counts and int(counts[0]) != len(spans):
            warnings.append(f"it announces {counts[0]} seizures and lists {len(spans)}")
        events += [
            Event(onset_s + part.offset_s, duration_s, SEIZURE_TEXT, EventKind.SEIZURE)
            for onset_s, duration_s in spans
        ]
    return events, warnings


def read_persyst(path: Path, text: str) -> list[Event]:
    """`[Comments]` holds onset, duration, two codes and the text."""
    section = re.search(r"(?ims)^[ \t]*\[Comments\][^\n]*$(.*?)(?=^[ \t]*\[|\Z)", text)
    events = []
    for line in filter(None, map(str.strip, section[1].split("\n") if section else [])):
        cells = line.split(",", 4)
        onset_s, duration_s = map(parse_number, [*cells, ""][:2])
        if len(cells) < 5 or onset_s is None or duration_s is None or duration_s < 0:
            raise ReviewerError(f"{path}: cannot read the comment {line[:60]!r}")
        events.append(Event(onset_s, duration_s, cells[4].strip()))
    return events


def _own_name(names: list[str], recording: Recording) -> str | None:
    """Siena's lists misspell some names: PNO6-1 for PN06-1; PN01 and PN11- for an only file."""

    def key(name: str) -> str:
        return re.sub(r"\.(edf|bdf)\+?$", "", name.casefold()).replace("pno", "pn0")

    own = key(recording.name)
    matches = [name for name in names if key(name) == own]
    matches += [name for name in names if f"{key(name).rstrip('-')}-1" == own]
    return matches[0] if matches else None


def _clock_s(text: str) -> float:
    """Of several times on a line, the electrical onset, or else the first."""
    parts = [part for part in text.split(";") if "electric" in part.lower()] or [text]
    match = _CLOCK.search(parts[0])
    clock = parse_clock(match[0].replace(" ", "").replace(".", ":")) if match else None
    if clock is None:
        raise ValueError(f"{text.strip()!r} is not a time")
    return clock.of_day_s


def _clock_origin(block: str, recording: Recording, warnings: list[str]) -> float | None:
    """The time of day at which the recording starts. The list's own, unless that is a slip."""
    first, last = (re.search(_REGISTRATION.format(end), block) for end in ("start", "end"))
    header_s = since_midnight_s(recording.start) if recording.start else None
    if not first:
        return header_s
    listed_s = _clock_s(first[1])
    if header_s is None or abs(header_s - listed_s) < 1:
        return listed_s
    length_s = (_clock_s(last[1]) - header_s) % DAY_S if last else -DAY_S
    slip = abs(length_s - recording.duration_s) <= 2
    used = "the recording's" if slip else "its own"
    warnings.append(f"its start time differs from the recording's; {used} is used")
    return header_s if slip else listed_s


def _spans(block: str, origin_s: float | None) -> Iterator[tuple[float, float]]:
    times = _SEIZURE_TIME.findall(block)
    if [edge.lower() for edge, _ in times] != ["start", "end"] * (len(times) // 2):
        raise ValueError("a seizure lacks its start or its end")
    for (_, first), (_, last) in zip(times[::2], times[1::2], strict=True):
        onset_s, end_s = (parse_seconds(text.strip(' \t",;')) for text in (first, last))
        if onset_s is None or end_s is None:
            if origin_s is None:
                raise ValueError("it gives clock times, but the recording's start is unknown")
            onset_s = (_clock_s(first) - origin_s) % DAY_S
            end_s = onset_s + (_clock_s(last) - _clock_s(first)) % DAY_S
        if not 0 <= end_s - onset_s < DAY_S / 2:
            raise ValueError(f"the seizure at {first.strip()} ends before it starts")
        yield onset_s, end_s - onset_s
