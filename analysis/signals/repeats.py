"""Stretches of signal that occurred before, as when a replay loops."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.spectrum import Floats
from recording.pieces import pieces

RUN_SAMPLES = 16
"""Live EEG never repeats for this long, even on one coarsely digitised channel."""
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def repeated(
    data: Floats, stretches: Sequence[slice] | None = None, columns: Sequence[int] | None = None
) -> NDArray[np.bool_]:
    """Mark each row of (samples, channels) that lies in an exact copy of an earlier run.

    With `stretches`, it is as if `data` were those rows alone, joined in that order.
    """
    hashes = _row_hashes(data, [slice(0, len(data))] if stretches is None else stretches, columns)
    marked, count = np.zeros(len(hashes), bool), len(hashes) - RUN_SAMPLES + 1
    if count < 2:
        return marked
    for part in pieces(count, 8):
        runs = np.zeros(part.stop - part.start, np.uint64)
        for offset in range(RUN_SAMPLES):
            runs = _mix(runs, hashes[part.start + offset : part.stop + offset])
        hashes[part] = runs  # No later run begins at these rows.
    is_copy = _seen_before(hashes[:count])
    for offset in range(RUN_SAMPLES):
        marked[offset : offset + count] |= is_copy
    return marked


def _row_hashes(
    data: Floats, stretches: Sequence[slice], columns: Sequence[int] | None
) -> NDArray[np.uint64]:
    hashes, done = np.zeros(sum(one.stop - one.start for one in stretches), np.uint64), 0
    for stretch in stretches:
        for part in pieces(stretch.stop, data.shape[1], stretch.start):
            piece = data[part].T
            piece = np.array(piece if columns is None else piece[columns], np.float32, order="C")
            if not np.isfinite(piece).all():
                piece = np.nan_to_num(piece)
            rows = hashes[done : done + piece.shape[1]]
            for column in piece.view(np.uint32):
                rows[:] = _mix(rows, column)
            done += len(rows)
    return hashes


def _seen_before(values: NDArray[np.uint64]) -> NDArray[np.bool_]:
    seen = np.zeros(len(values), bool)
    ordered = np.sort(values)
    # Finding which are the copies is many times the work of seeing that there is none.
    if (same := ordered[1:] == ordered[:-1]).any():
        del ordered
        seen[np.argsort(values, kind="stable")[1:][same]] = True
    return seen


def _mix(hashes: NDArray[np.uint64], values: NDArray[np.unsignedinteger]) -> NDArray[np.uint64]:
    mixed = (hashes ^ values) * _MIXER
    return mixed ^ (mixed >> np.uint64(29))
