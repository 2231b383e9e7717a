"""The time of one threshold step, and of one decision, in a list of 10,000 rows.

    python -m tests.benchmarks.slider

The scores are synthetic: a week of windows with 18 channels, and a bump every 50 s whose edges
move with the threshold. The window's own drawing is not included.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Output
from reviewer.detection.scores import EventRule, Scores
from reviewer.review.review import Review
from reviewer.review.rows import Status
from reviewer.support.places import HOME_VARIABLE
from tests.review.fakes import blank_recording

WEEK_S = 7 * 86_400


def bumpy_analysis() -> Analysis:
    random = np.random.default_rng(0)
    onsets_s = np.arange(0, WEEK_S - 4, 2.0)
    heights = random.uniform(0.4, 1, WEEK_S // 50 + 1)[(onsets_s // 50).astype(int)]
    probability = (heights * np.exp(-(((onsets_s % 50 - 24) / 8) ** 2))).astype(np.float32)
    by_channel = (probability[:, None] * random.random((len(onsets_s), 18))).astype(np.float16)
    scores = Scores(onsets_s, 4.0, 2.0, probability, tuple(map(str, range(18))), by_channel)
    return Analysis("bumps", "bumps", "default", Output.EEG_SEIZURE, 0.5, EventRule(0.5), scores)


def cpu_ms(action: Callable[[], object], review: Review) -> float:
    began_s = time.thread_time()
    action()
    _ = review.rows, review.progress
    return 1000 * (time.thread_time() - began_s)


def report(name: str, times_ms: list[float]) -> None:
    print(f"{name}: median {statistics.median(times_ms):.0f} ms, at most {max(times_ms):.0f} ms")


def main() -> None:
    with Review(blank_recording(WEEK_S)) as review:
        review.show(bumpy_analysis())
        review.decide_many([row.id for row in review.rows[:500]], Status.REJECTED)
        print(f"{len(review.rows):,} rows, 500 of them decided; CPU time")
        thresholds = [*np.arange(0.49, 0.44, -0.01), *np.arange(0.46, 0.56, 0.01)]
        steps = [partial(review.set_threshold, threshold) for threshold in thresholds]
        report("a step of 0.01", [cpu_ms(step, review) for step in steps])
        decisions = [partial(review.accept, row.id) for row in review.rows[600:615]]
        report("a decision", [cpu_ms(decision, review) for decision in decisions])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        main()
