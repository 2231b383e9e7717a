"""The actions and the menu bar, built from the table of commands."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QPushButton

from reviewer.gui.commands import MENUS, Command, Needs, Submenu
from reviewer.gui.widgets import button, literal

# On macOS Qt otherwise guesses from an action's text what belongs in the application's menu.
_MAC_ROLES = {"about": QAction.MenuRole.AboutRole, "quit": QAction.MenuRole.QuitRole}


class Choice(NamedTuple):
    """An entry of a submenu."""

    text: str
    chosen: Callable[[], object]
    checked: bool | None = None
    key: str = ""


def key_text(keys: str) -> str:
    """A key as this system writes it."""
    text = QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)
    modifiers, plus, key = text.rpartition("+")
    return modifiers + plus + {"Left": "←", "Right": "→", "Up": "↑", "Down": "↓"}.get(key, key)


class Menus:
    """Every command as an action of the window, so that its key works whatever has the focus."""

    def __init__(self, window: QMainWindow, level: Callable[[], Needs]) -> None:
        self._window = window
        self._actions: dict[str, QAction] = {}
        self._submenus: dict[str, QMenu] = {}
        self._needs: dict[str, Needs] = {}
        self._conditions: dict[str, Callable[[], bool]] = {}
        self._offers: dict[str, Callable[[], bool]] = {}
        self._level = level
        self.bound: set[str] = set()  # the commands that have a handler
        for title, entries in MENUS.items():
            menu = window.menuBar().addMenu(title)
            for entry in entries:
                self._add(menu, entry)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def submenu(self, name: str) -> QMenu:
        return self._submenus[name]

    def bind(self, **handlers: Callable[[], object]) -> None:
        for name, handler in handlers.items():
            self[name].triggered.connect(_without_arguments(handler))
            self.bound.add(name)

    def require(self, **conditions: Callable[[], bool]) -> None:
        """Commands that need more than the table says."""
        self._conditions |= conditions

    def offer_when(self, **conditions: Callable[[], bool]) -> None:
        """Keep commands out of the menus while the recording has nothing for them to act on."""
        self._offers |= conditions

    def refresh(self) -> None:
        """Enable what can be done now."""
        level = self._level()
        for name, action in self._actions.items():
            possible = self._needs[name] <= level
            action.setEnabled(possible and self._conditions.get(name, lambda: True)())
            if name in self._offers:
                action.setVisible(possible and self._offers[name]())

    def fill(self, name: str, choices: Iterable[Choice]) -> None:
        menu = self._submenus[name]
        for old in menu.actions():  # not `clear`: one of them may be running now
            menu.removeAction(old)
            old.deleteLater()
        for choice in choices:
            action = menu.addAction(literal(choice.text))
            action.setShortcut(QKeySequence(choice.key))
            action.setAutoRepeat(False)
            action.setMenuRole(QAction.MenuRole.NoRole)
            action.setCheckable(choice.checked is not None)
            action.setChecked(bool(choice.checked))
            action.triggered.connect(_without_arguments(choice.chosen))

    def button(self, name: str, text: str, role: str = "") -> QPushButton:
        """A button that follows a command: enabled and checked with it, its key in the tooltip."""
        action = self[name]
        widget = button(text, action.trigger, role)
        key = key_text(action.shortcut().toString())
        widget.setToolTip(f"{action.text()} ({key})" if key else action.text())
        widget.setAccessibleName(action.text())
        widget.setCheckable(action.isCheckable())
        widget.setEnabled(action.isEnabled())
        action.toggled.connect(widget.setChecked)
        action.enabledChanged.connect(widget.setEnabled)
        return widget

    def _add(self, menu: QMenu, entry: Command | Submenu | None) -> None:
        if entry is None:
            menu.addSeparator()
            return
        if isinstance(entry, Submenu):
            self._submenus[entry.name] = menu.addMenu(entry.text)
            action = self._submenus[entry.name].menuAction()
            action.setMenuRole(QAction.MenuRole.NoRole)
        else:
            action = QAction(entry.text, self._window)
            action.setShortcuts([QKeySequence(key) for key in entry.keys])
            action.setCheckable(entry.checkable)
            action.setAutoRepeat(entry.repeats)
            action.setMenuRole(_MAC_ROLES.get(entry.name, QAction.MenuRole.NoRole))
            menu.addAction(action)
            self._window.addAction(action)
        self._actions[entry.name] = action
        self._needs[entry.name] = entry.needs


def _without_arguments(handler: Callable[[], object]) -> Callable[[], object]:
    """Qt would pass `checked` to any handler that has room for an argument."""
    return lambda: handler()
