"""The base of headsets that make their own samples, in real time."""

import math
from abc import abstractmethod
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from pylsl import local_clock

from drivers.base import Driver
from recording.model import Chunk, Marker

# Samples are handed over this late, as by a real headset. By then the marker of a new block has
# come, so the signal changes on the very sample at which the block began.
DELAY_S = 0.08


class PacedDriver(Driver):
    """Hands over the samples that are due by the clock, and knows the phase of each."""

    def __init__(self, rate_hz: float, clock: Callable[[], float] = local_clock) -> None:
        self._rate_hz = rate_hz
        self._clock = clock
        self._delay_s = DELAY_S
        self._origin: float | None = None
        self._sent = 0
        self._state = ("", "open")
        self._changes: deque[tuple[float, str, str]] = deque()

    @abstractmethod
    def make(
        self, stamps: NDArray[np.float64], phase: str, eyes: str
    ) -> tuple[NDArray[np.float32], list[Marker]]:
        """The next samples, (len(stamps), channels), and any markers among them."""

    def begin(self) -> None:
        self._state = ("", "open")
        self._changes.clear()

    def follow(self, time: float, phase: str, eyes: str) -> None:
        self._changes.append((time, phase, eyes))

    def read(self) -> Chunk | None:
        now = self._clock() - self._delay_s
        if self._origin is None:
            self._origin = now
        due = math.floor((now - self._origin) * self._rate_hz)
        if due <= self._sent:
            return None
        stamps = self._origin + np.arange(self._sent, due) / self._rate_hz
        self._sent = due
        parts, markers, rest = [], [], stamps
        while len(rest):
            while self._changes and self._changes[0][0] <= rest[0]:
                self._state = self._changes.popleft()[1:]
            count = int(np.searchsorted(rest, self._changes[0][0])) if self._changes else len(rest)
            data, made = self.make(rest[:count], *self._state)
            parts.append(data)
            markers += made
            rest = rest[count:]
        return Chunk(np.concatenate(parts), stamps, tuple(markers))
