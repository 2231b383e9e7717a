"""The header of an EDF or BDF file, read as leniently as can be done without guessing."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property, lru_cache
from pathlib import Path

from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.limits import MAX_DURATION_S, MAX_RATE_HZ
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.text import code_page_notice, decode_field, guess_code_page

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
_RANGES = ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
_BIOSEMI = b"BIOSEMI"


@dataclass(frozen=True)
class EdfSignal:
    fields: Fields
    samples: int  # in each record
    offset: int  # bytes from the start of a record
    size: int  # bytes in each record
    code_page: str

    @cached_property
    def label(self) -> str:
        return text_of(self.fields["label"], self.code_page)

    @cached_property
    def unit(self) -> str:
        # Two bytes are too few to guess a code page from; the misreadings of µ are known instead.
        return text_of(self.fields["unit"], "cp1252")

    @cached_property
    def prefilter(self) -> str:
        return " ".join(text_of(self.fields["filters"], self.code_page).split())

    @cached_property
    def holds_notes(self) -> bool:
        return bool(re.fullmatch(r"(?i)[EB]DF\+?[ _]?Annotations?", self.label))

    def calibration(self) -> tuple[float, float] | None:
        """Physical value = digital value × first + second. None if the ranges give no scale."""
        return self._calibration

    @cached_property
    def _calibration(self) -> tuple[float, float] | None:
        low, high, digital_low, digital_high = (_number(self.fields[name]) for name in _RANGES)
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
    code_page: str  # of its texts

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


def text_of(field: bytes, code_page: str | None = None) -> str:
    """A field as text, without padding or control characters."""
    text = decode_field(field.rstrip(b" \0"), code_page)
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text.strip()


def is_edf(first_bytes: bytes) -> bool:
    """Whether a file that starts so is EDF or BDF, by its version or else by its sizes."""
    known = first_bytes[:8].strip(b" \0") == b"0" or _BIOSEMI in first_bytes[:10]
    # Emotiv's programs write a date there. Other formats' signatures have signs or control codes.
    plain = re.match(rb"[\w\x80-\xff \0][\w .:/+\0-]{7}", first_bytes)
    return known or bool(plain and _sizes_agree(first_bytes))


def read_header(file: RawFile) -> EdfHeader:
    """Read and check the header. Its sizes are checked against the file before any is used."""
    path = file.path
    fields, content, size = _read_fields(file)
    described, texts = _split_signals(content)
    code_page = guess_code_page([fields["patient"], fields["recording"], *texts])
    sample_bytes, version_notices = _sample_bytes(fields, described, file.size - size)
    try:
        signals = _signals(content, sample_bytes, code_page)
    except ValueError as error:
        raise ReviewerError(f"{path}: damaged EDF header: {error}") from None
    record_bytes = sum(signal.size for signal in signals)
    if not record_bytes:
        raise ReviewerError(f"{path}: the header gives no signal any samples")
    size, size_notices = _header_size(fields, size, file.size, record_bytes)
    records, count_notices = _record_count(path, fields, file.size - size, record_bytes)
    record_s = _record_duration(path, fields, signals)
    guessed = filter(None, [code_page_notice(code_page)])
    notices = (*version_notices, *size_notices, *count_notices, *guessed)
    return EdfHeader(
        fields, signals, sample_bytes, size, record_s, record_bytes, records, notices, code_page
    )


def _read_fields(file: RawFile) -> tuple[Fields, bytes, int]:
    """The file's own fields, the bytes of the signals' fields, and where those end."""
    path = file.path
    with file.reader() as reader:
        first = reader.take(0, min(BLOCK_BYTES + 2, file.size))
        if not is_edf(first):
            raise ReviewerError(f"{path}: {_why_not_edf(path, first)}")
        shift = 0
        # A writer that treats BDF's first byte as text drops it, or makes two or three of it.
        if (place := first.find(_BIOSEMI, 0, 10)) >= 0 and _sizes_agree(b"\xff" + first[place:]):
            first, shift = b"\xff" + first[place:], place - 1
        if len(first) < BLOCK_BYTES:
            raise ReviewerError(f"{path}: the file ends inside its EDF header")
        (fields,) = _split(first, FILE_FIELDS, 1)
        if (count := _whole(fields["signal count"])) is None or count < 1:
            raise _damaged(path, fields, "signal count")
        size = BLOCK_BYTES * (count + 1) + shift
        if size > file.size:
            raise ReviewerError(f"{path}: the header claims {count} signals, but is cut short")
        return fields, reader.take(BLOCK_BYTES + shift, BLOCK_BYTES * count), size


def _sizes_agree(first_bytes: bytes) -> bool:
    (fields,) = _split(first_bytes, FILE_FIELDS, 1)
    count = _whole(fields["signal count"]) if len(first_bytes) >= BLOCK_BYTES else None
    return bool(count and _whole(fields["header size"]) == BLOCK_BYTES * (count + 1))


def _sample_bytes(
    fields: Fields, described: Sequence[Fields], data_bytes: int
) -> tuple[int, list[Notice]]:
    """BDF has 3 and EDF 2. Where the version names neither, or is wrong, the rest must tell."""
    if _BIOSEMI in fields["version"]:
        return 3, []
    samples = sum(_whole(signal["samples per record"]) or 0 for signal in described)
    fits_three = data_bytes > 0 and data_bytes == 3 * samples * (
        _whole(fields["record count"]) or 0
    )
    says_edf = fields["version"].strip(b" \0") == b"0"
    if says_edf and not fits_three:
        return 2, []
    wide = any((_number(signal["digital maximum"]) or 0) > 1 << 16 for signal in described)
    if says_edf and not wide:
        return 2, []
    family = "BDF" if wide or fits_three or b"24BIT" in fields["reserved"] else "EDF"
    if not says_edf and data_bytes == 2 * samples * (_whole(fields["record count"]) or 0):
        family = "EDF"
    cause = f"the header's version field is not that of {family}, but the rest is"
    return 3 if family == "BDF" else 2, [Notice("version", cause)]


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


@lru_cache(maxsize=1024)
def _number(field: bytes) -> Decimal | None:
    try:
        number = Decimal(text_of(field, "cp1252").replace(",", "."))
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 30 else None


def _whole(field: bytes) -> int | None:
    number = _number(field)
    return int(number) if number is not None and number >= 0 and number == int(number) else None


def _damaged(path: Path, fields: Fields, name: str) -> ReviewerError:
    return ReviewerError(f"{path}: damaged EDF header: {name} is {text_of(fields[name])!r}")


# The parts of a study mostly repeat their signals' fields, so these two are worked out once.
@lru_cache(maxsize=8)
def _split_signals(content: bytes) -> tuple[list[Fields], list[bytes]]:
    """Each signal's fields, and those of their texts that are not ASCII."""
    described = _split(content, SIGNAL_FIELDS, len(content) // BLOCK_BYTES)
    texts = (fields[name] for fields in described for name in ("label", "transducer", "filters"))
    return described, [text for text in texts if not text.isascii()]


@lru_cache(maxsize=8)
def _signals(content: bytes, sample_bytes: int, code_page: str) -> tuple[EdfSignal, ...]:
    signals, offset = [], 0
    for fields in _split_signals(content)[0]:
        if (samples := _whole(fields["samples per record"])) is None:
            raise ValueError(f"samples per record is {text_of(fields['samples per record'])!r}")
        signals.append(EdfSignal(fields, samples, offset, samples * sample_bytes, code_page))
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
