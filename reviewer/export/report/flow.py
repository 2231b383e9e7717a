"""Lines of text and tables that run on from page to page."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from reviewer.export.report.sheet import INK, LEFT, LINE_MM, TEXT_PT, Sheet


@dataclass(frozen=True, slots=True)
class Cell:
    x: float
    width: float
    text: str
    colour: str = INK


@dataclass(frozen=True, slots=True)
class Line:
    cells: tuple[Cell, ...] = ()
    bold: bool = False
    size: float = TEXT_PT
    height: float = LINE_MM
    ruled: bool = False
    with_next: bool = False  # never the last line of a page


class Flow:
    """Lines, divided into pages that each have `room` millimetres for them."""

    def __init__(self, room: float) -> None:
        self.pages: list[list[Line]] = []
        self._room = self._used = room

    def add(self, lines: Iterable[Line], head: Sequence[Line] = ()) -> None:
        """Add `head` and `lines`, a little apart from the last. Each page repeats `head`."""
        opening = [Line(height=LINE_MM / 2), *head]
        together: list[Line] = []
        for line in lines:
            together.append(line)
            if not line.with_next:
                self._place(opening, together, head)
                opening, together = [], []
        if together:
            self._place(opening, together, head)

    def _place(self, opening: list[Line], lines: list[Line], head: Sequence[Line]) -> None:
        if self._used + sum(line.height for line in (*opening, *lines)) > self._room:
            self.pages.append([])
            self._used, opening = 0.0, list(head)
        self.pages[-1] += [*opening, *lines]
        self._used += sum(line.height for line in (*opening, *lines))


def table_cells(
    widths: Mapping[str, float], texts: Mapping[str, str], colour: str = INK
) -> tuple[Cell, ...]:
    """A row of a table. Both mappings go by the columns' titles."""
    cells, x = [], LEFT
    for title, width in widths.items():
        cells.append(Cell(x, width - 1, texts.get(title, ""), colour))
        x += width
    return tuple(cells)


def draw_lines(sheet: Sheet, lines: Iterable[Line], top: float) -> None:
    for line in lines:
        middle = top + line.height / 2
        for cell in line.cells:
            if cell.text:
                sheet.text(cell.x, middle, cell.text, line.size, cell.colour, line.bold, cell.width)
        top += line.height
        if line.ruled:
            sheet.line(LEFT, top, sheet.right, top)
