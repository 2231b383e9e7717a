"""The Bonn sets Z, O, N, F and S: one text file a segment, in any folders."""

import re
from dataclasses import replace
from functools import partial
from math import inf

from reviewer.detection.recipe import Labels
from reviewer.learning.labelled import Labelled, Search, skipping
from reviewer.recording.formats.bonn_text import SETS, is_segment, open_file
from reviewer.support.errors import ReviewerError

DEFAULT_CLASSES = "ZONF:S"
CAUTION = (
    "Z and O are scalp EEG and N, F and S are intracranial, so a classifier can tell the "
    "electrodes apart instead of the seizures. Bonn has no patient ids: other segments of the "
    "same people are always in training."
)


def find(search: Search) -> list[Labelled]:
    """Bonn has no patient ids, so each segment is a group of its own."""
    segments = [path for path in search.files if is_segment(path)]
    if not segments:
        return []
    other, seizure = parse_classes(search.classes or DEFAULT_CLASSES)
    sources = []
    for path in segments:
        if (letter := path.name[0].upper()) in other + seizure:
            with skipping(name := search.name(path), search.job):
                open_file(path)
                labels = Labels(((0.0, inf),) if letter in seizure else ())
                content = partial(open_file, path)
                source = Labelled(name, path.stem.upper(), content, labels, clip=True, kind=letter)
                sources.append(replace(source, group_word="segment"))
    return sources


def parse_classes(classes: str) -> tuple[str, str]:
    """The sets without seizures and the sets with them, from text such as `ZO:S`."""
    match = re.fullmatch(f"([{SETS}]+):([{SETS}]+)", classes.strip().upper())
    if not match or set(match[1]) & set(match[2]):
        raise ReviewerError(
            f"--classes {classes!r}: name the seizure-free sets, a colon and the seizure sets, "
            f"each of {', '.join(SETS)} at most once, as in Z:S or ZONF:S"
        )
    return match[1], match[2]


def check_classes(classes: str, sources: list[Labelled], subject: str) -> None:
    """Fail unless every set that the user asked for is there."""
    found = {source.kind for source in sources if source.clip}
    if missing := [letter for letter in "".join(parse_classes(classes)) if letter not in found]:
        raise ReviewerError(
            f"{subject}: --classes is for Bonn's segments, and there is none of set "
            + ", ".join(missing)
        )
