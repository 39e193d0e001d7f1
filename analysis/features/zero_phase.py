"""A Butterworth band-pass, run forwards and backwards over several channels at once."""

import math

import numpy as np
from scipy.signal import butter, sosfilt_zi

from analysis.features.compiled import kernel
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_LANES = 4
"""A recursive filter waits on its own last output, so the time is filled with other channels."""


class ZeroPhase:
    """`scipy.signal.sosfiltfilt`, with a second of the signal mirrored at each end.

    A band that reaches Nyquist is a high-pass.
    """

    def __init__(self, band_hz: tuple[float, float], order: int, rate_hz: float) -> None:
        edges = (band_hz, "bandpass") if band_hz[1] < rate_hz / 2 else (band_hz[0], "highpass")
        self._sections = butter(order, *edges, fs=rate_hz, output="sos")
        self._steady = sosfilt_zi(self._sections)
        self._radius = max(np.abs(np.roots(row[3:])).max() for row in self._sections)
        self._padding = round(rate_hz)

    def settling_samples(self, share: float) -> int:
        """How long the slowest pole takes to fall to this share."""
        return math.ceil(math.log(share) / math.log(max(self._radius, 0.5)))

    def epochs(self, data: Floats, starts: Indices, size: int) -> Floats:
        """(channels, samples) to filtered (channels, epochs, size)."""
        padding = min(self._padding, data.shape[1] - 1)
        cut = np.empty((len(data), len(starts), size))
        _filter(np.ascontiguousarray(data), self._sections, self._steady, padding, starts, cut)
        return cut


@kernel()
def _filter(
    data: Floats, sections: Floats, steady: Floats, padding: int, starts: Indices, cut: Floats
) -> None:
    channels, samples = data.shape
    lanes = np.zeros((samples + 2 * padding, _LANES))
    for first in range(0, channels, _LANES):
        used = min(_LANES, channels - first)
        for lane in range(used):
            # Without its offset, a flat channel gives exact zeros rather than rounding noise.
            row, offset = data[first + lane], data[first + lane, 0]
            middle = lanes[padding:]
            for t in range(samples):
                middle[t, lane] = row[t] - offset
            for t in range(padding):
                lanes[padding - 1 - t, lane] = row[t + 1] - offset
                middle[samples + t, lane] = row[samples - 2 - t] - offset
        _run(lanes, sections, steady, 0, 1)
        _run(lanes, sections, steady, len(lanes) - 1, -1)
        for epoch in range(len(starts)):
            window = lanes[padding + starts[epoch] :]
            for lane in range(used):
                out = cut[first + lane, epoch]
                for t in range(len(out)):
                    out[t] = window[t, lane]


@kernel()
def _run(lanes: Floats, sections: Floats, steady: Floats, start: int, step: int) -> None:
    """One pass in place, in transposed direct form II, from the steady state of its first value.

    The four lanes are written out so that their states stay in registers.
    """
    e0, e1, e2, e3 = lanes[start, 0], lanes[start, 1], lanes[start, 2], lanes[start, 3]
    for section in range(len(sections)):
        b0, b1, b2, _, a1, a2 = sections[section]
        p, q = steady[section]
        p0, p1, p2, p3 = p * e0, p * e1, p * e2, p * e3
        q0, q1, q2, q3 = q * e0, q * e1, q * e2, q * e3
        for count in range(len(lanes)):
            t = np.uint64(start + step * count)
            x0, x1, x2, x3 = lanes[t, 0], lanes[t, 1], lanes[t, 2], lanes[t, 3]
            y0, y1, y2, y3 = b0 * x0 + p0, b0 * x1 + p1, b0 * x2 + p2, b0 * x3 + p3
            p0, q0 = b1 * x0 + q0 - a1 * y0, b2 * x0 - a2 * y0
            p1, q1 = b1 * x1 + q1 - a1 * y1, b2 * x1 - a2 * y1
            p2, q2 = b1 * x2 + q2 - a1 * y2, b2 * x2 - a2 * y2
            p3, q3 = b1 * x3 + q3 - a1 * y3, b2 * x3 - a2 * y3
            lanes[t, 0], lanes[t, 1], lanes[t, 2], lanes[t, 3] = y0, y1, y2, y3
