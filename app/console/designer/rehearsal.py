"""A run of the draft in the real participant's window, with a simulated headset."""

import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from app.console.context import Context
from app.console.controls import button, caption, choice, label, row, say
from app.console.designer.timeline import clock
from app.console.link import Link
from app.session import messages
from app.session.plan import RunPlan, SessionError
from protocols import ProtocolFile
from protocols.interaction.events import Command, Notice, Progress
from recording.model import Marker
from recording.prompts import PromptState

_SPEEDS = {"Real time": 1.0} | {f"{n} × as fast": 1 / n for n in (2, 5, 10, 20, 50)}


class Rehearsal(QWidget):
    """Has a recorder of its own, and gives way to a real run."""

    mirrored = Signal(object)
    """The `Progress` of the run, or None once it is over."""

    def __init__(
        self, context: Context, source: Callable[[], tuple[ProtocolFile | None, int, int]]
    ) -> None:
        """`source` gives the protocol if it is valid, the seed and the counterbalanced order."""
        super().__init__()
        self._context, self._source = context, source
        self._link: Link | None = None
        self._plan: RunPlan | None = None
        self._folder: TemporaryDirectory[str] | None = None
        self._progress: Progress | None = None
        self._notices: list[str] = []
        self._markers, self._prompted = 0, ""
        self._started = self._valid = False
        self.speed = choice(_SPEEDS, "10 × as fast")
        self.who = choice({"Autopilot answers": True, "I answer": False})
        self.who.setAccessibleName("Who answers")
        self.who.activated.connect(self._suit_speed)
        self.full_screen = QCheckBox("Full screen")
        context.settings.remember_choice("rehearsal/speed", self.speed)
        context.settings.remember_choice("rehearsal/who", self.who)
        context.settings.remember_flag("rehearsal/full_screen", self.full_screen)
        self.start = button("&Rehearse", self._start, "primary")
        self.stop = button("Stop", lambda: self._stop("You stopped the rehearsal."))
        self.skip = button("Skip block", lambda: self._send(Command.SKIP))
        self.confirm = button("Confirm", lambda: self._send(Command.CONFIRM), "primary")
        self.status, self._obstacle = label(), label(role="hint")
        self.status.hide()
        self._options = row(caption("Spee&d", self.speed), self.speed, self.who, self.full_screen)
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        buttons = row(self.start, self.confirm, self.skip, self.stop)
        for widget in (self._options, buttons, self._obstacle, self.status):
            body.addWidget(widget)
        context.changed.connect(self._refresh)
        self._refresh()

    @property
    def running(self) -> bool:
        """Whether a rehearsal is under way."""
        return self._link is not None

    def allow(self, valid: bool) -> None:
        """Say whether the draft is free of mistakes. The last outcome was of another text."""
        self._valid = valid
        if not self.running:
            say(self.status, "")
        self._refresh()

    def end(self) -> None:
        """Close the rehearsal's processes and delete its recording."""
        link, self._link = self._link, None
        if link is not None:
            link.close()
            link.deleteLater()
        if self._folder is not None:
            self._folder.cleanup()
        self._folder = self._progress = None

    def _suit_speed(self) -> None:
        self.speed.setCurrentText("10 × as fast" if self.who.currentData() else "Real time")

    def _start(self) -> None:
        file, seed, order = self._source()
        if file is None or self.running or self._context.flow.run is not None:
            return
        self._folder = TemporaryDirectory(prefix="stresslab-rehearsal-", ignore_cleanup_errors=True)
        self._plan = RunPlan(
            Path(self._folder.name),
            "REHEARSAL",
            file,
            seed=seed,
            order=order,
            windowed=not self.full_screen.isChecked(),
            autopilot=self.who.currentData(),
            time_scale=self.speed.currentData(),
        )
        self._notices, self._markers, self._started = [], 0, False
        self._link, self._prompted = Link(self), ""
        self._link.received.connect(self._receive)
        self._link.open("sim", None)
        say(self.status, "Opening the participant's window… Escape there stops the rehearsal.", "")
        self._refresh()
        self.stop.setFocus()

    def _send(self, command: Command) -> None:
        if self._link is not None:
            self._link.send(command)

    def _stop(self, reason: str) -> None:
        self._finish(reason, "warning")

    def _receive(self, update: messages.Update) -> None:
        if self._link is None or self._plan is None:
            return
        match update:
            case messages.Connected() if self._link.session and not self._started:
                self._started = True
                try:
                    self._link.session.start(self._plan)
                except SessionError as error:
                    self._finish(str(error), "bad")
            case Marker():
                self._markers += 1
            case messages.Prompts(states):
                self._stand_in(states)
            case Notice() if update.text:
                self._notices.append(update.text)
            case Progress():
                self._progress = update
                where = f"Block {update.block_index + 1} of {update.block_count}"
                left = f"about {clock(round(update.total_left_s))} left"
                text = f"{where}: {update.block_name}, {left}.\n{update.prompt or self._prompted}"
                say(self.status, text.strip(), "")
                self.mirrored.emit(update)
                self._refresh()
            case messages.Finished(outcome="completed"):
                self._finish(self._outcome(), "good")
            case messages.Finished():
                role = "bad" if update.outcome == "failed" else "warning"
                self._finish(f"The rehearsal {update.outcome}. {update.reason}", role)
            case messages.Failed() | messages.StimulusLost():
                self._finish(f"The rehearsal failed. {update.text}", "bad")

    def _stand_in(self, states: tuple[PromptState, ...]) -> None:
        """Do the timed prompts, since whoever rehearses is the participant."""
        for state in states:
            if state.is_due(now := time.time()) and self._link and self._plan:
                self._prompted = f"Prompt {state.name}: {state.text}"
                if not self._plan.autopilot:
                    self._link.send(messages.PromptAnswer(state.name, "done", now, "simulated"))
        if self._progress is None or not self._progress.total_left_s:
            say(self.status, self._prompted, "")

    def _outcome(self) -> str:
        counts = [f"{self._markers} markers"]
        if last := self._progress:
            counts.insert(0, f"{last.block_count} block{'s' * (last.block_count != 1)}")
            counts += [f"{last.correct} of {last.trials} trials correct"] if last.trials else []
        return f"The rehearsal ran to its end: {', '.join(counts)}."

    def _finish(self, text: str, role: str) -> None:
        focused = self.window().focusWidget() in (self.stop, self.skip, self.confirm)
        self.end()
        say(self.status, "\n".join([text, *list(dict.fromkeys(self._notices))[:2]]), role)
        self.mirrored.emit(None)
        self._refresh()
        if focused:
            self.start.setFocus()

    def _refresh(self) -> None:
        recording = self._context.flow.run is not None
        if recording and self.running:
            self._stop("The rehearsal was stopped, because a real run began.")
            return
        obstacle = "" if self._valid else "Fix the mistakes to rehearse."
        obstacle = "No rehearsal while a run is being recorded." if recording else obstacle
        say(self._obstacle, "" if self.running else obstacle)
        self.start.setEnabled(not obstacle)
        self.start.setVisible(not self.running)
        self._options.setEnabled(not self.running)
        self.stop.setVisible(self.running)
        self.skip.setVisible(self.running)
        self.confirm.setVisible(bool(self._progress and self._progress.prompt))
