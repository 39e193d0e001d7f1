"""A question with a typed answer."""

from typing import Any, ClassVar

from protocols.blocks.base import Block, Context
from protocols.blocks.rows import row
from protocols.display.layout import fitted, footer, reading_s
from protocols.display.screens import Screen
from protocols.interaction.steps import Entry, Show, Steps
from protocols.settings import Label, Line, Passage


class TypedAnswer(Block):
    """A question answered with a line of text or a number. It is not scored."""

    example: ClassVar[dict[str, Any]] = {
        "question": "How many hours did you sleep last night?",
        "digits_only": True,
        "hint": "Type your answer, then press Enter.",
    }

    phase: Label = "rating"
    """What analysis groups by."""
    question: Passage
    """What the participant is asked."""
    digits_only: bool = False
    """Take only digits, a minus sign and a decimal mark."""
    hint: Line
    """Says to type and press Enter."""

    def estimate_s(self) -> float:
        return reading_s(self.question) + 5

    def run(self, context: Context) -> Steps:
        screen = Screen("question", (fitted(self.question, 0.12, 0.56), footer(self.hint)))
        shown = yield Show(screen, entry=Entry(self.digits_only))
        if shown.by != "cut":
            yield row("answers", self, shown, question=self.question, response=shown.key)
