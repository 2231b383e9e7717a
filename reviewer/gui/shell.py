"""What the window offers every controller: commands, settings, messages and workers."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QDialog, QMainWindow

from reviewer.gui.commands import Needs
from reviewer.gui.menus import Menus
from reviewer.gui.panels.banner import Banner, Level, Offer
from reviewer.gui.panels.status import StatusBar
from reviewer.gui.session import Session
from reviewer.gui.settings import Settings
from reviewer.gui.workers import Worker
from reviewer.support.errors import ReviewerError
from reviewer.support.log import explain_failure


class Shell:
    """When a recording closes, so do its dialogs, menus, messages and work."""

    def __init__(self, window: QMainWindow, session: Session) -> None:
        self.window = window
        self._session = session
        self.menus = Menus(window, lambda: session.level)
        self.banner = Banner()
        self.status = StatusBar()
        self.settings = Settings(window)
        self.settings.failed.connect(lambda message: self.fail("settings", message))
        self.settings.load()
        self.workers: list[Worker] = []
        session.closing.connect(self._close_dialogs)
        session.closed.connect(lambda: self.banner.clear("settings"))

    @property
    def folder(self) -> Path:
        """Where file choosers start."""
        recent = self.settings.now.recent
        return Path(recent[0]).parent if recent else Path.home()

    def target(self, name: str) -> Path:
        """Where to offer to write a file: beside the last recording, unless that is read-only."""
        return (self.folder if os.access(self.folder, os.W_OK) else Path.home()) / name

    def worker(self, title: str, stoppable: bool = True, lasting: bool = False) -> Worker:
        """Make a worker whose progress shows in the status bar, and its failures in the banner."""
        worker = self.quiet_worker(title, lasting)
        worker.failed.connect(lambda message: self.fail(title, message))
        worker.busy_changed.connect(lambda busy: self._worker_changed(title, busy))
        self.status.watch(worker, stoppable)
        return worker

    def quiet_worker(self, title: str, lasting: bool = False) -> Worker:
        """Make a worker whose owner shows its progress and failures.

        It works for the open recording: it is cancelled when that closes, and its warnings join
        the recording's remarks. A `lasting` one goes on, and its warnings show in the banner.
        """
        worker = Worker(title, self.window)
        self.workers.append(worker)
        if lasting:
            worker.warned.connect(partial(self.conclude, worker, ""))
        else:
            worker.warned.connect(lambda: self._session.remark(title, worker.notices))
            self._session.closing.connect(worker.cancel)
        return worker

    def conclude(self, worker: Worker, summary: str, offer: Offer | None = None) -> None:
        """Say what `worker` has done. With warnings, the message lists them and is no success."""
        lines = [summary, *(notice.sentence for notice in worker.notices)]
        level = Level.NOTE if worker.notices else Level.DONE
        self.banner.say(f"{worker.title}: outcome", "\n".join(filter(None, lines)), level, offer)

    def fail(self, topic: str, message: str) -> None:
        if self._session.hide_names and self._session.level > Needs.NOTHING:
            message = self._session.without_name(message)
        self.banner.say(topic, message, Level.ERROR)

    def fail_unexpectedly(self, error: BaseException) -> None:
        # A failure while painting would come again with every banner that it caused.
        if (message := explain_failure(error)) not in self.banner.text:
            self.fail("unexpected", message)

    @contextmanager
    def attempt(self, topic: str, preface: str = "") -> Iterator[None]:
        """An expected failure ends the block and shows in the banner until a later success."""
        try:
            yield
        except (ReviewerError, OSError) as error:
            self.fail(topic, preface + explain_failure(error))
        else:
            self.banner.dismiss(topic)

    def stop_workers(self) -> None:
        for worker in self.workers:
            worker.cancel()
        for worker in self.workers:
            worker.wait()

    def _close_dialogs(self) -> None:
        """Cancel every dialog, file choosers included, and close any menu."""
        for dialog in reversed(self.window.findChildren(QDialog)):
            if dialog.isVisible():
                dialog.reject()
        while (popup := QApplication.activePopupWidget()) and popup.close():
            pass

    def _worker_changed(self, title: str, busy: bool) -> None:
        if busy:
            self.banner.dismiss(title)
            self.banner.dismiss(f"{title}: outcome")
        self.menus.refresh()
