"""Waiting for the technician, or for another program."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from protocols.blocks.base import Block, Context
from protocols.display.layout import page
from protocols.display.screens import Screen
from protocols.interaction.steps import Show, Steps, Trigger
from protocols.settings import Label, Line, Passage, Seconds
from yamlfiles import mistake


class Wait(Block):
    """Waits until the technician confirms the prompt or, with a `stream`, an LSL marker comes."""

    example: ClassVar[dict[str, Any]] = {
        "text": "Please wait for the technician.",
        "prompt": "Check the electrodes, then confirm.",
    }

    phase: Label = "break"
    """What analysis groups by."""
    text: Passage
    """What the participant reads meanwhile."""
    prompt: Line
    """What the technician is asked to do. Confirming it always ends the wait."""
    stream: Line | None = None
    """The name of an LSL marker stream that can also end the wait."""
    marker: Line | None = None
    """The marker to wait for. Without it, any marker on the stream will do."""
    expected_s: Seconds = 30
    """How long the wait is likely to be. It only goes into the estimate of the run's length."""

    @model_validator(mode="after")
    def _marker_has_stream(self) -> Self:
        if self.marker and not self.stream:
            raise mistake("A marker needs its stream. Add 'stream', the stream's name.", "marker")
        return self

    def estimate_s(self) -> float:
        return self.expected_s

    def run(self, context: Context) -> Steps:
        yield Show(
            Screen("wait", page(None, self.text, None, context.texts)),
            prompt=self.prompt,
            trigger=Trigger(self.stream, self.marker or "") if self.stream else None,
        )
