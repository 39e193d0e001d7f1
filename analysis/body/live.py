"""Whether a sensor has a signal right now, by the same tests as a finished recording."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.body.breathing import breaths
from analysis.body.correction import corrected_beats
from analysis.body.measuring import DETECTORS
from analysis.body.model import Floats, NoSignalError, Source
from analysis.body.rhythm import NO_HEARTBEAT
from analysis.body.skin import skin_conductance
from analysis.body.strap import averaged_rate
from analysis.body.traces import Trace
from recording.body_signals import WAVES
from recording.model import Channel

# By type, in seconds: what is kept, what a first answer needs, and how old its evidence may be.
_TIMES_S = {
    "ecg": (12, 6, 4),
    "ppg": (15, 8, 5),
    "ibi": (20, 6, 5),
    "hr": (12, 2, 3),
    "eda": (10, 4, 1),
    "resp": (60, 30, 25),
}
_REFRESH_S = 1.0


@dataclass(frozen=True)
class Status:
    """A sensor's present state."""

    has_signal: bool
    text: str
    """Such as "72 bpm", "5.3 µS" or "no heartbeat found"."""
    value: float | None = None
    """Beats or breaths a minute, or µS."""
    waiting: bool = False
    """Whether too little has come to tell."""


_WAITING = Status(False, "waiting for the signal", waiting=True)


class LiveSensor:
    """One body channel, of any type. It cannot tell that samples have stopped."""

    def __init__(self, channel: Channel, rate_hz: float) -> None:
        self.channel, self._rate_hz = channel, rate_hz
        self._kept_s, self._needed_s, self._stale_s = _TIMES_S[channel.type]
        self._values: Floats = np.empty(0, np.float32)
        self._time: Floats = np.empty(0)
        self._status, self._judged = _WAITING, -np.inf

    def push(self, values: ArrayLike, time: ArrayLike) -> None:
        """Add the channel's next samples, with their times."""
        time = np.asarray(time, float).ravel()
        if not len(time):
            return
        if len(self._time) and time[-1] < self._time[-1] - _REFRESH_S:  # Another clock.
            self._values, self._time, self._judged = self._values[:0], self._time[:0], -np.inf
        time = np.maximum.accumulate(np.concatenate([self._time, time]))
        first = np.searchsorted(time, time[-1] - self._kept_s)
        self._values = np.concatenate([self._values, np.asarray(values, np.float32).ravel()])[
            first:
        ]
        self._time = time[first:]

    def status(self) -> Status:
        """Worked out anew for each second of signal, in a few milliseconds."""
        if not len(self._time) or self._time[-1] - self._time[0] < self._needed_s:
            return _WAITING
        if self._time[-1] - self._judged >= _REFRESH_S:
            self._judged = self._time[-1]
            try:
                self._status = self._judge()
            except NoSignalError as error:
                young = bool(np.ptp(self._time) < 0.7 * self._kept_s)
                # A slow heart has too few beats to show at first.
                self._status = Status(False, str(error), waiting=young and ":" not in str(error))
        return self._status

    def _judge(self) -> Status:
        kind, time = self.channel.type, self._time
        source, recent = Source(kind, (self.channel.name,)), time[-1] - self._stale_s
        rate_hz = self._rate_hz or ((len(time) - 1) / float(np.ptp(time)) if kind in WAVES else 0.0)
        if kind in WAVES:
            time = _evened(time, rate_hz)
        trace = Trace(source, self._values[None], time, rate_hz, self.channel.unit)
        if kind == "eda":
            skin = skin_conductance(trace)
            level_us = float(skin.conductance_us[-round(self._stale_s / skin.step_s) :].mean())
            if np.isnan(level_us) or skin.time[-1] < recent:
                raise NoSignalError("the skin signal is disturbed")
            return Status(True, f"{level_us:.1f} µS", level_us)
        if kind == "hr":
            sent = averaged_rate(trace)
            if sent.time[-1] < recent:
                raise NoSignalError(NO_HEARTBEAT)
            return Status(True, f"{sent.rate_bpm[-1]:.0f} bpm", float(sent.rate_bpm[-1]))
        if kind == "resp":
            breathing = breaths(trace)
            at, interval_s = breathing.time, breathing.interval_s
            count: Floats = np.ones(len(at))
        else:
            beats = corrected_beats(source, *DETECTORS[kind](trace))
            at, interval_s, count = beats.time, beats.interval_s, beats.count
        known = np.isfinite(interval_s)
        if known.sum() < 3 or at[known][-1] < recent:
            raise NoSignalError("the signal is disturbed")
        rate = float(60 * count[known].sum() / interval_s[known].sum())
        return Status(True, f"{rate:.0f} {'per min' if kind == 'resp' else 'bpm'}", rate)


def _evened(time: Floats, rate_hz: float) -> Floats:
    """Live stamps come in bursts. Only a long silence is taken for a gap."""
    even = np.arange(len(time)) / rate_hz
    lag_s = np.minimum.accumulate((time - even)[::-1])[::-1]
    lost_s = np.diff(lag_s, prepend=lag_s[0])
    even += np.cumsum(np.where(lost_s > max(1.0, 2 / rate_hz), lost_s, 0))
    return even + (time[-1] - even[-1])
