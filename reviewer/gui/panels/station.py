"""The reading station: where the toolbar, traces, trends and sidebar stand."""

from PySide6.QtCore import Qt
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
        signals = QWidget()
        layout = column(self.traces, self.trends, spacing=0)
        layout.setStretch(0, 1)
        signals.setLayout(layout)
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=1)
        splitter.addWidget(signals)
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
