"""Which pages the reader has seen, what is left to do, and finishing the review."""

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.reviewing.finish import FinishDialog
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell

_LONGEST_LEGIBLE_PAGE_S = 60
_SAVE_DELAY_MS = 1000


class Finishing(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self._save = self.delay(_SAVE_DELAY_MS, lambda: session.review.flush())
        self.traces.page_changed.connect(self._page_changed)
        session.review_opened.connect(self._resume)
        session.rows_changed.connect(self._rows_changed)
        self.menus.bind(next_unseen=self._next_unseen, finish=self._ask)

    def _resume(self) -> None:
        """Return to the last page of the last sitting, unless the reader has moved already."""
        if not self.traces.start_s and (last_s := self.session.review.last_page_s):
            self.traces.go_to(last_s)
            self.shell.status.tell(f"Back at your last page, {self.clock(last_s)}.")
        self._page_changed()

    def _page_changed(self) -> None:
        if self.session.level < Needs.REVIEW:
            return
        review, traces = self.session.review, self.traces
        review.view = page = traces.start_s, traces.start_s + traces.page_s
        if traces.readable and traces.page_s <= _LONGEST_LEGIBLE_PAGE_S:
            review.mark_seen(page)
        self.station.trends.set_seen(review.seen)
        self._save_soon()

    def _rows_changed(self) -> None:
        self.station.trends.set_seen(self.session.review.seen)
        self._save_soon()

    def _save_soon(self) -> None:
        if not self._save.isActive():  # so that unbroken paging is saved too
            self._save.start()

    def _next_unseen(self) -> None:
        review, traces = self.session.review, self.traces
        time_s = review.next_unseen(traces.start_s + traces.page_s)
        if time_s is None:
            self.shell.status.tell("Every page has been on the screen.")
            return
        traces.go_to(time_s // 1 if traces.page_s >= 2 else time_s)
        if traces.page_s > _LONGEST_LEGIBLE_PAGE_S:
            self.shell.status.tell("Pages of more than a minute do not count as seen.")

    def _ask(self) -> None:
        review = self.session.review

        def finish() -> None:
            review.finish()
            self.shell.status.tell(review.last_change)
            self.session.refresh()

        FinishDialog(self.shell.window, review, self.menus["join"].isVisible()).ask(finish)
