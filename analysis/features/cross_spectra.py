"""Band covariances and spectra that rest on one epoch alone, and so can be computed live."""

from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from analysis.errors import UnsupportedError
from analysis.features.base import Epochs, Feature, Features
from analysis.features.matrices import COVARIANCE, flattened, of_eigenvalues, pair_names
from analysis.signals.signal import Signal
from analysis.spectrum import Floats
from recording.sites import site_name
from yamlfiles import mistake

_Hz = Annotated[float, Field(gt=0, le=500)]
_TAPERED_SHARE = 0.25
_FLOOR_UV2 = 1e-6
_VALUES_AT_ONCE = 2**21


class CrossSpectra(Features):
    """Log covariance in each band, and each channel's absolute, relative and aperiodic spectrum.

    No value depends on the sampling rate or on the order of the channels.
    """

    step: Literal["cross-spectra"] = "cross-spectra"
    bands: dict[str, tuple[_Hz, _Hz]] = Field(
        {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "broad": (1, 30)},
        max_length=20,
    )
    edges_hz: list[_Hz] = Field(
        [1, 2, 4, 6, 8, 10, 12, 15, 20, 25, 30], min_length=4, max_length=60
    )
    """Of the narrow bands that make up the spectra."""
    shrinkage: float = Field(0.02, gt=0, le=1)
    """Keeps a narrow band's covariance invertible."""
    sites: list[str] = Field([], max_length=256)
    """Use these alone, such as those of another headset."""

    @field_validator("bands")
    @classmethod
    def _in_order(cls, bands: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        """A saved model's weights go by this order, so that of the file's keys must not matter."""
        return dict(sorted(bands.items(), key=lambda band: (band[1][1], -band[1][0], band[0])))

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(low >= high for low, high in self._spans()):
            raise mistake("Give each band, and the edges, from the lower frequency to the higher.")
        return self

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        channels = sorted({site_name(site) or site for site in self.sites} or signal.channels)
        if lacking := [name for name in channels if name not in signal.channels]:
            raise UnsupportedError(f"The recording has no {', '.join(lacking)}.")
        self.require(signal.rate_hz, epochs.size / signal.rate_hz)
        if bad := [name for name in channels if name in signal.bad_channels]:
            signal.notes.append(
                f"{', '.join(bad)} was used though bad, as a covariance needs every site. Add the "
                "step 'interpolate', or leave it out of 'sites'."
            )
        data = signal.data[[signal.channels.index(name) for name in channels]]
        parts = -(-len(epochs.starts) * epochs.size * len(channels) // _VALUES_AT_ONCE)
        batches = (Epochs(starts, epochs.size) for starts in np.array_split(epochs.starts, parts))
        values = [self.measure(one.cut(data), signal.rate_hz) for one in batches if len(one.starts)]
        return self.names(channels), np.vstack(values)

    def require(self, rate_hz: float, length_s: float) -> None:
        """Raise `UnsupportedError` unless such epochs hold every band."""
        top_hz = max(high for _, high in self._spans())
        narrowest_hz = min(high - low for low, high in self._spans())
        if top_hz >= rate_hz / 2:
            raise UnsupportedError(f"It needs a sampling rate above {2 * top_hz:g} Hz.")
        if narrowest_hz * length_s < 0.99:
            raise UnsupportedError(f"It needs epochs of at least {1 / narrowest_hz:g} s.")

    def names(self, channels: list[str]) -> list[Feature]:
        """The columns of `measure`."""
        narrow = [f"{low:g}-{high:g}Hz" for low, high in self._spans()[len(self.bands) :]]
        return list(_names(tuple(self.bands), tuple(narrow), tuple(channels)))

    def measure(self, epochs: Floats, rate_hz: float) -> Floats:
        """(epochs, channels, samples) in µV, to (epochs, features)."""
        freqs_hz, spectra = _spectra(np.asarray(epochs, np.float64), rate_hz)
        # A quarter of a bin down, so that a rate just off the nominal moves no bin across an edge.
        edges = np.searchsorted(freqs_hz, np.array(self._spans()) - freqs_hz[0] / 4)
        inside = [spectra[..., first:last] for first, last in edges]
        columns, identity = [], np.eye(epochs.shape[1])
        for band in inside[: len(self.bands)]:
            covariance = (band @ band.conj().swapaxes(1, 2)).real
            mean = np.einsum("eii->e", covariance)[:, None, None] / len(identity)
            shrunk = (1 - self.shrinkage) * covariance
            shrunk += (self.shrinkage * mean + _FLOOR_UV2) * identity
            columns.append(flattened(of_eigenvalues(shrunk, np.log)))
        narrow = [(np.abs(band) ** 2).sum(axis=-1) for band in inside[len(self.bands) :]]
        power = np.log(np.stack(narrow, axis=1) + _FLOOR_UV2)
        logs = np.log(self.edges_hz)
        middles = (logs[1:] + logs[:-1]) / 2
        line = np.linalg.pinv(np.c_[np.ones(len(middles)), middles - middles.mean()])
        density = power - np.log(np.diff(self.edges_hz))[:, None]
        columns += [power, power - power.mean(axis=1, keepdims=True), line @ density]
        return np.hstack([column.reshape(len(epochs), -1) for column in columns])

    def describe(self) -> str:
        bands = ", ".join(f"{low:g}-{high:g}" for low, high in self.bands.values())
        return (
            "From each epoch's Fourier transform, channel covariance matrices were computed at "
            f"{bands} Hz (shrinkage {self.shrinkage:g}), along with each channel's log power in "
            f"{len(self.edges_hz) - 1} bands from {self.edges_hz[0]:g} to {self.edges_hz[-1]:g} "
            "Hz: absolute, relative, and as the aperiodic (1/f) offset and slope."
        )

    def _spans(self) -> list[tuple[float, float]]:
        return [*self.bands.values(), *zip(self.edges_hz, self.edges_hz[1:], strict=False)]


@lru_cache(maxsize=8)
def _names(
    bands: tuple[str, ...], narrow: tuple[str, ...], channels: tuple[str, ...]
) -> list[Feature]:
    """There are thousands, and every recording of a study has the same."""
    kinds = {"log-power": narrow, "relative-power": narrow, "aperiodic": ("offset", "slope")}
    pairs = pair_names(list(channels))
    return [Feature(COVARIANCE, band, pair) for band in bands for pair in pairs] + [
        Feature(kind, band, channel)
        for kind, own in kinds.items()
        for band in own
        for channel in channels
    ]


def _spectra(epochs: Floats, rate_hz: float) -> tuple[Floats, np.ndarray]:
    """Frequencies above 0, and coefficients whose squares are the power in µV² of each.

    The signal is differenced and that is undone afterwards, so that drift does not leak upwards.
    """
    size = epochs.shape[-1]
    steps = np.diff(epochs, prepend=epochs[..., :1])
    edge = np.minimum(np.arange(size), np.arange(size)[::-1]) / (size - 1) / (_TAPERED_SHARE / 2)
    taper = np.sin(np.pi / 2 * np.minimum(edge, 1)) ** 2
    steps -= (steps @ taper / taper.sum())[..., None]
    freqs_hz = np.fft.rfftfreq(size, 1 / rate_hz)[1:]
    gain = 2 * np.sin(np.pi * freqs_hz / rate_hz) * np.sqrt(size * (taper @ taper) / 2)
    return freqs_hz, np.fft.rfft(steps * taper)[..., 1:] / gain
