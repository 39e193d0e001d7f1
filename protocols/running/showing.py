"""One screen while it is up: what is drawn on it, and which keys answer it."""

import math
from collections import deque
from dataclasses import replace

from protocols.display.screens import BAD, FOREGROUND, MUTED, Element, Rect, Screen
from protocols.interaction import entries
from protocols.interaction.stage import Key
from protocols.interaction.steps import Cue, Show, Shown


def _countdown(left: float) -> tuple[Element, ...]:
    full, height, y = 0.7, 0.025, -0.14
    width = full * max(left, 0.0)
    colour = BAD if left < 1 / 3 else FOREGROUND
    return (
        Rect(full, height, y=y, colour=MUTED, filled=False),
        Rect(width, height, x=(width - full) / 2, y=y, colour=colour),
    )


class Showing:
    """Outlives a pause, so that a half-typed answer and the time already spent are kept."""

    def __init__(self, show: Show) -> None:
        self.show = show
        self.spent_s = 0.0
        """How long the screen was up before the latest pause."""
        self._entry = entries.begin(show.entry)
        self._cues = deque(show.cues)
        self._cue: Cue | None = None
        self._own = show.screen.elements
        self.answer: Shown | None = None
        """The response to a screen that stays up after it."""

    @property
    def prompt(self) -> str:
        """What the technician may confirm. They can always stand in for a trigger that fails."""
        show = self.show
        if show.prompt or not show.trigger or show.duration_s is not None or show.video:
            return show.prompt
        return f"Waiting for a marker on '{show.trigger.stream}'. Confirm to go on without it."

    @property
    def ends_with_media(self) -> bool:
        """Whether the end of the sound or video is the end of the screen."""
        show = self.show
        waits = show.keys or show.entry or show.prompt or show.trigger
        return bool(show.video or (show.sound and not waits and show.duration_s is None))

    def left_s(self) -> float:
        """The time to the deadline, from the latest onset."""
        duration_s = self.show.duration_s
        return math.inf if duration_s is None else max(duration_s - self.spent_s, 0.0)

    def next_cue_s(self, lead_s: float = 0.0) -> float:
        """The time to the next cue, from the latest onset. One that replaces is due earlier."""
        if not self._cues:
            return math.inf
        return self._cues[0].at_s - self.spent_s - self._cues[0].replaces * lead_s

    def take_cue(self) -> Cue:
        """Put the next cue on the screen."""
        cue = self._cues.popleft()
        if cue.replaces:
            self._own = cue.elements
        else:
            self._cue = cue
        return cue

    def press(self, key: Key, onset: float) -> Shown | None:
        """The response, if this key completes one."""
        if key.position:
            hit = [button for button in self.show.buttons if button.covers(*key.position)]
            if not hit:
                return None
            key = replace(key, name=hit[-1].key)
        # Signs and the letters of other scripts have no name that holds on every keyboard.
        sign = "" if key.text.isascii() and key.text.isalnum() else key.text.lower()
        for name in (key.name, sign):
            if name and name in self.show.keys and not key.repeat:
                return Shown(onset, key.time, "key", name, clicked=bool(key.position))
        if self._entry and (answer := self._entry.press(key)):
            return Shown(onset, key.time, "entry", answer, clicked=bool(key.position))
        return None

    def screen(self, elapsed_s: float) -> Screen:
        """What to draw, this long after the latest onset."""
        show = self.show
        elements = self._own + (self._cue.elements if self._cue else ())
        if show.countdown and show.duration_s:
            elements += _countdown((self.left_s() - elapsed_s) / show.duration_s)
        if self._entry:
            elements += self._entry.elements()
        return replace(show.screen, elements=elements)
