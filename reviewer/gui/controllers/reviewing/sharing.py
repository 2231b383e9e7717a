"""Several readers: sending and opening reviews, readers' names, and whose verdict is final."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.export import choose_output
from reviewer.gui.dialogs.question import QuestionDialog
from reviewer.gui.dialogs.reviewing.reader import ReaderDialog, TakeReviewDialog
from reviewer.gui.menus import Choice
from reviewer.gui.panels.banner import Level
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.gui.widgets import sentence
from reviewer.review.edits import NeedsConfirming
from reviewer.review.listing.readers import seizures_without_verdict
from reviewer.review.sharing.finding import Offer
from reviewer.review.sharing.sending import check_review_target, send_review
from reviewer.review.storage.lines import SUFFIX
from reviewer.review.words import without_name
from reviewer.support.text import counted

_SENT = "It holds no EEG. The next reader opens the recording, and then File > Open review."


class Sharing(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self._offers: dict[Path, Offer] = {}
        self._hidden = False  # whether the others' verdicts were, when the list was last shown
        session.closing.connect(self._forget)
        session.rows_changed.connect(self._show_readers)
        session.rows_changed.connect(self._show_offers)
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.applicationStateChanged.connect(self._reread)
        self.menus.bind(
            send_review=self._choose_target,
            open_review=self._choose_review,
            reviewer=self._ask_name,
            blind=lambda: self._change(lambda: session.review.set_blind(not session.review.blind)),
        )
        self.menus.offer_when(
            blind=lambda: bool(self._others) or session.review.blind,
            final_reader=lambda: len(session.review.readers) > 1,
            offered_reviews=lambda: bool(session.review.offers),
        )

    @property
    def _others(self) -> set[str]:
        return set(self.session.review.readers) - {self.session.review.reviewer}

    def open_review(self, path: Path) -> None:
        """Take another reader's review into the open one."""
        self._ask_to_take(path.name, path)

    def _forget(self) -> None:
        self._offers, self._hidden = {}, False

    def _choose_review(self) -> None:
        if path := self.choose_file("Open a review", "Reviews", (SUFFIX,)):
            self.open_review(path)

    def _accept_offer(self, offer: Offer) -> None:
        self._ask_to_take(sentence(offer.cause), offer.path)

    def _ask_to_take(self, about: str, path: Path) -> None:
        dialog = TakeReviewDialog(self.shell.window, about, self.session.review.reviewer)
        dialog.accepted.connect(lambda: self._take(path, dialog.blind.isChecked()))
        dialog.open()

    def _take(self, path: Path, blind: bool, confirmed: bool = False) -> None:
        review = self.session.review
        with self.shell.attempt("review"):
            try:
                summary = review.import_review(path, confirmed)
            except NeedsConfirming as doubt:
                words = sentence(without_name(str(doubt), path))
                question = QuestionDialog(self.shell.window, "Open a review", words, "Import")
                question.ask(lambda: self._take(path, blind, confirmed=True))
                return
            if blind and self._others:
                review.set_blind(True)
                summary = f"The review is imported. {review.last_change}"
            elif blind:
                summary += " Nothing is hidden, since every verdict is under your name."
            self.shell.banner.say("taken", summary)
        self.session.refresh()

    def _show_offers(self) -> None:
        """Each other review is offered once in a message, and stays in the File menu."""
        offers = {offer.path: offer for offer in self.session.review.offers}
        if offers == self._offers:
            return
        for path in self._offers.keys() - offers.keys():
            self.shell.banner.dismiss(f"offer {path}")
        for path in offers.keys() - self._offers.keys():
            link = "Open it…", partial(self._accept_offer, offers[path])
            self.shell.banner.say(f"offer {path}", sentence(offers[path].cause), offer=link)
        self._offers = offers
        choices = (
            Choice(sentence(o.cause), partial(self._accept_offer, o)) for o in offers.values()
        )
        self.menus.fill("offered_reviews", choices)

    def _choose_target(self) -> None:
        review = self.session.review
        choose_output(
            self.shell.window,
            "Send the review",
            self.beside_recording(SUFFIX),
            lambda path: check_review_target(review.snapshot(), path),
            self._send,
        )

    def _send(self, path: Path, overwrite: bool) -> None:
        with self.shell.attempt("sending", "The review was not sent: "):
            send_review(self.session.review.snapshot(), path, overwrite=overwrite)
            self.shell.banner.say("sent", f"The review is in {path}. {_SENT}", Level.DONE)

    def _change(self, action: Callable[[], object]) -> None:
        with self.shell.attempt("review", "Nothing was changed: "):
            action()
            self.shell.status.tell(self.session.review.last_change)
        self.session.refresh()

    def _show_readers(self) -> None:
        review = self.session.review
        self.menus["blind"].setChecked(review.blind)
        if self._hidden and not review.blind:
            self._tell_what_was_hidden()
        self._hidden = review.blind
        choices = (
            Choice(name, partial(self._make_final, name), name == review.final_reader)
            for name in review.readers
        )
        self.menus.fill("final_reader", choices)

    def _tell_what_was_hidden(self) -> None:
        review = self.session.review
        self.shell.banner.dismiss("taken")
        if rows := seizures_without_verdict(review.all_rows, review.reviewer):
            text = f"Accepted by another reader, and not by you: {counted(len(rows), 'seizure')}."
            link = "Go to the first", partial(self.session.visit, rows[0])
            self.shell.banner.say("taken", text, offer=link)

    def _make_final(self, name: str) -> None:
        self._change(lambda: self.session.review.set_final_reader(name))

    def _ask_name(self) -> None:
        review = self.session.review if self.session.level >= Needs.REVIEW else None

        def save() -> None:
            if review and dialog.same_person.isChecked():
                review.rename_reader(dialog.text)
            elif review:
                review.reviewer = dialog.text
            self.settings.change(reviewer=dialog.text)
            if review:
                self.session.refresh()

        signed = review.reviewer if review and review.reviewer in review.readers else ""
        dialog = ReaderDialog(self.shell.window, self.settings.now.reviewer, signed)
        dialog.ask(save)

    def _reread(self, state: Qt.ApplicationState) -> None:
        """Show what another window has decided while this one was in the background."""
        if state is Qt.ApplicationState.ApplicationActive and self.session.level >= Needs.REVIEW:
            with self.shell.attempt("rereading the review"):
                if self.session.review.refresh():
                    self.session.refresh()
