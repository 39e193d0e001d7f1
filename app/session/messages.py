"""What the processes of a session say to each other.

The recorder is the hub. The console and the stimulus process each have a line to it, so either can
die without cutting the other off.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from analysis.quality.status import QualityReport
from protocols.interaction.events import Notice, Progress
from recording.model import Device, Marker, Outcome, SessionInfo
from recording.prompts import Action, PromptState
from stimuli.link import Presentation

FURTHER_ALARM = "device/"
"""Begins the key of an alarm about a further stream. The stream's name follows."""

# To the recorder. A `protocols.interaction.events.Command` is passed on to the stimulus process.


@dataclass(frozen=True)
class Connect:
    """Open this headset. The first message to a recorder."""

    spec: str
    study: Path | None = None
    """The folder whose saved device profiles the spec may name."""


@dataclass(frozen=True)
class SetFurther:
    """Record these devices beside the headset. A run keeps those that it began with."""

    specs: tuple[str, ...]


@dataclass(frozen=True)
class Prepare:
    """Start the stimulus process, so that it is ready when the run is."""


@dataclass(frozen=True)
class Quit:
    """Stop any run, close its file and end."""


@dataclass(frozen=True)
class Start:
    """Open a file in `folder`, and then run the presentation if there is one."""

    folder: Path
    info: SessionInfo
    presentation: Presentation | None = None
    seconds: float | None = None
    """Ends a recording that has no protocol."""
    attended: bool = True
    """Whether somebody is there to resume the protocol after an alarm."""
    model_json: str = ""
    """The model of the stress index, if the run has one."""
    prompts: tuple[PromptState, ...] = ()
    """With these and no presentation, the run only waits for them."""


@dataclass(frozen=True)
class PromptAnswer:
    """What the technician says of a timed prompt, stamped where it was said."""

    name: str
    action: Action
    unix_s: float
    value: str = ""


@dataclass(frozen=True)
class Note:
    """The technician's words, stamped where they were typed."""

    time: float
    text: str


@dataclass(frozen=True)
class SetMains:
    """The mains frequency, live and in the file. None leaves it to the profile, or the signal."""

    mains_hz: int | None


@dataclass(frozen=True)
class Loosen:
    """Make a simulated electrode come loose, or seat it again."""

    electrode: str
    loose: bool


@dataclass(frozen=True)
class Continue:
    """Show the run again, from the block at which its stimulus process was lost."""


@dataclass(frozen=True)
class StimulusFailed:
    """The stimulus process cannot show the run."""

    message: str


# From the recorder.


@dataclass(frozen=True)
class Connected:
    """The headset is open. Samples and quality reports follow."""

    device: Device


@dataclass(frozen=True)
class Samples:
    """New samples, (n, channels), with their stamps. A console that falls behind misses some."""

    data: NDArray[np.float32]
    time: NDArray[np.float64]


@dataclass(frozen=True)
class FurtherDevice:
    """One stream that is recorded beside the EEG, or is meant to be."""

    spec: str
    """Empty for the headset's own further streams. One spec may give several streams."""
    name: str
    """Its name in the file. Until it has connected, a name made from the spec."""
    device: Device | None = None
    """None until it has connected."""
    problem: str = ""
    """Why it gives no signal just now. Empty while it does, and during the first attempt."""
    refused: bool = False
    """Whether the spec itself is wrong, so that it is not tried again."""


def still_connecting(spec: str) -> str:
    """What is said of a further device that has neither connected nor failed to."""
    return f"{spec} has not connected yet. It joins the recording when it does."


@dataclass(frozen=True)
class Further:
    """All further streams. Sent whenever one of them changes."""

    devices: tuple[FurtherDevice, ...]


@dataclass(frozen=True)
class StreamSamples:
    """`Samples` of the further stream of that name."""

    name: str
    data: NDArray[np.float32]
    time: NDArray[np.float64]


@dataclass(frozen=True)
class StimulusProcess:
    """A stimulus process was started, or is gone."""

    pid: int | None


@dataclass(frozen=True)
class Started:
    """Samples are now being stored. `path` is the name that the finished file will have."""

    path: Path
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Stored:
    """How the file stands. Sent about twice a second while recording."""

    seconds: float
    samples: int
    markers: int
    size_bytes: int
    free_bytes: int


@dataclass(frozen=True)
class Index:
    """The stress index of the window that ends at `time`. `off` lasts for the rest of the run."""

    time: float
    state: Literal["waiting", "calibrating", "withheld", "shown", "off"]
    value: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class Prompts:
    """All timed prompts of the run. Sent whenever one changes or falls due."""

    states: tuple[PromptState, ...]
    waiting: bool = False
    """Whether the blocks are over, and only prompts keep the run going."""

    @property
    def by_time(self) -> list[PromptState]:
        """Those whose block has not started come last."""
        return sorted(self.states, key=lambda state: state.due_unix_s or math.inf)

    @property
    def upcoming(self) -> list[PromptState]:
        """Those that are still to do, the next first."""
        return [state for state in self.by_time if state.open]

    @property
    def outstanding(self) -> str:
        """The names of those that ending the run would lose."""
        return ", ".join(s.name for s in self.by_time if s.open or s.awaits_value)

    @property
    def wait_text(self) -> str:
        """Why the run goes on."""
        waits = f"The run waits for: {self.outstanding}." if self.outstanding else "Closing…"
        return f"The blocks are over. {waits}"


@dataclass(frozen=True)
class Alarm:
    """Something needs the technician now. An empty text ends the alarm of that `key`."""

    key: str
    text: str
    pauses: bool = False
    """Whether EEG is not being saved, so that the protocol must wait."""


@dataclass(frozen=True)
class StimulusLost:
    """The participant's window is gone while recording goes on. Continue the run, or stop it."""

    text: str
    block_name: str


@dataclass(frozen=True)
class Finished:
    """The file is closed and complete. The headset stays open for another run."""

    path: Path
    outcome: Outcome
    reason: str = ""


@dataclass(frozen=True)
class Failed:
    """Something did not work; the text names the cause and the remedy.

    If `fatal`, the recorder is gone and a new `Session` is needed. Otherwise a run could not be
    started or closed, and the headset is still open.
    """

    text: str
    fatal: bool = False


Update = (
    Connected
    | Samples
    | Further
    | StreamSamples
    | QualityReport
    | Started
    | Stored
    | Index
    | Prompts
    | Marker
    | Progress
    | Notice
    | Alarm
    | StimulusLost
    | Finished
    | Failed
)
