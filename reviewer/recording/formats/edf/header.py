"""The header of an EDF or BDF file, read as leniently as can be done without guessing."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path

from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.limits import MAX_DURATION_S, MAX_RATE_HZ
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.text import decode_field

# The fields in their order, with their widths in bytes.
FILE_FIELDS = {
    "version": 8,
    "patient": 80,
    "recording": 80,
    "date": 8,
    "time": 8,
    "header size": 8,
    "reserved": 44,
    "record count": 8,
    "record duration": 8,
    "signal count": 4,
}
SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples per record": 8,
    "reserved": 32,
}
BLOCK_BYTES = 256  # of the file's fields, and of each signal's

Fields = dict[str, bytes]


@dataclass(frozen=True, slots=True)
class EdfSignal:
    fields: Fields
    samples: int  # in each record
    offset: int  # bytes from the start of a record
    size: int  # bytes in each record

    @property
    def label(self) -> str:
        return text_of(self.fields["label"])

    @property
    def holds_notes(self) -> bool:
        return bool(re.fullmatch(r"(?i)[EB]DF\+?[ _]?Annotations?", self.label))

    def calibration(self) -> tuple[float, float] | None:
        """Physical value = digital value × first + second. None if the ranges give no scale."""
        low, high, digital_low, digital_high = (
            _number(self.fields[f"{scale} {end}"])
            for scale in ("physical", "digital")
            for end in ("minimum", "maximum")
        )
        if low is None or high is None or digital_low is None or digital_high is None:
            return None
        if low == high or digital_low == digital_high:
            return None
        step = (high - low) / (digital_high - digital_low)
        zero = low - digital_low * step
        return (float(step), float(zero)) if max(abs(step), abs(zero)) < 1e20 else None


@dataclass(frozen=True, slots=True)
class EdfHeader:
    fields: Fields
    signals: tuple[EdfSignal, ...]
    sample_bytes: int  # 2 in EDF, 3 in BDF
    size: int
    record_s: Decimal
    record_bytes: int
    record_count: int  # the whole records that the file holds, whatever it claims
    notices: tuple[Notice, ...]

    @property
    def data_signals(self) -> tuple[EdfSignal, ...]:
        return tuple(signal for signal in self.signals if not signal.holds_notes)

    @property
    def note_signals(self) -> tuple[EdfSignal, ...]:
        return tuple(signal for signal in self.signals if signal.holds_notes)

    @property
    def discontinuous(self) -> bool:
        return self.fields["reserved"][3:5] == b"+D"

    def record_offset(self, record: int) -> int:
        return self.size + record * self.record_bytes


def text_of(field: bytes) -> str:
    """A field as text, without padding or control characters."""
    text = decode_field(field)
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def is_edf(first_bytes: bytes) -> bool:
    """Whether a file that starts so is EDF or BDF."""
    return first_bytes[:8].strip(b" \0") == b"0" or first_bytes[1:8] == b"BIOSEMI"


def read_header(file: RawFile) -> EdfHeader:
    """Read and check the header. Its sizes are checked against the file before any is used."""
    path = file.path
    with file.reader() as reader:
        first = reader.take(0, min(BLOCK_BYTES, file.size))
        if not is_edf(first):
            raise ReviewerError(f"{path}: {_why_not_edf(path, first)}")
        if len(first) < BLOCK_BYTES:
            raise ReviewerError(f"{path}: the file ends inside its EDF header")
        (fields,) = _split(first, FILE_FIELDS, 1)
        count = _whole(path, fields, "signal count", least=1)
        size = BLOCK_BYTES * (count + 1)
        if size > file.size:
            raise ReviewerError(f"{path}: the header claims {count} signals, but is cut short")
        described = _split(reader.take(BLOCK_BYTES, size - BLOCK_BYTES), SIGNAL_FIELDS, count)
    sample_bytes = 3 if first[1:8] == b"BIOSEMI" else 2
    signals = _signals(path, described, sample_bytes)
    record_bytes = sum(signal.size for signal in signals)
    if not record_bytes:
        raise ReviewerError(f"{path}: the header gives no signal any samples")
    size, size_notices = _header_size(fields, size, file.size, record_bytes)
    records, count_notices = _record_count(path, fields, file.size - size, record_bytes)
    record_s = _record_duration(path, fields, signals)
    notices = (*size_notices, *count_notices)
    return EdfHeader(fields, signals, sample_bytes, size, record_s, record_bytes, records, notices)


def _why_not_edf(path: Path, first_bytes: bytes) -> str:
    if not first_bytes:
        return "the file is empty"
    if first_bytes.startswith((b"\x1f\x8b", b"PK\x03\x04", b"7z\xbc\xaf")):
        return "this is a compressed archive, not an EDF or BDF file; unpack it first"
    vendors = (".trc", ".e", ".erd", ".ent", ".ncs", ".cnt", ".mff", ".gdf")
    if path.suffix.lower() in vendors:
        return "this is not an EDF or BDF file; export it as EDF+ from the program that recorded it"
    return "this is not an EDF or BDF file"


def _split(content: bytes, widths: dict[str, int], count: int) -> list[Fields]:
    """EDF stores the first field of all signals, then the second of all, and so on."""
    items: list[Fields] = [{} for _ in range(count)]
    offset = 0
    for name, width in widths.items():
        for item in items:
            item[name] = content[offset : offset + width]
            offset += width
    return items


def _number(field: bytes) -> Decimal | None:
    try:
        number = Decimal(text_of(field).replace(",", "."))
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 30 else None


def _whole(path: Path, fields: Fields, name: str, least: int) -> int:
    number = _number(fields[name])
    if number is None or number < least or number != int(number):
        raise _damaged(path, fields, name)
    return int(number)


def _damaged(path: Path, fields: Fields, name: str) -> ReviewerError:
    return ReviewerError(f"{path}: damaged EDF header: {name} is {text_of(fields[name])!r}")


def _signals(path: Path, described: list[Fields], sample_bytes: int) -> tuple[EdfSignal, ...]:
    signals, offset = [], 0
    for fields in described:
        samples = _whole(path, fields, "samples per record", least=0)
        signals.append(EdfSignal(fields, samples, offset, samples * sample_bytes))
        offset += samples * sample_bytes
    return tuple(signals)


def _header_size(
    fields: Fields, needed: int, file_size: int, record_bytes: int
) -> tuple[int, list[Notice]]:
    claimed = int(_number(fields["header size"]) or 0)
    if claimed == needed:
        return needed, []
    records = _number(fields["record count"]) or 0
    if claimed > needed and records > 0 and claimed + records * record_bytes == file_size:
        return claimed, [Notice("header-size", "the header is padded beyond its fields")]
    return needed, [Notice("header-size", "the header misstates its own size")]


def _record_count(
    path: Path, fields: Fields, data_bytes: int, record_bytes: int
) -> tuple[int, list[Notice]]:
    whole, rest = divmod(data_bytes, record_bytes)
    claimed = _number(fields["record count"])
    if not whole and (rest or (claimed or 0) > 0):
        raise ReviewerError(
            f"{path}: the header claims records of {record_bytes:,} bytes, "
            f"but the file holds only {data_bytes:,} bytes of data"
        )
    causes = []
    if claimed is None or claimed < 0:
        causes.append(f"the header gives no record count; the file holds {whole:,} records")
    elif claimed != whole:
        causes.append(f"the header claims {claimed:,} records, but the file holds {whole:,}")
    if rest:
        causes.append(f"what follows the last whole record is ignored (bytes: {rest:,})")
    if not whole:
        causes.append("the file holds a header and no data")
    return whole, [Notice("record-count", cause) for cause in causes]


def _record_duration(path: Path, fields: Fields, signals: tuple[EdfSignal, ...]) -> Decimal:
    duration = _number(fields["record duration"])
    most = max((signal.samples for signal in signals if not signal.holds_notes), default=0)
    if duration is None or not 0 <= duration <= MAX_DURATION_S:
        raise _damaged(path, fields, "record duration")
    if most > math.ceil(duration * MAX_RATE_HZ):
        raise _damaged(path, fields, "record duration")
    return duration
