"""`lsl:NAME` as a further device: a chest strap, or a pulse, skin or breathing sensor."""

import threading
from contextlib import suppress
from typing import Any

import pylsl
from numpy.typing import NDArray

from drivers.base import DeviceError
from drivers.lsl.columns import Columns, sensor_kinds, suits
from drivers.lsl.inlet import Subscription
from drivers.lsl.reader import LslOptions, LslReader
from drivers.lsl.streams import Stream, claims_of
from drivers.lsl.timing import Timed, Timing
from drivers.parts.sensor_options import parse_signals, sensor_warnings, signals_of
from recording.body_signals import comes_by_the_beat, one_interval_a_row, unfolded
from recording.model import Chunk, Device

_DESCRIPTION_S = 5.0
# The stamps of a foreign clock are replaced by arrival times, this far apart within a packet.
_PACKET_HZ = 1000.0
_LOOK_EVERY_S = 2.0


class SensorOptions(LslOptions):
    """What may follow the name of a further device's stream."""

    signals: str = ""
    """Each column's type, joined by +."""


class LslSensor(LslReader):
    """Keeps every column. A stream of beat intervals or heart rate has the rate 0."""

    _is_headset = False

    def __init__(self, name: str, options: SensorOptions) -> None:
        super().__init__(name, options)
        self._signals = parse_signals(options.signals)

    def open(self) -> Device:
        return self._unfolded(super().open())

    def reconnect(self) -> Device:
        return self._unfolded(super().reconnect()) if self._link else self.open()

    def _connect(self, stream: Stream) -> Subscription:
        self._kinds = self._kinds_of(stream)
        return super()._connect(stream)

    def _kinds_of(self, stream: Stream) -> list[str]:
        if stream.is_text:
            return []
        if self._signals:
            return signals_of(self._signals, stream.name, stream.info.channel_count())
        try:
            claims = claims_of(pylsl.StreamInlet(stream.info, recover=False), _DESCRIPTION_S)
        except (RuntimeError, TimeoutError):
            raise stream.silence from None
        return sensor_kinds(stream, claims)

    def _rate_of(self, stream: Stream) -> float:
        if comes_by_the_beat(self._wanted or self._kinds) and not stream.is_text:
            return 0.0
        if not (stream.is_text or stream.info.nominal_srate() or self._options.rate):
            raise DeviceError(
                f"The LSL stream {stream.name} states no sampling rate. Give it, as in "
                f"lsl:{stream.name},rate=130; or add ,signals=ibi if it holds beat intervals, or "
                ",signals=hr for heart rate."
            )
        return super()._rate_of(stream)

    def _subscribe(self, stream: Stream, rate_hz: float) -> Subscription:
        if rate_hz:
            return super()._subscribe(stream, rate_hz)
        timing = Timing(_PACKET_HZ, self._options.stamps == "replace", watched=False)
        return Subscription(stream, _PACKET_HZ, timing)

    def _columns_of(self, link: Subscription) -> Columns:
        unit, kinds = self._options.unit, self._kinds
        columns = Columns(link.claims, link.stream.type, unit, self._named, kinds)
        if unit and not self._named and not any(suits(c.type, unit) for c in columns.channels):
            link.close()
            raise DeviceError(
                f"lsl option 'unit': '{unit}' suits no channel of {link.stream.name}. Give uV or "
                "mV for an ECG, uS for skin conductance, or ms, s or 1/1024s for beat intervals."
            )
        return columns

    def _warnings(self) -> list[str]:
        if self._device.eeg_indices:
            return super()._warnings()
        return sensor_warnings(self._device.channels, "If it is, add ,unit=uS to the spec.")

    def _chunk(self, values: NDArray[Any], timed: Timed) -> Chunk:
        chunk = super()._chunk(values, timed)
        if self._device.rate_hz or self._named:
            return chunk
        return Chunk(*one_interval_a_row(chunk.data, chunk.stamps, self._device.channels))

    def _unfolded(self, device: Device) -> Device:
        if device.rate_hz or self._named:
            return device
        return device.model_copy(update={"channels": unfolded(device.channels)})


class Sibling:
    """The pulse stream beside a headset's EEG. Looking for it again never holds up the EEG."""

    def __init__(self, stream: Stream) -> None:
        given = {"host": stream.host, "source_id": stream.source_id, "type": stream.type}
        # muse-lsl stamps its pulse as it does its EEG, by a regression that hides losses.
        given |= {"stamps": "replace"} if stream.source_id.startswith("Muse") else {}
        self._sensor = LslSensor(stream.name, SensorOptions.model_validate(given))
        self._sensor._connect(stream)
        name = stream.name if stream.name.endswith(stream.type) else f"{stream.name} {stream.type}"
        stamps = "arrival" if "stamps" in given else "device"
        self.device = self._sensor._device.model_copy(update={"name": name, "stamps": stamps})
        self._closing = threading.Event()
        self._search: threading.Thread | None = None

    def read(self) -> Chunk | None:
        """Nothing while the stream is gone."""
        if self._search and self._search.is_alive():
            return None
        try:
            return self._sensor.read()
        except DeviceError:
            self._search = threading.Thread(target=self._look, daemon=True)
            self._search.start()
            return None

    def close(self) -> None:
        """Disconnect."""
        self._closing.set()
        self._sensor.close()

    def _look(self) -> None:
        while not self._closing.is_set():
            with suppress(DeviceError):
                again = self._sensor.reconnect()
                if (again.channels, again.rate_hz) == (self.device.channels, self.device.rate_hz):
                    break
            self._closing.wait(_LOOK_EVERY_S)
        if self._closing.is_set():
            self._sensor.close()
