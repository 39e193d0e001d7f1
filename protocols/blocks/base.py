"""What every block type has in common."""

from abc import abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any, ClassVar, Literal

from protocols.interaction.steps import Sound, Steps
from protocols.settings import Label, Seconds, Settings, Texts


@dataclass(frozen=True)
class Context:
    """What a block knows of the run."""

    seed: int
    index: int
    texts: Texts
    participant: str = ""
    folder: Path = Path()
    """What media paths are relative to."""
    seen_items: set[str] = field(default_factory=set)
    """The items that this participant has met, at earlier visits and so far in this run."""
    memory: dict[str, Any] = field(default_factory=dict)
    """What earlier blocks of this run left for later ones. Empty again in a resumed run."""
    time_scale: float = 1.0
    """Below 1 in a rehearsal. The engine applies it to `limit_s`; other blocks may do less."""

    def random(self, purpose: str) -> Random:
        """A stream that depends on nothing that happened earlier, so a resumed run repeats it."""
        return Random(f"{self.seed}/{self.index}/{purpose}")


class Block(Settings):
    """A stretch of a protocol, with the labels that analysis groups by."""

    example: ClassVar[dict[str, Any]] = {}
    """The keys that a new block of this type starts with, besides `type` and `name`."""

    type: str
    """The kind of block."""
    name: Label
    """Unique in the protocol, with no spaces or slashes. Markers carry it."""
    phase: Label
    """What analysis groups by: instructions, calibration, practice, rest, task or recovery."""
    condition: Label | None = None
    """A label for analysis, such as control or stress."""
    level: Label | None = None
    """A label for analysis: how hard the block is."""
    eyes: Literal["open", "closed"] = "open"
    """A block with closed eyes ends with a tone."""

    @abstractmethod
    def run(self, context: Context) -> Steps:
        """Yield screens and rows. Once the block is over, the next screen ends the generator."""

    @abstractmethod
    def estimate_s(self) -> float:
        """How long the block is likely to take."""

    def limit_s(self) -> float | None:
        """When the engine ends the block. None if it ends by itself."""
        return None

    def sounds(self, folder: Path) -> tuple[Sound, ...]:
        """Every sound that the block may play. A run with any needs a sound device."""
        return ()

    def files(self) -> dict[str, str]:
        """The files that the block names, by key. They must exist for the protocol to be valid."""
        return {}

    def other_files(self, folder: Path) -> tuple[str, ...]:
        """The files that those name in turn, such as a bank's pictures, relative to `folder`."""
        return ()

    def check(self, folder: Path) -> None:
        """Raise `mistake(...)` if what those files hold cannot be used."""

    def warnings(self, folder: Path) -> tuple[str, ...]:
        """What is doubtful in those files, though they can be used."""
        return ()

    def if_missed(self) -> str:
        """What the technician must be told if a run ends without this block."""
        return ""


class TimedBlock(Block):
    """A block that lasts a fixed time."""

    duration_s: Seconds
    """How long the block lasts, in seconds."""

    def estimate_s(self) -> float:
        return self.duration_s

    def limit_s(self) -> float:
        return self.duration_s
