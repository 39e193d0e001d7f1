"""The serial port to which a run sends its markers."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from app.console.context import Context
from app.console.controls import caption, label, row, say
from drivers import DeviceError

_NONE, _KEY = "None", "run/trigger_box"


class BoxChoice(QWidget):
    """A list of the ports, in which options can be typed as on the command line."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.port, self._advice = QComboBox(editable=True), label()
        self.port.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.port.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.port.setToolTip("Sends each marker to an amplifier. Options follow: COM3,baud=9600")
        self.port.setEditText(context.settings.get(_KEY, "") or _NONE)
        self.port.editTextChanged.connect(self._edited)
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(row(caption("Tri&gger box", self.port), self.port))
        body.addWidget(self._advice)

    @property
    def spec(self) -> str:
        """Empty for none."""
        text = self.port.currentText().strip()
        return "" if text.casefold() == _NONE.casefold() else text

    def list_ports(self) -> None:
        """Offer the ports that are there now. None is opened."""
        from drivers.parts.serial_ports import ports

        chosen = self.spec
        with QSignalBlocker(self.port):
            self.port.clear()
            self.port.addItem(_NONE)
            for at, port in enumerate(ports(), 1):
                self.port.addItem(port.device)
                self.port.setItemData(at, port.description, Qt.ItemDataRole.ToolTipRole)
            self.port.setEditText(chosen or _NONE)

    def problem(self) -> str:
        """What is wrong with what was typed."""
        from app.triggers.box import Box

        try:
            if self.spec:
                Box(self.spec)
        except DeviceError as error:
            return str(error)
        return ""

    def refresh(self) -> None:
        """Say what the choice calls for."""
        device = self._context.flow.device
        if self.spec:
            say(self._advice, "Start the amplifier's recording first.", "hint")
        elif device is not None and not device.channels:
            say(
                self._advice,
                "With no headset, a trigger box is needed to attach the EEG.",
                "notice",
            )
        else:
            say(self._advice, "")

    def _edited(self) -> None:
        self._context.settings.set(_KEY, self.spec)
        self._context.changed.emit()
