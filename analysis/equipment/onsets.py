"""When a sensor's response begins, to a fraction of a sample.

Every response is found by itself and not from an average, which jitter would smear. Its onset is
where it is halfway up its first swing: a symmetric filter leaves that point where it was.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from analysis.spectrum import Floats

_CLEAN_SNR = 15.0
_LEAST_SNR = 6.0
_ABOVE_NOISE = 4.5
_SHARE_OF_PEAK = 0.3
"""Above a filter's ringing, and below the first swing of a sound that builds up."""
_SMOOTHING_S = (0.005, 0.01, 1 / 60, 1 / 50, 0.04)
_RISE_S = 0.025
"""The time in which a slow display reaches its full brightness."""


def onsets(epochs: Floats, quiet: int, rate_hz: float, steady: bool) -> Floats:
    """The fractional index of each row's onset, or NaN. The first `quiet` columns are baseline.

    A `steady` response is a step, as from a photodiode. Any other may oscillate.
    """
    swings = epochs - epochs[:, :quiet].mean(axis=1, keepdims=True)
    if steady:
        swings = _smoothed(swings, quiet, rate_hz)
    peak, noise = _levels(swings, quiet)
    found = np.full(len(swings), np.nan)
    if peak <= _LEAST_SNR * noise:
        return found
    over = np.abs(swings[:, quiet:]) > max(_SHARE_OF_PEAK * peak, _ABOVE_NOISE * noise)
    rows = np.flatnonzero(over.any(axis=1) & ~over[:, 0])
    firsts = quiet + over[rows].argmax(axis=1)
    signs = np.sign(swings[rows, firsts])
    polarity = 1 if signs.sum() >= 0 else -1
    for row, first, sign in zip(rows, firsts, signs, strict=True):
        # Light that seems to go the other way is the end of a flash whose start was not seen.
        if sign == polarity or not steady:
            found[row] = _halfway(sign * swings[row], first, round(_RISE_S * rate_hz), steady)
    return found


def _levels(swings: Floats, quiet: int) -> tuple[float, float]:
    """The height of a typical response, and the noise before it."""
    peak = np.median(np.abs(swings[:, quiet:]).max(axis=1))
    return float(peak), float(np.sqrt(np.median(swings[:, :quiet].var(axis=1))))


def _smoothed(swings: Floats, quiet: int, rate_hz: float) -> Floats:
    """Smoothed no more than noise, hum and flicker demand, and without a shift in time."""
    best, best_snr = swings, 0.0
    for width in sorted({1, *(round(width_s * rate_hz) or 1 for width_s in _SMOOTHING_S)}):
        smooth = uniform_filter1d(swings, width, axis=1)
        if width % 2 == 0:  # An even window is half a sample late, and its mirror as much early.
            smooth = (smooth + uniform_filter1d(swings, width, axis=1, origin=-1)) / 2
        peak, noise = _levels(smooth, quiet)
        if peak >= _CLEAN_SNR * noise:
            return smooth
        if peak / noise > best_snr:
            best, best_snr = smooth, peak / noise
    return best


def _halfway(swing: Floats, first: int, rise: int, steady: bool) -> float:
    top = swing[first : first + rise + 1]
    if not steady and (top < 0).any():
        top = top[: (top < 0).argmax()]
    half = top.max() / 2
    after = first + int((top >= half).argmax())
    while after > 0 and swing[after - 1] >= half:
        after -= 1
    if after == 0:
        return np.nan
    return float(after - (swing[after] - half) / (swing[after] - swing[after - 1]))
