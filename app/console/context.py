"""What the tabs of the console share, and what the window asks of a tab."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.console.banners import Banners
from app.console.flow import Flow, Step
from app.console.keys.focus import RunFocus
from app.console.keys.guard import KeyGuard
from app.console.keys.own import ChosenKeyboard
from app.console.link import Link
from app.console.settings import Settings
from app.console.worker import Worker
from app.session.messages import Finished, Samples, StreamSamples, Update
from app.study.study import Study
from recording.model import Marker

_EXPLAIN_MS = 6000


class Context(QObject):
    """The flow, the link to the recorder, and the console's services."""

    changed = Signal()
    """The flow has changed."""
    received = Signal(object)
    """An update from the recorder, which the flow has already taken in."""
    folder_chosen = Signal()
    study_read = Signal()
    """`flow.study` is new."""
    check_wanted = Signal(object)
    """The path of a recording to show the check of."""

    def __init__(self, parent: QWidget, banners: Banners) -> None:
        super().__init__(parent)
        self.banners = banners
        self.settings = Settings()
        self.flow = Flow()
        self.shown_file: Path | None = None
        """The recording whose check was last asked for."""
        self.worker = Worker(self)
        self.link = Link(self)
        self.link.received.connect(self._receive)
        self.keyboard, self.focus = ChosenKeyboard(self, self.settings), RunFocus(parent, self.link)
        self.keyboard.changed.connect(self.changed)
        self._guard = KeyGuard(self, self.keyboard, self.focus)
        self._guard.ignored.connect(self._explain_ignored_key)
        self._explained = QTimer(self, singleShot=True, interval=_EXPLAIN_MS)
        self._explained.timeout.connect(lambda: banners.remove("ignored-key"))
        self.folder_chosen.connect(self.read_study)
        self.record_also(self.settings.get("headset/also", "").splitlines())

    def go(self, step: Step) -> None:
        """Open a step, if the flow allows it."""
        if self.flow.can_open(step):
            self.flow.step = step
        self.changed.emit()

    def connect_headset(self, spec: str) -> None:
        """Open a headset in place of the current one, but never under a run."""
        if self.flow.run is None:
            self.flow.connect(spec)
            self.link.open(spec, self.flow.folder)
            self.changed.emit()

    def record_also(self, specs: Iterable[str]) -> None:
        """Choose the further devices. A made-up one is forgotten, lest it join a real session."""
        self.flow.also = tuple(dict.fromkeys(specs))
        self.link.record_also(self.flow.also)
        real = (s for s in self.flow.also if s.partition(":")[0].lower() not in ("sim", "replay"))
        self.settings.set("headset/also", "\n".join(real))
        self.changed.emit()

    def read_study(self) -> None:
        """Read the study folder in the background."""

        def read(folder: Path) -> Study:
            study = Study(folder)
            for standing in study.participants:  # Fills the visits' caches off the GUI thread.
                standing.next_protocol(study.series(standing))
            return study

        def done(study: Study) -> None:
            if study.folder == self.flow.folder:
                self.flow.study = study
                self.study_read.emit()
                self.changed.emit()

        def failed(text: str) -> None:
            self.banners.post("study", text, "warning", dismissible=True)

        if self.flow.folder is not None:
            self.worker.run(partial(read, self.flow.folder), done, failed)

    def close(self) -> None:
        """Close any recording, and wait for work that is under way."""
        self.link.close()
        self.worker.close()
        self.keyboard.close()

    def _explain_ignored_key(self) -> None:
        if self.flow.run is None and self.flow.step != Step.PROTOCOL:
            text = (
                "That is the participant's keyboard, which the console ignores. Step 4 chooses it."
            )
            self.banners.post("ignored-key", text, "info")
            self._explained.start()

    def _receive(self, update: Update) -> None:
        self.flow.apply(update)
        self.received.emit(update)
        if isinstance(update, Finished):
            self.read_study()
        if not isinstance(update, Samples | StreamSamples | Marker):
            self.changed.emit()


class Tab(QWidget):
    """A page of the main window. List a new one in `window.TABS`."""

    title = ""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context

    def begin(self) -> None:
        """Start slow things. The window is on screen by now."""

    def close_question(self) -> str:
        """What to ask before the window closes; empty if it may just close."""
        return ""

    def end(self) -> None:
        """The window is closing."""
