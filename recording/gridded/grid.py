"""A recording on evenly spaced samples, which is all that MNE and its formats know."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from recording.errors import RecordingError
from recording.parts.recorded import Recorded
from recording.parts.samples import Gap

Warn = Callable[[str], None]
LONGEST_FILL_S = 1800.0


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
        self.rows = np.cumsum(steps) - 1
        """The place of each recorded sample."""
        self.length = int(self.rows[-1]) + 1
        # One more point, so that a stretch can end after the last sample.
        self._times = np.append(time, time[-1] + self.period_s)
        self._places = np.append(self.rows, self.length).astype(float)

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

    def column(self, index: int) -> NDArray[np.float64]:
        """A channel in its own unit. A line bridges what is missing: zeros would be a step."""
        channel, values = self.recording.device.channels[index], self.recording.data[:, index]
        known = np.isfinite(values)
        if not known.all():
            self._warn(f"{channel.name} lacks {(~known).sum():,} values, which were filled in.")
        elif self.length == len(values):
            return values.astype(np.float64)
        if not known.any():
            return np.zeros(self.length)
        places, rows, values = np.arange(self.length), self.rows[known], values[known]
        if channel.type == "stim":  # A ramp would be a train of triggers.
            return values[np.maximum(rows.searchsorted(places, "right") - 1, 0)].astype(np.float64)
        return np.interp(places, rows, values)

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
