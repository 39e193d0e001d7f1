"""Measuring epochs band by band."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from analysis.errors import UnsupportedError
from analysis.features.band_power import describe_bands
from analysis.features.base import Epochs, Feature
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

_SAMPLES_AT_ONCE = 2**18
_SETTLED = 1e-9
"""What is left of a filter's start-up where the first epoch begins."""


def _wide_enough(band: tuple[float, float]) -> tuple[float, float]:
    if band[1] - band[0] < 0.5:
        raise ValueError("give the lower edge in Hz, then an upper edge at least 0.5 Hz above it")
    return band


_Edge = Annotated[float, Field(ge=0.1, le=1000)]
Band = Annotated[tuple[_Edge, _Edge], AfterValidator(_wide_enough)]
Bands = Annotated[dict[str, Band], Field(min_length=1, max_length=20)]
Order = Annotated[int, Field(ge=1, le=8)]


def by_band(
    signal: Signal,
    epochs: Epochs,
    bands: Bands,
    order: int,
    measure: Callable[[Floats], Floats],
    count: int,
    channels: Sequence[int] | None = None,
) -> tuple[list[str], Floats]:
    """The bands that the rate allows, and (epochs, count, bands, channels) values.

    `measure` turns (series, samples) into (series, count). It gets epochs of the signal as a
    zero-phase Butterworth filter of each whole segment would leave it, a few at a time.
    """
    from analysis.features.compiled import in_threads
    from analysis.features.zero_phase import ZeroPhase

    filters = {
        name: ZeroPhase(band, order, signal.rate_hz)
        for name, band in bands.items()
        if band[0] + 0.5 <= signal.rate_hz / 2
    }
    if not filters:
        raise UnsupportedError("The sampling rate is too low for any of its bands.")
    signal.notes += [
        f"The sampling rate is too low for the band {name}, which was left out."
        for name in bands
        if name not in filters
    ]
    rows = np.arange(len(signal.channels)) if channels is None else np.array(channels)
    values = np.empty((len(epochs.starts), count, len(filters), len(rows)))

    def work(part: tuple[tuple[int, ZeroPhase], tuple[slice, slice, slice]]) -> None:
        (band, band_pass), (segment, own, group) = part
        starts, margin = epochs.starts[own], band_pass.settling_samples(_SETTLED)
        first = max(starts[0] - margin, segment.start)
        last = min(starts[-1] + epochs.size + margin, segment.stop)
        cut = band_pass.epochs(signal.data[rows[group], first:last], starts - first, epochs.size)
        measured = measure(cut.reshape(-1, epochs.size)).reshape(-1, len(starts), count)
        values[own, :, band, group] = measured.transpose(1, 2, 0)

    in_threads(work, list(product(enumerate(filters.values()), _parts(signal, epochs, len(rows)))))
    return list(filters), values


def _parts(signal: Signal, epochs: Epochs, channels: int) -> Iterator[tuple[slice, slice, slice]]:
    """A segment, some neighbouring epochs of it, and some channels: a bounded amount of work."""
    starts, first = epochs.starts, 0
    segments = np.searchsorted([segment.start for segment in signal.segments], starts, "right") - 1
    # Filtering through a short pause costs less than settling again after it.
    apart = (np.diff(segments) != 0) | (np.diff(starts) > epochs.size + 10 * signal.rate_hz)
    for stop in [*(np.flatnonzero(apart) + 1), len(starts)]:
        while first < stop:
            near = np.searchsorted(starts, starts[first] + _SAMPLES_AT_ONCE // 4)
            last = min(stop, near, first + max(_SAMPLES_AT_ONCE // 4 // epochs.size, 1))
            group = 4 * min(max(_SAMPLES_AT_ONCE // 4 // ((last - first) * epochs.size), 1), 4)
            for row in range(0, channels, group):
                yield signal.segments[segments[first]], slice(first, last), slice(row, row + group)
            first = last


def columns(
    kinds: Sequence[str], bands: Sequence[str], signal: Signal, values: Floats
) -> tuple[list[Feature], Floats]:
    """What `by_band` measured, as a step returns it. A bad channel has no values."""
    names = [Feature(*name) for name in product(kinds, bands, signal.channels)]
    values = values.reshape(len(values), len(names))
    values[:, [name.channel in signal.bad_channels for name in names]] = np.nan
    return names, values


def in_words(bands: Bands, order: int) -> str:
    """The bands and their filter, for the methods paragraph."""
    return f"{describe_bands(bands)}; zero-phase Butterworth filters of order {order}"
