"""Learning from a review, on a synthetic patient and a general model whose scores are scripted."""

from dataclasses import fields, replace

import numpy as np
import pytest

from reviewer.annotations.event import Event
from reviewer.detection.analysis import analyse
from reviewer.detection.model import load_model
from reviewer.detection.recipe import Labels, get_recipe, within
from reviewer.detection.recipes.default.recipe import Ensemble
from reviewer.detection.recipes.one_patient import Kind
from reviewer.learning import personal
from reviewer.learning.labelled import Labelled
from reviewer.learning.personal import learn_from_review
from reviewer.learning.training import train
from reviewer.review.review import Review
from reviewer.review.rows import Origin, Status
from reviewer.support.errors import Cancelled, ReviewerError
from reviewer.support.job import Job
from tests.benchmarks import personal_paper, personal_review
from tests.benchmarks.personal_clips import lay_out, read_clips, samples_of
from tests.builders import memory_recording
from tests.detection.test_releases import RELEASES
from tests.one_patient import ARTEFACT, LABELS, MIRRORED, RATE_HZ, SEIZURE, eeg, middles, spans
from tests.review.fakes import mark

EVENTS = {100: SEIZURE, 300: ARTEFACT, 500: SEIZURE, 700: ARTEFACT, 900: MIRRORED, 1100: SEIZURE}
FLAGGED, MISSED = (100, 300, 700, 900), [500, 1100]


class Scripted(Ensemble):
    def finish(self, scores):
        probability = np.where(within(scores.centre_s, spans(*FLAGGED)), 0.8, 0.02)
        return replace(scores, probability=probability)


@pytest.fixture(scope="module")
def general():
    model = load_model()
    parts = {one.name: getattr(model.classifier, one.name) for one in fields(Ensemble)}
    return replace(model, classifier=Scripted(**parts))


@pytest.fixture(scope="module")
def night():
    return memory_recording(eeg(EVENTS, 1300), LABELS, RATE_HZ)


def learn(recording, model, *, accepted=(), rejected=(), **more):
    labels = Labels(spans(*accepted), spans(*rejected))
    return learn_from_review(recording, analyse(recording, model), labels, model, **more)


def confidence(learned, onset_s):
    return learned.confidence(Event(onset_s, 30, ""))


def test_one_accepted_seizure_finds_the_missed_ones_and_lowers_nothing(night, general):
    learned = learn(night, general, accepted=[100])
    assert middles(learned.candidates) == MISSED
    assert not any(candidate.seizure for candidate in learned.candidates)
    assert learned.summary == "Learnt from 1 seizure: 2 new candidates."
    assert learned.analysis.scores.probability.min() == pytest.approx(0.02)
    assert confidence(learned, 900) == 0.8  # the same rhythm on the other side is no look-alike


def test_a_rejection_alone_pushes_down_its_look_alike_and_nothing_else(night, general):
    learned = learn(night, general, rejected=[300])
    assert confidence(learned, 700) < 0.1
    assert [confidence(learned, onset_s) for onset_s in (100, 900)] == [0.8, 0.8]
    assert learned.candidates == ()
    assert learned.summary.endswith("1 undecided event now below the threshold.")


def test_the_summary_does_not_deny_that_unmarked_detections_were_lowered(night, general):
    analysis = analyse(night, general)
    with Review(night, [mark(*span) for span in spans(100, 900)]) as review:
        review.show(analysis)
        learned = learn_from_review(night, analysis, review.personal_labels(), general)
    assert confidence(learned, 700) < 0.1
    assert "0 undecided" not in learned.summary


def test_learning_changes_no_decision_removes_no_row_and_can_be_undone(night, general):
    analysis = analyse(night, general)
    with Review(night) as review:
        review.show(analysis)
        review.accept(review.all_rows[0].id)
        review.reject(review.all_rows[1].id)
        before = review.all_rows
        learned = learn_from_review(
            night, analysis, review.snapshot().labels(), general, review.threshold
        )
        review.apply_learning(learned.confidence, learned.candidates, learned.model.identity)
        new = [row for row in review.all_rows if row.origins == (Origin.PERSONAL,)]
        assert middles(new) == MISSED
        assert {row.status for row in new} == {Status.UNDECIDED}
        assert review.all_rows[:2] == before[:2]
        assert [review.row(row.id).confidence < 0.1 for row in before[2:]] == [True, False]
        review.undo()
        assert review.all_rows == before


def test_a_personal_model_adds_the_next_recordings_lessons_to_its_own(night, general):
    first = learn(night, general, accepted=[100]).model
    events = {300: ARTEFACT, 550: SEIZURE, 700: ARTEFACT}
    later = memory_recording(eeg(events, 800, seed=1), LABELS, RATE_HZ)
    second = learn(later, first, rejected=[300])
    assert confidence(second, 550) > 0.9
    assert confidence(second, 700) < 0.1
    assert second.model.classifier.general() is general.classifier


def test_learning_again_from_a_recording_forgets_the_decisions_that_were_changed(night, general):
    mistaken = learn(night, general, accepted=[300]).model
    corrected = learn(night, mistaken, rejected=[300])
    assert Kind.SEIZURE not in corrected.model.classifier.examples.kinds
    assert confidence(corrected, 700) < 0.1


def test_the_saved_model_gives_the_same_scores_and_wraps_the_general_one(night, tmp_path):
    learned = learn(night, load_model(), accepted=[100], rejected=[300])
    learned.model.save(tmp_path / "own.model")
    saved = load_model(tmp_path / "own.model")
    assert saved.identity == learned.model.identity
    assert saved.classifier.general().parts() == load_model().classifier.parts()
    scores = analyse(night, saved).scores
    assert np.array_equal(scores.probability, learned.analysis.scores.probability)


def test_a_personal_model_keeps_the_version_of_the_general_one_that_it_wraps(night, tmp_path):
    old = load_model(RELEASES / "0.1.0" / "small.model")
    learned = learn(night, old, accepted=[100])
    learned.model.save(tmp_path / "own.model")
    saved = load_model(tmp_path / "own.model")
    assert saved.classifier.version == 1
    assert saved.classifier.event_rule == old.classifier.event_rule
    assert analyse(night, saved).events() == learned.analysis.events() != ()


def test_with_another_recipe_in_use_learning_builds_on_the_shipped_model(night):
    source = Labelled("night", "patient", lambda: night, Labels(spans(100)))
    forest = train([source], get_recipe("personal-forest"), job=Job(threads=1))
    learned = learn(night, forest, accepted=[100])
    assert learned.model.classifier.general().parts() == load_model().classifier.parts()


def test_only_the_likeliest_candidates_are_listed_and_the_summary_says_so(
    night, general, monkeypatch
):
    best = max(one.confidence for one in learn(night, general, accepted=[100]).candidates)
    monkeypatch.setattr(personal, "MOST_CANDIDATES", 1)
    learned = learn(night, general, accepted=[100])
    assert [one.confidence for one in learned.candidates] == [best]
    assert "2 new candidates, of which the likeliest 1" in learned.summary


def test_gaps_and_a_lead_that_dies_do_not_stop_learning():
    samples = eeg({100: SEIZURE, 500: SEIZURE}, 700)
    samples[-2:, 400 * RATE_HZ :] = 0
    recording = memory_recording(samples, LABELS, RATE_HZ, spans=[(0, 300), (1300, 400)])
    learned = learn(recording, load_model(), accepted=[100])
    assert confidence(learned, 1500) > 0.9
    assert confidence(learned, 800) is None


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (Labels(), "accept or reject an event first"),
        (Labels(((0, 1300),)), "no EEG outside the events"),
        (Labels(spans(5000)), "no accepted or rejected event has EEG"),
    ],
)
def test_a_review_that_teaches_nothing_gets_a_message(night, general, labels, cause):
    with pytest.raises(ReviewerError, match=cause):
        learn_from_review(night, analyse(night, general), labels, general)


def test_learning_reports_rising_progress_and_can_be_cancelled(night, general):
    done = []
    learn(night, general, accepted=[100], job=Job(lambda fraction, _: done.append(fraction)))
    assert done == sorted(done)
    assert done[-1] == 1
    with pytest.raises(Cancelled):
        learn(night, general, accepted=[100], job=Job(is_cancelled=lambda: True))


def test_the_benchmark_lays_clips_out_as_the_corpus_does(corpus):
    import edfio

    recording, seizures = lay_out(read_clips(corpus / "pieces" / "chb02"))
    spliced = edfio.read_edf(corpus / "eeg" / "chb02" / "chb02_1.edf")
    marks = [(one.onset, one.onset + one.duration) for one in spliced.annotations]
    assert np.allclose(seizures, marks)
    expected = spliced.signals[0].data
    assert np.abs(samples_of(recording)[0, : len(expected)] - expected).max() < 0.5


def test_only_the_papers_split_puts_a_clip_on_both_sides():
    number, positive = np.repeat(np.arange(1, 12), 20), np.arange(220) % 20 < 12
    clip = 2 * number + positive
    leaks = {
        name: any(set(clip[tested]) & set(clip[~tested]) for tested in folds)
        for name, folds in personal_paper.splits(positive, number, 0).items()
    }
    assert [name for name, leaking in leaks.items() if leaking] == ["random windows"]


def test_the_simulated_reviewer_is_scored_on_the_undecided_seizures_alone(corpus):
    results = personal_review.simulate(corpus, {"PN00": load_model()})
    for patients in results.values():
        counts = patients["PN00"]
        assert counts["general"]["marked"] == counts["personal"]["marked"] == 3
        assert counts["personal"]["overlapped"] >= counts["general"]["overlapped"]
