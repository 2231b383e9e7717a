"""Telling the reader what is odd about the open recording."""

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.recording import RecordingDialog, facts_in_brief
from reviewer.gui.panels.banner import Level, Offer
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.gui.widgets import sentence


class Remarks(Controller):
    """Each remark interrupts at most once. The status bar keeps them all."""

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        session.opened.connect(self._describe)
        session.closed.connect(self._clear)
        session.remarks_changed.connect(self._show)
        session.rows_changed.connect(self._show_review_notices)
        shell.status.remarks_wanted.connect(self._about)
        self.menus.bind(about_recording=self._about)
        if session.level > Needs.NOTHING:  # the first recording opens before this is made
            self._describe()
            self._show()

    def _describe(self) -> None:
        self.shell.status.describe(facts_in_brief(self.session.recording), self.session.synthetic)

    def _clear(self) -> None:
        self.shell.status.describe("", synthetic=False)
        self.shell.status.show_remarks(())

    def _show_review_notices(self) -> None:
        """A review that was carried over, damaged or replaced is said even in mid-reading."""
        notices = self.session.review.notices
        texts = [self.session.words(notice) for notice in notices]
        if new := [text for text in texts if text not in self.session.told]:
            self.shell.banner.say("review notices", "\n".join(map(sentence, new)))
        self.session.remark("review", notices, quiet=True)

    def _show(self) -> None:
        remarks = self.session.remarks
        self.shell.status.show_remarks(remarks)
        if new := [remark for remark in remarks if remark not in self.session.told]:
            self.session.told.update(new)
            # Once the reader is under way, the traces must not move to make room for a banner.
            if not (self.traces.start_s or self.session.selected):
                offer = self._offer(len(remarks) - 1)
                self.shell.banner.say("remarks", sentence(new[0]), Level.NOTE, offer)
        elif not remarks:
            self.shell.banner.dismiss("remarks")

    def _offer(self, others: int) -> Offer:
        if not any(channel.electrode for channel in self.session.recording.channels):
            return "Name the channels…", self.menus["channels"].trigger
        return f"{others} more…" if others else "Details…", self._about

    def _about(self) -> None:
        session, hidden = self.session, self.settings.now.hide_identity
        remarks = [sentence(remark) for remark in session.remarks]
        dialog = RecordingDialog(self.shell.window, session.recording, remarks, hidden)
        dialog.channels_wanted.connect(self.menus["channels"].trigger)
        dialog.open()
