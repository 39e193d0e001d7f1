"""A simulated participant's heart, pulse, skin and breathing, with their ground truth."""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from recording.model import Channel, Device, Stream
from recording.timebase.stamps import Floats


def _sensor(name: str, label: str, unit: str, rate_hz: float) -> Device:
    channel = Channel(name=label, type=label.lower(), unit=unit)
    return Device(name=f"Simulated {name}", channels=(channel,), rate_hz=rate_hz, kind="simulated")


SENSORS = {
    "ecg": _sensor("heart", "ECG", "µV", 250),
    "ppg": _sensor("pulse", "PPG", "", 64),
    "eda": _sensor("skin", "EDA", "µS", 16),
    "resp": _sensor("breathing", "Resp", "", 25),
    "ibi": _sensor("strap", "IBI", "ms", 0),
}
USUAL = ("ecg", "ppg", "eda", "resp")
PULSE_DELAY_S = 0.35
"""From a beat to the peak of its pulse."""

# Arousal is 0 at rest and 1 in the stress condition's task. Pairs below are for these two.
_AROUSAL = {"task": 0.7, "practice": 0.35}
_BY_CONDITION = {"stress": 1 / 0.7, "control": 0.5}
_HEART_BPM = (68.0, 88.0)
_BREATHING_SWING, _SLOW_SWING, _BEAT_NOISE = (0.04, 0.02), 0.025, (0.016, 0.008)
_BREATHS_PER_MIN = (14.0, 19.0)
_LEVEL_US = (4.0, 7.0)
_RESPONSES_PER_MIN = (2.0, 9.0)
_HEART_SETTLING_S, _SKIN_SETTLING_S = 3.0, 10.0
_RISE_S, _DECAY_S, _SOONEST_RESPONSE_S = 0.75, 2.0, 3.0
# The time from the beat, width and height of the P, Q, R, S and T waves.
_ECG_WAVES = (
    (-0.16, 0.022, 120),
    (-0.03, 0.009, -110),
    (0, 0.01, 1100),
    (0.03, 0.01, -240),
    (0.24, 0.045, 280),
)
_PULSE_WAVES = ((PULSE_DELAY_S, 0.075, 1.0), (PULSE_DELAY_S + 0.23, 0.1, 0.35))
_NOISE = {"ecg": 12.0, "ppg": 0.01, "eda": 0.001, "resp": 0.02}


class SyntheticBody:
    """All times are seconds from its start. How the samples are asked for does not change them."""

    def __init__(self, seed: int | None = None) -> None:
        # The EEG draws on the seed itself.
        entropy = None if seed is None else [seed, 1]
        self._heart, self._skin, self._lungs, *noises = np.random.default_rng(entropy).spawn(7)
        self._noises = dict(zip(_NOISE, noises, strict=True))
        self._changes: list[tuple[float, float]] = []
        self._slow = 0.0
        self._chance_s = 0.0
        self.beats_s = [0.4]
        """The R peaks. Like the other lists, it runs a little ahead of the samples."""
        self.breaths_s = [0.0]
        """Where each breath in begins."""
        self.responses_s: list[float] = []
        """The onsets of the skin's responses."""
        self.responses_us: list[float] = []
        """Their amplitudes."""

    def follow(self, time_s: float, phase: str, condition: str = "") -> None:
        """A block begins."""
        target = _AROUSAL.get(phase, 0.0) * _BY_CONDITION.get(condition, 1.0)
        if step := target - sum(step for _, step in self._changes):
            self._changes.append((time_s, step))

    def level_us(self, time_s: Floats) -> Floats:
        """The skin's conductance without its responses."""
        return np.interp(self._arousal(time_s, _SKIN_SETTLING_S), (0, 1), _LEVEL_US)

    def take(self, kind: str, start_s: float, end_s: float) -> tuple[NDArray[np.float32], Floats]:
        """A sensor's samples, (samples, 1), and their times, from `start_s` to before `end_s`."""
        self._advance(end_s + 0.3)
        if not (rate_hz := SENSORS[kind].rate_hz):
            first, last = (max(bisect_left(self.beats_s, at), 1) for at in (start_s, end_s))
            beats = np.array(self.beats_s[first - 1 : last])
            return (1000 * np.diff(beats)[:, None]).astype(np.float32), beats[1:]
        time = np.arange(np.ceil(start_s * rate_hz), np.ceil(end_s * rate_hz)) / rate_hz
        signal = self._signal(kind, time) if len(time) else time
        noise = self._noises[kind].normal(0, _NOISE[kind], len(time))
        return (signal + noise)[:, None].astype(np.float32), time

    def _signal(self, kind: str, time: Floats) -> Floats:
        if kind == "eda":
            return self.level_us(time) + self._responses(time)
        breath = self._breath(time)
        if kind == "ecg":
            return self._waves(time, _ECG_WAVES) * (1 + 0.04 * breath) + 40 * breath
        if kind == "ppg":
            return 10 + self._waves(time, _PULSE_WAVES) + 0.08 * breath
        return breath

    def _arousal(self, time_s: Floats, settling_s: float) -> Floats:
        arousal = np.zeros(len(time_s))
        for since_s, step in self._changes:
            arousal -= step * np.expm1(-np.maximum(time_s - since_s, 0) / settling_s)
        return arousal

    def _at(self, time_s: float, pair: tuple[float, float]) -> float:
        arousal = self._arousal(np.array([time_s]), _HEART_SETTLING_S)[0]
        return float(pair[0] + arousal * (pair[1] - pair[0]))

    def _advance(self, until_s: float) -> None:
        while (last := self.breaths_s[-1]) <= until_s:
            length_s = 60 / self._at(last, _BREATHS_PER_MIN) * self._lungs.lognormal(0, 0.07)
            self.breaths_s.append(last + length_s)
        while (last := self.beats_s[-1]) <= until_s:
            # Breathing in speeds the heart, and blood pressure sways it over tens of seconds.
            self._slow = 0.9 * self._slow + self._heart.normal(0, np.sqrt(1 - 0.9**2))
            swing = _SLOW_SWING * self._slow + self._heart.normal(0, self._at(last, _BEAT_NOISE))
            swing -= self._at(last, _BREATHING_SWING) * self._breath(np.array([last]))[0]
            self.beats_s.append(float(last + 60 / self._at(last, _HEART_BPM) * (1 + swing)))
        while self._chance_s <= until_s:
            self._chance_s += 0.25
            rested = not self.responses_s or (
                self._chance_s >= self.responses_s[-1] + _SOONEST_RESPONSE_S
            )
            wait_s = 60 / self._at(self._chance_s, _RESPONSES_PER_MIN) - _SOONEST_RESPONSE_S
            if self._skin.random() < 0.25 / wait_s and rested:
                self.responses_s.append(self._chance_s)
                self.responses_us.append(self._skin.uniform(0.15, 0.6))

    def _breath(self, time: Floats) -> Floats:
        starts = self.breaths_s[max(bisect_left(self.breaths_s, time[0]) - 1, 0) :]
        return -np.cos(2 * np.pi * np.interp(time, starts, np.arange(len(starts))))

    def _waves(self, time: Floats, waves: Iterable[tuple[float, float, float]]) -> Floats:
        signal = np.zeros(len(time))
        for beat in self.beats_s[bisect_left(self.beats_s, time[0] - 1.2) :]:
            near = slice(*np.searchsorted(time, (beat - 0.3, beat + 1.2)))
            for delay_s, width_s, height in waves:
                signal[near] += height * np.exp(
                    -0.5 * ((time[near] - beat - delay_s) / width_s) ** 2
                )
        return signal

    def _responses(self, time: Floats) -> Floats:
        """Each is a Bateman function (Benedek and Kaernbach 2010)."""
        peak_s = np.log(_DECAY_S / _RISE_S) / (1 / _RISE_S - 1 / _DECAY_S)
        height = np.exp(-peak_s / _DECAY_S) - np.exp(-peak_s / _RISE_S)
        signal = np.zeros(len(time))
        first = bisect_left(self.responses_s, time[0] - 40)
        for onset_s, size in zip(self.responses_s[first:], self.responses_us[first:], strict=True):
            since_s = np.maximum(time - onset_s, 0)
            signal += size / height * (np.exp(-since_s / _DECAY_S) - np.exp(-since_s / _RISE_S))
        return signal


def body_streams(
    body: SyntheticBody, seconds: float, origin: float = 0.0, kinds: Iterable[str] = USUAL
) -> dict[str, Stream]:
    """Whole streams at once, as `Recording.streams`, with the body's time 0 at `origin`."""
    streams = {}
    for kind in kinds:
        data, time = body.take(kind, 0, seconds)
        streams[kind] = Stream(SENSORS[kind], data, origin + time, origin + time)
    return streams
