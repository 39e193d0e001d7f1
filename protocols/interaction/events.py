"""What a running protocol tells the outside, and what it can be told."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

from protocols.display.screens import Screen

KEYS_NOTICE = "keys"
"""The key of the notice that the participant's keys cannot arrive. It has markers of its own."""
REMINDER = "reminder/"
"""Begins the key of a notice that still needs acting on when the run is over."""


class Command(StrEnum):
    """What the technician can do to a run."""

    PAUSE = "pause"
    RESUME = "resume"
    SKIP = "skip"
    STOP = "stop"
    CONFIRM = "confirm"
    FOCUS = "focus"
    """Give the keyboard focus back to the participant's window."""


@dataclass(frozen=True)
class Mark:
    """A marker to record. docs/file-format.md lists the labels."""

    time: float
    label: str
    detail: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class TableRow:
    """A row to add to a table of the session file, such as `trials`."""

    table: str
    values: dict[str, Any]


@dataclass(frozen=True)
class Progress:
    """Where the run stands. Sent when the screen changes, and about ten times a second."""

    block_index: int
    block_count: int
    block_name: str
    phase: str
    block_left_s: float | None
    """None while the block waits for the participant or the technician."""
    total_left_s: float
    """An estimate where blocks are self-paced."""
    screen: Screen
    paused: bool = False
    correct: int = 0
    trials: int = 0
    """The scored trials so far, time-outs included."""
    prompt: str = ""
    """What the technician is asked to do. `Command.CONFIRM` answers it."""


@dataclass(frozen=True)
class Notice:
    """Something the technician should know, though the run goes on."""

    text: str
    key: str = ""
    """Names a cause that can end. A later notice with this key and no text says that it has."""


@dataclass(frozen=True)
class Ended:
    """The last event of a run."""

    outcome: Literal["completed", "stopped"]
    reason: str = ""


Event = Mark | TableRow | Progress | Notice | Ended
