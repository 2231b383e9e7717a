import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from reviewer.detection.recipe import Labels
from reviewer.detection.scores import EventRule, Scores
from reviewer.learning.labelled import Labelled
from reviewer.learning.metrics.event_scoring import count_events, count_rows, event_scores
from reviewer.learning.metrics.outcome import Outcome
from reviewer.learning.metrics.scoring import window_scores

HOUR_S = 3600
spans = st.lists(st.integers(0, HOUR_S), unique=True, max_size=12).map(
    lambda edges: list(zip(sorted(edges)[::2], sorted(edges)[1::2], strict=False))
)


def outcome(patient, seizures=(), flagged=(), unknown=(), recorded_s=HOUR_S):
    """An hour. Each of `flagged` is (from_s, to_s, confidence)."""
    probability = np.zeros(HOUR_S, np.float32)
    for from_s, to_s, confidence in flagged:
        probability[from_s:to_s] = confidence
    scores = Scores(np.arange(HOUR_S, dtype=float), 1, 1, probability, (), np.empty((HOUR_S, 0)))
    source = Labelled(patient, patient, print, Labels(tuple(seizures), (), tuple(unknown)))
    every = np.ones(HOUR_S, bool)
    return Outcome(source, scores, ~every, every, 0.5, EventRule(), (), HOUR_S, recorded_s).at(0.5)


@given(spans, spans)
def test_counts_are_those_of_timescoring_given_the_events_themselves(seizures, flagged):
    theirs = EventScoring(Annotation(seizures, 1, HOUR_S), Annotation(flagged, 1, HOUR_S))
    ours = count_events(seizures[::-1], flagged[::-1], HOUR_S)
    assert (ours["seizures"], ours["found"], ours["false"]) == (
        theirs.refTrue,
        theirs.tp,
        theirs.fp,
    )


def test_one_patients_intervals_are_clopper_pearsons_and_garwoods():
    seizures = [(start, start + 10) for start in range(0, 1500, 300)]
    flagged = [(*span, 0.9) for span in [*seizures[:3], (2000, 2005), (3000, 3005)]]
    scores = event_scores([outcome("ann", seizures, flagged)])["patients"]["ann"]
    assert scores["sensitivity_ci"] == pytest.approx(stats.binomtest(3, 5).proportion_ci(), 1e-4)
    garwood = stats.chi2.ppf([0.025, 0.975], [4, 6]) / 2
    assert scores["false_per_h_ci"] == pytest.approx(garwood, 1e-4)


def test_a_perfect_score_on_two_seizures_is_not_claimed_as_certain():
    overall = event_scores([outcome(p, [(9, 20)], [(9, 20, 1)]) for p in "ab"])["overall"]
    assert overall["sensitivity_ci"] == pytest.approx([0.025**0.5, 1], 1e-4)
    assert overall["false_per_h_ci"] == pytest.approx([0, -np.log(0.025) / 2], 1e-4)


def test_false_alarms_from_one_patient_widen_the_interval_more_than_evenly_spread_ones():
    alarms = [(start, start + 5, 0.9) for start in range(0, 3000, 100)]
    even = event_scores([outcome(p, flagged=alarms[:6]) for p in "abcde"])["overall"]
    uneven = event_scores([outcome("a", flagged=alarms), *map(outcome, "bcde")])["overall"]
    assert even["false_per_h"] == uneven["false_per_h"] == 6
    assert np.ptp(uneven["false_per_h_ci"]) > 2 * np.ptp(even["false_per_h_ci"])


def test_gaps_are_no_recorded_time_and_an_undecided_event_is_no_false_alarm():
    flagged = [(100, 110, 0.9), (500, 510, 0.9)]
    overall = event_scores([outcome("a", [], flagged, [(495, 505)], recorded_s=1800)])["overall"]
    assert (overall["hours"], overall["false"], overall["false_per_h"]) == (0.5, 1, 2)


@pytest.mark.parametrize(("false", "auc", "first"), [(0.6, 1, 1), (0.8, 0.5, 0), (0.9, 0, 0)])
def test_the_ranking_rewards_only_true_events_that_come_first(false, auc, first):
    flagged = [(100, 110, 0.8), (900, 910, false)]
    ranking = event_scores([outcome("a", [(100, 110)], flagged)])["ranking"]
    assert (ranking["roc_auc"], ranking["first_is_true"]) == (auc, first)


def test_window_scores_are_scikit_learns():
    random = np.random.default_rng(0)
    probability = random.random(500)
    positive, flagged = random.random(500) < probability**2, probability > 0.6
    ours = window_scores(positive, probability, flagged)
    theirs = {
        "accuracy": metrics.accuracy_score(positive, flagged),
        "sensitivity": metrics.recall_score(positive, flagged),
        "specificity": metrics.recall_score(~positive, ~flagged),
        "precision": metrics.precision_score(positive, flagged),
        "f1": metrics.f1_score(positive, flagged),
        "brier": metrics.brier_score_loss(positive, probability),
    }
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=1e-5)


def test_rows_forgive_nothing_and_join_nothing():
    seizures = [(100, 130), (150, 160), (400, 420)]
    rows = [(90, 100), (125, 155), (161, 170), (175, 180), (500, 510)]
    counts = count_rows(seizures, rows, unknown=[(505, 600)])
    assert counts == {"marked": 3, "overlapped": 2, "false_rows": 3}
    assert count_events(seizures, rows[:4], 700)["false"] == 0
