"""What leaves the window as a file: exports, the report, and a picture of the page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices

from reviewer.export.audit import write_audit_trail
from reviewer.export.review_files import (
    Exported,
    ExportOptions,
    export_clip,
    export_review,
    suggested_name,
)
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.viewing.insight import Insight
from reviewer.gui.controllers.viewing.montages import Montages
from reviewer.gui.dialogs.base import choose_target
from reviewer.gui.dialogs.export import ExportDialog, Form
from reviewer.gui.panels.banner import Level
from reviewer.gui.picture import captioned_png
from reviewer.support.files import refuse_to_overwrite, write_atomically
from reviewer.support.job import Job

_CLOSING = "The window will close as soon as the file is written."


class Exporting(Controller):
    """Files are written from a snapshot, so the review can go on, or close, meanwhile."""

    def __init__(self, insight: Insight, montages: Montages) -> None:
        super().__init__(insight.shell, insight.session, insight.station)
        self._insight, self._montages = insight, montages
        self.worker = self.shell.worker("Writing")
        self._close_when_done = False
        self.worker.stopped.connect(partial(self._ended, True))
        self.worker.failed.connect(lambda: self._ended(False))
        self.menus.bind(export=self._ask, report=self._report, save_page=self._save_page)
        # A second request would cancel the first.
        self.menus.require(export=self._idle, report=self._idle)

    def objects_to_closing(self) -> bool:
        """True while a file is being written; the window is then closed afterwards."""
        if self.worker.busy:
            self._close_when_done = True
            self.shell.banner.say("closing", _CLOSING, offer=("Abandon it", self.worker.stop))
        return self.worker.busy

    def _idle(self) -> bool:
        return not self.worker.busy

    def _ask(self) -> None:
        snapshot, selected = self.session.review.snapshot(), self.session.selected
        dialog = ExportDialog(self.shell.window, snapshot, selected is not None)
        dialog.accepted.connect(lambda: self._export(dialog.form, dialog.options))
        dialog.open()

    def _export(self, form: Form, options: ExportOptions) -> None:
        review, recording = self.session.review, self.session.recording
        snapshot, trail = review.snapshot(), tuple(review.trail)
        row = self.session.selected if form is Form.CLIP else None

        def write(path: Path, job: Job) -> str:
            if form is Form.TRAIL:
                write_audit_trail(trail, path, recording)
                return f"The audit trail is in {path}."
            if row:
                exported = export_clip(snapshot, row, path, options, job)
            else:
                exported = export_review(snapshot, path, options, job)
            return _in_sentences(exported, recording.name)

        if form is Form.TRAIL:
            suggestion = self.beside_recording(".audit.csv")
        else:
            suffix = {Form.TSV: ".tsv", Form.CSV: ".csv"}.get(form, ".edf")
            suggestion = self.shell.target(suggested_name(recording, options, suffix, row))
        self._write("Export", suggestion, write)

    def _report(self) -> None:
        review, heart = self.session.review, self._insight.heart
        snapshot, reviewer = review.snapshot(), review.reviewer
        montage, filters = self._montages.current, self.traces.display.filters

        def write(path: Path, job: Job) -> str:
            from reviewer.export.report.pdf import write_report  # matplotlib takes a second

            write_report(snapshot, path, job, reviewer, montage, filters, heart)
            return f"The report is in {path}."

        self._write("Write a report", self.beside_recording(".report.pdf"), write)

    def _write(self, title: str, suggestion: Path, write: Callable[[Path, Job], str]) -> None:
        if path := choose_target(self.shell.window, title, suggestion):
            self.worker.start(partial(write, path), partial(self._written, path))

    def _written(self, path: Path, summary: str) -> None:
        # Other programs may not know an annotation file, but every desktop shows these.
        shown, text = (path, "Open it") if path.suffix == ".pdf" else (path.parent, "Show folder")
        offer = text, partial(QDesktopServices.openUrl, QUrl.fromLocalFile(shown))
        self.shell.banner.say(self.worker.title, summary, Level.DONE, offer)
        self._ended(True)

    def _ended(self, as_wished: bool) -> None:
        """After a failure the window stays, so that the message is seen."""
        self.shell.banner.dismiss("closing")
        if self._close_when_done and as_wished:
            QTimer.singleShot(0, self, self.shell.window.close)
        self._close_when_done = False

    def _save_page(self) -> None:
        facts = [self._montages.current.name, str(self.traces.display.filters)]
        caption = " · ".join(["Synthetic: not a patient"] * self.session.synthetic + facts)
        picture = captioned_png(self.traces, caption)
        suggestion = self.beside_recording(f".{self.traces.start_s:.0f}s.png")
        if path := choose_target(self.shell.window, "Save the page", suggestion):
            with self.shell.attempt("saving the page"):
                refuse_to_overwrite(path, self.session.recording.path)
                write_atomically(path, picture)
                self.shell.status.tell(f"The page is in {path}.")


def _in_sentences(exported: Exported, name: str) -> str:
    warnings = (warning.removeprefix(f"{name}: ") for warning in exported.warnings)
    parts = f"Exported to {exported.summary}", *(text[0].upper() + text[1:] for text in warnings)
    return " ".join(f"{part.rstrip('.')}." for part in parts)
