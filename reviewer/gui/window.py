"""The main window: it holds the pages, and joins the controllers to each other."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.files.identity import Identity
from reviewer.gui.controllers.files.opening import Opening
from reviewer.gui.controllers.viewing.appearance import Appearance
from reviewer.gui.controllers.viewing.montages import Montages
from reviewer.gui.controllers.viewing.paging import Paging
from reviewer.gui.panels.station import Station
from reviewer.gui.panels.welcome import RecentEntry, Welcome, application_icon
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.gui.widgets import column
from reviewer.recording.opening import RECORDING_SUFFIXES
from reviewer.support.job import SILENT, Job

_FIRST_SIZE = QSize(1680, 1000)
_WARM_UP_AFTER_MS = 200  # the welcome screen is painted first
_COMPLETE_AFTER_MS = 2000  # if no page has come by then


class MainWindow(QMainWindow):
    """With `defer`, it has only what a page of EEG needs, until one has been shown."""

    def __init__(self, defer: bool = False) -> None:
        super().__init__()
        self.session = session = Session(self)
        self.shell = shell = Shell(self, session)
        self.menus = shell.menus
        self.station = station = Station(shell.menus, shell.settings)
        self.welcome = Welcome(shell.menus)
        self.appearance = Appearance(shell, session, station)
        self.montages = Montages(shell, session, station)
        self.identity = Identity(shell, session, station)
        self.opening = Opening(shell, session, station)
        self.paging = Paging(shell, session, station)
        self._completed = False
        self._pages = QStackedWidget()
        self._lay_out()
        self._connect()
        self._show_page()
        if defer:
            QTimer.singleShot(_COMPLETE_AFTER_MS, self, self.complete)
        else:
            self.complete()

    def complete(self) -> None:
        """Add reviewing, detecting and exporting, whose imports would delay the first page."""
        if self._completed:
            return
        from reviewer.gui.controllers.detector.detecting import Detecting
        from reviewer.gui.controllers.detector.learning import Learning
        from reviewer.gui.controllers.detector.models import Models
        from reviewer.gui.controllers.files.exporting import Exporting
        from reviewer.gui.controllers.files.joining import Joining
        from reviewer.gui.controllers.files.remarks import Remarks
        from reviewer.gui.controllers.files.worklist import Worklist
        from reviewer.gui.controllers.marks.importing import Importing
        from reviewer.gui.controllers.marks.notes import Notes
        from reviewer.gui.controllers.reviewing.deciding import Deciding
        from reviewer.gui.controllers.reviewing.finishing import Finishing
        from reviewer.gui.controllers.reviewing.gallery import Gallery
        from reviewer.gui.controllers.reviewing.listing import Listing
        from reviewer.gui.controllers.reviewing.loading import Loading
        from reviewer.gui.controllers.reviewing.marking import Marking
        from reviewer.gui.controllers.reviewing.sharing import Sharing
        from reviewer.gui.controllers.viewing.channels import Channels
        from reviewer.gui.controllers.viewing.insight import Insight
        from reviewer.gui.dialogs.help.about import AboutDialog
        from reviewer.gui.dialogs.help.keys import KeysDialog

        shared = self.shell, self.session, self.station
        self.channels = Channels(self.montages)
        self.joining = Joining(self.opening)
        self.remarks = Remarks(*shared)
        self.importing = Importing(*shared)
        self.notes = Notes(*shared)
        self.listing = Listing(*shared)
        self.loading = Loading(*shared)
        self.marking = Marking(*shared)
        self.finishing = Finishing(*shared)
        self.sharing = Sharing(*shared)
        self.models = Models(*shared)
        self.detecting = Detecting(self.models)
        self.insight = Insight(self.detecting)
        self.deciding = Deciding(self.insight)
        self.learning = Learning(self.detecting, self.listing)
        self.exporting = Exporting(self.insight, self.montages)
        self.gallery = Gallery(self.montages, self.listing.go_to)
        self.detecting.settled.connect(self.gallery.prepare)
        self.worklist = Worklist(self.opening, self.models)
        self._pages.addWidget(self.worklist.page)
        self.worklist.changed.connect(self._show_page)
        self.menus.bind(
            keys=lambda: KeysDialog(self).open(), about=lambda: AboutDialog(self).open()
        )
        self._completed = True
        self.menus.refresh()

    def show_as_last_time(self) -> None:
        """The first time, and on another screen, as large as can be: EEG needs every pixel."""
        if self.restoreGeometry(QByteArray.fromHex(self.shell.settings.now.geometry.encode())):
            self.show()
        else:
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize()))
            self.showMaximized()

    def open(self, path: Path) -> None:
        """Open a recording, a folder, a model, or marks or a review for the open recording."""
        suffix = path.suffix.lower()
        if suffix in RECORDING_SUFFIXES and not path.is_dir():
            self.opening.open(path)
            return
        from reviewer.review.storage.lines import SUFFIX as REVIEW_SUFFIX

        self.complete()
        if path.is_dir():
            self.worklist.open(path)
        elif suffix == ".model":
            self.models.load(path)
        elif suffix == REVIEW_SUFFIX and self.session.level >= Needs.REVIEW:
            self.sharing.open_review(path)
        elif suffix == REVIEW_SUFFIX:
            self.shell.fail("review", f"{path}: a review holds no EEG. Open its recording first.")
        elif _holds_marks(path) and self.session.level >= Needs.REVIEW:
            self.importing.open(path)
        else:
            self.opening.open(path)

    def open_all(self, paths: Sequence[Path]) -> None:
        """Offer to join several recordings. One that comes with its marks finds them itself."""
        recordings = [path for path in paths if path.suffix.lower() in RECORDING_SUFFIXES]
        if len(recordings) > 1:
            self.complete()
            self.joining.offer(recordings)
        else:
            self.open(min(recordings or paths, key=_holds_marks))

    def warm_up(self) -> None:
        """Import and compile the detector while the reader chooses a recording."""

        def work(job: Job) -> None:
            from reviewer.detection.warm_up import warm_up

            warm_up(replace(job, on_warning=SILENT.on_warning))  # they are about no one's EEG

        worker = self.shell.quiet_worker("Preparing the detector", lasting=True)
        QTimer.singleShot(_WARM_UP_AFTER_MS, self, lambda: worker.start(work, lambda nothing: None))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _local_paths(event.mimeData()):
            self.open_all(paths)
            event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._completed and self.exporting.objects_to_closing():
            event.ignore()
            return
        self.shell.settings.change(geometry=bytes(self.saveGeometry().data()).hex())
        self.hide()  # a worker may be in the middle of compiling, which cannot be interrupted
        self.session.close()
        self.shell.settings.save()
        self.shell.stop_workers()
        event.accept()

    def _lay_out(self) -> None:
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.station)
        layout = column(self.shell.banner, self._pages, spacing=0)
        layout.setStretch(1, 1)
        centre = QWidget()
        centre.setLayout(layout)
        self.setCentralWidget(centre)
        self.setStatusBar(self.shell.status)
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        session = self.session
        self.menus.bind(quit=self.close)
        self.opening.first_page_shown.connect(self._load_review)
        self.opening.worker.failed.connect(lambda: self.complete())
        for signal in (session.opened, session.closed):
            signal.connect(self._show_page)
        for signal in (session.rows_changed, session.selection_changed):
            signal.connect(self.menus.refresh)
        session.closing.connect(self.station.traces.clear_pointer)  # ends a drag in progress
        self.opening.paths_chosen.connect(self.open_all)
        self.opening.recent.changed.connect(self._show_page)
        self.opening.recent.chosen.connect(self._reopen)
        self.welcome.chosen.connect(self._reopen)

    def _load_review(self) -> None:
        self.complete()
        self.loading.load()

    def _reopen(self, entry: RecentEntry) -> None:
        if len(entry.paths) > 1:
            self.opening.open_parts(entry.paths)
        else:
            self.open(entry.paths[0])

    def _show_page(self) -> None:
        page: QWidget = self.station
        if self.session.level is Needs.NOTHING:
            page = self.worklist.page if self._completed and self.worklist.folder else self.welcome
        if page is self.welcome:
            self.welcome.show_recent(self.opening.recent.entries)
        self._pages.setCurrentWidget(page)
        page.setFocus()
        self.menus.refresh()


def _holds_marks(path: Path) -> bool:
    from reviewer.annotations.read.sidecars import SIDECAR_SUFFIXES

    return path.suffix.lower() in set(SIDECAR_SUFFIXES) - set(RECORDING_SUFFIXES)


def _local_paths(dropped: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]
