"""Event scores: the rows that a reader meets, and SzCORE's counts with 95% intervals."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import stats
from sklearn.metrics import average_precision_score, roc_auc_score
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from reviewer.learning.labelled import apart
from reviewer.learning.metrics.outcome import Outcome
from reviewer.support.arrays import Bools, Floats
from reviewer.support.spans import Span

CURVE_THRESHOLDS = (0.01, 0.02, *(step / 20 for step in range(1, 20)), 0.98, 0.99)
_CURVE_SCORES = (
    *("overlapped", "overlapped_share", "false_rows", "false_rows_per_h"),
    *("sensitivity", "false_per_h", "quiet_flagged", "f1"),
)
_RULES = EventScoring.Parameters()
_TAILS = np.array([0.025, 0.975])
_RESAMPLES = 2000
_MAX_COHORTS = 12


def ratio(part: float, whole: float) -> float | None:
    """A share or rate for a report; None where there is nothing to divide by."""
    return round(float(part / whole), 5) if whole else None


def count_events(
    seizures: Sequence[Span], flagged: Sequence[Span], duration_s: float
) -> Counter[str]:
    """`seizures`, `found` and `false` in one recording."""
    seconds = max(1, int(duration_s))
    truth, found = (Annotation(_mask(spans, seconds), 1) for spans in (seizures, flagged))
    scoring = EventScoring(truth, found, _RULES)
    return Counter(seizures=scoring.refTrue, found=scoring.tp, false=scoring.fp)


def count_rows(
    seizures: Sequence[Span], flagged: Sequence[Span], unknown: Sequence[Span] = ()
) -> Counter[str]:
    """`marked`, `overlapped` and `false_rows` in one recording. Nothing is joined or forgiven.

    A row that overlaps only an `unknown` stretch is neither true nor false.
    """
    return Counter(
        marked=len(seizures),
        overlapped=len(seizures) - len(apart(seizures, flagged)),
        false_rows=len(apart(flagged, [*seizures, *unknown])),
    )


def event_scores(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Scores overall, for patients with and without seizures, by cohort and by patient."""
    patients = _by_patient(outcomes)
    cohorts = defaultdict(list)
    for name, counts in patients.items():
        cohorts[re.split(r"[-_\d]", name)[0] or name].append(counts)
    informative = 1 < len(cohorts) <= min(_MAX_COHORTS, len(patients) / 2)
    parts = {"overall": list(patients.values())} | _by_seizures(list(patients.values()))
    return {
        **{name: _with_intervals(members) for name, members in parts.items()},
        "cohorts": {name: _with_intervals(cohorts[name]) for name in cohorts if informative},
        "patients": {name: _with_intervals([counts]) for name, counts in patients.items()},
        "ranking": _ranking(outcomes),
    }


def event_summary(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """The overall scores alone."""
    return _summary(list(_by_patient(outcomes).values()))


def event_curve(outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    """Seizures against false alarms, as one threshold for all folds rises.

    Seizure-free people would dilute the false rows, so their hours are also counted apart.
    """
    curve = []
    for threshold in CURVE_THRESHOLDS:
        patients = list(_by_patient([outcome.at(threshold) for outcome in outcomes]).values())
        # Low thresholds merge false alarms into few long ones; the flagged time shows that.
        point = {"threshold": threshold} | _picked(patients, _CURVE_SCORES)
        groups = _by_seizures(patients).items()
        curve.append(point | {name: _picked(group, _CURVE_SCORES) for name, group in groups})
    return curve


def _by_seizures(patients: Sequence[Counter[str]]) -> dict[str, list[Counter[str]]]:
    groups = {
        "with_seizures": [counts for counts in patients if counts["seizures"]],
        "seizure_free": [counts for counts in patients if not counts["seizures"]],
    }
    return {name: group for name, group in groups.items() if group}


def _picked(patients: Sequence[Counter[str]], names: Sequence[str]) -> dict[str, Any]:
    summary = _summary(patients)
    return {name: summary[name] for name in names}


def _mask(spans: Iterable[Span], seconds: int, before_s: float = 0, after_s: float = 0) -> Bools:
    marked = np.zeros(seconds, bool)
    for from_s, to_s in spans:
        marked[max(0, int(from_s - before_s)) : max(0, int(np.ceil(to_s + after_s)))] = True
    return marked


def _near_seizure(outcome: Outcome) -> Bools:
    seconds = max(1, int(outcome.duration_s))
    seizures = outcome.source.labels.seizures
    return _mask(seizures, seconds, _RULES.toleranceStart, _RULES.toleranceEnd)


def _verdicts(outcome: Outcome) -> list[tuple[Span, float, bool]]:
    """Each event with its confidence and whether it is true, but for those nobody has decided."""
    near = _near_seizure(outcome)
    unknown = _mask(outcome.source.labels.unknown, len(near))
    verdicts = []
    for event in outcome.events or ():
        during = slice(int(event.onset_s), int(np.ceil(event.end_s)))
        true = bool(near[during].any())
        if true or not unknown[during].any():
            verdicts.append(((event.onset_s, event.end_s), event.confidence or 0.0, true))
    return verdicts


def _by_patient(outcomes: Sequence[Outcome]) -> dict[str, Counter[str]]:
    patients: dict[str, Counter[str]] = defaultdict(Counter)
    for outcome in outcomes:
        labels = outcome.source.labels
        flagged = [span for span, _, _ in _verdicts(outcome)]
        near = _near_seizure(outcome)
        quiet = ~near & ~_mask(labels.unknown, len(near))
        gaps_s = round(outcome.duration_s - outcome.recorded_s)
        counts = patients[outcome.source.group]
        counts.update(count_events(labels.seizures, flagged, outcome.duration_s))
        rows = [(event.onset_s, event.end_s) for event in outcome.events or ()]
        counts.update(count_rows(labels.seizures, rows, labels.unknown))
        counts.update(
            seconds=max(1, int(outcome.recorded_s)),
            quiet=max(0, int(quiet.sum()) - gaps_s),
            quiet_flagged=int((_mask(flagged, len(near)) & quiet).sum()),
        )
    return dict(sorted(patients.items()))


def _shares_found(patients: Sequence[Counter[str]]) -> Floats:
    return np.array([own["found"] / own["seizures"] for own in patients if own["seizures"]])


def _summary(patients: Sequence[Counter[str]]) -> dict[str, Any]:
    total: Counter[str] = sum(patients, Counter())
    seizures, found, false = total["seizures"], total["found"], total["false"]
    shares = _shares_found(patients)
    return {
        "patients": len(patients),
        "hours": ratio(total["seconds"], 3600),
        "marked": total["marked"],
        "overlapped": total["overlapped"],
        "overlapped_share": ratio(total["overlapped"], total["marked"]),
        "false_rows": total["false_rows"],
        "false_rows_per_h": ratio(total["false_rows"] * 3600, total["seconds"]),
        "seizures": seizures,
        "found": found,
        "false": false,
        "sensitivity": ratio(shares.sum(), len(shares)),  # the mean over patients
        "precision": ratio(found, found + false),
        "f1": ratio(2 * found, seizures + found + false),
        "false_per_h": ratio(false * 3600, total["seconds"]),
        "quiet_flagged": ratio(total["quiet_flagged"], total["quiet"]),
    }


def _with_intervals(patients: Sequence[Counter[str]]) -> dict[str, Any]:
    """Each interval covers both a bootstrap over patients and the exact one for the counts.

    The bootstrap sees that patients differ, but claims certainty when a few of them agree.
    """
    summary = _summary(patients)
    random = np.random.default_rng(0)
    summary["sensitivity_ci"] = None
    if len(shares := _shares_found(patients)):
        found = shares.mean() * summary["seizures"]
        missed = summary["seizures"] - found
        exact = stats.beta.ppf(_TAILS, [found, found + 1], [missed + 1, missed])
        resampled = random.choice(shares, (_RESAMPLES, len(shares))).mean(axis=1)
        summary["sensitivity_ci"] = _covering(np.where(np.isnan(exact), [0, 1], exact), resampled)
    counts = np.array([(own["false"], own["seconds"] / 3600) for own in patients])
    false, hours = counts.sum(axis=0)
    exact = np.nan_to_num(stats.gamma.ppf(_TAILS, [false, false + 1])) / hours
    drawn = random.choice(counts, (_RESAMPLES, len(counts))).sum(axis=1)
    summary["false_per_h_ci"] = _covering(exact, drawn[:, 0] / drawn[:, 1])
    return summary


def _covering(exact: Floats, resampled: Floats) -> list[float]:
    low, high = np.quantile(resampled, _TAILS)
    return [round(float(min(low, exact[0])), 5), round(float(max(high, exact[1])), 5)]


def _ranking(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """How well confidence puts the true events first."""
    lists = [_verdicts(outcome) for outcome in outcomes]
    confidence = [value for verdicts in lists for _, value, _ in verdicts]
    true = [is_true for verdicts in lists for _, _, is_true in verdicts]
    both = 0 < sum(true) < len(true)
    # Among equals the false event counts as first, so that ties earn nothing.
    firsts = [
        min(verdicts, key=lambda verdict: (-verdict[1], verdict[2]))[2]
        for verdicts, outcome in zip(lists, outcomes, strict=True)
        if verdicts and outcome.source.positives
    ]
    return {
        "events": len(true),
        "true": sum(true),
        "roc_auc": round(float(roc_auc_score(true, confidence)), 5) if both else None,
        "pr_auc": round(float(average_precision_score(true, confidence)), 5) if both else None,
        "first_is_true": ratio(sum(firsts), len(firsts)),
    }
