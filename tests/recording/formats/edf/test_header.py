from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.annotations.read.marks import load_marks
from reviewer.export.copying import write_copy
from reviewer.recording.montage.montages import available_montages, detection_montage
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.builders import noise, patch, physical_values, write_edf

# Offsets in a file with two signals and one of annotations.
RECORDING, DATE, TIME, SIZE, COUNT, DURATION, SIGNALS = 88, 168, 176, 184, 236, 244, 252
LABEL, UNIT, LOW, HIGH, DIGITAL_LOW, DIGITAL_HIGH, SAMPLES = 256, 544, 568, 592, 616, 640, 904
NUMBERS = (SIZE, COUNT, DURATION, LOW, HIGH, DIGITAL_LOW, DIGITAL_HIGH, SAMPLES, SAMPLES + 16)
VALUES = noise(2, 10, 64)


def small(folder, **more):
    return write_edf(folder / "a.edf", VALUES, ["C3", "C4"], 64, notes=[(1, 2, "sz")], **more)


def field(text):
    return (text if isinstance(text, bytes) else text.encode()).ljust(8)


def first_channel(path):
    recording = open_recording(path)
    return recording.read([0], recording.segments[0], 0, 640)[0]


@pytest.mark.parametrize("claim", ["-1", "0", "7", "99999999", "", "ten"])
def test_a_wrong_record_count_opens_what_is_there_and_warns(tmp_path, claim):
    recording = open_recording(patch(small(tmp_path), COUNT, field(claim)))
    assert recording.recorded_s == 10
    assert "10" in recording.warnings[0]


@pytest.mark.parametrize(("change", "seconds"), [(-1, 9), (5, 10)])
def test_only_whole_records_count(tmp_path, change, seconds):
    path = small(tmp_path)
    path.write_bytes((path.read_bytes() + bytes(5))[: path.stat().st_size + change])
    recording = open_recording(path)
    assert recording.recorded_s == seconds
    assert "last whole record" in recording.warnings[-1]


def test_a_misstated_header_size_does_not_shift_the_samples(tmp_path):
    path = patch(small(tmp_path), SIZE, field("768"))
    np.testing.assert_allclose(first_channel(path), VALUES[0], atol=0.06)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        *((micro, 1) for micro in (b"uv", b"UV", b"\xb5V", "µV".encode(), "μV".encode())),
        *((micro, 1) for micro in (b"\x83\xcaV", b"uV\0\0\0\0\0\0", b"microV", b"mcV")),
        *((b"mV", 1e3), (b"mv", 1e3), (b"V", 1e6), (b"nV", 1e-3)),
    ],
)
def test_each_channel_is_scaled_by_its_own_unit(tmp_path, unit, factor):
    recording = open_recording(patch(small(tmp_path), UNIT, field(unit)))
    values = recording.read([0, 1], recording.segments[0], 0, 640)
    np.testing.assert_allclose(values / [[factor], [1]], VALUES, atol=0.06)
    assert recording.warnings == ()


@pytest.mark.parametrize("unit", [b"", b"?V", b"\x01\xff"])
def test_an_unknown_unit_is_taken_as_microvolts_with_a_warning(tmp_path, unit):
    path = patch(small(tmp_path), UNIT, field(unit))
    np.testing.assert_allclose(first_channel(path), VALUES[0], atol=0.06)
    assert "unit of C3 is unknown" in open_recording(path).warnings[0]


def test_an_inverted_range_with_decimal_commas_inverts_the_signal(tmp_path):
    path = patch(patch(small(tmp_path), LOW, field("3276,7")), HIGH, field("-3276,7"))
    np.testing.assert_allclose(first_channel(path), -VALUES[0], atol=0.06)


def test_a_channel_without_a_scale_is_not_used(tmp_path):
    recording = open_recording(patch(small(tmp_path), DIGITAL_LOW, field("32767")))
    assert [channel.usable for channel in recording.channels] == [False, True]
    assert np.isfinite(physical_values(recording)[0]).all()


@pytest.mark.parametrize(
    ("long", "short", "clock", "start", "warns"),
    [
        ("02-MAR-2021", "01.01.20", "08.00.00", datetime(2021, 3, 2, 8), True),
        ("02-mar-2101", "02.03.yy", "08:00:00", datetime(2101, 3, 2, 8), False),
        ("X          ", "02/03/99", " 8.05.00", datetime(1999, 3, 2, 8, 5), False),
        ("31-DEC-2020", "31.12.20", "23.59.60", datetime(2021, 1, 1), True),
        ("02-MAR-2021", "02.03.21", "00.00.00", datetime(2021, 3, 2), False),
        ("X          ", "01.01.85", "00.00.00", None, False),
        ("02-MAR-2021", "02.03.21", "        ", None, True),
        ("X          ", "00.00.00", "00.00.00", None, True),
    ],
)
def test_the_long_date_wins_and_an_unknown_clock_is_not_midnight(
    tmp_path, long, short, clock, start, warns
):
    path = patch(small(tmp_path), RECORDING + 10, long.encode())
    recording = open_recording(patch(path, DATE, (short + clock).encode()))
    assert (recording.start, bool(recording.warnings)) == (start, warns)


@pytest.mark.parametrize(
    ("offset", "content", "cause"),
    [
        (SIGNALS, b"9999", "claims 9999 signals"),
        (SIGNALS, b"-1  ", "signal count"),
        (SAMPLES, b"99999999", "file holds only"),
        (SAMPLES, b"-64     ", "samples per record"),
        (DURATION, b"0       ", "record duration"),
        (DURATION, b"nan     ", "record duration"),
        (DURATION, b"9999999 ", "limit, 366 days"),
        (0, b"%PDF-1.7", "not an EDF or BDF"),
        (0, b"\x1f\x8b\x08", "unpack it first"),
    ],
)
def test_an_impossible_header_is_refused_with_its_cause(tmp_path, offset, content, cause):
    with pytest.raises(ReviewerError, match=rf"a\.edf: .*{cause}"):
        open_recording(patch(small(tmp_path), offset, content))


def use_in_every_way(path):
    recording = open_recording(path)
    load_marks(recording)
    available_montages(recording)
    with suppress(ReviewerError):
        detection_montage(recording)
    write_copy([], path.with_name("copy.edf"), recording)
    assert open_recording(path.with_name("copy.edf")).recorded_s == recording.recorded_s
    assert all(np.isfinite(values).all() for values in physical_values(recording))


number_like = st.one_of(
    st.sampled_from(
        ["", "0", "-0", "1e999", "1e-29", "1e19", "inf", ".", "1_0", "0,5", "1.0", "1e1"]
    ),
    st.integers(-300, 300).map(str),
    st.floats(allow_nan=False).map(lambda number: f"{number:.2g}"),
)


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(NUMBERS), number_like, min_size=1, max_size=2))
def test_any_number_in_the_header_gives_a_usable_recording_or_a_message(tmp_path, changes):
    path = small(tmp_path)
    for offset, text in changes.items():
        patch(path, offset, field(text)[:8])
    with suppress(ReviewerError):
        use_in_every_way(path)


@settings(max_examples=200)
@given(
    st.integers(0, 1400), st.binary(min_size=1, max_size=12), st.integers(0, 8000), st.booleans()
)
def test_any_damage_gives_a_usable_recording_or_a_message(tmp_path, offset, content, size, gaps):
    path = patch(small(tmp_path, spans=[(0, 4), (9, 6)] if gaps else None), offset, content)
    path.write_bytes(path.read_bytes()[: 8000 - size])
    with suppress(ReviewerError):
        use_in_every_way(path)
