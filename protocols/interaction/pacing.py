"""How long screens last: on one timeline, or by a limit that follows the participant."""

from collections import deque
from dataclasses import dataclass
from statistics import median

from protocols.interaction.steps import Show, Shown


class Timeline:
    """Starts each screen where the one before was due to end, not at the flip that follows."""

    def __init__(self) -> None:
        self._start: float | None = None
        self._length_s = 0.0
        self._drawing_s: deque[float] = deque(maxlen=15)

    def begin(
        self, show: Show, asked: float, onset: float, length_s: float, frame_s: float
    ) -> tuple[float, float]:
        """When a screen that has appeared is to end, and how early to ask for what replaces it.

        Lateness beyond its `slack_s` is left for later screens to make up. One without any is
        timed from its own onset.
        """
        if show.slack_s is None:
            self.drop()
            early_s = 0.0 if show.keys or show.entry else frame_s / 2
            return onset + length_s - early_s, frame_s / 2
        self._drawing_s.append(onset - asked)
        usual_s = median(self._drawing_s)
        # A slow computer needs more than half a frame.
        lead_s = usual_s if usual_s > 1.25 * frame_s else frame_s / 2
        self._start, self._length_s = onset if self._start is None else self._start, length_s
        due = max(self._start, onset - max(show.slack_s, frame_s)) + length_s
        # The time to answer is not given up to a slow display.
        return due - (frame_s / 2 if show.keys else lead_s), lead_s

    def end(self, shown: Shown) -> None:
        """Move on past that screen. After a pause there is nothing to keep up with."""
        if self._start is None or shown.by == "cut":
            self._start = None
        else:
            self._start += self._length_s if shown.by == "time" else shown.end - shown.onset

    def drop(self) -> None:
        """The next screen starts a new timeline."""
        self._start = None


@dataclass
class Staircase:
    """A limit that shortens after a run of right answers and lengthens after a run of misses.

    It is that of the Montreal Imaging Stress Task (Dedovic et al. 2005).
    """

    limit_s: float
    run: int
    step: float
    shortest_s: float
    _streak: int = 0

    def record(self, correct: bool) -> None:
        """Count one scored trial. A time-out is a miss."""
        self._streak = max(self._streak, 0) + 1 if correct else min(self._streak, 0) - 1
        if abs(self._streak) == self.run:
            factor = 1 - self.step if correct else 1 + self.step
            self.limit_s, self._streak = max(self.limit_s * factor, self.shortest_s), 0
