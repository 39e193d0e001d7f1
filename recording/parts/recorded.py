"""All that was recorded in one session."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recording.parts.devices import Device
from recording.parts.info import SessionInfo, notices_of
from recording.parts.markers import Block, Marker, blocks_of
from recording.parts.samples import Gap, Stream, segments_between

Row = dict[str, Any]
"""One row of a table. Values are text, numbers, booleans or None."""


@dataclass
class Recorded:
    """The data of a `Recording`, for the code that its methods call. Times are LSL seconds."""

    info: SessionInfo
    device: Device
    data: NDArray[np.float32]
    """(samples, channels); EEG is in µV."""
    time: NDArray[np.float64]
    raw_time: NDArray[np.float64]
    markers: list[Marker] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    """Rows by table name, such as `trials` and `quality`."""
    streams: dict[str, Stream] = field(default_factory=dict)
    """Further devices, each by a name that `stream_name` gave it."""

    @property
    def channels(self) -> list[str]:
        """The channel names, in column order."""
        return [channel.name for channel in self.device.channels]

    @property
    def rate_hz(self) -> float:
        """The sampling rate: the stated one, or the measured one where they clearly differ."""
        return self.device.rate_hz

    @property
    def stated_rate_hz(self) -> float:
        """The sampling rate that the device claimed."""
        return self.device.stated_rate_hz or self.device.rate_hz

    @property
    def duration_s(self) -> float:
        """From the first sample to the end of the last, gaps included."""
        return float(self.time[-1] - self.time[0]) + 1 / self.rate_hz if len(self.time) else 0.0

    @property
    def trials(self) -> list[Row]:
        """One row per trial."""
        return self.tables.get("trials", [])

    @property
    def blocks(self) -> list[Block]:
        """The stretches in which a protocol block ran, in order."""
        return blocks_of(self.markers, float(self.time[-1]) if len(self.time) else 0.0)

    @property
    def notices(self) -> list[str]:
        """What keeps this from being an ordinary session with a person. Reports must show it."""
        return notices_of(self.info, self.device, (one.device for one in self.streams.values()))

    @property
    def bad_stretches(self) -> list[slice]:
        """Samples that hold no signal, such as padding: the `bad` table's `start` and `end`."""
        edges = ([row["start"], row["end"]] for row in self.tables.get("bad", []))
        return [slice(*map(int, np.searchsorted(self.time, pair))) for pair in edges]

    def segments(self) -> list[slice]:
        """The gap-free runs of samples."""
        return segments_between(len(self.time), self.gaps)
