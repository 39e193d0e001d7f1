"""How a run is set up, and how it reaches whoever records it. No PsychoPy is imported here."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from protocols.interaction.events import Command, Event
from stimuli.monitors import Monitor


class StimulusError(Exception):
    """The run cannot be shown. The message names the cause and the remedy."""


@dataclass(frozen=True)
class Presentation:
    """One run of a protocol."""

    protocol_text: str
    folder: Path
    """Where the protocol file is, which its media paths are relative to."""
    seed: int
    participant: str = ""
    time_scale: float = 1.0
    start_block: int = 0
    """The index of the block to begin at, for a run that is resumed."""
    autopilot: bool = False
    windowed: bool = False
    screen: int = 0
    order: int = 0
    """The participant's number in the study, from 0, which counterbalancing goes by."""
    seen_items: frozenset[str] = frozenset()
    notices: tuple[str, ...] = ()
    """Shown in a corner throughout, such as `simulated EEG`."""
    keyboard: str = ""
    """The id of the participant's own keyboard. With none, the window's keys are theirs."""
    monitors: tuple[Monitor, ...] = ()
    """Those that `screen` was chosen among. With none, it counts those that are connected."""
    trigger_box: str = ""
    """The port, with any options, to which each marker is sent as a code."""
    block_names: tuple[str, ...] = ()
    """Those of the whole protocol, which their codes go by."""


class Link(Protocol):
    """The line to the recorder. Neither call blocks."""

    def send(self, event: Event) -> None:
        """Pass on an event."""

    def commands(self) -> list[Command]:
        """The commands that came since the last call. A lost recorder reads as STOP."""
