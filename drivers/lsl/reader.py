"""One LSL stream of numbers as a device, be it a headset's or a body sensor's."""

import time
from typing import Any, Literal

import numpy as np
import pylsl
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from drivers.base import DeviceError, Driver
from drivers.lsl import emotiv
from drivers.lsl import muse as muse_lsl
from drivers.lsl.columns import Columns
from drivers.lsl.counter import Counter
from drivers.lsl.inlet import Subscription
from drivers.lsl.markers import OUTSIDE
from drivers.lsl.streams import Stream, choose
from drivers.lsl.timing import Timed, Timing
from drivers.lsl.wander import ALARM, ALARM_END
from recording.model import Chunk, Device, Marker
from recording.timebase.stamps import Floats

_FIRST_TRIES = 4
_PREVIEW_S = 0.5
_PREVIEW_PATIENCE_S = 2.0
MOST_CHANNELS = 1024
_MOST_RATE_HZ = 100_000
# A connection that only the sender has dropped is silent for ever.
_SILENT_RECONNECTS = 3


class LslOptions(BaseModel):
    """What may follow the stream's name."""

    model_config = ConfigDict(extra="forbid")

    host: str = ""
    source_id: str = ""
    type: str = ""
    """The stream's own, to tell it from a namesake."""
    unit: str = ""
    rate: float | None = Field(None, gt=0, le=_MOST_RATE_HZ)
    """For a stream that is regular but states no rate."""
    stamps: Literal["device", "arrival", "replace"] = "device"
    """The sender stamps when a sample is taken, or when it gets it, or so badly that we must."""
    interpolated: Literal["drop", "keep"] = "drop"
    body: Literal["on", "off"] = "on"
    """Whether a pulse stream that the headset sends beside its EEG is recorded."""


class LslReader(Driver):
    """Keeps every column, in the stream's order."""

    _device: Device
    _is_headset = True

    def __init__(self, name: str, options: LslOptions) -> None:
        self.gains: list[float] = []
        self.unknown_units: dict[int, str] = {}
        self.preview: NDArray[np.float64] = np.empty((0, 0))
        self._name, self._options, self._named = name, options, False
        self._link: Subscription | None = None
        self._contact: emotiv.ContactQuality | None = None
        self._host, self._type = options.host, options.type
        self._silent = 0
        self._given_rate_hz = options.rate
        self._alarms: list[Marker] = []
        self._alarmed = False
        self._wanted: list[str] = []

    def expect(self, kinds: list[str]) -> None:
        """Be told the types that a profile picks."""
        self._wanted = kinds

    def overrule(self, unit: str, rate_hz: float | None, named: bool) -> None:
        """Take a profile's word before the stream's."""
        self._options.unit = unit or self._options.unit
        self._options.rate = self._options.rate or rate_hz
        self._named = named

    def open(self) -> Device:
        stream, beside = self._choose(_FIRST_TRIES)
        link = self._connect(stream)
        trouble = self._join(beside)
        give_up = time.monotonic() + _PREVIEW_PATIENCE_S
        while link.waiting < _PREVIEW_S * self._device.rate_hz and time.monotonic() < give_up:
            time.sleep(0.02)
        self.preview = np.empty((0, len(self.gains)))
        if taken := link.take():
            self._chunk(*taken)  # The counter and the marker columns follow on from it.
            self.preview = taken[0].astype(float)
        # A profile that picks channels judges them itself, as they will be stored.
        warnings = [] if self._named else self._warnings()
        warnings += trouble
        if self._given_rate_hz not in (None, self._device.rate_hz):
            warnings.append(
                f"rate={self._given_rate_hz:g} was not used, since the stream states "
                f"{self._device.rate_hz:g} Hz. Set the rate in the program that sends it."
            )
        stamps = "arrival" if link.stamps_on_arrival else self._options.stamps
        self._device = self._device.model_copy(
            update={"warnings": tuple(warnings), "stamps": stamps}
        )
        return self._device

    def read(self) -> Chunk | None:
        if not self._link:
            return None
        lost = self._link.lost
        if taken := self._link.take():
            self._silent = 0
            return self._chunk(*taken)
        if lost:
            raise DeviceError(
                f"The LSL stream {self._device.name} has closed. Start it again where it is sent."
            )
        return None

    def reconnect(self) -> Device:
        """A connection that still stands is kept, since a backlog may yet come over it."""
        if not (link := self._link):
            return self.open()
        if not link.waiting:
            stream, _ = self._choose(tries=1)
            self._silent += 1
            dead = link.lost or self._silent > _SILENT_RECONNECTS
            if not link.waiting and (dead or stream.info.uid() != link.stream.info.uid()):
                self._connect(stream)
        return self._device

    def close(self) -> None:
        self._disconnect()

    def _disconnect(self) -> None:
        for part in (self._link, self._contact):
            if part:
                part.close()
        self._link = self._contact = None

    def _choose(self, tries: int) -> tuple[Stream, list[Stream]]:
        source_id = self._options.source_id
        return choose(self._name, self._host, source_id, tries, self._type, self._is_headset)

    def _join(self, beside: list[Stream]) -> list[str]:
        """Connect to those of the sender's other streams that belong with it. Gives warnings."""
        return []

    def _warnings(self) -> list[str]:
        return self._columns.warnings(self.preview, self._device.rate_hz)

    def _columns_of(self, link: Subscription) -> Columns:
        return Columns(link.claims, link.stream.type, self._options.unit, self._named)

    def _subscribe(self, stream: Stream, rate_hz: float) -> Subscription:
        is_muse_lsl = muse_lsl.is_sender(stream) and (
            self._options.stamps == "replace" or "stamps" not in self._options.model_fields_set
        )
        timing = Timing(rate_hz, self._options.stamps == "replace", is_muse_lsl)
        return Subscription(stream, rate_hz, timing)

    def _connect(self, stream: Stream) -> Subscription:
        rate_hz = self._rate_of(stream)
        link = self._subscribe(stream, rate_hz)
        columns = self._columns_of(link)
        self._disconnect()
        if self._alarmed:  # The new connection's stamps are judged afresh.
            self._alarms.append(Marker(pylsl.local_clock(), ALARM_END))
            self._alarmed = False
        # A namesake on another computer is another participant.
        self._link, self._host, self._silent = link, stream.host, 0
        self._type = stream.type  # While the EEG is away, its device's pulse is no stand-in.
        self._columns = columns
        self.gains, self.unknown_units = self._columns.gains, self._columns.unknown_units
        self._counter, self._owed = Counter(rate_hz or 1), 0
        self._levels: dict[int, float] = {}
        self._device = Device(
            name=stream.name, channels=tuple(self._columns.channels), rate_hz=rate_hz
        )
        if self._columns.flag is not None and stream.name.endswith("-EEG"):
            self._contact = emotiv.ContactQuality(stream)
        return link

    def _rate_of(self, stream: Stream) -> float:
        if stream.is_text:
            raise DeviceError(
                f"The LSL stream {stream.name} carries text, not samples. Choose the EEG stream; "
                "markers are recorded beside it anyway."
            )
        if not (rate_hz := stream.info.nominal_srate() or self._options.rate):
            raise DeviceError(
                f"The LSL stream {stream.name} is irregular: it states no sampling rate. Choose "
                f"the EEG stream, or give the rate, as in lsl:{stream.name},rate=250."
            )
        if not (0 < stream.info.channel_count() <= MOST_CHANNELS and rate_hz <= _MOST_RATE_HZ):
            raise DeviceError(
                f"The LSL stream {stream.name} is past the limit of {MOST_CHANNELS:,} channels "
                f"and {_MOST_RATE_HZ:,} Hz. Have it send less."
            )
        return float(rate_hz)

    def _chunk(self, values: NDArray[Any], timed: Timed) -> Chunk:
        columns, stamps, lost = self._columns, timed.stamps, timed.lost
        markers = [
            marker for column in columns.markers for marker in self._onsets(values, stamps, column)
        ]
        if columns.counter is not None and self._device.rate_hz:
            lost = self._counter.lost(values[:, columns.counter].astype(float), stamps)
        if columns.flag is not None and self._options.interpolated == "keep":
            markers += self._onsets(values, stamps, columns.flag)
        elif columns.flag is not None:
            # A made-up sample is a lost one. Those that end a chunk are owed to the next.
            real = ~(values[:, columns.flag] > 0)
            total = self._owed + np.cumsum(lost + ~real)
            lost = np.diff(total[real], prepend=0)
            values, stamps, self._owed = values[real], stamps[real], int(total[-1] - lost.sum())
        with np.errstate(over="ignore"):
            data = (values * np.array(self.gains)).astype(np.float32)
        skips = tuple((int(row), int(lost[row])) for row in np.flatnonzero(lost))
        contact = self._contact.touching if self._contact else {}
        for alarm in timed.alarms:
            self._alarms.append(alarm)
            self._alarmed = alarm.label == ALARM
        markers, self._alarms = markers + self._alarms, []
        return Chunk(data, stamps, tuple(markers), skips, contact)

    def _onsets(self, values: NDArray[Any], stamps: Floats, column: int) -> list[Marker]:
        """A marker wherever a column changes to something other than 0."""
        levels = np.nan_to_num(values[:, column].astype(float))
        changed = np.diff(levels, prepend=self._levels.get(column, 0.0)) != 0
        self._levels[column] = levels[-1]
        name, detail = self._device.channels[column].name, {"stream": self._device.name}
        return [
            Marker(float(stamps[row]), f"{OUTSIDE}/{name} {levels[row]:.10g}", detail)
            for row in np.flatnonzero(changed & (levels != 0))
        ]
