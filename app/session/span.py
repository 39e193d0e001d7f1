"""How far the samples of a run have come, and where a run of a set length cuts them."""

import math

from recording.model import Chunk

# Signal before the first marker and after the last, so that both lie within the recording.
_LEAD_S = 0.5
_TAIL_S = 0.3


class Span:
    """Is shown each chunk before it is stored."""

    def __init__(self, rate_hz: float, length_s: float | None) -> None:
        self.true_rate_hz: float | None = None
        """The measured rate, or None while the headset keeps its stated one."""
        self.last_stamp = 0.0
        self.led_in = False
        """Whether there is enough signal for the first marker."""
        self._rate_hz, self._length_s = rate_hz, length_s
        self._first_stamp: float | None = None
        self._first_arrival = 0.0
        self._cut_at = math.inf
        self._stream_ends: dict[str, float] = {}
        """The last stamp of each further stream that is coming."""

    def take(self, chunk: Chunk) -> tuple[Chunk, bool]:
        """What to store of the headset's chunk, and whether that completes the set length."""
        if self._first_stamp is None:
            self._first_stamp = float(chunk.stamps[0])
            self._first_arrival = chunk.arrived - float(chunk.stamps[-1] - chunk.stamps[0])
        first, late_s = self._first_stamp, 0.0
        if self.true_rate_hz:  # Its stamps may be counted at the stated rate, and keep no time.
            first, late_s = self._first_arrival, chunk.arrived - float(chunk.stamps[-1])
        self.last_stamp = float(chunk.stamps[-1]) + late_s
        self.led_in = self.last_stamp - first >= _LEAD_S
        if self._length_s is not None:
            self._cut_at = first + self._length_s
            end = self._cut_at - 0.5 / self._rate_hz - late_s
            if chunk.stamps[-1] >= end:
                return _before(chunk, end), True
        return chunk, False

    def take_stream(self, name: str, chunk: Chunk) -> Chunk:
        """What to store of a further stream's chunk."""
        self._stream_ends[name] = float(chunk.stamps[-1])
        # By arrival too, since stamps that are counted at a wrong rate can run ahead.
        if min(chunk.arrived, chunk.stamps[-1]) >= self._cut_at:
            return _before(chunk, self._cut_at)
        return chunk

    def lose_stream(self, name: str) -> None:
        """Do not wait for it, unless it comes again."""
        self._stream_ends.pop(name, None)

    def covers(self, time: float) -> bool:
        """Whether every stream that is coming has got past `time`."""
        return min([self.last_stamp - _TAIL_S, *self._stream_ends.values()]) >= time

    def seconds_of(self, samples: int) -> float:
        """How long so many of the headset's samples last."""
        return samples / (self.true_rate_hz or self._rate_hz)


def _before(chunk: Chunk, end: float) -> Chunk:
    """The part of a chunk before `end`, which it reaches."""
    keep = int((chunk.stamps >= end).argmax())
    markers = tuple(marker for marker in chunk.markers if marker.time < end)
    skips = tuple(skip for skip in chunk.skips if skip[0] < keep)
    return Chunk(chunk.data[:keep], chunk.stamps[:keep], markers, skips, {}, chunk.arrived)
