"""Which traces are drawn: the standard montages, the user's own, and hidden traces."""

from functools import partial

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.montage_editor import MontageEditor
from reviewer.gui.menus import Choice
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.recording.montage.derivation import Montage
from reviewer.recording.montage.montages import AS_RECORDED, available_montages, custom_montage

_KEYS = "123456789"


class Montages(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.offered: tuple[Montage, ...] = ()
        self.current = Montage("", ())
        station.toolbar.montage.chosen.connect(self.choose)
        session.opened.connect(self._opened)
        session.adjusted.connect(self._offer_last)
        session.closed.connect(self._closed)
        self.menus.bind(
            new_montage=partial(self._edit, ""),
            edit_montage=lambda: self._edit(self.current.name),
            delete_montage=self._delete,
        )
        self.menus.require(edit_montage=self._is_own, delete_montage=self._is_own)

    def choose(self, name: str) -> None:
        self.settings.change(montage=name)
        self._show(name)
        if self.current.warnings:
            self.shell.status.tell(" ".join(self.current.warnings))

    def _opened(self) -> None:
        recording = self.session.recording
        self.traces.set_recording(recording)
        self.station.trends.set_recording(recording)
        self._offer_last()

    def _offer_last(self) -> None:
        """The last choice must not hide most of a recording that has few standard names."""
        name = self.settings.now.montage
        unnamed = available_montages(self.session.recording)[0].name == AS_RECORDED
        own = name in dict(self.settings.now.own_montages)
        self._offer(AS_RECORDED if unnamed and not own else name)

    def _closed(self) -> None:
        self.offered, self.current = (), Montage("", ())
        self.traces.set_recording(None)
        self.traces.set_hidden(())
        self.station.trends.set_recording(None)
        self.menus.fill("montages", ())

    def _offer(self, name: str) -> None:
        recording = self.session.recording
        own = (custom_montage(recording, *stored) for stored in self.settings.now.own_montages)
        self.offered = (*available_montages(recording), *(one for one in own if one.derivations))
        self.station.toolbar.montage.offer((one.name, one.name) for one in self.offered)
        self._show(name)

    def _show(self, name: str) -> None:
        self.current = next((one for one in self.offered if one.name == name), self.offered[0])
        self.traces.set_montage(self.current, self.session.recording)
        self.station.toolbar.montage.select(self.current.name)
        choices = (
            Choice(one.name, partial(self.choose, one.name), one is self.current, _KEYS[n : n + 1])
            for n, one in enumerate(self.offered)
        )
        self.menus.fill("montages", choices)
        self.menus.refresh()

    def _is_own(self) -> bool:
        return self.current.name in dict(self.settings.now.own_montages)

    def _edit(self, name: str) -> None:
        pairs = dict(self.settings.now.own_montages).get(name, ())
        editor = MontageEditor(self.session.recording, name, pairs, self.shell.window)
        editor.accepted.connect(lambda: self._save(name, editor.name, editor.pairs))
        editor.finished.connect(editor.deleteLater)
        editor.open()

    def _save(self, old_name: str, name: str, pairs: tuple[tuple[str, str], ...]) -> None:
        own = dict(self.settings.now.own_montages)
        taken = {*own, *(one.name for one in self.offered)} - {old_name}
        free = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
        name = next(one for one in free if one not in taken)
        own.pop(old_name, None)
        self.settings.change(own_montages=tuple((own | {name: pairs}).items()), montage=name)
        if self.session.level > Needs.NOTHING:
            self._offer(name)

    def _delete(self) -> None:
        name, own = self.current.name, dict(self.settings.now.own_montages)
        offer = "Undo", partial(self._save, name, name, own.pop(name))
        self.settings.change(own_montages=tuple(own.items()), montage="")
        self._offer("")
        self.shell.banner.say("montage", f"The montage “{name}” was deleted.", offer=offer)
