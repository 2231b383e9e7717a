"""Write a long EDF+C file for benchmarks, with a button press every 432 s (200 a day).

Usage: python -m tests.benchmarks.long_recording OUT.edf [HOURS] [--corpus CORPUS | --wide]

It has 19 referential channels at 256 Hz. They repeat half an hour of synthetic EEG without
seizures or, with --corpus, the public resting EEG. --wide writes 256 fast channels instead.
"""

import argparse
from pathlib import Path

import numpy as np

from reviewer.recording.demo.synthetic import Scene, synthesise

RATE_HZ = 256
STEP_UV = 0.5
NOTE_BYTES = 64


def synthetic_records():
    """Labels, and samples as (second, channel, sample)."""
    signals = synthesise(Scene(duration_s=1800, asleep_s=1200, seizures=(), chewing=((500, 20),)))
    del signals["ECG"]
    digital = [np.round(uv / STEP_UV).reshape(-1, RATE_HZ) for uv in signals.values()]
    return list(signals), np.stack(digital, 1)


def resting_records(corpus):
    import edfio

    files = [edfio.read_edf(path) for path in sorted(Path(corpus).glob("eeg/rest-*/*.edf"))]
    labels = list(files[0].labels)
    return labels, np.concatenate(
        [
            np.stack([file.get_signal(name).digital.reshape(-1, RATE_HZ) for name in labels], 1)
            for file in files
        ]
    )


def header(labels, seconds, rate_hz):
    def fields(width, eeg, notes):
        return f"{eeg!s:{width}}" * len(labels) + f"{notes!s:{width}}"

    return "".join(
        [
            f"{'0':8}{'X X X X':80}{'Startdate 01-JAN-2020 X X X repeated':80}01.01.2009.00.00",
            f"{256 * (len(labels) + 2):<8}{'EDF+C':44}{seconds:<8}{'1':8}{len(labels) + 1:<4}",
            *(f"{name:16}" for name in [*labels, "EDF Annotations"]),
            *(fields(80, "", ""), fields(8, "uV", ""), fields(8, -16384, -1)),
            *(fields(8, 16383.5, 1), fields(8, -32768, -32768), fields(8, 32767, 32767)),
            *(fields(80, "", ""), fields(8, rate_hz, NOTE_BYTES // 2), fields(32, "", "")),
        ]
    ).encode()


def write_repeated(path, labels, records, seconds):
    records = records.astype("<i2")
    with Path(path).open("wb") as out:
        out.write(header(labels, seconds, records.shape[2]))
        for second in range(seconds):
            notes = f"+{second}\x14\x14\0"
            if second % 432 == 200:
                notes += f"+{second}\x155\x14Patient button\x14\0"
            out.write(records[second % len(records)].tobytes())
            out.write(notes.encode().ljust(NOTE_BYTES, b"\0"))


def write_long(path, hours, corpus=None):
    labels, records = resting_records(corpus) if corpus else synthetic_records()
    write_repeated(path, labels, records, round(hours * 3600))


def write_wide(path):
    """25 minutes of synthetic noise on 256 channels at 2 kHz, as from implanted electrodes."""
    labels = [f"{shaft}{contact}" for shaft in "GHJKLMNQRSUVWXYZ" for contact in range(1, 17)]
    write_repeated(path, labels, np.random.default_rng(0).normal(0, 60, (37, 256, 2000)), 1500)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("output")
    parser.add_argument("hours", type=float, nargs="?", default=24)
    parser.add_argument("--corpus")
    parser.add_argument("--wide", action="store_true")
    options = parser.parse_args()
    if options.wide:
        write_wide(options.output)
    else:
        write_long(options.output, options.hours, options.corpus)
