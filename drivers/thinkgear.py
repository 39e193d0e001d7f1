"""NeuroSky's MindWave, and other ThinkGear headsets, on a serial port."""

import math
import re
import threading
from collections import deque
from contextlib import suppress

import numpy as np
import serial
from pylsl import local_clock

from drivers.base import DeviceError, Driver, Found
from drivers.parts import serial_ports
from recording.boards.thinkgear_losses import Ledger
from recording.boards.thinkgear_packets import (
    NO_CONTACT,
    RAIL_UV,
    RATE_HZ,
    SITE,
    UV_PER_COUNT,
    PacketParser,
)
from recording.model import Channel, Chunk, Device

_BAUD = 57_600
_NAMED = re.compile(r"mindwave|neurosky|thinkgear", re.IGNORECASE)
_BLUETOOTH = re.compile(r"rfcomm|bthenum", re.IGNORECASE)
_DEVICE = Device(
    name="NeuroSky ThinkGear",
    channels=(Channel(name=SITE),),
    rate_hz=RATE_HZ,
    stamps="arrival",
    rail_uv=RAIL_UV,
)


class ThinkGear(Driver):
    """A thread waits on the port, so that bytes are stamped when they come, not when asked for."""

    def __init__(self, port: str = "") -> None:
        self._port = port
        self._line: _Line | None = None

    def open(self) -> Device:
        self._port = self._port or serial_ports.lone_port(
            [found.spec.partition(":")[2] for found in find()], "a MindWave", "thinkgear:"
        )
        try:
            self._line = _Line(self._port)
        except (OSError, ValueError) as error:
            raise DeviceError(serial_ports.why_not_open(self._port, error)) from error
        self._parser, self._ledger = PacketParser(), Ledger()
        self._contact: dict[str, bool] = {}
        return _DEVICE

    def read(self) -> Chunk | None:
        if self._line is None:
            return None
        gone, now = self._line.gone, local_clock()
        while self._line.arrivals:
            stamp, data = self._line.arrivals.popleft()
            for packet in self._parser.feed(data):
                self._ledger.add(packet, stamp)
                if packet.poor_signal is not None:
                    self._contact = {SITE: packet.poor_signal < NO_CONTACT}
        if samples := self._ledger.take(math.inf if gone else now):
            contact, self._contact = self._contact, {}
            return Chunk(
                np.array([[sample.counts * UV_PER_COUNT] for sample in samples], np.float32),
                np.array([sample.stamp for sample in samples]),
                skips=tuple((row, s.lost_before) for row, s in enumerate(samples) if s.lost_before),
                contact=contact,
            )
        if gone:
            raise DeviceError(
                f"The port {self._port} has gone. Switch the headset on, or plug it in again."
            )
        return None

    def close(self) -> None:
        if self._line:
            self._line.close()
        self._line = None


class _Line:
    """An open port, and the bytes that have come on it with their times."""

    def __init__(self, port: str) -> None:
        self.arrivals: deque[tuple[float, bytes]] = deque()
        self.gone = False
        self._serial = serial.Serial(port, _BAUD, timeout=0.2, exclusive=True)
        self._closing = False
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        with suppress(OSError):
            self._serial.cancel_read()
        self._thread.join()
        with suppress(OSError):
            self._serial.close()

    def _listen(self) -> None:
        try:
            while not self._closing:
                if data := self._serial.read(self._serial.in_waiting or 1):
                    self.arrivals.append((local_clock(), data))
        except OSError:
            self.gone = True


def from_spec(text: str) -> ThinkGear:
    """`PORT`, or nothing where only one port could be the headset."""
    return ThinkGear(text.strip().removeprefix("serial_port="))


def find() -> list[Found]:
    """Ports named after the headset, or else Bluetooth ports, which do not say what they are."""
    ports = {
        port.device: f"{port.device} {port.description} {port.manufacturer} {port.hwid}"
        for port in serial_ports.ports()
    }
    return [
        Found(f"thinkgear:{port}", "NeuroSky MindWave", port)
        for port, words in ports.items()
        if _NAMED.search(words)
    ] or [
        Found(f"thinkgear:{port}", "Bluetooth serial port, perhaps a MindWave", port)
        for port, words in ports.items()
        if _BLUETOOTH.search(words)
    ]
