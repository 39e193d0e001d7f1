"""The technician's notes during a run: typed, or made with one click."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from app.console.controls import button, caption, row
from app.console.keys.focus import RunFocus

COMMON = {
    "Moved": "Participant moved",
    "Talked": "Participant talked",
    "Noise": "Noise or interruption",
    "Electrode": "Electrode adjusted",
}


class Notes(QWidget):
    """On a shared keyboard, the field has the focus from a click until Enter, Esc or a lull."""

    made = Signal(str)

    def __init__(self, focus: RunFocus) -> None:
        super().__init__()
        self._focus = focus
        self.field = QLineEdit(maxLength=2000)
        self.field.returnPressed.connect(self.finish)
        self.field.installEventFilter(self)
        focus.idled.connect(self.finish)
        common = [button(name, partial(self.made.emit, text)) for name, text in COMMON.items()]
        for each, text in zip(common, COMMON.values(), strict=True):
            each.setToolTip(f"Note “{text}” now")
            each.setStyleSheet("padding: 3px 4px")
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.setSpacing(3)
        body.addWidget(row(caption("N&ote", self.field), self.field))
        body.addWidget(row(*common))

    def begin(self) -> None:
        """A run starts."""
        self.field.clear()
        if self._focus.shared:
            self.field.setPlaceholderText("Click, type, Enter. It voids the trial")
            self.field.clearFocus()
        else:
            self.field.setPlaceholderText("Type, then Enter to save it")
            self.field.setFocus()

    def finish(self) -> None:
        """Stamp what was typed."""
        if text := self.field.text().strip():
            self.made.emit(text)
        self.field.clear()
        if self._focus.typing:
            self._focus.give_back()
            self.field.clearFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not self._focus.shared:
            return False
        if event.type() == QEvent.Type.MouseButtonPress:
            self._focus.borrow()
            self.field.setFocus()
        elif isinstance(event, QFocusEvent):
            if event.gotFocus() and event.reason() == Qt.FocusReason.ShortcutFocusReason:
                self._focus.borrow()
            elif event.lostFocus() and self._focus.typing:
                self.finish()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Escape:
                self.field.clear()
                self.finish()
            # Digits may be the participant's answers, which must not keep the focus here.
            elif event.text().isalpha() or event.key() == Qt.Key.Key_Backspace:
                self._focus.borrow()
        return False
