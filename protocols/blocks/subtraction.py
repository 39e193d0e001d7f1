"""Silent serial subtraction, as in the eegmat recordings, and the number it reached."""

from typing import Any, ClassVar

from protocols.blocks.base import Block, Context, TimedBlock
from protocols.blocks.rows import row
from protocols.display.layout import fitted, footer
from protocols.display.screens import Screen, Text
from protocols.interaction.steps import Entry, Question, Show, Steps
from protocols.problems.answers import readings
from protocols.settings import Label, Line, Passage

_MEMORY = "subtraction"
_STEPS = [step for step in range(13, 50) if step % 5 and step % 11]
"""Multiples of 5 and 11 give patterns that can be recited without calculating."""
_TYPICAL_OPERATION_S = 12


class Subtraction(TimedBlock):
    """Silent repeated subtraction of a two-digit from a four-digit number, both from the seed."""

    example: ClassVar[dict[str, Any]] = {
        "duration_s": 240,
        "text": "Keep subtracting, silently.",
    }

    phase: Label = "task"
    """What analysis groups by."""
    text: Line
    """Shown below the two numbers."""

    def run(self, context: Context) -> Steps:
        random = context.random("subtraction")
        start, step = random.randint(6001, 9999), random.choice(_STEPS)
        context.memory[_MEMORY] = (start, step, self.duration_s)
        elements = (Text(f"{start} − {step}", height=0.085), Text(self.text, y=-0.17, height=0.036))
        yield Show(Screen("subtraction", elements), detail={"start": start, "step": step})


class SubtractionResult(Block):
    """Asks for the number reached in the subtraction before it, and counts the operations."""

    example: ClassVar[dict[str, Any]] = {
        "question": "Stop. What number did you reach?",
        "hint": "Type the number, then press Enter.",
    }

    phase: Label = "rating"
    """What analysis groups by. Typing is kept out of the task's phase."""
    question: Passage
    """What the participant is asked."""
    hint: Line
    """Says to type and press Enter."""

    def estimate_s(self) -> float:
        return 8

    def run(self, context: Context) -> Steps:
        # A run resumed here does not know the numbers, but the answer is still worth keeping.
        start, step, duration_s = context.memory.get(_MEMORY, (None, None, None))
        question = None
        if start:
            done = min(round(duration_s / _TYPICAL_OPERATION_S), start // step)
            question = Question(str(start - done * step), self.level or "", solving_s=4)
        screen = Screen("question", (fitted(self.question, 0.12, 0.56), footer(self.hint)))
        show = Show(screen, entry=Entry(digits_only=True, longest=8), question=question)
        while (shown := (yield show)).by == "cut" and not shown.key:
            pass
        # The largest, since the mark in 5,000 is no decimal mark here.
        whole = [int(value) for value in readings(shown.key) if value.is_integer()]
        reached = max(whole, key=abs, default=None)
        values = {"start": start, "step": step, "response": shown.key, "reached": reached}
        values |= {"operations": None, "exact": None}
        if start and reached is not None and reached <= start:
            values["operations"] = round((start - reached) / step, 2)
            values["exact"] = (start - reached) % step == 0
        yield row("subtractions", self, shown, **values)
