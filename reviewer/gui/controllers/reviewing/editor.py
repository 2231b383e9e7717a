"""The one way in which a key changes the review."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.question import QuestionDialog
from reviewer.gui.widgets import literal, sentence
from reviewer.review.edits import NeedsConfirming, NotInView
from reviewer.review.rows import ReviewRow
from reviewer.support.errors import ReviewerError

SLIP = "slip"  # the topic of a refused edit, whose message goes when the page turns

_NOT_IN_VIEW = "Nothing was changed: the selected event was off the page. Here it is; press again."


class Editor(Controller):
    """A controller whose edits are on the disk before they show, and say what they changed."""

    @property
    def row(self) -> ReviewRow:
        if self.session.selected is None:
            raise ReviewerError("no event is selected")
        return self.session.selected

    def on_seizure(self) -> bool:
        """Whether the selected row is a possible seizure, and not a patient event."""
        return not self.row.is_patient_event

    def edit(
        self, action: Callable[[], ReviewRow | None], topic: str = "review"
    ) -> ReviewRow | None:
        """Run `action` and select the row that it gives. If it is refused, say why."""
        row, review = None, self.session.review
        self.shell.banner.dismiss(SLIP)
        with self.shell.attempt(topic, "Nothing was changed: "):
            review.last_change, review.clock = "", self.clock
            try:
                self.require_eeg()
                row = action()
            except NotInView as refusal:
                if refusal.row != self.session.selected:
                    raise
                self.bring_into_view(refusal.row)
            if review.last_change:
                self.shell.status.tell(review.last_change)
        self.session.refresh()  # also after a failure: another window's decisions may have come
        if row:
            self.session.select(row)
        return row

    def edit_or_ask(self, title: str, action: Callable[[bool], ReviewRow]) -> None:
        """Run `action(confirmed)`, after asking the reader if the review has a doubt."""

        def unconfirmed() -> ReviewRow | None:
            try:
                return action(False)
            except NeedsConfirming as doubt:
                dialog = QuestionDialog(self.shell.window, title, sentence(str(doubt)), title)
                dialog.ask(lambda: self.edit(lambda: action(True), SLIP))
                return None

        self.edit(unconfirmed, SLIP)

    def require_eeg(self) -> None:
        if not self.traces.readable:
            raise ReviewerError("the EEG cannot be read")

    def in_view(self) -> bool:
        """Check before asking about the selected row. If it is off the page, show it."""
        try:
            self.session.review.require_in_view(self.row)
        except NotInView:
            self.bring_into_view(self.row)
            return False
        return True

    def bring_into_view(self, row: ReviewRow) -> None:
        self.session.visit(row)
        self.shell.status.tell(_NOT_IN_VIEW)

    def choose(self, choices: Iterable[tuple[str, Callable[[], object]]], first: int = 0) -> None:
        """Pop up a menu in which a digit picks a choice, and Return the `first`."""
        menu = self.popup_menu()
        for number, (text, chosen) in enumerate(choices, 1):
            digit = f"&{number}  " if number < 10 else ""
            action = menu.addAction(digit + literal(text))
            action.triggered.connect(lambda checked, chosen=chosen: chosen())
        menu.popup(self.station.sidebar.details.mapToGlobal(QPoint(8, 8)))
        menu.setActiveAction(menu.actions()[first])

    def popup_menu(self) -> QMenu:
        menu = QMenu(self.shell.window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return menu
