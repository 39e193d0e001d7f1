"""Stretches of signal that occurred before, as when a replay loops."""

import numpy as np
from numpy.typing import NDArray

from analysis.spectrum import Floats

RUN_SAMPLES = 16
"""Live EEG never repeats for this long, even on one coarsely digitised channel."""
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def repeated(data: Floats) -> NDArray[np.bool_]:
    """Mark each row of (samples, channels) that lies in an exact copy of an earlier run."""
    count = len(data) - RUN_SAMPLES + 1
    if count < 2:
        return np.zeros(len(data), bool)
    rows = np.zeros(len(data), np.uint64)
    for column in data.T:
        rows = _mix(rows, np.nan_to_num(column.astype(np.float32)).view(np.uint32))
    runs = np.zeros(count, np.uint64)
    for offset in range(RUN_SAMPLES):
        runs = _mix(runs, rows[offset : offset + count])
    is_copy = np.ones(count)
    is_copy[np.unique(runs, return_index=True)[1]] = 0
    return np.convolve(is_copy, np.ones(RUN_SAMPLES)) > 0.5


def _mix(hashes: NDArray[np.uint64], values: NDArray[np.unsignedinteger]) -> NDArray[np.uint64]:
    mixed = (hashes ^ values) * _MIXER
    return mixed ^ (mixed >> np.uint64(29))
