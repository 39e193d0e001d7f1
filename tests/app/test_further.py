"""Several devices in one session: real processes, and real LSL streams for headset and strap."""

from contextlib import ExitStack

import numpy as np
import psutil
import pylsl
import pytest

import protocols
from analysis.check import check_file
from app.session import messages as say
from app.session.controller import Session
from app.session.plan import RunPlan
from protocols.interaction.events import Progress
from recording import read
from recording.model import Marker
from recording.recovery import recover, unfinished
from tests.drivers.outlets import Sender, outlet, unique
from tests.processes import Watcher, alive, stresslab, stresslab_json, wait_until

REST_BPM, TASK_BPM = 72, 96


@pytest.fixture(autouse=True)
def own_spares(tmp_path, monkeypatch):
    monkeypatch.setenv("STRESSLAB_HOME", str(tmp_path / "home"))


class Instrument:
    """An LSL stream that can be switched off. Its last channel counts samples, also while off."""

    def __init__(self, kind, labels, rate_hz):
        self.name, self.began, self.rate_hz = unique(), pylsl.local_clock(), rate_hz
        self.spec, self.alarm = f"lsl:{self.name}", f"device/{self.name}"
        self._kind, self._labels, self._rng = kind, labels, np.random.default_rng(0)

    def on(self):
        labels, units = [*self._labels, "Number"], ["microvolts"] * len(self._labels) + [""]
        stream = outlet(self.name, labels, self.rate_hz, self._kind, unit=units)
        sender = Sender(stream, lambda numbers: np.c_[self.make(len(numbers)), numbers + first])
        first = int((sender.began - self.began) * self.rate_hz)
        sender.began = self.began + first / self.rate_hz
        return sender

    def make(self, count):
        return self._rng.normal(0, 15, (count, len(self._labels)))

    def assert_true(self, stream):
        """Every sample is within 1 ms, and each hole is a gap."""
        numbers = stream.data[:, -1].astype(float)
        true_time = self.began + numbers / self.rate_hz
        np.testing.assert_allclose(stream.time, true_time, rtol=0, atol=0.001)
        assert set(np.flatnonzero(np.diff(numbers) != 1) + 1) <= {g.sample for g in stream.gaps}
        assert stream.device.rate_hz == self.rate_hz


class Strap(Instrument):
    def __init__(self):
        super().__init__("ECG", ["ECG"], 130)
        self.bpm, self._beats = REST_BPM, 0.0

    def make(self, count):
        beats = self._beats + np.arange(1, count + 1) * self.bpm / 60 / self.rate_hz
        self._beats = beats[-1]
        since_s = (beats % 1 - 0.3) * 60 / self.bpm
        waves = ((-0.15, 0.02, 120), (0, 0.011, 1100), (0.03, 0.01, -240), (0.22, 0.04, 280))
        ecg = sum(uv * np.exp(-0.5 * ((since_s - at) / wide) ** 2) for at, wide, uv in waves)
        return ecg + super().make(count)[:, 0]


@pytest.fixture
def headset():
    return Instrument("EEG", ["Fp1", "Fp2", "O1", "O2"], 250)


def matt(folder, time_scale):
    protocol = protocols.load("matt-stress")
    return RunPlan(folder, "P01", protocol, windowed=True, autopilot=True, time_scale=time_scale)


def alarm(watcher, key, on=True):
    return watcher.next(say.Alarm, lambda update: (update.key, bool(update.text)) == (key, on))


def flows(watcher, kind, seconds=1.0):
    """Wait for so many seconds of fresh samples."""
    now = pylsl.local_clock()
    first = watcher.next(kind, lambda samples: samples.time[-1] > now).time[-1]
    watcher.next(kind, lambda samples: samples.time[-1] > first + seconds)


def device_process(session):
    children = psutil.Process(session.pids["recorder"]).children(recursive=True)
    return next(one for one in children if alive(one) and "app.session.device" in one.cmdline())


def test_a_matt_run_has_both_devices_whole_and_its_check_shows_the_hearts_rise(tmp_path, headset):
    strap = Strap()

    def answer(update):
        if isinstance(update, Marker) and update.kind == "block_start":
            strap.bpm = TASK_BPM if update.detail.get("phase") == "task" else REST_BPM
        return isinstance(update, say.Finished)

    with headset.on(), strap.on(), Session(headset.spec, also=[strap.spec]) as session:
        watcher = Watcher(session)
        watcher.next(say.StreamSamples)
        session.start(matt(tmp_path, 0.05))
        finished = watcher.next(Marker | say.Finished, answer, timeout_s=300)
    recording = read(finished.path)
    assert (finished.outcome, list(recording.streams)) == ("completed", [strap.name])
    run = [m.time for m in recording.markers if m.label in ("run_start", "run_end")]
    for instrument, stream in ((headset, recording), (strap, recording.streams[strap.name])):
        instrument.assert_true(stream)
        assert stream.gaps == []
        assert stream.time[0] < run[0] < run[1] < stream.time[-1]
    stressor = check_file(finished.path).to_json()["stressor"]
    [heart] = [change for change in stressor["changes"] if change["name"] == "heart_rate_bpm"]
    assert (stressor["answer"], heart["direction"]) == ("response", "rose")
    assert (heart["baseline"], heart["task"]) == pytest.approx((REST_BPM, TASK_BPM), abs=4)


def test_a_matt_run_survives_the_loss_of_either_device_and_kills(tmp_path, headset):
    strap = Strap()
    with ExitStack() as headset_on, ExitStack() as strap_on:
        headset_on.enter_context(headset.on())
        with Session(headset.spec, also=[strap.spec]) as session:
            watcher = Watcher(session)
            assert "not connected" in alarm(watcher, strap.alarm).text
            session.start(matt(tmp_path, 1.0))
            watcher.next(Progress)
            with strap.on():
                flows(watcher, say.StreamSamples)
            assert not alarm(watcher, strap.alarm).pauses
            strap_on.enter_context(strap.on())
            flows(watcher, say.StreamSamples)
            device_process(session).kill()
            assert "stopped unexpectedly" in alarm(watcher, strap.alarm).text
            flows(watcher, say.StreamSamples)
            headset_off = pylsl.local_clock()
            headset_on.close()
            alarm(watcher, "signal")
            watcher.next(Marker, lambda marker: marker.kind == "pause")
            headset_on.enter_context(headset.on())
            flows(watcher, say.Samples)
            flows(watcher, say.StreamSamples, 0)
            reader = device_process(session)
            psutil.Process(session.pids["recorder"]).kill()
            wait_until(lambda: not alive(reader))
            assert watcher.next(say.Failed).fatal
    recording = read(recover(wait_until(lambda: unfinished(tmp_path))[0]))
    stream = recording.streams[strap.name]
    headset.assert_true(recording)
    strap.assert_true(stream)
    [gap] = recording.gaps
    assert gap.start > stream.gaps[-1].end
    assert len(stream.gaps) == 2
    assert stream.time[-1] > gap.end + 0.5
    for kind, kept in ((say.Samples, recording), (say.StreamSamples, stream)):
        last_shown = [update for update in watcher.seen if isinstance(update, kind)][-1]
        assert last_shown.data[-1, -1] in kept.data[:, -1]
    assert min(m.time for m in recording.markers if m.kind == "pause") > headset_off
    wanted = [f"alarm/{strap.alarm}", f"alarm_end/{strap.alarm}"]
    assert [m.label for m in recording.markers if m.label in wanted] == wanted * 3


def test_the_command_records_what_comes_and_says_what_never_did(tmp_path):
    absent = unique()
    devices = ("--device", "sim:body=ibi", "--also", "sim:body=ecg+eda", "--also", f"lsl:{absent}")
    done = stresslab("record", *devices, "--participant", "P01", "--out", tmp_path, "--seconds", 3)
    assert f"Warning: lsl:{absent} is not connected" in done.stderr
    recording = read(path := next(tmp_path.glob("*.h5")))
    assert (recording.info.outcome, len(recording.time), recording.gaps) == ("completed", 750, [])
    assert f"alarm/device/{absent}" in [marker.label for marker in recording.markers]
    heart = recording.streams["simulated-heart"]
    assert heart.time[-1] == pytest.approx(recording.time[-1], abs=0.005)
    listed = [(one["types"], one["rate"]) for one in stresslab_json("info", path)["streams"]]
    assert listed == [(["ecg"], 250), (["eda"], 16), (["ibi"], 0)]


def test_a_spec_that_names_no_device_is_refused_before_anything_is_recorded(tmp_path):
    devices = ("--device", "sim", "--also", "strapp")
    done = stresslab("record", *devices, "--participant", "P01", "--out", tmp_path / "study")
    assert (done.returncode, "strapp cannot be used" in done.stderr) == (1, True)
    assert not (tmp_path / "study").exists()
