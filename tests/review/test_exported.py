"""An export that lies beside its recording comes back with its verdicts, and not as an expert's."""

import shutil
import uuid
from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from reviewer.annotations.event import OUR_PROGRAM, Event, EventKind, Verdict
from reviewer.annotations.read.marks import load_marks
from reviewer.export.review_files import ExportOptions, export_review
from reviewer.recording.opening import open_recording
from reviewer.review.rows import Status
from reviewer.review.saved import saved_review
from tests.builders import write_edf
from tests.review.fakes import ids, spans, statuses
from tests.review.test_saved_review import FIXTURES
from tests.review.test_two_readers import THREE, act, sittings

DECIDED = ExportOptions(statuses=frozenset(Status) - {Status.UNDECIDED})
ACCEPTED = Event(
    100, 20, "Seizure", EventKind.SEIZURE, source=OUR_PROGRAM, verdict=Verdict.ACCEPTED
)


def verdicts(review):
    """Seizures that overlap are exported as one."""
    rows = (*review.seizures, *review.having(Status.REJECTED, Status.UNSURE))
    return {(round(row.onset_s, 2), round(row.end_s, 2), row.status, row.reason) for row in rows}


@settings(max_examples=15, phases=[Phase.generate])  # shrinking would take minutes
@given(sittings, sittings, st.sampled_from(["night.annotations.edf", "night.csv"]))
def test_any_review_reopens_the_same_beside_its_export(desk, tmp_path, before, after, name):
    place = uuid.uuid4().hex
    path = write_edf(tmp_path / place / "night.edf", labels=["Cz"], rate_hz=1, seconds=700)
    recording = open_recording(path)
    with desk(place, *THREE, recording=recording) as review:
        act(review, before)
        exported = review.snapshot()
        export_review(exported, path.with_name(name), DECIDED)
        act(review, after)
    marks = load_marks(recording).events
    with desk(place, *THREE, recording=recording, marks=marks) as reopened:
        assert reopened.rows == review.rows
    with desk(f"{place}-colleague", *THREE, recording=recording, marks=marks) as fresh:
        assert verdicts(fresh.snapshot()) == verdicts(exported)
        assert not fresh.matches


def test_an_exported_verdict_keeps_its_details_and_yields_to_a_readers(review_of):
    remark = "focal onset; left side; arm; then leg"
    seizure = replace(ACCEPTED, remark=remark)
    review = review_of(*THREE[:1], marks=[seizure])
    (row,) = review.rows
    assert (row.seizure_type, row.side, row.comment) == ("focal", "left", "arm; then leg")
    assert (row.source, review.readers) == ("export + detector", ())
    assert review.comment(row.id, "typical").status is Status.ACCEPTED
    review.reject(row.id)
    assert statuses(review) == [Status.REJECTED]
    review.undo()
    review.undo()
    assert review_of(*THREE[:1], marks=[seizure]).rows == (row,)


def test_an_exported_comment_does_not_pass_for_the_next_readers(review_of):
    review = review_of(*THREE[:1], marks=[replace(ACCEPTED, remark="left arm")])
    row = review.reject(ids(review)[0])
    assert (row.by, row.comment) == ("Dr A", "left arm (from an export)")


def test_an_experts_mark_that_the_export_accepts_is_still_an_experts(review_of):
    (row,) = review_of(*THREE[:1], marks=[replace(ACCEPTED, source="")]).rows
    assert (row.status, row.source) == (Status.ACCEPTED, "export + expert + detector")


@pytest.mark.parametrize("name", ["night.csv", "night.annotations.edf"])
@pytest.mark.parametrize("duration_s", [20, 0])
def test_a_rejected_mark_comes_back_as_one_rejected_row(desk, tmp_path, name, duration_s):
    notes = [(100, duration_s, "Seizure")]
    path = write_edf(tmp_path / "night.edf", labels=["Cz"], rate_hz=1, seconds=700, notes=notes)
    recording = open_recording(path)
    with desk("A", THREE[0], recording=recording, marks=load_marks(recording).events) as review:
        review.reject(ids(review)[0])
        export_review(review.snapshot(), path.with_name(name), DECIDED)
    with desk("B", THREE[0], recording=recording, marks=load_marks(recording).events) as fresh:
        assert [(row.status, len(row.marks)) for row in fresh.rows] == [(Status.REJECTED, 1)]


def test_a_stale_export_does_not_bring_back_an_undone_decision(review_of):
    with review_of(*THREE[:1]) as review:
        review.accept(ids(review)[0])
        review.undo()
    assert statuses(review_of(*THREE[:1], marks=[ACCEPTED])) == [Status.UNDECIDED]


@pytest.mark.parametrize(("duration_s", "source"), [(10, "added"), (12, "added + expert")])
def test_a_tsv_of_0_1_0_is_known_by_its_edges(home, tmp_path, duration_s, source):
    shutil.copytree(FIXTURES / "0.1.0" / "reviews", home / "data" / "reviews")
    path = shutil.copy(FIXTURES / "0.1.0" / "synthetic.edf", tmp_path)
    table = f"onset\tduration\teventType\n400.00\t{duration_s}.00\tsz\n"
    (tmp_path / "synthetic_events.tsv").write_text(table)
    row = saved_review(open_recording(path)).row_at(400)
    assert (spans([row]), row.source) == ([(400, 410)], source)
