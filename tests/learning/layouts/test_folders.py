"""Finding labelled recordings. The public layouts are rebuilt here around synthetic signals."""

import shutil
from datetime import datetime

import pytest

from reviewer.annotations.read.marks import load_marks
from reviewer.detection.recipe import Labels
from reviewer.learning.layouts.folders import find_labelled
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from tests.builders import write_edf
from tests.learning.toy import Toy

SEIZURE = [(10, 5, "Seizure")]


def edf(path, notes=(), seconds=60, **more):
    seed = sum(path.as_posix().encode())
    return write_edf(path, None, ["C3", "C4"], 10, seconds=seconds, notes=notes, seed=seed, **more)


def find(*paths, recipe=None, **more):
    warnings = []
    sources = find_labelled(paths, recipe or Toy(), job=Job(on_warning=warnings.append), **more)
    return sources, warnings


def listing(*paths):
    return {one.name: (one.group, one.labels.seizures) for one in find(*paths)[0]}


def groups(*paths, **more):
    return [source.group for source in find(*paths, **more)[0]]


def test_each_sub_folder_is_a_patient_however_deep_its_recordings_lie(tmp_path):
    edf(tmp_path / "ann" / "2023" / "night.EDF", SEIZURE)
    edf(tmp_path / "ann" / "2024" / "night.edf")
    edf(tmp_path / "bob" / "night.bdf", bdf=True)
    (tmp_path / "bob" / "._night.bdf").write_bytes(b"what macOS leaves on a USB stick")
    (tmp_path / "notes.txt").write_text("not a recording")
    assert listing(tmp_path) == {
        "ann/2023/night.EDF": ("ann", ((10, 15),)),
        "ann/2024/night.edf": ("ann", ()),
        "bob/night.bdf": ("bob", ()),
    }
    assert find(tmp_path)[1] == []


def test_chb_mit_is_read_as_wget_leaves_it_with_chb21_as_chb01(tmp_path):
    root = tmp_path / "physionet.org" / "files" / "chbmit" / "1.0.0"
    names = "chb01_01", "chb01_03", "chb02_16", "chb02_16+", "chb17a_03", "chb21_19", "chb24_02"
    for name in names:
        edf(root / name[:5] / f"{name}.edf", plus=False)
    block = "File Name: {}.edf\nFile Start Time: 11:42:54\nNumber of Seizures in File: {}\n{}\n"
    times = "Seizure Start Time: 20 seconds\nSeizure End Time: 31 seconds\n"
    for name, count in zip(names[:-1], (0, 1, 0, 1, 1, 1), strict=True):
        with (root / name[:5] / f"{name[:5]}-summary.txt").open("a") as summary:
            summary.write(block.format(name, count, times * count))
    # chb24's summary lists only the files that have seizures.
    (root / "chb24" / "chb24-summary.txt").write_text(block.format("chb24_01", 1, times))
    (root / "RECORDS").write_text("chb01/chb01_01.edf\n")
    one = ((20, 31),)
    assert list(listing(tmp_path).values()) == [
        ("chb01", ()),
        ("chb01", one),
        ("chb02", one),  # chb02_16+ sorts first
        ("chb02", ()),
        ("chb17", one),
        ("chb01", one),
        ("chb24", ()),
    ]


def test_siena_is_read_with_its_misspelt_names_and_a_seizure_after_midnight(tmp_path):
    root = tmp_path / "siena-scalp-eeg-database-1.0.0"
    lists = {"PN01-1": "PN01", "PN06-1": "PNO6-1", "PN10-4.5.6": "PN10-4.5.6", "PN11-1": "PN11-"}
    for name, listed in lists.items():
        edf(root / name[:4] / f"{name}.edf", start=datetime(2016, 1, 1, 23, 59, 40), plus=False)
        (root / name[:4] / f"Seizures-list-{name[:4]}.txt").write_text(
            f"Seizure n 1\nFile name: {listed}.edf\nRegistration start time: 23.59.40\n"
            "Registration end time: 00.00.40\nSeizure start time: 00.00.05\n"
            "Seizure end time: 00.00.20\n"
        )
    (root / "subject_info.csv").write_text("patient_id, age_years\nPN01,46\n")
    assert list(listing(tmp_path).values()) == [(name[:4], ((25, 40),)) for name in lists]


@pytest.fixture
def bids(tmp_path):
    (tmp_path / "dataset_description.json").write_text("{}")
    for place, events in {
        "sub-01/ses-01": "onset\tduration\teventType\n12.5\t20\tsz_foc_ia\n",
        "sub-01/ses-02": "onset\tduration\teventType\n0\t60\tbckg\n",
        "sub-02/ses-01": "onset\tduration\ttrial_type\n5\t10\tseizure\n30\t1\tphotic\n",
    }.items():
        stem = f"{place}/eeg/{place.replace('/', '_')}_task-szMonitoring_run-00"
        edf(tmp_path / f"{stem}_eeg.edf", plus=False)
        (tmp_path / f"{stem}_events.tsv").write_text(events)
    for copy in "derivatives/filtered", "sourcedata":
        shutil.copytree(tmp_path / "sub-02", tmp_path / copy / "sub-02")
    return tmp_path


def test_bids_is_read_without_its_derivatives_and_source_data(bids):
    expected = [("sub-01", ((12.5, 32.5),)), ("sub-01", ()), ("sub-02", ((5, 15),))]
    assert list(listing(bids).values()) == expected


def test_bids_subjects_stay_patients_when_named_one_by_one_or_by_their_files(bids):
    expected = ["sub-01", "sub-01", "sub-02"]
    assert groups(bids / "sub-01", bids / "sub-02") == expected
    assert groups(*sorted(bids.glob("sub-*/*/eeg/*.edf"))) == expected


def test_folders_or_files_named_one_by_one_keep_their_patients_and_count_once(tmp_path):
    files = [edf(tmp_path / name, SEIZURE) for name in ("ann/1.edf", "ann/2.edf", "bob/1.edf")]
    expected = listing(tmp_path)
    assert listing(tmp_path / "ann", tmp_path / "bob") == expected
    assert listing(*files) == expected
    assert listing(tmp_path, files[0]) == expected


def test_loose_files_are_a_patient_each_unless_the_recipe_is_personal(tmp_path):
    for name in "monday", "tuesday":
        edf(tmp_path / "ann" / f"{name}.edf", SEIZURE)
    assert groups(tmp_path / "ann") == ["monday", "tuesday"]
    assert groups(tmp_path / "ann", recipe=Toy(personal=True)) == ["ann", "ann"]


def test_a_saved_review_adds_seizures_and_overrules_marks(tmp_path):
    recording = open_recording(edf(tmp_path / "ann" / "night.edf", SEIZURE))
    with Review(recording, load_marks(recording).events) as review:
        review.reject(review.rows[0].id)
        review.add(30, 42)
    [source], _ = find(tmp_path)
    assert source.labels == Labels(seizures=((30, 42),), rejected=((10, 15),))


def test_a_seizure_without_an_end_is_neither_class(tmp_path):
    edf(tmp_path / "ann" / "night.edf", [*SEIZURE, (300, 0, "Seizure")], seconds=600)
    [source], warnings = find(tmp_path)
    assert str(warnings[-1]).endswith("count as neither class")
    assert source.labels.seizures == ((10, 15),)
    assert [from_s for from_s, _ in source.labels.unknown] == [300]


def test_unreadable_files_are_named_and_skipped(tmp_path):
    edf(tmp_path / "ann" / "good.edf", SEIZURE)
    (tmp_path / "ann" / "empty.edf").touch()
    (tmp_path / "ann" / "text.edf").write_text("no EDF " * 100)
    sources, warnings = find(tmp_path)
    assert [source.name for source in sources] == ["ann/good.edf"]
    assert [text.split(":")[0] for text in map(str, warnings)] == [
        "skipped ann/empty.edf",
        "skipped ann/text.edf",
    ]


def test_a_recording_whose_marks_are_unreadable_does_not_pass_as_seizure_free(tmp_path):
    edf(tmp_path / "ann" / "good.edf", SEIZURE)
    edf(tmp_path / "bob" / "night.edf")
    (tmp_path / "bob" / "night_events.tsv").write_text("onset\tduration\teventType\nsoon\t5\tsz\n")
    sources, warnings = find(tmp_path)
    assert [source.group for source in sources] == ["ann"]
    assert str(warnings[-1]).startswith("skipped bob/night.edf: a file of its marks")


def test_one_recording_under_two_patients_is_pointed_out(tmp_path):
    edf(tmp_path / "ann" / "night.edf", SEIZURE)
    shutil.copytree(tmp_path / "ann", tmp_path / "bob")
    [warning] = find(tmp_path)[1]
    assert str(warning).startswith("bob/night.edf: the same recording as ann/night.edf")


def test_folders_that_cannot_be_learnt_from_are_refused_by_name(tmp_path):
    with pytest.raises(ReviewerError, match="nowhere: no such file or folder"):
        find(tmp_path / "nowhere")
    with pytest.raises(ReviewerError, match=f"{tmp_path.name}: no readable recordings"):
        find(tmp_path)
    edf(tmp_path / "ann" / "night.edf")
    with pytest.raises(ReviewerError, match=f"{tmp_path.name}: no seizures are marked"):
        find(tmp_path)
    assert groups(tmp_path, need_seizures=False) == ["ann"]
