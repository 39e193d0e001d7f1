"""Fixed filters: trim, band-pass, notch and harmonic. Each takes one segment at a time."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from analysis.cleaning.base import Cleaning
from analysis.errors import UnsupportedError
from analysis.quality.trim import LONGEST_TRIM_S, SHORTEST_TRIM_S, trim_end_s, trim_start_s
from analysis.signals.signal import Signal
from analysis.spectrum import HARMONIC_HALF_WIDTH_HZ, Floats, hann, without_harmonics

_FRAME_S, _FRAMES_DEEP = 2.0, 4


class Trim(Cleaning):
    """Drops the transient at the start and end of a recording (Hatwar et al. 2023)."""

    step: Literal["trim"] = "trim"

    def apply(self, signal: Signal) -> None:
        if not signal.segments or not signal.channels:
            return
        first, last, rate_hz = signal.segments[0], signal.segments[-1], signal.rate_hz
        start = first.start + round(trim_start_s(signal.data[:, first].T, rate_hz) * rate_hz)
        stop = last.stop - round(trim_end_s(signal.data[:, last].T, rate_hz) * rate_hz)
        # The segments shrink too, so that no later filter spreads the transient.
        kept = (slice(max(s.start, start), min(s.stop, stop)) for s in signal.segments)
        signal.segments = [s for s in kept if s.stop - s.start >= rate_hz / 2]
        inside = np.zeros(len(signal.usable), bool)
        for segment in signal.segments:
            inside[segment] = True
        signal.usable &= inside
        signal.data[:, ~inside] = 0

    def describe(self) -> str:
        return (
            f"The transient at each end of a recording ({SHORTEST_TRIM_S:g} to "
            f"{LONGEST_TRIM_S:g} s) was trimmed."
        )


class BandPass(Cleaning):
    """A Butterworth filter, run forwards and backwards."""

    step: Literal["band-pass"] = "band-pass"
    low_hz: float = Field(0.5, ge=0.01, le=1000)
    high_hz: float = Field(45.0, gt=0, le=10_000)
    order: int = Field(4, ge=1, le=10)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low_hz >= self.high_hz:
            raise ValueError("low_hz must be below high_hz")
        return self

    def apply(self, signal: Signal) -> None:
        from scipy.signal import butter

        rate_hz = signal.rate_hz
        if self.low_hz >= rate_hz / 2:
            raise UnsupportedError("The whole band lies above half the sampling rate.")
        if self.high_hz < rate_hz / 2:
            sos = butter(self.order, [self.low_hz, self.high_hz], "band", fs=rate_hz, output="sos")
        else:
            sos = butter(self.order, self.low_hz, "high", fs=rate_hz, output="sos")
            signal.notes.append(
                f"The band-pass ends at half the sampling rate, {rate_hz / 2:g} Hz."
            )
        zero_phase(signal.data, signal.segments, sos, round(3 * rate_hz / self.low_hz))

    def describe(self) -> str:
        return (
            f"Signals were band-pass filtered from {self.low_hz:g} to {self.high_hz:g} Hz "
            f"(Butterworth, order {self.order}, zero phase)."
        )


class MainsFilter(Cleaning):
    """A step that removes mains."""

    mains_hz: float | None = Field(None, ge=10, le=1000)
    """By default the device's, or what shows in the signal."""

    def lines_hz(self, signal: Signal) -> list[float]:
        """Mains and its multiples below Nyquist."""
        mains_hz = self.mains_hz or signal.mains_hz
        if not mains_hz:
            raise UnsupportedError("No mains noise shows in the signal.")
        if mains_hz >= signal.rate_hz / 2:
            raise UnsupportedError("Mains lies above half the sampling rate.")
        return np.arange(mains_hz, signal.rate_hz / 2, mains_hz).tolist()

    def _mains(self) -> str:
        return f"line noise ({self.mains_hz:g} Hz)" if self.mains_hz else "line noise"


class Notch(MainsFilter):
    """Second-order notches at mains and its multiples, run forwards and backwards."""

    step: Literal["notch"] = "notch"
    width_hz: float = Field(2.0, ge=0.1, le=10)

    def apply(self, signal: Signal) -> None:
        lines_hz = self.lines_hz(signal)
        from scipy.signal import iirnotch

        sos = [np.hstack(iirnotch(hz, hz / self.width_hz, signal.rate_hz)) for hz in lines_hz]
        zero_phase(signal.data, signal.segments, np.array(sos), round(signal.rate_hz))

    def describe(self) -> str:
        return f"Notch filters {self.width_hz:g} Hz wide removed {self._mains()} and its harmonics."


class Harmonic(MainsFilter):
    """Bridges ±3 Hz around each multiple of mains in the running spectrum (Hatwar et al. 2023)."""

    step: Literal["harmonic"] = "harmonic"

    def apply(self, signal: Signal) -> None:
        mains_hz = self.lines_hz(signal)[0]
        for segment in signal.segments:
            for row in signal.data[:, segment]:
                row -= _above_the_bridge(row - row.mean(), signal.rate_hz, mains_hz)

    def describe(self) -> str:
        return (
            f"The spectrum within {HARMONIC_HALF_WIDTH_HZ:g} Hz of {self._mains()} and of each "
            "harmonic was replaced by linear interpolation."
        )


def zero_phase(data: Floats, segments: list[slice], sos: Floats, padding: int) -> None:
    """Filter the segments of (channels, samples) in place. Their ends are mirrored."""
    from scipy.signal import sosfiltfilt

    for segment in segments:
        # A channel at a time, so that an hour needs no second copy of itself.
        for row in data[:, segment]:
            row[:] = sosfiltfilt(sos, row, padtype="even", padlen=min(padding, len(row) - 1))


def _above_the_bridge(row: Floats, rate_hz: float, mains_hz: float) -> Floats:
    """What must go from a channel for each frame's spectrum to be `without_harmonics`."""
    from scipy.fft import irfft, rfft

    hop = max(round(_FRAME_S * rate_hz / _FRAMES_DEEP), 1)
    size = hop * _FRAMES_DEEP
    padded = np.pad(row, (size, size + -len(row) % hop), "reflect")
    taper = hann(size)
    spectra = rfft(np.lib.stride_tricks.sliding_window_view(padded, size)[::hop] * taper)
    power = spectra.real**2 + spectra.imag**2
    bridged = without_harmonics(np.fft.rfftfreq(size, 1 / rate_hz), power, mains_hz)
    spectra *= 1 - np.sqrt((bridged + 1e-30) / (power + 1e-30))
    frames = (irfft(spectra, size) * taper).reshape(len(spectra), _FRAMES_DEEP, hop)
    total = np.zeros((len(padded) // hop, hop))
    for part in range(_FRAMES_DEEP):
        total[part : part + len(frames)] += frames[:, part]
    return total.ravel()[size : size + len(row)] * hop / (taper**2).sum()
