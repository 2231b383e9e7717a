"""Importing a file of marks or a diary, through its preview."""

from pathlib import Path

from reviewer.annotations.read.preview import Import, Preview, begin_import
from reviewer.annotations.read.sidecars import SIDECAR_SUFFIXES
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.marks.importing import ImportDialog
from reviewer.gui.panels.banner import Level
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.support.job import Job


class Importing(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self._worker = shell.worker("Importing marks")
        self.menus.bind(import_marks=self._choose)

    def open(self, path: Path) -> None:
        recording = self.session.recording

        def read(job: Job) -> tuple[Import, Preview]:
            plan = begin_import(recording, path)
            return plan, plan.preview()

        self._worker.start(read, lambda result: self._ask(*result))

    def _choose(self) -> None:
        if path := self.choose_file("Import marks or a diary", "Marks", SIDECAR_SUFFIXES):
            self.open(path)

    def _ask(self, plan: Import, preview: Preview) -> None:
        def take() -> None:
            preview = dialog.decided()
            self.session.review.import_marks(preview.marks.events)
            text = f"{plan.sidecar.path.name}: imported {preview.summary}."
            self.shell.banner.say("imported", text, Level.DONE)
            self.session.refresh()

        dialog = ImportDialog(self.shell.window, plan, preview, self.clock)
        dialog.ask(take)
