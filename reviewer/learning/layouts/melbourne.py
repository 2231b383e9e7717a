"""The Melbourne contest's training clips: `I_J_K.mat` is patient I's clip J of class K."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reviewer.detection.recipe import Labels, Output
from reviewer.learning.labelled import Labelled, Search, skipping
from reviewer.recording.formats.mat_clip import read_clip
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import parse_number, read_table

SAFE_LIST = "train_and_test_data_labels_safe.csv"
CLASS_NAMES = ("interictal", "pre-ictal")
PREICTAL = Labels(seizures=((0.0, math.inf),))
_TRAINING_NAME = re.compile(r"(?:Pat)?(\d+)(?:Train)?_(\d+)_([01])\.mat", re.IGNORECASE)
_TEST_NAME = re.compile(r"(\d+)_\d+\.mat", re.IGNORECASE)
_CLIPS_AN_HOUR = 6
_FLAGS = {"false": 0.0, "true": 1.0}


@dataclass(frozen=True, slots=True)
class _Named:
    """What a clip's name, or the organisers' list, says of it."""

    path: Path
    patient: int
    positive: bool
    number: int | None  # None for a former test clip: those were numbered at random


def find(search: Search) -> list[Labelled]:
    """The clips, each in the group of its hour."""
    paths = [path for path in search.files if path.suffix.lower() == ".mat"]
    for_risk = search.recipe.output is Output.RISK
    if not for_risk and any(_TRAINING_NAME.fullmatch(path.name) for path in paths):
        raise ReviewerError(f"{search.root}: these clips hold no seizures; use --recipe preictal")
    if not for_risk or not paths:
        return []
    named = _named_clips(paths, search)
    series: dict[tuple[int, bool], list[tuple[_Named, int | None]]] = defaultdict(list)
    for index, clip in enumerate(named):
        search.job.report(index / len(named), "Reading clips")
        with skipping(search.name(clip.path), search.job):
            series[clip.patient, clip.positive].append((clip, read_clip(clip.path).sequence))
    return [
        Labelled(
            search.name(clip.path),
            f"patient {clip.patient}, {CLASS_NAMES[clip.positive]} {hour}",
            partial(open_recording, clip.path),
            PREICTAL if clip.positive else Labels(),
            clip=True,
            kind=f"patient {clip.patient}",
            group_word="hour",
        )
        for clips in series.values()
        for (clip, _), hour in zip(clips, _hours(clips), strict=True)
    ]


def _named_clips(paths: list[Path], search: Search) -> list[_Named]:
    """Those that have a class, and that the organisers did not withdraw."""
    listed = _safe_list(search.root)
    named, unsafe = [], 0
    for path in paths:
        safe, listed_class = listed.get(path.name.casefold(), (None, None))
        if safe == 0:
            unsafe += 1
        elif match := _TRAINING_NAME.fullmatch(path.name):
            named.append(_Named(path, int(match[1]), match[3] == "1", int(match[2])))
        elif listed_class in (0, 1) and (match := _TEST_NAME.fullmatch(path.name)):
            named.append(_Named(path, int(match[1]), listed_class == 1, None))
    if unsafe:
        search.job.about(search.root).warn(
            "clips-unsafe", f"left out {unsafe} clips that {SAFE_LIST} calls unsafe"
        )
    if unnamed := len(paths) - len(named) - unsafe:
        search.job.about(search.root).warn(
            "clips-unnamed",
            f"left out {unnamed} .mat files that are not named I_J_K.mat"
            " (patient, number, class 0 or 1)",
        )
    return named


def _hours(clips: list[tuple[_Named, int | None]]) -> list[str]:
    """Each clip's hour, by its `sequence` or else six numbers at a time.

    Former test clips are all kept together, because any two may be of one hour.
    """
    places = {place for clip, place in clips if clip.number is not None}
    same_in_all = len(places) == 1 < len(clips)
    told = places <= set(range(1, _CLIPS_AN_HOUR + 1)) and not same_in_all
    first = 0 if any(clip.number == 0 for clip, _ in clips) else 1

    def hour(number: int | None, place: int | None) -> str:
        if number is None:
            return "clips of unknown hours"
        earlier = place - 1 if told and place else (number - first) % _CLIPS_AN_HOUR
        return f"hour from clip {number - earlier}"

    return [hour(clip.number, place) for clip, place in clips]


def _safe_list(root: Path) -> dict[str, tuple[float | None, ...]]:
    """`safe` and `class` by file name, from the organisers' list in the folder or just above."""
    paths = (folder / SAFE_LIST for folder in (root, root.absolute().parent))
    if not (path := next(filter(Path.is_file, paths), None)):
        return {}
    rows = [[cell.casefold() for cell in row] for row in read_table(path)]
    titles = next((row for row in rows if "image" in row and "safe" in row), None)
    if titles is None:
        raise ReviewerError(f"{path}: the column image or safe is missing")
    listed = {}
    for row in rows[rows.index(titles) + 1 :]:
        cells = defaultdict(str, zip(titles, row, strict=False))
        flags = tuple(_FLAGS.get(cells[key], parse_number(cells[key])) for key in ("safe", "class"))
        if cells["image"].endswith(".mat") and flags[0] not in (0, 1):
            raise ReviewerError(f"{path}: safe must be 0 or 1, and is not for {cells['image']}")
        listed[cells["image"]] = flags
    return listed
