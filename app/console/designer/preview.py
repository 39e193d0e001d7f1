"""The screens of one block, to page through."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QDialog, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from app.console.controls import button, caption, row
from app.console.screen_view import ScreenView
from app.console.worker import Worker
from protocols import ProtocolFile
from protocols.display.screens import Screen
from protocols.running.preview import own_screens, screens


def _screens(file: ProtocolFile, index: int | None, seed: int, order: int) -> list[Screen]:
    return own_screens(file, seed, order) if index is None else screens(file, index, seed, order)


class Preview(QWidget):
    """Screens are made off the GUI thread, since a block may read a bank or many trials."""

    def __init__(self) -> None:
        super().__init__()
        self.screens: list[Screen] = []
        self.view, self.choice = ScreenView(), QComboBox()
        self.choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.choice.currentIndexChanged.connect(self.redraw)
        self._back, self._on = QToolButton(), QToolButton()
        for tool, step, name in ((self._back, -1, "Previous screen"), (self._on, 1, "Next screen")):
            tool.setText("‹" if step < 0 else "›")
            tool.setAccessibleName(name)
            tool.setToolTip(name)
            tool.clicked.connect(lambda _=False, step=step: self._turn(step))
        self._wanted: tuple[ProtocolFile, int | None, int, int] | None = None
        self._page, self._message = 0, ""
        self._live: Screen | None = None
        self.large: ScreenView | None = None
        self._worker = Worker(self)
        self._timer = QTimer(self, singleShot=True, interval=80)
        self._timer.timeout.connect(self._make)
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        enlarge = button("En&large", self._enlarge)
        enlarge.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        tools = (self._back, self._on, enlarge)
        body.addWidget(row(caption("&Preview", self.choice), self.choice, *tools))
        body.addWidget(self.view, 1)
        self.redraw()

    def show_block(self, file: ProtocolFile, index: int | None, seed: int, order: int) -> None:
        """Show a block of the schedule, or with None the protocol's own screens.

        After an edit, the same screen stays on show.
        """
        if self._wanted is None or self._wanted[1] != index:
            self._page = 0
        elif self.screens:
            self._page = self.choice.currentIndex()
        self._wanted = (file, index, seed, order)
        self._timer.start()

    def show_message(self, text: str) -> None:
        """Say why there is nothing to see."""
        self._wanted, self._message = None, text
        self._show([])

    def show_live(self, screen: Screen | None) -> None:
        """Mirror a rehearsal, or go back to the preview."""
        self._live = screen
        self.redraw()

    def redraw(self) -> None:
        """Show the chosen screen."""
        index = self.choice.currentIndex()
        self._back.setEnabled(index > 0)
        self._on.setEnabled(index < len(self.screens) - 1)
        if self._live is not None:
            self.view.show_screen(self._live)
        elif 0 <= index < len(self.screens):
            self.view.show_screen(self.screens[index])
        else:
            self.view.show_message(self._message)
        if self.large is not None:
            self.large.show_screen(self.view.shown)

    def end(self) -> None:
        """Close the large view, and wait for the thread."""
        if self.large is not None:
            self.large.window().close()
        self._worker.close()

    def _turn(self, step: int) -> None:
        if 0 <= (index := self.choice.currentIndex() + step) < len(self.screens):
            self.choice.setCurrentIndex(index)

    def _enlarge(self) -> None:
        if self.large is None:
            dialog, self.large = QDialog(self), ScreenView()
            dialog.setWindowTitle("Preview: ← and → turn the screens, Escape closes")
            body = QVBoxLayout(dialog)
            body.setContentsMargins(0, 0, 0, 0)
            body.addWidget(self.large)
            dialog.resize(self.window().size() * 0.9)
            QShortcut(QKeySequence("Left"), dialog, lambda: self._turn(-1))
            QShortcut(QKeySequence("Right"), dialog, lambda: self._turn(1))
        self.redraw()
        self.large.window().show()
        self.large.activateWindow()

    def _make(self) -> None:
        if (wanted := self._wanted) is None:
            return

        def done(found: list[Screen], message: str = "This block shows no screen.") -> None:
            if wanted is self._wanted:
                self._message = message
                self._show(found)

        self._worker.run(lambda: _screens(*wanted), done, lambda cause: done([], cause))

    def _show(self, found: list[Screen]) -> None:
        self.screens, count = found, len(found)
        self.choice.clear()
        self.choice.addItems([f"{n} of {count}: {each.name}" for n, each in enumerate(found, 1)])
        self.choice.setCurrentIndex(min(self._page, count - 1))
        self.redraw()
