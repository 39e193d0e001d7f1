"""A page of text, read at the participant's pace."""

from typing import Any, ClassVar

from protocols.blocks.base import Block, Context
from protocols.display.layout import page, reading_s
from protocols.display.screens import Screen
from protocols.interaction.steps import Show, Steps
from protocols.settings import Label, Line, Passage


class Instructions(Block):
    """A page that ends on the space bar or, with a `prompt`, when the technician confirms it."""

    example: ClassVar[dict[str, Any]] = {"text": "Sit comfortably and keep still."}

    phase: Label = "instructions"
    """What analysis groups by."""
    heading: Line | None = None
    """A title above the text."""
    text: Passage
    """What the participant reads."""
    prompt: Line | None = None
    """Wait for the technician to confirm this, instead of for the space bar."""
    debrief: bool = False
    """If the run ends without this page, the technician is given its text to say."""

    def estimate_s(self) -> float:
        return reading_s(self.text)

    def if_missed(self) -> str:
        if not self.debrief:
            return ""
        return f"The debrief was not read to its end. Tell the participant: {self.text}"

    def run(self, context: Context) -> Steps:
        hint = None if self.prompt else context.texts.proceed
        elements = page(self.heading, self.text, hint, context.texts)
        yield Show(
            Screen("debrief" if self.debrief else "instructions", elements),
            keys=() if self.prompt else ("space",),
            prompt=self.prompt or "",
        )
