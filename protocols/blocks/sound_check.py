"""Making sure that the participant hears, before anything that is heard only once."""

from pathlib import Path
from typing import Any, ClassVar

from protocols.blocks.base import Context
from protocols.blocks.spoken import SpeakingBlock
from protocols.display.layout import page, reading_s
from protocols.display.screens import Screen
from protocols.interaction.steps import Show, Sound, Steps
from protocols.settings import Label, Line, Passage


class SoundCheck(SpeakingBlock):
    """Speaks a sentence. Once it has been heard, the space bar goes on and 0 plays it again."""

    example: ClassVar[dict[str, Any]] = {
        "speech": "This is the voice you will hear.",
        "text": "Can you hear the voice clearly? If not, tell the technician.",
        "hint": "Press the space bar if you can, or 0 to hear it again.",
    }

    phase: Label = "instructions"
    """What analysis groups by."""
    heading: Line | None = None
    """A title above the text."""
    text: Passage
    """What the participant reads."""
    speech: Passage
    """What the participant hears."""
    sound: Line | None = None
    """A sound file to play instead, if the task uses your own recordings."""
    hint: Line
    """Says that the space bar goes on and 0 repeats. It appears when the sound has ended."""

    def estimate_s(self) -> float:
        return self.speaking_s(self.speech) + reading_s(self.hint)

    def files(self) -> dict[str, str]:
        return {"sound": self.sound} if self.sound else {}

    def sounds(self, folder: Path) -> tuple[Sound, ...]:
        return (folder / self.sound if self.sound else self.speak(self.speech),)

    def run(self, context: Context) -> Steps:
        playing = Screen("sound-check", page(self.heading, self.text, None, context.texts))
        asking = Screen("sound-heard", page(self.heading, self.text, self.hint, context.texts))
        while True:
            yield Show(playing, sound=self.sounds(context.folder)[0])
            if (yield Show(asking, keys=("space", "0"))).key != "0":
                return
