"""`replay:`: recorded files played in real time, sample for sample."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pylsl import local_clock

from drivers.base import Chunk, DeviceError
from drivers.parts.paced import PacedDriver
from drivers.replay.spec import parse_replay
from drivers.replay.streams import BodyReplay, Track, joined
from recording import RecordingError, read
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.typed_facts import FACT_NAMES, reworded
from recording.model import Device, Marker, Recording

_EXAMPLES = {"rate_hz": "HZ", "unit": "uV", "channels": "A,B", "board": "NAME", "stream": "NAME"}


class Replay(PacedDriver):
    """Plays the file of the running phase, or else that of `rest`.

    Each file goes on from where it was left, and starts again when it ends. A gap in the
    file takes no time, and is marked on the sample that follows it.
    """

    def __init__(
        self,
        files: dict[str, Path],
        clock: Callable[[], float] = local_clock,
        facts: Facts | None = None,
    ) -> None:
        self._files = {phase: path.expanduser().resolve() for phase, path in files.items()}
        self._sources = {path: _read(path, facts) for path in dict.fromkeys(self._files.values())}
        self._gaps = {
            path: {gap.sample: gap for gap in source.gaps} for path, source in self._sources.items()
        }
        self._model = self._sources[self._files["rest"]]
        for path, source in self._sources.items():
            if not len(source.data):
                raise DeviceError(f"{path} holds no samples. Choose another file to replay.")
            if (source.channels, source.rate_hz) != (self._model.channels, self._model.rate_hz):
                raise DeviceError(
                    f"{path.name} and {self._files['rest'].name} differ in channels or sampling "
                    "rate. Replay files that were recorded with the same set-up."
                )
        self._tracks = {
            path: {name: Track(source, stream) for name, stream in source.streams.items()}
            for path, source in self._sources.items()
        }
        layouts = [
            {(name, s.device.channels, s.device.rate_hz) for name, s in source.streams.items()}
            for source in self._sources.values()
        ]
        self._shared = sorted(name for name, *_ in set.intersection(*layouts))
        self._unshared = sorted({name for name, *_ in set.union(*layouts)} - set(self._shared))
        self._played: dict[str, list[Chunk]] = {}
        super().__init__(self._model.rate_hz, clock)
        self.begin()

    def open(self) -> Device:
        return Device(
            name="Replay of " + " and ".join(path.name for path in self._sources),
            channels=self._model.device.channels,
            rate_hz=self._model.rate_hz,
            kind="replayed",
            mains_hz=self._model.device.mains_hz,
            rail_uv=self._model.device.rail_uv,
            warnings=tuple(
                reworded(text, "the option {}")
                for s in self._sources.values()
                for text in s.info.warnings
            )
            + tuple(
                f"{name} is not alike in all files, and is not played." for name in self._unshared
            ),
        )

    def further(self) -> dict[str, Device]:
        devices = {name: self._model.streams[name].device for name in self._shared}
        return {
            name: Device(name=d.name, channels=d.channels, rate_hz=d.rate_hz, kind="replayed")
            for name, d in devices.items()
        }

    def read_further(self) -> dict[str, Chunk]:
        played, self._played = self._played, {}
        return {name: joined(chunks) for name, chunks in played.items() if chunks}

    def begin(self) -> None:
        super().begin()
        self._positions = dict.fromkeys(self._sources, 0)
        self._playing: Path | None = None

    def make(
        self, stamps: NDArray[np.float64], phase: str, eyes: str
    ) -> tuple[NDArray[np.float32], list[Marker]]:
        path = self._files.get(phase, self._files["rest"])
        data = self._sources[path].data
        played = self._positions[path] + np.arange(len(stamps))
        self._positions[path] += len(stamps)
        rows = played % len(data)
        for name in self._shared:
            self._played.setdefault(name, []).extend(self._tracks[path][name].play(rows, stamps))
        events = [(0, "replay/switch")] if path != self._playing else []
        events += [(int(i), "replay/end") for i in np.flatnonzero((rows == 0) & (played > 0))]
        self._playing = path
        markers = [
            Marker(float(stamps[i]), label, {"file": path.name, "position": int(rows[i])})
            for i, label in events
        ]
        for row, stamp in zip(rows.tolist(), stamps.tolist(), strict=True):
            if gap := self._gaps[path].get(row):
                detail = {"file": path.name, "position": row, "duration_s": gap.end - gap.start}
                markers.append(Marker(stamp, "replay/gap", detail | {"cause": gap.cause}))
        return data[rows], sorted(markers, key=lambda marker: marker.time)


def from_spec(text: str) -> Replay:
    """`FILE`, or `rest=FILE,task=FILE` with a file for any other phase as well; then any facts."""
    files, facts = parse_replay(text)
    return Replay(files, facts=facts)


def further_from_spec(text: str) -> BodyReplay:
    """The same files without their EEG."""
    return BodyReplay(from_spec(text))


def _read(path: Path, facts: Facts | None) -> Recording:
    try:
        return read(path, facts)
    except RecordingError as error:
        message = reworded(str(error), "the option {}")
        if isinstance(error, MissingFactsError):
            options = "".join(f",{FACT_NAMES[need]}={_EXAMPLES[need]}" for need in error.needs)
            message += f" Options follow the file, as in replay:FILE{options}"
        raise DeviceError(message) from error
