"""Artifact subspace reconstruction (Mullen et al. 2015), through meegkit."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Literal

import numpy as np
from pydantic import Field

from analysis.cleaning.base import Cleaning
from analysis.cleaning.selection import good_rows, principal_axes, windows
from analysis.errors import UnsupportedError
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

_LOWEST_RATE_HZ = 100
_SHORTEST_S, _LONGEST_S, _JUDGED_S = 15, 120, 300
_OUTLYING_Z, _OUTLYING_SHARE = 3.5, 0.1
_HOP_S = 0.25


class Asr(Cleaning):
    """Rebuilds bursts that are far larger than anything in the recording's own clean seconds."""

    step: Literal["asr"] = "asr"
    adapts = True
    cutoff: float = Field(20.0, ge=3, le=200)
    """In standard deviations of the clean seconds. Lower values remove more, EEG included."""
    min_channels: int = Field(4, ge=2, le=256)

    def apply(self, signal: Signal) -> None:
        rows = good_rows(signal, self.min_channels)
        if signal.rate_hz < _LOWEST_RATE_HZ:
            raise UnsupportedError(f"It needs a sampling rate of {_LOWEST_RATE_HZ} Hz or more.")
        calm = _calibration(signal, rows)
        # ASR inverts the mixing, so it works in the dimensions that hold signal.
        axes, _ = principal_axes(calm)
        if axes.shape[1] < 2:
            raise UnsupportedError("The channels are copies of one signal.")
        from meegkit.asr import ASR, asr_calibrate, asr_process

        mixing, limits = asr_calibrate(axes.T @ calm, signal.rate_hz, self.cutoff)
        weighting = ASR(sfreq=signal.rate_hz).ab_
        for segment in signal.segments:
            state = {"M": mixing, "T": limits, "R": None}
            data = signal.data[:, segment]
            hops = _hops(data, rows, axes, weighting, round(_HOP_S * signal.rate_hz))
            # meegkit's own loop looks back only, and so lets the start of each burst through.
            hop, part, own = next(hops)
            for following in chain(hops, [None]):
                covariance = own if following is None else (own + following[2]) / 2
                rebuilt, state = asr_process(part, part, state, covariance, method="euclid")
                data[rows, hop] += axes @ (rebuilt - part)
                hop, part, own = following or (hop, part, own)

    def describe(self) -> str:
        return (
            "Artefact bursts were corrected by artifact subspace reconstruction (ASR; cutoff "
            f"{self.cutoff:g}), calibrated on each recording's own clean segments."
        )


def _calibration(signal: Signal, rows: list[int]) -> Floats:
    """(channels, samples): the seconds in which hardly any channel is unusually large or small."""
    samples = windows(signal, 1.0, _JUDGED_S)
    too_little = UnsupportedError(f"It needs {_SHORTEST_S} s of clean signal to calibrate on.")
    if len(samples) < _SHORTEST_S:
        raise too_little
    data = np.array([signal.data[row, samples] for row in rows])
    spread_uv = data.std(axis=2)
    if (np.median(np.abs(data.mean(axis=2)) - 2 * spread_uv, axis=1) > 0).any():
        raise UnsupportedError("The signal has an offset or drift: put band-pass before it.")
    level = np.log(spread_uv + 1e-6)
    distance = np.abs(level - np.median(level, axis=1, keepdims=True))
    outlying = distance > _OUTLYING_Z * 1.4826 * np.median(distance, axis=1, keepdims=True)
    calm = np.flatnonzero(outlying.mean(axis=0) <= _OUTLYING_SHARE)
    if len(calm) < _SHORTEST_S:
        raise too_little
    calm = calm[np.linspace(0, len(calm) - 1, min(len(calm), _LONGEST_S)).round().astype(int)]
    return data[:, calm].reshape(len(rows), -1)


def _hops(
    data: Floats, rows: list[int], axes: Floats, weighting: tuple[Floats, Floats], size: int
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Each short piece of a segment on the axes, with its spectrally weighted covariance."""
    from scipy.signal import lfilter, lfilter_zi

    poles, zeros = weighting
    memory = np.outer(axes.T @ data[rows, 0], lfilter_zi(zeros, poles))
    edges = np.linspace(0, data.shape[1], max(data.shape[1] // size, 1) + 1).astype(int)
    for start, stop in pairwise(edges):
        part = axes.T @ data[rows, start:stop]
        weighted, memory = lfilter(zeros, poles, part, zi=memory)
        yield slice(start, stop), part, weighted @ weighted.T / (stop - start)
