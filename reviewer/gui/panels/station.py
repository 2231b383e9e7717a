"""The reading station: where the toolbar, traces, trends and sidebar stand."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QSplitter, QWidget

from reviewer.gui.menus import Menus
from reviewer.gui.panels.sidebar import Sidebar
from reviewer.gui.panels.toolbar import Toolbar
from reviewer.gui.settings import Settings
from reviewer.gui.theme import Theme
from reviewer.gui.traces.view import TraceView
from reviewer.gui.trends.strip import TrendStrip
from reviewer.gui.widgets import column


class Station(QWidget):
    def __init__(self, menus: Menus, settings: Settings) -> None:
        super().__init__()
        self.toolbar = Toolbar(menus, settings)
        self.traces = TraceView()
        self.trends = TrendStrip()
        self.sidebar = Sidebar(menus)
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=1)
        splitter.addWidget(_Signals(self.traces, self.trends, settings))
        splitter.addWidget(self.sidebar)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([1, round(settings.now.list_width)])
        splitter.splitterMoved.connect(lambda: settings.change(list_width=self.sidebar.width()))
        whole = column(self.toolbar, splitter, spacing=0)
        whole.setStretch(1, 1)
        self.setLayout(whole)
        self.traces.page_changed.connect(self.trends.set_page)
        self.trends.time_clicked.connect(self.traces.centre_on)

    def set_theme(self, theme: Theme) -> None:
        for widget in (self.traces, self.trends, self.sidebar.table, self.sidebar.details.head):
            widget.set_theme(theme)


class _Signals(QSplitter):
    """The trends under the traces. They grow with each row that appears, in the reader's scale."""

    def __init__(self, traces: QWidget, trends: QWidget, settings: Settings) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._trends, self._settings = trends, settings
        self.addWidget(traces)
        self.addWidget(trends)
        self.setStretchFactor(0, 1)
        self.splitterMoved.connect(self._remember)

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Show):
            height = round(self._trends.sizeHint().height() * self._settings.now.trend_scale)
            self.setSizes([max(self.height() - self.handleWidth() - height, 1), height])
        return handled

    def _remember(self) -> None:
        self._settings.change(trend_scale=self.sizes()[1] / self._trends.sizeHint().height())
