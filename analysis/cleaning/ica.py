"""Independent component analysis by Picard (Ablin et al. 2018)."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from analysis.cleaning.base import Cleaning
from analysis.cleaning.components import Component, judged, recognise, verdicts
from analysis.cleaning.selection import filtered, good_rows, principal_axes, windows
from analysis.errors import UnsupportedError
from analysis.signals.signal import Signal
from analysis.spectrum import Floats, psd

_FIT_RATE_HZ, _LOWEST_RATE_HZ = 125, 90
_WINDOW_S, _SHORTEST_S, _LONGEST_S = 2, 20, 400
_SAMPLES_A_WEIGHT = 15
_WILD_RATIO = 20.0
_ITERATIONS, _TOLERANCE = 150, 1e-3


@dataclass(frozen=True)
class Decomposition:
    """The components of a signal's good channels, largest first."""

    rows: list[int]
    unmixing: Floats
    """(components, all channels), with zeros for the bad ones."""
    components: list[Component]


class Ica(Cleaning):
    """Removes eye and muscle components. A person's verdicts overrule the rules."""

    step: Literal["ica"] = "ica"
    adapts = True
    remove: list[Literal["eye", "muscle"]] = ["eye", "muscle"]
    max_components: int = Field(32, ge=2, le=128)
    min_channels: int = Field(8, ge=4, le=256)
    seed: int = Field(0, ge=0, lt=2**31)

    def apply(self, signal: Signal) -> None:
        self.subtract(signal, self.decompose(signal))

    def decompose(self, signal: Signal) -> Decomposition:
        """Find and judge the components, and leave the signal as it is."""
        rows = good_rows(signal, self.min_channels)
        data, rate_hz = _training(signal, rows)
        flat = data.reshape(len(rows), -1)
        axes, variances = principal_axes(flat)
        supported = int(np.sqrt(flat.shape[1] / _SAMPLES_A_WEIGHT))
        count = min(len(variances), self.max_components, supported)
        if count < 2:
            raise UnsupportedError("The channels are copies of one signal.")
        from picard import picard

        whitening = (axes[:, :count] / np.sqrt(variances[:count])).T
        with warnings.catch_warnings():
            # Near-Gaussian components never settle, and artefacts are not among those.
            warnings.filterwarnings("ignore", "Picard did not converge")
            _, rotation, sources = picard(
                whitening @ flat,
                ortho=False,
                extended=True,
                whiten=False,
                max_iter=_ITERATIONS,
                tol=_TOLERANCE,
                random_state=self.seed,
            )
        unmixing = rotation @ whitening / sources.std(axis=1, keepdims=True)
        mixing = np.linalg.pinv(unmixing).T
        sign = np.sign(np.take_along_axis(mixing, np.abs(mixing).argmax(axis=1)[:, None], 1))
        order = np.argsort(-(mixing**2).sum(axis=1))
        mixing, unmixing = (mixing * sign)[order], (unmixing * sign)[order]
        sources = (unmixing @ flat).reshape(count, *data.shape[1:])
        freqs_hz, power = psd(sources.transpose(1, 2, 0), rate_hz)
        peaks = np.quantile(np.abs(sources), 0.999, axis=(1, 2))
        names = [signal.channels[row] for row in rows]
        components = [
            judged(dict(zip(names, pattern.tolist(), strict=True)), freqs_hz, own, peak)
            for pattern, own, peak in zip(mixing, power.mean(axis=0), peaks, strict=True)
        ]
        full = np.zeros((count, len(signal.channels)))
        full[:, rows] = unmixing
        return Decomposition(rows, full, components)

    def subtract(self, signal: Signal, found: Decomposition) -> None:
        """Take out the components that the rules or the review condemn."""
        by_hand, removed = verdicts(signal.review, found.components), {}
        for index, component in enumerate(found.components):
            if by_hand.get(index, component.artefact in self.remove):
                removed[index] = "reviewed" if index in by_hand else component.artefact
        for index, source in zip(removed, found.unmixing[list(removed)] @ signal.data, strict=True):
            for row, weight in zip(
                found.rows, found.components[index].pattern.values(), strict=True
            ):
                signal.data[row] -= weight * source
        signal.notes += [f"ICA removed {kind} components." for kind in sorted({*removed.values()})]
        if any(recognise(own, found.components) is None for own, _ in signal.review.components):
            signal.notes.append("A reviewed ICA component was not found again: review it anew.")

    def describe(self) -> str:
        kinds = f"{' and '.join(self.remove)} components" if self.remove else "no component"
        return (
            f"Independent component analysis (ICA; extended Picard, up to {self.max_components} "
            f"components, seed {self.seed}) removed {kinds} by automatic criteria; manual "
            "decisions, where made, took precedence."
        )


def _training(signal: Signal, rows: list[int]) -> tuple[Floats, float]:
    """(channels, windows, samples) of a high-passed, decimated copy, and its rate."""
    if signal.rate_hz < _LOWEST_RATE_HZ:
        raise UnsupportedError(f"It needs a sampling rate of {_LOWEST_RATE_HZ} Hz or more.")
    samples = windows(signal, _WINDOW_S, _LONGEST_S // _WINDOW_S)
    if len(samples) * _WINDOW_S < _SHORTEST_S:
        raise UnsupportedError(f"It needs {_SHORTEST_S} s of usable signal.")
    from scipy.signal import butter

    stride = max(int(signal.rate_hz // _FIT_RATE_HZ), 1)
    rate_hz = signal.rate_hz / stride
    sos = butter(4, [1, 0.45 * rate_hz], "band", fs=signal.rate_hz, output="sos")
    data = filtered(signal, rows, sos, samples[:, ::stride])
    # One jolt would claim several components for itself.
    size_uv = np.sqrt((data**2).mean(axis=(0, 2)))
    return data[:, size_uv <= _WILD_RATIO * np.median(size_uv)], rate_hz
