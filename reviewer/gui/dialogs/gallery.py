"""The gallery of undecided events, and two events side by side."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QWidget

from reviewer.gui.gallery.excerpt import EXCERPT_S, LEAD_S, Look, fitting_uv_per_row
from reviewer.gui.gallery.grid import Grid, Item
from reviewer.gui.gallery.tiles import Tile
from reviewer.gui.menus import Menus, key_text
from reviewer.gui.widgets import ElidedLabel, column, label, row
from reviewer.review.rows import ReviewRow, Status

_VERDICTS = {"accept": Status.ACCEPTED, "reject": Status.REJECTED, "unsure": Status.UNSURE}


class _Screen(QDialog):
    """Covers the window. It is modal, so that none of the window's keys acts behind it."""

    def __init__(self, parent: QWidget, title: str, look: Look) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setGeometry(parent.window().geometry())
        self._hints: list[str] = []
        self.heading = label(title, "heading")
        self.message = ElidedLabel()
        self.caution = label(role="warning")
        self.set_look(look)

    def set_look(self, look: Look) -> None:
        self._look = look
        self.caution.setText(look.caution)

    def offer(
        self, hint: str, keys: Mapping[str, Callable[[], object]], repeats: bool = False
    ) -> None:
        """Bind keys, and add `hint` to the line of help."""
        self._hints.append(hint)
        for key, handler in keys.items():
            QShortcut(QKeySequence(key), self, autoRepeat=repeats).activated.connect(handler)

    def lay_out(self, content: QWidget) -> None:
        caption = label(self._look.caption, "muted")
        top = row(self.heading, self.message, self.caution, caption, spacing=16)
        top.setStretch(1, 1)
        hints = label("   ".join(filter(None, self._hints)), "muted", wrap=True)
        layout = column(top, content, hints, spacing=6)
        layout.setStretch(1, 1)
        layout.setContentsMargins(8, 6, 8, 6)
        self.setLayout(layout)


class GalleryDialog(_Screen):
    """It only asks for decisions; its controller makes them."""

    decided = Signal(object)  # a `Status` for `grid.chosen`
    undone = Signal()
    reduction_toggled = Signal()
    chosen = Signal(object)  # the row to open on the page

    def __init__(
        self, parent: QWidget, menus: Menus, look: Look, items: Sequence[Item], current: int
    ) -> None:
        super().__init__(parent, "Gallery", look)
        self.grid = Grid(look, items, current)
        self.grid.changed.connect(self._show_place)
        self.grid.opened.connect(self._open_current)
        self._offer_moves()
        self._offer_decisions(menus)
        self.lay_out(self.grid)

    def _offer_moves(self) -> None:
        grid = self.grid
        moves = {
            "Left": partial(grid.step, across=-1),
            "Right": partial(grid.step, across=1),
            "Up": partial(grid.step, down=-1),
            "Down": partial(grid.step, down=1),
            "PgUp": partial(grid.step, screens=-1),
            "PgDown": partial(grid.step, screens=1),
            "Home": partial(grid.go_to, 0),
            "End": partial(grid.go_to, len(grid.items) - 1),
            "N": partial(grid.go_to_undecided, skip=True),
        }
        self.offer("Arrows: move", moves, repeats=True)
        through = {",": lambda: grid.tile.step(-1), ".": lambda: grid.tile.step(1)}
        self.offer("Comma, full stop: earlier, later", through, repeats=True)
        self.offer("Enter: open", dict.fromkeys(("Return", "Enter"), self._open_current))
        self.offer("P: pin two", {"P": self._pin})
        self.offer("Space: select", {"Space": grid.toggle_selected})
        self.offer(f"{key_text('Ctrl+A')}: select all", {"Ctrl+A": grid.select_undecided})

    def _offer_decisions(self, menus: Menus) -> None:
        """With the keys that these commands have in the window."""
        for name, status in _VERDICTS.items():
            key = menus[name].shortcut().toString()
            self.offer(f"{key}: {name}", {key: partial(self.decided.emit, status)})
        names = "undecide", "undo", "reduce_artefacts", "gallery"
        clear, undo, reduce, gallery = (menus[name].shortcut().toString() for name in names)
        self.offer(f"{clear}: clear", {clear: partial(self.decided.emit, Status.UNDECIDED)})
        self.offer(f"{key_text(undo)}: undo", {undo: self.undone.emit})
        self.offer(f"{reduce}: reduce artefacts", {reduce: self.reduction_toggled.emit})
        self.offer("Esc: close", {gallery: self.reject})

    def _show_place(self) -> None:
        grid = self.grid
        left = sum(not item.row.decided for item in grid.items)
        screen, last = (
            index // grid.per_screen + 1 for index in (grid.current, len(grid.items) - 1)
        )
        count = f"{left:,} undecided" if left else "All decided"
        self.heading.setText(f"{count} · screen {screen} of {last}")

    def _open_current(self) -> None:
        self.chosen.emit(self.grid.tile.row)
        self.accept()

    def _pin(self) -> None:
        """The first event stays pinned, so that many can be compared with it."""
        grid = self.grid
        if grid.pinned is None or grid.pinned == grid.current:
            grid.pinned = grid.current if grid.pinned is None else None
            advice = "" if grid.pinned is None else "Pinned. Press P on another event to compare."
            self.message.setText(advice)
            grid.refresh()
        else:
            PairDialog(self, self._look, grid.items[grid.pinned].row, grid.tile.row).open()


class PairDialog(_Screen):
    """Two events, aligned at their onsets, in one montage and at one gain."""

    def __init__(self, parent: QWidget, look: Look, *rows: ReviewRow) -> None:
        super().__init__(parent, "Side by side", look)
        self.tiles = [Tile(look, event) for event in rows]
        middles = [tile.excerpt for tile in self.tiles]
        self._from_onset_s = -LEAD_S
        self._move(0)
        self._set_gain(fitting_uv_per_row([*middles, *(tile.excerpt for tile in self.tiles)]))
        steps = {"Left": -1.0, "Right": 1.0, "PgUp": -EXCERPT_S, "PgDown": EXCERPT_S}
        moves = {key: partial(self._move, step_s) for key, step_s in steps.items()}
        self.offer("←, →, PgUp, PgDown: move both", moves, repeats=True)
        gains = {"Up": lambda: self._scale(1 / 1.5), "Down": lambda: self._scale(1.5)}
        self.offer("↑, ↓: larger, smaller", gains)
        self.offer("Esc: back", {"P": self.reject})
        both = QWidget()
        both.setLayout(row(*self.tiles))
        self.lay_out(both)

    def _move(self, step_s: float) -> None:
        self._from_onset_s += step_s
        for tile in self.tiles:
            tile.move_to(tile.row.onset_s + self._from_onset_s)

    def _scale(self, factor: float) -> None:
        self._set_gain(min(max(round(self.tiles[0].uv_per_row * factor, -1), 20), 10_000))

    def _set_gain(self, uv_per_row: float) -> None:
        for tile in self.tiles:
            tile.set_gain(int(uv_per_row))
