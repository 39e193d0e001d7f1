"""Heart, skin and breathing within each epoch."""

from collections.abc import Callable
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from analysis.body.model import Cycles
from analysis.body.summary import Body
from analysis.errors import AnalysisError, UnsupportedError
from analysis.features.base import Epochs, Feature, Features
from analysis.signals.signal import Signal
from analysis.spectrum import Floats

BODY = "body"
"""The channel of these features."""
_Name = Literal["heart-rate", "rmssd", "skin-level", "skin-responses", "breathing-rate"]
_LEAST_SHARE = 0.5
_FEWEST_DIFFERENCES = 4


class _Epoch(NamedTuple):
    """On the recording's clock."""

    start: float
    end: float
    block_start: float
    block_end: float


def _rate(cycles: Cycles, counts: Floats, epoch: _Epoch, limits: tuple[float, float]) -> float:
    """Intervals within the limits count for as much of them as lies in the epoch."""
    near = slice(*cycles.time.searchsorted([epoch.start, min(limits[1], epoch.end + 10)]))
    end, length_s = cycles.time[near], cycles.interval_s[near]
    overlap_s = np.minimum(end, epoch.end) - np.maximum(end - length_s, epoch.start)
    used = (end - length_s >= limits[0]) & (overlap_s > 0)
    if (covered_s := overlap_s[used].sum()) < _LEAST_SHARE * (epoch.end - epoch.start):
        return np.nan
    return float(60 * (counts[near] * overlap_s / length_s)[used].sum() / covered_s)


def _heart_rate(body: Body, epoch: _Epoch) -> float:
    if body.beats is None:
        return body.over(epoch.start, epoch.end).heart_rate_bpm or np.nan
    return _rate(body.beats, body.beats.count, epoch, (epoch.block_start, epoch.block_end))


def _rmssd(body: Body, epoch: _Epoch) -> float:
    if (beats := body.beats) is None:
        return np.nan
    own = slice(*beats.time.searchsorted([epoch.start, epoch.end]))
    # The first of these beats ends an interval that began before the epoch.
    changes_s = np.diff(np.where(beats.corrected[own], np.nan, beats.interval_s[own])[1:])
    changes_s = changes_s[np.isfinite(changes_s)]
    enough = len(changes_s) >= _FEWEST_DIFFERENCES
    return float(1000 * np.sqrt(np.mean(changes_s**2))) if enough else np.nan


def _skin_level(body: Body, epoch: _Epoch) -> float:
    assert body.skin
    values_us = body.skin.conductance_us[slice(*body.skin.time.searchsorted(epoch[:2]))]
    values_us = values_us[np.isfinite(values_us)]
    enough = len(values_us) * body.skin.step_s >= _LEAST_SHARE * (epoch.end - epoch.start)
    return float(values_us.mean()) if enough else np.nan


def _skin_responses(body: Body, epoch: _Epoch) -> float:
    assert body.skin
    if body.skin.response_time is None or np.isnan(_skin_level(body, epoch)):
        return np.nan
    first, stop = body.skin.response_time.searchsorted(epoch[:2])
    return float(60 * (stop - first) / (epoch.end - epoch.start))


def _breathing_rate(body: Body, epoch: _Epoch) -> float:
    assert body.breathing
    return _rate(body.breathing, np.ones(len(body.breathing.time)), epoch, epoch[:2])


class _Measure(NamedTuple):
    sense: str
    shortest_s: float
    words: str
    of: Callable[[Body, _Epoch], float]


_MEASURES = {
    "heart-rate": _Measure("heart", 1, "heart rate", _heart_rate),
    "rmssd": _Measure("heart", 10, "RMSSD", _rmssd),
    "skin-level": _Measure("skin", 1, "skin conductance level", _skin_level),
    "skin-responses": _Measure(
        "skin", 10, "skin conductance responses per minute", _skin_responses
    ),
    "breathing-rate": _Measure("breathing", 20, "breathing rate", _breathing_rate),
}


class BodyMeasures(Features):
    """No window is wider than the epoch: it would share signal with other folds and classes."""

    of_eeg: ClassVar[bool] = False
    step: Literal["body"] = "body"
    measures: list[_Name] = Field(["heart-rate"], min_length=1)

    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        length_s, names = epochs.size / signal.rate_hz, []
        for name in dict.fromkeys(self.measures):
            # Rounding to whole samples must not make an epoch too short.
            if length_s + 1 / signal.rate_hz > (least_s := _MEASURES[name].shortest_s):
                names.append(name)
            else:
                signal.notes.append(f"Skipped {name}: it needs epochs of {least_s:g} s.")
        if not names or not (recording := signal.recording):
            raise UnsupportedError("None of its measures fits these epochs.")
        body, whole = signal.body, signal.body.overall()
        for sense in dict.fromkeys(_MEASURES[name].sense for name in names):
            # Skipping the step would cost every other participant these features.
            if not getattr(whole, f"{sense}_usable_share"):
                why = body.problems.get(sense, "none was recorded")
                raise AnalysisError(f"The recipe needs its {sense} signal: {why}.")
        if "rmssd" in names and body.beats and body.beats.source.type == "ppg":
            signal.notes.append("RMSSD is from a pulse sensor: it is pulse variability, not HRV.")
        edges = np.sort([-np.inf, np.inf, *(t for b in recording.blocks for t in (b.start, b.end))])
        starts = recording.time[epochs.starts]
        after = edges.searchsorted(starts, "right")
        ends = np.minimum(starts + length_s, edges[after])
        spans = map(_Epoch, starts, ends, edges[after - 1], edges[after])
        rows = [[_MEASURES[name].of(body, epoch) for name in names] for epoch in spans]
        values = np.reshape(rows, (len(starts), len(names)))
        if lacking := [n for n, own in zip(names, values.T, strict=True) if np.isnan(own).any()]:
            signal.notes.append(f"Epochs with no usable {' or '.join(lacking)} were left out.")
        return [Feature(name, "", BODY) for name in names], values

    def describe(self) -> str:
        words = ", ".join(_MEASURES[name].words for name in dict.fromkeys(self.measures))
        return f"These peripheral measures were computed within each epoch: {words}."
