"""The channels and samples that a step learns from."""

import numpy as np

from analysis.cleaning.filters import zero_phase
from analysis.errors import UnsupportedError
from analysis.signals.epochs import Indices, runs
from analysis.signals.signal import Signal
from analysis.spectrum import Floats
from recording.sites import site_name

_EMPTY_SHARE, _EMPTY_UV2 = 1e-9, 1e-6


def good_rows(signal: Signal, at_least: int = 0) -> list[int]:
    """The channels that are not bad. Raises `UnsupportedError` if they are too few."""
    rows = [row for row, name in enumerate(signal.channels) if name not in signal.bad_channels]
    if len(rows) < at_least:
        raise UnsupportedError(f"It needs at least {at_least} good channels.")
    return rows


def is_frontal(channel: str) -> bool:
    """Whether a channel lies in the Fp, AF or F rows, where blinks are large."""
    return (site_name(channel) or "").rstrip("0123456789zh") in ("Fp", "AFp", "AF", "AFF", "F")


def windows(signal: Signal, length_s: float, most: int) -> Indices:
    """(windows, samples) indices of usable signal. Beyond `most`, they are spread evenly."""
    size = max(round(length_s * signal.rate_hz), 4)
    starts: list[int] = []
    for segment in signal.segments:
        for run in runs(signal.usable[segment]):
            starts += range(segment.start + run.start, segment.start + run.stop - size + 1, size)
    chosen = np.linspace(0, len(starts) - 1, min(most, len(starts))).round().astype(np.intp)
    return np.array(starts, np.intp)[chosen, None] + np.arange(size)


def filtered(signal: Signal, rows: list[int], sos: Floats, samples: Indices) -> Floats:
    """(rows, *samples.shape) of a filtered copy, made a channel at a time to spare memory."""
    result = np.empty((len(rows), *samples.shape))
    for own, row in zip(result, rows, strict=True):
        copy = signal.data[row : row + 1].copy()
        zero_phase(copy, signal.segments, sos, round(2 * signal.rate_hz))
        own[:] = copy[0, samples]
    return result


def principal_axes(data: Floats) -> tuple[Floats, Floats]:
    """The (channels, rank) directions that hold signal, largest first, and their variances.

    A common average and each interpolated channel take one dimension away.
    """
    variances, axes = np.linalg.eigh(data @ data.T / data.shape[1])
    kept = np.flatnonzero(variances > max(_EMPTY_SHARE * variances[-1], _EMPTY_UV2))[::-1]
    return axes[:, kept], variances[kept]
