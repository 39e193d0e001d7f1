"""Speech or a sound file, heard once."""

from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import model_validator

from protocols.blocks.base import Context
from protocols.blocks.spoken import SpeakingBlock
from protocols.display.layout import FIXATION, fitted
from protocols.display.screens import Screen
from protocols.interaction.steps import Show, Sound, Steps
from protocols.settings import Label, Line, Passage, Seconds
from yamlfiles import mistake

_UNKNOWN_FILE_S = 30.0


class Listen(SpeakingBlock):
    """Speech or a sound file, heard once."""

    example: ClassVar[dict[str, Any]] = {"speech": "Imagine that you are late for an exam."}

    phase: Label = "task"
    """What analysis groups by."""
    speech: Passage | None = None
    """Text for the speech engine."""
    sound: Line | None = None
    """A sound file to play instead, from the protocol's folder."""
    text: Passage | None = None
    """Shown instead of the fixation circle."""
    duration_s: Seconds | None = None
    """A fixed length, with silence after a shorter sound. Without it the sound's end ends it."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.speech) == bool(self.sound):
            raise mistake("Give either 'speech' (the words) or 'sound' (a file).")
        if self.speech and self.duration_s and self.speaking_s(self.speech) > self.duration_s:
            raise mistake(
                f"The speech takes about {self.speaking_s(self.speech):.0f} s and would be cut "
                "off. Shorten it, or lengthen the block.",
                "duration_s",
            )
        return self

    def estimate_s(self) -> float:
        return self.duration_s or (self.speaking_s(self.speech) if self.speech else _UNKNOWN_FILE_S)

    def limit_s(self) -> float | None:
        return self.duration_s

    def files(self) -> dict[str, str]:
        return {"sound": self.sound} if self.sound else {}

    def sounds(self, folder: Path) -> tuple[Sound, ...]:
        return (folder / self.sound if self.sound else self.speak(self.speech or ""),)

    def run(self, context: Context) -> Steps:
        elements = (fitted(self.text, 0, 0.8),) if self.text else FIXATION
        yield Show(Screen("listen", elements), sound=self.sounds(context.folder)[0])
        if self.duration_s:
            yield Show(Screen("silence", elements))
