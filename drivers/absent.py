"""`none`: no headset, since another program records the EEG."""

import numpy as np
from numpy.typing import NDArray

from drivers.base import DeviceError
from drivers.parts.paced import PacedDriver
from recording.model import Device, Marker

_TICKS_HZ = 100.0


class Absent(PacedDriver):
    """Samples with no channel. They give the session its time axis, also up to a crash."""

    def open(self) -> Device:
        return Device(name="No headset", channels=(), rate_hz=_TICKS_HZ)

    def make(
        self, stamps: NDArray[np.float64], phase: str, eyes: str
    ) -> tuple[NDArray[np.float32], list[Marker]]:
        return np.zeros((len(stamps), 0), np.float32), []


def from_spec(text: str) -> Absent:
    """It takes no options."""
    if text:
        raise DeviceError(f"`none` takes no options, so leave out ':{text}'.")
    return Absent(_TICKS_HZ)


def further_from_spec(text: str) -> Absent:
    """It cannot be a further device."""
    raise DeviceError("`none` is no device to add. Leave it out, or give it as the headset.")
