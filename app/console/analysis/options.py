"""What to let in, how to treat blinks, and another study to test on."""

import os
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QVBoxLayout, QWidget

from app.console.controls import button, caption, row, typed_path
from app.console.files.wording import TICKS
from app.console.settings import Settings

_TIPS = {
    "--include-unusable": "Also use the sessions whose check verdict is “not usable”.",
    "--include-rehearsals": "Also use simulated, replayed, autopilot and shortened sessions.",
    "--remove-blinks": (
        "Replaces each blink with nearby EEG before the recipe's filters. One forehead electrode "
        "is enough."
    ),
}
_NOT_LIVE = "--remove-blinks"


class Options(QWidget):
    """They are remembered for each study, so that none is carried unnoticed to the next."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, self._key = settings, ""
        self.ticks = {flag: QCheckBox(TICKS[flag]) for flag in _TIPS}
        self.other = QLineEdit(placeholderText="another study", clearButtonEnabled=True)
        self.other.setToolTip(
            "A folder or a study table. Cross-dataset validation: a model trained on this study "
            "is also tested on that one, which may be from another headset."
        )
        name = caption("Test on", self.other)
        self.other.setAccessibleName("Test on another study")
        unusable, rehearsals, blinks = self.ticks.values()
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(row(unusable, rehearsals))
        body.addWidget(blinks)
        self.test_on = row(name, self.other, button("Choose…", self._browse))
        """Only a recipe has use for it, so it is laid out apart."""
        for flag, tick in self.ticks.items():
            tick.setToolTip(_TIPS[flag])
            tick.toggled.connect(lambda on, flag=flag: settings.set(f"{self._key}/{flag}", on))
        self.other.textChanged.connect(lambda text: settings.set(f"{self._key}/test_on", text))

    def recall(self, key: str) -> None:
        """Show the choices of the study with that key."""
        if key != self._key:
            self._key = key
            for flag, tick in self.ticks.items():
                tick.setChecked(self._settings.get(f"{key}/{flag}", False))
            self.other.setText(self._settings.get(f"{key}/test_on", ""))

    def arguments(self, command: str) -> list[str]:
        """The choices, as that command takes them."""
        flags = [flag for flag, tick in self.ticks.items() if tick.isChecked()]
        if command == "train":
            return [flag for flag in flags if flag != _NOT_LIVE]
        if command == "analyze" and (text := typed_path(self.other)):
            other = Path(os.path.expanduser(text)).absolute()  # noqa: PTH111 - never raises
            flags.append(f"--test-on={other}")
        return flags

    def _browse(self) -> None:
        title = "The folder of the study to test on"
        if folder := QFileDialog.getExistingDirectory(self, title, typed_path(self.other)):
            self.other.setText(folder)
