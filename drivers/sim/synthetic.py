"""EEG-like signals for the simulated headset."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

# Amplitude of (frontal theta, alpha, beta), relative to rest with the eyes open.
_REST, _EYES_CLOSED, _TASK = (1.0, 1.0, 1.0), (1.0, 2.8, 1.0), (1.6, 0.5, 1.4)
_SETTLING_S = 0.25
_BLINK_S, _BLINK_UV, _BLINKS_PER_S = 0.3, 160.0, 0.2
# From the front of the head (0) to the back (1), by how a site's name begins.
_DEPTHS = {"Fp": 0, "AF": 0.1, "FC": 0.4, "FT": 0.4, "F": 0.25, "CP": 0.6, "TP": 0.6}
_DEPTHS |= {"PO": 0.9, "P": 0.8, "O": 1}


class _Noise:
    """Endless unit-variance noise with a given amplitude spectrum, made by overlap-add."""

    def __init__(
        self, rng: np.random.Generator, rate_hz: float, channels: int, shape: Callable[..., _Floats]
    ) -> None:
        self._rng, self._channels = rng, channels
        self._hop = round(2 * rate_hz)
        gain = shape(np.fft.rfftfreq(2 * self._hop, 1 / rate_hz))
        self._gain = gain / np.sqrt(np.mean(gain**2))
        # The squares of overlapping sine windows add up to one, so the variance is steady.
        self._window = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop))
        self._tail = self._frame()[self._hop :]
        self._ready = np.empty((0, channels))

    def _frame(self) -> _Floats:
        white = self._rng.standard_normal((self._channels, 2 * self._hop))
        return np.asarray(np.fft.irfft(np.fft.rfft(white) * self._gain) * self._window).T

    def take(self, count: int) -> _Floats:
        parts = [self._ready]
        for _ in range(len(self._ready), count, self._hop):
            frame = self._frame()
            parts.append(self._tail + frame[: self._hop])
            self._tail = frame[self._hop :]
        ready = np.concatenate(parts) if len(parts) > 1 else self._ready
        self._ready = ready[count:]
        return ready[:count]


class SyntheticEeg:
    """A 1/f background, rhythms that answer the phase, blinks, mains and loose electrodes."""

    def __init__(
        self, sites: Sequence[str], rate_hz: float, mains_hz: int, seed: int | None
    ) -> None:
        self.loose = np.zeros(len(sites), dtype=bool)
        self._rate_hz, self._mains_hz = rate_hz, mains_hz
        self._rng, *seeds = np.random.default_rng(seed).spawn(6)

        def bump(centre_hz: float, width_hz: float) -> Callable[..., _Floats]:
            return lambda freqs: np.exp(-0.5 * ((freqs - centre_hz) / width_hz) ** 2)

        def pink(freqs: _Floats) -> _Floats:
            return np.where(freqs > 0, np.maximum(freqs, 0.5) ** -0.5, 0.0)

        self._background = _Noise(seeds[0], rate_hz, len(sites) + 1, pink)
        self._sway = _Noise(seeds[1], rate_hz, len(sites), bump(2.5, 1.5))
        self._rhythms = [
            _Noise(rng, rate_hz, 3, bump(*band))
            for rng, band in zip(seeds[2:], [(6, 1), (10, 0.9), (20, 4)], strict=True)
        ]
        depth = np.array([_depth(site) for site in sites])
        sizes_uv = [1 + 3 * (1 - depth), 4 + 7 * depth**2, np.full(len(sites), 3.0)]
        # Each rhythm has three sources, so that neighbouring channels are alike but not the same.
        mixes = self._rng.uniform(0.1, 1, (3, 3, len(sites)))
        self._mixes = (
            mixes / np.linalg.norm(mixes, axis=1, keepdims=True) * np.array(sizes_uv)[:, None]
        )
        self._blink_weights = np.exp(-5 * depth)
        self._offsets_uv = self._rng.uniform(-30, 30, len(sites))
        self._mains_uv = self._rng.uniform(2, 5, len(sites))
        self._gains = np.array(_REST)
        self._made = 0
        self._next_blink_s = 2.5

    def take(self, count: int, phase: str = "rest", eyes: str = "open") -> NDArray[np.float32]:
        """The next `count` samples, (count, sites), in µV."""
        time = (self._made + np.arange(count)) / self._rate_hz
        self._made += count
        background = self._background.take(count)
        signal = 9 * background[:, 1:] + 4 * background[:, :1] + self._offsets_uv

        target = np.array(
            _EYES_CLOSED if eyes == "closed" else _TASK if phase in ("task", "practice") else _REST
        )
        fading = np.exp(-np.arange(1, count + 1) / (self._rate_hz * _SETTLING_S))
        gains = target + np.outer(fading, self._gains - target)
        self._gains = gains[-1]
        for rhythm, mix, gain in zip(self._rhythms, self._mixes, gains.T, strict=True):
            signal += (rhythm.take(count) * gain[:, None]) @ mix

        signal += np.outer(self._blinks(time) * (eyes != "closed"), self._blink_weights)
        hum = np.sin(2 * np.pi * self._mains_hz * time)
        signal += np.outer(hum, np.where(self.loose, 120, self._mains_uv))
        if self.loose.any():
            signal += 700 * self._sway.take(count) * self.loose
        return signal.astype(np.float32)

    def _blinks(self, time: _Floats) -> _Floats:
        wave = np.zeros(len(time))
        while self._next_blink_s <= time[-1]:
            part = np.clip((time - self._next_blink_s) / _BLINK_S, 0, 1)
            wave += _BLINK_UV * np.sin(np.pi * part) ** 2
            if part[-1] < 1:
                break
            self._next_blink_s += 1 + self._rng.exponential(1 / _BLINKS_PER_S - 1)
        return wave


def _depth(site: str) -> float:
    return next((depth for start, depth in _DEPTHS.items() if site.startswith(start)), 0.5)
