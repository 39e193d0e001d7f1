"""The participant's own keyboard, as the console knows it."""

import sys
from collections import deque

from PySide6.QtCore import QObject, QTimer, Signal

from app.console.settings import Settings
from stimuli.keyboards import KeyboardError, Keyboards, name_of, open_keyboards
from stimuli.keyboards.base import Stroke

_LISTEN_MS = 50
_SAME_PRESS_MS = 1000


class ChosenKeyboard(QObject):
    """Chosen by a key press, and remembered. An empty `id` means that the keyboard is shared."""

    changed = Signal()

    def __init__(self, parent: QObject, settings: Settings) -> None:
        super().__init__(parent)
        self._settings = settings
        self.id = settings.get("run/keyboard", "")
        self.choosing = False
        self._error = ""
        self._keyboards: Keyboards | None = None
        self._strokes: deque[Stroke] = deque(maxlen=256)
        self._there = False
        self._timer = QTimer(self, interval=_LISTEN_MS)
        self._timer.timeout.connect(self._listen)
        if self.id:
            self._open()

    @property
    def problem(self) -> str:
        """Why the keyboard that was asked for cannot be used."""
        if self.id and not (self._there or self._error):
            return (
                f"The participant's keyboard ({name_of(self.id)}) is not plugged in. Plug it into "
                "the same port, or choose again."
            )
        return self._error

    def choose(self) -> None:
        """Take the keyboard on which a key is pressed next."""
        self._open()
        self._listen()
        self.choosing = self._keyboards is not None
        self.changed.emit()

    def share(self) -> None:
        """Go back to one keyboard for both."""
        self.close()
        self._error = ""
        self._settle("")

    def sent(self, code: int, stamp_ms: int) -> bool:
        """Whether the key press that a window got came from this keyboard."""
        self._listen()

        def apart_ms(stroke: Stroke) -> int:
            return abs((stroke.stamp_ms - stamp_ms + 2**31) % 2**32 - 2**31)

        # Qt's versions differ in how they mark Windows's extended scan codes.
        alike = (stroke for stroke in self._strokes if stroke.code % 256 == code % 256)
        nearest = min(alike, key=apart_ms, default=None)
        return bool(nearest and nearest.keyboard == self.id and apart_ms(nearest) < _SAME_PRESS_MS)

    def close(self) -> None:
        """Stop listening."""
        self._timer.stop()
        if self._keyboards:
            self._keyboards.close()
            self._keyboards = None

    def _open(self) -> None:
        try:
            self._keyboards, self._error = self._keyboards or open_keyboards(), ""
        except KeyboardError as error:
            self._error = str(error)
        else:
            self._there = self.id in self._keyboards.attached()
            self._timer.start()

    def _listen(self) -> None:
        if self._keyboards is None:
            return
        self._strokes += (strokes := self._keyboards.strokes())
        escape = 1 if sys.platform == "win32" else 9
        there = self.id in self._keyboards.attached()
        if self.choosing and strokes:
            cancelled = strokes[0].code == escape
            self._there = there or not cancelled
            self._settle(self.id if cancelled else strokes[0].keyboard)
        elif there != self._there:
            self._there = there
            self.changed.emit()

    def _settle(self, keyboard: str) -> None:
        self.id, self.choosing = keyboard, False
        self._settings.set("run/keyboard", keyboard)
        self.changed.emit()
