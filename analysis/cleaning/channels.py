"""Finding bad channels, and rebuilding them from the good ones."""

from typing import Literal

import numpy as np
from pydantic import Field

from analysis.cleaning.base import Cleaning
from analysis.cleaning.selection import filtered, good_rows, is_frontal, windows
from analysis.quality.status import Contact
from analysis.quality.ticks import FLAT_UV
from analysis.signals.signal import Signal
from analysis.spectrum import Floats
from recording.sites import position

_CONTACT_WORDS = {Contact.FLAT: "flat", Contact.RAILED: "railed", Contact.AIR: "in the air"}
_BAND_HZ = (1.0, 40.0)
_FEWEST_WINDOWS, _MOST_WINDOWS = 5, 600
_FEWEST_TO_COMPARE, _FEWEST_TO_CORRELATE = 4, 8
_SHARED_CORRELATION = 0.8
_FAINT_RATIO = 0.05
_STIFFNESS, _TERMS, _RIDGE = 4, 50, 1e-5


class BadChannels(Cleaning):
    """Finds flat, railed, AIR, outlying and uncorrelated channels. It belongs before averaging."""

    step: Literal["bad-channels"] = "bad-channels"
    adapts = True
    bad_share: float = Field(0.4, gt=0, lt=1)
    """A channel is bad when it fails a test for more than this share of the time."""
    amplitude_ratio: float = Field(4.0, ge=1.5, le=100)
    min_correlation: float = Field(0.4, ge=0, lt=1)

    def apply(self, signal: Signal) -> None:
        if shares := signal.contact_shares:
            for row in good_rows(signal):
                own = {word: shares[state][row] for state, word in _CONTACT_WORDS.items()}
                if sum(own.values()) > self.bad_share:
                    _condemn(signal, row, max(own, key=own.__getitem__))
        rows, samples = good_rows(signal), windows(signal, 1.0, _MOST_WINDOWS)
        if len(rows) < _FEWEST_TO_COMPARE or len(samples) < _FEWEST_WINDOWS:
            signal.notes.append("Too few channels or seconds to compare channels with each other.")
            return
        from scipy.signal import butter

        band_hz = np.minimum(_BAND_HZ, np.array([0.1, 0.45]) * signal.rate_hz)
        sos = butter(4, band_hz, "band", fs=signal.rate_hz, output="sos")
        for word, failed in self._tests(
            filtered(signal, rows, sos, samples).swapaxes(0, 1)
        ).items():
            for at in np.flatnonzero(failed > self.bad_share):
                _condemn(signal, rows[at], word)

    def _tests(self, data: Floats) -> dict[str, Floats]:
        """Each channel's share of the (windows, channels, samples) in which it fails each test."""
        data = data - data.mean(axis=2, keepdims=True)
        size_uv = np.median(np.abs(data), axis=2)
        ratio = size_uv / (np.median(size_uv, axis=1, keepdims=True) + 1e-12)
        unit = data / (np.linalg.norm(data, axis=2, keepdims=True) + 1e-12)
        likeness = (np.abs(unit @ unit.swapaxes(1, 2)) * (1 - np.eye(data.shape[1]))).max(axis=2)
        # Blinks and alpha are large too, but a neighbour sees them as well.
        large = (ratio > self.amplitude_ratio) & (likeness < _SHARED_CORRELATION)
        tests = {
            "flat": ((np.ptp(data, axis=2) < FLAT_UV) | (ratio < _FAINT_RATIO)).mean(axis=0),
            "far larger than the others": large.mean(axis=0),
        }
        alone = (likeness < self.min_correlation).mean(axis=0)
        # On a sparse montage, being unlike the others is the rule.
        if len(alone) >= _FEWEST_TO_CORRELATE and np.quantile(alone, 0.75) < self.bad_share / 2:
            tests["uncorrelated with the others"] = alone
        return tests

    def describe(self) -> str:
        return (
            f"A channel was marked bad if, for over {self.bad_share * 100:g} % of the time, it "
            f"was flat, saturated, off the skin, {self.amplitude_ratio:g} times the median "
            f"amplitude, or correlated below {self.min_correlation:g} with every other channel."
        )


def _condemn(signal: Signal, row: int, reason: str) -> None:
    if (name := signal.channels[row]) not in signal.bad_channels:
        signal.bad_channels.append(name)
        signal.notes.append(f"{name} is bad: {reason}.")


class Interpolate(Cleaning):
    """Rebuilds bad channels by spherical splines (Perrin et al. 1989)."""

    step: Literal["interpolate"] = "interpolate"
    spare_frontal: bool = True
    """Leave frontal channels bad: an asymmetry between rebuilt channels would be made up."""
    min_channels: int = Field(6, ge=3, le=256)

    def apply(self, signal: Signal) -> None:
        if not signal.bad_channels:
            return
        names = signal.channels
        sources = [row for row in good_rows(signal) if position(names[row])]
        for name in list(signal.bad_channels):
            if not position(name):
                signal.notes.append(f"{name} stays bad: its place on the head is unknown.")
            elif self.spare_frontal and is_frontal(name):
                signal.notes.append(f"{name} stays bad: frontal channels are not interpolated.")
            elif len(sources) < self.min_channels:
                signal.notes.append(
                    f"{name} stays bad: interpolation needs {self.min_channels} good scalp sites."
                )
            else:
                weights = np.zeros(len(names))
                weights[sources] = _spline_weights([names[row] for row in sources], name)
                signal.data[names.index(name)] = weights @ signal.data
                signal.bad_channels.remove(name)
                signal.notes.append(f"{name} was interpolated.")

    def describe(self) -> str:
        which = "Bad channels other than frontal ones" if self.spare_frontal else "Bad channels"
        return f"{which} were interpolated by spherical splines."


def _spline_weights(sources: list[str], target: str) -> Floats:
    x, y = np.array([position(name) for name in (*sources, target)]).T
    down, around = np.hypot(x, y) * np.pi / 2, np.arctan2(y, x)
    points = np.c_[np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down)]
    n = np.arange(1.0, _TERMS + 1)
    series = np.r_[0, (2 * n + 1) / (n * (n + 1)) ** _STIFFNESS / (4 * np.pi)]
    kernel = np.polynomial.legendre.legval(points @ points.T, series)
    system = np.ones_like(kernel)
    system[:-1, :-1], system[-1, -1] = kernel[:-1, :-1] + _RIDGE * np.eye(len(sources)), 0
    return np.linalg.solve(system, np.r_[kernel[-1, :-1], 1])[:-1]
