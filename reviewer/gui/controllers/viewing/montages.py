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
from reviewer.recording.montage.montages import (
    AS_RECORDED,
    available_montages,
    custom_montage,
    standard_montages,
)

_KEYS = "123456789"


class Montages(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.offered: tuple[Montage, ...] = ()
        self.current = Montage("", ())
        self._refusals: dict[str, str] = {}  # for every montage in the menu; empty if offered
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
        """Show a montage, or say why this recording cannot give it."""
        if refusal := self._refusals.get(name):
            self._show(self.current.name)
            self.shell.banner.say("montage", f"This file cannot give “{name}”: {refusal}.")
            return
        self.shell.banner.dismiss("montage")
        self.settings.change(montage=name)
        self._show(name)
        if causes := "; ".join(notice.cause for notice in self.current.warnings):
            self.shell.status.tell(f"{name}: {causes}.")

    def _opened(self) -> None:
        recording = self.session.recording
        self.traces.set_recording(recording)
        self.station.trends.set_recording(recording)
        self._offer_last()

    def _offer_last(self) -> None:
        """Show the last choice, unless it hides most of a recording with few standard names."""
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
        standard = standard_montages(recording)
        own = (custom_montage(recording, *stored) for stored in self.settings.now.own_montages)
        usable = [montage for montage in own if montage.derivations]
        self.offered = (*(montage for montage, refusal in standard if not refusal), *usable)
        # A refused montage keeps its key, so that the others' keys do not change with the file.
        self._refusals = {montage.name: refusal for montage, refusal in standard}
        self._refusals |= {montage.name: "" for montage in usable}
        self.station.toolbar.montage.offer((name, name) for name in self._refusals)
        self._show(name)

    def _show(self, name: str) -> None:
        named = (montage for montage in self.offered if montage.name == name)
        if (montage := next(named, self.offered[0])) is not self.current:
            self.current = montage
            self.traces.set_montage(montage, self.session.recording)
        self.station.toolbar.montage.select(montage.name)
        choices = (
            Choice(name, partial(self.choose, name), name == montage.name, _KEYS[n : n + 1])
            for n, name in enumerate(self._refusals)
        )
        self.menus.fill("montages", choices)
        self.menus.refresh()

    def _is_own(self) -> bool:
        return self.current.name in dict(self.settings.now.own_montages)

    def _edit(self, name: str) -> None:
        pairs = dict(self.settings.now.own_montages).get(name, ())
        editor = MontageEditor(self.shell.window, self.session.recording, name, pairs)
        editor.ask(lambda: self._save(name, editor.name, editor.pairs))

    def _save(self, old_name: str, name: str, pairs: tuple[tuple[str, str], ...]) -> None:
        own = dict(self.settings.now.own_montages)
        taken = {*own, *self._refusals} - {old_name}
        free = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
        name = next(candidate for candidate in free if candidate not in taken)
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
