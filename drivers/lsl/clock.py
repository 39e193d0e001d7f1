"""From the stamps of an LSL sender, whatever its clock, to this computer's LSL clock."""

import numpy as np

from recording.timebase.stamps import Floats

_SCALES = (1.0, 1e-3, 1e-6, 1e-9)
_EARLIEST_S, _LATEST_S = -1.0, 5.0
_OLDEST_S = 86_400.0
_STEP_S = 0.005
# More than two crystals differ by, and too slow to look like a lost sample.
_SLEW = 500e-6
_JUMP_S = 0.1


def on_arrival(count: int, now: float, period_s: float) -> Floats:
    """The latest that samples which arrived together can have been taken."""
    return now - period_s * np.arange(count, dtype=np.float64)[::-1]


class SenderClock:
    """The first stamps show which clock the sender uses.

    Its LSL clock and this computer's Unix time can be converted exactly. Any other drifts and
    steps in ways that only arrival times show, so those take its place.
    """

    def __init__(self, rate_hz: float, same_computer: bool) -> None:
        self.kind = ""
        """lsl, unix or foreign; empty until there are stamps."""
        self.delay_s = 0.0
        """From the last stamp to its arrival, even if it was too wild to be kept."""
        self._period_s, self._same_computer = 1 / rate_hz, same_computer
        self._scale, self._offset_s = 1.0, 0.0
        self._unix_s = 0.0
        self._last, self._then = 0.0, 0.0

    def convert(self, stamps: Floats, now: float, correction_s: float, unix_s: float) -> Floats:
        """`correction_s` takes the sender's LSL clock to ours, and `unix_s` our Unix time."""
        if self._same_computer and abs(correction_s) < _JUMP_S:
            correction_s = 0.0  # It is one clock, and the estimate is only noise.
        arrival = on_arrival(len(stamps), now, self._period_s)
        if not self.kind:
            self._recognise(stamps, now, correction_s, unix_s)
        if self.kind == "foreign":
            return arrival
        if self.kind == "lsl":
            change_s, most_s = correction_s - self._offset_s, _SLEW * (now - self._then)
            jumped = abs(change_s) > _JUMP_S
            self._offset_s += change_s if jumped else min(max(change_s, -most_s), most_s)
            moved = stamps * self._scale + self._offset_s
        else:
            moved = self._from_unix(stamps * self._scale, unix_s)
        delay_s = float(now - moved[-1])
        self.delay_s = max(delay_s, -_OLDEST_S) if delay_s < _OLDEST_S else _OLDEST_S
        # No sample comes from the future; an old one may be a backlog.
        moved = np.where((moved > now - _OLDEST_S) & (moved < now + _LATEST_S), moved, arrival)
        self._last, self._then = moved[-1], now
        return moved

    def _recognise(self, stamps: Floats, now: float, correction_s: float, unix_s: float) -> None:
        self.kind, self._then, self._unix_s = "foreign", now, unix_s
        offsets = {"lsl": correction_s} | ({"unix": unix_s} if self._same_computer else {})
        for scale in _SCALES:
            for kind, offset_s in offsets.items():
                if _EARLIEST_S < now - (stamps[-1] * scale + offset_s) < _LATEST_S:
                    self.kind, self._scale, self._offset_s = kind, scale, offset_s
                    self._last = stamps[0] * scale + offset_s
                    return

    def _from_unix(self, stamps: Floats, unix_s: float) -> Floats:
        """Follow a step of the system clock from the sample at which the stamps do, if ever."""
        if abs(unix_s - self._unix_s) < _STEP_S:
            self._offset_s += unix_s - self._unix_s
        self._unix_s = unix_s
        moved, step_s = stamps + self._offset_s, unix_s - self._offset_s
        if abs(step_s) >= _STEP_S:
            jumps = np.diff(moved, prepend=self._last) - self._period_s
            if (stepped := np.flatnonzero(np.abs(jumps + step_s) < np.abs(jumps))).size:
                moved[stepped[0] :] += step_s
                self._offset_s = unix_s
        return moved
