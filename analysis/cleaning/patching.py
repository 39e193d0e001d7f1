"""Replacing short stretches with nearby EEG, so that the spectrum stays as it was.

A line or a spline through a gap has too little power, and a plain copy has too much where it
joins. Here the copy gives only what the surroundings cannot predict, and the gap's own surroundings
give the rest. Geostatistics calls that conditioning by kriging.
"""

import numpy as np

from analysis.cleaning.selection import windows
from analysis.signals.epochs import Mask
from analysis.signals.signal import Signal
from analysis.spectrum import Floats, psd, within

LONGEST_S = 4.0
_NEAREST_S, _FARTHEST_S, _GRID_S = 1.0, 30.0, 0.05
_REUSE_S = 10.0
"""So much further is it worth going for a stretch that has not been copied yet."""
_WINDOW_S, _MOST_WINDOWS, _SMOOTHING, _FLOOR = 2.0, 300, 0.06, 0.01

Patch = tuple[slice, slice]
"""A gap, and the stretch that stands in for it."""


def choose_patches(signal: Signal, gaps: list[slice], clean: Mask) -> list[Patch]:
    """The nearest clean stretch, of the same block if there is one. A gap may get none."""
    rate_hz, patches = signal.rate_hz, []
    edges = np.unique([*signal.block_edges, *(segment.start for segment in signal.segments)])
    clean = clean.copy()
    clean[[segment.start for segment in signal.segments]] = False
    spoilt, used = np.r_[0, np.cumsum(~clean)], np.zeros(len(clean))
    distances = np.round(np.arange(_NEAREST_S, _FARTHEST_S, _GRID_S) * rate_hz).astype(np.intp)
    for gap in gaps:
        size = gap.stop - gap.start
        starts = np.r_[gap.start - size - distances, gap.stop + distances]
        fit = (starts > 0) & (starts + size < len(clean))
        fit[fit] = spoilt[starts[fit] + size] == spoilt[starts[fit]]
        if size > LONGEST_S * rate_hz or not fit.any():
            continue
        starts, block = starts[fit], edges.searchsorted(gap.start + size // 2, "right")
        ends = starts[:, None] + np.array([0, size // 2, size - 1])
        elsewhere = (edges.searchsorted(ends, "right") != block).any(axis=1)
        costs_s = np.tile(distances, 2)[fit] / rate_hz + _REUSE_S * used[ends].mean(axis=1)
        start = int(starts[np.argmin(costs_s + _FARTHEST_S * elsewhere)])
        used[start : start + size] += 1
        patches.append((gap, slice(start, start + size)))
    return patches


def patch(row: Floats, signal: Signal, patches: list[Patch]) -> None:
    """Fill the gaps of one channel in place. They must already be bridged by straight lines."""
    # A rough fill comes first, so that the spectrum and each gap's surroundings are whole.
    for gap, source in patches:
        copy = row[source]
        row[gap] += copy - np.linspace(copy[0], copy[-1], len(copy))
    # The second round learns from a signal that no longer has the rough fill's excess.
    for _ in range(2):
        if (precision := _precision(row, signal)) is not None:
            _join(row, signal, patches, precision)


def _join(row: Floats, signal: Signal, patches: list[Patch], precision: Floats) -> None:
    """Make each gap differ from what its surroundings predict just as its source does."""
    from scipy.linalg import solve_toeplitz
    from scipy.signal import oaconvolve

    kernel, surprise = np.r_[precision[:0:-1], precision], np.zeros(len(row))
    for segment in signal.segments:
        padded = np.pad(row[segment] - row[segment].mean(), len(precision) - 1, "reflect")
        surprise[segment] = oaconvolve(padded, kernel, "valid")
    for gap, source in patches:
        column = precision[: gap.stop - gap.start]
        row[gap] += solve_toeplitz(column, surprise[source] - surprise[gap], check_finite=False)


def _precision(row: Floats, signal: Signal) -> Floats | None:
    """The inverse of the channel's covariance, by lag from 0. It is blind to offset and drift."""
    rate_hz, pieces = signal.rate_hz, row[windows(signal, _WINDOW_S, _MOST_WINDOWS)]
    if not len(pieces):
        return None
    freqs_hz, each = psd(pieces[..., None], rate_hz, _WINDOW_S)
    totals = each.sum(axis=(1, 2))
    density = each[totals <= 5 * np.median(totals), 0].mean(axis=0)
    bins, summed = np.arange(len(density)), np.r_[0, np.cumsum(density)]
    reach = np.round(bins * _SMOOTHING).astype(np.intp)
    low, high = bins - reach, np.minimum(bins + reach + 1, len(bins))
    density = (summed[high] - summed[low]) / (high - low)
    # A band that was filtered away would otherwise outweigh all the EEG.
    floor = _FLOOR * np.median(density[within(freqs_hz, (13, 30))])
    if not floor > 1e-12:
        return None
    inverse, lags = np.r_[0, 1 / np.maximum(density[1:], floor)], int(LONGEST_S * rate_hz) + 1
    fine = np.interp(np.fft.rfftfreq(2 * lags + 1, 1 / rate_hz), freqs_hz, inverse)
    return np.fft.irfft(fine, 2 * lags + 1)[: lags + 1]
