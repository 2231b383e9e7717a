"""All that release 0.2.0 stored for a synthetic recording opens whole. Never rewrite the files."""

import json
import shutil
from dataclasses import asdict

import pytest

from reviewer.annotations.answers import load_answers, wording
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.vocabulary import load_vocabulary
from reviewer.export.report.report import PageSettings, settings_of
from reviewer.gui.settings import Settings
from reviewer.recording.adjustments import Adjustments, load_adjustments
from reviewer.recording.montage.filters import Filters
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.review.words import verdict
from tests.builders import patch
from tests.review.fakes import analysis_of
from tests.review.test_saved_review import FIXTURES

RELEASE = FIXTURES / "0.2.0"
FIRST, SECOND = "First reader", "Second reader"
ANALYSIS = analysis_of((100, 120, 0.9), (200, 215, 0.6), (300, 330, 0.8), duration_s=600)


@pytest.fixture(params=["as it was", "retyped"])
def recording(request, home, tmp_path):
    """Once its header is retyped, only the stored signature leads to what was stored for it."""
    shutil.copytree(RELEASE / "data", home / "data")
    path = shutil.copyfile(RELEASE / "synthetic.edf", tmp_path / "renamed.edf")
    return open_recording(patch(path, 8, b"Q") if request.param == "retyped" else path)


def opened(recording):
    review = Review(recording, load_marks(recording).events, SECOND)
    review.show(ANALYSIS)
    return review


def test_each_readers_verdicts_are_there(recording):
    with opened(recording) as review:
        assert [(row.onset_s, verdict(row), row.by, row.source) for row in review.rows] == [
            (97, "Accepted", SECOND, "expert + detector"),
            (130, "Seizure", FIRST, "patient"),
            (200, "Rejected: movement", SECOND, "detector (extra)"),
            (300, "Unsure", FIRST, "detector (extra)"),
            (400, "Accepted", FIRST, "added"),
            (450, "Accidental", FIRST, "patient"),
            (490, "Undecided", "", "personal (extra)"),
            (520, "Undecided", "", "Persyst"),
            (560, "Undecided", "", "expert (missed)"),
        ]
        second, first = review.rows[0].readings
        assert (second.end_s, second.comment, first.end_s) == (128.5, "typical", 130)
        assert (first.seizure_type, first.side, first.comment) == ("focal", "left", "tête à droite")
        assert [row.onset_s for row in review.rows if row.disputed] == [200]
        assert (review.readers, review.finished.by) == ((SECOND, FIRST), SECOND)
        assert {notice.code for notice in review.notices} <= {"review-carried-over"}


def test_so_are_the_marks_the_report_the_pages_seen_and_every_step(recording):
    with opened(recording) as review:
        assert [(mark.onset_s, mark.text) for mark in review.own_marks] == [(50, "Spike")]
        assert review.report_texts == {
            "history": "Synthetic.",
            "impression": "Made up.\nTwo lines.",
        }
        (page,) = review.report_pages
        drawn = PageSettings("Own", (("C3", "C4"),), Filters(0.5, 35, 50), True, 15)
        assert (page.onset_s, page.caption, settings_of(page)) == (95, "Onset", drawn)
        assert (review.seen, review.last_page_s) == (((0, 150), (190, 220)), 190)
        assert (review.threshold, review.lesson_identity) == (0.55, "id-personal")
        assert verdict(review.redo()) == "Rejected"
        while review.undo_action:
            review.undo()
        assert (review.progress.decided, review.own_marks, review.report_texts) == (0, (), {})


def test_a_sent_review_is_known_to_its_receiver_and_new_to_others(recording, home):
    sent = RELEASE / "first-reader.review"
    with opened(recording) as review:
        assert "nothing" in review.import_review(sent)
    shutil.rmtree(home / "data")
    with opened(recording) as review:
        assert review.import_review(sent) == f"Imported 6 verdicts by {FIRST}."


def test_corrections_words_and_answers_are_there(recording):
    assert load_adjustments(recording) == Adjustments(frozenset({1}), {0: "mV"}, {2: "ECG"})
    assert "wobble" in load_vocabulary().seizure
    answers = load_answers(recording)
    assert answers == {wording("seizure?"): False, wording("Onset"): False}


def test_every_setting_is_there(home, qapp):
    shutil.copytree(RELEASE / "data", home / "data")
    stored = json.loads((RELEASE / "data" / "settings.json").read_text("utf-8"))
    del stored["format"]
    settings = Settings()
    settings.load()
    loaded = json.loads(json.dumps(asdict(settings.now)))
    assert {name: loaded[name] for name in stored} == stored
    assert (len(stored), settings.now.reviewer) == (22, SECOND)
