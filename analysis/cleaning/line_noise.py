"""Adaptive removal of mains, which leaves no notch in the spectrum."""

import io
from contextlib import redirect_stdout
from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import Field

from analysis.cleaning.filters import MainsFilter
from analysis.cleaning.selection import good_rows
from analysis.signals.epochs import Mask
from analysis.signals.signal import Signal
from analysis.spectrum import Floats, psd

_SHORTEST_ZAPLINE_S = 5.0
_MOST_COMPONENTS = 3
_UNTOUCHED_SHARE = 0.7
_FIT_S = 2.0
_PROMINENCE = 4.0


class LineNoise(MainsFilter):
    """ZapLine (de Cheveigné 2019), and a sliding sinusoid fit for whatever line still stands."""

    step: Literal["line-noise"] = "line-noise"
    adapts = True
    zapline_channels: int = Field(8, ge=4, le=1024)
    """With fewer good channels, the sinusoid fit does all the work."""
    piece_s: float = Field(20.0, ge=_SHORTEST_ZAPLINE_S, le=120)

    def apply(self, signal: Signal) -> None:
        lines_hz, rate_hz, rows = self.lines_hz(signal), signal.rate_hz, good_rows(signal)
        for segment in signal.segments:
            data = signal.data[:, segment]
            seconds = data.shape[1] / rate_hz
            count = max(int(seconds / self.piece_s), 1)
            for start, stop in pairwise(np.linspace(0, data.shape[1], count + 1).astype(int)):
                piece = data[:, start:stop]
                if len(rows) >= self.zapline_channels and seconds >= _SHORTEST_ZAPLINE_S:
                    piece[rows] = _zapline(piece[rows], rate_hz, lines_hz[0])
                standing = _standing(piece, rate_hz, lines_hz)
                for row, line in np.argwhere(standing):
                    # The second pass takes what the first misses of a line that is off its mark.
                    for _ in range(2):
                        piece[row] -= _sinusoid(piece[row], rate_hz, lines_hz[line])

    def describe(self) -> str:
        return (
            f"Where {self._mains()} was prominent, it was removed in segments of {self.piece_s:g} "
            f"s by ZapLine (with {self.zapline_channels} or more good channels) and a sliding "
            "sinusoid fit."
        )


def _standing(data: Floats, rate_hz: float, lines_hz: list[float]) -> Mask:
    """(channels, lines): whether a line stands above the spectrum on both its sides."""
    freqs_hz, power = psd(data.T, rate_hz)
    standing = np.zeros((len(data), len(lines_hz)), bool)
    for line, line_hz in enumerate(lines_hz):
        off_hz = freqs_hz - line_hz
        sides = [(side * off_hz >= 2) & (side * off_hz <= 5) for side in (-1, 1)]
        if (near := np.abs(off_hz) <= 0.5).any() and all(side.any() for side in sides):
            # The geometric mean follows the slope of a low-pass.
            below, above = (np.median(power[:, side], axis=1) for side in sides)
            floor = np.sqrt(below * above) + 1e-6
            standing[:, line] = power[:, near].max(axis=1) > _PROMINENCE * floor
    return standing


def _zapline(data: Floats, rate_hz: float, mains_hz: float) -> Floats:
    """Without as few spatial components as leave the line in under a quarter of the channels."""
    result = data
    for count in range(1, _MOST_COMPONENTS + 1):
        if _standing(result, rate_hz, [mains_hz]).mean() < 0.25:
            break
        from meegkit.dss import dss_line
        from scipy.signal import butter, sosfiltfilt

        # Its smoothing starts from rest, so it gets a lead-in: whole periods, to keep the phase.
        lead = round(round(mains_hz) * rate_hz / mains_hz)
        padded = np.hstack([data[:, :lead] - data[:, lead, None] + data[:, :1], data])
        try:
            with redirect_stdout(io.StringIO()):
                _, noise = dss_line(padded.T, mains_hz, rate_hz, count, nfft=lead)
        except (np.linalg.LinAlgError, IndexError):  # Fewer dimensions than components.
            break
        # What ZapLine takes holds several per cent of the alpha and beta, which is given back.
        sos = butter(8, _UNTOUCHED_SHARE * mains_hz, "high", fs=rate_hz, output="sos")
        result = data - sosfiltfilt(sos, noise.T)[:, lead:]
    return result


def _sinusoid(row: Floats, rate_hz: float, line_hz: float) -> Floats:
    """The line in a channel, with its amplitude and phase fitted in a sliding Hann window."""
    from scipy.signal import oaconvolve

    turn = 2 * np.pi * line_hz / rate_hz
    wave = np.exp(1j * turn * np.arange(len(row)))
    taper = np.hanning(round(_FIT_S * rate_hz) | 1)
    # Differences have no offset or drift, which would leak in where the window is cut short.
    slope = np.diff(row, prepend=row[0]) / (1 - np.exp(-1j * turn))
    weight = oaconvolve(np.minimum(np.arange(len(row)), 1.0), taper, "same")
    return 2 * (oaconvolve(slope * wave.conj(), taper, "same") / weight * wave).real
