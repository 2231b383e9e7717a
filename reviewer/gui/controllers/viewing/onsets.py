"""Showing where the selected event begins: in words, and as shading on its first traces."""

from functools import partial

from reviewer.features.onset import Onset, locate_onset
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.review.rows import ReviewRow
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span

PAUSE_MS = 100  # so that holding N starts no work for the events that it skips


class Onsets(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self._known: dict[Span, Onset] = {}
        self._finder = shell.quiet_worker("Finding the onset")
        self._pause = self.delay(PAUSE_MS, self._find)
        for signal in (session.closed, session.adjusted):
            signal.connect(self._clear)
        session.selection_changed.connect(self._show)

    @property
    def selected(self) -> Onset | None:
        """The selected event's, worked out now if need be; None if its EEG cannot be read."""
        span = _span(self.session.selected)
        if span and span not in self._known:
            try:
                self._keep(span, locate_onset(self.session.recording, span[0], span[1] - span[0]))
            except (ReviewerError, OSError):
                return None
        return self._known[span] if span else None

    def _clear(self) -> None:
        self._finder.cancel()
        self._known = {}
        self._show()

    def _show(self) -> None:
        span = _span(self.session.selected)
        onset = self._known.get(span) if span else None
        self.station.sidebar.details.show_onset(str(onset or ""))
        self.traces.set_leading((onset.derivations or None) if onset else ())
        self._pause.start()

    def _find(self) -> None:
        """The selected event, and then the one that a decision will lead to."""
        if self.session.level < Needs.EVENT or not (row := self.session.selected):
            return
        spans = map(_span, (row, self.session.review.next_undecided(row.id)))
        if span := next((span for span in spans if span and span not in self._known), None):
            work = partial(locate_onset, self.session.recording, span[0], span[1] - span[0])
            self._finder.start(lambda job: work(), partial(self._keep, span))

    def _keep(self, span: Span, onset: Onset) -> None:
        self._known[span] = onset
        self._show()


def _span(row: ReviewRow | None) -> Span | None:
    """None for a patient event, whose time is no onset."""
    return (row.onset_s, row.end_s) if row and not row.is_patient_event else None
