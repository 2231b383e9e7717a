"""A copy of a recording, or of a clip of it, with our events among its notes."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import chain, islice, repeat
from pathlib import Path

import numpy as np

from reviewer.annotations.event import Event
from reviewer.annotations.write import edf
from reviewer.annotations.write.earlier import is_our_copy
from reviewer.annotations.write.files import checked
from reviewer.annotations.write.privacy import anonymous_channel, shifted_start
from reviewer.export.copy_notes import notes_of_copy
from reviewer.export.records import BLOCK_BYTES, RANGES, Bytes, Records, records_of
from reviewer.recording.formats.edf.timeline import Run
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Channel, Recording
from reviewer.recording.signature import compare, signature_of
from reviewer.review.rows import ReviewRow
from reviewer.review.storage.journal import journal_path
from reviewer.support.disk.guard import OutputKind, check_output, output_writer
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job

_STAMP_BYTES = 4  # "+", and the three bytes that end a record's first list


def write_copy(
    events: Iterable[Event],
    path: str | os.PathLike[str],
    recording: Recording,
    *,
    decided: Sequence[ReviewRow] | None = None,
    span_s: tuple[float, float] | None = None,
    anonymize: bool = False,
    keep_text: bool = False,
    overwrite: bool = False,
    job: Job = SILENT,
) -> None:
    """Stream the recording to `path` as EDF+ or BDF+, with its own notes and `events`.

    The sample bytes of an EDF or BDF file are unchanged, and its gaps are kept. `span_s` cuts a
    clip, widened to whole records. `decided` is as in `notes_of_copy`, and the other options
    as in `write_annotations`.
    """
    path = Path(path)
    check_copy_target(path, recording, overwrite)
    privacy = {"anonymize": anonymize, "keep_text": keep_text}
    notes = notes_of_copy(recording, checked(events, path), decided, **privacy)
    records = records_of(recording, span_s, job)
    runs = list(_within(records.runs, records.record_s, span_s))
    if not runs:
        where = " in that span" if span_s else ""
        raise ReviewerError(f"{recording.path or recording.name}: it holds no samples{where}")
    if span_s:
        notes = _cut(notes, runs[0].start_s, runs[-1].start_s + runs[-1].count * records.record_s)
    family = "BDF" if records.sample_bytes == 3 else "EDF"
    if path.suffix[1:].upper() != family:
        job.warn("suffix", f"the copy is {family}; some programs need it named .{family.lower()}")
    identity, shift_s = _clock(recording, records, runs[0].start_s, anonymize)
    lists = edf.note_lists(notes, shift_s)
    count = sum(run.count for run in runs)
    room = edf.room_for(lists, count)
    note_samples = -(-(_stamp_room(runs, records.record_s, shift_s) + room) // records.sample_bytes)
    signals = list(records.signals)
    if anonymize:
        signals = list(map(_anonymous_signal, signals, records.channels))
    signals.append(edf.note_signal(note_samples, records.sample_bytes))
    variant = f"{family}+{'D' if len(runs) > 1 else 'C'}"
    with output_writer(
        path, _copy_kind(recording), sources=recording.files, overwrite=overwrite
    ) as file:
        file.write(edf.header_bytes(identity, signals, count, records.record_s, variant))
        texts = _note_records(runs, records.record_s, shift_s, edf.packed(lists, room))
        note_bytes, done = note_samples * records.sample_bytes, 0
        for block in _blocks(records, runs, texts, note_bytes):
            done += file.write(block.data)
            job.report(done / (count * (records.record_bytes + note_bytes)), "Copying")


def check_copy_target(path: Path, recording: Recording, overwrite: bool = False) -> None:
    """Fail before any long work if a copy cannot go to `path`."""
    if path.suffix.lower() not in (".edf", ".bdf"):
        raise ReviewerError(f"{path}: a copy with signals needs a name that ends in .edf or .bdf")
    check_output(path, _copy_kind(recording), sources=recording.files, overwrite=overwrite)


def _copy_kind(recording: Recording) -> OutputKind:
    """A copy of another recording that has since been reviewed is a recording in its own right."""

    def recognises(path: Path) -> bool:
        if not is_our_copy(path):
            return False
        earlier = open_recording(path)
        reviewed = journal_path(earlier.source.fingerprint()).exists()
        return not reviewed or compare(signature_of(earlier), recording).sure

    return OutputKind("copy or clip", recognises)


def _within(
    runs: Sequence[Run], record_s: Decimal, span_s: tuple[float, float] | None
) -> Iterator[Run]:
    if span_s is None:
        yield from runs
        return
    for run in runs:
        first = max(0, math.floor((edf.exact(span_s[0]) - run.start_s) / record_s))
        stop = min(run.count, math.ceil((edf.exact(span_s[1]) - run.start_s) / record_s))
        if first < stop:
            yield Run(run.first_record + first, stop - first, run.start_s + first * record_s)


def _cut(notes: list[Event], from_s: Decimal, to_s: Decimal) -> list[Event]:
    low, high = float(from_s), float(to_s)
    return [
        replace(note, onset_s=onset_s, duration_s=min(note.end_s, high) - onset_s)
        for note in notes
        if (onset_s := max(note.onset_s, low)) < high and (note.end_s > low or note.onset_s >= low)
    ]


def _clock(
    recording: Recording, records: Records, first_s: Decimal, anonymize: bool
) -> tuple[edf.Identity, Decimal]:
    """The copy's identity, and what to add to a time to count from its header's whole second."""
    fraction_s = (records.fraction_s + first_s) % 1
    start = recording.start
    if start:
        # Half a second more, so that rounding to microseconds cannot tip it into the last second.
        start += timedelta(seconds=float(first_s - fraction_s) + 0.5)
        start = start.replace(microsecond=0)
    identity = edf.identity_of(recording, anonymize)
    if anonymize or not identity.date_known:
        start = shifted_start(start)
    return replace(identity, start=start), fraction_s - first_s


def _anonymous_signal(signal: edf.SignalFields, channel: Channel) -> edf.SignalFields:
    """Only the numbers, and what was understood of the texts."""
    channel = anonymous_channel(channel)
    numbers = {name: signal[name] for name in (*RANGES, "samples per record")}
    return numbers | {"label": channel.label, "unit": channel.unit, "filters": channel.prefilter}


def _stamp_room(runs: Sequence[Run], record_s: Decimal, shift_s: Decimal) -> int:
    times = [record_s, *(run.start_s + shift_s for run in runs)]
    decimals = max(len(edf.plain(time_s % 1)) - 1 for time_s in times)
    return len(str(int(times[-1] + runs[-1].count * record_s))) + decimals + _STAMP_BYTES


def _note_records(
    runs: Sequence[Run], record_s: Decimal, shift_s: Decimal, notes: Iterator[bytes]
) -> Iterator[bytes]:
    times = (run.start_s + shift_s + n * record_s for run in runs for n in range(run.count))
    for time_s, lists in zip(times, chain(notes, repeat(b"")), strict=False):
        yield edf.stamp(time_s) + lists


def _blocks(
    records: Records, runs: Sequence[Run], texts: Iterator[bytes], note_bytes: int
) -> Iterator[Bytes]:
    """The copy's records, a few megabytes at a time."""
    step = max(1, BLOCK_BYTES // (records.record_bytes + note_bytes))
    for run in runs:
        for first in range(0, run.count, step):
            count = min(step, run.count - first)
            notes = b"".join(text.ljust(note_bytes, b"\0") for text in islice(texts, count))
            column = np.frombuffer(notes, np.uint8).reshape(count, note_bytes)
            parts = chain(records.read(run.first_record + first, count), [column])
            yield from parts if count == 1 else [np.hstack(list(parts))]
