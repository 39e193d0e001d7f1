"""Whether the participant has a keyboard of their own."""

from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from app.console.controls import caption, label, row, say
from app.console.keys.own import ChosenKeyboard
from stimuli.keyboards import name_of

_SHARED, _CHOOSE = "Shared with the participant", "Choose the participant's own…"


class KeyboardChoice(QWidget):
    """A drop-down list, and a line for what to do next."""

    def __init__(self, keyboard: ChosenKeyboard) -> None:
        super().__init__()
        self._keyboard = keyboard
        self.box, self.advice = QComboBox(), label()
        self.box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.box.textActivated.connect(self._pick)
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(row(caption("&Keyboard", self.box), self.box))
        body.addWidget(self.advice)
        keyboard.changed.connect(self._show)
        self._show()

    def _pick(self, text: str) -> None:
        if text == _SHARED:
            self._keyboard.share()
        elif text == _CHOOSE:
            self._keyboard.choose()

    def _show(self) -> None:
        keyboard = self._keyboard
        own = [f"Own: {name_of(keyboard.id)}"] if keyboard.id else []
        self.box.clear()
        self.box.addItems([_SHARED, *own, _CHOOSE])
        self.box.setCurrentText(_CHOOSE if keyboard.choosing else next(iter(own), _SHARED))
        if keyboard.choosing:
            text = "Press a key on the participant's keyboard or keypad. Esc cancels."
            say(self.advice, text, "notice")
        else:
            say(self.advice, keyboard.problem, "bad")
