"""Confirmation of consent, without which the run does not go on."""

from typing import Any, ClassVar

from protocols.blocks.base import Block, Context
from protocols.blocks.rows import row
from protocols.display.layout import page, reading_s
from protocols.display.screens import Screen
from protocols.interaction.steps import Show, Steps, Stop
from protocols.settings import Label, Line, Passage


class Consent(Block):
    """The participant presses Enter to agree or 0 to decline. Only agreeing lets the run go on."""

    example: ClassVar[dict[str, Any]] = {
        "text": "I have signed the consent form, and I know that I can stop at any time.",
        "hint": "Press Enter to agree, or 0 to decline.",
    }

    phase: Label = "instructions"
    """What analysis groups by."""
    heading: Line | None = None
    """A title above the text."""
    text: Passage
    """What the participant agrees to."""
    hint: Line
    """Says that Enter agrees and 0 declines."""

    def estimate_s(self) -> float:
        return reading_s(self.text)

    def run(self, context: Context) -> Steps:
        screen = Screen("consent", page(self.heading, self.text, self.hint, context.texts))
        shown = yield Show(screen, keys=("enter", "0"))
        response = {"enter": "agreed", "0": "declined"}.get(shown.key, "unanswered")
        yield row("answers", self, shown, question=self.text, response=response)
        if response == "declined":
            yield Stop("The participant declined consent.")
        elif response == "unanswered":
            yield Stop(
                "Consent was not given. Start the run again, and let the participant answer."
            )
