"""What leaves the window as a file: exports, the report, and a picture of the page."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices

from reviewer.export.audit import check_audit_target, write_audit_trail
from reviewer.export.report.report import Report
from reviewer.export.report.target import check_report_target
from reviewer.export.review_files import (
    NEUTRAL_STEM,
    ExportOptions,
    check_export_target,
    export_clip,
    export_review,
    suggested_name,
)
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.files.reporting import Reporting
from reviewer.gui.controllers.viewing.insight import Insight
from reviewer.gui.controllers.viewing.montages import Montages
from reviewer.gui.dialogs.export import ExportDialog, Form, choose_output
from reviewer.gui.picture import PICTURE, captioned_png
from reviewer.recording.montage import artefacts
from reviewer.support.disk.files import parts_removed_on_termination
from reviewer.support.disk.guard import check_output, write_output
from reviewer.support.job import Job

_CLOSING = "The window will close as soon as the file is written."


class Exporting(Controller):
    """Files are written from a snapshot, so the review can go on, or close, meanwhile.

    It is taken once the file has been named, since another window may have decided until then.
    """

    def __init__(self, insight: Insight, montages: Montages) -> None:
        super().__init__(insight.shell, insight.session, insight.station)
        self._montages = montages
        self.reporting = Reporting(insight, montages)
        self.worker = self.shell.worker("Writing", lasting=True)
        self._while_writing = ExitStack()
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
        if self.reporting.would_unblind():
            return
        snapshot, selected = self.session.review.snapshot(), self.session.selected
        dialog = ExportDialog(self.shell.window, snapshot, selected is not None)
        dialog.anonymize.setChecked(self.settings.now.hide_identity)
        dialog.accepted.connect(lambda: self._export(dialog.form, dialog.options))
        dialog.open()

    def _export(self, form: Form, options: ExportOptions) -> None:
        if form is Form.TRAIL:
            self._export_trail()
            return
        review = self.session.review
        row = self.session.selected if form is Form.CLIP else None

        def write(path: Path, overwrite: bool) -> None:
            snapshot, chosen = review.snapshot(), replace(options, overwrite=overwrite)
            if row:
                export = partial(export_clip, snapshot, review.follow(row) or row)
            else:
                export = partial(export_review, snapshot)
            self._start(path, lambda job: f"Exported to {export(path, chosen, job).summary}.")

        suffix = {Form.TSV: ".tsv", Form.CSV: ".csv"}.get(form, ".edf")
        suggestion = self.shell.target(suggested_name(review.recording, options, suffix, row))
        check = partial(check_export_target, review.snapshot(), options=options)
        choose_output(self.shell.window, "Export", suggestion, check, write)

    def _export_trail(self) -> None:
        review, recording = self.session.review, self.session.recording

        def write(path: Path, overwrite: bool) -> None:
            review.refresh()
            trail = tuple(review.trail)

            def work(job: Job) -> str:
                write_audit_trail(trail, path, recording, overwrite)
                return f"The audit trail is in {path}."

            self._start(path, work)

        check = partial(check_audit_target, recording=recording)
        choose_output(self.shell.window, "Export", self._suggestion(".audit.csv"), check, write)

    def _report(self) -> None:
        """While the window hides whose EEG this is, so does the report."""
        if self.reporting.would_unblind():
            return
        anonymize = self.settings.now.hide_identity

        def write(path: Path, overwrite: bool) -> None:
            report = self.reporting.report()
            self._start(path, partial(_write_report, report, path, anonymize, overwrite))

        check = partial(check_report_target, recording=self.session.recording)
        title = "Write an anonymized report" if anonymize else "Write a report"
        choose_output(self.shell.window, title, self._suggestion(".report.pdf"), check, write)

    def _suggestion(self, ending: str) -> Path:
        """Files are often named after their patient."""
        if self.settings.now.hide_identity:
            return self.shell.target(NEUTRAL_STEM + ending)
        return self.beside_recording(ending)

    def _start(self, path: Path, work: Callable[[Job], str]) -> None:
        """`work` writes `path`, and gives a sentence for the banner."""
        self._while_writing.enter_context(parts_removed_on_termination())
        self.worker.start(work, partial(self._written, path))

    def _written(self, path: Path, summary: str) -> None:
        # Other programs may not know an annotation file, but every desktop shows these.
        shown, text = (path, "Open it") if path.suffix == ".pdf" else (path.parent, "Show folder")
        offer = text, partial(QDesktopServices.openUrl, QUrl.fromLocalFile(shown))
        self.shell.conclude(self.worker, summary, offer)
        self._ended(True)

    def _ended(self, as_wished: bool) -> None:
        """After a failure the window stays, so that the message is seen."""
        self._while_writing.close()
        self.shell.banner.dismiss("closing")
        if self._close_when_done and as_wished:
            QTimer.singleShot(0, self, self.shell.window.close)
        self._close_when_done = False

    def _save_page(self) -> None:
        facts = [self._montages.current.name, str(self.traces.display.filters)]
        if self.traces.reduces_artefacts:
            facts.append(artefacts.LABEL)
        if self.session.synthetic:
            facts.insert(0, "Synthetic: not a patient")
        picture = captioned_png(self.traces, " · ".join(facts))
        sources = self.session.recording.files

        def write(path: Path, overwrite: bool) -> None:
            with self.shell.attempt("saving the page"):
                write_output(path, picture, PICTURE, sources=sources, overwrite=overwrite)
                self.shell.status.tell(f"The page is in {path}.")

        suggestion = self._suggestion(f".{self.traces.start_s:.0f}s.png")
        check = partial(check_output, kind=PICTURE, sources=sources)
        choose_output(self.shell.window, "Save the page", suggestion, check, write)


def _write_report(report: Report, path: Path, anonymize: bool, overwrite: bool, job: Job) -> str:
    from reviewer.export.report.pdf import write_report  # matplotlib takes a second

    write_report(report, path, job, anonymize=anonymize, overwrite=overwrite)
    without = ", without the patient’s details and any free text" if anonymize else ""
    return f"The report is in {path}{without}."
