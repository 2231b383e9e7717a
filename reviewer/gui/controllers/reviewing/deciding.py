"""Verdicts on the selected event: its status, type, side and comment, and undoing them."""

import math
from collections.abc import Callable
from functools import partial
from typing import get_args

from PySide6.QtCore import QPoint

from reviewer.annotations.event import Side
from reviewer.gui.controllers.reviewing.editor import SLIP, Editor
from reviewer.gui.controllers.viewing.insight import Insight
from reviewer.gui.dialogs.text import TextDialog
from reviewer.review.listing.patient_events import recorded_lead_in
from reviewer.review.rows import REJECT_REASONS, PatientVerdict, ReviewRow, SeizureType, Status
from reviewer.support.clock import format_duration

_SEIZURES_ONLY = ("focal", "generalised", "unknown_onset", "reject_as", "side")
_EVENT_MENU = (
    ("accept", "focal", "generalised", "unknown_onset", "clear_type", "side"),
    ("reject", "reject_as", "accidental"),
    ("unsure", "undecide", "comment"),
    ("set_onset", "set_end", "split", "merge"),
)
_UNMARKED = (
    "No seizure is marked near this patient event, so none is counted for it. "
    "Page to the seizure and accept it, or mark it with M."
)


class Deciding(Editor):
    def __init__(self, insight: Insight) -> None:
        super().__init__(insight.shell, insight.session, insight.station)
        self._insight = insight
        self._bind()
        self.session.selection_changed.connect(lambda: self.shell.banner.dismiss("unmarked"))
        table, more = self.station.sidebar.table, self.station.sidebar.details.more
        table.customContextMenuRequested.connect(
            lambda at: self._offer_edits(table.mapToGlobal(at))
        )
        more.clicked.connect(lambda: self._offer_edits(more.mapToGlobal(more.rect().topLeft())))

    def decide(self, status: Status, reason: str = "", kind: SeizureType | None = None) -> None:
        """Decide the selected event, and move on to the next undecided one."""
        self._move_on(lambda: self.session.review.decide(self.row.id, status, reason, kind))

    def _bind(self) -> None:
        session, accept = self.session, partial(self.decide, Status.ACCEPTED, "")
        self.menus.bind(
            accept=accept,
            focal=partial(accept, SeizureType.FOCAL),
            generalised=partial(accept, SeizureType.GENERALISED),
            unknown_onset=partial(accept, SeizureType.UNKNOWN),
            clear_type=lambda: self.edit(lambda: session.review.classify(self.row.id, None)),
            reject=self._reject,
            reject_as=self._offer_reasons,
            unsure=partial(self.decide, Status.UNSURE),
            accidental=partial(self._judge_press, PatientVerdict.ACCIDENTAL),
            undecide=lambda: self.edit(self._undecided),
            side=self._offer_sides,
            comment=self._ask_comment,
            undo=lambda: self._retrace(session.review.undo),
            redo=lambda: self._retrace(session.review.redo),
        )
        self.menus.require(
            undo=lambda: bool(session.review.undo_action),
            redo=lambda: bool(session.review.redo_action),
            clear_type=lambda: self.row.seizure_type is not None,
            accidental=lambda: self.row.is_patient_event,
            **dict.fromkeys(_SEIZURES_ONLY, self.on_seizure),
        )

    def _reject(self) -> None:
        if self.row.is_patient_event:
            self._judge_press(PatientVerdict.NO_CHANGE)
        else:
            self.decide(Status.REJECTED)

    def _judge_press(self, verdict: PatientVerdict) -> None:
        self._move_on(lambda: self.session.review.decide_patient_event(self.row.id, verdict))

    def _undecided(self) -> ReviewRow:
        return self.session.review.decide(self.row.id, Status.UNDECIDED)

    def _move_on(self, decision: Callable[[], ReviewRow]) -> None:
        review = self.session.review
        if not self._press_was_reached() or (row := self.edit(decision)) is None:
            return
        if row.patient_verdict is PatientVerdict.SEIZURE and not review.seizures_near(row):
            self.shell.banner.say("unmarked", _UNMARKED)
        elif following := review.next_undecided(row.id):
            self.session.visit(following)

    def _press_was_reached(self) -> bool:
        """A quiet lead-in looks like a false alarm, so a hurried key must not judge its press."""
        row, page_end_s = self.row, self.traces.start_s + self.traces.page_s
        # Paging leaps over a gap, so of a press in one only the EEG before it can be reached.
        lead_in = recorded_lead_in(row, self.session.recording) if row.is_patient_event else []
        if not lead_in or page_end_s >= (last_s := min(lead_in[-1][1], row.onset_s)):
            return True
        if any(from_s <= last_s <= to_s for from_s, to_s in self.session.review.seen):
            return True
        if self.in_view():
            ahead = format_duration(math.ceil(row.onset_s - page_end_s))
            text = f"Nothing was decided: this patient event is {ahead} ahead. Page on to it first."
            skip = "Go to it", partial(self.traces.centre_on, last_s)
            self.shell.banner.say(SLIP, text, offer=skip)
        return False

    def _retrace(self, step: Callable[[], ReviewRow | None]) -> None:
        if row := self.edit(step):
            self.session.visit(row)

    def _offer_reasons(self) -> None:
        if self.in_view():
            self.choose((why, partial(self.decide, Status.REJECTED, why)) for why in REJECT_REASONS)

    def _offer_sides(self) -> None:
        """Return keeps the side that was confirmed, or else confirms the suggested one."""
        if not self.in_view():
            return
        suggested = self._insight.onset.side if self._insight.onset else None
        sides: list[Side | None] = [*get_args(Side), None]
        self.choose(
            ((_side_text(side, suggested), partial(self._set_side, side)) for side in sides),
            first=sides.index(self.row.side or suggested),
        )

    def _set_side(self, side: Side | None) -> None:
        self.edit(lambda: self.session.review.set_side(self.row.id, side))

    def _ask_comment(self) -> None:
        if not self.in_view():
            return
        row, review = self.row, self.session.review

        def save() -> None:
            # Detection may have moved the row's edges, and so changed its id, during the typing.
            review.comment((review.follow(row) or row).id, dialog.text)
            self.shell.status.tell(f"Comment saved on the event at {self.clock(row.onset_s)}.")
            self.session.refresh()

        prompt = f"On the event at {self.clock(row.onset_s)}:"
        dialog = TextDialog(self.shell.window, "Comment", prompt, row.comment_by(review.reviewer))
        dialog.ask(save)

    def _offer_edits(self, at: QPoint) -> None:
        menu = self.popup_menu()
        for group in _EVENT_MENU:
            menu.addActions([self.menus[name] for name in group if self.menus[name].isEnabled()])
            menu.addSeparator()
        menu.popup(at)


def _side_text(side: Side | None, suggested: Side | None) -> str:
    if side is None:
        return "Unclear: give no side"
    return side.capitalize() + (" (suggested)" if side == suggested else "")
