"""The terminal's stand-in for the console: it starts a run, follows it, and passes on Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import typer
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as ProgressBar

from analysis.quality.status import Contact, QualityReport
from app.commands.output import plain, tell, terminal, warn
from app.commands.prompting import TerminalPrompts
from app.session import messages as say
from app.session.controller import Session
from app.session.plan import RunPlan, SessionError, start_warnings
from app.study.planning import enrol
from protocols.interaction.events import Command, Notice, Progress
from recording.model import Device
from recording.timebase.pace import SHOWS_RATE_S

_ELECTRODE_PATIENCE_S = 6.0
_RATE_WAIT_S = SHOWS_RATE_S + 1.5
_FURTHER_PATIENCE_S = 20.0
_MOST_CONTINUATIONS = 3


def attend(plan: RunPlan, device_spec: str, also: Sequence[str] = ()) -> say.Finished:
    """Carry out the plan, and return once its file is closed."""
    plan, warnings = enrol(plan)
    if not all(spec.strip() for spec in also):
        raise SessionError("--also needs a device, as in --also lsl:NAME.")
    with Session(device_spec, plan.folder, also) as session:
        if plan.protocol:
            session.prepare_stimulus()
        device, report, alarms, further = _connect(session, plan.protocol is not None, bool(also))
        if plan.model:
            plan.model.columns(device)
        if caution := plan.index_caution:
            warn(caution)
        warnings += plan.box_warnings(device)
        answerable = plan.autopilot or _someone_is_there(plan)
        if plan.protocol and plan.protocol.protocol.prompts and not answerable:
            warnings.append("With no terminal to type in, nobody can answer the timed prompts.")
        warnings += start_warnings(plan.folder, device, report, plan.duration_s, further)
        warnings = list(dict.fromkeys([*warnings, *alarms.values()]))
        for warning in warnings:
            warn(warning)
        if warnings and plan.protocol and _someone_is_there(plan):
            typer.confirm("Start anyway?", abort=True, err=True)
        with _stopping_on_signals(session):
            session.start(
                replace(plan, overrides=tuple(warnings), attended=_someone_is_there(plan))
            )
            return _Attendant(session, plan).follow()


def attend_equipment(
    device_spec: str, study: Path, plan_for: Callable[[Device], RunPlan]
) -> say.Finished:
    """The same for a run that nobody wears the headset for, planned once that is connected."""
    with Session(device_spec, study) as session:
        session.prepare_stimulus()
        device, _, alarms, _ = _connect(session, judge_electrodes=False)
        for text in alarms.values():
            warn(text)
        plan = plan_for(device)
        with _stopping_on_signals(session):
            session.start(replace(plan, attended=_someone_is_there(plan)))
            return _Attendant(session, plan, worn=False).follow()


def _connect(
    session: Session, judge_electrodes: bool, trying_further: bool = False
) -> tuple[Device, QualityReport, dict[str, str], tuple[say.FurtherDevice, ...]]:
    """The headset, its electrodes, the alarms that are on, and the further streams."""
    further: tuple[say.FurtherDevice, ...] = ()
    further_due = 0.0
    alarms: dict[str, str] = {}
    rate_shown = 0.0
    device, report, give_up = None, QualityReport((), None, None, 0.0), float("inf")
    while time.monotonic() < max(give_up, further_due * trying_further):
        for update in session.poll(0.1):
            match update:
                case say.Failed(text):
                    raise SessionError(text)
                case say.Connected():
                    device = update.device
                    tell(_described(device))
                    further_due = time.monotonic() + _FURTHER_PATIENCE_S
                    give_up = time.monotonic() + _ELECTRODE_PATIENCE_S * judge_electrodes
                    rate_shown = time.monotonic() + _RATE_WAIT_S
                case say.Further(further):
                    if refused := [one.problem for one in further if one.refused]:
                        raise SessionError(refused[0])
                    trying_further = not all(one.device or one.problem for one in further)
                case say.Alarm(key, text):
                    alarms[key] = text
                case QualityReport() if judge_electrodes:
                    report = update
                    if all(electrode.contact != Contact.WAITING for electrode in report.electrodes):
                        give_up = rate_shown
    assert device
    for one in further:
        if one.device:
            tell(_described(one.device))
    return device, report, {key: text for key, text in alarms.items() if text}, further


def _described(device: Device) -> str:
    if not device.channels:
        return f"{device.name}: the EEG is recorded in another program"
    count = len(device.channels)
    rate = f"{device.rate_hz:g} Hz" if device.rate_hz else "no fixed rate"
    return f"{device.name}: {count} channel{'s' * (count != 1)}, {rate}"


def _someone_is_there(plan: RunPlan) -> bool:
    return not plan.autopilot and sys.stdin is not None and sys.stdin.isatty()


@contextmanager
def _stopping_on_signals(session: Session) -> Iterator[None]:
    before = {
        number: signal.signal(number, lambda *_: session.send(Command.STOP))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class _Attendant:
    def __init__(self, session: Session, plan: RunPlan, worn: bool = True) -> None:
        self._session, self._plan, self._worn = session, plan, worn
        self._bar = ProgressBar(
            BarColumn(),
            TextColumn("{task.description}", markup=False),
            console=terminal,
            transient=True,
            disable=not terminal.is_terminal,
        )
        self._task = self._bar.add_task("Starting", total=plan.duration_s)
        self._block, self._prompt, self._paused = -1, "", False
        self._bad: set[str] = set()
        self._continuations = 0
        self._lost = ""
        self._index = ""
        self._on_enter: Callable[[], None] | None = None
        self._prompts = TerminalPrompts(session.send, _someone_is_there(plan))

    def follow(self) -> say.Finished:
        if self._plan.protocol and _someone_is_there(self._plan):
            threading.Thread(target=self._read_keyboard, daemon=True).start()
        with self._bar:
            while True:
                for update in self._session.poll(0.1):
                    if isinstance(update, say.Finished):
                        if self._lost:
                            return replace(update, outcome="failed", reason=self._lost)
                        return update
                    self._show(update)

    def _show(self, update: say.Update) -> None:
        match update:
            case say.Failed(text):
                raise SessionError(text)
            case say.Started(path, notices):
                tell(f"Recording to {path}. Ctrl-C stops, and keeps what there is.")
                if notices:
                    tell(f"Not a real session: {', '.join(notices)}.")
            case say.Stored(seconds=seconds, size_bytes=size_bytes):
                status = f"{seconds:.0f} s, {size_bytes / 2**20:.1f} MB{self._index}"
                status += self._prompts.countdown
                self._bar.update(self._task, completed=seconds, description=plain(status))
            case say.Index(value=value, state=state):
                self._index = f", research index {state if value is None else f'{value:.2f}'}"
            case say.Prompts():
                self._prompts.show(update)
            case Progress():
                self._show_progress(update)
            case QualityReport() if self._worn:
                bad = [e for e in update.bad if e.contact != Contact.WAITING]
                if new := [f"{e.name} reads {e.contact}" for e in bad if e.name not in self._bad]:
                    warn(", ".join(new) + ".")
                self._bad = {electrode.name for electrode in bad}
            case Notice(text) if text:
                warn(text)
            case say.Alarm(key, ""):
                tell(f"The {key} alarm is over.")
            case say.Alarm(text=text):
                self._index = ""
                terminal.bell()
                tell(f"Alarm: {text}", "bold red")
            case say.StimulusLost(text, block_name):
                warn(text)
                self._continue_or_stop(text, block_name)

    def _show_progress(self, progress: Progress) -> None:
        if progress.block_index != self._block:
            self._block = progress.block_index
            tell(
                f"Block {progress.block_index + 1} of {progress.block_count}: {progress.block_name}"
            )
        if progress.prompt and progress.prompt != self._prompt:
            tell(f"{progress.prompt} Press Enter to confirm.", "bold")
            self._on_enter = lambda: self._session.send(Command.CONFIRM)
        if progress.paused and not self._paused and _someone_is_there(self._plan):
            tell("The protocol is paused. Press Enter to go on.", "bold")
        if progress.paused:
            self._on_enter = lambda: self._session.send(Command.RESUME)
        self._prompt, self._paused = progress.prompt, progress.paused

    def _continue_or_stop(self, text: str, block_name: str) -> None:
        if _someone_is_there(self._plan):
            tell(f"Recording goes on. Press Enter to go on at '{block_name}', or Ctrl-C to stop.")
            self._on_enter = self._session.continue_run
        elif self._plan.autopilot and self._continuations < _MOST_CONTINUATIONS:
            self._continuations += 1
            self._session.continue_run()
        else:
            self._lost = text
            self._session.send(Command.STOP)

    def _read_keyboard(self) -> None:
        """Enter answers the open question, and a line that is no command is a note."""
        for line in sys.stdin:
            if self._prompts.typed(line.strip()):
                continue
            if line.strip():
                self._session.note(line.strip())
            elif action := self._on_enter:
                self._on_enter = None
                action()
