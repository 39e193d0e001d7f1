"""Where each channel lacks values, found in one pass over the samples."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from recording.parts.recorded import Recorded
from recording.pieces import pieces


@dataclass(frozen=True)
class Holes:
    """Values that are no number, and what lies on either side of them and of gaps."""

    missing: NDArray[np.int64]
    """How many values each channel lacks."""
    eeg_missing: NDArray[np.bool_]
    """The rows in which EEG is no number. A channel with none at all spoils no other."""
    rims: list[tuple[NDArray[np.float64], NDArray[np.float64]]]
    """For each channel, the places and values of the known samples next to an unknown place."""

    @classmethod
    def of(cls, recording: Recorded, places: NDArray[np.int64]) -> Self:
        """`places` says where each row stands once the gaps are filled."""
        (count, width), eeg = recording.data.shape, recording.device.eeg_indices
        missing, eeg_lacking = np.zeros(width, np.int64), np.zeros(count, np.uint16)
        rims: list[list[NDArray[np.float64]]] = [[np.zeros((2, 0))] for _ in range(width)]
        for part in pieces(count, width):
            # A row more at each end shows the holes that begin just outside.
            wider = slice(max(part.start - 1, 0), part.stop + 1)
            own = slice(part.start - wider.start, part.stop - wider.start)
            values, at = recording.data[wider], places[wider]
            known = np.isfinite(values)
            if known.all() and at[-1] - at[0] < len(at):
                continue
            missing += (~known[own]).sum(axis=0)
            eeg_lacking[part] = (~known[own][:, eeg]).sum(axis=1)
            joined = known[1:] & known[:-1] & (np.diff(at) == 1)[:, None]
            joined = np.pad(joined, ((1, 1), (0, 0)), constant_values=True)
            rim = (known & ~(joined[1:] & joined[:-1]))[own]
            for column in np.flatnonzero(rim.any(axis=0)):
                rows = rim[:, column]
                rims[column].append(np.array([at[own][rows], values[own, column][rows]], float))
        dead = int((missing[eeg] == count).sum())
        return cls(missing, eeg_lacking > dead, [tuple(np.hstack(found)) for found in rims])
