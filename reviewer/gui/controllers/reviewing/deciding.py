"""Decisions and edits. Each is on the disk before the window shows it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.text import TextDialog
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.review.rows import REJECT_REASONS, ReviewRow, SeizureType, Status
from reviewer.review.words import verdict
from reviewer.support.errors import ReviewerError

_ADDED_S = 10.0
_NEARBY_S = 120.0  # a reader may look this far past an event before deciding it
_SHAPING = "shaping"  # a refused edit is mostly a slip, whose message goes with the page
_EVENT_MENU = (
    ("accept", "focal", "generalised", "unknown_onset"),
    ("reject", "reject_as"),
    ("unsure", "undecide", "comment"),
    ("set_onset", "set_end", "split", "merge"),
)


class Deciding(Controller):
    moved_on = Signal(object)  # the row to go to

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        accept = partial(self.decide, Status.ACCEPTED, "")
        self.menus.bind(
            accept=accept,
            focal=partial(accept, SeizureType.FOCAL),
            generalised=partial(accept, SeizureType.GENERALISED),
            unknown_onset=partial(accept, SeizureType.UNKNOWN),
            reject=partial(self.decide, Status.REJECTED),
            reject_as=self._offer_reasons,
            unsure=partial(self.decide, Status.UNSURE),
            undecide=lambda: self._edit(lambda: session.review.decide(self._id, Status.UNDECIDED)),
            comment=self._ask_comment,
            add=lambda: self._add(self.cursor_s, self.cursor_s + _ADDED_S),
            set_onset=lambda: self._move_edges(self._id, self.cursor_s, self._row.end_s),
            set_end=lambda: self._move_edges(self._id, self._row.onset_s, self.cursor_s),
            split=self._split,
            merge=lambda: self._edit(lambda: session.review.merge(self._id), _SHAPING),
            undo=lambda: self._retrace(
                session.review.undo, f"Undone: {session.review.undo_action}"
            ),
            redo=lambda: self._retrace(
                session.review.redo, f"Redone: {session.review.redo_action}"
            ),
            reviewer=self._ask_name,
        )
        self.menus.require(
            undo=lambda: bool(session.review.undo_action),
            redo=lambda: bool(session.review.redo_action),
        )
        self.traces.page_changed.connect(lambda: shell.banner.dismiss(_SHAPING))
        self.traces.span_drawn.connect(self._add)
        self.traces.mark_resized.connect(self._move_edges)
        table, more = station.sidebar.table, station.sidebar.details.more
        table.customContextMenuRequested.connect(
            lambda at: self._offer_edits(table.mapToGlobal(at))
        )
        more.clicked.connect(lambda: self._offer_edits(more.mapToGlobal(more.rect().topLeft())))

    def decide(self, status: Status, reason: str = "", kind: SeizureType | None = None) -> None:
        """Decide the selected event, and move on to the next undecided one."""
        review = self.session.review
        if self._out_of_sight(self._row):
            self.moved_on.emit(self._row)
            self.shell.status.tell("Nothing was decided: this is the selected event. Press again.")
        elif row := self._edit(lambda: review.decide(self._id, status, reason, kind)):
            self.shell.status.tell(
                f"{verdict(row)} at {self.clock(row.onset_s)}. Ctrl+Z undoes it."
            )
            if following := review.next_undecided(row.id):
                self.moved_on.emit(following)

    @property
    def _row(self) -> ReviewRow:
        if self.session.selected is None:
            raise ReviewerError("no event is selected")
        return self.session.selected

    @property
    def _id(self) -> str:
        return self._row.id

    def _out_of_sight(self, row: ReviewRow) -> bool:
        start_s, page_s = self.traces.start_s, self.traces.page_s
        return max(start_s - row.end_s, row.onset_s - start_s - page_s) > _NEARBY_S

    def _edit(
        self, action: Callable[[], ReviewRow | None], topic: str = "review"
    ) -> ReviewRow | None:
        """Gives the row acted on; None if the action failed, which the banner then says."""
        row = None
        self.shell.banner.dismiss(_SHAPING)
        with self.shell.attempt(topic, "Nothing was changed: "):
            row = action()
        self.session.refresh()  # also after a failure: another window's decisions may have come
        if row:
            self.session.select(row)
        return row

    def _add(self, onset_s: float, end_s: float) -> None:
        review_is_open = self.session.level >= Needs.REVIEW
        if review_is_open and self._edit(lambda: self.session.review.add(onset_s, end_s)):
            self.shell.status.tell("Seizure added. Drag its edges, or move them with [ and ].")

    def _move_edges(self, row_id: str, onset_s: float, end_s: float) -> None:
        def move() -> ReviewRow:
            if end_s <= onset_s:
                raise ReviewerError("an event’s onset must come before its end")
            return self.session.review.set_edges(row_id, onset_s, end_s)

        self._edit(move, _SHAPING)

    def _split(self) -> None:
        self._edit(lambda: self.session.review.split(self._id, self.cursor_s)[1], _SHAPING)

    def _retrace(self, step: Callable[[], ReviewRow | None], words: str) -> None:
        def act() -> ReviewRow | None:
            row = step()
            self.shell.status.tell(f"{words}.")
            return row

        if row := self._edit(act):
            self.moved_on.emit(row)

    def _ask_comment(self) -> None:
        row = self._row

        def save() -> None:
            # Detection may have moved the row's edges, and so changed its id, during the typing.
            review = self.session.review
            review.comment((review.follow(row) or row).id, dialog.text)
            self.session.refresh()

        prompt = f"On the event at {self.clock(row.onset_s)}:"
        dialog = TextDialog(self.shell.window, "Comment", prompt, row.comment)
        dialog.ask(save)

    def _ask_name(self) -> None:
        def save() -> None:
            self.settings.change(reviewer=dialog.text)
            if dialog.text and self.session.level >= Needs.REVIEW:
                self.session.review.reviewer = dialog.text

        prompt = "This name is saved with your next decisions, and printed in reports."
        dialog = TextDialog(
            self.shell.window, "Reviewer’s name", prompt, self.settings.now.reviewer
        )
        dialog.ask(save)

    def _offer_reasons(self) -> None:
        menu = self._menu()
        for number, reason in enumerate(REJECT_REASONS, 1):
            reject = menu.addAction(f"&{number}  {reason}")
            reject.triggered.connect(lambda _, why=reason: self.decide(Status.REJECTED, why))
        menu.popup(self.station.sidebar.details.mapToGlobal(QPoint(8, 8)))

    def _offer_edits(self, at: QPoint) -> None:
        menu = self._menu()
        for group in _EVENT_MENU:
            menu.addActions([self.menus[name] for name in group])
            menu.addSeparator()
        menu.popup(at)

    def _menu(self) -> QMenu:
        menu = QMenu(self.shell.window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return menu
