"""Third-order cumulants of each band and channel, after Joshi et al. 2024."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from analysis.errors import UnsupportedError
from analysis.features.banded import Bands, Order, by_band, columns, in_words
from analysis.features.base import Epochs, Feature, Features
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS, Floats, hann
from yamlfiles import mistake

_GRID_HZ = 128
"""Every window is resampled to this rate, so that a lag is the same time for every headset."""
_FLOOR_UV3 = 1e-18
"""Added before a logarithm."""
_IN_WORDS = {
    "signed": "",
    "log-magnitude": " The logarithm of each one's magnitude was kept.",
    "log-rms": " The logarithm of their root mean square over those pairs was kept.",
}


class Cumulants(Features):
    """Of Hann-windowed epochs, over the non-redundant part of a grid of two lags."""

    step: Literal["cumulants"] = "cumulants"
    bands: Bands = {name: BANDS[name] for name in ("theta", "alpha", "beta")} | {
        "gamma": (30.0, 44.0)
    }
    order: Order = 6
    lags: int = Field(4, ge=0, le=16)
    """The steps from no lag to the longest."""
    lag_step: int = Field(1, ge=1, le=32)
    """In 128ths of a second."""
    measure: Literal["signed", "log-magnitude", "log-rms"] = "signed"
    """In a narrow band the sign is chance. `log-rms` is one magnitude for all pairs of lags."""

    @model_validator(mode="after")
    def _within_the_grid(self) -> Self:
        if any(high > _GRID_HZ / 2 for _, high in self.bands.values()):
            raise mistake(f"Cumulants reach {_GRID_HZ // 2} Hz. End every band by then.", "bands")
        return self

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        from scipy.signal import resample

        from analysis.features.moments import third_cumulants

        size, taper = round(epochs.size * _GRID_HZ / signal.rate_hz), hann(epochs.size)
        if 2 * self.lags * self.lag_step >= size:
            raise UnsupportedError("An epoch must be over twice as long as the longest lag.")

        def measure(series: Floats) -> Floats:
            # The taper makes a window periodic, which is what resampling by FFT assumes.
            series *= taper
            gridded = series if size == epochs.size else resample(series, size, axis=1)
            return self._measured(third_cumulants(gridded, self.lags, self.lag_step))

        kinds = self._kinds()
        bands, values = by_band(signal, epochs, self.bands, self.order, measure, len(kinds))
        return columns(kinds, bands, signal, values)

    def describe(self) -> str:
        return (
            f"For each channel and band ({in_words(self.bands, self.order)}), third-order "
            f"cumulants of Hann-windowed epochs were computed at {_GRID_HZ} Hz, over the "
            f"non-redundant pairs of the lags {', '.join(map(str, self._lags_ms()))} ms."
            + _IN_WORDS[self.measure]
        )

    def _measured(self, cumulants: Floats) -> Floats:
        if self.measure == "signed":
            return cumulants
        if self.measure == "log-rms":
            cumulants = np.sqrt((cumulants**2).mean(axis=1, keepdims=True))
        return np.asarray(np.log10(np.abs(cumulants) + _FLOOR_UV3))

    def _kinds(self) -> list[str]:
        if self.measure == "log-rms":
            return ["log-cumulant-rms"]
        name, lags_ms = "cumulant" if self.measure == "signed" else "log-cumulant", self._lags_ms()
        return [f"{name}-{a}-{b}ms" for at, a in enumerate(lags_ms) for b in lags_ms[: at + 1]]

    def _lags_ms(self) -> list[int]:
        return [round(1000 * lag * self.lag_step / _GRID_HZ) for lag in range(self.lags + 1)]
