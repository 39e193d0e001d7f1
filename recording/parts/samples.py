"""Samples as they arrive and as they are kept, and the gaps between them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count, pairwise

import numpy as np
from numpy.typing import NDArray

from recording.parts.devices import Device
from recording.parts.markers import Marker


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples as a headset delivers them."""

    data: NDArray[np.float32]
    """(samples, channels); EEG is in µV."""
    stamps: NDArray[np.float64]
    """As received, moved to the LSL clock."""
    markers: tuple[Marker, ...] = ()
    skips: tuple[tuple[int, int], ...] = ()
    """(row, n): the device's counter shows that n samples were lost before that row."""
    contact: dict[str, bool] = field(default_factory=dict)
    """News from the device's own contact sensing: whether each named electrode touches."""
    arrived: float = 0.0
    """When the recorder read it, on the LSL clock. Drivers leave it at 0."""


@dataclass(frozen=True)
class Gap:
    """Missing samples between the one at `start` and the one at `end`, whose index is `sample`."""

    start: float
    end: float
    sample: int
    cause: str


@dataclass
class Stream:
    """A further device, at its own rate on the session's clock.

    The rate is 0 where samples come as things happen, such as a chest strap's beat intervals.
    """

    device: Device
    data: NDArray[np.float32]
    """(samples, channels)"""
    time: NDArray[np.float64]
    raw_time: NDArray[np.float64]
    gaps: list[Gap] = field(default_factory=list)

    def segments(self) -> list[slice]:
        """The gap-free runs of samples."""
        return segments_between(len(self.time), self.gaps)


def segments_between(samples: int, gaps: list[Gap]) -> list[slice]:
    """The gap-free runs among so many samples."""
    edges = sorted({0, samples, *(gap.sample for gap in gaps)})
    return [slice(start, stop) for start, stop in pairwise(edges)]


def stream_name(device_name: str, taken: Collection[str]) -> str:
    """A name that suits an HDF5 group and a file, and that differs from those in use."""
    stem = re.sub(r"[^a-z0-9]+", "-", device_name.lower())[:40].strip("-") or "device"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name not in taken)
