"""The packets that muse-lsl lost, which only its stamps show.

It stamps by a running regression of arrival on sample number, and at each loss it moves that
number on by two packets too many. So its stamps are no use as times, but each jump gives a loss.
"""

import numpy as np
from numpy.typing import NDArray

from drivers.lsl.streams import Stream
from recording.timebase.stamps import Floats

_RATE_HZ = 256
_PACKET = 12
_OVERCOUNT = 2
# A loss among the first packets, or as the counter wraps, throws the regression far off for good.
_MOST_OFF_S = 5.0
_MOST_STEP_ERROR = 0.5


def is_sender(stream: Stream) -> bool:
    """muse-lsl's source id is `Muse` and the headband's address. BlueMuse's is not."""
    return stream.source_id.startswith("Muse") and stream.info.nominal_srate() == _RATE_HZ


class Losses:
    """In doubt it reports too little: the time axis finds the rest from the arrival times."""

    def __init__(self) -> None:
        self._before: Floats = np.full(2, np.nan)

    def lost(self, stamps: Floats, delay_s: float) -> NDArray[np.int64]:
        """How many samples are missing before each of these."""
        both = np.r_[self._before, stamps]
        self._before = both[-2:]
        steps = np.diff(both)
        # The step before a jump lies inside a packet, and is the regression's own period.
        periods, steps = steps[:-1], steps[1:]
        sane = (np.abs(periods * _RATE_HZ - 1) < _MOST_STEP_ERROR) & (abs(delay_s) < _MOST_OFF_S)
        packets = np.zeros(len(stamps))
        packets[sane] = np.round((steps[sane] / periods[sane] - 1) / _PACKET) - _OVERCOUNT
        return np.maximum(packets, 0).astype(np.int64) * _PACKET
