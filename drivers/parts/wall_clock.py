"""Moving stamps from the system clock, which can be set, to the LSL clock, which cannot."""

import ctypes
import sys
import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pylsl import local_clock

_LEAST_STEP_S = 0.0005
_OLDEST_S = 2.0


class Reading(NamedTuple):
    """Both clocks at one moment."""

    wall: float
    lsl: float


def read_clocks() -> Reading:
    """The tightest of a few tries, since the thread can be suspended between the two clocks."""
    tries = [(_wall(), local_clock(), _wall()) for _ in range(3)]
    before, lsl, after = min(tries, key=lambda times: abs(times[2] - times[0]))
    return Reading((before + after) / 2, lsl)


def to_lsl(stamps: NDArray[np.float64], since: Reading, now: Reading) -> NDArray[np.float64]:
    """Convert stamps made between two readings. Where in doubt they come out late, never early."""
    moved = stamps - now.wall + now.lsl
    step_s = (now.wall - since.wall) - (now.lsl - since.lsl)
    if abs(step_s) > _LEAST_STEP_S:
        # The clock was set, and the stamps up to its jump are by the old setting.
        jumps = np.diff(np.r_[since.wall, stamps, now.wall])
        if step_s > 0:
            wide = np.flatnonzero(jumps >= step_s - _LEAST_STEP_S)
            old = int(wide[-1]) if len(wide) else len(stamps)
        else:
            old = int(jumps.argmin()) if jumps.min() < 0 else 0
        moved[:old] += step_s
    # Some boards stamp by a clock of their own, or not at all.
    return np.where((moved > since.lsl - _OLDEST_S) & (moved < now.lsl), moved, now.lsl)


def _wall() -> float:
    if sys.platform == "win32":  # There, time.time() moves in steps of 16 ms before Python 3.13.
        ticks = ctypes.c_uint64()
        ctypes.windll.kernel32.GetSystemTimePreciseAsFileTime(ctypes.byref(ticks))
        return (ticks.value - 116_444_736_000_000_000) / 1e7
    return time.time()
