"""Drawing on the EEG: adding a seizure, changing its edges, and the reader's own marks."""

from functools import partial

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.reviewing.editor import SLIP, Editor
from reviewer.gui.dialogs.text import TextDialog
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.review.records import MARK_TEXTS, OwnMark
from reviewer.review.rows import ReviewRow
from reviewer.support.errors import ReviewerError

_ADDED_S = 10.0
_MOST_TO_REMOVE = 4
_SHOWN_CHARACTERS = 30


class Marking(Editor):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.menus.bind(
            add=lambda: self._add(self.cursor_s, self.cursor_s + _ADDED_S),
            set_onset=lambda: self._move_edges(self.row.id, self.cursor_s, self.row.end_s),
            set_end=lambda: self._move_edges(self.row.id, self.row.onset_s, self.cursor_s),
            split=self._split,
            merge=self._merge,
            add_note=self._offer_marks,
        )
        shaping = "set_onset", "set_end", "split", "merge"
        self.menus.require(**dict.fromkeys(shaping, self.on_seizure))
        self.traces.page_changed.connect(lambda: shell.banner.dismiss(SLIP))
        self.traces.span_drawn.connect(self._add)
        self.traces.mark_resized.connect(self._move_edges)

    def _add(self, onset_s: float, end_s: float) -> None:
        review_is_open = self.session.level >= Needs.REVIEW
        if review_is_open and self.edit(lambda: self.session.review.add(onset_s, end_s)):
            advice = "Drag its edges, or move them with [ and ]."
            self.shell.status.tell(f"{self.session.review.last_change} {advice}")

    def _move_edges(self, row_id: str, onset_s: float, end_s: float) -> None:
        review = self.session.review

        def move(confirmed: bool) -> ReviewRow:
            if end_s <= onset_s:
                raise ReviewerError("an event’s onset must come before its end")
            return review.set_edges(row_id, onset_s, end_s, confirmed=confirmed)

        self.edit_or_ask("Move the edge", move)

    def _split(self) -> None:
        self.edit(lambda: self.session.review.split(self.row.id, self.cursor_s)[1], SLIP)

    def _merge(self) -> None:
        review, row_id = self.session.review, self.row.id
        self.edit_or_ask("Merge", lambda confirmed: review.merge(row_id, confirmed=confirmed))

    def _offer_marks(self) -> None:
        """Offer the usual marks, free text, and to remove the page's marks nearest the cursor."""
        time_s, start_s = self.cursor_s, self.traces.start_s
        choices = [(text, partial(self._add_mark, time_s, text)) for text in MARK_TEXTS]
        choices.append(("Other text…", partial(self._ask_text, time_s)))
        marks = self.session.review.own_marks
        on_page = [mark for mark in marks if 0 <= mark.onset_s - start_s <= self.traces.page_s]
        for mark in sorted(on_page, key=lambda mark: abs(mark.onset_s - time_s))[:_MOST_TO_REMOVE]:
            text = f"Remove “{mark.text[:_SHOWN_CHARACTERS]}” at {self.clock(mark.onset_s)}"
            choices.append((text, partial(self._remove_mark, mark)))
        self.choose(choices)

    def _add_mark(self, time_s: float, text: str) -> None:
        def add() -> None:
            self.session.review.add_mark(time_s, text)

        self.edit(add)

    def _remove_mark(self, mark: OwnMark) -> None:
        self.edit(lambda: self.session.review.remove_mark(mark.id))

    def _ask_text(self, time_s: float) -> None:
        def save() -> None:
            self.session.review.add_mark(time_s, dialog.text)
            self.shell.status.tell(self.session.review.last_change)
            self.session.refresh()

        prompt = f"At {self.clock(time_s)}. Whatever it says, it does not count as a seizure."
        dialog = TextDialog(self.shell.window, "Add a mark", prompt)
        dialog.ask(save)
