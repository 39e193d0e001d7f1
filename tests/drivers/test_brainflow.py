import json
import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from brainflow.board_shim import BoardIds, BoardShim
from hypothesis import given
from hypothesis import strategies as st
from serial.tools.list_ports_common import ListPortInfo

from drivers import DeviceError, driver_for
from drivers.base import DEFAULT_SITES
from drivers.brainflow import driver as brainflow_boards
from drivers.brainflow.cyton import match_daisy
from drivers.parts import serial_ports
from drivers.parts.wall_clock import Reading, to_lsl
from drivers.profiles.files import Profile
from drivers.profiles.profiled import Profiled
from recording import read
from recording.boards.brainflow_catalogue import COUNTING, board_named, channels_by_row, short_name
from recording.boards.package_counter import PackageCounter
from recording.model import Channel, Device
from tests.drivers.cyton_board import Cyton, greeting
from tests.drivers.serial_line import collect
from tests.processes import stresslab

pytestmark = pytest.mark.filterwarnings("ignore:.*pkg_resources")


def calibration(spec, folder):
    done = stresslab(
        *("run", "calibration", "--device", spec, "--participant", "P01", "--out", folder),
        *("--autopilot", "--windowed", "--time-scale", "0.3"),
    )
    assert done.returncode == 0, done.stderr
    [path] = folder.glob("*.h5")
    recording = read(path)
    assert [block.outcome for block in recording.blocks] == ["completed"] * 3
    assert recording.time[0] < recording.blocks[0].start < recording.blocks[-1].end
    assert recording.blocks[-1].end < recording.time[-1]
    return recording


def test_the_synthetic_board_records_a_protocol(tmp_path):
    recording = calibration("brainflow:synthetic", tmp_path)
    device = recording.device
    assert (device.kind, device.rate_hz, device.warnings) == ("simulated", 250, ())
    assert recording.channels[:16] == BoardShim.get_eeg_names(-1)
    assert device.eeg_indices == list(range(16))
    assert {channel.unit for channel in device.channels[:16]} == {"µV"}
    # The board's nth channel is a sine of 10n µV RMS.
    np.testing.assert_allclose(recording.data[:, :3].std(axis=0), [10, 20, 30], rtol=0.1)
    assert not [gap for gap in recording.gaps if "counter" in gap.cause]


def test_playback_records_a_protocol_with_the_files_values_and_holes(tmp_path):
    n = np.arange(200 * 120)
    rows = np.zeros((len(n), 15))
    rows[:, 0], rows[:, 5], rows[:, 13] = n // 2 % 100, n, 1.7e9 + n // 2 / 100
    rows[:, 1:5] = np.random.default_rng(0).normal(0, 15, (len(n), 4)).round(3)
    file = tmp_path / "Müller, run 1.csv"
    np.savetxt(file, rows[n % 500 < 460], "%.3f", "\t")
    recording = calibration(f"brainflow:playback,file={file},master_board=ganglion", tmp_path)
    assert recording.device.kind == "replayed"
    assert recording.channels[:5] == ["EEG1", "EEG2", "EEG3", "EEG4", "Accel1"]
    played = recording.data[:, 4].astype(int)
    np.testing.assert_allclose(recording.data[:, :4], rows[played, 1:5], atol=1e-5)
    assert set(np.diff(played)) == {1, 41}
    gaps = {gap.sample: gap for gap in recording.gaps}
    for hole in np.flatnonzero(np.diff(played) > 1) + 1:
        assert gaps[hole].end - gaps[hole].start == pytest.approx(41 / 200, abs=0.03)


def test_a_real_ganglion_file_with_more_than_a_wrap_removed(data, tmp_path):
    lines = (data / "formats/brainflow-ganglion.csv").read_text().splitlines(keepends=True)
    file = tmp_path / "cut.csv"
    file.write_text("".join(lines[:100] + lines[360:500]))
    with closing(brainflow_boards.from_spec(f"playback,file={file},master_board=1")) as driver:
        assert driver.open().warnings == (brainflow_boards.DEFAULT_SITES,)
        values, _, skips, _ = collect(driver, 240)
    np.testing.assert_allclose(values[:, :4], np.loadtxt(file)[:, 1:5], rtol=1e-6)
    assert skips == {100: 262}  # The recording itself lacks a package in that stretch.


@pytest.fixture
def cyton(tmp_path):
    with Cyton(tmp_path / "port") as board:
        yield board


def electrodes_uv(count):
    return 1000 * np.arange(1, count + 1) * 187_500 / 2**23


@pytest.mark.parametrize(("board", "packets_a_sample"), [("cyton", 1), ("daisy", 2)])
def test_brainflows_own_openbci_code_on_a_terminal(cyton, board, packets_a_sample):
    cyton.fitted = board == "daisy"
    spec = f"{board},serial_port={cyton.path},config=/2"
    with closing(brainflow_boards.from_spec(spec)) as driver:
        device = driver.open()
        values, _, skips, _ = collect(driver, 280 // packets_a_sample)
    assert device.warnings == (DEFAULT_SITES,)
    expected_uv = np.tile(electrodes_uv(8 * packets_a_sample), (len(values), 1))
    np.testing.assert_allclose(values[:, device.eeg_indices], expected_uv, 1e-4)
    assert values[5, [channel.name for channel in device.channels].index("Analog1")] == 0x0102
    assert skips == {250 // packets_a_sample: 10 // packets_a_sample}


def test_a_daisy_that_is_missing_is_refused_and_the_port_let_go(cyton):
    with pytest.raises(DeviceError, match=r"no Daisy.*openbci-cyton"):
        driver_for(f"openbci-daisy:{cyton.path}").open()
    with closing(driver_for(f"openbci-cyton:{cyton.path}")) as driver:
        assert not [text for text in driver.open().warnings if "Daisy" in text]


def test_a_daisy_that_was_not_chosen_is_switched_off_at_each_connection(cyton):
    cyton.fitted = True
    with closing(driver_for(f"openbci-cyton:{cyton.path}")) as driver:
        for connect in (driver.open, driver.reconnect):
            assert "has a Daisy, which was switched off" in connect().warnings[0]
            values = collect(driver, 20)[0]
            np.testing.assert_allclose(values, np.tile(electrodes_uv(8), (len(values), 1)), 1e-4)


def test_a_cyton_that_answers_badly_or_is_told_to_change_its_kind():
    def board(greeting, removal="daisy removed$$$"):
        return {"v": greeting, "c": removal}.get

    assert match_daisy(board(greeting(True)), False, "c") == ()
    assert "did not say" in match_daisy(board(greeting(True)[:60]), False, "")[0]
    with pytest.raises(DeviceError, match="did not switch off"):
        match_daisy(board(greeting(True), ""), False, "")
    for wanted, config in ((True, "c"), (False, "/2C"), (False, "v")):
        with pytest.raises(DeviceError, match="in config would switch"):
            match_daisy(board(greeting(True)), wanted, config)


NUMBERING = {
    "cyton": (250, 1, lambda n: n % 256),
    "daisy": (125, 1, lambda n: 2 * n % 256),
    "ganglion": (200, 2, lambda n: 100 + n // 2 % 100),
    "muse-2": (256, 12, lambda n: (65_500 + n // 12) % 65_536),
    "unicorn": (250, 1, lambda n: n + 1),
}


def counted(board, numbers, stamps):
    counter, done, skips = PackageCounter(COUNTING[board_named(board)], NUMBERING[board][0]), 0, {}
    for now in np.arange(0, stamps[-1] + 1, 0.1):
        if (come := np.searchsorted(stamps, now)) > done:
            ready, found = counter.count(numbers[done:come] * 1.0, stamps[done:come], now)
            skips |= {done + row: lost for row, lost in found}
            done += ready
    assert done == len(numbers)
    return skips


@pytest.mark.parametrize("board", NUMBERING)
@given(
    st.integers(0, 600) | st.sampled_from([99, 100, 127, 128, 255, 256, 511]),
    st.sampled_from([0.01, 0.4]),
)
def test_any_loss_is_counted_exactly(board, packages, burst_s):
    rate_hz, size, number = NUMBERING[board]
    lost = packages * size
    n = np.r_[:480, 480 + lost : 960 + lost]
    stamps = np.ceil((n // size + 1) * size / rate_hz / burst_s) * burst_s
    assert counted(board, number(n), stamps) == ({480: lost} if lost else {})


def test_a_backlog_and_a_bad_number_are_no_loss():
    n = np.arange(2000)
    stamps = np.where((n > 500) & (n < 1100), 1100, n) / 250
    numbers = np.where(n == 1500, n + 90, n) % 256
    assert counted("cyton", numbers, stamps) == {}


@given(st.sampled_from([-3600, -1, -0.01, 0, 0.01, 1, 3600]), st.integers(0, 500))
def test_a_step_of_the_clock_anywhere_in_the_buffer(step_s, at):
    true = 50 + np.arange(1, 501) / 250
    wall = true + 1.7e9 + step_s * (np.arange(500) >= at)
    moved = to_lsl(wall, Reading(50 + 1.7e9, 50), Reading(52.001 + 1.7e9 + step_s, 52.001))
    np.testing.assert_allclose(moved, true, atol=1e-5, rtol=0)


STEPPED = """
import json, os, select, sys, time
from pylsl import local_clock
from drivers.brainflow.driver import from_spec
driver, seen = from_spec(sys.argv[1]), []
driver.open()
for offset in ("+3600", "-3600", "-3601", "-3600"):
    select.select([], [], [], 0.2)
    os.environ["FAKETIME"] = offset
    select.select([], [], [], 0.2)
    seen.append([time.time() - local_clock(), driver.read().stamps.tolist(), local_clock()])
driver.close()
print(json.dumps(seen))
"""


def test_the_system_clock_is_really_set_with_samples_in_the_buffer(cyton):
    """Not with the synthetic board, which paces itself by the clock that is being set."""
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if library is None:
        pytest.skip("needs the faketime package")
    faked = {"LD_PRELOAD": str(library), "FAKETIME": "+0", "FAKETIME_NO_CACHE": "1"}
    faked["FAKETIME_DONT_FAKE_MONOTONIC"] = "1"
    command = [sys.executable, "-c", STEPPED, f"cyton,serial_port={cyton.path}"]
    output = subprocess.check_output(command, env=os.environ | faked, timeout=60)
    offsets, stamps, ends = zip(*json.loads(output), strict=True)
    np.testing.assert_allclose(np.diff(offsets), [-7200, -1, 1], atol=0.2)
    assert np.all(np.diff(np.concatenate(stamps)) > -0.001)
    for since, some, end in zip(ends, stamps[1:], ends[1:], strict=False):
        assert since - 0.2 < some[0] < some[-1] - 0.2 < some[-1] < end


def test_every_board_has_a_name_and_each_row_one_type():
    for board in set(BoardIds) - {BoardIds.NO_BOARD}:
        assert {board_named(n) for n in (board.name, short_name(board), str(board.value))} == {
            board
        }
        if board >= BoardIds.SYNTHETIC_BOARD:
            about = BoardShim.get_board_descr(board)
            channels = channels_by_row(about)
            assert len({channel.name for channel in channels.values()}) == len(channels) > 0
            eeg = [row for row, channel in channels.items() if channel.type == "eeg"]
            assert eeg == about.get("eeg_channels", [])
    galea = channels_by_row(BoardShim.get_board_descr(BoardIds.GALEA_BOARD))
    assert [galea[row].type for row in (4, 5, 9, 25)] == ["emg", "eog", "eeg", "misc"]
    assert channels_by_row(BoardShim.get_board_descr(board_named("Callibri ECG")))[1].type == "ecg"


@pytest.mark.parametrize(
    ("spec", "says"),
    [
        ("", "Name a board"),
        ("cytn", "Did you mean cyton"),
        ("999", "Use one of"),
        ("synthetic,port=COM3", "serial_port"),
        ("synthetic,timeout=soon", "whole number"),
        ("cyton", "No serial port looks like"),
        ("cyton,serial_port=absent", "There is no serial port absent"),
        ("playback,file=a.csv", "master_board=cyton"),
        ("playback,master_board=cyton", "Name the file"),
        ("playback,file=b.csv,master_board=cyton", "There is no file"),
        ("playback,file=a.csv,master_board=cyton", "3 columns, and a cyton board writes 24"),
        ("playback,file=headed.csv,master_board=cyton", "no heading"),
    ],
)
def test_mistakes_name_their_remedy(spec, says, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(serial_ports, "ports", list)
    Path("a.csv").write_text("1\t2\t3\n")
    Path("headed.csv").write_text("Fp1,Fp2\n")
    with pytest.raises(DeviceError, match=says):
        brainflow_boards.from_spec(spec).open()


def test_a_lone_dongle_is_found_by_its_usb_id(tmp_path, monkeypatch):
    dongle, other = ListPortInfo(str(tmp_path / "dongle")), ListPortInfo(str(tmp_path / "other"))
    dongle.vid, dongle.pid, other.vid, other.pid = 0x0403, 0x6015, 0x2341, 0x0043
    monkeypatch.setattr(serial_ports, "ports", lambda: [other, dongle])
    assert [found.spec for found in brainflow_boards.find()] == [
        f"brainflow:{name},serial_port={dongle.device}" for name in ("cyton", "cyton-daisy")
    ]
    with pytest.raises(DeviceError, match=f"no serial port {dongle.device}"):
        brainflow_boards.from_spec("daisy").open()


def test_reconnecting_and_a_second_connection():
    with closing(brainflow_boards.from_spec("synthetic")) as driver:
        device = driver.open()
        assert driver.reconnect() == device
        assert collect(driver, 10)[2] == {}
        with pytest.raises(DeviceError, match="connected already"):
            brainflow_boards.from_spec("synthetic").open()
        assert collect(driver, 50)[2] == {}


@pytest.mark.parametrize(
    ("profile", "board", "columns"),
    [("openbci-cyton", "cyton", 24), ("openbci-daisy", "daisy", 32), ("muse", "muse-2", 8)],
)
def test_the_shipped_profiles_fit_their_boards(tmp_path, profile, board, columns):
    np.savetxt(tmp_path / "a.csv", [np.arange(columns)], "%d", "\t")
    assert driver_for(profile)._source._board == board_named(board)
    spec = f"{profile}:playback,file={tmp_path / 'a.csv'},master_board={board}"
    with closing(driver_for(spec)) as driver:
        device = driver.open()
        values = collect(driver, 1)[0]
    assert [c.name for c in device.channels] == BoardShim.get_eeg_names(board_named(board))
    assert values[0].tolist() == BoardShim.get_eeg_channels(board_named(board))
    assert set(device.warnings) <= {brainflow_boards.DEFAULT_SITES}


@pytest.mark.parametrize(("site", "warned"), [("Fp1", True), ("Cz", False)])
def test_a_profile_with_its_own_sites_is_not_told_to_name_them(site, warned):
    warnings = (brainflow_boards.DEFAULT_SITES,)
    board = Device(name="Cyton", channels=(Channel(name="Fp1"),), rate_hz=250, warnings=warnings)
    profile = Profile(name="cap", driver="brainflow:cyton", channels=[{"source": 1, "name": site}])
    assert (
        Profiled(SimpleNamespace(open=lambda: board), profile).open().warnings == warnings * warned
    )
