"""What the block types that speak have in common."""

from typing import Annotated

from pydantic import Field

from protocols.blocks.base import Block
from protocols.interaction.steps import Speech
from protocols.settings import Label


class SpeakingBlock(Block):
    """A block that can have text read out by the bundled speech engine."""

    voice: Label = "en"
    """An eSpeak NG voice, such as en, hi, bn or ar."""
    words_per_minute: Annotated[int, Field(ge=80, le=450, strict=True)] = 140
    """The speed of the speech."""

    def speak(self, text: str) -> Speech:
        """The text in this block's voice."""
        return Speech(text, self.voice, self.words_per_minute)

    def speaking_s(self, text: str) -> float:
        """Roughly how long that takes."""
        return 60 * len(text.split()) / self.words_per_minute
