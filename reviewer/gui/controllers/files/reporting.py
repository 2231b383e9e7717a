"""The report's content: its text, the pages that a reader adds, and a copy for a letter."""

from dataclasses import asdict, replace
from functools import partial

from PySide6.QtGui import QGuiApplication

from reviewer.export.report.anonymous import anonymous_report
from reviewer.export.report.report import PageSettings, Report
from reviewer.export.report.sections import changed_texts, letter_text
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.viewing.insight import Insight
from reviewer.gui.controllers.viewing.montages import Montages
from reviewer.gui.dialogs.report import ReportDialog
from reviewer.gui.dialogs.text import TextDialog
from reviewer.review.records import ReportPage


class Reporting(Controller):
    def __init__(self, insight: Insight, montages: Montages) -> None:
        super().__init__(insight.shell, insight.session, insight.station)
        self._insight, self._montages = insight, montages
        self._dialog: ReportDialog | None = None
        self.menus.bind(report_text=self._edit, report_page=self._add_page, copy_report=self._copy)
        self.session.closing.connect(self._keep_unsaved_text)

    def report(self) -> Report:
        """The review as it stands, with the EEG drawn as the window draws it."""
        review = self.session.review
        return Report(review.snapshot(), review.reviewer, self._settings(), self._insight.heart)

    def would_unblind(self) -> bool:
        """Whether the other reader's verdicts are hidden, which any output would show; says so."""
        if blind := self.session.review.blind:
            message = "This would show the other reader’s verdicts. Finish, or show them, first."
            self.shell.banner.say("unblinding", message)
        else:
            self.shell.banner.dismiss("unblinding")
        return blind

    def _settings(self) -> PageSettings:
        name = self._montages.current.name
        pairs = dict(self.settings.now.own_montages).get(name, ())
        filters = self.traces.display.filters
        return PageSettings(name, pairs, filters, self.traces.reduces_artefacts)

    def _edit(self) -> None:
        if self.would_unblind():
            return
        dialog = self._dialog = ReportDialog(self.shell.window, self.report())
        dialog.finished.connect(self._forget_dialog)
        dialog.ask(partial(self._save, dialog))

    def _forget_dialog(self) -> None:
        self._dialog = None

    def _save(self, dialog: ReportDialog) -> None:
        review = self.session.review
        review.set_report_texts(changed_texts(dialog.original, dialog.texts))
        for page in dialog.removed_pages:
            review.remove_report_page(page)
        self.session.refresh()
        self.shell.status.tell("The report’s text is saved with the review.")

    def _keep_unsaved_text(self) -> None:
        """The recording is closing under the open dialog."""
        if dialog := self._dialog:
            with self.shell.attempt("saving the report’s text"):
                self._save(dialog)
            dialog.done(0)

    def _add_page(self) -> None:
        settings = replace(self._settings(), uv_per_mm=self.traces.display.uv_per_mm)
        page = ReportPage(self.traces.start_s, self.traces.page_s, settings=asdict(settings))
        prompt = f"A caption for the page at {self.clock(page.onset_s)}, if you want one:"
        dialog = TextDialog(self.shell.window, "Add this page to the report", prompt)

        def add() -> None:
            self.session.review.add_report_page(replace(page, caption=dialog.text))
            self.session.refresh()
            self.shell.status.tell("The page is added to the report.")

        dialog.ask(add)

    def _copy(self) -> None:
        if self.would_unblind():
            return
        report, what = self.report(), "The report’s text"
        if self.settings.now.hide_identity:
            report = anonymous_report(report, keep_text=True)
            what += ", without the patient’s details but with what you wrote,"
        QGuiApplication.clipboard().setText(letter_text(report))
        self.shell.status.tell(f"{what} is on the clipboard.")
