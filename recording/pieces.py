"""Samples a piece at a time, so that the length of a session does not decide the memory needed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import DTypeLike, NDArray

from recording.errors import RecordingError

PIECE_VALUES = 2**17
"""Few enough that the work on a piece stays in the processor's cache."""


def pieces(count: int, width: int, start: int = 0, whole: int = 1) -> Iterator[slice]:
    """The rows from `start` to `count`, each of `width` values, in multiples of `whole` rows."""
    size = max(PIECE_VALUES // max(width * whole, 1), 1) * whole
    return (slice(first, min(first + size, count)) for first in range(start, count, size))


class StoredSamples:
    """Stands in for a (samples, channels) array that stays in its open file.

    `[rows]` and `[rows, columns]` read what they name, where `rows` is a slice with no step.
    """

    def __init__(self, dataset: h5py.Dataset, path: Path) -> None:
        self._dataset, self._path = dataset, path
        self.shape, self.dtype, self.size = dataset.shape, dataset.dtype, int(dataset.size)

    def __len__(self) -> int:
        return int(self.shape[0])

    def __getitem__(self, key: Any) -> NDArray[Any]:
        rows, columns = key if isinstance(key, tuple) else (key, None)
        if not isinstance(rows, slice) or rows.step not in (None, 1):
            raise TypeError("Stored samples are read by a slice of rows.")
        start, stop, _ = rows.indices(len(self))
        stop = max(start, stop)
        if columns is None:
            return self._read(slice(start, stop))
        found = np.empty((stop - start, *np.empty(self.shape[1])[columns].shape), self.dtype)
        for part in pieces(stop, self.shape[1], start):
            found[part.start - start : part.stop - start] = self._read(part)[:, columns]
        return found

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self[:], dtype)

    def _read(self, rows: slice) -> NDArray[Any]:
        try:
            return np.asarray(self._dataset[rows])
        except OSError as error:
            raise RecordingError(
                f"{self._path} could not be read to its end ({error}). Check that its drive is "
                "still connected, or copy the file again from its source."
            ) from error
