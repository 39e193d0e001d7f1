"""The times in which the participant's keys could not arrive."""

import math

from protocols.interaction.events import Event, Mark


class Outages:
    """Follows the stage's markers."""

    def __init__(self) -> None:
        self._spans: list[tuple[float, float]] = []

    def note(self, event: Event) -> None:
        """Take in one of the stage's events."""
        match event:
            case Mark(time, "focus_lost" | "keyboard_lost"):
                self._spans.append((time, math.inf))
            case Mark(time, "focus_back" | "keyboard_back") if self._spans:
                self._spans[-1] = (self._spans[-1][0], time)

    def touch(self, start: float, end: float) -> bool:
        """Whether keys could not arrive at some moment between these times."""
        return any(lost <= end and back > start for lost, back in self._spans)
