"""From a recording's body channels, wherever they are, to a `Body`."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from analysis.body.breathing import breaths
from analysis.body.correction import corrected_beats
from analysis.body.ecg import ecg_beats
from analysis.body.model import AveragedRate, Beats, Breathing, NoSignalError, Skin, Source
from analysis.body.pulse import pulse_beats
from analysis.body.skin import skin_conductance
from analysis.body.strap import averaged_rate, strap_beats
from analysis.body.summary import Body
from analysis.body.traces import Trace
from analysis.signals.review import Review
from recording.body_signals import WAVES, kind_of_column
from recording.model import Channel, Recording, Stream

DETECTORS = {"ecg": ecg_beats, "ibi": strap_beats, "ppg": pulse_beats}
"""In order of preference."""
BODY_TYPES = (*DETECTORS, "hr", "eda", "resp")
_SEAMS = ("replay/switch", "replay/end", "replay/gap")
"""Where a replay jumps, though no sample is missing."""
_SEAM_S = 0.1
_CLEARLY_MORE = 1.25
_Finding = TypeVar("_Finding", AveragedRate, Beats, Skin, Breathing)


def has_body(recording: Recording) -> bool:
    """Whether any channel is of heart, skin or breathing."""
    devices = [recording.device, *(stream.device for stream in recording.streams.values())]
    return any(_type_of(channel) in BODY_TYPES for device in devices for channel in device.channels)


def measure(recording: Recording, review: Review | None = None) -> Body:
    """Find beats, skin responses and breaths. Of several sensors, the most usable is taken."""
    marks = review or Review()
    axes = [holder.time for holder in _holders(recording).values() if len(holder.time)]
    if not axes:
        return Body(0.0, 0.0)
    start = float(axes[0][0])
    sampled = len(recording.time) and recording.rate_hz
    end = start + recording.duration_s if sampled else max(float(time[-1]) for time in axes)
    added = [start + time_s for time_s in marks.added_beats_s]
    removed = [start + time_s for time_s in marks.removed_beats_s]
    problems: dict[str, str] = {}
    notes: list[str] = []

    def heart(trace: Trace) -> Beats:
        found = DETECTORS[trace.source.type](trace)
        return corrected_beats(trace.source, *found, added, removed, trace.holes)

    def best(sense: str, types: list[str], find: Callable[[Trace], _Finding]) -> _Finding | None:
        chosen, failures = None, []
        for trace in (t for kind in types for t in _traces(recording, marks, kind, start)):
            if chosen and _CLEARLY_MORE * _usable_s(chosen) >= end - start:
                break
            try:
                found = find(trace)
            except NoSignalError as error:
                failures.append((trace.source, str(error)))
                continue
            if not chosen or _usable_s(found) > _CLEARLY_MORE * _usable_s(chosen):
                chosen = found
        if failures and not chosen and sense not in problems:
            problems[sense] = failures.pop(0)[1]
        notes.extend(f"{source}: {why}." for source, why in failures)
        return chosen

    beats = best("heart", list(DETECTORS), heart)
    averaged = None if beats else best("heart", ["hr"], averaged_rate)
    if averaged and (problem := problems.pop("heart", "")):
        notes.append(f"The heart rate is the sensor's own, as the signal gave none ({problem}).")
    skin = best("skin", ["eda"], skin_conductance)
    breathing = best("breathing", ["resp"], breaths)
    if skin and skin.unit_assumed:
        notes.append(f"{skin.source} states no unit, and is taken to be in µS.")
    return Body(start, end, recording.blocks, beats, skin, breathing, problems, notes, averaged)


def _holders(recording: Recording) -> dict[str, Recording | Stream]:
    return {"": recording, **recording.streams}


def _type_of(channel: Channel) -> str:
    """Files of format 1 have pulse, skin and breathing as `misc`, so there the label decides."""
    named = kind_of_column(channel.name, "", channel.unit) if channel.type == "misc" else ""
    return named if named in WAVES and named != "ecg" else channel.type


def _usable_s(found: AveragedRate | Beats | Skin | Breathing) -> float:
    if isinstance(found, AveragedRate):
        return float(found.length_s.sum())
    if isinstance(found, Skin):
        return float(np.isfinite(found.conductance_us).sum() * found.step_s)
    return float(np.nansum(found.interval_s))


def _traces(recording: Recording, review: Review, kind: str, start: float) -> Iterator[Trace]:
    """A device's ECG leads go together. Every other channel stands alone."""
    marked = [(start + first_s, start + last_s) for first_s, last_s in review.bad_stretches_s]
    seams = [(m.time - _SEAM_S, m.time + _SEAM_S) for m in recording.markers if m.label in _SEAMS]
    for name, holder in _holders(recording).items():
        channels, rate_hz = holder.device.channels, holder.device.rate_hz
        bad = [] if name else review.bad_channels
        columns = [at for at, c in enumerate(channels) if _type_of(c) == kind and c.name not in bad]
        if not columns:
            continue
        holes = [*marked, *((gap.start, gap.end) for gap in holder.gaps)]
        if not name or holder.device.kind == "replayed":
            holes += seams
        if not name:
            holes += [(row["start"], row["end"]) for row in recording.tables.get("bad", [])]
        if not rate_hz and kind in WAVES:
            steps_s = np.diff(holder.time)
            rate_hz = 1 / float(np.median(steps_s[steps_s > 0])) if (steps_s > 0).any() else 1.0
        for group in [columns] if kind == "ecg" else [[at] for at in columns]:
            source = Source(kind, tuple(channels[at].name for at in group), name)
            values = np.array([holder.data[:, at] for at in group])
            yield Trace(source, values, holder.time, rate_hz, channels[group[0]].unit, holes)
