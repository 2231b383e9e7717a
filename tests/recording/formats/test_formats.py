"""The public test files, against their expected values and three other readers."""

import csv
import json

import edfio
import mne
import numpy as np
import pyedflib
import pytest

from reviewer.annotations.event import Event, EventKind
from reviewer.export.copying import write_copy
from reviewer.recording.opening import open_recording
from tests.builders import physical_values

pytestmark = pytest.mark.filterwarnings("ignore")  # the other readers complain about these files
SOUND = [
    *(
        "test_bdf_stim_channel.bdf",
        "test_generator.bdf",
        "bdfPlusC.bdf",
        "edfPlusC.edf",
        "short_psg.edf",
    ),
    *("subsecond_starttime.edf", "test_reduced.edf", "test_uneven_samp.edf", "PN00-5_sample.edf"),
]


@pytest.fixture(scope="module")
def formats(shared):
    return shared / "formats"


@pytest.fixture(scope="module")
def expected(formats):
    return json.loads((formats / "expected.json").read_text(encoding="utf-8"))


def assert_close(ours, theirs):
    np.testing.assert_allclose(ours, theirs, atol=3e-7 * np.abs(theirs).max() + 1e-4, rtol=1e-5)


def test_info_gives_the_expected_values_for_every_file(formats, expected, cli):
    assert len(expected) == len([*formats.glob("edf/*"), *formats.glob("made/*")])
    for name, right in expected.items():
        facts = json.loads(cli("info", formats / name, "--json").out)
        found = (
            len(facts["channels"]),
            facts["recorded_s"],
            len(facts["annotations"]),
            facts["gaps"],
        )
        wanted = right["signals"], right["recorded_s"], right["annotations"], right.get("gaps", [])
        assert (name, *found) == (name, *wanted)


@pytest.mark.parametrize("name", SOUND)
def test_samples_agree_with_pyedflib(formats, name):
    ours = physical_values(open_recording(formats / "edf" / name))
    with pyedflib.EdfReader(str(formats / "edf" / name)) as reader:
        assert len(ours) == reader.signals_in_file
        for index, values in enumerate(ours):
            step = (
                np.ptp([reader.getPhysicalMinimum(index), reader.getPhysicalMaximum(index)]) / 2**24
            )
            np.testing.assert_allclose(values, reader.readSignal(index), atol=2 * step, rtol=1e-6)


@pytest.mark.parametrize("name", ["MB0400FU.EDF", "edfPlusD.edf", "test_edf_stim_channel.edf"])
def test_samples_agree_with_edfio(formats, name):
    ours = physical_values(open_recording(formats / "edf" / name))
    for values, signal in zip(ours, edfio.read_edf(formats / "edf" / name).signals, strict=True):
        step = abs(signal.physical_max - signal.physical_min) / 2**16
        np.testing.assert_allclose(values, signal.data, atol=step / 50)


@pytest.mark.parametrize("name", ["MB0400FU.EDF", "chb01_01_sample.edf", "unipolar.edf"])
def test_microvolts_agree_with_mne(formats, name):
    recording = open_recording(formats / "edf" / name)
    theirs = mne.io.read_raw_edf(formats / "edf" / name, verbose="error").get_data() * 1e6
    ours = recording.read(range(len(theirs)), recording.segments[0], 0, theirs.shape[1])
    for one, other in zip(ours, theirs, strict=True):
        assert_close(one, other)


@pytest.mark.parametrize("fault", ["decimal_comma", "unit_micro_latin1", "unit_uv_lower"])
def test_a_fault_in_the_scale_gives_the_microvolts_of_the_sound_file(formats, fault):
    sound, faulty = (open_recording(formats / "made" / f"{name}.edf") for name in ("base", fault))
    assert [channel.unit for channel in faulty.channels] == ["uV"] * 4
    assert_close(*(one.read(range(4), one.segments[0], 0, 2000) for one in (faulty, sound)))


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("made/date_colons.edf", "2020-01-02T08:30:00"),
        ("made/date_yy.edf", "2020-01-02T08:30:00"),
        ("made/time_sec60.edf", "2020-01-02T08:31:00"),
        ("made/date_zero.edf", None),
        ("edf/impossible_date.edf", None),
        ("edf/subsecond_starttime.edf", "2020-01-24T04:05:56.394531"),
        ("edf/chb01_01_sample.edf", "2076-11-06T11:42:54"),
    ],
)
def test_the_start_is_right_or_unknown(formats, cli, name, start):
    assert json.loads(cli("info", formats / name, "--json").out)["start"] == start


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("edf/MB0400FU.EDF", (1.14, "A1+A2 OFF", ())),
        ("edf/test_utf8_annotations.edf", (2.0, "仰卧", ())),
        ("edf/subsecond_starttime.edf", (1.9511719, "XLSpike", ())),
        ("edf/test_edfann.edf", (33.43, "Lights off", ("EEG F4-A1",))),
        ("made/latin1_annotation.edf", (2.0, "crise légère", ())),
        ("made/gap_100s.edf", (108.0, "seizure", ())),
    ],
)
def test_a_note_has_its_time_text_and_channel(formats, name, note):
    notes = open_recording(formats / name).source.notes()
    assert note in [(one.onset_s, one.text, one.channels) for one in notes]


def test_a_copy_of_every_file_keeps_samples_gaps_clock_and_notes(formats, expected, tmp_path):
    for name in (name for name, right in expected.items() if right["recorded_s"]):
        original = open_recording(formats / name)
        path = tmp_path / f"copy{original.path.suffix.lower()}"
        write_copy([Event(0.25, 0.5, "", EventKind.SEIZURE)], path, original)
        copy = open_recording(path)
        assert (name, copy.segments, copy.start) == (name, original.segments, original.start)
        assert set(copy.source.notes()) > set(original.source.notes())
        pairs = zip(physical_values(original), physical_values(copy), strict=True)
        for channel, (before, after) in zip(original.channels, pairs, strict=True):
            assert not channel.usable or np.array_equal(before, after), (name, channel.label)
        if not original.gaps:  # pyedflib is strict about all else, and refuses any gap
            with pyedflib.EdfReader(str(path)) as reader:
                assert "Seizure" in reader.readAnnotations()[2]


def test_every_file_is_analysed_around_its_gaps_or_refused_for_a_reason(
    formats, expected, cli, tmp_path
):
    refusals = {}
    for name, right in expected.items():
        result = cli("detect", formats / name, "-o", tmp_path / "all.csv", "--threshold", "0.0001")
        if result.status:
            refusals[name] = result.err
            continue
        with (tmp_path / "all.csv").open(newline="") as file:
            spans = [(float(row["onset"]), float(row["duration"])) for row in csv.DictReader(file)]
        for from_s, to_s in right.get("gaps", []):
            assert all(onset + length <= from_s or to_s <= onset for onset, length in spans), name
    assert refusals.keys() == {name for name, right in expected.items() if right["recorded_s"] < 5}
    assert all("holds no" in message or "too short" in message for message in refusals.values())
