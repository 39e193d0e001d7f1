"""The session's processes, as seen from the Qt event loop."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from app.console.worker import Worker
from app.session.controller import Session
from app.session.messages import Failed, Loosen, PromptAnswer, SetMains, Update
from protocols.interaction.events import Command

_POLL_MS = 30


class Link(QObject):
    """Holds at most one `Session`, and emits each of its updates."""

    received = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.session: Session | None = None
        self._wanted: tuple[str, Path | None] | None = None
        self._also: tuple[str, ...] = ()
        self._worker = Worker(self)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def open(self, spec: str, study: Path | None) -> None:
        """Open a headset, once the last one has been let go: they may share a port."""
        self._wanted = spec, study
        self._release()
        self._worker.run(lambda: None, lambda _: self._open_wanted(), self._fail)

    def record_also(self, specs: tuple[str, ...]) -> None:
        """Have these further devices, with this headset and with the next."""
        self._also = specs
        if self.session is not None:
            self.session.set_further(specs)

    def send(self, message: Command | SetMains | Loosen | PromptAnswer) -> None:
        """Tell the recorder, if there is one."""
        if self.session is not None:
            self.session.send(message)

    def close(self) -> None:
        """Stop any run, and return when its file is closed."""
        self._release()
        self._worker.close()

    def _open_wanted(self) -> None:
        wanted, self._wanted = self._wanted, None
        if wanted is None:
            return
        try:
            self.session = Session(*wanted, also=self._also)
        except OSError as error:
            self._fail(f"The recorder could not be started: {error}")
        else:
            self._timer.start()

    def _release(self) -> None:
        self._timer.stop()
        session, self.session = self.session, None
        if session is not None:
            self._worker.run(session.close, lambda _: None, self._fail)

    def _poll(self) -> None:
        updates: list[Update] = self.session.poll() if self.session is not None else []
        for update in updates:
            if isinstance(update, Failed) and update.fatal:
                self._lose(update)
                return
            self.received.emit(update)

    def _lose(self, failure: Failed) -> None:
        self._release()
        self.received.emit(failure)

    def _fail(self, text: str) -> None:
        self.received.emit(Failed(text, fatal=self.session is None))
