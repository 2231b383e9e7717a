"""CHB-MIT's `.seizures` files: WFDB annotations, with `[` and `]` around each seizure."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

from reviewer.annotations.event import SEIZURE_TEXT, Event, EventKind
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import read_bytes

_OPEN, _CLOSE, _SKIP, _TEXT = 32, 33, 59, 63


def read_wfdb_marks(path: Path, recording: Recording) -> list[Event]:
    """Read without the wfdb package, whose import alone would delay the first page by a second."""
    content = read_bytes(path, 2**20)
    stated = re.search(rb"## time resolution: (\d+\.?\d*)", content)
    rate_hz = float(stated[1]) if stated else max([c.rate_hz for c in recording.channels] or [0])
    try:
        marks = [(code, tick) for code, tick in _marks(content) if code in (_OPEN, _CLOSE)]
    except struct.error as error:
        raise ReviewerError(f"{path}: not a whole WFDB annotation file") from error
    if not rate_hz or [code for code, _ in marks] != [_OPEN, _CLOSE] * (len(marks) // 2):
        raise ReviewerError(f"{path}: its seizure marks do not come in pairs")
    times = [tick / rate_hz for _, tick in marks]
    spans = zip(times[::2], times[1::2], strict=True)
    return [Event(a, max(0, b - a), SEIZURE_TEXT, EventKind.SEIZURE) for a, b in spans]


def _marks(content: bytes) -> Iterator[tuple[int, int]]:
    """Each 16-bit word has a code in its top six bits, and a time step or a length below."""
    place = tick = 0
    while word := struct.unpack_from("<H", content, place)[0]:
        code, value = divmod(word, 1024)
        place += 2
        if code == _SKIP:
            high, low = struct.unpack_from("<hH", content, place)
            tick, place = tick + (high << 16) + low, place + 4
        elif code == _TEXT:
            place += value + value % 2
        elif code < _SKIP:
            tick += value
            yield code, tick
