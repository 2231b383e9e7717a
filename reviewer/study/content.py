"""What a study is made of: sections of figures, tables and sentences."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

Cell = str | int | float | None  # None where a figure is undefined


@dataclass(frozen=True, slots=True)
class Figure:
    name: str  # of its file
    title: str
    reading: str  # one line on what it shows in these data
    svg: str = field(repr=False)
    method: str = ""


@dataclass(frozen=True, slots=True)
class Column:
    title: str
    style: str = ""  # a format for the page; the CSV keeps more digits


@dataclass(frozen=True, slots=True)
class Table:
    name: str  # of its file
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]] = field(repr=False)
    method: str = ""
    folded: bool = False  # the numbers behind a figure, which the page shows on request


Block = Figure | Table | str


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    blocks: Sequence[Block]


class TooLittle(Exception):
    """The data cannot support an analysis. The message ends the sentence that replaces it."""


def attempt(subject: str, analysis: Callable[[], Iterable[Block]]) -> list[Block]:
    """The blocks of an analysis as far as it gets, then a sentence that says why it stopped."""
    blocks: list[Block] = []
    try:
        for block in analysis():
            blocks.append(block)
    except TooLittle as lack:
        blocks.append(missing(subject, lack))
    return blocks


def missing(subject: str, cause: object) -> str:
    return f"No {subject}: {cause}."


def series(names: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
