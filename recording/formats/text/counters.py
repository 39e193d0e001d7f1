"""Lost samples, from a column that counts them."""

import math

import numpy as np

from recording.boards.package_counter import Counting, PackageCounter
from recording.formats.contents import Contents
from recording.timebase.stamps import Floats

_NEVER_WRAPS = 2**40
_MOST_LOST = 10_000_000


def set_skips(
    contents: Contents, numbers: Floats, rate_hz: float | None, known: Counting | None = None
) -> None:
    """Give `contents`, which has its stamps, the losses that a device's counter shows."""
    skips = _skips(numbers, contents.stamps, rate_hz, known)
    contents.skips, contents.counted = skips or {}, skips is not None


def skips_of(numbers: Floats) -> dict[int, int]:
    """How many samples are missing before which row. Empty, if the column does not count."""
    return _skips(numbers, None, None, None) or {}


def counts(values: Floats) -> bool:
    """Whether a column's first values count samples or packets, perhaps wrapping round."""
    if len(values) < 20 or not np.isfinite(values).all() or np.any(values % 1):
        return False
    steps = np.diff(values)
    moves = steps[steps != 0]
    steady = len(moves) > 0.4 * len(steps) and max(np.mean(moves == 1), np.mean(moves == 2)) > 0.85
    return bool(steady)


def _skips(
    numbers: Floats, stamps_s: Floats | None, rate_hz: float | None, known: Counting | None
) -> dict[int, int] | None:
    if len(numbers) < 3 or not np.isfinite(numbers).all() or np.abs(numbers).max() > _NEVER_WRAPS:
        return None
    counting = next((c for c in (known, _counting(numbers)) if c and _follows(numbers, c)), None)
    if counting is None:
        return None
    if stamps_s is not None and rate_hz and rate_hz >= 1:
        skips = dict(PackageCounter(counting, rate_hz).count(numbers, stamps_s, math.inf)[1])
    else:
        lost = (np.diff(numbers) % counting.wrap // counting.step - 1) * counting.samples
        skips = {int(row) + 1: int(lost[row]) for row in np.flatnonzero(lost > 0)}
    return {row: lost for row, lost in skips.items() if 0 < lost < _MOST_LOST}


def _counting(numbers: Floats) -> Counting | None:
    """Versions of one program count in different ways, so the way is read from the numbers."""
    steps = np.diff(numbers[:100_000])
    if not (steps >= 1).any():
        return None
    step = _commonest(steps[steps >= 1])
    wrap = step - _commonest(steps[steps < 0]) if (steps < 0).any() else _NEVER_WRAPS
    if step > 2 or wrap < 16:
        return None
    return Counting(wrap, step, round(len(steps) / np.count_nonzero(steps)))


def _follows(numbers: Floats, counting: Counting) -> bool:
    steps = np.diff(numbers[:100_000]) % counting.wrap
    ordinary = np.count_nonzero(steps == counting.step) * counting.samples / len(steps)
    return bool(0.8 < ordinary < 1.2)


def _commonest(values: Floats) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])
