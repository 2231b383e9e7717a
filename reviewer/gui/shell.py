"""What the window offers every controller: commands, settings, messages and workers."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtWidgets import QMainWindow

from reviewer.gui.commands import Needs
from reviewer.gui.menus import Menus
from reviewer.gui.panels.banner import Banner, Level
from reviewer.gui.panels.status import StatusBar
from reviewer.gui.settings import Settings
from reviewer.gui.workers import Worker, explain_failure
from reviewer.support.errors import ReviewerError


class Shell:
    def __init__(self, window: QMainWindow, level: Callable[[], Needs]) -> None:
        self.window = window
        self.menus = Menus(window, level)
        self.banner = Banner()
        self.status = StatusBar()
        self.settings = Settings(window)
        self.settings.failed.connect(lambda message: self.fail("settings", message))
        self.settings.load()
        self.workers: list[Worker] = []

    @property
    def folder(self) -> Path:
        """Where file choosers start."""
        recent = self.settings.now.recent
        return Path(recent[0]).parent if recent else Path.home()

    def target(self, name: str) -> Path:
        """Where to offer to write a file: beside the last recording, unless that is read-only."""
        return (self.folder if os.access(self.folder, os.W_OK) else Path.home()) / name

    def worker(self, title: str, stoppable: bool = True) -> Worker:
        """One whose progress shows in the status bar and whose failures show in the banner."""
        worker = self.quiet_worker(title)
        worker.failed.connect(lambda message: self.fail(title, message))
        worker.busy_changed.connect(lambda busy: self._worker_changed(title, busy))
        self.status.watch(worker, stoppable)
        return worker

    def quiet_worker(self, title: str) -> Worker:
        """One whose owner shows its progress and failures."""
        self.workers.append(Worker(title, self.window))
        return self.workers[-1]

    def fail(self, topic: str, message: str) -> None:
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

    def _worker_changed(self, title: str, busy: bool) -> None:
        if busy:
            self.banner.dismiss(title)
        self.menus.refresh()
