"""Join opened recordings into one, and say everything that was not straightforward."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from reviewer.recording.joining.layout import (
    Channels,
    all_channels,
    differences,
    fits,
    main_channels,
)
from reviewer.recording.joining.placing import Placement, place
from reviewer.recording.joining.source import JoinedSource
from reviewer.recording.limits import check_duration
from reviewer.recording.patient import Patient, merged
from reviewer.recording.recording import Part, Recording
from reviewer.support.clock import format_time
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice


def join_recordings(recordings: Sequence[Recording], notices: Sequence[Notice] = ()) -> Recording:
    """One recording on one timeline. Parts of different patients are refused.

    A part that cannot be placed or shown is left out. A notice about one part has that part's
    name as its subject.
    """
    files = tuple(dict.fromkeys(path for part in recordings for path in part.files))
    patient, patient_notices = _one_patient(recordings)
    usable, left_out = _usable(sorted(recordings, key=name_order))
    placements, copy_notices = _place_without_copy(usable)
    used = [placement for placement in placements if not placement.redundant]
    first = used[0].recording
    channels = all_channels([placement.recording for placement in used], main_channels(usable))
    notices = (
        *notices,
        *left_out,
        *copy_notices,
        *patient_notices,
        *_part_notices(placements, channels),
    )
    if len(used) == 1:
        return replace(first, notices=notices, files=files)
    check_duration(f"{first.path} to {used[-1].recording.name}", used[-1].end_s)
    if not first.date_known:
        cause = "the parts have no dates, so their order and the time between them are a guess"
        notices = (*notices, Notice("unknown-order", cause))
    source = JoinedSource(used, channels)
    parts = tuple(Part(placement.recording, placement.offset_s) for placement in used)
    return Recording(
        first.path, first.start, channels, source.segments, source, notices, patient, files, parts
    )


def name_order(recording: Recording) -> list[tuple[int, str]]:
    """A sort key under which `part9` comes before `part10`."""
    words = re.findall(r"(\d*)(\D*)", str(recording.path or "").casefold(), re.ASCII)
    return [(int(digits or -1), rest) for digits, rest in words]


def _one_patient(recordings: Sequence[Recording]) -> tuple[Patient, list[Notice]]:
    firsts = {part.patient: part for part in reversed(recordings)}
    whole, notices = Patient(), []
    # The commonest first, so that it is the stray file that is named.
    patients = [patient for patient, _ in Counter(p.patient for p in recordings).most_common()]
    for patient in patients:
        part = firsts[patient]
        if (other := next(filter(patient.is_someone_else, patients), None)) is not None:
            raise ReviewerError(
                f"{firsts[other].path}: it is of another patient than {part.name} (they differ in "
                f"{', '.join(patient.disagreements(other))}), so the files are not joined"
            )
        if details := whole.disagreements(patient):
            cause = f"the parts disagree on the patient's {' and '.join(details)}"
            notices.append(Notice("patient-differs", cause).about(part.name))
        whole = merged(whole, patient)
    return whole, notices


def _usable(recordings: list[Recording]) -> tuple[list[Recording], list[Notice]]:
    notices: list[Notice] = []

    def keep(wanted: Callable[[Recording], object], why_not: str) -> None:
        nonlocal recordings
        if kept := [part for part in recordings if wanted(part)]:
            notice = Notice("part-left-out", f"a file is left out, because {why_not}")
            notices.extend(notice.about(part.name) for part in recordings if not wanted(part))
            recordings = kept

    keep(lambda part: part.segments, "it holds no samples")
    if not recordings[0].segments:
        raise ReviewerError(f"{recordings[0].path}: none of the files to join holds samples")
    keep(lambda part: part.start, "its start time is unknown")
    keep(lambda part: part.date_known, "its date is unknown")
    main = main_channels(recordings)
    keep(lambda part: fits(part.channels, main), "it has other channels; open it by itself")
    return recordings, notices


def _place_without_copy(parts: list[Recording]) -> tuple[list[Placement], list[Notice]]:
    """Place the parts. A copy of the whole study that lies among them must not take their place."""
    placements = place(parts)
    if sum(placement.repeated_s > 0 for placement in placements) < 2:
        return placements, []
    longest = max(parts, key=lambda part: part.duration_s)
    others = place([part for part in parts if part is not longest])
    # A copy fills up the last record of each segment.
    if abs(_recorded_s(others) - _recorded_s(placements)) >= len(longest.segments):
        return placements, []
    cause = "a file is left out, because it only repeats the others"
    return others, [Notice("part-left-out", cause).about(longest.name)]


def _recorded_s(placements: Sequence[Placement]) -> float:
    return sum(max(0.0, each.recording.recorded_s - each.repeated_s) for each in placements)


def _part_notices(placements: Sequence[Placement], channels: Channels) -> Iterator[Notice]:
    """Each finding once, saying where it first holds unless it holds for all parts."""
    found: dict[tuple[str, str], list[Placement]] = {}
    for placement in placements:
        part = placement.recording
        own = () if placement.redundant else part.notices
        causes = [(notice.code, notice.cause) for notice in (*own, placement.notice) if notice]
        if not placement.redundant and part.channels != channels:
            causes += differences(channels, part.channels)
        for finding in causes:
            found.setdefault(finding, []).append(placement)
    used = sum(not placement.redundant for placement in placements)
    for (code, cause), where in found.items():
        if len(where) == used and placements[0] in where[:1]:
            yield Notice(code, cause)
        else:
            place_in_words = _in_words(where, placements[0].recording.start)
            yield Notice(code, f"{place_in_words}, {cause}").about(where[0].recording.name)


def _in_words(where: Sequence[Placement], start: datetime | None) -> str:
    time = format_time(start, where[0].offset_s, day=True)
    return f"in the part from {time}" + (f" and {len(where) - 1} more" if where[1:] else "")
