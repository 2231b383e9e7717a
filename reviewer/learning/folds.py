"""Folds that never divide a group, with seizures and kinds of recording spread evenly."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from reviewer.detection.recipe import Sample
from reviewer.learning.labelled import Labelled, TooLittleData

FOLDS = 5


def assign_folds(sources: Sequence[Labelled], seed: int = 0, folds: int = FOLDS) -> dict[str, int]:
    """The fold of each group, counting from 0. Fewer groups give fewer folds."""
    _require_two_of_each(sources)
    positives: Counter[str] = Counter()
    kinds: dict[str, str] = {}
    for source in sources:
        positives[source.group] += source.positives
        kinds.setdefault(source.group, source.kind)
    groups = sorted(kinds)
    np.random.default_rng(seed).shuffle(groups)
    # Dealt like cards from a sorted pack, every run of similar groups goes round all folds.
    groups.sort(key=lambda group: (not positives[group], kinds[group], -positives[group]))
    return {group: place % folds for place, group in enumerate(groups)}


def group_word(sources: Sequence[Labelled]) -> str:
    """What the groups are, for a message."""
    return sources[0].group_word if sources else "patient"


def _require_two_of_each(sources: Sequence[Labelled]) -> None:
    """Each class must still be there to learn from when any one group is held out."""
    with_seizures = {source.group for source in sources if source.positives}
    with_other = {source.group for source in sources if _has_negatives(source)}
    classes = "seizures", "seizure-free data"
    if group_word(sources) == "hour":
        classes = "pre-ictal clips", "interictal clips"
    for groups, what in zip((with_seizures, with_other), classes, strict=True):
        if len(groups) < 2:
            raise TooLittleData(
                f"cross-validation needs {what} from two {group_word(sources)}s or more; "
                + (f"only {min(groups)} has any" if groups else "there is one class only")
            )


def _has_negatives(source: Labelled) -> bool:
    if isinstance(source.content, Sample):
        return not source.content.positive.all()
    return not (source.clip and source.positives)
