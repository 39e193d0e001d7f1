"""The delay and jitter between markers and what a photodiode or a microphone picked up."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.stats import theilslopes

from analysis.equipment.onsets import onsets
from analysis.spectrum import Floats
from recording.model import Device, Recording

Sensor = Literal["photodiode", "microphone"]

STIMULI: dict[Sensor, str] = {"photodiode": "flashes", "microphone": "clicks"}
_REMEDIES: dict[Sensor, str] = {
    "photodiode": "Fix the photodiode flat over the square, and turn the brightness up",
    "microphone": "Put the microphone against the speaker, and turn the volume up",
}
_BASELINE_S, _EARLIEST_S, _LATEST_S = -0.2, -0.06, 0.4
_FEWEST = 5
_AGREEING_SHARE, _AGREEING_S = 0.6, 0.04
_MOST_JITTER_S = _MOST_DRIFT_S = 0.005
_MOST_MISSED_SHARE = 0.1


class TimingError(Exception):
    """No delay can be measured. The message names the cause and the remedy."""


@dataclass(frozen=True)
class Measurement:
    """One sensor's responses. Delays are whole: as if the recording had no offset."""

    sensor: Sensor
    channel: str
    applied_s: float
    """The offset that was already taken off the recording's time axis."""
    times_s: Floats
    """Of each stimulus that has signal around it, from the first."""
    delays_s: Floats
    """NaN where no response was found."""
    lags_s: Floats
    responses: Floats
    """Like `lags_s`, (stimuli, samples): the signal, and its time from the marker."""
    lost: int
    """Stimuli that fell in or beside a gap."""

    @property
    def found_s(self) -> Floats:
        """The delays that were measured."""
        return self.delays_s[np.isfinite(self.delays_s)]

    @property
    def delay_s(self) -> float:
        """The median."""
        return float(np.median(self.found_s))

    @property
    def jitter_s(self) -> float:
        """The standard deviation, outliers and drift included."""
        return float(self.found_s.std(ddof=1))

    @property
    def missed(self) -> int:
        """Stimuli with signal but no response."""
        return len(self.delays_s) - len(self.found_s)

    def drift_s(self) -> tuple[float, float, float]:
        """The change in delay from the first stimulus to the last, and its 95 % interval."""
        times_s = self.times_s[np.isfinite(self.delays_s)]
        slope, _, low, high = np.multiply(theilslopes(self.found_s, times_s), np.ptp(times_s))
        return float(slope), float(low), float(high)

    def warnings(self) -> list[str]:
        """What one offset cannot mend."""
        warnings, (drift_s, low_s, high_s) = [], self.drift_s()
        if self.jitter_s > _MOST_JITTER_S:
            warnings.append(
                f"The {self.sensor}'s jitter is {1000 * self.jitter_s:.1f} ms, over "
                f"{1000 * _MOST_JITTER_S:g} ms. An offset cannot correct that, and it blurs "
                "evoked responses. Use full screen and wired sound, close other programs, and "
                "test again."
            )
        if abs(drift_s) > _MOST_DRIFT_S and low_s * high_s > 0:
            warnings.append(
                f"The {self.sensor}'s latency drifted by {1000 * drift_s:+.1f} ms during the run, "
                "so no one offset fits. Run more trials to see whether it goes on."
            )
        if self.missed > _MOST_MISSED_SHARE * len(self.delays_s):
            warnings.append(
                f"The {self.sensor} missed {self.missed} of {len(self.delays_s)} "
                f"{STIMULI[self.sensor]}. {_REMEDIES[self.sensor]}."
            )
        return warnings

    def to_json(self) -> dict[str, Any]:
        """The figures."""
        seconds = {
            "delay": self.delay_s,
            "left": self.delay_s - self.applied_s,
            "jitter_sd": self.jitter_s,
            "min": self.found_s.min(),
            "max": self.found_s.max(),
            "drift": self.drift_s()[0],
        }
        counts = {"found": len(self.found_s), "missed": self.missed, "lost": self.lost}
        figures = {f"{name}_ms": round(1000 * float(value), 2) for name, value in seconds.items()}
        return {"channel": self.channel} | figures | counts


def column_of(device: Device, channel: str) -> int:
    """The column of a channel, by its name or the source's label, in any letter case."""
    for index, each in enumerate(device.channels):
        if channel and channel.casefold() in (each.name.casefold(), each.original.casefold()):
            return index
    names = ", ".join(each.name for each in device.channels)
    raise TimingError(f"{device.name} has no channel '{channel}'. Choose one of: {names}.")


def measure(recording: Recording, sensor: Sensor, channel: str) -> Measurement:
    """Measure one channel. Raises `TimingError` unless it clearly follows the stimuli."""
    column, stimuli = column_of(recording.device, channel), STIMULI[sensor]
    channel, rate_hz = recording.channels[column], recording.rate_hz
    marked = _stimulus_times(recording, sensor)
    times, lags_s, epochs = _epochs(recording, column, marked)
    if len(times) < _FEWEST:
        raise TimingError(
            f"The recording has {len(marked)} {stimuli}, {len(times)} of them with unbroken signal "
            f"in {channel}, and {_FEWEST} are needed. Run the test with --{sensor} to its end."
        )
    remedy = f"{_REMEDIES[sensor]}. Check its cable, and that {channel} is its channel."
    if not np.ptp(epochs):
        raise TimingError(f"{channel} is flat. {remedy}")
    quiet = round((_EARLIEST_S - _BASELINE_S) * rate_hz)
    if quiet < 4:
        raise TimingError(f"{rate_hz:g} Hz is too slow to time a response. Use 30 Hz or more.")
    places = onsets(epochs, quiet, rate_hz, steady=sensor == "photodiode")
    columns = np.arange(epochs.shape[1])
    delays_s = np.array(
        [np.interp(at, columns, row) for at, row in zip(places, lags_s, strict=True)]
    )
    found_s = delays_s[np.isfinite(delays_s)]
    agreeing = int((abs(found_s - np.median(found_s)) <= _AGREEING_S).sum()) if len(found_s) else 0
    if agreeing < max(_FEWEST, _AGREEING_SHARE * len(times)):
        raise TimingError(
            f"{channel} does not follow the {stimuli}: {agreeing} of {len(times)} have a clear "
            f"response at a common delay under {1000 * _LATEST_S:g} ms. {remedy}"
        )
    return Measurement(
        sensor=sensor,
        channel=channel,
        applied_s=recording.device.latency_s,
        times_s=times - times[0],
        delays_s=delays_s,
        lags_s=lags_s,
        responses=epochs - epochs[:, :quiet].mean(axis=1, keepdims=True),
        lost=len(marked) - len(times),
    )


def _stimulus_times(recording: Recording, sensor: Sensor) -> list[float]:
    if sensor == "photodiode":
        return [marker.time for marker in recording.markers if marker.label == "screen/flash"]
    sounds = (marker for marker in recording.markers if marker.label == "sound_start")
    return [marker.time for marker in sounds if marker.detail.get("file") == "timing-click.wav"]


def _epochs(recording: Recording, column: int, marked: list[float]) -> tuple[Floats, ...]:
    """The stimuli with whole signal around them, its times from each, and its values."""
    # With the offset put back, a wrong one cannot push the responses out of the window.
    time = recording.time + recording.device.latency_s
    length = round((_LATEST_S + 0.03 - _BASELINE_S) * recording.rate_hz)
    segments, times, lags_s, epochs = recording.segments(), [], [], []
    for moment in marked:
        start = int(np.searchsorted(time, moment + _BASELINE_S))
        epoch = recording.data[start : start + length, column]
        whole = any(part.start < start and start + length <= part.stop for part in segments)
        if whole and np.isfinite(epoch).all():
            times.append(moment)
            lags_s.append(time[start : start + length] - moment)
            epochs.append(epoch)
    return np.array(times), np.array(lags_s), np.array(epochs, np.float64)
