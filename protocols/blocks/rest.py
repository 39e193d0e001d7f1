"""A timed rest, on a fixation circle or a line of text."""

from typing import Any, ClassVar

from protocols.blocks.base import Context, TimedBlock
from protocols.display.layout import FIXATION
from protocols.display.screens import Screen, Text
from protocols.interaction.steps import Show, Steps
from protocols.settings import Label, Line


class Rest(TimedBlock):
    """A timed rest, on a fixation circle or a line of text."""

    example: ClassVar[dict[str, Any]] = {"duration_s": 60}

    phase: Label = "rest"
    """What analysis groups by."""
    text: Line | None = None
    """Shown instead of the fixation circle."""

    def run(self, context: Context) -> Steps:
        if self.text:
            yield Show(Screen("rest", (Text(self.text),)))
        else:
            yield Show(Screen("fixation", FIXATION))
