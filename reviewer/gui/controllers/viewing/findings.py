"""What a pass over the whole recording shows besides seizures: poor signal, and the heart."""

from functools import partial

from reviewer.features.heart import HeartRate, ecg_leads, heart_rate
from reviewer.features.pauses import pause_near
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.detector.detecting import Detecting
from reviewer.gui.dialogs.poor_signal import PoorSignalDialog
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.recording.quality.scan import scan_quality
from reviewer.support.notices import Notice


class Findings(Controller):
    """Both wait for detection, which should have the spare cores to itself."""

    def __init__(self, detecting: Detecting) -> None:
        super().__init__(detecting.shell, detecting.session, detecting.station)
        self._detecting = detecting
        self.heart: HeartRate | None = None
        self.quality: SignalQuality | None = None
        self._heart_finder = self.shell.worker("Finding heartbeats")
        self._scanner = self.shell.worker("Judging the signal")
        detecting.settled.connect(self._find)
        self.session.closed.connect(self._clear)
        self.session.adjusted.connect(self._clear)  # a lead may now be bad, or of another kind
        self.session.selection_changed.connect(self._describe_heart)
        self.menus.bind(poor_signal=self._list)
        self._describe_heart()

    def _clear(self) -> None:
        self._heart_finder.cancel()
        self._scanner.cancel()
        self._show_heart(None)
        self._show_quality(None)

    def _find(self) -> None:
        recording = self.session.recording
        if self.heart is None and ecg_leads(recording):
            self._heart_finder.start(partial(heart_rate, recording), self._show_heart)
        qualities = (analysis.quality for analysis in self._detecting.analyses.values())
        if quality := next(filter(None, qualities), None):
            self._show_quality(quality)
        elif self.quality is None:
            self._scanner.start(partial(scan_quality, recording), self._show_quality)

    def _show_quality(self, quality: SignalQuality | None) -> None:
        self.quality = quality
        self.traces.set_quality(quality)
        self.station.trends.set_quality(quality)
        self.session.remark("quality", quality.notices() if quality else (), quiet=True)

    def _show_heart(self, heart: HeartRate | None) -> None:
        self.heart = heart
        self.traces.set_pauses(heart.pauses if heart else ())
        self.station.trends.set_heart(heart)
        self._describe_heart()
        notable = heart and (heart.pauses or not heart.readable_s)
        words = f"ECG: {heart.describe_pauses()}" if heart and notable else ""
        notices = [Notice("ecg-pauses", words.rstrip("."))] if words else []
        self.session.remark("heart", notices, quiet=True)
        if heart and heart.pauses:
            self.shell.banner.say("heart", words, offer=("List", self._list))
        else:
            self.shell.banner.dismiss("heart")

    def _describe_heart(self) -> None:
        row, heart = self.session.selected, self.heart
        text = heart.describe(row.onset_s, row.end_s) if heart and row else ""
        paused = bool(heart and row and pause_near(heart.pauses, row.onset_s, row.end_s))
        self.station.sidebar.details.show_heart(text, paused)

    def _list(self) -> None:
        pending = self.quality is None or self._heart_finder.busy
        dialog = PoorSignalDialog(self.shell.window, self.quality, self.heart, self.clock, pending)
        dialog.ask(lambda: self.traces.show_event(dialog.onset_s))
