"""The Melbourne contest's training clips: `I_J_K.mat` is patient I's clip J of class K."""

import math
import re
from collections import defaultdict
from functools import partial
from pathlib import Path

from reviewer.detection.recipe import Labels, Output
from reviewer.learning.labelled import Labelled, Search, skipping
from reviewer.recording.mat_clip import read_clip
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import parse_number, read_table

SAFE_LIST = "train_and_test_data_labels_safe.csv"
CLASS_NAMES = ("interictal", "pre-ictal")
PREICTAL = Labels(seizures=((0.0, math.inf),))
_NAME = re.compile(r"(?:Pat)?(\d+)(?:Train)?_(\d+)_([01])\.mat", re.IGNORECASE)
_CLIPS_AN_HOUR = 6


def find(search: Search) -> list[Labelled]:
    """The clips, each in the group of its hour."""
    named = {path: match for path in search.files if (match := _NAME.fullmatch(path.name))}
    if not named:
        return []
    if search.recipe.output is not Output.RISK:
        raise ReviewerError(f"{search.root}: these clips hold no seizures; use --recipe preictal")
    if others := sum(path.suffix.lower() == ".mat" for path in search.files) - len(named):
        search.job.on_warning(f"{search.root}: skipped {others} .mat files not named I_J_K.mat")
    unsafe = _unsafe_names(search)
    series: dict[tuple[int, int], list[tuple[Path, int, int | None]]] = defaultdict(list)
    for index, (path, match) in enumerate(named.items()):
        search.job.report(index / len(named), "Reading clips")
        patient, number, positive = map(int, match.groups())
        with skipping(search.name(path), search.job):
            if path.name.casefold() in unsafe:
                raise ReviewerError(f"marked unsafe in {SAFE_LIST}")
            series[patient, positive].append((path, number, read_clip(path).sequence))
    return [
        Labelled(
            search.name(path),
            f"patient {patient}, {CLASS_NAMES[positive]} hour from clip {first}",
            partial(open_recording, path),
            PREICTAL if positive else Labels(),
            clip=True,
            kind=f"patient {patient}",
        )
        for (patient, positive), clips in series.items()
        for (path, _, _), first in zip(clips, _first_numbers(clips), strict=True)
    ]


def _first_numbers(clips: list[tuple[Path, int, int | None]]) -> list[int]:
    """For each clip, the number at which its hour starts: by `sequence`, or else six at a time."""
    places = [place for _, _, place in clips]
    told = len(set(places)) > 1 and all(place in range(1, _CLIPS_AN_HOUR + 1) for place in places)
    return [
        number - (place - 1 if told and place else (number - 1) % _CLIPS_AN_HOUR)
        for _, number, place in clips
    ]


def _unsafe_names(search: Search) -> set[str]:
    """The clips that the organisers withdrew. Their list lies in the folder or just above it."""
    paths = (folder / SAFE_LIST for folder in (search.root, search.root.absolute().parent))
    if not (path := next(filter(Path.is_file, paths), None)):
        return set()
    rows = [[cell.casefold() for cell in row] for row in read_table(path)]
    titles = next((row for row in rows if "image" in row and "safe" in row), None)
    if titles is None:
        raise ReviewerError(f"{path}: the column image or safe is missing")
    records = (dict(zip(titles, row, strict=False)) for row in rows)
    return {
        record.get("image", "")
        for record in records
        if record.get("safe") == "false" or parse_number(record.get("safe", "")) == 0
    }
