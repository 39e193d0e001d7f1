"""A replayed file's further streams, and a replay as a further device."""

from dataclasses import replace

import numpy as np

from drivers.base import DeviceError, Driver
from recording.body_signals import TITLES
from recording.model import Chunk, Device, Recording, Stream
from recording.timebase.stamps import Floats, Ints


class Track:
    """A stream by the rows of its file's EEG, so that it stays with them wherever they play."""

    def __init__(self, recording: Recording, stream: Stream) -> None:
        time, period_s = recording.time, 1 / recording.rate_hz
        rows = np.searchsorted(time, stream.time, side="right") - 1
        after_s = stream.time - time[rows]
        # A gap in the EEG takes no time, so what the stream holds of it has no place.
        ends = [len(time) - 1, *(gap.sample - 1 for gap in recording.gaps)]
        kept = (rows >= 0) & ((after_s < period_s) | ~np.isin(rows, ends))
        self._data = stream.data[kept]
        self._rows, self._after_s = rows[kept], after_s[kept]

    def play(self, rows: Ints, stamps: Floats) -> list[Chunk]:
        """What goes with these rows of the EEG, which may run over the file's end."""
        starts, chunks = np.flatnonzero(np.diff(rows) != 1) + 1, []
        for run, times in zip(np.split(rows, starts), np.split(stamps, starts), strict=True):
            part = slice(*np.searchsorted(self._rows, (run[0], run[-1] + 1)))
            if len(data := self._data[part]):
                chunks.append(Chunk(data, times[self._rows[part] - run[0]] + self._after_s[part]))
        return chunks


class BodyReplay(Driver):
    """A replay without its EEG: the body channels beside it, and the further streams."""

    def __init__(self, replay: Driver) -> None:
        self._replay = replay
        whole, self._others = replay.open(), replay.further()
        self._columns = [at for at, c in enumerate(whole.channels) if c.type in TITLES]
        self._first = ""
        if self._columns:
            channels = tuple(whole.channels[at] for at in self._columns)
            update = {"channels": channels, "rail_uv": None, "warnings": ()}
            self._device = whole.model_copy(update=update)
        elif self._others:
            self._first = next(iter(self._others))
            self._device = self._others.pop(self._first)
        else:
            raise DeviceError(
                f"{whole.name} has no ECG, pulse, skin or breathing channel to add. Choose another "
                "file, or name its signals with ,channels=."
            )
        self._waiting: dict[str, Chunk] = {}

    def open(self) -> Device:
        return self._device

    def further(self) -> dict[str, Device]:
        return dict(self._others)

    def read(self) -> Chunk | None:
        chunk = self._replay.read()
        if not self._first:
            return chunk and replace(chunk, data=chunk.data[:, self._columns], markers=())
        for key, new in self._replay.read_further().items():
            self._waiting[key] = joined([self._waiting[key], new]) if key in self._waiting else new
        return self._waiting.pop(self._first, None)

    def read_further(self) -> dict[str, Chunk]:
        chunks, self._waiting = self._waiting, {}
        return chunks if self._first else self._replay.read_further()

    def begin(self) -> None:
        self._replay.begin()

    def follow(self, time: float, phase: str, eyes: str) -> None:
        self._replay.follow(time, phase, eyes)


def joined(chunks: list[Chunk]) -> Chunk:
    """Their samples as one chunk."""
    return Chunk(
        np.concatenate([chunk.data for chunk in chunks]),
        np.concatenate([chunk.stamps for chunk in chunks]),
    )
