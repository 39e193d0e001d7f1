"""Editing a device profile, and saving it with the study."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from app.console.controls import ask, button, label, row, say
from app.console.forms import Form
from app.console.headsets.montage import COLUMNS, TYPES, Montage
from drivers import DeviceError
from drivers.profiles.files import Profile, profiles, save_profile
from recording.model import Device


class ProfileEditor(QDialog):
    """Validates at each change. `editing` is the one profile that saving may replace."""

    saved = Signal(object)
    """The `Profile`, now in the study folder."""

    def __init__(
        self, parent: QWidget, values: dict[str, Any], study: Path, editing: str = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Headset profile")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._study = study
        self._taken = {name.casefold() for name in profiles(study)} - {editing.casefold()}
        self.form = Form(Profile, values, study, hidden=("channels",), last=("description",))
        self.montage = Montage(values.get("channels", []))
        self.mistake = label(role="bad")
        self.save = button("&Save and connect", self._save, "primary")
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        top = QVBoxLayout(holder := QWidget())
        top.setContentsMargins(0, 0, 0, 0)
        top.addWidget(self.form)
        top.addStretch(1)
        scroll.setWidget(holder)
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(18)
        grid.addWidget(scroll, 0, 0, 2, 1)
        grid.addWidget(self.montage, 0, 1)
        grid.addWidget(self.mistake, 1, 1)
        grid.addWidget(label(f"It is saved with the study, in {study / 'devices'}", "hint"), 2, 0)
        buttons = row(button("Cancel", self.reject), self.save)
        grid.addWidget(buttons, 2, 1, Qt.AlignmentFlag.AlignRight)
        grid.setRowStretch(0, 1)
        for column in (0, 1):
            grid.setColumnStretch(column, 1)
        self.resize(QSize(1080, 620).boundedTo(self.screen().availableSize()))
        self._opened_as = self._values()
        self.form.edited.connect(self._validate)
        self.montage.edited.connect(self._validate)
        self._validate()
        self.form.focus()

    def reject(self) -> None:
        if self._values() == self._opened_as:
            super().reject()
        else:
            text = "Discard your changes to this profile?"
            ask(self, text, "&Discard", "&Keep editing", lambda: self.done(0))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter ends the typing of a cell; it must not also press a button.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _values(self) -> dict[str, Any]:
        return self.form.value() | {"channels": self.montage.value()}

    def _validate(self) -> Profile | None:
        values, profile = self._values(), None
        causes: dict[tuple[str | int, ...], str] = {}
        try:
            profile = Profile.model_validate(values)
        except ValidationError as error:
            for detail in error.errors():
                cause = detail["msg"].removeprefix("Value error, ").replace("Input sh", "It sh")
                cause = "Fill this in" if detail["type"] == "missing" else cause
                causes[detail["loc"] or ("channels",)] = f"{cause}."
        if str(values.get("name", "")).strip().casefold() in self._taken:
            causes["name",] = "Another profile has this name. Choose a new one."
        self.form.show_mistakes(causes)
        cells = {place[1:3]: cause for place, cause in causes.items() if place[0] == "channels"}
        self.montage.show_mistakes(set(cells))
        lines = [
            f"Row {int(cell[0]) + 1}, {COLUMNS[str(cell[1])]}: {cause}" if cell else cause
            for cell, cause in cells.items()
        ]
        say(self.mistake, "\n".join(lines[:3]))
        self.save.setEnabled(not causes)
        return None if causes else profile

    def _save(self) -> None:
        self.save.setFocus()  # Takes in a cell that is still being typed.
        if profile := self._validate():
            try:
                save_profile(profile, self._study)
            except DeviceError as error:
                say(self.mistake, str(error))
            else:
                self.saved.emit(profile)
                self.accept()


def describing(device: Device, driver: str) -> dict[str, Any]:
    """The values of a profile that records a headset just as it is."""
    channels = [
        # A label of digits would be read as a column.
        {"source": column if channel.name.isdigit() else channel.name, "name": channel.name}
        | {"type": channel.type if channel.type in TYPES else "misc"}
        for column, channel in enumerate(device.channels, 1)
    ]
    return {"driver": driver, "rate_hz": device.rate_hz, "channels": channels}


def free_name(wanted: str, study: Path) -> str:
    """`wanted`, numbered if a profile has that name."""
    taken = {name.casefold() for name in profiles(study)}
    names = (wanted, *(f"{wanted}-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name.casefold() not in taken)
