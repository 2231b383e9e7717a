"""The annotation signals of EDF+: lists of time-stamped texts, and each record's own time."""

import re
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.edf.header import EdfHeader, EdfSignal
from reviewer.recording.formats.raw_file import RawFile, Reader
from reviewer.recording.limits import check_note_count
from reviewer.recording.recording import Note
from reviewer.support.text import decode_field, guess_code_page

_NUMBER = rb"(?:\d{1,20}(?:[.,]\d*)?|[.,]\d+)(?:[eE](?:[+-]?0*\d|-\d\d))?"
# A duration that is no number, or is -1, is none; its note must not be lost.
_TIMING = re.compile(rb"\s*([+-]?%b)\s*(?:\x15\s*\+?(%b)?.{0,24})?" % (_NUMBER, _NUMBER))
_TEXT_END = 0x14
_BLOCK_BYTES = 1 << 20
# Above this record size, a read for each record's notes beats reading through the samples.
_SPARSE_RECORD_BYTES = 16_384


def read_stamp(reader: Reader, header: EdfHeader, record: int) -> Decimal | None:
    """A record's start in seconds after the header's start time; None if it has none."""
    signal = header.note_signals[0]
    content = reader.take(header.record_offset(record) + signal.offset, min(signal.size, 64))
    timing, _, rest = content.partition(b"\x14")
    match = _TIMING.fullmatch(timing)
    # Without its empty text this is an ordinary note, whose onset may be anywhere.
    stamped = rest[:1] in (b"\x14", b"\0", b"") or header.discontinuous
    return _decimal(match[1]) if match and stamped else None


def read_notes(file: RawFile, header: EdfHeader, origin_s: Decimal) -> tuple[Note, ...]:
    """All notes by onset, counted from `origin_s`."""
    records: list[bytes] = []
    with file.reader() as reader:
        for rows in _note_bytes(reader, header):
            after = rows[:, 1:]
            has_text = (rows[:, :-1] == _TEXT_END) & (after != _TEXT_END) & (after != 0)
            records += (row.tobytes().rstrip(b"\0") for row in rows[has_text.any(axis=1)])
            check_note_count(file.path, len(records))
    # The standard asks for UTF-8, but many systems write their own country's code page.
    texts = [text for record in records if not record.isascii() for text in record.split(b"\x14")]
    code_page = guess_code_page([*texts, header.fields["patient"]]) if texts else "utf-8"
    notes: list[Note] = []
    for record in records:
        for note in parse_lists(record, origin_s, code_page):
            notes.append(note)
            check_note_count(file.path, len(notes))
    return tuple(sorted(notes, key=lambda note: note.onset_s))


def parse_lists(
    content: bytes, origin_s: Decimal = Decimal(0), code_page: str = "utf-8"
) -> Iterator[Note]:
    """The notes in one record of an annotation signal. `code_page` is for those not in UTF-8."""
    for entry in filter(None, content.rstrip(b"\0").split(b"\0")):
        first, *texts = entry.removesuffix(b"\x14").split(b"\x14")
        timing = _TIMING.fullmatch(first)
        for place, text in enumerate(texts):
            if place < len(texts) - 1 and _starts_another_list(text, texts, place):
                timing = _TIMING.fullmatch(text)
            elif timing and text.strip():
                yield _note(timing, origin_s, text, code_page)


def _starts_another_list(text: bytes, texts: list[bytes], place: int) -> bool:
    """Nihon Kohden leaves out the NUL between lists, so that a time stands among the texts."""
    if not (place and text[:1] in (b"+", b"-") and _TIMING.fullmatch(text)):
        return False
    return not texts[place - 1] or b"." in text or b"\x15" in text


def _note(timing: re.Match[bytes], origin_s: Decimal, content: bytes, code_page: str) -> Note:
    onset_s, duration_s = float(_decimal(timing[1]) - origin_s), float(_decimal(timing[2] or b"0"))
    text, decimals = decode_field(content, code_page), len(timing[1].partition(b".")[2])
    words, _, channel = text.partition("@@")
    if words and channel:
        return Note(onset_s, duration_s, words, (channel,), code_page, decimals)
    return Note(onset_s, duration_s, text, (), code_page, decimals)


def _decimal(number: bytes) -> Decimal:
    return Decimal(number.decode().replace(",", "."))


def _note_bytes(reader: Reader, header: EdfHeader) -> Iterator[NDArray[np.uint8]]:
    """Blocks with a row for each record of one annotation signal."""
    signals = [signal for signal in header.note_signals if signal.size]
    if header.record_bytes > _SPARSE_RECORD_BYTES:
        for signal in signals:
            yield from _picked_rows(reader, header, signal)
    elif signals:
        block = np.empty((_BLOCK_BYTES // header.record_bytes, header.record_bytes), np.uint8)
        for first in range(0, header.record_count, len(block)):
            records = block[: header.record_count - first]
            reader.fill(records.reshape(-1).data, header.record_offset(first))
            for signal in signals:
                yield records[:, signal.offset : signal.offset + signal.size]


def _picked_rows(
    reader: Reader, header: EdfHeader, signal: EdfSignal
) -> Iterator[NDArray[np.uint8]]:
    step = max(1, _BLOCK_BYTES // signal.size)
    for first in range(0, header.record_count, step):
        rows = np.empty((min(step, header.record_count - first), signal.size), np.uint8)
        for record, row in enumerate(rows, first):
            reader.fill(row.data, header.record_offset(record) + signal.offset)
        yield rows
