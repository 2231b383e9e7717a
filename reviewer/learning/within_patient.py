"""Cross-validation for personal recipes: each patient's models learn from that patient alone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from reviewer.detection.model import Model
from reviewer.detection.recipe import Recipe, Sample, within
from reviewer.detection.scores import Scores
from reviewer.learning.extraction import Extracted, extract, samples_of
from reviewer.learning.folds import FOLDS
from reviewer.learning.labelled import Labelled, TooLittleData, skipping, step
from reviewer.learning.metrics.outcome import Outcome, outcome_of, scores_for
from reviewer.learning.training import fit
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.spans import Span

_WHOLE = (-inf, inf)
_TOO_FEW = "two seizures or more of one patient, to learn from one and test on the other"


@dataclass(frozen=True, slots=True)
class _Block:
    """A recording, or a stretch of one, that is held out as a whole."""

    name: str
    span: Span
    seizures: int


def evaluate_within_patients(
    sources: Sequence[Labelled], recipe: Recipe, seed: int, job: Job
) -> list[Outcome]:
    """An outcome for each recording of each patient with two seizures or more."""
    patients: dict[str, list[Labelled]] = defaultdict(list)
    for source in sources:
        patients[source.group].append(source)
    if not any(sum(source.positives for source in own) > 1 for own in patients.values()):
        raise TooLittleData(f"the {recipe.name} recipe needs {_TOO_FEW}")
    outcomes = []
    for index, (patient, own) in enumerate(patients.items()):
        part = step(job, index, len(patients), f"Patient {index + 1} of {len(patients)}")
        with skipping(patient, job):
            outcomes += _evaluate_patient(own, recipe, seed, part)
    return outcomes


def _evaluate_patient(own: list[Labelled], recipe: Recipe, seed: int, job: Job) -> list[Outcome]:
    _folds(own, seed)  # refuses too few seizures before any long work
    extracted = extract(own, recipe, seed, job.part(0, 0.2))
    folds = _folds([item.source for item in extracted], seed)
    stitched: dict[str, tuple[Model, Scores]] = {}
    outcomes = {}
    for fold, held_out in enumerate(folds):
        part = job.part(0.2 + 0.8 * fold / len(folds), 0.2 + 0.8 * (fold + 1) / len(folds))
        rest = (_without(item, held_out.get(item.source.name, [])) for item in extracted)
        model = fit([item for item in rest if item.samples], recipe, seed, part.part(0, 0.8))
        for source in (item.source for item in extracted):
            if (spans := held_out.get(source.name)) and callable(source.content):
                recording = source.content()
                scores = scores_for(model, recording, part.part(1, 1).about(source.name))
                first, so_far = stitched.get(source.name, (model, scores))
                scores = _stitch(so_far, first.threshold, scores, model.threshold, spans)
                outcomes[source.name] = outcome_of(first, source, scores, fold, recording)
                if spans != [_WHOLE]:
                    stitched[source.name] = first, scores
    return [outcomes[name] for name in sorted(outcomes)]


def _folds(own: Sequence[Labelled], seed: int) -> list[dict[str, list[Span]]]:
    """For each fold, what it holds out of each recording. Every fold has a seizure."""
    cutting = sum(bool(source.positives) for source in own) < 2
    blocks = [block for source in own for block in _blocks(source, cutting)]
    count = min(FOLDS, sum(bool(block.seizures) for block in blocks))
    if count < 2:
        raise ReviewerError(f"it takes {_TOO_FEW}")
    blocks = [blocks[place] for place in np.random.default_rng(seed).permutation(len(blocks))]
    folds: list[dict[str, list[Span]]] = [{} for _ in range(count)]
    for place, block in enumerate(sorted(blocks, key=lambda block: -block.seizures)):
        folds[place % count].setdefault(block.name, []).append(block.span)
    return folds


def _blocks(source: Labelled, cutting: bool) -> list[_Block]:
    """The whole recording, or its stretches from halfway between one seizure and the next."""
    if not cutting or not source.positives:
        return [_Block(source.name, _WHOLE, source.positives)]
    cuts_s, reached_s = [], -inf
    for (_, end_s), (onset_s, _) in pairwise(sorted(source.labels.seizures)):
        if (reached_s := max(reached_s, end_s)) < onset_s:
            cuts_s.append((reached_s + onset_s) / 2)
    return [_Block(source.name, span, 1) for span in pairwise([-inf, *cuts_s, inf])]


def _without(item: Extracted, spans: Sequence[Span]) -> Extracted:
    """What is left to learn from: no window that shares signal with a held-out one."""

    def masked(sample: Sample) -> Sample:
        reach_s = sample.windows.window_s
        near = [(from_s - reach_s, to_s + reach_s) for from_s, to_s in spans]
        return replace(sample, weight=sample.weight * ~within(sample.windows.centre_s, near))

    if not spans:
        return item
    # Synthetic samples have times of their own, and may be made from a held-out stretch.
    real = () if _WHOLE in spans else (s for s in samples_of([item]) if not s.synthetic)
    return replace(item, samples=tuple(map(masked, real)))


def _stitch(
    so_far: Scores, threshold: float, new: Scores, new_threshold: float, spans: Sequence[Span]
) -> Scores:
    """`so_far` with the spans taken from `new`, rescaled so that each decides as its model does."""
    inside = within(new.centre_s, spans)

    def joined(old: Floats, own: Floats) -> Floats:
        if new_threshold != threshold:
            own = np.interp(own, [0, new_threshold, 1], [0, threshold, 1]).astype(own.dtype)
        return np.where(inside, own, old)

    channels = np.where(inside[:, None], new.channel_probability, so_far.channel_probability)
    return replace(
        so_far,
        probability=joined(so_far.probability, new.probability),
        channel_probability=channels,
        members={name: joined(row, new.members[name]) for name, row in so_far.members.items()},
    )
