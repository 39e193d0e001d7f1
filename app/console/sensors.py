"""The state of each body sensor, from the recorder's updates. No Qt in here."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.session.messages import Connected, Further, FurtherDevice, Samples, StreamSamples, Update
from recording.model import Channel, Device

MEASURES = {"ecg": "Heart", "ibi": "Heart", "ppg": "Pulse", "eda": "Skin", "resp": "Breathing"}
_SHOWN_S = {"ibi": 60.0, "eda": 60.0, "resp": 30.0}
_SILENT_S = 6.0
_HEADSET = ""


@dataclass
class Sensor:
    """One channel. `text` is its reading, or why it has none."""

    channel: Channel
    column: int
    rate_hz: float
    source: str
    text: str = "waiting for the signal"
    state: Literal["waiting", "good", "bad"] = "waiting"
    recent: deque[tuple[NDArray[np.float32], NDArray[np.float64]]] = field(default_factory=deque)
    """The latest values with their times, as they came."""

    def __post_init__(self) -> None:
        from analysis.body.live import LiveSensor

        self._live = LiveSensor(self.channel, self.rate_hz)
        self._since: float | None = None

    @property
    def title(self) -> str:
        """Such as "Heart (ECG)"."""
        return f"{MEASURES[self.channel.type]} ({self.channel.name})"

    @property
    def shown_s(self) -> float:
        """How much of it makes a telling picture."""
        return _SHOWN_S.get(self.channel.type, 5.0)

    def push(self, data: NDArray[np.float32], time: NDArray[np.float64]) -> None:
        """Take the next samples of its device."""
        if len(time):
            self._live.push(data[:, self.column], time)
            self.recent.append((data[:, self.column], time))
            while self.recent[0][1][-1] < time[-1] - self.shown_s:
                self.recent.popleft()

    def judge(self, now: float, lost: bool) -> None:
        """A reading must not outlast the samples that it came from."""
        self._since = self._since or now
        heard = self.recent[-1][1][-1] if self.recent else self._since
        if lost or now - heard > _SILENT_S:
            self.text, self.state = "no signal", "bad"
            return
        status = self._live.status()
        self.text = status.text
        self.state = "good" if status.has_signal else "waiting" if status.waiting else "bad"


class Sensors:
    """The body channels of the headset and of every further device."""

    def __init__(self) -> None:
        self._by_stream: dict[str, tuple[Device, list[Sensor]]] = {}
        self._lost: set[str] = set()

    @property
    def all(self) -> list[Sensor]:
        """The heart comes first."""
        found = (one for _, some in self._by_stream.values() for one in some)
        return sorted(found, key=lambda one: list(MEASURES).index(one.channel.type))

    @property
    def warnings(self) -> list[str]:
        """For Start. A device that is lost has an alarm of its own."""
        streams = (some for name, (_, some) in self._by_stream.items() if name not in self._lost)
        # One lead of several is enough.
        return [
            f"{one.title} of {one.source}: {one.text}. Check that the sensor is on the skin."
            for some in streams
            for one in some
            if all(o.state == "bad" for o in some if o.channel.type == one.channel.type)
        ]

    def clear(self) -> None:
        """The recorder is gone."""
        self._by_stream, self._lost = {}, set()

    def receive(self, update: Update) -> None:
        """Take in an update from the recorder."""
        match update:
            case Connected(device):
                self._by_stream[_HEADSET] = device, _sensors_of(device)
            case Further(devices):
                self._follow(devices)
            case Samples(data, time) | StreamSamples(_, data, time):
                name = update.name if isinstance(update, StreamSamples) else _HEADSET
                for sensor in self._by_stream[name][1] if name in self._by_stream else ():
                    sensor.push(data, time)

    def judge(self, now: float) -> None:
        """Bring every state up to date."""
        for name, (_, some) in self._by_stream.items():
            for sensor in some:
                sensor.judge(now, name in self._lost)

    def _follow(self, devices: tuple[FurtherDevice, ...]) -> None:
        before = self._by_stream
        self._by_stream = {name: own for name, own in before.items() if name == _HEADSET}
        self._lost = {one.name for one in devices if one.problem}
        for one in devices:
            if one.name in before and before[one.name][0] == one.device:
                self._by_stream[one.name] = before[one.name]
            elif one.device:
                self._by_stream[one.name] = one.device, _sensors_of(one.device)


def _sensors_of(device: Device) -> list[Sensor]:
    return [
        Sensor(channel, column, device.rate_hz, device.name)
        for column, channel in enumerate(device.channels)
        if channel.type in MEASURES
    ]
