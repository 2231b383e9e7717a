"""Electrode names: what a channel's label says, and where an electrode sits on the head."""

import math
import re
from dataclasses import dataclass

from reviewer.recording.montage.derivation import Side
from reviewer.recording.recording import SignalKind

Point = tuple[float, float]

TEN_TWENTY = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz"),
    *("C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
)
EARS = ("A1", "A2", "M1", "M2")

_EQUATOR = 0.8  # the radius of the ring through Fpz, T7 and Oz; nasion and ears are at 1
# Each row of the 10-10 system: inner prefix, outer prefix, its place on the midline, and the
# angle from the nose at which it meets the equator.
_ROWS = (
    ("AF", "AF", 0.6, 36),
    ("F", "F", 0.4, 54),
    ("FC", "FT", 0.2, 72),
    ("C", "T", 0.0, 90),
    ("CP", "TP", -0.2, 108),
    ("P", "P", -0.4, 126),
    ("PO", "PO", -0.6, 144),
)
_RINGS = (
    ("Fp1", "Fp2", _EQUATOR, 18),
    ("O1", "O2", _EQUATOR, 162),
    ("O9", "O10", 1.0, 162),
    ("T1", "T2", 0.98, 66),
    ("Sp1", "Sp2", 1.08, 70),
    ("A1", "A2", 1.1, 90),
    ("M1", "M2", 1.1, 108),
)
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}


def _on_ring(radius: float, degrees: float) -> Point:
    return radius * math.sin(math.radians(degrees)), radius * math.cos(math.radians(degrees))


def _positions() -> dict[str, Point]:
    places = {"Nz": (0.0, 1.0), "Fpz": (0.0, _EQUATOR), "Oz": (0.0, -_EQUATOR), "Iz": (0.0, -1.0)}
    pairs = [(left, right, _on_ring(radius, angle)) for left, right, radius, angle in _RINGS]
    for inner, outer, middle, angle in _ROWS:
        places[f"{inner}z"] = (0.0, middle)
        x, y = _on_ring(_EQUATOR, angle)
        for step in (1, 2, 3):
            point = (x * step / 4, middle + (y - middle) * (step / 4) ** 2)
            pairs.append((f"{inner}{2 * step - 1}", f"{inner}{2 * step}", point))
        pairs.append((f"{outer}7", f"{outer}8", (x, y)))
        pairs.append((f"{outer}9", f"{outer}10", _on_ring(1.0, angle)))
    for left, right, (x, y) in pairs:
        places[left], places[right] = (-x, y), (x, y)
    return places


_POSITIONS = _positions()
_SPELLINGS = {name.upper(): name for name in _POSITIONS} | _OLD_NAMES
ELECTRODES = tuple(sorted(_POSITIONS, key=lambda name: (name not in TEN_TWENTY, name)))


def electrode_name(text: str) -> str | None:
    """The modern spelling of an electrode's name, or None if `text` is not one."""
    return _SPELLINGS.get(text.strip(" .").upper())


def position(electrode: str) -> Point:
    """Seen from above: x to the right, y to the nose, and the head's outline at radius 1."""
    return _POSITIONS[electrode]


def side_of(*electrodes: str) -> Side:
    """The hemisphere that holds the electrodes; those on the midline go with the others."""
    across = [position(name)[0] for name in electrodes]
    left, right = any(x < 0 for x in across), any(x > 0 for x in across)
    return Side.MIDLINE if left == right else Side.LEFT if left else Side.RIGHT


@dataclass(frozen=True, slots=True)
class Label:
    """What a label says by itself. `kind` is None where it does not say."""

    kind: SignalKind | None = None
    electrode: str | None = None
    reference: str | None = None
    stem: str = ""  # the first word after the type, in capitals


_KIND_PATTERNS = (
    (SignalKind.ECG, re.compile(r"E[CK]G|ЭKГ|心[电電]|^(MLII|MLIII|AV[RLF])\b")),
    (SignalKind.EOG, re.compile(r"EOG|\b[LR]OC\b|^E[12]\W[AM][12]$")),
    (SignalKind.EMG, re.compile(r"EMG|\bCHIN|\bLEG\b")),
    (
        SignalKind.OTHER,
        re.compile(
            r"\b(RESP|S[AP]O2|PLETH|PULSE|PHOTIC|STATUS|TRIG|STI\b|STIM|EVENT|MARK|MKR?\b|HR\b"
            r"|DIG\b|DC\d|THOR|ABD|CHEST|FLOW|AIRFLOW|SNORE|POSITION|LIGHT|VNS|IBI\b|BURSTS|SUPPR"
            r"|TEMP\b|TEMPERAT|GYRO|ACCEL|ACC ?[XYZ]\b|COUNTER|CQ\b)|\$"
            # What headsets and wireless amplifiers record about themselves.
            r"|TIME ?STAMP|INTERPOLAT|BATTERY|IMPEDANCE|QUALITY|QUATERNION|CLOCK|BUFFER"
            r"|\b(BATT?\b|EQ\b|POW\b|MOT\b|MAG ?[XYZ]\b|MAGNETO|ACC\b|RSSI|SYNC|PACKET"
            r"|PACKAGE|SAMPLE|PPG|RAWCQ|RESERVED|PM\.|FE\.|MC\.|HSI\b|OPTICS|GYR\b|VBAT|TRG\b"
            r"|GSR\b|EDA\b|BVP\b|IMP\b|LOFF|LEAD OFF|SEQ\b|FRAME|FLAG|CRC\b|PITCH|ROLL\b|YAW\b"
            r"|SEQUENCE|INDEX|TIME\b|UNIX|ANALOG|DIGITAL|AUX\b|AUX\d|OTHER|NOT USED|VALIDATION)"
        ),
    ),
)
# Labels typed on a Russian keyboard mix in the Cyrillic letters that look like Latin ones.
_LOOK_ALIKES = str.maketrans("АСМОРТК_", "ACMOPTK ")  # noqa: RUF001
_TYPE_PREFIX = re.compile(r"^(EEG|POL|SEEG|ECOG)[\s:.-]*")
_RUN_TOGETHER = re.compile(r"([A-Z]{1,2}(?:\d\d?|Z))([A-Z]{1,2}(?:\d\d?|Z)|REF|AVG?|LE)")


def parse_label(label: str) -> Label:
    """Read labels such as `EEG Fp1-REF`, `FP1-F7`, `T3`, `Fp1.` and `POL ECG`."""
    text = label.strip().upper().translate(_LOOK_ALIKES)
    for kind, pattern in _KIND_PATTERNS:
        if pattern.search(text):
            return Label(kind)
    words = re.findall(r"[^\s\-–−:/(),.\[\]\"']+", _TYPE_PREFIX.sub("", text))
    if words and not electrode_name(words[0]) and (pair := _RUN_TOGETHER.fullmatch(words[0])):
        words = list(pair.groups())  # C3A2, as sleep systems write it
    stem = words[0] if words else ""
    said_eeg = "EEG" in text or "ECOG" in text
    electrode = electrode_name(stem)
    if electrode is None:
        return Label(SignalKind.EEG if said_eeg else None, stem=stem)
    # Anything but a second electrode (REF, LE, Avg, A1+A2, G2) names the common reference.
    reference = electrode_name(words[1]) if len(words) > 1 else None
    both_spellings = reference == electrode and words[1] != stem  # T3/T7
    return Label(SignalKind.EEG, electrode, None if both_spellings else reference, stem)
