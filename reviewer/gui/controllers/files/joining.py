"""Offering to open the files of one study as one recording."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.files.opening import Opening
from reviewer.gui.dialogs.join import JoinDialog
from reviewer.recording.joining.siblings import find_siblings
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.support.text import counted

_TOPIC = "siblings"


class Joining(Controller):
    def __init__(self, opening: Opening) -> None:
        super().__init__(opening.shell, opening.session, opening.station)
        self._opening = opening
        self._siblings: list[Path] = []  # the open files and those that continue them
        self._finder = self.shell.quiet_worker("Looking for more files")
        self.session.review_opened.connect(self._look)
        self.session.closing.connect(self._siblings.clear)
        self.menus.bind(join=lambda: self.offer(self._siblings))
        self.menus.offer_when(join=lambda: bool(self._siblings))

    def offer(self, paths: Sequence[Path]) -> None:
        """Show what joining `paths` would give, and open that if the reader agrees."""
        self._opening.worker.start(lambda job: open_recording(paths), self._ask)

    def _ask(self, joined: Recording) -> None:
        if not joined.parts:  # they were one recording's files, or all but one were left out
            self._opening.show(joined)
            return
        hidden = self.settings.now.hide_identity
        dialog = JoinDialog(self.shell.window, joined, hide_identity=hidden)
        dialog.accepted.connect(partial(self._opening.show, joined))
        dialog.open()

    def _look(self) -> None:
        """Search after the first page, which must not wait for a folder of headers."""
        recording = self.session.recording
        if (path := recording.path) and not self.session.synthetic:
            self._finder.start(lambda job: find_siblings(path), self._found)

    def _found(self, siblings: list[Path]) -> None:
        recording = self.session.recording
        if new := [path for path in siblings if path not in recording.files]:
            self._siblings[:] = [*recording.paths, *new]
            text = f"This recording seems to continue in {counted(len(new), 'more file')}."
            self.shell.banner.say(
                _TOPIC, text, offer=("Join (Ctrl+J)…", self.menus["join"].trigger)
            )
            self.menus.refresh()
