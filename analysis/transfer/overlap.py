"""Finding the recordings that two studies share, whatever they are called."""

import numpy as np

from analysis.features.table import FeatureTable
from analysis.spectrum import Floats

_STEPS = 8
_FEWEST_VALUES = 20
_CLOSE = 0.2
"""Of unrelated changes in power, under a tenth agree to within this share."""


def shared_recordings(first: FeatureTable, second: FeatureTable) -> list[tuple[str, str]]:
    """Pairs of recordings with a block in which log band power changes alike, epoch by epoch.

    That survives an export, and another gain, rate, reference or choice of channels.
    """
    (names, changes), found = _changes(first), set()
    for other, own in zip(*_changes(second), strict=True):
        apart = np.abs(changes - own)
        known, close = np.isfinite(apart).sum(axis=1), (apart < _CLOSE * np.abs(own)).sum(axis=1)
        alike = np.flatnonzero((known >= _FEWEST_VALUES) & (2 * close > known))
        found |= {(names[at], other) for at in alike}
    return sorted(found)


def _changes(table: FeatureTable) -> tuple[list[str], Floats]:
    """For each stretch, its recording and the steps between its first epochs, padded with NaN."""
    stretches = list(table.rows.groupby("stretch").indices.values())
    changes = np.full((len(stretches), _STEPS * len(table.features)), np.nan, np.float32)
    for own, rows in zip(changes, stretches, strict=True):
        steps = np.diff(table.values[rows[: _STEPS + 1]], axis=0).ravel()
        own[: len(steps)] = steps
    return [table.rows["recording"].iloc[rows[0]] for rows in stretches], changes
