"""What a block asks of the engine, and what it gets back."""

from collections.abc import Generator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Literal

from protocols.display.screens import Element, Screen
from protocols.interaction.events import TableRow


@dataclass(frozen=True)
class Cue:
    """Elements added to a screen `at_s` after its onset, in place of the cue before."""

    at_s: float
    label: str
    elements: tuple[Element, ...]
    detail: dict[str, Any] = field(default_factory=dict)
    replaces: bool = False
    """Take the place of the screen's own elements instead, as a mask does."""


@dataclass(frozen=True)
class Button:
    """A box centred on (x, y), in which a click counts as `key`. The screen has to draw it."""

    key: str
    x: float
    y: float
    width: float
    height: float

    def covers(self, x: float, y: float) -> bool:
        """Whether this point is in the box."""
        return abs(x - self.x) <= self.width / 2 and abs(y - self.y) <= self.height / 2


@dataclass(frozen=True)
class Question:
    """What a simulated participant needs to know of a trial. The deadline is no part of it."""

    answer: str
    level: str
    solving_s: float | None = None
    """A typical person's time, where the level does not say."""
    error_rate: float | None = None
    """A typical person's share of slips, likewise."""
    optional: bool = False
    """Giving no answer is no time-out. With an empty `answer`, it is what is asked for."""


@dataclass(frozen=True)
class Speech:
    """Text for the bundled speech engine."""

    text: str
    voice: str = "en"
    words_per_minute: int = 140


Sound = Speech | Path
"""Speech, or a sound file."""


Paging = Literal["first", "again"] | None
"""Set on a page of a questionnaire, which can be left without an answer: see `entries.Paged`."""


@dataclass(frozen=True)
class Entry:
    """A line that the participant types, drawn in a box at `y`. Enter submits it."""

    digits_only: bool = False
    """Digits, a minus sign and a decimal mark."""
    longest: int = 40
    y: float = -0.25
    paging: Paging = None
    limits: tuple[float, float] | None = None
    """Only a number within these can be submitted."""
    whole: bool = False
    """That number has no decimal mark."""


@dataclass(frozen=True)
class Slider:
    """A handle at `y`, moved by the arrow keys from `start`. Enter or space submits its value."""

    low: int = 0
    high: int = 100
    start: int = 50
    y: float = -0.1
    paging: Paging = None


@dataclass(frozen=True)
class Pick:
    """One of these keys, on a page of a questionnaire."""

    keys: tuple[str, ...]
    paging: Paging
    digits_only: ClassVar[bool] = True


@dataclass(frozen=True)
class Trigger:
    """A marker on an LSL stream. An empty `marker` stands for any."""

    stream: str
    marker: str = ""


@dataclass(frozen=True)
class Show:
    """Show a screen until a key, the end of `duration_s` or the end of the block."""

    screen: Screen
    duration_s: float | None = None
    keys: tuple[str, ...] = ()
    countdown: bool = False
    """Draw a bar that empties over `duration_s`."""
    cues: tuple[Cue, ...] = ()
    """In order of time."""
    question: Question | None = None
    """Makes the screen a trial: it can time out, and it is not shown again after a pause."""
    prompt: str = ""
    """Asks the technician for something; confirming it ends the screen."""
    detail: dict[str, Any] = field(default_factory=dict)
    """Goes into the onset marker. An `item` in it tells later visits that this item was seen."""
    sound: Sound | None = None
    """Heard once from the onset. With nothing else to end the screen, the sound's end does."""
    video: Path | None = None
    """Played behind the elements, with its sound. Its end ends the screen."""
    entry: Entry | Slider | Pick | None = None
    trigger: Trigger | None = None
    """Its arrival ends the screen."""
    buttons: tuple[Button, ...] = ()
    """With any, the mouse pointer is shown."""
    stays: bool = False
    """The first answer counts, but the screen is up for all of `duration_s`."""
    slack_s: float | None = None
    """Times the screen from when the one before was due to end, so that lateness does not add up.
    To catch up it may be this much shorter, or a frame."""
    upcoming: tuple[Element, ...] = ()
    """Laid out while this screen is up, so that a later one is not late."""
    samples: tuple[str, ...] = ()
    """What the autopilot and the preview answer, where not every entry would do."""


@dataclass(frozen=True)
class Shown:
    """How a screen ended. `cut` is by a pause or the block's end, or the trial is `invalid`."""

    onset: float
    end: float
    by: Literal["key", "entry", "media", "trigger", "time", "confirm", "cut"]
    key: str = ""
    """The key, or what was entered."""
    invalid: bool = False
    """Keys could not arrive during part of this trial. It counts as `cut`, however it ended."""
    clicked: bool = False
    """The key was given with the mouse."""


@dataclass(frozen=True)
class Stop:
    """End the whole run, even if the block was skipped. The technician is told `reason`."""

    reason: str


Steps = Generator[Show | TableRow | Stop, Shown, None]
"""A running block. A row is answered with the result of the screen before it."""
