"""A timed task with no responses: a video, an outside headset or test, or silent recall."""

from typing import Any, ClassVar

from protocols.blocks.base import Context, TimedBlock
from protocols.display.layout import FIXATION, fitted
from protocols.display.screens import Screen
from protocols.interaction.steps import Show, Steps
from protocols.settings import Label, Line, Passage


class Activity(TimedBlock):
    """Plays a video, or times something done away from the screen, such as VR or a paper test."""

    example: ClassVar[dict[str, Any]] = {"text": "Watch the video.", "duration_s": 210}

    phase: Label = "task"
    """What analysis groups by."""
    text: Passage | None = None
    """Shown instead of the fixation circle, when no video is playing."""
    video: Line | None = None
    """A video file, from the protocol's folder. It is cut off when the block's time is up."""

    def files(self) -> dict[str, str]:
        return {"video": self.video} if self.video else {}

    def run(self, context: Context) -> Steps:
        if self.video:
            yield Show(Screen("video", background="#000000"), video=context.folder / self.video)
        yield Show(Screen("activity", (fitted(self.text, 0, 0.8),) if self.text else FIXATION))
