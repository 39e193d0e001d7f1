"""Device profiles: their files, their specs, and what they do to a driver."""

import threading
from contextlib import suppress
from unittest.mock import create_autospec

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import DeviceError, Driver, discovery, driver_for
from drivers.base import Found
from drivers.profiles.files import Profile, load_profile, profiles, save_profile
from drivers.profiles.profiled import Profiled
from drivers.replay import driver as replay
from drivers.sim import driver as sim
from drivers.specs import DRIVERS, completed
from recording.model import Channel, Chunk, Device, Marker
from recording.sites import position

TEXT = "driver: sim\nunit: µV\nrate_hz:\nchannels:\n  - source: 2\n    name: Cz\n"


def test_the_shipped_profiles_name_real_sites():
    counts = {"emotiv-epoc": 14, "emotiv-flex-16": 16, "mindwave": 1, "forehead-6": 6}
    counts |= {"gmobilab": 2, "openbci-cyton": 8, "openbci-daisy": 16, "muse": 4}
    shipped = {name: load_profile(name, None).channels for name in profiles(None)}
    assert {name: len(channels) for name, channels in shipped.items()} == counts
    assert all(position(c.name or c.source) for channels in shipped.values() for c in channels)


@pytest.mark.parametrize(
    ("spec", "argument", "whole"),
    [
        ("thinkgear", "/dev/rfcomm0", "thinkgear:/dev/rfcomm0"),
        ("lsl", "Cap, left: 1", "lsl:Cap, left: 1"),
        ("lsl:A,unit=V,host=x", "host=y", "lsl:A,unit=V,host=y"),
        ("lsl:A,unit=V", "B", "lsl:B,unit=V"),
        ("brainflow:cyton", "serial_port=COM3", "brainflow:cyton,serial_port=COM3"),
        ("brainflow:cyton,serial_port=COM1", "COM3", "brainflow:cyton,serial_port=COM3"),
        ("brainflow:muse_2", "muse_s", "brainflow:muse_s"),
    ],
)
def test_an_argument_fills_in_the_driver(spec, argument, whole):
    assert completed(spec, argument) == whole


def test_a_saved_profile_overrides_the_shipped_one_and_keeps_comments(tmp_path):
    profile = load_profile("openbci-cyton", tmp_path)
    profile.driver, profile.latency_s = "sim", 0.03
    file = save_profile(profile, tmp_path)
    file.write_text("# Cap 2\n" + file.read_text().replace("C3}", "C3}  # red lead"))
    profile.channels[2].name, profile.rail_uv = "Fz", None
    del profile.channels[-1]
    assert save_profile(profile, tmp_path) == file == profiles(tmp_path)["openbci-cyton"]
    assert load_profile("OpenBCI-Cyton", tmp_path) == profile
    assert all(words in file.read_text() for words in ("# Cap 2", "# red lead", "defaults"))
    device = driver_for(f"{file}:rate=500").open()
    assert (device.channels[2].name, device.channels[2].original) == ("Fz", "F3")
    assert (device.latency_s, device.rate_hz, device.kind) == (0.03, 500, "simulated")
    assert "expects 250 Hz" in device.warnings[0]
    with pytest.raises(DeviceError, match="name: Use"):
        save_profile(profile.model_copy(update={"name": "../up"}), tmp_path)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [file]


def test_keys_in_another_case_are_read_and_keep_their_comments(tmp_path):
    file = save_profile(Profile(name="cap", driver="sim"), tmp_path)
    file.write_text("Name: x\nDriver: sim  # ours\nDescription: 1.50\nMains-Hz: '50'\n")
    profile = load_profile("cap", tmp_path)
    assert profile == Profile(name="cap", driver="sim", description="1.50", mains_hz=50)
    profile.driver = "lsl"
    assert "Driver: lsl  # ours" in save_profile(profile, tmp_path).read_text()
    assert load_profile("cap", tmp_path) == profile


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_as_notepad_saves_it(tmp_path, encoding):
    (file := tmp_path / "cap.YML").write_bytes(TEXT.replace("\n", " \r\n").encode(encoding))
    channels = [{"source": 2, "name": "Cz"}]
    assert load_profile(file, None) == Profile(
        name="cap", driver="sim", unit="µV", channels=channels
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no device profile"),
        ("unit: uV", "driver: This key is required"),
        ("driver: cap", "driver: Start it with"),
        ("driver: sim\nlatency: 1", "line 2: latency: Unknown key. Did you mean 'latency_s'"),
        ("driver: sim\nlatency_s: 40", "latency_s: .*not milliseconds"),
        ("driver: sim\nmains_hz: 55", "mains_hz: It should be 50 or 60"),
        ("driver: sim\nchannels: [{source: 0}]", "channels, item 1, source: .*from 1"),
        ("driver: sim\nchannels: [{source: T3}, {source: t7}]", "channels: .*twice"),
        ("driver: sim\ndriver: lsl", "line 2"),
        ("driver: !!python/name:os.getcwd", "line 1"),
        ("a: &a [1]\nb: *a", "aliases"),
        pytest.param("#" * 200_000, "over 100,000 bytes", id="huge"),
    ],
)
def test_a_bad_profile_names_file_key_and_remedy(tmp_path, text, words):
    (file := tmp_path / "cap.yaml").write_text(text)
    with pytest.raises(DeviceError, match=f"cap.yaml.*{words}"):
        driver_for(str(file))


@given(st.text(max_size=40), st.integers(0, len(TEXT)))
def test_damage_is_explained_and_any_description_is_kept(tmp_path_factory, text, at):
    study = tmp_path_factory.mktemp("study")
    profile = Profile(name="cap", driver="sim", description="".join(filter(str.isprintable, text)))
    file = save_profile(profile, study)
    assert load_profile("cap", study) == profile
    file.write_text(TEXT[:at] + text + TEXT[at:], encoding="utf-8")
    with suppress(DeviceError):
        assert load_profile("cap", study).name == "cap"


def test_everything_passes_through_a_profile():
    source = create_autospec(Driver, instance=True)
    channels = tuple(Channel(name=name) for name in ("Fp1", "Fp2", "Cz"))
    source.open.return_value = Device(name="cap", channels=channels, rate_hz=250)
    source.reconnect.return_value = source.open.return_value
    contact = {"Fp1": True, "Cz": False}
    source.read.return_value = Chunk(
        np.float32([[1, 2, 3]]), np.array([9.0]), (Marker(9.0, "x"),), ((0, 4),), contact
    )
    picks = [{"source": "cz", "name": "Oz"}, {"source": "2", "name": "ECG", "type": "ECG"}]
    profile = Profile(name="p", driver="sim", unit="mV", channels=picks, latency_s=0.5)
    driver = Profiled(source, profile)
    assert driver.open() == driver.reconnect()
    chunk = driver.read()
    assert (chunk.data.tolist(), chunk.data.dtype) == ([[3000, 2]], np.float32)
    assert (chunk.skips, chunk.contact, chunk.markers[0].time) == (((0, 4),), {"Oz": False}, 8.5)
    driver.loosen("Oz", True)
    source.loosen.assert_called_once_with("Cz", True)
    hooks = {"begin": (), "follow": (1.0, "rest", "open"), "sense": (1.0, "flash"), "close": ()}
    for hook, arguments in hooks.items():
        getattr(driver, hook)(*arguments)
        getattr(source, hook).assert_called_once_with(*arguments)
    assert {name for name in vars(Driver) if name[0] != "_"} <= set(vars(Profiled))


def test_a_finder_that_fails_or_hangs_hides_no_other(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(sim, "find", released.wait, raising=False)
    monkeypatch.setattr(replay, "find", lambda: [Found("replay:x", "X")], raising=False)
    broken = {"broken": ("drivers.absent", "")}
    monkeypatch.setattr(discovery, "DRIVERS", broken | {k: DRIVERS[k] for k in ("sim", "replay")})
    assert discovery.find_devices() == [Found("replay:x", "X")]
    released.set()


def test_a_port_is_offered_with_the_profile_that_fits(monkeypatch):
    specs = ["thinkgear:COM5", "brainflow:cyton-daisy,serial_port=COM3", "lsl:Unknown"]
    monkeypatch.setattr(sim, "find", lambda: [Found(spec, "") for spec in specs], raising=False)
    monkeypatch.setattr(discovery, "DRIVERS", {"sim": DRIVERS["sim"]})
    offered = [found.spec for found in discovery.find_devices() if found.source]
    assert offered == ["mindwave:COM5", "openbci-daisy:serial_port=COM3"]
