"""The LSL driver against real outlets."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pylsl
import pytest

from benchmarks.sync_lsl import measure
from drivers import DeviceError, driver_for
from drivers.profiles.files import Profile, save_profile
from recording import read
from tests.drivers.outlets import (
    FLEX,
    Sender,
    emotiv_labels,
    emotiv_rows,
    gather,
    numbered,
    outlet,
    unique,
)
from tests.drivers.senders import openvibe
from tests.processes import stresslab, stresslab_json, wait_until

FLEX_16 = "Cz Fz Fp1 F7 F3 C3 P3 O1 Pz Oz O2 P4 C4 F4 F8 Fp2".split()  # noqa: SIM905


def at_once(function, cases):
    """Connecting is all waiting, so cases share it."""
    with ThreadPoolExecutor(len(cases)) as pool:
        return list(pool.map(function, cases))


def test_emotivs_37_columns_record_a_protocol_plainly_and_through_the_profile(tmp_path):
    name = unique("-EEG")

    def run(kind):
        options = "--participant", "P01", "--out", tmp_path / kind, "--autopilot", "--windowed"
        spec = "--device", f"{kind}:{name}", "--time-scale", 0.4
        return read(stresslab_json("run", "calibration", *spec, *options)["file"])

    with Sender(outlet(name, emotiv_labels()), emotiv_rows):
        plain, profiled = at_once(run, ["lsl", "emotiv-flex-16"])
    assert plain.channels == emotiv_labels()
    types = [channel.type for channel in plain.device.channels]
    assert types == ["misc"] * 3 + ["eeg"] * 32 + ["stim"] * 2
    assert profiled.channels == FLEX_16
    assert (plain.device.profile, profiled.device.profile["driver"]) == (None, f"lsl:{name}")
    for recording, sites in ((plain, FLEX), (profiled, FLEX_16)):
        eeg = recording.device.eeg_indices
        assert {recording.device.channels[column].unit for column in eeg} == {"µV"}
        amplitudes_uv = recording.data[:, eeg].astype(float).std(axis=0) * np.sqrt(2)
        np.testing.assert_allclose(amplitudes_uv, [10 + FLEX.index(s) for s in sites], rtol=0.005)
        assert (recording.info.outcome, recording.device.warnings) == ("completed", ())
        assert not recording.gaps
        assert len(recording.blocks) == len(recording.info.planned) > 1
        assert all(recording.time[0] < b.start < recording.time[-1] for b in recording.blocks)


def test_emotivs_losses_interpolations_markers_and_contact(tmp_path):
    name, sites = unique("-EEG"), ["AF3", "AF4"]
    eeg = outlet(name, emotiv_labels(sites), form="double64")
    labels = ["Timestamp", "BatteryPercent", "Overall", "Signal", *sites]
    quality = outlet(name.replace("-EEG", "-Contact-Quality"), labels, 2, "Contact-Quality")
    picks = [{"source": "AF3", "name": "Fp1"}, {"source": "AF4"}]
    save_profile(Profile(name="cap", driver=f"lsl:{name}", channels=picks), tmp_path)
    drivers = [driver_for("cap", tmp_path), driver_for(f"lsl:{name},interpolated=keep")]
    at_once(lambda driver: driver.open(), drivers)
    # One lost; 10 across a wrap; more than two wraps; and 3 interpolated, one with a marker.
    numbers = np.r_[0:200, 201:250, 260:300, 600:700]
    rows = emotiv_rows(numbers, sites)
    rows[:, 3] = numbers
    rows[np.isin(numbers, [650, 651, 652]), 2] = 1
    rows[np.isin(numbers, [10, 651]), -2] = 1
    eeg.push_chunk(emotiv_rows(np.array([-1]), sites))  # Shows the drivers its clock.
    at_once(lambda driver: gather(driver, 1), drivers)
    times = pylsl.local_clock() - 3 + numbers / 128
    with closing(drivers[0]) as driver, closing(drivers[1]) as keeping:
        cut = int(np.argmax(numbers == 652))
        eeg.push_chunk(rows[:cut], times[:cut].tolist())
        first = gather(driver, cut - 2)
        eeg.push_chunk(rows[cut:], times[cut:].tolist())
        second, kept = gather(driver, 47), gather(keeping, len(numbers))
        assert [(first.data[row, 0], n) for row, n in first.skips] == [
            (201, 1),
            (260, 10),
            (600, 300),
        ]
        assert (second.data[0, 0], second.skips) == (653, ((0, 3),))
        assert [marker.label for marker in first.markers] == ["lsl/HardwareMarker 1"] * 2
        assert first.markers[0].time == pytest.approx(times[10], abs=1e-6)
        assert len(kept.skips) == 3
        assert [marker.label for marker in kept.markers].count("lsl/Interpolate 1") == 1

        def contact():
            quality.push_sample([0, 80, 50, 1, 0, 4])
            eeg.push_sample(rows[0])
            return wait_until(driver.read).contact

        assert wait_until(contact) == {"Fp1": False, "AF4": True}


def test_every_clock_ends_up_on_ours():
    """EEG and markers on different clocks would be noticed only in the analysis."""
    unix_s = time.time() - pylsl.local_clock()
    clocks = [
        (lambda times: times, "device"),
        (lambda times: times * 1000, "device"),
        (lambda times: times + unix_s, "device"),
        (lambda times: (times + unix_s) * 1000, "device"),
        (lambda times: times * 1.001 + 7e7, "arrival"),
    ]

    def record(clock):
        name = unique()
        with (
            Sender(outlet(name, ["Cz"], 500), numbered, clock[0]) as sender,
            closing(driver_for(f"lsl:{name}")) as driver,
        ):
            stamps = driver.open().stamps
            chunk = gather(driver, 500)
        return stamps, chunk.stamps - sender.true_times(chunk.data[:, 0])

    for (_, expected), (stamps, late_s) in zip(clocks, at_once(record, clocks), strict=True):
        assert stamps == expected
        assert abs(late_s).max() < 0.001 if stamps == "device" else -0.002 < late_s.min() < 0.02


def test_markers_land_within_a_millisecond_despite_drift_and_bursts():
    """The drift is raised, so that a short run shows it."""
    for result in measure(14, rate_hz=500, drift=400e-6).values():
        assert result.markers > 50
        assert result.error_ms < 1 < 2 < result.nominal_error_ms
        assert (result.lost, result.gaps) == (0, 0)


def test_microvolts_are_not_read_as_volts_and_sites_get_their_names(tmp_path):
    picks = [
        {"source": 2, "name": "fp2"},
        {"source": 1, "name": "Heart", "type": "ecg", "unit": "mV"},
    ]
    save_profile(Profile(name="cap", driver="lsl", unit="mV", channels=picks), tmp_path)
    volts = {"labels": ["EEG FP1-Ref", "T3"], "unit": ["volts"] * 2}
    cases = [
        ("lsl:{}", volts, 20e-6),
        ("lsl:{}", volts, 20),
        ("lsl:{},unit=uV", volts, 20),
        ("lsl:{}", {"labels": 2, "form": "int16"}, 20),
        ("cap:{}", {"labels": 2, "kind": "signal"}, 0.02),
    ]

    def connect(case):
        spec, description, size = case
        name = unique()
        with (
            Sender(outlet(name, **description), lambda n: np.outer(size * (-1) ** n, [1, 1])),
            closing(driver_for(spec.format(name), tmp_path)) as driver,
        ):
            device, sizes = driver.open(), abs(gather(driver, 1).data[0])
        return [(c.name, c.type, c.unit) for c in device.channels], sizes, " ".join(device.warnings)

    true, lying, overruled, bare, profiled = at_once(connect, cases)
    for channels, sizes, warnings in (true, overruled):
        assert (channels, warnings) == ([("Fp1", "eeg", "µV"), ("T7", "eeg", "µV")], "")
        assert sizes == pytest.approx([20, 20])
    assert "implausible" in lying[2] and "unit=uV" in lying[2]
    assert bare[0] == [("Ch1", "eeg", "µV"), ("Ch2", "eeg", "µV")]
    assert bare[1] == pytest.approx([20, 20])
    assert "no scalp site" in bare[2] and "no unit" in bare[2]
    assert (profiled[0], profiled[2]) == ([("Fp2", "eeg", "µV"), ("Heart", "ecg", "mV")], "")
    assert profiled[1] == pytest.approx([20, 0.02])


def test_what_cannot_be_recorded_is_refused_in_words():
    twin, text, irregular = unique("'s twin"), unique(), unique()
    outlets = [outlet(twin, ["Cz"], source_id=source) for source in ("left", "right")]
    outlets += [outlet(text, 1, 0, "Markers", "string"), outlet(irregular, 1, 0)]
    refusals = {
        f"lsl:{twin}": rf"2 LSL streams.*host={socket.gethostname()}, source_id=left.*=right",
        f"lsl:{twin},host=elsewhere": f"No LSL stream.*on elsewhere.*In reach.*{irregular}",
        f"lsl:{text}": "text, not samples",
        f"lsl:{irregular}": "irregular.*rate=",
        f"emotiv-epoc:{twin},source_id=right": "needs AF3.*has Cz",
        "forehead-6": "Name the LSL stream",
        "lsl:x,unit=ohm": "no voltage",
        "lsl:x,units=uV": "The options are",
    }

    def refusal(spec):
        with pytest.raises(DeviceError) as error:
            driver_for(spec).open()
        return error

    for error, words in zip(at_once(refusal, refusals), refusals.values(), strict=True):
        error.match(words)


def test_reconnecting_keeps_a_backlog_and_follows_a_restarted_sender():
    name = unique()
    with closing(driver_for(f"lsl:{name}")) as driver:
        with Sender(outlet(name, ["Cz"]), numbered) as sender:
            device = driver.open()
            before = gather(driver, 1)
            sender.held = True
            assert driver.reconnect().channels == device.channels
            sender.held = False
            numbers = np.r_[before.data[:, 0], gather(driver, 200).data[:, 0]]
            assert set(np.diff(numbers)) == {1}
        with pytest.raises(DeviceError, match="has closed"):
            gather(driver, np.inf)
        with Sender(outlet(name, ["Cz"]), lambda numbers: -1 - numbered(numbers)):
            driver.reconnect()
            assert gather(driver, 1).data[0, 0] < 0


def test_devices_lists_streams_with_the_profiles_that_fit(tmp_path):
    flex, mine, twin = f"EmotivDataStream-{unique('-EEG')}", unique(), unique()
    outlets = [outlet(flex, emotiv_labels(FLEX_16)), outlet(mine, 6)]
    outlets += [outlet(twin, 1, source_id=source) for source in "ab"]
    save_profile(Profile(name="ours", driver=f"lsl:{mine}"), tmp_path)
    (tmp_path / "devices" / "broken.yaml").write_text("driver: lsl\nrate: 250\n")
    listed = stresslab_json("devices", "--study", tmp_path)
    twins = {f"lsl:{twin},source_id={source}" for source in "ab"}
    specs = {device["spec"] for device in listed["devices"]}
    assert specs >= {f"emotiv-flex-16:{flex}", "ours", f"lsl:{mine}", *twins}
    profiles = {profile["name"]: profile for profile in listed["profiles"]}
    assert "rate_hz" in profiles["broken"]["error"] and "error" not in profiles["muse"]
    assert "no study folder" in stresslab("devices", "--study", tmp_path / "absent").stderr


def test_the_other_shipped_lsl_profiles_find_their_columns():
    epoc = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4".split()  # noqa: SIM905
    cases = [
        ("emotiv-epoc", emotiv_labels(epoc), 256, epoc),
        ("forehead-6", 6, 250, ["Fp1", "Fp2", "AF7", "AF8", "F7", "F8"]),
        ("gmobilab", [f"Channel {n}" for n in range(1, 9)], 256, ["Fp1", "Fp2"]),
    ]

    def check(case):
        profile, labels, rate_hz, sites = case
        name = unique()
        source = (openvibe if profile == "gmobilab" else outlet)(name, labels, rate_hz)
        with closing(driver_for(f"{profile}:{name},unit=mV")) as driver:
            device = driver.open()
            source.push_chunk([[0, 1, 0, *range(3, source.channel_count)]] * 32)
            row = gather(driver, 1).data[0]
        assert ([channel.name for channel in device.channels], device.warnings) == (sites, ())
        assert row[-1] == 1000 * (16 if profile == "emotiv-epoc" else len(sites) - 1)

    at_once(check, cases)
