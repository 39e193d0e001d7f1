"""Heart, skin and breathing, from rest to the task."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.body.model import Source
from analysis.body.rhythm import NO_HEARTBEAT
from analysis.body.skin import NO_SKIN
from analysis.body.summary import Body, Measures
from analysis.check.stressor.change import COUNT_DEVIATIONS, Change, column_heading, noise_margin
from analysis.check.stressor.contrast import Contrast
from analysis.signals.epochs import Mask, mask_of, runs
from analysis.signals.repeats import repeated
from analysis.spectrum import Floats
from recording.model import Block, Recording

_WINDOWS, _WINDOW_S = 12, (2.0, 15.0)
_LEAST_USABLE_SHARE, _HARDLY_ANY_SHARE = 0.5, 0.05
_TELLING_S = 10.0
_NONE_FOUND = {"heart": NO_HEARTBEAT, "skin": NO_SKIN, "breathing": "no breathing found"}


@dataclass(frozen=True)
class Quantity:
    """A field of `Measures`. The drift is how far it wanders between blocks with no cause."""

    name: str
    sense: str
    label: str
    unit: str
    expected: int
    drift: float
    drift_share: float = 0.0
    digits: int = 1

    @property
    def heading(self) -> str:
        """Of a table's column."""
        return column_heading(self.name, self.label, self.unit)


QUANTITIES = (
    Quantity("heart_rate_bpm", "heart", "Heart rate", "a minute", 1, 3.0),
    Quantity("rmssd_ms", "heart", "Heart-rate variability (RMSSD)", "ms", -1, 2.0, 0.2),
    Quantity("pulse_rmssd_ms", "heart", "Pulse variability (RMSSD)", "ms", 0, 2.0, 0.2),
    Quantity("scl_us", "skin", "Skin conductance level", "µS", 1, 0.1, 0.1, digits=2),
    Quantity("scr_per_min", "skin", "Skin responses", "a minute", 1, 1.0),
    Quantity("breathing_rate_per_min", "breathing", "Breathing rate", "a minute", 0, 1.5),
)


class _Events(NamedTuple):
    """What a measure is the weighted mean of."""

    start: Floats
    end: Floats
    value: Floats
    weight: Floats


def sources_of(body: Body) -> dict[str, Source]:
    """The source of each sense that was measured."""
    found = {"heart": body.beats or body.averaged, "skin": body.skin, "breathing": body.breathing}
    return {sense: one.source for sense, one in found.items() if one}


def body_changes(
    recording: Recording, body: Body, contrast: Contrast
) -> Iterator[Change | tuple[Quantity, str]]:
    """For each quantity its change, or why it has none."""
    sides = contrast.rest, contrast.task
    rest, task = (body.over_spans((b.start, b.end) for b in blocks) for blocks in sides)
    recovery = body.over_spans(contrast.recovery_end)
    fresh = _fresh(recording, contrast)
    for quantity in QUANTITIES:
        name = quantity.name
        before, after = getattr(rest, name), getattr(task, name)
        if before is None or after is None:
            if why := _why_not(quantity, rest, task, contrast):
                yield quantity, why
            continue
        shares = (getattr(one, f"{quantity.sense}_usable_share") or 0 for one in (rest, task))
        margin, remark = None, "under half of the signal is usable"
        if min(shares) >= _LEAST_USABLE_SHARE:
            noise = _noise(quantity, recording, body, contrast, fresh, (rest, task))
            drift = max(quantity.drift, quantity.drift_share * before)
            margin = None if noise is None else math.hypot(noise, drift)
            remark = "the blocks are too short to tell it from noise" if noise is None else ""
        if margin is not None and name == "scl_us":
            margin += max(_trend_us(body, contrast) * np.sign(after - before), 0)
        yield Change(
            *(name, quantity.label, quantity.unit, before, after, margin, quantity.expected),
            during=contrast.during,
            recovery=getattr(recovery, name),
            digits=quantity.digits,
            remark=remark,
        )


def _why_not(quantity: Quantity, rest: Measures, task: Measures, contrast: Contrast) -> str:
    first, second = (one.reasons.get(quantity.name, "") for one in (rest, task))
    if first and second and not first.startswith("needs"):
        return first
    if contrast.lack or not (first or second):
        return (first or second) and contrast.lack
    side, where = (rest, "rest") if first else (task, contrast.during)
    silent = (getattr(side, f"{quantity.sense}_usable_share") or 0) < _HARDLY_ANY_SHARE
    if silent and side.duration_s >= _TELLING_S:
        return f"{_NONE_FOUND[quantity.sense]} in {where}"
    return f"{first or second} in {where}"


def _fresh(recording: Recording, contrast: Contrast) -> Mask | None:
    """Of a replay, the samples that are new to their side. A loop is no further evidence."""
    if recording.device.kind != "replayed" or not len(recording.time):
        return None
    fresh = np.ones(len(recording.time), bool)
    for blocks in (contrast.rest, contrast.task):
        own = mask_of(recording, blocks)
        fresh[own] = ~repeated(recording.data, runs(own))
    return fresh


def _noise(
    quantity: Quantity,
    recording: Recording,
    body: Body,
    contrast: Contrast,
    fresh: Mask | None,
    measured: tuple[Measures, Measures],
) -> float | None:
    values = [getattr(one, quantity.name) for one in measured]
    if quantity.name == "scr_per_min":
        # Responses are few, so they are taken as counts with one Poisson rate.
        minutes = np.array([one.duration_s * (one.skin_usable_share or 0) / 60 for one in measured])
        rate = max(minutes @ values, 1) / minutes.sum()
        return float(COUNT_DEVIATIONS * np.sqrt(rate * (1 / minutes).sum()))
    events = _events(quantity.name, body)
    known = np.isfinite(events.value + events.weight)
    if fresh is not None and not sources_of(body)[quantity.sense].stream:
        known &= fresh[np.minimum(recording.time.searchsorted(events.end), len(fresh) - 1)]
    events = _Events(*(column[known] for column in events))
    window_s = float(np.clip(min(one.duration_s for one in measured) / _WINDOWS, *_WINDOW_S))
    sides = contrast.rest, contrast.task
    margin = noise_margin(*([_windows(events, b, window_s) for b in blocks] for blocks in sides))
    if margin and quantity.name.endswith("rmssd_ms"):
        return float(margin / sum(values))  # It was the margin of a difference of squares.
    return margin


def _events(name: str, body: Body) -> _Events:
    if name == "scl_us" and (skin := body.skin):
        return _Events(skin.time, skin.time, skin.conductance_us, np.ones(len(skin.time)))
    if name == "breathing_rate_per_min" and (breaths := body.breathing):
        length_s = breaths.interval_s
        return _Events(breaths.time - length_s, breaths.time, 60 / length_s, length_s)
    if not (beats := body.beats):
        sent = body.averaged
        assert sent
        return _Events(sent.time, sent.time, sent.rate_bpm, sent.length_s)
    start = beats.time - beats.interval_s
    if name == "heart_rate_bpm":
        return _Events(start, beats.time, 60 * beats.count / beats.interval_s, beats.interval_s)
    squares = np.diff(np.where(beats.corrected, np.nan, 1000 * beats.interval_s)) ** 2
    return _Events(start[:-1], beats.time[1:], squares, np.ones(len(squares)))


def _windows(events: _Events, block: Block, window_s: float) -> Floats:
    """The mean in each of a block's equal windows that has any."""
    inside = (events.start >= block.start) & (events.end < block.end)
    length_s = block.end - block.start
    count = max(round(length_s / window_s), 1)
    middle = (events.start[inside] + events.end[inside]) / 2
    window = ((middle - block.start) / length_s * count).astype(np.intp)
    weights = np.bincount(window, events.weight[inside])
    sums = np.bincount(window, (events.value * events.weight)[inside])
    return np.asarray(sums[weights > 0] / weights[weights > 0])


def _trend_us(body: Body, contrast: Contrast) -> float:
    """The change if the rest's trend went on, as when electrodes soak or the skin dries."""
    assert body.skin
    time, level_us = body.skin.time, body.skin.conductance_us
    rest, task = (
        np.isfinite(level_us) & np.any([(time >= b.start) & (time < b.end) for b in blocks], axis=0)
        for blocks in (contrast.rest, contrast.task)
    )
    since_s = time - time[rest].mean()
    return float(np.polyfit(since_s[rest], level_us[rest], 1)[0] * since_s[task].mean())
