"""The times that the samples of one LSL connection are recorded with."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drivers.lsl import muse as muse_lsl
from drivers.lsl.clock import on_arrival
from drivers.lsl.wander import WanderWatch
from recording.model import Marker
from recording.timebase.stamps import Floats


@dataclass(frozen=True)
class Timed:
    """What is known of when some samples were taken."""

    stamps: Floats
    lost: NDArray[np.int64]
    """How many samples the sender's stamps show to be missing before each."""
    alarms: tuple[Marker, ...]


class Timing:
    """Keeps the sender's stamps unless they are known to be wrong.

    Stamps that merely fall behind are kept, under an alarm: honest ones on a slowed connection
    look the same, and arrival times would spoil those.
    """

    def __init__(
        self, rate_hz: float, replace: bool, is_muse_lsl: bool = False, watched: bool = True
    ) -> None:
        self.replaced = replace or is_muse_lsl
        """Whether arrival times are recorded in place of the stamps."""
        self._rate_hz = rate_hz
        self._watch = WanderWatch(rate_hz, self.replaced) if watched and not replace else None
        self._losses = muse_lsl.Losses() if is_muse_lsl else None

    def time(self, stamps: Floats, now: float, delay_s: float) -> Timed:
        """For samples that arrived together at `now`, the last `delay_s` after its stamp."""
        alarm = self._watch.see(len(stamps), delay_s, now) if self._watch else None
        lost = np.zeros(len(stamps), np.int64)
        if self._losses:
            lost = self._losses.lost(stamps, delay_s)
        if self.replaced:
            stamps = on_arrival(len(stamps), now, 1 / self._rate_hz)
        return Timed(stamps, lost, (alarm,) if alarm else ())
