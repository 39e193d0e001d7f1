"""A driver seen through a profile: its channels selected, named, typed and scaled."""

from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from drivers.base import DEFAULT_SITES, DeviceError, Driver
from drivers.parts.units import unit_warnings, unused_unit
from drivers.profiles.model import Profile, ProfileChannel
from recording.body_signals import conversion, one_interval_a_row, unfolded
from recording.model import MICROVOLT, Channel, Chunk, Device
from recording.sites import microvolts_per, site_name


@runtime_checkable
class Doubtful(Protocol):
    """A driver that has only its source's word for units and labels."""

    gains: list[float]
    """What it multiplies each column by, once open."""
    unknown_units: dict[int, str]
    """What the source says of the columns that it cannot take to µV."""
    preview: NDArray[np.float64]
    """The first samples, as they were sent."""

    def overrule(self, unit: str, rate_hz: float | None, named: bool) -> None:
        """Be told before opening what the profile knows, so as not to warn of it."""

    def expect(self, kinds: list[str]) -> None:
        """Be told the types that the profile picks, which may mean that there is no rate."""


class Profiled(Driver):
    """Passes every call on to the source."""

    def __init__(self, source: Driver, profile: Profile) -> None:
        self._source, self._profile = source, profile
        self._columns: list[int] = []
        self._gains = np.ones(0, np.float32)
        self._names: dict[str, str] = {}
        self._rateless: tuple[Channel, ...] = ()
        if isinstance(source, Doubtful):
            source.overrule(profile.unit, profile.rate_hz, named=bool(profile.channels))
            source.expect([pick.type for pick in profile.channels])

    def open(self) -> Device:
        device = self._source.open()
        try:
            return self._describe(device)
        except DeviceError:
            self._source.close()
            raise

    def reconnect(self) -> Device:
        return self._describe(self._source.reconnect())

    def read(self) -> Chunk | None:
        if (chunk := self._source.read()) is None:
            return None
        data = chunk.data.take(self._columns, axis=1) * self._gains
        if self._rateless:
            return Chunk(*one_interval_a_row(data, chunk.stamps, self._rateless))
        return replace(
            chunk,
            data=data,
            # They came with a sample, and stay with it when the latency is taken off.
            markers=tuple(replace(m, time=m.time - self._profile.latency_s) for m in chunk.markers),
            contact={
                new: chunk.contact[old] for new, old in self._names.items() if old in chunk.contact
            },
        )

    def further(self) -> dict[str, Device]:
        return self._source.further()

    def read_further(self) -> dict[str, Chunk]:
        return self._source.read_further()

    def close(self) -> None:
        self._source.close()

    def begin(self) -> None:
        self._source.begin()

    def follow(self, time: float, phase: str, eyes: str) -> None:
        self._source.follow(time, phase, eyes)

    def follow_condition(self, time: float, condition: str) -> None:
        self._source.follow_condition(time, condition)

    def sense(self, time: float, label: str) -> None:
        self._source.sense(time, label)

    def loosen(self, electrode: str, loose: bool) -> None:
        self._source.loosen(self._names.get(electrode, electrode), loose)

    def _describe(self, device: Device) -> Device:
        profile = self._profile
        columns = self._find(device)
        picks: list[ProfileChannel | None] = [*profile.channels] or [None] * len(columns)
        made = [self._channel(device, *each) for each in zip(columns, picks, strict=True)]
        names = [channel.name for channel, _ in made]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise DeviceError(f"The profile {profile.name} gives two channels {twice}. Rename one.")
        self._columns, self._gains = columns, np.array([gain for _, gain in made], np.float32)
        self._names = {n: device.channels[at].name for n, at in zip(names, columns, strict=True)}
        warnings = device.warnings
        if any(c.type == "eeg" and c.name != self._names[c.name] for c, _ in made):
            warnings = tuple(text for text in warnings if text != DEFAULT_SITES)
        if profile.channels:
            warnings += self._unit_warnings(device.rate_hz)
        if profile.rate_hz and device.rate_hz and abs(profile.rate_hz / device.rate_hz - 1) > 0.001:
            warnings += (
                f"The headset runs at {device.rate_hz:g} Hz and is recorded so, but the profile "
                f"{profile.name} expects {profile.rate_hz:g} Hz. Change one of the two.",
            )
        channels = tuple(channel for channel, _ in made)
        self._rateless = () if device.rate_hz else channels
        return device.model_copy(
            update={
                "channels": unfolded(channels) if self._rateless else channels,
                "mains_hz": profile.mains_hz or device.mains_hz,
                "rail_uv": profile.rail_uv or device.rail_uv,
                "latency_s": profile.latency_s or device.latency_s,
                "warnings": warnings,
                "profile": profile.model_dump(),
            }
        )

    def _unit_warnings(self, rate_hz: float) -> tuple[str, ...]:
        """For the channels that were picked as EEG, whatever the source took them for."""
        profile, source = self._profile, self._source
        eeg = [at for at, pick in enumerate(profile.channels) if pick.type == "eeg"]
        unitless = [self._columns[at] for at in eeg if not profile.channels[at].unit]
        warnings = [unused_unit(profile.unit)] if profile.unit and not unitless else []
        # After a restart the source may have other columns than its preview.
        if eeg and isinstance(source, Doubtful) and source.preview.shape[1] == len(source.gains):
            columns = [self._columns[at] for at in eeg]
            gains = np.array(source.gains)[columns] * self._gains[eeg].astype(float)
            said = {} if profile.unit else source.unknown_units
            unknown = [said[column] for column in unitless if column in said]
            warnings += unit_warnings(source.preview[:, columns], gains, unknown, rate_hz)
        return tuple(warnings)

    def _find(self, device: Device) -> list[int]:
        known: dict[int | str, int] = {at + 1: at for at in range(len(device.channels))}
        known |= {_key(c.original): at for at, c in enumerate(device.channels) if c.original}
        known |= {_key(c.name): at for at, c in enumerate(device.channels)}
        sources = [pick.source for pick in self._profile.channels]
        if missing := [source for source in sources if _key(source) not in known]:
            wanted = ", ".join(s if isinstance(s, str) else f"column {s}" for s in missing)
            raise DeviceError(
                f"The profile {self._profile.name} needs {wanted}, but {device.name} has "
                f"{', '.join(channel.name for channel in device.channels)}. Set the channels in "
                "the headset's own software, or edit the profile."
            )
        return [known[_key(source)] for source in sources] or list(range(len(device.channels)))

    def _channel(
        self, device: Device, column: int, pick: ProfileChannel | None
    ) -> tuple[Channel, float]:
        """What a column becomes, and the factor that takes it there."""
        given = device.channels[column]
        name, kind, unit = (pick.name, pick.type, pick.unit) if pick else ("", given.type, "")
        if kind == "eeg":
            name, unit = site_name(name) or name, unit or self._profile.unit
        applied = self._source.gains[column] if isinstance(self._source, Doubtful) else 1.0
        gain, unit = (1 / applied, unit) if unit else (1.0, given.unit)
        if kind == "eeg" or microvolts_per(unit) == 1:
            gain, unit = gain * (microvolts_per(unit) or 1), MICROVOLT
        factor, unit = conversion(kind, unit)
        name, label = name or given.name, given.original or given.name
        return Channel(
            name=name, type=kind, unit=unit, original=label * (label != name)
        ), gain * factor


def _key(source: int | str) -> int | str:
    return source if isinstance(source, int) else (site_name(source) or source).casefold()
