"""What happened when, and the blocks that follow from it."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Marker:
    """Something that happened. A label is `kind` or `kind/name`, as in `block_start/rest`."""

    time: float
    label: str
    detail: dict[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        """The label up to its first slash."""
        return self.label.partition("/")[0]

    @property
    def name(self) -> str:
        """The label after its first slash."""
        return self.label.partition("/")[2]


@dataclass(frozen=True)
class Block:
    """An unbroken stretch of one protocol block. A pause splits a block into two stretches."""

    name: str
    start: float
    end: float
    phase: str = ""
    condition: str = ""
    level: str = ""
    eyes: str = "open"
    outcome: str = "completed"
    """completed, skipped, stopped, paused (it may go on in a later stretch) or interrupted."""


def blocks_of(markers: list[Marker], last_time: float) -> list[Block]:
    """Pair block markers. They are the only record of blocks, so a crash cannot split the two."""
    blocks: list[Block] = []
    running: Marker | None = None
    since: float | None = None

    def close(end: float, outcome: str) -> None:
        if running is not None and since is not None:
            labels = {
                key: str(running.detail[key])
                for key in ("phase", "condition", "level", "eyes")
                if running.detail.get(key) is not None
            }
            blocks.append(Block(running.name, since, max(end, since), outcome=outcome, **labels))

    for marker in markers:
        if marker.kind == "block_start":
            close(marker.time, "interrupted")
            running, since = marker, marker.time
        elif marker.kind == "pause":
            close(marker.time, "paused")
            since = None
        elif marker.kind == "resume" and since is None:
            since = marker.time
        elif marker.kind in ("block_end", "stimulus_lost"):
            close(marker.time, str(marker.detail.get("outcome", "interrupted")))
            running = since = None
    close(last_time, "interrupted")
    return blocks
