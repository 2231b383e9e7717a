"""What `detect`, `train`, `evaluate` and `study` write, and what they never replace unasked."""

import csv
from datetime import datetime, timedelta

import pytest

from reviewer.archive.worklist import worklist
from reviewer.detection.model import load_model
from reviewer.study.content import Column, Section, Table
from reviewer.study.page import write_page
from reviewer.support.disk.guard import WouldReplace
from tests.archive.test_batch import LABELS, LOW, recording_at, table_in
from tests.builders import noise, write_edf
from tests.one_patient import LABELS as HEAD
from tests.one_patient import MIRRORED, RATE_HZ, SEIZURE, eeg

THEIRS = "onset,duration,label\nsoon,5,seizure\n"


@pytest.mark.parametrize(
    ("words", "victim"),
    [
        ("detect in/a.edf -o out/night.csv", "out/night.csv"),
        ("detect in/a.edf -o gone/../out/b_events.tsv", "out/b_events.tsv"),
        ("detect in -o out", "out/summary.csv"),
        ("detect in -o out", "out/a_events.tsv"),
        ("train in --recipe personal -o out/notes.model", "out/notes.model"),
        ("evaluate in --model own.model -o out", "out/metrics.json"),
        ("evaluate in --model own.model -o out", "out/detections/a_events.tsv"),
    ],
)
def test_a_strangers_file_is_replaced_only_when_asked_and_our_own_always(
    cli, tmp_path, monkeypatch, words, victim
):
    monkeypatch.chdir(tmp_path)
    recording_at(tmp_path / "in" / "a.edf", notes=[(20, 15, "Seizure")])
    load_model().save("own.model")
    (tmp_path / victim).parent.mkdir(parents=True)
    (tmp_path / victim).write_text(THEIRS)
    refused = cli(*words.split(), "--jobs", 1)
    assert (refused.status, (tmp_path / victim).read_text()) == (1, THEIRS)
    assert "--overwrite" in refused.err
    assert cli(*words.split(), "--jobs", 1, "--overwrite").status == 0
    assert (tmp_path / victim).read_bytes() != THEIRS.encode()
    assert cli(*words.split(), "--jobs", 1).status == 0


def test_a_model_is_not_saved_over_a_recording(tmp_path):
    path = recording_at(tmp_path / "a.edf")
    with pytest.raises(WouldReplace, match="another recording"):
        load_model().save(path)


@pytest.mark.parametrize("victim", ["index.html", "tables/data.csv"])
def test_a_study_spares_a_strangers_files(tmp_path, victim):
    sections = [Section("Data", [Table("data", "Data", [Column("a")], [[1]])])]
    (tmp_path / "tables").mkdir()
    (tmp_path / victim).write_text(THEIRS)
    with pytest.raises(WouldReplace):
        write_page("x", sections, [], tmp_path)
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == [THEIRS]
    write_page("x", sections, [], tmp_path, overwrite=True)
    write_page("y", sections, [], tmp_path)


def test_a_bids_tree_gets_szcores_name_and_the_released_one(cli, tmp_path):
    folder = "sub-01/ses-01/eeg"
    recording_at(tmp_path / "bids" / folder / "sub-01_ses-01_run-00_eeg.edf")
    assert cli("detect", tmp_path / "bids", "-o", tmp_path / "out", *LOW).status == 0
    released, szcore = sorted((tmp_path / "out" / folder).iterdir())
    assert released.name == "sub-01_ses-01_run-00_eeg_events.tsv"
    assert szcore.name == "sub-01_ses-01_run-00_events.tsv"
    assert szcore.read_bytes() == released.read_bytes()

    experts = tmp_path / "bids" / folder / szcore.name
    experts.write_text(content := "onset\tduration\teventType\n10\t5\tsz\n")
    inside = cli("detect", tmp_path / "bids", "-o", tmp_path / "bids", *LOW)
    assert (inside.status, experts.read_text()) == (0, content)
    assert "BIDS events file is not ours" in inside.err


def test_joined_parts_give_the_events_of_the_whole(cli, tmp_path):
    samples, start = noise(len(LABELS), 120), datetime(2024, 3, 1, 23, 59)
    write_edf(tmp_path / "whole.edf", samples, LABELS, start=start)
    for number in range(2):
        part = samples[:, number * 60 * 256 : (number + 1) * 60 * 256]
        later = start + timedelta(minutes=number)
        write_edf(tmp_path / "parts" / f"{number}.edf", part, LABELS, start=later)
    assert cli("detect", tmp_path / "parts", "--join", "-o", tmp_path / "a.tsv", *LOW).status == 0
    cli("detect", tmp_path / "whole.edf", "-o", tmp_path / "b.tsv", *LOW)
    assert table_in(tmp_path / "a.tsv") == table_in(tmp_path / "b.tsv")
    assert float(table_in(tmp_path / "a.tsv")[0]["duration"]) > 60


@pytest.mark.parametrize(("kind", "side"), [(SEIZURE, "left"), (MIRRORED, "right")])
def test_a_detection_in_a_csv_has_its_side(cli, tmp_path, detector_at_100_s, kind, side):
    path = write_edf(tmp_path / "a.edf", eeg({100: kind}, 200), HEAD, RATE_HZ)
    cli("detect", path, "-o", tmp_path / "a.csv")
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert row["side"] == side


@pytest.fixture
def detector_at_100_s(monkeypatch):
    from tests.gui.scripted import ScriptedDetector

    ScriptedDetector().install(monkeypatch).raised = [(100, 130, 0.9)]


def test_the_worklist_sorts_naturally_and_leaves_out_our_copies(cli, tmp_path):
    for number in 10, 9, 11:
        recording_at(tmp_path / f"night {number}.edf", number, seconds=10)
    copy = "export", tmp_path / "night 9.edf", "--with-signals", "-o", tmp_path / "sent" / "a.edf"
    assert cli(*copy).status == 0
    assert [item.name for item in worklist(tmp_path)] == [f"night {n}.edf" for n in (9, 10, 11)]
    assert [item.name for item in worklist(tmp_path / "sent")] == ["a.edf"]


def test_even_overwrite_spares_a_recording_that_is_being_learnt_from(cli, tmp_path):
    path = recording_at(tmp_path / "p1" / "a.edf", notes=[(20, 15, "Seizure")])
    result = cli("train", tmp_path, "--recipe", "personal", "-o", path, "--overwrite")
    assert (result.status, "the recording itself" in result.err) == (1, True)


def test_even_overwrite_spares_the_samples_beside_a_header_that_is_being_learnt_from(cli, tmp_path):
    (tmp_path / "a.vhdr").write_text("Brain Vision Data Exchange Header File Version 1.0")
    (tmp_path / "a.eeg").write_bytes(bytes(100))
    result = cli("train", tmp_path, "-o", tmp_path / "a.eeg", "--overwrite")
    assert (result.status, "the recording itself" in result.err) == (1, True)
