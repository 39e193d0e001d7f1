"""Where the technician is on the path from participant code to check. No Qt in here."""

from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.quality.status import QualityReport
from app.console.sensors import Sensors
from app.session.messages import (
    Alarm,
    Connected,
    Failed,
    Finished,
    Further,
    FurtherDevice,
    Prompts,
    Started,
    StimulusLost,
    Stored,
    Update,
)
from app.session.plan import participant_problem
from app.study.study import Study
from protocols.interaction.events import Progress
from recording.model import Device

if TYPE_CHECKING:
    from analysis.index import IndexModel
    from stimuli.monitors import Monitor


class Step(IntEnum):
    """The steps of a session, in order."""

    PARTICIPANT = 0
    HEADSET = 1
    ELECTRODES = 2
    PROTOCOL = 3
    RUN = 4
    CHECK = 5


class Stage(Enum):
    """How far a run has come."""

    STARTING = auto()
    RECORDING = auto()
    STIMULUS_LOST = auto()
    STOPPING = auto()


@dataclass
class Run:
    """The run in progress."""

    title: str
    has_protocol: bool
    stage: Stage = Stage.STARTING
    started: Started | None = None
    stored: Stored | None = None
    progress: Progress | None = None
    model: "IndexModel | None" = None
    prompts: Prompts | None = None
    monitor: "Monitor | None" = None
    """The one that a participant is looking at."""


@dataclass
class Flow:
    """The state that the steps show. `apply` keeps it up with the recorder."""

    folder: Path | None = None
    study: Study | None = None
    participant: str = ""
    step: Step = Step.PARTICIPANT
    spec: str = ""
    device: Device | None = None
    connecting: bool = False
    quality: QualityReport | None = None
    run: Run | None = None
    finished: Finished | None = None
    holds: dict[str, str] = field(default_factory=dict)
    """The alarms that keep a protocol paused, by key."""
    alarms: dict[str, str] = field(default_factory=dict)
    """Every alarm that is on, by key. Each is a warning before Start."""
    also: tuple[str, ...] = ()
    """The specs of the further devices."""
    further: tuple[FurtherDevice, ...] = ()
    sensors: Sensors = field(default_factory=Sensors)

    def problem(self, step: Step) -> str:
        """What keeps the technician from going on from a step; empty if nothing does."""
        if step == Step.PARTICIPANT:
            if self.folder is None:
                return "Choose a study folder."
            if not self.participant:
                return "Enter the participant's code."
            return participant_problem(self.participant)
        if self.device is None:
            return "Connecting to the headset…" if self.connecting else "No headset is connected."
        return ""

    def can_open(self, step: Step) -> bool:
        """A run holds the technician at its step. Earlier recordings need no set-up."""
        if self.run is not None or step == Step.RUN:
            return self.run is not None and step == Step.RUN
        if step in (Step.PARTICIPANT, Step.HEADSET, Step.CHECK):
            return True
        if step == Step.ELECTRODES:
            return self.device is not None
        return not any(self.problem(earlier) for earlier in Step if earlier < step)

    def connect(self, spec: str) -> None:
        """A headset is being opened in place of the last."""
        self.spec, self.connecting, self.device, self.quality = spec, True, None, None
        self._forget_recorder()

    def begin(self, run: Run) -> None:
        """The recorder has been asked to start."""
        self.run, self.finished, self.step = run, None, Step.RUN

    def apply(self, update: Update) -> None:
        """Take in what the recorder says."""
        self.sensors.receive(update)
        match update:
            case Further():
                self.further = update.devices
            case Connected():
                self.device, self.connecting = update.device, False
            case Alarm(key, text, pauses):
                for texts, on in ((self.alarms, bool(text)), (self.holds, pauses)):
                    if on:
                        texts[key] = text
                    else:
                        texts.pop(key, None)
            case QualityReport():
                self.quality = update
            case Finished():
                self.run, self.finished, self.step = None, update, Step.CHECK
            case Failed(fatal=True):
                self.device, self.quality, self.connecting, self.run = None, None, False, None
                self._forget_recorder()
                if self.step not in (Step.PARTICIPANT, Step.CHECK):
                    self.step = Step.HEADSET
            case Failed() if self.run is not None:
                self.run, self.step = None, Step.PROTOCOL
            case _ if self.run is not None:
                _advance(self.run, update)

    def _forget_recorder(self) -> None:
        self.further = ()
        self.holds.clear()
        self.alarms.clear()
        self.sensors.clear()


def _advance(run: Run, update: Update) -> None:
    match update:
        case Started():
            run.started = update
            if run.stage == Stage.STARTING:
                run.stage = Stage.RECORDING
        case Stored():
            run.stored = update
        case Progress():
            run.progress = update
        case Prompts():
            run.prompts = update
            if update.waiting:
                run.progress = None
        case StimulusLost() if run.stage != Stage.STOPPING:
            run.stage = Stage.STIMULUS_LOST
