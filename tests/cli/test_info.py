import json

import pytest

from tests.builders import write_edf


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
