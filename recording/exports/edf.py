"""EDF+, continuous, with each channel's 16 bits spent on its own range."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
from numpy.typing import NDArray

from recording.errors import RecordingError
from recording.exports.staging import deliver, drafts_in, require_free
from recording.exports.streams import EVENT_RATE_HZ, on_axis
from recording.gridded.events import GAP, Event, events_of
from recording.gridded.grid import Grid, Warn
from recording.model import Channel, Recording
from recording.names import distinct, in_ascii
from recording.sites import microvolts_per

_STEPS = 65535
_LARGEST = 9_999_999 - _STEPS
"""A limit of the range has eight characters, with its sign."""
_FINE_STEP_UV = 0.1
_NEGLIGIBLE_S = 2.0
_LONGEST_LABEL = 200
"""Every record is made as long as the one with the most text."""
_UNITS = {1.0: "uV", 1e3: "mV", 1e6: "V"}


class _Column(NamedTuple):
    channel: Channel
    values: NDArray[np.float64]
    rate_hz: float


def write(recording: Recording, path: Path, warn: Warn) -> list[Path]:
    """Write the file, with the participant's code and no date."""
    require_free(path)
    grid = Grid(recording, warn)
    per_record, record_s = _record(recording.rate_hz, grid.length)
    rate_hz, padding = per_record / record_s, -grid.length % per_record
    if not math.isclose(rate_hz, recording.rate_hz, rel_tol=1e-9):
        warn(f"EDF cannot state {recording.rate_hz:.9g} Hz, and says {rate_hz:.9g} Hz.")
    events = events_of(grid, warn)
    if padding:
        events.append(Event(grid.length, padding, GAP))
    own = (
        _Column(channel, np.pad(values, (0, padding), mode="edge"), rate_hz)
        for channel, values in zip(recording.device.channels, grid.columns(), strict=True)
    )
    further = list(
        _further(grid, (grid.length + padding) // per_record, per_record, record_s, events, warn)
    )
    if any(len(event.label) > _LONGEST_LABEL for event in events):
        warn(f"Labels were cut to {_LONGEST_LABEL} characters. Other formats keep them whole.")
    grid.warn_of_holes()
    notices = [_word(notice.replace("× ", "x")) for notice in recording.notices]
    edf = edfio.Edf(
        _signals(
            [*recording.device.channels, *(c.channel for c in further)], chain(own, further), warn
        ),
        patient=edfio.Patient(code=_word(recording.info.participant)[:60] or "X"),
        recording=edfio.Recording(additional=notices),
        data_record_duration=record_s,
        annotations=[
            edfio.EdfAnnotation(
                round(event.sample / rate_hz, 7),
                round(event.length / rate_hz, 7) or None,
                # MNE takes what follows @@ for a channel.
                event.label[:_LONGEST_LABEL].replace("@@", "@ @"),
            )
            for event in events
        ],
    )
    with drafts_in(path.parent) as drafts:
        edf.write(drafts / path.name)
        return deliver(drafts, path.parent)


def _word(text: str) -> str:
    return in_ascii(text).replace(" ", "_")


def _record(rate_hz: float, length: int) -> tuple[int, float]:
    """The samples and seconds of a data record, whose ratio is the only rate that EDF has."""
    choices = []
    # Sixty-fourths are exact both in binary and in the header's eight characters.
    for record_s in (*range(1, 11), *(number / 64 for number in range(1, 640))):
        samples = max(round(rate_hz * record_s), 1)
        records = math.ceil(length / samples)
        # edfio refuses a length that rounding keeps from being whole records.
        if round(records * samples / (samples / record_s), 12) == records * record_s:
            choices.append((samples, record_s))
    return min(choices, key=lambda pair: round(abs(pair[0] / pair[1] / rate_hz - 1), 12))


def _further(
    grid: Grid, records: int, per_record: int, record_s: float, events: list[Event], warn: Warn
) -> Iterator[_Column]:
    """Further devices over the span of the EEG. Where one has no samples is added to `events`."""
    eeg_hz, taken = grid.recording.rate_hz, set(grid.recording.channels)
    end_s = records * per_record / eeg_hz
    for name, stream in on_axis(grid, warn):
        own_hz, time = stream.device.rate_hz, stream.time
        samples = math.ceil(round((own_hz or EVENT_RATE_HZ) * record_s, 6))
        wanted = np.arange(records * samples) * end_s / (records * samples)
        if not own_hz:
            warn(f"EDF holds each value of {name} until the next. Other formats keep the beats.")
        if (outside_s := max(-time[0], 0) + max(time[-1] - end_s, 0)) > _NEGLIGIBLE_S:
            warn(f"{outside_s:.0f} s of {name} lie outside the EEG. Only other formats keep them.")
        holes = [(gap.start, gap.end) for gap in stream.gaps]
        holes += [
            ends for ends in ((0, time[0]), (time[-1], end_s)) if np.diff(ends) > _NEGLIGIBLE_S
        ]
        for ends in holes:
            first, stop = (
                np.clip(np.rint(np.multiply(ends, eeg_hz)), 0, grid.length).astype(int).tolist()
            )
            events += [Event(first, stop - first, f"gap/{name}")] * (stop > first)
        for channel, values in zip(stream.device.channels, stream.data.T, strict=True):
            if not (known := np.isfinite(values)).any():
                warn(f"{channel.name} of {name} has no values, and is left out.")
                continue
            if own_hz and not known.all():
                warn(f"{channel.name} lacks {(~known).sum():,} values, which were filled in.")
            if own_hz:
                even = np.interp(wanted, time[known], values[known])
            else:
                even = values[known][np.maximum(time[known].searchsorted(wanted, "right") - 1, 0)]
            label = f"{channel.name} {name}" if channel.name in taken else channel.name
            taken.add(label)
            named = channel.model_copy(update={"name": label})
            yield _Column(named, even.astype(np.float64), samples / record_s)


def _signals(
    channels: list[Channel], columns: Iterable[_Column], warn: Warn
) -> list[edfio.EdfSignal]:
    names = (in_ascii(channel.name).replace("EDF Annotations", "Notes") for channel in channels)
    signals, coarse_uv = [], {}
    for (channel, values, rate_hz), label in zip(columns, distinct(names, 16), strict=True):
        if np.abs(values).max() > _LARGEST:
            warn(f"{channel.name} was left out: EDF cannot hold its values. Export FIF or CSV.")
            continue
        low, high = _range(values)
        step, microvolts = (high - low) / _STEPS, microvolts_per(channel.unit)
        signal = edfio.EdfSignal(
            values,
            rate_hz,
            label=label,
            transducer_type=in_ascii(channel.type).upper()[:80],
            physical_dimension=_UNITS.get(
                microvolts or 0, in_ascii(channel.unit.replace("µ", "u"))[:8]
            ),
            physical_range=(low, high),
        )
        signals.append(signal)
        if microvolts and channel.type != "stim":
            if np.abs(signal.data - values).max() * microvolts > _FINE_STEP_UV / 2:
                coarse_uv[channel.name] = step * microvolts
        elif step > 1:
            warn(f"16 bits round {channel.name} to steps of {step:.3g}. FIF and CSV do not.")
    if coarse_uv:
        warn(
            f"16 bits lose precision in {', '.join(coarse_uv)}, whose wide range makes steps of up "
            f"to {max(coarse_uv.values()):.2g} µV. FIF, BIDS and CSV keep the precision."
        )
    if not signals:
        raise RecordingError("EDF cannot hold the values of any channel. Export FIF or CSV.")
    return signals


def _range(values: NDArray[np.float64]) -> tuple[float, float]:
    """The narrowest range that the header can spell. It need not hold zero, so offsets are free."""
    low, high = float(values.min()), float(values.max())
    if high - low <= _STEPS and np.array_equal(values, np.rint(values)):
        return low, low + _STEPS  # Steps of one keep triggers and counters exact.
    low, high = math.floor(low * 1000) / 1000, math.ceil(high * 1000) / 1000
    return low, high if high > low else low + 1
