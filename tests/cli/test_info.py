import json
from datetime import timedelta

import numpy as np
import pytest

from reviewer.recording.demo.synthetic import Scene, synthesise
from tests.builders import START, patch, write_edf


@pytest.fixture
def night(tmp_path):
    notes = [(108, 2, "SZ"), (2, 0, "eyes\x1b[2J open")]
    spans = [(0, 5), (105, 5)]
    return write_edf(
        tmp_path / "night.edf", None, ["T3", "ECG"], [64, 32], spans=spans, notes=notes
    )


def test_the_json_has_the_promised_fields(cli, night):
    plain = {"patient_event": False, "maybe_seizure": False, "source": ""}
    assert json.loads(cli("info", night, "--json").out) == {
        "patient": {"id": None, "name": None, "birth_date": None, "sex": None},
        "start": "2020-01-01T08:00:00",
        "date_known": True,
        "parts": [],
        "prefiltering": ["", ""],
        "duration_s": 110,
        "recorded_s": 10,
        "gaps": [[5, 105]],
        "channels": [
            {"label": "T3", "rate_hz": 64, "unit": "uV"},
            {"label": "ECG", "rate_hz": 32, "unit": "uV"},
        ],
        "annotations": [
            {"onset_s": 2, "duration_s": 0, "text": "eyes\x1b[2J open", "seizure": False, **plain},
            {"onset_s": 108, "duration_s": 2, "text": "SZ", "seizure": True, **plain},
        ],
        "warnings": [
            "0 of the 18 longitudinal derivations are available.",
            "The detector also uses T3.",
        ],
    }


def test_the_text_shows_the_same_and_lets_no_note_steer_the_terminal(cli, night):
    out = cli("info", night).out
    for fact in (
        "2020-01-01 08:00:00",
        "5 s to 105 s",
        "EEG T7",
        "of which seizures: 1",
        "0 of the 18",
    ):
        assert fact in out
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "a.edf: "),
        (b"", "is empty"),
        (b"0       cut", "inside its EDF header"),
        (b"hi", "not an EDF"),
    ],
)
def test_a_file_that_cannot_be_read_gives_one_line_and_status_1(cli, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.edf").write_bytes(content)
    status, out, err = cli("info", tmp_path / "a.edf")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("MCH-02 F 02-MAY-1951 Haagse_Harry extra", ["MCH-02", "Haagse Harry", "1951-05-02", "F"]),
        ("X M X Jos\xe9 da Silva", [None, "José da Silva", None, "M"]),
        ("7 X 31-FEB-1990 X age=33", ["7", None, None, None]),
        ("Doe, Jane 1951", [None, "Doe, Jane 1951", None, None]),
        ("-1 X 30-DEC-1899 No_Name", [None] * 4),
        ("", [None] * 4),
    ],
)
def test_the_patient_is_given_as_far_as_the_header_knows(cli, tmp_path, field, expected):
    path = write_edf(tmp_path / "a.edf", seconds=1, patient=field)
    assert list(json.loads(cli("info", path, "--json").out)["patient"].values()) == expected


def test_prefiltering_is_shown_and_an_unknown_date_is_not_1985(cli, tmp_path):
    path = write_edf(tmp_path / "a.edf", None, ["C3", "C4"], seconds=1, start=None)
    patch(patch(path, 176, b"22.30.00"), 256 + 3 * 136, b"HP:0.5Hz LP:70Hz")
    out = cli("info", path).out
    assert "Prefilter HP:0.5Hz LP:70Hz (C3)" in out
    assert ("22:30:00, on an unknown date" in out, "1985" in out) == (True, False)


def test_join_describes_a_folder_as_one_recording(cli, tmp_path):
    for seconds in (0, 10, 30):
        start = START + timedelta(seconds=seconds)
        write_edf(tmp_path / "study" / f"{seconds}.edf", seconds=10, start=start)
    facts = json.loads(cli("info", tmp_path / "study", "--join", "--json").out)
    assert (facts["gaps"], [part["offset_s"] for part in facts["parts"]]) == (
        [[20, 30]],
        [0, 10, 30],
    )
    assert "--join" in cli("info", tmp_path / "study").err


def test_a_scan_finds_a_flat_electrode_and_a_pause_of_the_heart(cli, tmp_path):
    signals = synthesise(Scene(120, 110, (), ()))
    signals["EEG C3"][30 * 256 : 90 * 256] = 0
    signals["ECG"][50 * 256 : 60 * 256] = np.random.default_rng(0).normal(0, 5, 2560)
    path = write_edf(tmp_path / "a.edf", list(signals.values()), list(signals))
    facts = json.loads(cli("info", path, "--json", "--scan").out)
    (flat,) = (span for span in facts["poor_signal"] if span["cause"] == "flat")
    (pause,) = facts["ecg_pauses"]
    assert flat == {"channel": "EEG C3", "onset_s": 30, "duration_s": 60, "cause": "flat"}
    assert (pause["onset_s"], pause["duration_s"]) == pytest.approx((50, 10.5), abs=1.2)
    text = cli("info", path, "--scan").out
    assert "no heartbeat" in text
    assert any("60.000 s" in line and "C3" in line for line in text.splitlines())
