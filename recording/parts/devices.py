"""The source of the samples, and its channels."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

MICROVOLT = "µV"
CHANNEL_TYPES = ("eeg", "ecg", "eog", "emg", "stim", "misc", "ppg", "eda", "resp", "ibi", "hr")
"""`ibi` is the interval between two heartbeats, stamped at the later one.

`hr` is a heart rate that a sensor has averaged, which gives no beats.
"""


class Channel(BaseModel):
    """One column of samples. `type` is one of `CHANNEL_TYPES`."""

    model_config = ConfigDict(frozen=True)

    name: str
    type: str = "eeg"
    unit: str = MICROVOLT
    original: str = ""
    """The label the source used, where it differs from `name`."""


class Device(BaseModel):
    """The source of the samples."""

    model_config = ConfigDict(frozen=True)

    name: str
    channels: tuple[Channel, ...]
    rate_hz: float
    """The nominal rate, or the measured one if that is clearly another."""
    kind: Literal["real", "simulated", "replayed"] = "real"
    stamps: Literal["device", "arrival"] = "device"
    """Whether a sample is stamped when it is taken, or when it reaches this computer."""
    mains_hz: int | None = None
    """50 or 60; None leaves it to be found from the signal."""
    rail_uv: float | None = None
    """The amplitude at which the amplifier saturates, where known."""
    latency_s: float = 0.0
    """The constant delay of the stamps, which is taken off the time axis."""
    warnings: tuple[str, ...] = ()
    """What looked wrong on connecting, such as amplitudes that suggest another unit."""
    profile: dict[str, Any] | None = None
    """The device profile as it was used, if one was."""
    stated_rate_hz: float | None = None
    """The rate that the source claimed, if it did not keep it."""

    @property
    def eeg_indices(self) -> list[int]:
        """The columns that hold scalp EEG."""
        return [index for index, channel in enumerate(self.channels) if channel.type == "eeg"]
