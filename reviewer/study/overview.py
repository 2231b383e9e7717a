"""What went into a study and how it was split, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from reviewer.detection.recipe import Sample
from reviewer.learning.extraction import Extracted
from reviewer.learning.layouts.bonn import CAUTION
from reviewer.study.comparison.trials import Study, Trial
from reviewer.study.content import Block, Cell, Column, Table, series
from reviewer.support.text import counted

_FEW_SEIZURES = 20


def describe_data(study: Study) -> Iterator[Block]:
    plan, word = study.plan, study.group_word
    sources = [item.source for item in study.extracted]
    tables = all(isinstance(source.content, Sample) for source in sources)
    clips = all(source.clip for source in sources)
    things = "table" if tables else "clip" if clips else "recording"
    marks = f"{plan.classes[1]} {'row' if tables else 'clip'}" if tables or clips else "seizure"
    groups = defaultdict(list)
    for item in study.extracted:
        groups[item.source.group].append(item)
    rows: list[list[Cell]] = [
        [
            name,
            len(own),
            sum(item.source.positives for item in own),
            *([] if tables else [_hours(own)]),
        ]
        for name, own in sorted(groups.items())
    ]
    hours = "" if tables else f", {_hours(study.extracted):.1f} h,"
    yield (
        f"The {study.recipe.name} recipe, with seed {study.seed}, on "
        f"{counted(len(sources), things)}{hours} from {counted(len(groups), word)}, with "
        f"{counted(sum(source.positives for source in sources), marks)}."
    )
    if 0 < sum(source.positives for source in sources) < _FEW_SEIZURES:
        yield f"With so few {marks}s, every figure below is rough."
    if word == "segment":
        sets = (sorted({s.kind for s in sources if bool(s.positives) == side}) for side in (0, 1))
        yield f"Sets {':'.join(map(''.join, sets))} of the Bonn data. {CAUTION}"
    if clips and plan.unscaled:
        yield (
            "This recipe scales each file by its own mean, which takes most of the difference "
            "between the classes out of clips of one class. The single-channel recipe does not."
        )
    titles = word, f"{things}s", f"{marks}s"
    columns = [Column(title.capitalize()) for title in titles]
    if not tables:
        columns.append(Column("Hours", ".3f"))
    yield Table("data", f"The data by {word}", columns, rows, folded=True)


def describe_splits(study: Study, trials: Sequence[Trial]) -> Iterator[str]:
    plan, word = study.plan, study.group_word
    for trial in trials:
        if trial.shuffled:
            owner = "the paper's protocol. " if plan.from_paper else ""
            how = f"a random {plan.test_share:.0%} of the {plan.piece}s are held out"
            text = (
                f"{trial.title}: {owner}{how.capitalize() if owner else how}, and the model learns "
                f"from their neighbours of the same {word}. This split leaks."
            )
        else:
            text = (
                f"{trial.title}: each {word} is scored by a model that saw nothing of that "
                f"{word}. Quote these figures."
            )
        yield text + _sampling(trial, study)
    if trials and plan.remark:
        yield plan.remark


def _hours(extracted: Sequence[Extracted]) -> float:
    return sum(item.recorded_s for item in extracted) / 3600


def _sampling(trial: Trial, study: Study) -> str:
    fitted = max(trial.fits, key=lambda fit: int(fit.offered.sum()))
    if (fitted.learnt == fitted.offered).all():
        return ""
    counts = zip(fitted.learnt, fitted.offered, study.plan.classes, strict=True)
    parts = [f"{learnt:,} of {offered:,} {name}" for learnt, offered, name in counts]
    which = "the largest training set" if len(trial.fits) > 1 else "the training set"
    return f" To save time, {which} is cut to a random {series(parts[::-1])} windows."
