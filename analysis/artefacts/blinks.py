"""Finding blinks, on as little as one frontal electrode."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analysis.artefacts.electrodes import FOREHEAD, FRONTAL_ROW, working_rows
from analysis.cleaning.filters import zero_phase
from analysis.errors import UnsupportedError
from analysis.signals.epochs import Indices, Mask
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

_BAND_HZ, _TRACE_HZ = (0.2, 8.0), 64
_BASELINE_S, _LOCAL_S = 1.5, 15.0
_LEAST_UV, _LEAST_DEVIATIONS = 30.0, 4.0
_WIDTHS_S = (0.07, 0.7)
_REBOUND_S = 0.6
# How far a blink reaches from its peak, in half-widths and seconds. The lid opens slowly.
_BEFORE, _AFTER = (2.5, 0.05), (3.5, 0.1)
_LEAST_RISE_S, _LEAST_FALL_S = 0.07, 0.1
"""A blink with a sharp peak is not over any sooner."""


@dataclass(frozen=True)
class Blinks:
    """The blinks of one recording."""

    sites: list[str]
    rate_hz: float
    peaks: Indices
    areas_uv_s: Floats
    covered: Mask
    """The samples that a blink reaches."""
    watched: Mask
    """The samples in which one could have been seen."""

    def count(self, samples: slice) -> int:
        """The blinks that peak in a stretch."""
        return int(np.diff(self.peaks.searchsorted([samples.start, samples.stop]))[0])

    def minutes(self, samples: slice) -> float:
        """How much of a stretch was watched."""
        return float(self.watched[samples].sum() / self.rate_hz / 60)

    def per_minute(self, samples: slice) -> float:
        """The blink rate in a stretch. NaN if none of it was watched."""
        return self.count(samples) / (self.minutes(samples) or np.nan)


def find_blinks(signal: Signal) -> Blinks:
    """In the mean of the foremost electrodes. Raises `UnsupportedError` if there are none."""
    tiers = (working_rows(signal, sites) for sites in ("Fp.*", FOREHEAD, FRONTAL_ROW))
    if not (rows := next(filter(None, tiers), [])):
        raise UnsupportedError("No working electrode is at an Fp, AF or F site, where blinks show.")
    if signal.rate_hz < 4 * _BAND_HZ[1]:
        raise UnsupportedError(f"Blinks need a sampling rate of {4 * _BAND_HZ[1]:g} Hz.")
    found = _blinks_at(signal, rows)
    # A headset whose reference is on the forehead, as a Muse's is, shows them behind the ears.
    if not working_rows(signal, "Fp.*") and (ears := working_rows(signal, "TP(9|10)")):
        with suppress(UnsupportedError):
            return max(found, _blinks_at(signal, ears), key=lambda one: one.areas_uv_s.sum())
    return found


def _blinks_at(signal: Signal, rows: list[int]) -> Blinks:
    from scipy.ndimage import median_filter
    from scipy.signal import butter

    watched = signal.usable & ~signal.off[rows].any(axis=0) if signal.off.size else signal.usable
    step = max(int(signal.rate_hz // _TRACE_HZ), 1)
    seen, trace_hz = watched[::step], signal.rate_hz / step
    if not seen.any():
        raise UnsupportedError("The frontal electrodes have no usable signal.")

    mean = signal.data[rows].mean(axis=0, keepdims=True)
    sos = butter(2, _BAND_HZ, "band", fs=signal.rate_hz, output="sos")
    zero_phase(mean, signal.segments, sos, round(3 * signal.rate_hz))
    # A running median follows the steps of a moving gaze, but not a blink.
    trace = mean[0, ::step] - median_filter(mean[0, ::step], round(_BASELINE_S * trace_hz) | 1)
    # Where slow rhythms grow for a while, the bar rises with them.
    local = median_filter(np.abs(trace), round(_LOCAL_S * trace_hz) | 1)
    deviation_uv = np.maximum(local, np.median(np.abs(trace[seen]))) / 0.6745
    bar_uv = np.where(seen, np.maximum(_LEAST_DEVIATIONS * deviation_uv, _LEAST_UV), np.inf)
    # The sign depends on the reference and the amplifier.
    either = (_humps(sign * trace, bar_uv, trace_hz) for sign in (1, -1))
    humps, others = sorted(either, key=lambda own: -own[:, 1].sum())
    peaks_s, heights_uv, rises_s, falls_s = humps.T

    # An amplifier's high-pass filter answers a blink with a swing the other way.
    until = (peaks_s.searchsorted(others[:, 0] + reach_s) for reach_s in (-_REBOUND_S, _REBOUND_S))
    covered = np.zeros(len(watched), bool)
    for peak_s, _, rise_s, fall_s in np.vstack([humps, others[np.not_equal(*until)]]):
        start_s = max(peak_s - _BEFORE[0] * max(rise_s, _LEAST_RISE_S) - _BEFORE[1], 0)
        stop_s = peak_s + _AFTER[0] * max(fall_s, _LEAST_FALL_S) + _AFTER[1]
        covered[round(start_s * signal.rate_hz) : round(stop_s * signal.rate_hz)] = True
    peaks = np.round(peaks_s * signal.rate_hz).astype(np.intp)
    sites, areas_uv_s = [signal.channels[row] for row in rows], heights_uv * (rises_s + falls_s)
    return Blinks(sites, signal.rate_hz, peaks, areas_uv_s, covered, watched.copy())


def _humps(trace: Floats, bar_uv: Floats, rate_hz: float) -> Floats:
    """A row for each: its time, its height, and the seconds to half of that before and after."""
    from scipy.signal import find_peaks, peak_widths

    peaks, found = find_peaks(
        trace, bar_uv, distance=0.2 * rate_hz, prominence=bar_uv / 2, wlen=round(2 * rate_hz)
    )
    heights_uv = found["peak_heights"]
    bases = (heights_uv, found["left_bases"], found["right_bases"])
    widths, _, left, right = peak_widths(trace, peaks, 0.5, bases)
    humps = np.c_[peaks / rate_hz, heights_uv, (peaks - left) / rate_hz, (right - peaks) / rate_hz]
    return np.asarray(
        humps[(widths >= _WIDTHS_S[0] * rate_hz) & (widths <= _WIDTHS_S[1] * rate_hz)]
    )
