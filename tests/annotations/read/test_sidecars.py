import json
import shutil
from datetime import datetime, timedelta

import edfio
import pytest

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.read.marks import import_marks, load_marks
from reviewer.annotations.write.files import write_annotations
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.builders import START, write_edf

TABLE = "onset,duration,label\n5,2,seizure\n"
LISTING = """Seizure n 1
File name: PN01-1.edf
Registration start time: 23.30.00
Registration end time: 01.30.00
Seizure start time: 23.59.50
Seizure end time: 00.00.20

Seizure n 2
File name: PN01-1.edf
Seizure start time: 00.30.00 (CLINICAL ONSET); 00.29.50 (ELECTRIC ONSET)
Seizure end time: 00:31.05
"""


def recording_at(path, start=START, seconds=7200, **more):
    more = {"start": start, "record_s": 100, **more}
    return open_recording(write_edf(path, [[0] * seconds], ["Cz"], 1, **more))


def spans(marks):
    return [(event.onset_s, event.duration_s) for event in marks.seizures]


@pytest.mark.parametrize(
    ("sidecar", "name", "wanted"),
    [
        ("szcore_events.tsv", "szcore", [(36.89, 200.32), (304.56, 121.14), (1023.45, 24.14)]),
        ("chb08-summary.txt", "chb08_02", [(2670, 171)]),
        ("chb08-summary.txt", "chb08_03", []),
        ("chb06_04.edf.seizures", "chb06_04", [(327, 20), (6211, 20)]),
        ("Seizures-list-PN00.txt", "PN00-1", [(1143, 70)]),
        ("persyst.lay", "persyst", [(0, 0.5), (1, 0.5), (1, 0.5)]),
        ("mne.csv", "mne", [(2670, 171)]),
        ("mne.txt", "mne", [(2670, 171)]),
        ("edfbrowser.csv", "edfbrowser", [(2670, 171)]),
    ],
)
def test_each_public_sidecar_is_found_and_can_be_named(
    shared, tmp_path, cli, sidecar, name, wanted
):
    start = datetime(2016, 1, 1, 19, 39, 33) if name == "PN00-1" else START
    recording = recording_at(tmp_path / f"{name}.edf", start)
    source = shared / "formats" / "sidecars" / sidecar
    facts = json.loads(cli("info", recording.path, "--json", "--annotations", source).out)
    assert [(n["onset_s"], n["duration_s"]) for n in facts["annotations"] if n["seizure"]] == wanted
    shutil.copyfile(source, tmp_path / sidecar)
    assert (spans(load_marks(recording)), load_marks(recording).warnings) == (wanted, ())


def test_a_seizure_that_outlasts_its_recording_is_cut_with_a_warning(shared, tmp_path):
    recording = recording_at(tmp_path / "PN00-3.edf", datetime(2016, 1, 1, 18, 15, 44), 2500)
    marks = load_marks(recording, shared / "formats/sidecars/Seizures-list-PN00.txt")
    assert spans(marks) == [(765, 1735)]
    assert "ends after the recording" in marks.warnings[0].cause


def test_a_listing_crosses_midnight_and_prefers_the_electrical_onset(tmp_path):
    (tmp_path / "Seizures-list-PN01.txt").write_text(LISTING)
    recording = recording_at(tmp_path / "PN01-1.edf", datetime(2016, 1, 1, 23, 30))
    assert spans(load_marks(recording)) == [(1790, 30), (3590, 75)]


def test_a_listing_without_this_recording_is_an_error_only_when_it_was_named(tmp_path):
    (path := tmp_path / "Seizures-list-PN01.txt").write_text(LISTING)
    recording = recording_at(tmp_path / "other.edf")
    assert (load_marks(recording).events, load_marks(recording).warnings) == ((), ())
    with pytest.raises(ReviewerError, match=r"does not list other\.edf"):
        load_marks(recording, path)


@pytest.mark.parametrize(
    ("name", "sidecar", "found"),
    [
        *(("night.edf", name, True) for name in ("night.csv", "NIGHT.CSV", "night.edf.txt")),
        *(("night.edf", name, True) for name in ("night_annotations.csv", "night-seizures.tsv")),
        ("sub-1_run-01_eeg.edf", "sub-1_run-01_events.tsv", True),
        ("a[1] (b).edf", "a[1] (b).csv", True),
        *(
            ("night1.edf", name, False)
            for name in ("night10.csv", "night.csv", "night1.review.csv")
        ),
    ],
)
def test_a_sidecar_is_found_by_its_name(tmp_path, name, sidecar, found):
    (tmp_path / sidecar).write_text(TABLE)
    assert spans(load_marks(recording_at(tmp_path / name))) == [(5, 2)] * found


def test_a_seizure_in_the_file_and_beside_it_counts_once(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE + "50,2,seizure\n")
    marks = load_marks(recording_at(tmp_path / "a.edf", notes=[(5, 2, "SZ")]))
    assert spans(marks) == [(5, 2), (50, 2)]


def test_an_unreadable_file_beside_the_recording_warns_and_leaves_the_marks_incomplete(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE + "soon,2,seizure\n")
    marks = load_marks(recording_at(tmp_path / "a.edf", notes=[(9, 2, "SZ")]))
    assert (spans(marks), marks.complete) == ([(9, 2)], False)
    assert "'soon' is not a time" in marks.warnings[0].cause


def test_another_recording_is_not_taken_for_a_sidecar(tmp_path):
    recording_at(tmp_path / "a_events.edf", notes=[(5, 2, "SZ")])
    assert load_marks(recording_at(tmp_path / "a.edf")).sidecars == ()


@pytest.mark.parametrize("earlier_s", [-60, 0, 30.25])
def test_an_annotation_only_file_is_aligned_by_its_start(tmp_path, earlier_s):
    start = START - timedelta(seconds=earlier_s)
    marks = [edfio.EdfAnnotation(100, 5, "sz")]
    study = edfio.Recording(startdate=start.date())
    edfio.Edf([], recording=study, starttime=start.time(), annotations=marks).write(
        tmp_path / "m.edf"
    )
    found = import_marks(recording_at(tmp_path / "a.edf"), tmp_path / "m.edf")
    assert spans(found) == [(100 - earlier_s, 5)]


def test_marks_past_either_end_are_clamped_or_left_out_with_warnings(tmp_path):
    (path := tmp_path / "m.csv").write_text("onset,duration,label\n190,30,sz\n-5,8,sz\n900,1,sz\n")
    marks = import_marks(recording_at(tmp_path / "a.edf", seconds=200), path)
    assert (spans(marks), len(marks.warnings)) == ([(0, 3), (190, 10)], 3)


@pytest.mark.parametrize("name", ["a_events.tsv", "a.csv", "a.annotations.edf"])
@pytest.mark.parametrize("confidence", [None, 0.0, 0.6, 1.0])
def test_our_unreviewed_detections_are_never_read_back_as_expert_marks(tmp_path, name, confidence):
    recording = recording_at(tmp_path / "a.edf")
    detection = Event(10, 5, "Seizure", EventKind.DETECTION, confidence)
    write_annotations(
        [detection, Event(90, 5, "", EventKind.SEIZURE, 0.7)], tmp_path / name, recording
    )
    assert [event.onset_s for event in load_marks(recording).events] == [90]
    named = load_marks(recording, tmp_path / name)
    assert [event.kind for event in named.events] == [EventKind.DETECTION, EventKind.SEIZURE]


def test_a_cut_wfdb_file_is_refused(shared, tmp_path):
    whole = (shared / "formats/sidecars/chb06_04.edf.seizures").read_bytes()
    (path := tmp_path / "m.seizures").write_bytes(whole[:-9])
    with pytest.raises(ReviewerError, match="not a whole WFDB"):
        import_marks(recording_at(tmp_path / "a.edf"), path)
