import os
from pathlib import Path

import numpy as np
import pytest

from app.commands.timing import timing_test
from app.session.plan import SessionError
from app.study.offsets import profile_for, with_delays
from app.study.study import Study
from drivers import DeviceError
from drivers.profiles.files import Profile, load_profile
from drivers.sim.driver import SimOptions, Simulator
from protocols.interaction.events import Mark
from protocols.running.engine import Options
from protocols.running.headless import simulate
from recording import read
from tests.drivers.test_stand_ins import Clock, play
from tests.processes import stresslab_json
from tests.protocols.runs import made_of
from tests.stimuli.conftest import null_sink  # noqa: F401


@pytest.mark.usefixtures("null_sink")
def test_known_delays_are_measured_stored_and_then_gone(tmp_path):
    headless = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    common = ("timing-test", "--out", tmp_path, "--trials", 6)
    spec = "sim:channels=2,photodiode_ms=37,microphone_ms=62"
    first = stresslab_json(*common, "--device", spec, env=headless)
    assert first["photodiode"]["left_ms"] == pytest.approx(37, abs=0.3)
    assert first["photodiode"]["jitter_sd_ms"] < 0.3
    assert first["sound_off_ms"] == pytest.approx(25, abs=0.5)
    stored = load_profile("my-sim", tmp_path)
    assert (stored.latency_s, stored.sound_latency_s) == pytest.approx((0.037, 0.062), abs=3e-4)
    assert "simulated EEG" in Path(first["report"]).read_text(encoding="utf-8")

    second = stresslab_json(*common, "--device", "my-sim", "--photodiode", "photodiode")
    assert second["photodiode"]["left_ms"] == pytest.approx(0, abs=0.4)
    assert second["latency_s"] == pytest.approx(0.037, abs=3e-4)
    assert second["sound_latency_s"] == stored.sound_latency_s
    recording = read(second["file"])
    flashes = np.array([m.time for m in recording.markers if m.label == "screen/flash"])
    light = recording.data[:, recording.channels.index("Photodiode")]
    assert np.median(np.interp(flashes, recording.time, light)) == pytest.approx(500, abs=80)
    assert Study(tmp_path, rehearsals=True).everything == []

    before = Path(second["profile"]).read_bytes()
    with pytest.raises(SessionError, match="Fp1 does not follow the flashes"):
        timing_test("my-sim", photodiode="Fp1", out=tmp_path, file=Path(first["file"]))
    with pytest.raises(SessionError, match="is simulated, so its latency is not that of muse"):
        timing_test("muse", out=tmp_path, file=Path(first["file"]))
    assert Path(second["profile"]).read_bytes() == before


def test_flashes_are_warned_of_slow_irregular_and_seeded():
    protocol = made_of({"type": "timing", "name": "t", "trials": 100, "click": True})

    def times(seed, label="screen/flash"):
        events = simulate(protocol, Options(seed, autopilot=True))
        return [e.time for e in events if isinstance(e, Mark) and e.label == label]

    flashes = times(1)
    assert len(flashes) == len(times(1, "sound_start")) == 100
    assert times(1, "screen/flash-warning")[0] < flashes[0]
    assert np.diff(flashes).min() > 0.7 and np.diff(flashes).std() > 0.05
    assert flashes == times(1) != times(2)


def test_the_simulated_sensor_has_its_jitter_and_misses_what_it_hears_of_too_late():
    options = SimOptions(channels=1, rate=1000, photodiode_ms=40, jitter_ms=3, seed=1)
    simulator = Simulator(options, clock := Clock())
    simulator.read()
    marked = clock.now + 0.3 * np.arange(1, 101)
    clock.now += 0.56
    simulator.read()
    for moment in (clock.now - 0.58, *marked):
        simulator.sense(moment, "screen/flash")
    data, stamps, _ = play(simulator, clock, 31)
    rises = stamps[np.diff(data[:, 1] > 500, prepend=False) & (data[:, 1] > 500)]
    assert np.mean(rises - marked) == pytest.approx(0.0405, abs=0.001)
    assert np.std(rises - marked) == pytest.approx(0.003, abs=0.0007)


def test_a_microphone_sets_the_offset_only_where_no_photodiode_has():
    heard = with_delays(with_delays(Profile(name="a", driver="sim"), None, 0.05), None, 0.06)
    assert (heard.latency_s, heard.sound_latency_s) == (0.06, 0.06)
    both = with_delays(with_delays(heard, 0.02, None), None, 0.07)
    assert (both.latency_s, both.sound_latency_s) == (0.02, 0.07)


@pytest.mark.parametrize(("name", "cause"), [("Muse", "already"), ("../x", "cannot name")])
def test_a_name_that_is_taken_or_unusable_is_refused_before_the_run(tmp_path, name, cause):
    with pytest.raises(DeviceError, match=cause):
        profile_for("sim", tmp_path, name)
