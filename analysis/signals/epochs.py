"""Cutting a recording into epochs, and their spectra."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.spectrum import Floats, psd, without_harmonics
from recording.model import Block, Recording
from recording.pieces import pieces

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def runs(mask: Mask) -> list[slice]:
    """The unbroken runs of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(int(start), int(stop)) for start, stop in edges.reshape(-1, 2)]


def samples_of(recording: Recording, block: Block) -> slice:
    """The samples taken while a block ran."""
    start, stop = np.searchsorted(recording.time, [block.start, block.end])
    return slice(int(start), int(stop))


def mask_of(recording: Recording, blocks: Iterable[Block]) -> Mask:
    """The samples taken while any of the blocks ran."""
    mask = np.zeros(len(recording.time), bool)
    for block in blocks:
        mask[samples_of(recording, block)] = True
    return mask


def epoch_starts(
    recording: Recording, blocks: Iterable[Block], usable: Mask, size: int, step: int | None = None
) -> Indices:
    """The first samples of epochs that hold only usable samples, of one block and with no gap."""
    starts: list[int] = []
    segments = recording.segments()
    for block in blocks:
        inside = samples_of(recording, block)
        for segment in segments:
            first, last = max(inside.start, segment.start), min(inside.stop, segment.stop)
            for run in runs(usable[first:last]) if last - first >= size else []:
                starts += range(first + run.start, first + run.stop - size + 1, step or size)
    return np.array(starts, np.intp)


def cut(data: Floats, starts: Indices, size: int, columns: Sequence[int]) -> Floats:
    """A copy of the epochs, as (epochs, samples, channels)."""
    # Epochs that follow each other are read together, since `data` may be in a file.
    chains = np.split(starts, np.flatnonzero(np.diff(starts) != size) + 1)
    read = [data[int(chain[0]) : int(chain[-1]) + size] for chain in chains if len(chain)]
    rows = np.concatenate(read or [data[:0]])
    if list(columns) != list(range(data.shape[1])):
        rows = rows.take(columns, axis=1)
    return rows.reshape(len(starts), size, len(columns))


def batches(starts: Indices, size: int, channels: int) -> Iterator[Indices]:
    """The epochs in groups that take little memory."""
    return (starts[part] for part in pieces(len(starts), size * channels))


def epoch_spectra(
    recording: Recording, starts: Indices, size: int, columns: Sequence[int], mains_hz: int | None
) -> tuple[Floats, Floats]:
    """Frequencies and (epochs, channels, freqs) power after the harmonic filter.

    Each spectrum rests on its epoch alone; a filter would smear samples across a split.
    """
    rate_hz = recording.rate_hz
    freqs_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    power = np.empty((len(starts), len(columns), len(freqs_hz)), np.float32)
    for part in pieces(len(starts), size * len(columns)):
        epochs = cut(recording.data, starts[part], size, columns)
        power[part] = without_harmonics(*psd(epochs, rate_hz, window_s=size / rate_hz), mains_hz)
    return freqs_hz, power
