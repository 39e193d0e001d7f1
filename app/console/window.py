"""The main window: a menu and banners above tabs."""

from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMainWindow, QTabWidget

from app.console import theme
from app.console.analysis.tab import AnalysisTab
from app.console.banners import Banners
from app.console.context import Context, Tab
from app.console.controls import ask, column
from app.console.designer.tab import ProtocolsTab
from app.console.files.menu import FileMenu
from app.console.manual.opener import ManualOpener
from app.console.menus import HelpMenu, ViewMenu
from app.console.session_tab import SessionTab

TABS: tuple[type[Tab], ...] = (SessionTab, ProtocolsTab, AnalysisTab)


class MainWindow(QMainWindow):
    """The console. Call `begin` once it is shown."""

    def __init__(self) -> None:
        super().__init__()
        self.context = Context(self, Banners())
        self.setWindowTitle("StressLab")
        self._confirmed = self._closed = False
        view = ViewMenu(self, self.context.settings)  # First, since it puts the theme on.
        self.setStyleSheet(theme.style_sheet())
        self.tabs = [make(self.context) for make in TABS]
        self.pages = pages = QTabWidget(documentMode=True)
        for number, tab in enumerate(self.tabs, 1):
            pages.addTab(tab, tab.title)
            pages.setTabToolTip(number - 1, f"Ctrl+{number}")
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, partial(pages.setCurrentWidget, tab))
        self.setCentralWidget(column(self.context.banners, pages))
        self.manual = ManualOpener(self, self.context)
        for menu in (FileMenu(self, self.context), view, HelpMenu(self, self.manual)):
            self.menuBar().addMenu(menu)
        QShortcut(QKeySequence("F6"), self, self.context.banners.take_focus)
        self.context.check_wanted.connect(lambda _: pages.setCurrentIndex(0))
        self.resize(QSize(1366, 730).boundedTo(self.screen().availableSize()))
        geometry = self.context.settings.get("window/geometry", "")
        self.restoreGeometry(QByteArray.fromBase64(geometry.encode()))

    def begin(self, device: str | None = None) -> None:
        """Connect to a headset, by default the last one used, and start the tabs."""
        self.context.connect_headset(device or self.context.settings.get("headset/spec", "sim"))
        for tab in self.tabs:
            tab.begin()

    def shut_down(self) -> None:
        """Close the window without asking. A run is stopped and its file closed."""
        self._confirmed = True
        self.close()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ApplicationPaletteChange:
            self.setStyleSheet(theme.style_sheet())
            self.context.changed.emit()
        return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        question = "\n\n".join(filter(None, (tab.close_question() for tab in self.tabs)))
        if question and not self._confirmed:
            event.ignore()
            if self.context.flow.run is None:
                ask(self, question, "&Close anyway", "&Go back", self.shut_down)
            else:
                ask(self, question, "&Stop and close", "&Keep running", self.shut_down)
        elif not self._closed:
            self._closed = True
            self.manual.close()
            geometry = bytes(self.saveGeometry().toBase64().data()).decode()
            self.context.settings.set("window/geometry", geometry)
            QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
            try:
                for tab in self.tabs:
                    tab.end()
                self.context.close()
            finally:
                QApplication.restoreOverrideCursor()
