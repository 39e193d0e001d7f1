"""The kinds of headset on offer. Each is a small form that reads and writes a device spec."""

import re
from pathlib import Path
from typing import ClassVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from app.console.controls import button, caption, label, path_field, say, typed_path
from app.console.files.choosing import RECORDINGS
from app.console.files.facts_dialog import ask_facts
from drivers import DeviceError
from drivers.replay.spec import options_of, parse_replay, split_facts


class Source(QWidget):
    """A form. List a new one in `SOURCES`."""

    edited = Signal()
    title = ""
    hint = ""

    def __init__(self) -> None:
        super().__init__()
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(0, 0, 0, 0)
        if self.hint:
            self.body.addWidget(label(self.hint, "hint"))

    def spec(self) -> str:
        """The spec as filled in; empty while the form is incomplete."""
        raise NotImplementedError

    def take(self, spec: str) -> bool:
        """Fill the form from a spec, and say whether it is one of this kind."""
        raise NotImplementedError

    def lack(self) -> str:
        """What to do while there is no spec."""
        return "Fill in the source, then connect."


class Simulator(Source):
    title = "Simulator"
    hint = "Synthetic EEG with alpha, blinks and mains noise, for practice without a headset."

    def spec(self) -> str:
        return "sim"

    def take(self, spec: str) -> bool:
        return spec == "sim"


class Replay(Source):
    title = "Replay of one file"
    hint = "Plays a recording of any format in real time, as if it came from a headset."
    names: ClassVar[tuple[str, ...]] = ("&Recording",)
    form = "replay:{}"

    def __init__(self) -> None:
        super().__init__()
        self.files = [QLineEdit() for _ in self.names]
        for name, edit in zip(self.names, self.files, strict=True):
            self.body.addWidget(path_field(name, edit, RECORDINGS))
            edit.textChanged.connect(lambda _: self._forget_facts())
        self._facts, self._told = "", label(role="hint")
        self.body.addWidget(self._told)
        self.body.addWidget(button("Rate, &unit and sites…", self._ask))
        self._forget_facts()

    def spec(self) -> str:
        paths = [typed_path(edit) for edit in self.files]
        if not all(paths):
            return ""
        files = self.form.format(*(Path(path).absolute() for path in paths))
        return f"{files},{self._facts}" if self._facts else files

    def take(self, spec: str) -> bool:
        spec, facts = split_facts(spec)
        match = re.fullmatch(self.form.replace("{}", "(?!rest=|task=)(.+)"), spec)
        for edit, path in zip(self.files, match.groups() if match else (), strict=False):
            edit.setText(path)
        if match:
            self._keep(facts)
        return match is not None

    def _keep(self, facts: str) -> None:
        self._facts = facts
        say(self._told, facts and f"Read with {facts}")

    def _ask(self) -> None:
        try:
            facts = parse_replay(self.spec().partition(":")[2])[1]
        except DeviceError:
            facts = None
        if answer := ask_facts(self, Path(typed_path(self.files[0])), None, facts):
            self._keep(options_of(answer))
            self.edited.emit()

    def _forget_facts(self) -> None:
        """They were about another file."""
        self._keep("")
        self.edited.emit()


class PhasedReplay(Replay):
    title = "Replay of a rest and a task file"
    hint = "Plays one recording while the protocol rests, and the other during its tasks."
    names = ("&Rest file", "&Task file")
    form = "replay:rest={},task={}"


class NoHeadset(Source):
    title = "No headset: the EEG is recorded in another program"
    hint = (
        "StressLab runs the protocol and sends its markers to the trigger box that you choose in "
        "step 4. Afterwards, attach the amplifier's file."
    )

    def spec(self) -> str:
        return "none"

    def take(self, spec: str) -> bool:
        return spec == "none"


class TypedSpec(Source):
    title = "Typed device spec"
    hint = "Anything that the command line's --device takes, such as lsl:NAME or thinkgear:COM3."

    def __init__(self) -> None:
        super().__init__()
        self.text = QLineEdit()
        self.text.textChanged.connect(lambda _: self.edited.emit())
        self.body.addWidget(caption("&Spec", self.text))
        self.body.addWidget(self.text)

    def spec(self) -> str:
        return self.text.text().strip()

    def take(self, spec: str) -> bool:
        self.text.setText(spec)
        return True


SOURCES: tuple[type[Source], ...] = (Simulator, Replay, PhasedReplay, NoHeadset, TypedSpec)
"""A spec opens in the first form that takes it, so the typed one stays last."""
