"""Drops the participant's keys before they act in the console."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent

from app.console.keys.focus import RunFocus
from app.console.keys.own import ChosenKeyboard

_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress, QEvent.Type.KeyRelease)
_CHORDS = Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier
_SWEEP_MS = 100


class KeyGuard(QObject):
    """Filters each native window, where keys arrive before any widget or shortcut sees them."""

    ignored = Signal()
    """A key on the participant's own keyboard was dropped."""

    def __init__(self, parent: QObject, own: ChosenKeyboard, focus: RunFocus) -> None:
        super().__init__(parent)
        self._own, self._focus = own, focus
        self._dropped: set[int] = set()
        """Keys whose latest press was dropped. Their repeats and release go the same way."""
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._watch)
        # A menu gets keys without ever having the focus.
        self._sweeps = QTimer(self, interval=_SWEEP_MS)
        self._sweeps.timeout.connect(self._sweep)
        own.changed.connect(self._sweep)
        focus.began.connect(self._sweep)
        self._sweep()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() in _KEY_EVENTS):
            return False
        code = event.nativeScanCode()
        if event.type() != QEvent.Type.KeyRelease and not event.isAutoRepeat():
            (self._dropped.add if self._unwanted(event) else self._dropped.discard)(code)
        if code not in self._dropped and not (event.isAutoRepeat() and self._focus.deaf):
            return False
        event.accept()  # An accepted override keeps shortcuts from firing.
        return True

    def _unwanted(self, event: QKeyEvent) -> bool:
        choosing = self._own.choosing
        if self._own.sent(event.nativeScanCode(), event.timestamp()):
            if not choosing:
                self.ignored.emit()
            return True
        return choosing or (self._focus.deaf and not event.modifiers() & _CHORDS)

    def _sweep(self) -> None:
        """Look for new windows for as long as any key could be the participant's."""
        self._watch()
        if self._own.id or self._own.choosing or self._focus.shared or self._focus.deaf:
            self._sweeps.start()
        else:
            self._sweeps.stop()

    def _watch(self, *_: object) -> None:
        for window in QGuiApplication.topLevelWindows():
            window.installEventFilter(self)
