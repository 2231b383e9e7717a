"""Small synthetic recordings for tests, in memory or as EDF files.

The EDF writer shares no code with the product, so that it can check the product's reader.
"""

from datetime import datetime
from decimal import Decimal

import numpy as np

from reviewer.recording.formats.memory import recording_from_array
from reviewer.recording.recording import Note

TEN_TWENTY = "Fp1 F7 T7 P7 O1 F3 C3 P3 Fp2 F8 T8 P8 O2 F4 C4 P4 Fz Cz Pz".split()  # noqa: SIM905
START = datetime(2020, 1, 1, 8)


def noise(channels=19, seconds=60, rate_hz=256, seed=0, size_uv=20):
    """White noise as (channel, sample) in µV."""
    shape = channels, round(seconds * rate_hz)
    return size_uv * np.random.default_rng(seed).standard_normal(shape, np.float32)


def memory_recording(
    samples=None, labels=TEN_TWENTY, rate_hz=256, *, seconds=60, notes=(), start=START, **more
):
    """A recording of `samples` in µV, or of noise. Notes are (onset_s, duration_s, text).

    `spans=[(start_s, duration_s), ...]` gives it gaps.
    """
    if samples is None:
        seconds = sum(span[1] for span in more["spans"]) if "spans" in more else seconds
        samples = noise(len(labels), seconds, rate_hz)
    notes = [Note(*note) for note in notes]
    return recording_from_array(samples, rate_hz, labels, start=start, notes=notes, **more)


def write_edf(
    path,
    samples=None,
    labels=TEN_TWENTY,
    rate_hz=256,
    *,
    seconds=60,
    notes=(),
    start=START,
    spans=None,
    record_s=1,
    unit="uV",
    limit=3276.7,
    patient="X X X X",
    bdf=False,
    plus=True,
    seed=0,
):
    """Write EDF+ and return `path`. The first arguments are those of `memory_recording`.

    `rate_hz` and `unit` may be lists, one item for each channel. Values are clipped at ±`limit`.
    """
    rates = np.broadcast_to(rate_hz, len(labels))
    units = np.broadcast_to(unit, len(labels))
    if samples is None:
        seconds = sum(span[1] for span in spans) if spans else seconds
        samples = [noise(1, seconds, rate, (seed, row))[0] for row, rate in enumerate(rates)]
    spans = spans or [(0, len(samples[0]) / rates[0])]
    fraction = Decimal(start.microsecond if start else 0) / 10**6
    stamps = [
        fraction + Decimal(str(start_s)) + record * Decimal(str(record_s))
        for start_s, duration_s in spans
        for record in range(round(duration_s / record_s))
    ]
    family, width, top = ("BDF", 3, 2**23 - 1) if bdf else ("EDF", 2, 2**15 - 1)
    signals, columns = [], []
    for values, label, rate, name in zip(samples, labels, rates, units, strict=True):
        count = round(rate * record_s)
        scaled = np.asarray(values[: len(stamps) * count], float) / limit * top
        digital = np.clip(np.round(scaled), -top, top).astype("<i4")
        columns.append(digital.view("u1").reshape(-1, 4)[:, :width].reshape(len(stamps), -1))
        signals.append((label, "", name, -limit, limit, -top, top, "", count, ""))
    if plus:
        columns.append(_note_column(stamps, notes, fraction))
        count = columns[-1].shape[1] // width
        signals.append((f"{family} Annotations", "", "", -1, 1, -top - 1, top, "", count, ""))
    kind = f"{family}+{'D' if len(spans) > 1 else 'C'}" if plus else ""
    header = _header(bdf, patient, start, kind, len(stamps), record_s, signals)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(header + np.hstack(columns).tobytes())
    return path


def patch(path, offset, content):
    """Overwrite some bytes of a file, to give it a fault."""
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(content)
    return path


def physical_values(recording):
    """Each channel's samples in the file's unit, with the gaps closed."""
    return [
        np.hstack(
            [
                recording.source.read([channel.index], part, 0, part.sample_count(channel.rate_hz))
                for part in recording.segments
            ]
        )[0]
        for channel in recording.channels
    ]


def _note_column(stamps, notes, fraction):
    lists = [f"+{stamp:f}\x14\x14\0".encode() for stamp in stamps]
    for number, (onset_s, duration_s, text) in enumerate(notes):
        onset = Decimal(str(onset_s)) + fraction
        lists[number % len(lists)] += f"{onset:+f}\x15{duration_s}\x14{text}\x14\0".encode()
    size = -(-max(map(len, lists)) // 6) * 6
    content = b"".join(entry.ljust(size, b"\0") for entry in lists)
    return np.frombuffer(content, "u1").reshape(len(lists), size)


def _header(bdf, patient, start, kind, records, record_s, signals):
    day = f"{start:%d-%b-%Y}".upper() if start else "X"
    clock = f"{start:%d.%m.%y%H.%M.%S}" if start else "01.01.8500.00.00"
    fields = [("\xffBIOSEMI" if bdf else "0", 8), (patient, 80), (f"Startdate {day} X X X", 80)]
    fields += [(clock, 16), (256 * (len(signals) + 1), 8), (kind, 44), (records, 8)]
    fields += [(record_s, 8), (len(signals), 4)]
    for column, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(signal[column], width) for signal in signals]
    return b"".join(str(value).encode("latin-1").ljust(width)[:width] for value, width in fields)
