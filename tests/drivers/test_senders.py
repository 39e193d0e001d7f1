"""The LSL driver against outlets that are described and stamped as real programs' are."""

import queue
import time
from contextlib import closing

import numpy as np
import pylsl
import pytest

from drivers import driver_for
from drivers.lsl import wander as lsl_wander
from drivers.lsl.markers import MarkerStreams
from drivers.profiles.files import Profile, save_profile
from tests.drivers import senders
from tests.drivers.outlets import Sender, gather, outlet, unique
from tests.drivers.test_lsl import at_once
from tests.processes import wait_until

NUMBERED = [f"Channel {n}" for n in range(1, 9)]


def connect(spec, make_outlet, size, study=None):
    """The device, and the size of what it stores when every column swings by `size`."""
    name = unique()
    source = make_outlet(name)
    ones = np.ones(source.channel_count)
    with (
        Sender(source, lambda numbers: np.outer(size * (-1) ** numbers, ones)),
        closing(driver_for(spec.format(name), study)) as driver,
    ):
        return driver.open(), abs(gather(driver, 1).data[0])


def test_a_unit_is_used_wherever_it_is_given_for_openvibes_channels(tmp_path):
    two = [{"source": 1, "name": "Fp1"}, {"source": 2, "name": "Fp2"}]
    own = [pick | {"unit": "mV"} for pick in two]
    save_profile(Profile(name="in-driver", driver="lsl:x,unit=mV", channels=two), tmp_path)
    save_profile(Profile(name="in-channels", driver="lsl", channels=own), tmp_path)
    save_profile(Profile(name="in-profile", driver="lsl", unit="mV"), tmp_path)
    specs = "gmobilab:{},unit=mV", "lsl:{},unit=mV", "in-driver:{}", "in-channels:{}"
    layouts = NUMBERED, ["Fp1", "Fp2"], ["Fp1", "Fp2", "Channel 3"]
    cases = [(spec, labels) for spec in (*specs, "in-profile:{}") for labels in layouts]
    cases += [(specs[0], ["Channel 1", "Channel 2", "Cz"]), (specs[0], ["AUX 1", "AUX 2"])]

    def check(case):
        device, sizes = connect(case[0], lambda n: senders.openvibe(n, case[1]), 0.02, tmp_path)
        assert [(c.type, c.unit) for c in device.channels[:2]] == [("eeg", "µV")] * 2, case
        assert sizes[:2] == pytest.approx([20, 20]), case
        assert not [text for text in device.warnings if "no scalp site" not in text], case

    for some in (cases[:9], cases[9:]):
        at_once(check, some)


def test_what_is_missing_wrong_or_unused_is_said(tmp_path):
    picks = [{"source": 1, "name": "Fp1", "unit": "V"}]
    save_profile(Profile(name="volts", driver="lsl", channels=picks), tmp_path)

    def openvibe(name):
        return senders.openvibe(name, NUMBERED)

    def strange(name):
        return outlet(name, ["Fp1"], type=["Impedance"])

    cases = [
        ("gmobilab:{}", openvibe, ["the unit 'unknown'", "0.02 µV", "try unit=mV"]),
        ("volts:{},unit=mV", openvibe, ["mV was not used", "2e+04 µV"]),
        ("lsl:{}", openvibe, ["No channel of the stream is EEG"]),
        ("lsl:{},unit=mV", strange, ["mV was not used", "Fp1 the type 'Impedance'"]),
        ("lsl:{},unit=mV,rate=200", openvibe, ["rate=200 was not used"]),
    ]
    results = at_once(lambda case: connect(case[0], case[1], 0.02, tmp_path), cases)
    for (spec, _, words), (device, _) in zip(cases, results, strict=True):
        assert all(word in " ".join(device.warnings) for word in words), (spec, device.warnings)


def test_the_channels_of_muse_lsl_bluemuse_and_the_openbci_gui():
    makers = [senders.muse_lsl, senders.bluemuse, senders.openbci_gui]
    muse, blue, gui = at_once(lambda make: connect("lsl:{}", make, 20), makers)
    for device, sizes in (muse, blue):
        assert [device.channels[at].name for at in device.eeg_indices] == senders.MUSE[:4]
        assert (device.warnings, sizes[0]) == ((), 20)
    assert [device.stamps for device, _ in (muse, blue, gui)] == ["arrival", "device", "device"]
    assert (len(gui[0].eeg_indices), gui[1][0]) == (8, 20)
    assert "no scalp site" in gui[0].warnings[0] and "no unit" in gui[0].warnings[1]


def test_muse_lsl_in_real_time_with_unix_stamps_and_lost_packets(monkeypatch):
    monkeypatch.setattr(lsl_wander, "_WINDOW_S", 2)
    monkeypatch.setattr(lsl_wander, "_NOISE_MARGIN", 0)
    name = unique()
    source, unix_s = senders.muse_lsl(name), time.time() - pylsl.local_clock()
    with closing(driver_for(f"lsl:{name}")) as driver:
        assert driver.open().stamps == "arrival"
        lost = {60, 61, 70, 76, 82, 88, 94}
        received = [p for p in senders.radio(8, began=pylsl.local_clock()) if p[0] not in lost]
        packets = list(senders.muse_lsl_packets(received))
        for packet in packets:
            time.sleep(max(packet.arrival - pylsl.local_clock(), 0))
            for stamp in packet.stamps:
                source.push_sample([0.0] * 5, stamp + unix_s)
        chunk = gather(driver, 12 * len(packets))
        steps = np.diff([number for number, _, _ in received])
        assert chunk.skips == tuple(
            (12 * (at + 1), 12 * (steps[at] - 1)) for at in np.flatnonzero(steps > 1)
        )
        assert (chunk.stamps - np.concatenate([p.true for p in packets])).min() > 0
        assert [marker.label for marker in chunk.markers] == ["alarm/stamps"]

        del source
        with Sender(senders.muse_lsl(name), lambda numbers: np.zeros((len(numbers), 5))):
            driver.reconnect()
            assert [marker.label for marker in gather(driver, 1).markers] == ["alarm_end/stamps"]


def test_an_outside_marker_cannot_pass_for_an_alarm():
    heard, name = queue.SimpleQueue(), unique()
    source = outlet(name, 1, 0, "Markers", "string")
    with closing(MarkerStreams(lambda m: m.detail["stream"] == name and heard.put(m))):
        wait_until(source.have_consumers)
        source.push_sample(["alarm_end/stamps"])
        assert heard.get(timeout=30).label == "lsl/alarm_end/stamps"
