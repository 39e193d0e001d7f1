"""Real recorder processes, under what goes wrong in labs."""

import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from uuid import uuid4

import numpy as np
import psutil
import pylsl
import pytest

import protocols
from app.session import messages as say
from app.session.controller import Session
from app.session.plan import RunPlan
from app.study.planning import enrol
from drivers.lsl.markers import STREAM_NAME
from protocols.interaction.events import Command, Notice, Progress
from recording import read
from recording.model import Marker
from recording.recovery import recover, unfinished
from tests.processes import Watcher, kill_tree, launch, stresslab_json, wait_until
from tests.recording.examples import abandoned_journal, chunk

RATE_HZ = 200


class Headset:
    """An LSL outlet whose first channel counts samples, and which can be switched off."""

    def __init__(self):
        self.name, self.began, self.nan = f"headset-{uuid4().hex[:8]}", pylsl.local_clock(), False

    @contextmanager
    def on(self):
        info = pylsl.StreamInfo(self.name, "EEG", 2, RATE_HZ, "float32", self.name)
        info.set_channel_labels(["Fp1", "Fp2"])
        info.set_channel_units(["microvolts"] * 2)
        off = threading.Event()
        sender = threading.Thread(target=self._send, args=(info, off))
        sender.start()
        try:
            yield
        finally:
            off.set()
            sender.join()

    def _send(self, info, off):
        outlet, sent = pylsl.StreamOutlet(info), self._due()
        while not off.wait(0.02):
            for number in range(sent, sent := self._due()):
                sample = [np.nan] * 2 if self.nan else [number, 20 * np.sin(number)]
                outlet.push_sample(sample, self.began + number / RATE_HZ)

    def _due(self):
        return int((pylsl.local_clock() - self.began) * RATE_HZ)


def alarm(watcher, key, on=True):
    return watcher.next(say.Alarm, lambda update: (update.key, bool(update.text)) == (key, on))


def stored(watcher, seconds):
    return watcher.next(say.Stored, lambda update: update.seconds > seconds)


def stop(watcher):
    watcher.session.send(Command.STOP)
    return watcher.next(say.Finished)


@pytest.fixture(autouse=True)
def own_spares(tmp_path, monkeypatch):
    monkeypatch.setenv("STRESSLAB_HOME", str(tmp_path / "home"))


@pytest.fixture
def recording_sim(tmp_path):
    with Session("sim") as session:
        watcher = Watcher(session)
        session.start(RunPlan(tmp_path / "study", "P01", None))
        stored(watcher, 0.5)
        yield watcher


def test_a_headset_that_drops_out_pauses_the_run_reconnects_and_leaves_a_gap(tmp_path):
    headset = Headset()
    with Session(f"lsl:{headset.name}") as session:
        watcher = Watcher(session)
        with headset.on():
            session.start(RunPlan(tmp_path, "P01", protocols.load("calibration"), windowed=True))
            watcher.next(Progress)
        assert "NO SIGNAL" in alarm(watcher, "signal").text
        watcher.next(Progress, lambda progress: progress.paused)
        session.send(Command.RESUME)
        watcher.next(Notice, lambda notice: "stays paused" in notice.text)
        with headset.on():
            alarm(watcher, "signal", on=False)
            watcher.next(Notice, lambda notice: "then resume" in notice.text)
            session.send(Command.RESUME)
            watcher.next(Marker, lambda marker: marker.label == "resume")
            recording = read(stop(watcher).path)
    [gap] = recording.gaps
    assert gap.end - gap.start > 2
    true_time = headset.began + recording.data[:, 0].astype(float) / RATE_HZ
    np.testing.assert_allclose(recording.time, true_time, rtol=0, atol=0.002)
    wanted = ["alarm/signal", "pause", "alarm_end/signal", "resume"]
    assert [marker.label for marker in recording.markers if marker.label in wanted] == wanted


def test_nan_samples_are_an_alarm_and_an_unattended_run_goes_on_after_it(tmp_path):
    headset = Headset()
    plan = RunPlan(
        tmp_path,
        "P01",
        protocols.load("calibration"),
        windowed=True,
        autopilot=True,
        time_scale=0.6,
    )
    with headset.on(), Session(f"lsl:{headset.name}") as session:
        watcher = Watcher(session)
        session.start(plan)
        watcher.next(Progress)
        headset.nan = True
        assert "NaN" in alarm(watcher, "signal").text
        watcher.next(Progress, lambda progress: progress.paused)
        headset.nan = False
        finished = watcher.next(say.Finished)
    assert finished.outcome == "completed"
    assert np.isnan(read(finished.path).data[:, 0]).sum() >= 1.5 * RATE_HZ
    checked = stresslab_json("check", finished.path)
    assert any("missing" in reason for reason in checked["reasons"])


def test_a_timed_recording_of_a_dead_headset_ends_and_says_so(tmp_path):
    headset = Headset()
    with Session(f"lsl:{headset.name}") as session:
        watcher = Watcher(session)
        with headset.on():
            session.start(RunPlan(tmp_path, "P01", None, seconds=4))
            stored(watcher, 0.2)
        finished = watcher.next(say.Finished)
    assert (finished.outcome, "NO SIGNAL" in finished.reason) == ("failed", True)
    assert len(read(finished.path).data) > 0.2 * RATE_HZ


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_disk_that_takes_no_more_costs_nothing_once_there_is_room(recording_sim):
    recorder = psutil.Process(recording_sim.session.pids["recorder"])
    unlimited = recorder.rlimit(psutil.RLIMIT_FSIZE)
    recorder.rlimit(psutil.RLIMIT_FSIZE, (stored(recording_sim, 0).size_bytes, unlimited[1]))
    assert "Free some space" in alarm(recording_sim, "disk").text
    samples = stored(recording_sim, stored(recording_sim, 0).seconds + 0.5).samples
    recording_sim.session.send(Command.STOP)
    time.sleep(1)
    recorder.rlimit(psutil.RLIMIT_FSIZE, unlimited)
    recording = read(recording_sim.next(say.Finished).path)
    assert (len(recording.data) >= samples, recording.gaps) == (True, [])


def test_a_really_full_study_disk_leaves_the_whole_file_on_the_spare(tmp_path):
    study = tmp_path / "study"
    study.mkdir()
    mounted = [
        "unshare",
        "-rm",
        "sh",
        "-c",
        'mount -t tmpfs -o size=64k x "$0" && exec "$@"',
        study,
    ]
    if not shutil.which("unshare") or subprocess.call([*mounted, "true"]):
        pytest.skip("no small disk can be mounted here")
    record = [sys.executable, "-P", "-m", "app.cli", "record", "--device", "sim:channels=64"]
    done = subprocess.run(
        [*mounted, *record, "--participant", "P01", "--out", study, "--seconds", "3"],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    assert "no space left" in done.stderr
    [spare] = (tmp_path / "home").rglob("*.h5")
    assert str(spare) in done.stdout
    [path] = stresslab_json("recover", study)["recovered"]
    assert (len(read(path).data), path.startswith(str(study))) == (750, True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not delete an open file")
def test_a_study_folder_that_vanishes_before_a_crash_loses_nothing(recording_sim, tmp_path):
    shutil.rmtree(tmp_path / "study")
    assert "spare copy" in alarm(recording_sim, "disk").text
    samples = stored(recording_sim, 0).samples
    psutil.Process(recording_sim.session.pids["recorder"]).kill()
    [path] = stresslab_json("recover", tmp_path / "study")["recovered"]
    assert len(read(path).data) >= samples


def test_kills_during_finalising_and_recovery_leave_one_whole_file(tmp_path):
    def fill(writer):
        for first in range(0, 600_000, 25):
            writer.add_samples(chunk(first, 25))

    journal = abandoned_journal(tmp_path, fill)
    draft = journal.with_suffix(".part")
    # The end of a run goes through the very same steps.
    for after_s in (0, 0.05, 0.15):
        before = draft.stat().st_ctime_ns if draft.exists() else None
        process = launch("recover", tmp_path)
        wait_until(lambda: _changed(draft, before) or not journal.exists())  # noqa: B023
        time.sleep(after_s)
        kill_tree(process)
        if not after_s:
            assert not list(tmp_path.glob("*.h5"))
    for left in unfinished(tmp_path):
        recover(left)
    [path] = tmp_path.glob("P01*")
    np.testing.assert_array_equal(read(path).data, chunk(0, 600_000).data)


def _changed(path, before):
    try:
        return path.stat().st_ctime_ns != before
    except FileNotFoundError:
        return False


def test_two_consoles_on_one_study_keep_out_of_each_others_way(tmp_path):
    study, calibration = tmp_path / "study", protocols.load("calibration")
    first, _ = enrol(RunPlan(study, "P01", calibration, windowed=True))
    with Session("sim") as one, Session("sim") as other:
        watchers = Watcher(one), Watcher(other)
        one.start(first)
        stored(watchers[0], 0)
        second, warnings = enrol(RunPlan(study, "P02", calibration))
        assert (first.order, second.order, warnings) == (0, 1, [])
        [warning] = enrol(RunPlan(study, "p01", calibration))[1]
        assert "another console" in warning
        other.start(RunPlan(study, "P01", None))
        stored(watchers[1], 0)
        assert unfinished(study) == []
        paths = {stop(watcher).path for watcher in watchers}
    assert paths == set(study.glob("*.h5"))
    assert len(paths) == 2


def test_markers_go_out_from_the_very_first_and_outside_ones_come_in(tmp_path):
    name = f"scene-{uuid4().hex[:8]}"
    outside = pylsl.StreamOutlet(pylsl.StreamInfo(name, "Markers", 1, 0, "string", name))
    plan = RunPlan(tmp_path, "P01", protocols.load("calibration"), autopilot=True, time_scale=0.2)
    with Session("sim") as session:
        watcher = Watcher(session)
        watcher.next(say.Connected)
        [ours] = pylsl.resolve_byprop("name", STREAM_NAME, timeout=20)
        inlet = pylsl.StreamInlet(ours)
        inlet.open_stream(20)
        assert outside.wait_for_consumers(20)
        session.start(plan)
        watcher.next(Progress)
        session.note("private")
        outside.push_sample(["block_start/ঘর"], sent := pylsl.local_clock() - 0.25)
        outside.push_sample(["own clock"], time.time())
        markers = read(watcher.next(say.Finished).path).markers
        labels, stamps = inlet.pull_chunk(0.5)
    came = {marker.label: marker for marker in markers if marker.kind == "lsl"}
    assert came["lsl/block_start/ঘর"].time == pytest.approx(sent, abs=0.002)
    assert came["lsl/own clock"].time == pytest.approx(sent, abs=5)
    assert came["lsl/own clock"].detail == {"stream": name, "stamped": "on arrival"}
    own = [(m.time, m.label) for m in markers if m.kind not in ("lsl", "note")]
    assert sorted(zip(stamps, [label for [label] in labels], strict=True)) == sorted(own)
    assert labels[0] == ["run_start"]
