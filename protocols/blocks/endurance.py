"""Something that is borne for as long as the participant chooses, up to a limit."""

from typing import Any, ClassVar

from protocols.blocks.base import Context, TimedBlock
from protocols.blocks.rows import row
from protocols.display.layout import page
from protocols.display.screens import Screen
from protocols.interaction.steps import Question, Show, Steps
from protocols.settings import Label, Line, Passage

_AT_THE_LIMIT_S = 0.5
"""A block's time can start a little before its first screen is up."""


class Endurance(TimedBlock):
    """Times how long something is borne, such as cold water. Either side can end it at once."""

    example: ClassVar[dict[str, Any]] = {
        "text": "Keep your hand in the water.",
        "hint": "To end it, take your hand out and press the space bar.",
        "prompt": "Confirm the moment the hand comes out.",
        "duration_s": 180,
    }

    phase: Label = "task"
    """What analysis groups by."""
    text: Passage
    """What the participant reads meanwhile."""
    hint: Line
    """Says that the space bar ends it."""
    prompt: Line
    """What the technician reads. Confirming ends the block, whether or not keys arrive."""

    def run(self, context: Context) -> Steps:
        limit_s = self.duration_s * context.time_scale
        shown = yield Show(
            Screen("activity", page(None, self.text, self.hint, context.texts)),
            duration_s=limit_s,
            keys=("space",),
            prompt=self.prompt,
            # As a trial it does not go on after a pause, which would stretch the limit.
            question=Question("space", "", 0.8 * limit_s, error_rate=0, optional=True),
        )
        held_s = shown.end - shown.onset
        lasted = held_s >= limit_s - min(_AT_THE_LIMIT_S, limit_s / 4)
        otherwise = "limit" if lasted else "interruption"
        ended_by = {"key": "participant", "confirm": "technician"}.get(shown.by, otherwise)
        yield row("endurance", self, shown, held_s=held_s, limit_s=limit_s, ended_by=ended_by)
