"""The table rows that several block types write."""

from typing import Any

from protocols.blocks.base import Block
from protocols.interaction.events import TableRow
from protocols.interaction.steps import Shown


def row(table: str, block: Block, shown: Shown, **values: Any) -> TableRow:
    """A row with the block's labels, the onset and the response time."""
    common = {
        "block": block.name,
        "phase": block.phase,
        "condition": block.condition or "",
        "level": block.level or "",
        "onset": shown.onset,
        "response_time_s": shown.end - shown.onset if shown.by in ("key", "entry") else None,
    }
    return TableRow(table, common | values)


def outcome(shown: Shown, right: bool) -> str:
    """`correct`, `incorrect`, `timeout`, `invalid`, or `unfinished` for one that was cut.

    Letting the time pass is `correct` where that is `right`.
    """
    if shown.invalid:
        return "invalid"
    if shown.by == "cut":
        return "unfinished"
    return "correct" if right else "timeout" if shown.by == "time" else "incorrect"


def trial_row(block: Block, shown: Shown, right: bool, **values: Any) -> TableRow:
    """A row of `trials`. A trial that was cut is not scored."""
    scored = {
        "response": shown.key,
        "correct": None if shown.by == "cut" else right,
        "outcome": outcome(shown, right),
        "deadline_s": None,
    }
    return row("trials", block, shown, **scored | values)
