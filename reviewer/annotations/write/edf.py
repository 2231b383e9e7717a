"""The bytes of EDF+: headers that strict readers accept, and notes packed into records."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from reviewer.annotations.event import SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.write.privacy import shifted_start
from reviewer.recording.formats.edf.file import EdfSource
from reviewer.recording.formats.edf.header import (
    BLOCK_BYTES,
    FILE_FIELDS,
    SIGNAL_FIELDS,
    EdfHeader,
    text_of,
)
from reviewer.recording.formats.edf.start import MONTHS
from reviewer.recording.patient import Patient
from reviewer.recording.recording import Recording
from reviewer.support.text import printable

_TICK_S = Decimal("1e-7")  # the finest time that EDFlib's readers keep
_RECORD_BYTES = 61_440  # the largest that the standard recommends
_OUR_MARK = "Seizure Reviewer export"  # in the annotation signal's reserved field
# Programs rely on the rows of an export, so a seizure that no reader has accepted is told by the
# decimals of its onset in EDF+, and of its duration in a table. No other time has so many.
UNDECIDED_DECIMALS = 8
_DATE = rf"(X|\d\d-({'|'.join(MONTHS)})-\d{{4}})"

SignalFields = dict[str, str]


@dataclass(frozen=True, slots=True)
class Identity:
    """Who was recorded, when and by whom, in the form that EDF+ prescribes."""

    start: datetime | None
    patient: str = "X X X X"
    study: str = "X X X"
    date_known: bool = True  # otherwise only the time of day of `start` is real


def identity_of(recording: Recording, anonymize: bool = False) -> Identity:
    """An EDF file's own fields, with free text after the fixed subfields, or else its patient."""
    start = recording.start
    identity = Identity(start, date_known=recording.date_known)
    if anonymize:
        return replace(identity, start=shifted_start(start))
    source = (recording.parts[0].recording if recording.parts else recording).source
    if not isinstance(source, EdfSource):
        return replace(identity, patient=_patient_field(recording.patient))
    fields = source.header.fields
    patient, study = (" ".join(text_of(fields[name]).split()) for name in ("patient", "recording"))
    if not re.fullmatch(rf"\S+ [MFX] {_DATE} \S.*", patient):
        patient = f"X X X X {patient}"
    formed = re.fullmatch(r"Startdate \S+ (\S+ \S+ \S.*)", study)
    return replace(identity, patient=patient, study=formed[1] if formed else f"X X X {study}")


def our_mark(header: EdfHeader) -> bool:
    """Whether the header has the mark of a file that we wrote, in any release."""
    return _OUR_MARK in (text_of(signal.fields["reserved"]) for signal in header.note_signals)


def exact(seconds: float) -> Decimal:
    """The decimal number that a time stands for, without binary noise."""
    return Decimal(repr(float(seconds))).quantize(_TICK_S)


def plain(number: Decimal) -> str:
    return f"{number.normalize():f}"


def stamp(time_s: Decimal) -> bytes:
    """The list that opens a record and gives its time."""
    return f"+{plain(time_s)}\x14\x14\0".encode()


def note_lists(events: Iterable[Event], origin_s: Decimal) -> list[bytes]:
    """One list for each event. No text can end its list or start another."""
    lists = []
    for event in sorted(events, key=lambda event: event.onset_s):
        text = re.sub("@(?=@)", "@ ", printable(event.text))
        text = text if text.strip() else "Note"  # an empty text would be a record's time stamp
        # Other readers would no longer see a plain "Seizure" if its channels were attached.
        if event.kind is EventKind.NOTE and len(event.channels) == 1:
            text += f"@@{printable(event.channels[0])}"
        onset = (exact(event.onset_s) + origin_s).normalize()
        if text == SEIZURE_TEXT and event.verdict is None:
            onset = round(onset, UNDECIDED_DECIMALS)
        duration = f"\x15{plain(exact(event.duration_s))}" if event.duration_s else ""
        lists.append(f"{onset:+f}{duration}\x14{text}\x14\0".encode())
    return lists


def room_for(lists: Sequence[bytes], records: int) -> int:
    """The bytes of each record that `packed` needs to place all lists in so many records."""
    longest = max(map(len, lists), default=0)
    return longest if len(lists) <= records else sum(map(len, lists)) // records + longest


def packed(lists: Iterable[bytes], room: int) -> Iterator[bytes]:
    """The lists in order, as many to a record as fit."""
    record = bytearray()
    for entry in lists:
        if len(record) + len(entry) > room:
            yield bytes(record)
            record.clear()
        record += entry
    yield bytes(record)


def note_signal(samples: int, sample_bytes: int) -> SignalFields:
    top = 1 << (8 * sample_bytes - 1)
    return {
        "label": "BDF Annotations" if sample_bytes == 3 else "EDF Annotations",
        "physical minimum": "-1",
        "physical maximum": "1",
        "digital minimum": str(-top),
        "digital maximum": str(top - 1),
        "samples per record": str(samples),
        "reserved": _OUR_MARK,
    }


def header_bytes(
    identity: Identity,
    signals: Sequence[SignalFields],
    records: int,
    record_s: Decimal,
    variant: str = "EDF+C",
) -> bytes:
    start, length = identity.start, plain(record_s)
    day = _long_date(start if identity.date_known else None)
    fields = {
        "version": "0",
        "patient": identity.patient,
        "recording": f"Startdate {day} {identity.study}",
        "date": f"{start:%d.%m.%y}" if start else "01.01.85",
        "time": f"{start:%H.%M.%S}" if start else "00.00.00",
        "header size": str(BLOCK_BYTES * (len(signals) + 1)),
        "reserved": variant,
        "record count": str(records),
        "record duration": length if len(length) <= 8 else length.removeprefix("0"),
        "signal count": str(len(signals)),
    }
    parts = [_field(fields[name], width) for name, width in FILE_FIELDS.items()]
    for name, width in SIGNAL_FIELDS.items():
        parts += [_field(signal.get(name, ""), width) for signal in signals]
    if variant.startswith("BDF"):
        parts[0] = b"\xffBIOSEMI"
    return b"".join(parts)


def annotation_file(events: Iterable[Event], identity: Identity, bdf: bool = False) -> bytes:
    """A whole file without signals, whose records therefore have no duration."""
    origin_s = Decimal(identity.start.microsecond if identity.start else 0) / 10**6
    lists, opening = note_lists(events, origin_s), stamp(origin_s)
    room = max(map(len, lists), default=0)
    records = [opening + notes for notes in packed(lists, max(room, _RECORD_BYTES - len(opening)))]
    width = 3 if bdf else 2
    samples = -(-max(map(len, records)) // width)
    signals = [note_signal(samples, width)]
    header = header_bytes(identity, signals, len(records), Decimal(0), "BDF+C" if bdf else "EDF+C")
    return header + b"".join(record.ljust(samples * width, b"\0") for record in records)


def _patient_field(patient: Patient) -> str:
    parts = patient.id, patient.sex, _long_date(patient.birth_date), patient.name
    return " ".join((part or "X").replace(" ", "_") for part in parts)


def _long_date(day: date | None) -> str:
    return f"{day.day:02}-{MONTHS[day.month - 1]}-{day.year}" if day else "X"


def _field(text: str, width: int) -> bytes:
    """Headers allow only ASCII: accents are dropped, and other letters become `_`."""
    letters = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u"))
    kept = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^ -~]", "_", kept).encode().ljust(width)[:width]
