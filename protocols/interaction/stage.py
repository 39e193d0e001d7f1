"""What the engine needs of the world: a clock, a display, keys, media and triggers."""

from dataclasses import dataclass
from typing import Protocol

from protocols.display.screens import Screen
from protocols.interaction.events import Event, Mark
from protocols.interaction.steps import Show, Trigger

ESCAPE = "escape"
WINDOW_CLOSED = "window_closed"
CLICK = "click"


@dataclass(frozen=True)
class Key:
    """A key press. Closing the window arrives as the key `WINDOW_CLOSED`."""

    name: str
    time: float
    text: str = ""
    """What it typed, in the participant's keyboard layout."""
    repeat: bool = False
    """The key is being held. That moves a slider, but answers nothing."""
    position: tuple[float, float] | None = None
    """Where the pointer was, in a screen's lengths, if this is a `CLICK` of the left button."""


class Stage(Protocol):
    """A real window, or a virtual one. All times are on one clock."""

    frame_s: float
    frames: int
    dropped_frames: int

    def now(self) -> float:
        """The time."""

    def draw(self, screen: Screen) -> float:
        """Show a screen, and return the time of the flip."""

    def wait(self, until: float) -> list[Key]:
        """Return at `until` or sooner: on a key, or when it is time for another frame."""

    def play_tone(self) -> None:
        """Start the tone. Its marker comes through `events` once its time is known."""

    def prepare(self, show: Show) -> float:
        """Get ready to draw a screen. Returns the seconds of sound or video that it has left."""

    def play(self, show: Show) -> None:
        """Start the prepared sound or video. A sound's markers come through `events`."""

    def media_end(self) -> float | None:
        """When the video, or else the sound, came to its end. None until it has."""

    def stop_media(self, hold: bool = False) -> None:
        """Cut the sound and take the video away. A held video goes on when next prepared."""

    def triggered(self, trigger: Trigger, since: float) -> Mark | None:
        """The marker of this trigger, if it has come since that time."""

    def events(self) -> list[Event]:
        """The stage's own markers and notices since the last call."""
