"""How long screens last: on one timeline, or by a limit that follows the participant."""

from collections import deque
from dataclasses import dataclass
from statistics import median

from protocols.interaction.steps import Shown


class Timeline:
    """Starts each screen where the one before was due to end, not at the flip that follows."""

    def __init__(self) -> None:
        self._start: float | None = None
        self._length_s = 0.0
        self._drawing_s: deque[float] = deque(maxlen=15)

    def drew(self, asked: float, onset: float) -> None:
        """Note how long a screen took to appear."""
        self._drawing_s.append(onset - asked)

    def lead_s(self, frame_s: float) -> float:
        """How early to ask for a screen. A slow computer needs more than half a frame."""
        usual_s = median(self._drawing_s or [0.0])
        return usual_s if usual_s > 1.25 * frame_s else frame_s / 2

    def begin(self, onset: float, length_s: float, slack_s: float) -> float:
        """When a screen is to end. Lateness beyond `slack_s` is left for later ones to make up."""
        self._start, self._length_s = onset if self._start is None else self._start, length_s
        return max(self._start, onset - slack_s) + length_s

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
