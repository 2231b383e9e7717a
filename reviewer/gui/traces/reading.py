"""Reading the page that is drawn, once however often it is laid out."""

from collections.abc import Sequence

from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.traces.display import Display
from reviewer.recording.montage.artefacts import with_artefacts_reduced
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.page import Trace, read_page
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.errors import ReviewerError, from_os_error

Page = list[tuple[Trace, Trace | None]]  # each trace, and its original if that is drawn behind it


class PageReader:
    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.failure = ""  # why the last page could not be read
        self._reduced: Recording | None = None
        self._request: object = None
        self._page: Page = []

    def page(
        self, derivations: Sequence[Derivation], axis: TimeAxis, display: Display, columns: int
    ) -> Page:
        """The traces of a page, or none and a `failure`."""
        where = axis.start_s, axis.span_s, display.filters, columns
        with_original = display.reduce_artefacts and display.show_original
        request = derivations, where, display.reduce_artefacts, with_original
        if request == self._request:
            return self._page
        self._request, self._page = None, []
        try:
            traces = read_page(self._source(display), derivations, *where)
            eeg = [trace for trace in derivations if with_original and trace.kind is SignalKind.EEG]
            originals = dict(zip(eeg, read_page(self.recording, eeg, *where), strict=True))
        except ReviewerError as error:
            self.failure = str(error)
        except OSError as error:
            self.failure = str(from_os_error(self.recording.name, error))
        else:
            self._page = [(trace, originals.get(trace.derivation)) for trace in traces]
            self._request, self.failure = request, ""
        return self._page

    def unthinned(
        self, derivation: Derivation, from_s: float, to_s: float, display: Display
    ) -> Trace | None:
        """Every sample of a stretch, as it is shown. If that fails, the next page turn says why."""
        source = self._source(display)
        try:
            return read_page(source, [derivation], from_s, to_s - from_s, display.filters)[0]
        except (ReviewerError, OSError):
            return None

    def _source(self, display: Display) -> Recording:
        if not display.reduce_artefacts:
            return self.recording
        self._reduced = self._reduced or with_artefacts_reduced(self.recording)
        return self._reduced
