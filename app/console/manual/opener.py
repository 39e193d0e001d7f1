"""Opens the manual from the console, out of the participant's way."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QRect, Qt, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QWidget
from shiboken6 import isValid

from app.console.context import Context
from app.console.controls import say
from app.console.manual.topics import topic_of
from app.console.screens import monitor_of
from app.manual.pages import ManualError, find

if TYPE_CHECKING:
    from app.console.manual.viewer import ManualWindow

KEY = "F1"
_BANNER = "manual"
_PANEL_PX, _BANNERS_PX, _EDGE_PX = 396, 150, 8
"""What stays in sight of the console: the step's controls on the left, and alarms at the top."""
_LEAST_PX, _MOST_PX = (760, 420), (1100, 900)
_SAME_SCREEN = "The manual opens after the run, since the participant is using this screen."
_MOUSE_ONLY = "The keyboard is the participant's until the run ends. Use the mouse here."


class ManualOpener(QObject):
    """Keeps at most one manual open, and closes it when a run starts."""

    def __init__(self, window: QWidget, context: Context) -> None:
        super().__init__(window)
        self._window, self._context = window, context
        self._viewer: ManualWindow | None = None
        self._running = False
        context.changed.connect(self._follow_run)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._give_key)

    @property
    def viewer(self) -> "ManualWindow | None":
        """The manual's window, if there is one."""
        return self._viewer if self._viewer and isValid(self._viewer) else None

    def explain(self, widget: QWidget | None = None) -> None:
        """Open the page for what a window shows, by default the console's."""
        self.open(topic_of(widget or self._window))

    def open(self, topic: str) -> None:
        """Open a page by its name, on the console's screen."""
        run, screen = self._context.flow.run, self._window.screen()
        if run and run.monitor and run.monitor.corner == monitor_of(screen).corner:
            self._context.banners.post(_BANNER, _SAME_SCREEN, "info", dismissible=True)
            return
        try:
            place = find(topic)
        except ManualError as error:
            self._context.banners.post(_BANNER, str(error), "warning", dismissible=True)
            return
        viewer = self._made()
        # In a run it is fetched back from wherever it was dragged to.
        if run or not viewer.isVisible():
            viewer.setScreen(screen)
            viewer.setGeometry(self._area())
        viewer.setWindowState(viewer.windowState() & ~Qt.WindowState.WindowMinimized)
        viewer.show()
        viewer.go(place)
        viewer.raise_()
        if not self._context.focus.shared:
            viewer.activateWindow()
            viewer.text.setFocus()

    def close(self) -> None:
        """Close the manual."""
        if viewer := self.viewer:
            viewer.close()
            viewer.deleteLater()
        self._viewer = None

    def _made(self) -> "ManualWindow":
        from app.console.manual.viewer import ManualWindow

        # A dialog that blocks the whole application spares only its own children.
        modal = QApplication.activeModalWidget()
        blocking = modal and modal.windowModality() == Qt.WindowModality.ApplicationModal
        parent = modal if blocking else None
        if (viewer := self.viewer) and viewer.parentWidget() is parent:
            return viewer
        self.close()
        self._viewer = viewer = ManualWindow(parent)
        if isinstance(parent, QDialog):
            parent.finished.connect(viewer.close)
        self._suit_run(viewer)
        return viewer

    def _suit_run(self, viewer: "ManualWindow") -> None:
        shared = self._running and self._context.focus.shared
        refusal = Qt.WindowType.WindowDoesNotAcceptFocus
        viewer.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, shared)
        # Once it is shown, the widget's own call would hide it.
        if handle := viewer.windowHandle():
            viewer.overrideWindowFlags(viewer.windowFlags() & ~refusal)
            handle.setFlag(refusal, shared)
        else:
            viewer.setWindowFlag(refusal, shared)
        viewer.query.setEnabled(not shared)
        viewer.opens_the_web = not self._running  # A browser opens on any screen, and in front.
        say(viewer.notice, _MOUSE_ONLY if shared else "")

    def _area(self) -> QRect:
        room = self._window.screen().availableGeometry()
        room.adjust(_EDGE_PX, 4 * _EDGE_PX, -_EDGE_PX, -_EDGE_PX)  # For the frame and its title.
        free = self._window.geometry().adjusted(_PANEL_PX, _BANNERS_PX, 0, 0).intersected(room)
        width = min(max(free.width(), _LEAST_PX[0]), _MOST_PX[0], room.width())
        height = min(max(free.height(), _LEAST_PX[1]), _MOST_PX[1], room.height())
        left = max(room.left(), min(free.left(), room.right() + 1 - width))
        top = max(room.top(), min(free.top(), room.bottom() + 1 - height))
        return QRect(left, top, width, height)

    def _follow_run(self) -> None:
        if self._running != (running := self._context.flow.run is not None):
            self._running = running
            self._context.banners.remove(_BANNER)
            if running:
                self.close()
            elif viewer := self.viewer:
                self._suit_run(viewer)

    @Slot(QWidget, QWidget)
    def _give_key(self, _: QWidget | None, now: QWidget | None) -> None:
        """The menu's shortcut does not reach into a dialog, so each gets one of its own."""
        dialog = now.window() if now else None
        if not isinstance(dialog, QDialog) or dialog.property("has_help"):
            return
        owner: QWidget | None = dialog
        while owner is not None and owner is not self._window:
            owner = owner.parentWidget()
        if owner is not None:
            dialog.setProperty("has_help", True)
            QShortcut(QKeySequence(KEY), dialog, self._explain_dialog)

    def _explain_dialog(self) -> None:
        self.explain(QApplication.activeWindow())
