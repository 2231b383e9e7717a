"""Corrections to the recording's channels: bad ones, their units and their electrodes."""

from dataclasses import replace

from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.viewing.montages import Montages
from reviewer.gui.dialogs.channels import ChannelsDialog
from reviewer.recording.adjustments import Adjustments, adjusted, load_adjustments, save_adjustments
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError


class Channels(Controller):
    def __init__(self, montages: Montages) -> None:
        super().__init__(montages.shell, montages.session, montages.station)
        self._montages = montages
        self.traces.bad_toggled.connect(self._mark)
        self.menus.bind(channels=self._ask)

    def _ask(self) -> None:
        def apply() -> None:
            self._adjust(original, dialog.adjustments)
            self.traces.set_hidden(dialog.hidden)

        with self.shell.attempt("channels"):
            original, adjustments = self._original()
            traces = [trace.label for trace in self._montages.current.derivations]
            window, hidden = self.shell.window, self.traces.hidden
            dialog = ChannelsDialog(window, original.channels, adjustments, traces, hidden)
            dialog.ask(apply)

    def _mark(self, index: int, bad: bool) -> None:
        with self.shell.attempt("channels", "Nothing was changed: "):
            original, now = self._original()
            self._adjust(
                original, replace(now, bad=now.bad | {index} if bad else now.bad - {index})
            )

    def _original(self) -> tuple[Recording, Adjustments]:
        """The file as it is, and what has been corrected in it."""
        recording = self.session.recording
        original = open_recording(recording.path, adjust=False) if recording.path else recording
        if original.source.fingerprint() != recording.source.fingerprint():
            raise ReviewerError(f"{recording.path}: the file has changed; open it again")
        try:
            return original, load_adjustments(original)
        except ReviewerError:  # among the remarks already; saving mends it
            return original, Adjustments()

    def _adjust(self, original: Recording, adjustments: Adjustments) -> None:
        recording = adjusted(original, adjustments)
        if recording.channels != self.session.recording.channels:
            save_adjustments(original, adjustments)
            self.session.adjust(recording)
