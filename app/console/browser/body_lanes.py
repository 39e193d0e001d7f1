"""The body's channels as lanes, each at its own rate and scale, and the beats on them. No Qt."""

from dataclasses import dataclass

import numpy as np

from analysis.body.model import Beats, Floats
from app.console.browser.scene import Lane
from recording.model import Recording, Stream

_SNAP_S = 0.06


def lanes_of(recording: Recording) -> list[Lane]:
    """Every channel beside the EEG but triggers, and every channel of a further stream."""
    zero, lanes = float(recording.time[0]), []
    holders: dict[str, Recording | Stream] = {"": recording, **recording.streams}
    for name, holder in holders.items():
        time_s = holder.time - zero
        gaps = [(gap.start - zero, gap.end - zero) for gap in holder.gaps]
        lanes += [
            Lane(c.name, name, c.unit, time_s, holder.data[:, at], gaps, not holder.device.rate_hz)
            for at, c in enumerate(holder.device.channels)
            if c.type != "stim" and (name or c.type != "eeg")
        ]
    return lanes


@dataclass(frozen=True)
class BeatMarks:
    """The beats, in seconds from the first sample, and the lane that they were found in."""

    lane: Lane
    time_s: Floats
    doubtful_s: Floats
    """Those that end an artefact, an ectopic interval or an unusable stretch."""
    rate: Lane
    """The heart rate from each beat to the next, in which a missed or extra beat stands out."""

    def snapped(self, time_s: float) -> float:
        """The nearby peak of the kind that the detected beats are on, so that HRV is not spoilt."""
        lane = self.lane
        if lane.uneven:
            return time_s

        def around(at_s: float) -> slice:
            return slice(*lane.time_s.searchsorted([at_s - _SNAP_S, at_s + _SNAP_S]))

        near, zone = self.time_s[np.argsort(np.abs(self.time_s - time_s))[:9]], around(time_s)
        shapes = [(at_s, own) for at_s in near if len(lane.values[own := around(at_s)]) > 2]
        if not shapes or len(values := np.nan_to_num(lane.values[zone])) < 3:
            return time_s
        heights = [
            np.interp(at_s, lane.time_s[own], lane.values[own]) - np.median(lane.values[own])
            for at_s, own in shapes
        ]
        peak = int(np.argmax(values * (-1 if np.median(heights) < 0 else 1)))
        return float(lane.time_s[zone][peak]) if 0 < peak < len(values) - 1 else time_s


def marks_of(beats: Beats, lanes: list[Lane], zero: float) -> BeatMarks:
    """`zero` is the time of the first sample."""
    source, time_s = beats.source, beats.time - zero
    lane = next(one for one in lanes if one.stream == source.stream and one.name in source.channels)
    doubtful = beats.corrected | np.isnan(beats.interval_s)
    values = (60 / beats.interval_s).astype(np.float32)
    rate = Lane("Heart rate", "", "bpm", time_s.astype(np.float64), values, [], uneven=True)
    return BeatMarks(lane, time_s, time_s[1:][doubtful[1:]], rate)
