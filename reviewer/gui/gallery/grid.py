"""A screenful of tiles, and the reader's place and selection among them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from reviewer.gui.drawing.wheel import WheelTurns
from reviewer.gui.gallery.excerpt import Look
from reviewer.gui.gallery.tiles import Tile
from reviewer.review.rows import ReviewRow

# Less than 38 px a second, or 13 px a trace, and a rhythm can no longer be told from muscle.
_LEAST_WIDTH_PX = 430
_TRACE_PX = 13
_FRAME_PX = 60
_LEAST_HEIGHT_PX = 180
_GAP_PX = 6


@dataclass(frozen=True, slots=True)
class Item:
    row: ReviewRow
    remark: str  # its group


class Grid(QWidget):
    """Decided events keep their places, so that nothing moves under the reader's hand."""

    changed = Signal()
    opened = Signal()

    def __init__(self, look: Look, items: Sequence[Item], current: int) -> None:
        super().__init__()
        self._look, self.items, self.current = look, list(items), current
        self.tiles: dict[int, Tile] = {}  # of this screen, by their index in `items`
        self.pinned: int | None = None
        self.columns = self.per_screen = 1
        self._none_to_select = False
        self._wheel_turns = WheelTurns()

    @property
    def tile(self) -> Tile:
        return self.tiles[self.current]

    @property
    def chosen(self) -> dict[int, Tile]:
        """What a key decides: the selection, or else the current tile.

        After a "select all" that found none it is nothing, or a hurried key would undo a verdict.
        """
        selected = {index: tile for index, tile in self.tiles.items() if tile.selected}
        return selected if selected or self._none_to_select else {self.current: self.tile}

    def set_look(self, look: Look) -> None:
        self._look = look
        for tile in self.tiles.values():
            tile.set_look(look)

    def go_to(self, index: int) -> None:
        self.current = min(max(index, 0), len(self.items) - 1)
        self._none_to_select = False
        if self.current not in self.tiles:
            self._fill()
        self.refresh()

    def step(self, across: int = 0, down: int = 0, screens: int = 0) -> None:
        self.go_to(self.current + across + down * self.columns + screens * self.per_screen)

    def go_to_undecided(self, skip: bool = False) -> None:
        """The next one on this screen, or else on a later one, or else on an earlier one.

        With `skip`, it is the next after the current one, on whichever screen.
        """
        here = () if skip else sorted(self.tiles, key=lambda index: index < self.current)
        order = (*here, *range(self.current + 1, len(self.items)), *range(self.current))
        self.go_to(next((i for i in order if not self.items[i].row.decided), self.current))

    def toggle_selected(self) -> None:
        self.tile.selected, self._none_to_select = not self.tile.selected, False
        self.refresh()

    def select_undecided(self) -> None:
        for tile in self.tiles.values():
            tile.selected = not tile.row.decided and not tile.excerpt.failure
        self._none_to_select = not any(tile.selected for tile in self.tiles.values())
        self.refresh()

    def clear_selection(self) -> None:
        for tile in self.tiles.values():
            tile.selected = False
        self.refresh()

    def update_row(self, index: int, row: ReviewRow) -> None:
        self.items[index] = replace(self.items[index], row=row)

    def refresh(self) -> None:
        for index, tile in self.tiles.items():
            tile.row = self.items[index].row
            tile.current, tile.pinned = index == self.current, index == self.pinned
            tile.update()
        self.changed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if steps := self._wheel_turns.add(event)[1]:
            self.step(screens=-steps)

    def resizeEvent(self, event: QResizeEvent) -> None:
        height_px = max(_FRAME_PX + _TRACE_PX * len(self._look.derivations), _LEAST_HEIGHT_PX)
        # Too few events to fill the screen get larger tiles.
        columns = min(max(self.width() // _LEAST_WIDTH_PX, 1), len(self.items))
        rows = min(max(self.height() // height_px, 1), math.ceil(len(self.items) / columns))
        per_screen = columns * rows
        if not self.tiles or (columns, per_screen) != (self.columns, self.per_screen):
            self.columns, self.per_screen = columns, per_screen
            self._fill()
            self.refresh()
        self._place_tiles()

    def _fill(self) -> None:
        """Make the current screen's tiles. A selection ends with its screen."""
        for tile in self.tiles.values():
            tile.hide()
            tile.deleteLater()
        first = self.current - self.current % self.per_screen
        self.tiles = {}
        for index, item in enumerate(self.items[first : first + self.per_screen], first):
            self.tiles[index] = tile = Tile(self._look, item.row, item.remark)
            tile.setParent(self)
            tile.clicked.connect(partial(self._clicked, index))
            tile.opened.connect(self.opened)
        self._place_tiles()

    def _place_tiles(self) -> None:
        width = (self.width() + _GAP_PX) // self.columns
        height = (self.height() + _GAP_PX) // (self.per_screen // self.columns)
        for number, tile in enumerate(self.tiles.values()):
            down, across = divmod(number, self.columns)
            tile.setGeometry(across * width, down * height, width - _GAP_PX, height - _GAP_PX)
            tile.show()

    def _clicked(self, index: int, extending: bool) -> None:
        self.go_to(index)
        if extending:
            self.toggle_selected()
        else:
            self.clear_selection()
