import errno
import math
import os
import re
import threading
import time
from contextlib import closing, suppress
from itertools import pairwise

import numpy as np
import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st
from pylsl import local_clock
from serial.tools.list_ports_common import ListPortInfo

from drivers import DeviceError, thinkgear
from drivers.parts import serial_ports
from recording import read
from recording.boards.thinkgear_losses import Ledger
from recording.boards.thinkgear_packets import PacketParser
from tests.drivers.serial_line import Line, collect
from tests.processes import stresslab_json, wait_until


def framed(payload):
    return b"\xaa\xaa" + bytes([len(payload), *payload, ~sum(payload) & 0xFF])


def raw(counts):
    return framed(b"\x80\x02" + counts.to_bytes(2, "big", signed=True))


def summary(poor=0):
    return framed(bytes([2, poor, 0x83, 24, *range(24), 4, 50, 5, 50]))


def parsed(stream, cuts=()):
    parser, edges = PacketParser(), [0, *sorted(cuts), len(stream)]
    return [packet for a, b in pairwise(edges) for packet in parser.feed(stream[a:b])]


@pytest.fixture
def line(tmp_path):
    line = Line(tmp_path / "port")
    yield line
    line.unplug()


@pytest.fixture
def driver(line):
    with closing(thinkgear.from_spec(str(line.path))) as driver:
        driver.open()
        yield driver


@pytest.mark.parametrize("largest", [9, 5000])
def test_the_real_capture_through_a_terminal(data, line, driver, largest):
    capture = (data / "formats/thinkgear-capture.bin").read_bytes()
    cuts = np.cumsum(np.random.default_rng(0).integers(1, largest, len(capture)))
    cuts = cuts[cuts < len(capture)].tolist()
    for start, stop in pairwise([0, *cuts, len(capture)]):
        line.send(capture[start:stop])
    values, _, skips, _ = collect(driver, 89_952)
    pairs = re.findall(rb"\xaa\xaa\x04\x80\x02(..).", capture, re.DOTALL)
    assert (len(values), skips) == (89_952, {})
    expected = np.frombuffer(b"".join(pairs), ">i2") * 0.2197
    np.testing.assert_allclose(values[:, 0], expected, rtol=1e-6)
    assert sum(packet.poor_signal is not None for packet in parsed(capture, cuts)) == 175


def test_rows():
    stream = bytes.fromhex("AAAA0480020064 19 AAAAAA048002FF9C E2")
    stream += framed(b"\x55\x02\x07\x55\x80\x02\x00\x01\x02\xc8") + framed(b"\x80\x05\x00")
    found = [(packet.raw, packet.poor_signal) for packet in parsed(stream)]
    assert found == [((100,), None), ((-100,), None), ((), 200)]


pieces = st.sampled_from([b"\xaa", b"\xaa\xaa", b"\xaa\xaa\xa9", b"\xaa\xaa\x04\x80", raw(7)[:6]])
garbage = st.lists(pieces | st.binary(max_size=40), max_size=6).map(b"".join)


@given(garbage, st.lists(st.integers(-2048, 2047), min_size=3), st.lists(st.integers(0, 400)))
def test_garbage_costs_at_most_the_next_packet_however_it_is_split(noise, values, cuts):
    stream = raw(1) + noise + b"".join(map(raw, values))
    packets = parsed(stream, [min(cut, len(stream)) for cut in cuts])
    assert packets == parsed(stream) == parsed(stream, range(len(stream)))
    found = [counts for packet in packets for counts in packet.raw]
    assert found[0] == 1
    assert found[1 - len(values) :] == values[1:]


@given(st.integers(0, 512 * 8 - 1), st.integers(0, 300), garbage)
def test_what_damage_took_is_counted_exactly(at, removed, noise):
    second = b"".join(map(raw, range(1, 513)))
    damaged = second[:at] + b"\x00" + noise + second[at + removed :]
    ledger = Ledger()
    for packet in parsed(raw(0) + summary() + damaged + summary() + raw(513) + raw(514)):
        ledger.add(packet, 0.0)
    samples = ledger.take(math.inf)
    assert len(samples) + sum(sample.lost_before for sample in samples) == 515
    assert all(b.counts - a.counts - 1 == b.lost_before for a, b in pairwise(samples))


def test_with_no_summary_the_loss_is_judged_from_the_debris(line, driver):
    line.send(raw(0)[3:] + raw(1) + raw(2)[:-1] + b"\x00" + raw(3) + b"noise" + raw(4))
    values, _, skips, _ = collect(driver, 3)
    assert (np.round(values[:, 0] / 0.2197).tolist(), skips) == ([1, 3, 4], {1: 1})


def test_samples_are_stamped_when_they_come_and_contact_is_passed_on(line, driver):
    for poor, touches in [(200, False), (26, True)]:
        sent = local_clock()
        line.send(summary(poor) + raw(5))
        wait_until(lambda: sum(len(data) for _, data in list(driver._line.arrivals)) == 44)
        asked = local_clock()
        _, stamps, _, contact = collect(driver, 1)
        assert sent < stamps[0] < asked
        assert contact == [{"Fp1": touches}]


def test_a_port_that_vanishes_and_comes_back(line, driver):
    line.unplug()
    with pytest.raises(DeviceError, match="has gone"):
        collect(driver, 1)
    with pytest.raises(DeviceError, match="no serial port"):
        driver.reconnect()
    line.plug()
    assert driver.reconnect().rate_hz == 512
    line.send(raw(100))
    assert collect(driver, 1)[0][0, 0] == pytest.approx(21.97)


def test_ports_that_cannot_be_opened(line, driver, monkeypatch):
    with pytest.raises(DeviceError, match="is in use"):
        thinkgear.from_spec(str(line.path)).open()
    with pytest.raises(DeviceError, match="not a serial port"):
        thinkgear.from_spec(str(line.path.parent)).open()

    def refuse(*_, **__):  # No file mode keeps root out.
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(DeviceError, match="usermod -aG"):
        thinkgear.from_spec(str(line.path)).open()


def test_finding(monkeypatch):
    names = ["/dev/ttyS0", "/dev/rfcomm0", "/dev/rfcomm1"]
    monkeypatch.setattr(serial_ports, "ports", lambda: [ListPortInfo(name) for name in names])
    with pytest.raises(DeviceError, match=r"Several ports .* /dev/rfcomm0, /dev/rfcomm1"):
        thinkgear.from_spec("").open()
    names.append("/dev/cu.MindWaveMobile")
    assert [found.spec for found in thinkgear.find()] == ["thinkgear:/dev/cu.MindWaveMobile"]


def test_record_with_garbage_on_the_line(line, tmp_path):
    done = threading.Event()

    def headset():
        start, n = time.monotonic(), 0
        while not done.wait(max(start + n / 512 - time.monotonic(), 0)):
            packet = raw(n % 2048)
            if n % 512 == 100:
                packet = b"\xaa\xaa\x20 line noise!" + packet
            elif n % 512 == 300:
                packet = packet[:6] + b"\xff" + packet[7:]
            with suppress(BlockingIOError):  # Until the port is opened, nobody reads.
                os.write(line.far, packet + (summary() if n % 512 == 511 else b""))
            n += 1

    os.set_blocking(line.far, False)
    sender = threading.Thread(target=headset)
    sender.start()
    try:
        arguments = ("--device", f"mindwave:{line.path}", "--participant", "P01")
        path = stresslab_json("record", *arguments, "--out", tmp_path, "--seconds", 4)["file"]
    finally:
        done.set()
        sender.join()
    recording = read(path)
    assert (recording.channels, recording.device.channels[0].unit) == (["Fp1"], "µV")
    steps = np.diff(np.round(recording.data[:, 0] / 0.2197)) % 2048
    holes = np.flatnonzero(steps != 1) + 1
    assert len(holes) >= 3
    assert set(steps) == {1, 2}
    assert [gap.sample for gap in recording.gaps if "counter" in gap.cause] == holes.tolist()
