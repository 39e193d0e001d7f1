"""A recording on evenly spaced samples, which is all that MNE and its formats know."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from recording.errors import RecordingError
from recording.gridded.holes import Holes
from recording.parts.recorded import Recorded
from recording.parts.samples import Gap
from recording.pieces import pieces

Warn = Callable[[str], None]
LONGEST_FILL_S = 1800.0
_COLUMN_GROUPS = 16


class Grid:
    """Where samples and times fall once gaps are filled. No sample is resampled or dropped."""

    def __init__(self, recording: Recorded, warn: Warn) -> None:
        if not recording.data.size:
            raise RecordingError("The recording holds no samples. CSV can export its markers.")
        self.recording, self._warn = recording, warn
        time = recording.time
        self.gaps = [gap for gap in recording.gaps if 0 < gap.sample < len(time)]
        after = np.unique([gap.sample for gap in self.gaps]).astype(np.int64)
        spans_s = time[after] - time[after - 1]
        intervals = len(time) - 1 - len(after)
        unbroken_s = float(time[-1] - time[0] - spans_s.sum())
        self.period_s = unbroken_s / intervals if intervals else 1 / recording.rate_hz
        """By the time axis, and so not quite that of the nominal rate."""
        steps = np.ones(len(time), np.int64)
        steps[after] += self._bounded(np.maximum(np.rint(spans_s / self.period_s) - 1, 1))
        steps[0] = 0
        self.rows = np.cumsum(steps, out=steps)
        """The place of each recorded sample."""
        self.length = int(self.rows[-1]) + 1
        # One more point, so that a stretch can end after the last sample.
        self._times = np.append(time, time[-1] + self.period_s)
        self._places = np.concatenate([self.rows, [self.length]], dtype=float)

    def edge_at(self, time: float) -> int:
        """The nearest sample, or `length` for a time after the last."""
        return round(float(np.interp(time, self._times, self._places)))

    def sample_at(self, time: float) -> int:
        """The nearest sample there is."""
        return min(self.edge_at(time), self.length - 1)

    def seconds_at(self, time: NDArray[np.float64]) -> NDArray[np.float64]:
        """Times as seconds of the export, which states the nominal rate. They may lie outside."""
        beyond_s = time - np.clip(time, self._times[0], self._times[-1])
        places = np.interp(time, self._times, self._places) + beyond_s / self.period_s
        return np.asarray(places / self.recording.rate_hz)

    def shortened_gaps(self) -> list[Gap]:
        """The gaps that are not filled for their whole length."""
        return [
            gap
            for gap in self.gaps
            if (self.rows[gap.sample] - self.rows[gap.sample - 1] + 2) * self.period_s
            < gap.end - gap.start
        ]

    def outside_s(self, time: float) -> float:
        """How long before the first sample (negative) or after the last, if more than a sample."""
        beyond_s = time - min(max(time, self.recording.time[0]), self.recording.time[-1])
        return float(beyond_s) if abs(beyond_s) > self.period_s else 0.0

    @cached_property
    def holes(self) -> Holes:
        """What the channels lack. Finding it takes a pass over all samples."""
        return Holes.of(self.recording, self.rows)

    def warn_of_holes(self) -> None:
        """Name the channels in which `samples` fills in more than the gaps."""
        for name, count in zip(self.recording.channels, self.holes.missing.tolist(), strict=True):
            if count:
                self._warn(f"{name} lacks {count:,} values, which were filled in.")

    def parts(self) -> Iterator[slice]:
        """All places, in pieces that take little memory."""
        return pieces(self.length, len(self.recording.device.channels))

    def samples(self, places: slice, columns: slice = slice(None)) -> NDArray[np.float64]:
        """(places, channels), each in its own unit. A line bridges what is missing.

        Zeros would be a step.
        """
        start, stop = places.start, places.stop
        rows = slice(*self.rows.searchsorted([start, stop]).tolist())
        values = self.recording.data[rows][:, columns].astype(np.float64)
        if len(values) < stop - start:
            recorded, values = values, np.full((stop - start, values.shape[1]), np.nan)
            values[self.rows[rows] - start] = recorded
        elif not self.holes.missing[columns].any():
            return values
        unknown, indices = ~np.isfinite(values), range(len(self.holes.rims))[columns]
        for column in np.flatnonzero(unknown.any(axis=0)):
            at = np.flatnonzero(unknown[:, column])
            values[at, column] = self._bridged(indices[column], at + start)
        return values

    def columns(self) -> Iterator[NDArray[np.float64]]:
        """Each channel whole, in turn. A few are gathered in each pass over the samples."""
        width = len(self.recording.device.channels)
        size = -(-width // _COLUMN_GROUPS)
        for first in range(0, width, size):
            group = np.empty((min(size, width - first), self.length))
            for part in self.parts():
                group[:, part] = self.samples(part, slice(first, first + size)).T
            yield from group

    def _bridged(self, index: int, places: NDArray[np.intp]) -> NDArray[np.float64]:
        known, values = self.holes.rims[index]
        if not len(known):
            return np.zeros(len(places))
        if self.recording.device.channels[index].type == "stim":  # A ramp would be many triggers.
            return values[np.maximum(known.searchsorted(places, "right") - 1, 0)]
        return np.interp(places, known, values)

    def _bounded(self, missing: NDArray[np.float64]) -> NDArray[np.int64]:
        rate_hz = self.recording.rate_hz
        longest = max(round(LONGEST_FILL_S * rate_hz), 1)
        allowed = longest + len(self.recording.time)
        while np.minimum(missing, longest).sum() > allowed:
            longest //= 2
        if cut := int((missing > longest).sum()):
            self._warn(
                f"{cut} gap(s) of up to {missing.max() * self.period_s:,.0f} s were shortened to "
                f"{longest / rate_hz:,.0f} s. Markers stay on their samples; CSV keeps true times."
            )
        return np.minimum(missing, longest).astype(np.int64)
