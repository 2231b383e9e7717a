"""The patient-specific paper's test on chb01, beside splits that keep each clip on one side.

Usage: python -m tests.benchmarks.personal_paper CORPUS [--recipe R] [--seed N]
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.model_selection import train_test_split

from reviewer.detection.recipe import Sample, get_recipe
from reviewer.detection.recipes.personal_forest.threshold import PAPER_THRESHOLD
from reviewer.features.windows import join_windows
from reviewer.learning.metrics.scoring import window_scores
from reviewer.support.job import Job
from tests.benchmarks.personal_clips import read_clips

PAPER_SEIZURES = 7  # the other four are from chb21: the same person, 18 months later
TEST_SHARE = 0.2  # the paper's confusion matrices hold a fifth of its windows
JOB = Job(threads=1)


def chb01_windows(corpus, recipe):
    """Every window of every clip once, and the number of each window's seizure."""
    clips = read_clips(corpus / "pieces" / "chb01")
    tables = [join_windows(list(recipe.windows(clip.recording(), JOB))) for clip in clips]
    counts = [len(table) for table in tables]
    positive = np.repeat([clip.seizure for clip in clips], counts)
    sample = Sample(join_windows(tables), positive, np.ones(len(positive), np.float32))
    return sample, np.repeat([clip.number for clip in clips], counts)


def splits(positive, number, seed):
    """For each protocol, its folds as masks of the windows to test. The paper's rest is learnt."""
    paper = np.flatnonzero(number <= PAPER_SEIZURES)
    clip = 2 * number + positive
    clips = np.unique(clip[paper])
    options = {"test_size": TEST_SHARE, "random_state": seed}
    windows = train_test_split(paper, stratify=positive[paper], **options)[1]
    whole = train_test_split(clips, stratify=clips % 2, **options)[1]
    return {
        "random windows": [np.isin(np.arange(len(number)), windows)],
        "random clips": [np.isin(clip, whole)],
        "leave one seizure out": [number == one for one in np.unique(number[paper])],
        "18 months later": [number > PAPER_SEIZURES],
    }


def measure(recipe, sample, number, folds, seed):
    probability = np.full(len(number), np.nan)
    for tested in folds:
        learnt = replace(sample, weight=sample.weight * (~tested & (number <= PAPER_SEIZURES)))
        classifier = recipe.fit([learnt], seed, JOB)
        probability[tested] = classifier.predict(sample.windows.take(tested)).probability
    rows = np.isfinite(probability)
    flagged = probability[rows] >= PAPER_THRESHOLD
    return window_scores(sample.positive[rows], probability[rows], flagged)


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--recipe", default="personal-forest")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(words)
    recipe = get_recipe(options.recipe)
    sample, number = chb01_windows(options.corpus, recipe)
    print("| split | seizure windows found | quiet windows flagged | sensitivity | precision |")
    for name, folds in splits(sample.positive, number, options.seed).items():
        scores = measure(recipe, sample, number, folds, options.seed)
        hits, false, misses, quiet = scores["confusion"].values()
        counts = f"{hits} of {hits + misses} | {false} of {false + quiet}"
        precision = f"{scores['precision']:.0%}" if hits + false else "nothing flagged"
        shares = f"{scores['sensitivity']:.0%} | {precision}"
        print(f"| {name} | {counts} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
