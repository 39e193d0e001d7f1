"""What a device profile holds."""

import re
from typing import Literal, Self

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from drivers.kinds import DRIVERS
from lettering.names import word_characters
from recording.sites import microvolts_per, site_name
from yamlfiles import Settings

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_CONFIG = ConfigDict(frozen=False, allow_inf_nan=False)
_NO_VOLTAGE = "Give V, mV, uV or nV"


class ProfileChannel(Settings):
    """One channel to record."""

    model_config = _CONFIG

    source: int | str = Field(description="The source's label, or its column counted from 1.")
    name: str = Field(
        "", max_length=64, description="Where the electrode is, such as Fp1. Empty: as labelled."
    )
    type: Literal["eeg", "ecg", "eog", "emg", "stim", "misc", "ppg", "eda", "resp", "ibi", "hr"] = (
        Field("eeg", description="Only eeg is judged and analysed as scalp EEG.")
    )
    unit: str = Field(
        "", max_length=32, description="What the source sends this channel in, if it says wrong."
    )

    @field_validator("source", mode="before")
    @classmethod
    def _label_or_column(cls, source: object) -> object:
        text = str(source).strip()
        if type(source) not in (int, str) or re.fullmatch(r"0*|-\d+", text):
            raise ValueError("Give a label such as Fp1, or a column counted from 1")
        return int(text) if re.fullmatch(r"[0-9]{1,6}", text) else text

    @field_validator("unit")
    @classmethod
    def _voltage_for_eeg(cls, unit: str, info: ValidationInfo) -> str:
        if unit and info.data.get("type") == "eeg" and not microvolts_per(unit):
            raise ValueError(_NO_VOLTAGE)
        return unit


class Profile(Settings):
    """A headset as one lab uses it."""

    model_config = _CONFIG

    name: str = Field(description="How the headset is listed: letters, digits and hyphens.")
    description: str = Field("", max_length=2000, description="Shown in lists of headsets.")
    driver: str = Field(description="Where samples come from, such as lsl:EmotivDataStream-EEG.")
    channels: list[ProfileChannel] = Field(
        default_factory=list,
        max_length=1024,
        description="The channels to record, in order. Empty: all, as the source describes them.",
    )
    unit: str = Field(
        "", description="What the source sends EEG in: V, mV, uV or nV. Empty: as it claims."
    )
    rate_hz: float | None = Field(
        None,
        gt=0,
        le=100_000,
        description="The rate to expect. A source that states another gets a warning.",
    )
    mains_hz: Literal[50, 60] | None = Field(
        None, description="The mains frequency. Empty: found from the signal."
    )
    rail_uv: float | None = Field(
        None, gt=0, description="The amplitude at which the amplifier saturates, in µV."
    )
    latency_s: float = Field(
        0.0,
        ge=-2,
        le=2,
        description="How late the samples' stamps are, in seconds. Taken off the time axis.",
    )
    sound_latency_s: float | None = Field(
        None,
        ge=-2,
        le=2,
        description="How long after its marker a sound was measured, in seconds. For the record.",
    )

    @field_validator("name")
    @classmethod
    def _usable_name(cls, name: str) -> str:
        plain = re.fullmatch(r"\w[^/]{0,59}", word_characters(name, "/", " -"))
        if not plain or _WINDOWS_DEVICES.fullmatch(name):
            raise ValueError("Use 1 to 60 letters, digits and hyphens, such as lab-cap")
        if name.lower() in DRIVERS:
            raise ValueError(f"'{name}' is a driver. Choose another name, such as my-{name}")
        return name

    @field_validator("driver")
    @classmethod
    def _known_driver(cls, driver: str) -> str:
        if driver.partition(":")[0].strip().lower() not in DRIVERS:
            raise ValueError(f"Start it with one of {', '.join(DRIVERS)}, as in lsl:NAME")
        return driver

    @field_validator("unit")
    @classmethod
    def _voltage(cls, unit: str) -> str:
        if unit and not microvolts_per(unit):
            raise ValueError(_NO_VOLTAGE)
        return unit

    @model_validator(mode="after")
    def _each_channel_once(self) -> Self:
        sources = [str(channel.source) for channel in self.channels]
        for names in (sources, [channel.name for channel in self.channels if channel.name]):
            keys = [(site_name(name) or name).casefold() for name in names]
            if twice := next((n for n, k in zip(names, keys, strict=True) if keys.count(k) > 1), 0):
                raise ValueError(f"'{twice}' is listed twice. Give each channel once")
        return self
