"""Working through a folder of recordings."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal

from reviewer.archive.worklist import (
    WorkItem,
    analyse_item,
    next_unfinished,
    with_study,
    work_item,
    worklist,
)
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.detector.models import Models
from reviewer.gui.controllers.files.opening import Opening
from reviewer.gui.dialogs.base import choose_folder
from reviewer.gui.panels.worklist import WorklistPage
from reviewer.support.job import Job

_REDRAW_MS = 150


class Worklist(Controller):
    changed = Signal()  # it was opened or closed

    def __init__(self, opening: Opening, models: Models) -> None:
        super().__init__(opening.shell, opening.session, opening.station)
        self._opening, self._models = opening, models
        self.page = WorklistPage(self.menus)
        self.worker = self.shell.worker("Reading the folder", lasting=True)
        self.folder: Path | None = None
        self._items: dict[Path, WorkItem] = {}
        self._studies: dict[Path, tuple[Path, ...]] = {}  # by part; joined since the scan began
        self._visited: list[Path] = []  # opened since their items were read
        self._last: Path | None = None
        self._updater = self.shell.worker("Updating the worklist", stoppable=False, lasting=True)
        self._analyser = self.shell.worker("Analysing the worklist", lasting=True)
        self._analysing = False  # until every recording is done, or the reader cancels
        self._analyser.stopped.connect(self._stop_analysing)
        self._analyser.failed.connect(self._stop_analysing)
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._redraw.timeout.connect(self._show)
        self.page.chosen.connect(opening.open_parts)
        self.worker.failed.connect(self._close_if_empty)
        self.settings.changed.connect(self._show)
        self.session.opened.connect(self._opened)
        self.session.closed.connect(self._update)
        self.menus.bind(open_folder=self._choose, worklist=self.session.close)
        self.menus.bind(next_recording=self._next, close=self._close, analyse_all=self._analyse_all)
        self.menus.require(
            analyse_all=lambda: not self._analysing and bool(self._waiting() or self.worker.busy),
            worklist=lambda: self.folder is not None and self.session.level > Needs.NOTHING,
            next_recording=lambda: self._following() is not None,
            close=lambda: self.folder is not None or self.session.level > Needs.NOTHING,
        )

    def open(self, folder: Path) -> None:
        self._forget()
        self.session.close()
        self.folder = folder.absolute()
        self._show()
        self.worker.start(partial(self._scan, self.folder), lambda nothing: self._scanned())
        self.changed.emit()

    def _scan(self, folder: Path, job: Job) -> None:
        """In the worker. The first recordings can be opened while the rest are still read."""
        for item in worklist(folder, job):
            self.worker.post(partial(self._keep, item))

    def _scanned(self) -> None:
        if self.folder and self._items:
            self._opening.remember(self.folder)
        else:
            self.shell.fail(self.worker.title, f"{self.folder}: it holds no recordings")
        self._show()
        self._close_if_empty()
        self._analyse_next()

    def _keep(self, item: WorkItem) -> None:
        # Its file may have been joined into a study while it was being read.
        holder = self._studies.get(item.path, item.paths)
        if holder == item.paths:
            self._items[item.path] = item
        if not self._redraw.isActive():
            self._redraw.start()
        self._analyse_next()

    def _show(self, current: Path | None = None) -> None:
        hidden = self.settings.now.hide_identity
        self.page.folder.setText("" if hidden else str(self.folder or ""))
        self.page.show_items(list(self._items.values()), current, hidden)
        self.menus.refresh()

    def _waiting(self) -> WorkItem | None:
        return next((item for item in self._items.values() if item.awaits_analysis), None)

    def _analyse_all(self) -> None:
        self._analysing = True
        self._analyse_next()
        self.menus.refresh()

    def _analyse_next(self) -> None:
        """Analyse one recording at a time, so that those still being listed get their turn."""
        if not self._analysing or self._analyser.busy or not self.folder:
            return
        if item := self._waiting():
            folder, choice = self.folder, self._models.choice
            left = sum(other.awaits_analysis for other in self._items.values())
            stage = f"Analysing the worklist, {left:,} left"
            self._analyser.start(
                lambda job: analyse_item(item, folder, choice, _staged(job, stage)), self._keep
            )
        elif not self.worker.busy:
            self._stop_analysing()

    def _stop_analysing(self) -> None:
        self._analysing = False
        self.menus.refresh()

    def _opened(self) -> None:
        paths = self.session.recording.paths
        if len(paths) > 1:
            items = with_study(list(self._items.values()), paths)
            self._items = {item.path: item for item in items}
        if paths and (item := self._items.get(paths[0])) and item.paths == paths:
            self._studies |= dict.fromkeys(paths, paths)
            self._last = item.path
            self._visited.append(item.path)

    def _update(self) -> None:
        """Read again how far the recordings that were opened have come."""
        if self.folder and self._visited:
            folder = self.folder
            stale = [self._items[path] for path in self._visited if path in self._items]
            self._updater.start(
                lambda job: [work_item(old.path, folder, None, old.later_parts) for old in stale],
                partial(self._updated, len(self._visited)),
            )

    def _updated(self, visits: int, items: list[WorkItem]) -> None:
        del self._visited[:visits]
        for item in items:
            if old := self._items.get(item.path):
                self._keep(replace(item, failure=old.failure if item.flagged is None else ""))
        self._show(self._last)

    def _following(self) -> WorkItem | None:
        items = list(self._items.values())
        if self.session.level > Needs.NOTHING:
            return next_unfinished(items, self.session.recording.path)
        return next_unfinished(items, self._last) or next_unfinished(items, None)

    def _next(self) -> None:
        if item := self._following():
            self._opening.open_parts(item.paths)

    def _close(self) -> None:
        """The recording if one is open, and otherwise the worklist."""
        if self.session.level is Needs.NOTHING:
            self._forget()
        self.session.close()

    def _close_if_empty(self) -> None:
        if not self._items:
            self._forget()
            self.changed.emit()

    def _forget(self) -> None:
        self.worker.cancel()
        self._updater.cancel()
        self._analyser.cancel()
        self._analysing = False
        self._studies = {}
        self.folder, self._items, self._visited, self._last = None, {}, [], None

    def _choose(self) -> None:
        if folder := choose_folder(self.shell.window, "Open a folder", self.shell.folder):
            self.open(folder)


def _staged(job: Job, stage: str) -> Job:
    return replace(job, on_progress=lambda done, _: job.on_progress(done, stage))
