"""The recordings and folders that were opened lately."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from reviewer.gui.controllers.base import Controller
from reviewer.gui.menus import Choice
from reviewer.gui.panels.station import Station
from reviewer.gui.panels.welcome import RecentEntry
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell

_MOST_KEPT = 10


class Recent(Controller):
    chosen = Signal(object)  # a `RecentEntry`
    changed = Signal()

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.menus.require(recent=lambda: bool(self.entries))
        self.menus["hide_identity"].triggered.connect(self._list)
        self._list()

    @property
    def entries(self) -> list[RecentEntry]:
        """The newest first. Their names may be patients', so they hide with the patient."""
        now = self.settings.now
        parts = {names[0]: names for names in now.joined if names}
        entries = [RecentEntry(tuple(map(Path, parts.get(name, [name])))) for name in now.recent]
        return [] if now.hide_identity else entries

    def add(self, paths: Sequence[Path]) -> None:
        now, names = self.settings.now, tuple(map(str, paths))
        recent = (names[0], *(name for name in now.recent if name not in names))[:_MOST_KEPT]
        joined = [parts for parts in now.joined if parts and parts[0] in recent[1:]]
        if len(names) > 1:
            joined.append(names)
        self.settings.change(recent=recent, joined=tuple(joined))
        self._list()

    def _list(self) -> None:
        choices = [
            Choice(str(entry.paths[0].parent / entry.name), partial(self.chosen.emit, entry))
            for entry in self.entries
        ]
        self.menus.fill("recent", [*choices, Choice("Clear this list", self._clear)])
        self.menus.refresh()
        self.changed.emit()

    def _clear(self) -> None:
        self.settings.change(recent=(), joined=())
        self._list()
