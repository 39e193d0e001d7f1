"""A simulated photodiode and microphone, whose delay and jitter are known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recording.model import Channel

_HEIGHT_UV = 1000.0
_NOISE_UV = 5.0
# An amplifier's filter spreads an edge over about two samples, halfway up at the edge's time.
_EDGE_SAMPLES = 2


@dataclass(frozen=True)
class Kind:
    """A sensor's channel, the marker of what it picks up, and how long that lasts."""

    channel: Channel
    label: str
    length_s: float


PHOTODIODE = Kind(Channel(name="Photodiode", type="misc"), "screen/flash", 0.1)
MICROPHONE = Kind(Channel(name="Microphone", type="misc"), "sound_start", 0.02)


class Sensor:
    """Answers each of its markers with a pulse."""

    def __init__(
        self, kind: Kind, delay_s: float, jitter_s: float, rate_hz: float, rng: np.random.Generator
    ) -> None:
        self.kind = kind
        self._delay_s, self._jitter_s, self._rng = delay_s, jitter_s, rng
        self._edge_s = _EDGE_SAMPLES / rate_hz
        self._onsets: list[float] = []
        self._made_until = -np.inf

    def sense(self, time: float, label: str) -> None:
        """Take note of a marker."""
        if label == self.kind.label:
            onset = time + self._rng.normal(self._delay_s, self._jitter_s)
            # News that comes after its samples have left is a miss, never a pulse in a wrong place.
            if onset - self._edge_s > self._made_until:
                self._onsets.append(onset)

    def take(self, stamps: NDArray[np.float64]) -> NDArray[np.float32]:
        """The signal at these times, which follow those of the last call."""
        signal, length_s = self._rng.normal(0, _NOISE_UV, len(stamps)), self.kind.length_s
        for onset in self._onsets:
            inside_s = np.minimum(stamps - onset, onset + length_s - stamps)
            signal += _HEIGHT_UV * np.clip(inside_s / self._edge_s + 0.5, 0, 1)
        self._made_until = stamps[-1] if len(stamps) else self._made_until
        self._onsets = [t for t in self._onsets if t + length_s + self._edge_s > self._made_until]
        return signal.astype(np.float32)
