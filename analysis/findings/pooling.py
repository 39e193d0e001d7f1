"""From a stretch's clean epochs to its spectrum, and from stretches to participants."""

from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from analysis.features.band_power import Bands, Welch
from analysis.findings.base import Arrays, Measured, Stretch
from analysis.signals.epochs import runs
from analysis.signals.signal import Signal
from analysis.spectrum import Floats, psd, within
from recording.model import Row

_BATCH_VALUES = 500_000


def spectrum_of(signal: Signal, stretch: Stretch, welch: Welch) -> tuple[Floats, Floats, float]:
    """freqs_hz, (channels, freqs) density, and the seconds behind it. Bad channels are NaN.

    Windows run on through adjoining clean epochs. There must be at least one.
    """
    return _spectrum_and_peaks(signal, stretch, welch, {})[:3]


def _spectrum_and_peaks(
    signal: Signal, stretch: Stretch, welch: Welch, bands: Bands
) -> tuple[Floats, Floats, float, Floats]:
    """Also (channels, bands): the mean over windows of each window's highest density."""
    pieces = list(_pieces(signal, stretch))
    window = min(welch.window(signal.rate_hz), max(piece.stop - piece.start for piece in pieces))
    step = max(window - int(window * welch.overlap), 1)
    starts = np.concatenate([np.arange(p.start, p.stop - window + 1, step) for p in pieces])
    windows = np.lib.stride_tricks.sliding_window_view(signal.data, window, axis=-1)
    freqs_hz = np.fft.rfftfreq(window, 1 / signal.rate_hz)
    total, peaks = (np.zeros((len(signal.data), len(each))) for each in (freqs_hz, bands))
    batch = max(_BATCH_VALUES // (window * len(signal.data)), 1)
    for first in range(0, len(starts), batch):
        cut = windows[:, starts[first : first + batch]].swapaxes(1, 2)
        densities = psd(cut, signal.rate_hz, window / signal.rate_hz)[1]
        total += densities.sum(axis=1)
        for band, edges_hz in enumerate(bands.values()):
            inside = densities[..., within(freqs_hz, edges_hz)]
            peaks[:, band] += inside.max(axis=2, initial=0).sum(axis=1)
    bad = np.isin(signal.channels, signal.bad_channels)
    total[bad] = peaks[bad] = np.nan
    seconds = sum(piece.stop - piece.start for piece in pieces) / signal.rate_hz
    return freqs_hz, total / len(starts), seconds, peaks / len(starts)


def _pieces(signal: Signal, stretch: Stretch) -> Iterator[slice]:
    clean = np.zeros(len(signal.usable), bool)
    for start in stretch.starts:
        clean[start : start + stretch.size] = True
    for segment in signal.segments:
        for run in runs(clean[segment]):
            yield slice(segment.start + run.start, segment.start + run.stop)


def band_measures(
    signal: Signal,
    stretches: list[Stretch],
    welch: Welch,
    bands: Bands,
    wanted: Callable[[Row], bool],
) -> Arrays:
    """`power` in µV² and two peaks in µV²/Hz as (stretches, channels, bands), and `seconds`.

    `peak` is that of the mean spectrum, which is higher in a short stretch, as less noise averages
    out. `window_peak` is the mean of the windows' own, which length does not move.
    """
    power, peak, window_peak = np.full(
        (3, len(stretches), len(signal.channels), len(bands)), np.nan
    )
    seconds = np.zeros(len(stretches))
    for at, stretch in enumerate(stretches):
        if len(stretch.starts) and wanted(stretch.labels):
            freqs_hz, density, seconds[at], own = _spectrum_and_peaks(signal, stretch, welch, bands)
            for band, edges_hz in enumerate(bands.values()):
                if len(bins := within(freqs_hz, edges_hz)) and edges_hz[0] < signal.rate_hz / 2:
                    power[at, :, band] = density[:, bins].sum(axis=1) * freqs_hz[1]
                    peak[at, :, band] = density[:, bins].max(axis=1)
                    window_peak[at, :, band] = own[:, band]
    return {"power": power, "peak": peak, "window_peak": window_peak, "seconds": seconds}


def pooled(
    measured: list[Measured], name: str, key: Callable[[Row], Hashable], keys: Sequence[Hashable]
) -> tuple[list[str], Floats]:
    """Channels, and (participants, keys, channels, n) of an array of (stretches, channels, n).

    Stretches with the same key are averaged by their `seconds`. What is missing is NaN.
    """
    channels = list(dict.fromkeys(channel for one in measured for channel in one.channels))
    people = sorted({row["participant"] for one in measured for row in one.stretches})
    shape = (len(people), len(keys), len(channels), measured[0].arrays[name].shape[-1])
    total, weight = np.zeros(shape), np.zeros(shape)
    for one in measured:
        columns = [channels.index(channel) for channel in one.channels]
        for row, values, seconds in zip(
            one.stretches, one.arrays[name], one.arrays["seconds"], strict=True
        ):
            if seconds and key(row) in keys:
                place = people.index(row["participant"]), keys.index(key(row)), columns
                total[place] += np.nan_to_num(values) * seconds
                weight[place] += np.isfinite(values) * seconds
    return channels, total / np.where(weight > 0, weight, np.nan)


def mean_present(values: Floats, axis: int = 0) -> Floats:
    """The mean of what is not NaN; NaN, and no warning, where nothing is."""
    count = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(count, count, np.nan))
