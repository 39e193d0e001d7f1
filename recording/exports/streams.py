"""Further devices on the time axis of an export, on which the EEG runs at its nominal rate."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from recording.gridded.grid import Grid, Warn
from recording.model import Device, Gap, Row, Stream, stream_name
from recording.parts.recorded import Recorded

EVENT_RATE_HZ = 10.0
"""For a stream with no rate, in a format that needs one. No heart beats faster."""


def named_streams(recording: Recorded) -> dict[str, Stream]:
    """Those with samples, under names that suit a file."""
    streams: dict[str, Stream] = {}
    for name, stream in recording.streams.items():
        if len(stream.time):
            streams[stream_name(name, streams)] = stream
    return streams


def on_axis(grid: Grid, warn: Warn) -> Iterator[tuple[str, Stream]]:
    """Each stream with its times as seconds of the export, so that drift does not part the two."""
    for name, stream in named_streams(grid.recording).items():
        kept = np.ones(len(stream.time), bool)
        for gap in grid.shortened_gaps():
            kept &= (stream.time <= gap.start) | (stream.time >= gap.end)
        if not kept.all():
            warn(f"{name} is left out during a shortened gap of the EEG. CSV keeps all of it.")
        if not len(rows := np.flatnonzero(kept)):
            continue
        time = grid.seconds_at(stream.time[rows])
        causes = dict.fromkeys((np.flatnonzero(np.diff(rows) > 1) + 1).tolist(), "left out")
        causes |= {int(rows.searchsorted(gap.sample)): gap.cause for gap in stream.gaps}
        gaps = [
            Gap(float(time[at - 1]), float(time[at]), at, cause)
            for at, cause in sorted(causes.items())
            if 0 < at < len(time)
        ]
        yield name, replace(stream, data=stream.data[rows], time=time, raw_time=time, gaps=gaps)


def even_rows(stream: Stream) -> tuple[NDArray[np.int64], float]:
    """The row of each sample in a table that is evenly spaced from the first, and that rate."""
    time, count = stream.time, np.arange(len(stream.time))
    if not stream.device.rate_hz:
        rows, rate_hz = np.rint((time - time[0]) * EVENT_RATE_HZ), EVENT_RATE_HZ
    else:
        edges = [0, *(gap.sample for gap in stream.gaps), len(time)]
        unbroken_s = sum(time[stop - 1] - time[start] for start, stop in pairwise(edges))
        steps = len(time) - len(edges) + 1
        rate_hz = float(steps / unbroken_s) if steps else stream.device.rate_hz
        firsts = np.rint((time[edges[:-1]] - time[0]) * rate_hz) - edges[:-1]
        rows = count + np.repeat(firsts, np.diff(edges))
    # No two samples share a row.
    return (count + np.maximum.accumulate(rows - count)).astype(np.int64), rate_hz


def description(device: Device) -> Row:
    """What a reader needs beside the numbers. A profile may hold paths, and stays behind."""
    channels = [[channel.name, channel.type, channel.unit] for channel in device.channels]
    return {"device": device.name, "rate_hz": device.rate_hz, "channels": json.dumps(channels)}
