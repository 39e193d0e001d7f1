"""Lost samples from a counter column, of which nothing is known but its label."""

import numpy as np
from numpy.typing import NDArray

_PROOF = 16
_EXACT_IN_FLOAT32 = 2**24
_LATEST_S = 1.0


class Counter:
    """It is believed once it has counted in ones, and where it wraps is learnt by watching.

    In doubt it reports too little: the time axis finds the rest from the stamps.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last = (np.nan, np.nan)
        self._ones = self._steps = 0
        self._top, self._fall = -np.inf, 0.0
        self._wrap = 0

    def lost(self, counts: NDArray[np.float64], stamps: NDArray[np.float64]) -> NDArray[np.int64]:
        """How many samples are missing before each of these."""
        steps = np.diff(counts, prepend=self._last[0])
        elapsed = np.diff(stamps, prepend=self._last[1]) * self._rate_hz
        self._last = counts[-1], stamps[-1]
        self._ones += int(np.count_nonzero(steps == 1))
        self._steps += len(steps)
        lost = np.zeros(len(counts), np.int64)
        for row in np.flatnonzero((steps != 1) & (steps != 0) & np.isfinite(steps)):
            self._watch(counts[row] - steps[row], counts[row])
            believed = self._ones >= max(_PROOF, 0.7 * self._steps)
            if believed and counts[row] < _EXACT_IN_FLOAT32:
                lost[row] = self._missing(round(steps[row]), elapsed[row])
        return lost

    def _watch(self, before: float, after: float) -> None:
        if max(before, after) > self._top:
            self._top, self._wrap = max(before, after), 0
        if before == self._top and after in (0, 1) and not self._wrap:
            size = round(before - after + 1)
            if size == self._fall or size == round(self._rate_hz) or size.bit_count() == 1:
                self._wrap = size
            self._fall = size

    def _missing(self, step: int, elapsed: float) -> int:
        if self._wrap and (step := step % self._wrap) > 1:
            # Only stamps that agree to the sample can tell whole turns from a late delivery.
            longer = step + self._wrap * max(round((elapsed - step) / self._wrap), 0)
            step = longer if abs(longer - elapsed) < 2 + 200e-6 * elapsed else step
        # A counter that was reset claims more than there was time for.
        return step - 1 if 1 < step <= max(elapsed, 0) + _LATEST_S * self._rate_hz else 0
