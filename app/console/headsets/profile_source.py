"""Choosing a device profile, and the port or stream that goes with it."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit

from app.console.context import Context
from app.console.controls import button, caption, label, row, say
from app.console.headsets.sources import Source
from drivers import DeviceError
from drivers.base import split_spec
from drivers.profiles.files import Profile, load_profile, profiles

_PORT = "such as COM3 or /dev/ttyUSB0"


class ProfileSource(Source):
    """The shipped profiles and the study's own."""

    title = "Headset profile"
    edit_wanted = Signal(bool)
    """Whether it is a copy that is wanted."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.profile: Profile | None = None
        self._needed = False
        self.names, self.argument, self._about = QComboBox(), QLineEdit(), label(role="hint")
        self.names.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self._caption = caption("Por&t", self.argument)
        self._tools = (
            button("Ed&it…", lambda: self.edit_wanted.emit(False)),
            button("Cop&y…", lambda: self.edit_wanted.emit(True)),
        )
        self.body.addWidget(row(caption("&Profile", self.names), self.names))
        self.body.addWidget(self._about)
        self.body.addWidget(row(self._caption, self.argument))
        self.body.addWidget(row(*self._tools))
        self.names.currentIndexChanged.connect(self._load)
        self.argument.textChanged.connect(lambda _: self.edited.emit())

    def reload(self) -> None:
        """List the profiles afresh, keeping the choice."""
        chosen, argument = self.names.currentData(), self.argument.text()
        shipped: dict[str, Path] = profiles(None)
        files = profiles(self._context.flow.folder)
        self.blockSignals(True)
        self.names.blockSignals(True)
        self.names.clear()
        for name in sorted(files, key=lambda name: files[name] == shipped.get(name)):
            own = "" if files[name] == shipped.get(name) else "  (this study)"
            self.names.addItem(name + own, name)
        self.names.setCurrentIndex(max(0, self.names.findData(chosen)))
        self.names.blockSignals(False)
        self._load()
        if self.names.currentData() == chosen:
            self.argument.setText(argument)
        self.blockSignals(False)

    def spec(self) -> str:
        argument = self.argument.text().strip()
        if self.profile is None or (self._needed and not argument):
            return ""
        return f"{self.profile.name}:{argument}" if argument else self.profile.name

    def take(self, spec: str) -> bool:
        name, _, argument = (part.strip() for part in spec.partition(":"))
        for index in range(self.names.count()):
            if self.names.itemData(index).casefold() == name.casefold():
                self.names.setCurrentIndex(index)
                self.argument.setText(argument)
                return True
        return False

    def complete(self, source: str) -> bool:
        """Take the stream or port that the profile lacks from a driver's spec, if it suits."""
        kind, _, rest = source.partition(":")
        if self.profile is None or self.spec() or not self.profile.driver.lower().startswith(kind):
            return False
        # A dongle does not say which board is behind it, so only its port is taken.
        self.argument.setText(split_spec(rest)[1].get("serial_port", rest))
        return True

    def lack(self) -> str:
        if self.profile is None:
            return "Fix the profile's file, or choose another."
        return f"Enter the {self._caption.text().replace('&', '').lower()}, then connect."

    def _load(self) -> None:
        name, self.profile = self.names.currentData(), None
        try:
            self.profile = load_profile(name, self._context.flow.folder)
        except DeviceError as error:
            say(self._about, str(error), "bad")
        else:
            say(self._about, self.profile.description, "hint")
            words, example, self._needed = _argument(self.profile.driver)
            self._caption.setText(words)
            self.argument.setAccessibleName(words.replace("&", ""))
            self.argument.setPlaceholderText(example)
        for widget in (*self._tools, self.argument):
            widget.setEnabled(self.profile is not None)
        self.argument.setText(self._context.settings.get(f"headset/argument/{name}", ""))
        self.edited.emit()


def _argument(driver: str) -> tuple[str, str, bool]:
    """What may follow the profile's name: its caption, an example, and whether it must."""
    kind, _, rest = (part.strip() for part in driver.partition(":"))
    match kind.lower():
        case "lsl":
            return "S&tream", rest or "the LSL stream's name", not rest
        case "thinkgear":
            return "Por&t", rest or _PORT, not rest
        case "brainflow" if "cyton" in rest.lower() and "wifi" not in rest and "=" not in rest:
            return "Por&t", _PORT, True
    return "Op&tions", "optional, as name=value", False
