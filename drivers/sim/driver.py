"""`sim`: a simulated headset, for rehearsal and tests."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, field_validator
from pylsl import local_clock

from drivers.base import DeviceError, checked_options, parse_options
from drivers.parts.paced import PacedDriver
from drivers.sim.body import BodySimulator
from drivers.sim.sensors import MICROPHONE, PHOTODIODE, Sensor
from drivers.sim.synthetic import SyntheticEeg
from drivers.sim.synthetic_body import SENSORS, USUAL
from recording.model import Channel, Chunk, Device, Marker

# The first n make a sensible montage for n = 2, 8, 16, 32 and 64.
SITES = (  # noqa: SIM905 - reads better as text
    "Fp1 Fp2 F3 F4 C3 C4 O1 O2 F7 F8 Fz Cz P3 P4 Pz Oz "
    "AF7 AF8 T7 T8 P7 P8 FC1 FC2 FC5 FC6 CP1 CP2 CP5 CP6 PO3 PO4 "
    "AF3 AF4 F1 F2 F5 F6 FT7 FT8 FC3 FC4 C1 C2 C5 C6 TP7 TP8 "
    "CP3 CP4 P1 P2 P5 P6 PO7 PO8 Fpz AFz FCz CPz POz Iz TP9 TP10"
).split()
# A sensor must hear of a marker before its samples leave, on a busy computer too.
_DELAY_WITH_SENSORS_S = 0.5


class SimOptions(BaseModel):
    """What may follow `sim:`."""

    model_config = ConfigDict(extra="forbid")

    channels: int = Field(16, ge=1, le=len(SITES))
    rate: float = Field(250, ge=125, le=4000)
    mains: Literal["50", "60"] = "50"
    loose: str = ""
    """Electrodes that start loose, joined by +."""
    seed: int | None = Field(None, ge=0)
    photodiode_ms: float | None = Field(None, ge=0, le=1000)
    """Adds a photodiode that answers each flash this late."""
    microphone_ms: float | None = Field(None, ge=0, le=1000)
    """Adds a microphone that answers each sound this late."""
    jitter_ms: float = Field(0, ge=0, le=100)
    """The standard deviation of those delays."""
    body: tuple[str, ...] = ()
    """Body sensors: on, off, or their kinds joined by +."""

    @field_validator("body", mode="before")
    @classmethod
    def _kinds(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        kinds = {"on": USUAL, "off": ()}.get(given.lower(), given.lower().split("+"))
        if not set(kinds) <= set(SENSORS):
            raise ValueError(f"give on, off, or some of {'+'.join(SENSORS)}")
        return tuple(dict.fromkeys(kinds))


class Simulator(PacedDriver):
    """Plays `SyntheticEeg` in real time."""

    def __init__(self, options: SimOptions, clock: Callable[[], float] = local_clock) -> None:
        super().__init__(options.rate, clock)
        self._sites = SITES[: options.channels]
        self._eeg = SyntheticEeg(self._sites, options.rate, int(options.mains), options.seed)
        for electrode in filter(None, options.loose.split("+")):
            self.loosen(electrode, True)
        delays_ms = {PHOTODIODE: options.photodiode_ms, MICROPHONE: options.microphone_ms}
        rngs = np.random.default_rng(options.seed).spawn(len(delays_ms))
        self._sensors = [
            Sensor(kind, delay_ms / 1000, options.jitter_ms / 1000, options.rate, rng)
            for (kind, delay_ms), rng in zip(delays_ms.items(), rngs, strict=True)
            if delay_ms is not None
        ]
        if self._sensors:
            self._delay_s = _DELAY_WITH_SENSORS_S
        self._kinds = options.body
        self._body = BodySimulator(options.body, options.seed, clock) if options.body else None

    def open(self) -> Device:
        return Device(
            name="Simulated headset",
            channels=(
                *(Channel(name=site) for site in self._sites),
                *(sensor.kind.channel for sensor in self._sensors),
            ),
            rate_hz=self._rate_hz,
            kind="simulated",
        )

    def further(self) -> dict[str, Device]:
        return {kind: SENSORS[kind] for kind in self._kinds}

    def read_further(self) -> dict[str, Chunk]:
        return self._body.read_kinds(self._kinds) if self._body else {}

    def begin(self) -> None:
        super().begin()
        if self._body:
            self._body.begin()

    def follow(self, time: float, phase: str, eyes: str) -> None:
        super().follow(time, phase, eyes)
        if self._body:
            self._body.follow(time, phase, eyes)

    def follow_condition(self, time: float, condition: str) -> None:
        if self._body:
            self._body.follow_condition(time, condition)

    def sense(self, time: float, label: str) -> None:
        for sensor in self._sensors:
            sensor.sense(time, label)

    def loosen(self, electrode: str, loose: bool) -> None:
        if electrode not in self._sites:
            raise DeviceError(
                f"The simulated headset has no {electrode}. It has {', '.join(self._sites)}."
            )
        self._eeg.loose[self._sites.index(electrode)] = loose

    def make(
        self, stamps: NDArray[np.float64], phase: str, eyes: str
    ) -> tuple[NDArray[np.float32], list[Marker]]:
        eeg = self._eeg.take(len(stamps), phase, eyes)
        return np.column_stack([eeg, *(sensor.take(stamps) for sensor in self._sensors)]), []


def from_spec(text: str) -> Simulator:
    """Nothing, or options such as `channels=32,rate=500,mains=60,loose=Fp1+F7,seed=1`."""
    return Simulator(checked_options(SimOptions, parse_options(text), "sim"))


def further_from_spec(text: str) -> BodySimulator:
    """The body sensors alone: all, or as in `body=ibi+eda`."""
    options = checked_options(SimOptions, parse_options(text), "sim")
    return BodySimulator(options.body or USUAL, options.seed)
