"""`stresslab summarize`, `analyze` or `train` in a child process."""

import json
import logging
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment, Signal

from app.children import command_for
from app.console.analysis import keeper
from app.console.files.wording import IN_ANALYSIS, without_flags

_PROGRESS = re.compile(r"(?!Warning: |Error: )(.+): (\d{1,9}) of (\d{1,9})")
_EARLY = ("Primary result", "Time left")
_PATIENCE_MS = 10_000


class Job(QObject):
    """One analysis at a time. Each ends with one of `succeeded`, `failed` and `cancelled`."""

    advanced = Signal(str, int, int)
    """The stage, how much of it is done, and how much there is."""
    succeeded = Signal()
    failed = Signal(str)
    cancelled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running = False
        self.out, self.began_s = Path(), 0.0
        self._cancelling = self._recording = False
        self._said: list[str] = []
        self.early: dict[str, str] = {}
        """The latest line of each kind in `_EARLY`."""
        self.process = QProcess(self)
        environment = QProcessEnvironment.systemEnvironment()
        environment.insert("PYTHONIOENCODING", "utf-8")
        for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):  # They would turn the lines into a bar.
            environment.remove(name)
        self.process.setProcessEnvironment(environment)
        self.process.setReadChannel(QProcess.ProcessChannel.StandardError)
        self.process.readyReadStandardError.connect(self._read)
        self.process.finished.connect(self._finish)
        self.process.errorOccurred.connect(self._check_start)

    def start(self, arguments: list[str], out: Path) -> None:
        """`arguments` begin with the command. The new folder `out` goes if it gets no results."""
        self.running, self.out, self.began_s = True, out, time.time()
        self._cancelling, self._recording, self._said = False, False, []
        self.early = {}
        python, *command = command_for(keeper.__name__, *arguments, f"--out={out}", "--json")
        self.process.start(python, command)

    def give_way(self, recording: bool) -> None:
        """Say whether a recording needs the computer."""
        if self.running and not self._cancelling and recording != self._recording:
            self._recording = recording
            self.process.write(keeper.RECORDING if recording else keeper.IDLE)

    def cancel(self) -> None:
        """End the command and its workers."""
        if self.running:
            self._cancelling = True
            self.process.closeWriteChannel()

    def close(self) -> None:
        """Cancel, and wait only until the work has stopped."""
        if self.running and not self._cancelling:
            self.process.write(keeper.CLOSING)
        self.cancel()
        self.process.waitForFinished(_PATIENCE_MS)

    def _read(self) -> None:
        while self.process.canReadLine():
            line = bytes(self.process.readLine().data()).decode(errors="replace").strip()
            if (kind := line.partition(": ")[0]) in _EARLY:
                self.early[kind] = line
            elif not (step := _PROGRESS.fullmatch(line)):
                self._said += [line] if line else []
            elif not self._cancelling:
                self.advanced.emit(step[1], int(step[2]), int(step[3]))

    def _check_start(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self._said.append(f"Error: {self.process.errorString()}")
            self._finish(1, QProcess.ExitStatus.CrashExit)

    def _finish(self, code: int, status: QProcess.ExitStatus) -> None:
        self._read()
        self.running = False
        if code == 0 and status == QProcess.ExitStatus.NormalExit:
            self.succeeded.emit()
            return
        with suppress(OSError):
            for drafts in self.out.glob(".drafts-*"):
                shutil.rmtree(drafts)
            self.out.rmdir()
        if self._cancelling:
            self.cancelled.emit()
        else:
            self.failed.emit(self._reason())

    def _reason(self) -> str:
        printed = bytes(self.process.readAllStandardOutput().data()).splitlines()
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            text = json.loads(printed[-1])["error"].replace("--task", "task")
            return without_flags(text.replace("with --sites", "under Sites"), IN_ANALYSIS)
        logging.getLogger(__name__).error("The analysis broke off:\n%s", "\n".join(self._said))
        causes = [line for line in self._said if re.match(r"[\w.]*(Error|Exception)\b", line)]
        if causes:
            return f"The analysis broke off. {causes[-1][:300]}"
        return (
            "The analysis ended unexpectedly, perhaps for lack of memory. Close other programs "
            "and try again; the features computed so far are kept."
        )
