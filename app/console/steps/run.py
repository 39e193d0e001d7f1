"""Following and steering a run."""

from PySide6.QtWidgets import QGridLayout, QListWidget, QProgressBar

from app.console.context import Context
from app.console.controls import ask, button, label, row, say
from app.console.flow import Stage
from app.console.screen_view import ScreenView
from app.console.steps.notes import Notes
from app.console.steps.page import Page, clock
from app.session.messages import Update
from protocols.interaction.events import KEYS_NOTICE, Command, Notice, Progress
from recording.model import Marker

_WAITS = {
    Stage.STARTING: "Opening the file…",
    Stage.STIMULUS_LOST: "The participant's window is gone. Choose in the red banner.",
    Stage.STOPPING: "Stopping, and closing the file…",
}


class RunPage(Page):
    """The primary button pauses and resumes, or confirms when the protocol asks."""

    name = "Run"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.notices, self.prompt = label(role="notice"), label(role="notice")
        self.block, self._file = label(role="heading"), label(role="hint")
        self._blocks = QProgressBar(textVisible=False)
        self._blocks.setFixedHeight(6)
        self.mirror = ScreenView()
        self.figures = {
            name: label(role="figure")
            for name in ("Left in block", "Left in run", "Correct", "File")
        }
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        for index, (name, figure) in enumerate(self.figures.items()):
            figure.setWordWrap(False)
            grid.addWidget(label(name, "hint"), 0, index)
            grid.addWidget(figure, 1, index)
            grid.setColumnStretch(index, 1)
        self.notes = Notes(context.focus)
        self.notes.made.connect(self._add_note)
        self.note = self.notes.field
        self.log = QListWidget()
        self.log.setWordWrap(True)
        self.log.setAccessibleName("Notes and notices")
        self.log.setFixedHeight(60)
        self._skip = button("S&kip block", lambda: context.link.send(Command.SKIP))
        self._stop = button("&Stop…", self._ask_to_stop)
        self.add(self.notices, self.block, self._blocks)
        self.body.addWidget(self.mirror, 1)
        self.body.addLayout(grid)
        self.add(self._file, self.notes, self.log, self.prompt)
        self.add(row(self._skip, self._stop))
        context.received.connect(self._receive)

    def enter(self) -> None:
        self.log.clear()
        self.notes.begin()

    def refresh(self) -> None:
        run = self.flow.run
        if run is None:
            return
        self.heading.setText(f"{self.flow.participant} · {run.title}")
        notices = ", ".join(run.started.notices) if run.started else ""
        say(self.notices, notices[:1].upper() + notices[1:])
        if run.started and run.stored:
            self._file.setText(f"{clock(run.stored.seconds)} recorded to {run.started.path.name}")
        else:
            self._file.setText("Nothing is stored yet.")
        self.figures["File"].setText(
            f"{run.stored.size_bytes / 2**20:.1f} MB" if run.stored else "–"
        )
        self._skip.setEnabled(run.stage == Stage.RECORDING and run.progress is not None)
        self._stop.setEnabled(run.stage != Stage.STOPPING)
        self._skip.setVisible(run.has_protocol and not self._awaiting)
        self._stop.setVisible(run.has_protocol and not self._awaiting)
        if run.progress is not None and run.stage != Stage.STIMULUS_LOST:
            self._show_progress(run.progress)
        else:
            self._show_no_progress()

    def action(self) -> str:
        return self._primary()[0]

    def problem(self) -> str:
        run = self.flow.run
        if run is None or run.stage in _WAITS:
            return _WAITS[run.stage if run else Stage.STOPPING]
        if self._awaiting:
            return ""
        if self.flow.holds and run.progress is not None and run.progress.paused:
            return "The protocol cannot go on until the alarm ends."
        waiting = run.has_protocol and run.progress is None
        return "Opening the participant's window…" if waiting else ""

    def proceed(self) -> None:
        command = self._primary()[1]
        if command == Command.STOP:
            self._ask_to_stop()
        else:
            self.context.link.send(command)

    @property
    def _awaiting(self) -> str:
        """Why the run goes on after its last block, if it does."""
        prompts = self.flow.run and self.flow.run.prompts
        return prompts.wait_text if prompts and prompts.waiting else ""

    def _primary(self) -> tuple[str, Command]:
        run = self.flow.run
        if run is not None and not run.has_protocol:
            return "&Stop recording…", Command.STOP
        if self._awaiting:
            return "&End the run…", Command.STOP
        if run is not None and run.progress is not None:
            if run.progress.paused:
                return "&Resume", Command.RESUME
            if run.progress.prompt:
                return "&Confirm", Command.CONFIRM
        return "&Pause", Command.PAUSE

    def _show_progress(self, now: Progress) -> None:
        place = f"Block {now.block_index + 1} of {now.block_count}: {now.block_name}"
        say(self.block, f"PAUSED · {place}" if now.paused else place)
        say(self.prompt, now.prompt)
        self._blocks.setRange(0, now.block_count)
        self._blocks.setValue(now.block_index)
        self.mirror.show_screen(now.screen)
        left_s = now.block_left_s
        self.figures["Left in block"].setText("waiting" if left_s is None else clock(left_s))
        self.figures["Left in run"].setText(clock(now.total_left_s))
        self.figures["Correct"].setText(f"{now.correct / now.trials:.0%}" if now.trials else "–")
        self.figures["Correct"].setToolTip(f"{now.correct} of {now.trials} trials")

    def _show_no_progress(self) -> None:
        say(self.block, "")
        say(self.prompt, self._awaiting)
        self._blocks.reset()
        self.mirror.show_message("Nothing is shown to the participant")
        for name in ("Left in block", "Left in run", "Correct"):
            self.figures[name].setText("–")

    def _ask_to_stop(self) -> None:
        text = "Stop this run? Everything recorded so far is saved."
        if (prompts := self.flow.run and self.flow.run.prompts) and prompts.outstanding:
            text += f"\n\nThese prompts would be left unanswered: {prompts.outstanding}."
        ask(self, text, "&Stop the run", "&Keep running", self._stop_now)

    def _stop_now(self) -> None:
        if self.flow.run is not None:
            self.flow.run.stage = Stage.STOPPING
            self.context.link.send(Command.STOP)
            self.context.changed.emit()

    def _add_note(self, text: str) -> None:
        if session := self.context.link.session:
            session.note(text)
            self._write(text)

    def _receive(self, update: Update) -> None:
        # Notices of the keyboard come with every typed note, and would bury the notes.
        if isinstance(update, Notice) and update.text and update.key != KEYS_NOTICE:
            self._write(update.text)
        elif isinstance(update, Marker) and update.kind == "run_end":
            self.notes.finish()  # The file stays open for a moment more.

    def _write(self, text: str) -> None:
        stored = self.flow.run.stored if self.flow.run else None
        self.log.addItem(f"{clock(stored.seconds if stored else 0)}  {text}")
        self.log.scrollToBottom()
