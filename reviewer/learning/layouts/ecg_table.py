"""A ready-made table of ECG features: a row a window, with its subject, modality and label."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from reviewer.detection.recipe import Output, Sample
from reviewer.detection.recipes.ecg.recipe import TABLE_CHANNELS
from reviewer.features.windows import Windows
from reviewer.learning.labelled import Labelled, Search
from reviewer.recording.channels import listed
from reviewer.recording.opening import RECORDING_SUFFIXES
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.job import Job
from reviewer.support.text import decode_text, parse_number, printable, read_bytes, split_table

MAX_BYTES = 512 * 2**20
_SUFFIXES = (".csv", ".tsv", ".txt")
_REQUIRED = {"subjectid": "Subject_ID", "modality": "Modality", "label": "Label"}
# A row's number, under any of the last names, would give the label away in a sorted table.
_NO_FEATURE = re.compile(r"split|onsetseconds|durationseconds|epochindex|index|unnamed\d*|")
_LABELS = {"0": False, "1": True, "false": False, "true": True}
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "inf", "-inf"}
_BATCH_LINES = 500  # a cell as a string takes twenty times the memory of its number
_HEADER_LINES = 20

Row = list[str]


def find(search: Search) -> list[Labelled]:
    """One source for each subject of each table."""
    candidates = [path for path in search.files if path.suffix.lower() in _SUFFIXES]
    if any(path.suffix.lower() in RECORDING_SUFFIXES for path in search.files):
        return []  # then the tables are sidecars
    if search.recipe.output is not Output.ECG_SEIZURE:
        if len(search.files) == len(candidates) == 1 and _has_header(candidates[0]):
            raise ReviewerError(f"{candidates[0]}: a table of features; use --recipe ecg")
        return []
    # A lone file is read even if it looks wrong, so that the user learns what it lacks.
    tables = [path for path in candidates if len(candidates) == 1 or _has_header(path)]
    return [source for path in tables for source in _sources(path, search.name(path), search.job)]


def _key(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())


def _header_line(lines: Sequence[str]) -> int | None:
    """The first of the lines that name the most required columns; a title may stand above it."""
    counts = [sum(name in _key(line) for name in _REQUIRED) for line in lines[:_HEADER_LINES]]
    return counts.index(max(counts)) if any(counts) else None


def _has_header(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            lines = decode_text(file.read(2**18)).split("\n")
    except OSError as error:
        raise from_os_error(path, error) from error
    return (line := _header_line(lines)) is not None and "modality" in _key(lines[line])


def _sources(path: Path, name: str, job: Job) -> list[Labelled]:
    table = _Table(path, job)
    subjects, positive, values, names = table.read()
    if not names:
        raise ReviewerError(f"{path}: it has no columns of features")
    if len(set(positive)) < 2:
        raise ReviewerError(
            f"{path}: one class only; every ECG row has Label {positive[0]:d}, and both are needed"
        )
    sources = []
    for subject in sorted(set(subjects)):
        rows = np.flatnonzero(np.array(subjects) == subject)
        # The rows have no timeline; each counts as a second.
        onset_s, usable = np.arange(len(rows), dtype=float), np.ones((len(rows), 1), bool)
        windows = Windows(onset_s, 1.0, 1.0, TABLE_CHANNELS, names, values[rows, None], usable)
        sample = Sample(windows, np.array(positive)[rows], np.ones(len(rows)))
        sources.append(Labelled(f"{name}/{subject}", subject, sample, group_word="subject"))
    return sources


class _Table:
    """Reads the ECG rows of one file."""

    def __init__(self, path: Path, job: Job) -> None:
        self._path, self._job = path, job
        lines = decode_text(read_bytes(path, MAX_BYTES)).split("\n")
        self._lines = lines[_header_line(lines) or 0 :]
        self._titles = next(iter(split_table(self._lines[0], path)), [])
        keys = [_key(title) for title in self._titles]
        if missing := [title for key, title in _REQUIRED.items() if key not in keys]:
            what = "column {} is" if len(missing) == 1 else "columns {} are"
            raise ReviewerError(f"{path}: the {what.format(listed(missing))} missing")
        if twice := [key for key in keys if key and keys.count(key) > 1]:
            raise ReviewerError(
                f"{path}: two columns are called {self._titles[keys.index(twice[0])]}"
            )
        self._column = {key: column for column, key in enumerate(keys)}
        self._features = [
            column
            for column, key in enumerate(keys)
            if key not in (*_REQUIRED, "sex") and not _NO_FEATURE.fullmatch(key)
        ]
        self._first_text: dict[int, str] = {}  # column -> where it holds something but a number

    def read(self) -> tuple[list[str], list[bool], Floats, tuple[str, ...]]:
        """Subjects, labels, (row, feature) values and the features' names."""
        subjects, positive, sexes, blocks = [], [], [], []
        for rows in self._batches():
            subjects += [self._subject(number, row) for number, row in rows]
            positive += [self._label(number, row) for number, row in rows]
            if "sex" in self._column:
                sexes += [row[self._column["sex"]] for _, row in rows]
            blocks.append(self._numbers(rows))
        if not subjects:
            raise ReviewerError(f"{self._path}: no row has the Modality ECG")
        columns = self._filled_columns(np.concatenate(blocks, axis=1)) | _one_hot(sexes)
        if "sex" not in self._column:
            self._job.about(self._path).warn(
                "column-missing", "the column Sex is missing; going on without it"
            )
        return subjects, positive, np.array(list(columns.values()), np.float32).T, tuple(columns)

    def _batches(self) -> Iterator[list[tuple[int, Row]]]:
        """The ECG rows, each with its number, which counts the header as 1."""
        number, width = 1, len(self._titles)
        last_titled = max(column for column, title in enumerate(self._titles) if title)
        for first in range(1, len(self._lines), _BATCH_LINES):
            self._job.report(first / len(self._lines), "Reading the table")
            text = "\n".join([self._lines[0], *self._lines[first : first + _BATCH_LINES]])
            batch = []
            for row in split_table(text, self._path)[1:]:
                number += 1
                if len(row) <= last_titled or any(row[width:]):
                    raise self._error(number, f"{len(row)} cells under {width} titles")
                if _key(row[self._column["modality"]]) in ("ecg", "ekg"):
                    batch.append((number, row))
            yield batch

    def _error(self, number: int, cause: str) -> ReviewerError:
        return ReviewerError(f"{self._path}: row {number} has {cause}")

    def _subject(self, number: int, row: Row) -> str:
        # Were case or spacing to tell subjects apart, one could be on both sides of a split.
        if not (subject := "".join(printable(row[self._column["subjectid"]]).casefold().split())):
            raise self._error(number, "no Subject_ID")
        return subject

    def _label(self, number: int, row: Row) -> bool:
        cell = row[self._column["label"]]
        value = parse_number(cell)
        if (label := _LABELS.get(cell.casefold() if value is None else f"{value:g}")) is None:
            raise self._error(number, f"the Label {cell[:40]!r}; write 1 for a seizure, else 0")
        return label

    def _numbers(self, rows: Sequence[tuple[int, Row]]) -> Floats:
        """(feature, row), with NaN for what is missing."""
        block = np.empty((len(self._features), len(rows)))
        for values, column in zip(block, self._features, strict=True):
            try:
                values[:] = [float(row[column]) for _, row in rows]
            except ValueError:
                values[:] = [self._number(number, column, row[column]) for number, row in rows]
        return np.where(np.isfinite(block), block.clip(-1e30, 1e30), np.nan).astype(np.float32)

    def _number(self, number: int, column: int, cell: str) -> float:
        if cell.casefold() in _MISSING:
            return np.nan
        if (value := parse_number(cell)) is None:
            self._first_text.setdefault(column, f"row {number} has {cell[:40]!r}")
        return np.nan if value is None else value

    def _filled_columns(self, values: Floats) -> dict[str, Floats]:
        """Those with numbers. The empty ones belong to other modalities."""
        columns, texts = {}, []
        for column, numbers in zip(self._features, values, strict=True):
            title, text = self._titles[column], self._first_text.get(column)
            if np.isnan(numbers).all():
                texts += [title] if text else []
            elif text:
                raise ReviewerError(f"{self._path}: {text} under {title}, which is not a number")
            else:
                columns[title] = numbers
        if texts:
            self._job.about(self._path).warn(
                "text-columns", f"columns of text are left out: {listed(texts)}"
            )
        return columns


def _one_hot(sexes: Sequence[str]) -> dict[str, Floats]:
    """Female and male always get a column, so that a model fits a table that has only one."""
    if not sexes:
        return {}
    initials = np.array(["" if sex.casefold() in _MISSING else sex[0].upper() for sex in sexes])
    found = sorted({"F", "M", *initials.tolist()} - {""})
    return {f"Sex_{initial}": (initials == initial).astype(np.float32) for initial in found}
