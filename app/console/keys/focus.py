"""Who has the keyboard focus during a run."""

import ctypes
import math
import sys
import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from app.console.link import Link
from app.session.messages import Failed, Finished, Update
from app.session.plan import RunPlan
from protocols.interaction.events import Command
from recording.model import Marker

_LOOK_MS = 40
_ASK_AGAIN_S = 0.5
_AFTERMATH_S = 1.5
"""The console gets the focus as the participant's window closes, perhaps under their hand."""
IDLE_S = 6.0
_ANY_PROCESS = -1


class RunFocus(QObject):
    """With a shared keyboard the console refuses the focus, and borrows it for a note.

    The mouse works it all the same, so Pause or a change of scale costs no trial.
    """

    began = Signal()
    """A run has started in which the keyboard is shared."""
    idled = Signal()
    """The technician has stopped typing without finishing the note."""

    def __init__(self, window: QWidget, link: Link) -> None:
        super().__init__(window)
        self._window, self._link = window, link
        self.shared = False
        """Whether a participant is answering on the technician's keyboard."""
        self._own = self._covered = self._returning = False
        self._typing_until: float | None = None
        self._asked_at = self._ended_at = -math.inf
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)
        link.received.connect(self._receive)

    @property
    def typing(self) -> bool:
        """Whether the focus is borrowed."""
        return self._typing_until is not None

    @property
    def deaf(self) -> bool:
        """Whether a key that reaches the console is likely the participant's."""
        return (self.shared and not self.typing) or time.monotonic() < self._ended_at + _AFTERMATH_S

    def begin(self, plan: RunPlan, covered: bool) -> None:
        """A run starts. If its window covers the console, the technician may switch to that."""
        answering = plan.protocol is not None and not plan.autopilot
        self.shared, self._own = answering and not plan.keyboard, answering and bool(plan.keyboard)
        self._covered, self._returning = covered, False
        _let_others_take_the_foreground()
        if self.shared:
            self._refuse(not covered)
            self._timer.start()
            self.began.emit()

    def borrow(self) -> None:
        """Take the focus for a note, or keep it for longer."""
        if self.shared:
            if not self.typing:
                self._refuse(False)
                self._window.activateWindow()
            self._typing_until, self._returning = time.monotonic() + IDLE_S, False

    def give_back(self) -> None:
        """The note is finished."""
        if self.shared:
            self._typing_until, self._returning = None, True
            self._refuse(not self._covered)
            self._ask()

    def _look(self) -> None:
        if self._typing_until is not None:
            if time.monotonic() > self._typing_until:
                self.idled.emit()
            return
        active = QApplication.focusWindow() is not None
        self._returning &= active
        unwanted = active and (self._returning or not self._covered)
        if unwanted and time.monotonic() > self._asked_at + _ASK_AGAIN_S:
            self._ask()

    def _ask(self) -> None:
        self._asked_at = time.monotonic()
        _let_others_take_the_foreground()
        self._link.send(Command.FOCUS)

    def _refuse(self, refuse: bool) -> None:
        # On the native window, since the widget's own call would hide it and make a new one.
        if handle := self._window.windowHandle():
            handle.setFlag(Qt.WindowType.WindowDoesNotAcceptFocus, refuse)

    def _receive(self, update: Update) -> None:
        match update:
            case Marker(kind="run_start") if self._own and not self._covered:
                self._window.activateWindow()
            case Marker(kind="resume") if self.shared and not self.typing:
                self._ask()
            case Finished() | Failed():
                if self.shared:
                    self._ended_at = time.monotonic()
                    self._timer.stop()
                    self._refuse(False)
                    self._window.activateWindow()
                self.shared, self._own, self._typing_until = False, False, None


def _let_others_take_the_foreground() -> None:
    """Windows allows that only to our children, and the participant's window is a grandchild."""
    if sys.platform == "win32":
        ctypes.windll.user32.AllowSetForegroundWindow(_ANY_PROCESS)
