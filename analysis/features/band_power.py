"""Power in frequency bands."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from analysis.errors import UnsupportedError
from analysis.features.base import Epochs, Feature, Features
from analysis.signals.signal import Signal
from analysis.spectrum import BANDS, Floats, band_powers, psd, within
from yamlfiles import Settings

FLOOR_UV2 = 1e-12
"""Added before a logarithm."""
_BATCH_VALUES = 500_000
_KINDS = {"absolute": "power", "log": "log-power", "relative": "relative-power"}


def _rising(edges_hz: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= edges_hz[0] < edges_hz[1]:
        raise ValueError("A band is its lower and then its upper edge in Hz, such as [8, 13]")
    return edges_hz


Bands = Annotated[
    dict[str, Annotated[tuple[float, float], AfterValidator(_rising)]],
    Field(min_length=1, max_length=40),
]


def describe_bands(bands: Bands) -> str:
    """Each band with its edges."""
    return ", ".join(f"{name} {low:g}-{high:g}" for name, (low, high) in bands.items()) + " Hz"


class Welch(Settings):
    """The windows of Welch's method. They shrink to fit a shorter piece of signal."""

    window_s: float = Field(2.0, ge=0.1, le=60)
    window_samples: int | None = Field(None, ge=16, le=65_536)
    """If it is given, it counts instead of `window_s`."""
    overlap: float = Field(0.5, ge=0, le=0.95)

    def window(self, rate_hz: float) -> int:
        """The samples in a window."""
        return self.window_samples or max(round(self.window_s * rate_hz), 4)

    def describe_windows(self) -> str:
        """The method in a few words."""
        length = f"{self.window_samples} samples" if self.window_samples else f"{self.window_s:g} s"
        return f"Welch's method (Hann windows of up to {length}, {self.overlap * 100:g} % overlap)"


class BandPower(Welch, Features):
    """Welch's power of each epoch, by band and channel. A bad channel has none."""

    step: Literal["band-power"] = "band-power"
    bands: Bands = BANDS
    power: Literal["absolute", "log", "relative"] = "log"
    """In µV², its logarithm to base 10, or its share of all from the lowest edge to the highest."""

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        rate_hz = signal.rate_hz
        window = min(self.window(rate_hz), epochs.size)
        bands = self._supported(signal, np.fft.rfftfreq(window, 1 / rate_hz))
        span = {"": (min(b[0] for b in bands.values()), max(b[1] for b in bands.values()))}
        values = np.empty((len(epochs.starts), len(bands), len(signal.channels)))
        batch = max(int(_BATCH_VALUES * (1 - self.overlap)) // (epochs.size * len(signal.data)), 1)
        for first in range(0, len(values), batch):
            part = values[first : first + batch]
            cut = Epochs(epochs.starts[first : first + batch], epochs.size).cut(signal.data)
            spectra = psd(cut.swapaxes(1, 2), rate_hz, window / rate_hz, self.overlap)
            part[:] = np.stack(list(band_powers(*spectra, bands).values()), axis=1)
            if self.power == "relative":
                part /= band_powers(*spectra, span)[""][:, None] + FLOOR_UV2
        if self.power == "log":
            values = np.log10(values + FLOOR_UV2)
        values[..., np.isin(signal.channels, signal.bad_channels)] = np.nan
        names = [Feature(_KINDS[self.power], b, name) for b in bands for name in signal.channels]
        return names, values.reshape(len(values), len(names))

    def _supported(self, signal: Signal, freqs_hz: Floats) -> Bands:
        nyquist_hz, bands, notes = signal.rate_hz / 2, {}, []
        for name, edges_hz in self.bands.items():
            if edges_hz[0] >= nyquist_hz:
                notes.append(f"The band {name} was left out: it is above half the sampling rate.")
            elif not len(within(freqs_hz, edges_hz)):
                notes.append(f"The band {name} was left out: the window is too short for it.")
            else:
                bands[name] = edges_hz
                if edges_hz[1] > nyquist_hz:
                    notes.append(f"The band {name} ends at {nyquist_hz:g} Hz, half the rate.")
        if not bands:
            raise UnsupportedError(" ".join(notes))
        signal.notes += notes
        return bands

    def describe(self) -> str:
        return (
            f"{self.power.capitalize()} power was estimated for each channel by "
            f"{self.describe_windows()}, in the bands {describe_bands(self.bands)}."
        )
