"""Which epochs a recipe takes from a block."""

import numpy as np
from pydantic import Field

from analysis.quality.ticks import FLAT_UV
from analysis.signals.epochs import Indices, runs
from analysis.signals.signal import Signal
from yamlfiles import Settings


class Epoching(Settings):
    """One rule for every class. No epoch spans a gap, a bad stretch or the edge of a block."""

    length_s: float = Field(4.0, ge=0.25, le=600)
    overlap: float = Field(0.0, ge=0, le=0.95)
    last_s: float | None = Field(None, gt=0)
    """Take only so much of the end of each block's signal."""
    reject_uv: float | None = Field(None, gt=0)
    """Leave out an epoch that spans more than this on a good channel, after cleaning."""

    def size(self, rate_hz: float) -> int:
        """The samples in an epoch."""
        return max(round(self.length_s * rate_hz), 4)

    def starts(self, signal: Signal, block: slice) -> Indices:
        """The first samples of a block's epochs."""
        size = self.size(signal.rate_hz)
        step = max(round(size * (1 - self.overlap)), 1)
        pieces = [(max(s.start, block.start), min(s.stop, block.stop)) for s in signal.segments]
        pieces = [(first, last) for first, last in pieces if first < last]
        since = pieces[-1][1] - round(self.last_s * signal.rate_hz) if self.last_s and pieces else 0
        starts: list[int] = []
        for first, last in ((max(first, since), last) for first, last in pieces):
            for run in runs(signal.usable[first:last]):
                starts += range(first + run.start, first + run.stop - size + 1, step)
        good = [name not in signal.bad_channels for name in signal.channels]

        def is_eeg(start: int) -> bool:
            range_uv = np.ptp(signal.data[:, start : start + size], axis=1)[good].max(initial=0)
            return bool(FLAT_UV <= range_uv <= (self.reject_uv or np.inf))

        return np.array(list(filter(is_eeg, starts)), np.intp)

    def describe(self) -> str:
        """A sentence for the methods paragraph."""
        text = f"The signal was segmented into {self.length_s:g} s epochs"
        text += f" with {self.overlap * 100:g} % overlap" if self.overlap else ""
        text += f", from the last {self.last_s:g} s of each block" if self.last_s else ""
        if self.reject_uv:
            text += f"; epochs exceeding {self.reject_uv:g} µV peak to peak were rejected"
        return f"{text}."
