"""Faults on their way from their source, through the recorder, to the technician and the file."""

import json
import threading
from contextlib import contextmanager
from unittest.mock import Mock
from uuid import uuid4

import numpy as np
import psutil
import pylsl
import pytest

import protocols
from app.session import messages as say
from app.session import recorder, run
from app.session.acquisition import Acquisition
from app.session.controller import Session
from app.session.plan import RunPlan
from app.session.rate_watch import RateWatch
from protocols.interaction.events import Command, Notice
from recording import read
from recording.model import Chunk, Marker, SessionInfo
from recording.recovery import recover, unfinished
from tests.processes import Watcher, stresslab, wait_until
from tests.recording.test_true_rate import DEVICE, SENDERS, sent


@pytest.fixture(autouse=True)
def own_spares(tmp_path, monkeypatch):
    monkeypatch.setenv("STRESSLAB_HOME", str(tmp_path / "home"))


@contextmanager
def slow_stream(counted=False):
    """States 256 Hz and sends 200. Its last channel holds the true time, from the start given."""
    name, began, off = f"slow-{uuid4().hex[:8]}", pylsl.local_clock(), threading.Event()
    info = pylsl.StreamInfo(name, "EEG", 3, 256, "float32", name)
    info.set_channel_labels(["Fp1", "Fp2", "AUX"])
    info.set_channel_units(["microvolts"] * 3)

    def send():
        outlet, rng, count = pylsl.StreamOutlet(info), np.random.default_rng(0), 0
        origin = None
        while not off.wait(max(began + (count + 7) / 200 - pylsl.local_clock(), 0)):
            time = (count + np.arange(8)) / 200
            stamp = began + time[-1]
            if counted and outlet.have_consumers():
                origin = origin or stamp - count / 256
                stamp = origin + count / 256
            # liblsl dates the rest of the chunk back by the stated rate.
            outlet.push_chunk(np.c_[rng.normal(0, 15, (8, 2)), time].astype("f4"), stamp)
            count += 8

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield f"lsl:{name}", began
    finally:
        off.set()
        sender.join()


@pytest.mark.parametrize("counted", [False, True])
def test_the_command_warns_of_a_wrong_rate_and_stores_the_true_one(tmp_path, counted):
    with slow_stream(counted) as (spec, began):
        arguments = ("--participant", "P01", "--out", tmp_path, "--seconds", 9)
        done = stresslab("record", "--device", spec, *arguments)
    assert "Wrong sampling rate" in done.stderr + done.stdout
    recording = read(next(tmp_path.rglob("P01*.h5")))
    assert (recording.stated_rate_hz, recording.gaps) == (256, [])
    assert recording.rate_hz == pytest.approx(200, abs=1)
    assert recording.duration_s == pytest.approx(9, abs=0.6)
    np.testing.assert_allclose(
        recording.time, began + recording.data[:, 2].astype(float), rtol=0, atol=0.04
    )
    [alarm] = [marker for marker in recording.markers if marker.label == "alarm/rate"]
    assert "states 256 Hz" in alarm.detail["text"]


@pytest.mark.parametrize("style", SENDERS)
def test_the_rate_alarm_comes_within_five_seconds_and_goes_with_its_cause(style):
    watch = RateWatch(DEVICE)

    def follow(rate_hz, seconds, later_s):
        _, stamps, arrivals = sent(style, rate_hz, 10, seconds)
        for part, arrived in zip(np.split(stamps, arrivals.index + 1), arrivals.time, strict=False):
            watch.hear(Chunk(np.zeros((len(part), 1)), part + later_s, arrived=arrived + later_s))
        return watch.alarms()

    [alarm] = follow(200, 5, 0)
    assert (alarm.key, alarm.pauses) == ("rate", False)
    watch.interrupt()
    assert watch.alarms() == [alarm]
    assert follow(256, 12, 10) == []


def test_the_last_mains_frequency_survives_a_crash(tmp_path):
    with Session("sim") as session:
        watcher = Watcher(session)
        session.send(say.SetMains(50))
        session.start(RunPlan(tmp_path / "a", "P01", None))
        watcher.next(say.Stored, lambda stored: stored.samples)
        session.send(Command.STOP)
        assert read(watcher.next(say.Finished).path).device.mains_hz == 50
        session.start(RunPlan(tmp_path / "b", "P01", None))
        watcher.next(say.Stored, lambda stored: stored.samples)
        session.send(say.SetMains(60))
        session.note("after")
        watcher.next(Marker, lambda marker: marker.kind == "note")
        psutil.Process(session.pids["recorder"]).kill()
    recording = read(recover(wait_until(lambda: unfinished(tmp_path / "b"))[0]))
    assert recording.device.mains_hz == 60


class Bench:
    """The recorder in this process, with stand-ins for the processes around it."""

    def __init__(self, folder, monkeypatch):
        self.console, self.stage, self.awake = Mock(), Mock(generation=0), Mock(problem="")
        monkeypatch.setattr(recorder, "line_to_parent", lambda _: self.console)
        monkeypatch.setattr(recorder, "Stage", lambda _: self.stage)
        monkeypatch.setattr(recorder, "MarkerStreams", Mock())
        monkeypatch.setattr(run, "StayAwake", lambda: self.awake)
        self.recorder, self.folder = recorder.Recorder(), folder
        self.handle = self.recorder._handle
        self.handle(say.Connected(DEVICE.model_copy(update={"mains_hz": 60})))

    def from_driver(self, *markers):
        acquisition = Mock(_say=lambda _, event: self.handle(event))
        Acquisition._pass_on(acquisition, "", Chunk(np.empty((0, 1)), np.empty(0), markers))

    def start(self):
        plan = RunPlan(self.folder, "P01", protocols.load("calibration"))
        self.handle(plan.to_message())
        self.handle(recorder.Began())
        self.run = self.recorder._run

    def show(self):
        stamps = pylsl.local_clock() + np.arange(256) / 256
        self.handle(Chunk(np.zeros((256, 1), "f4"), stamps, arrived=stamps[-1]))

    def told(self, kind):
        return [c.args[0] for c in self.console.send.call_args_list if isinstance(c.args[0], kind)]

    def finish(self):
        self.run.end("failed", "The cable broke.")
        return read(self.run.finish())


@pytest.fixture
def bench(tmp_path, monkeypatch):
    return Bench(tmp_path, monkeypatch)


def test_alarms_of_drivers_and_of_the_signal_reach_console_and_file(bench, monkeypatch):
    bench.from_driver(Marker(0, "alarm/board", {"text": "Wrong board."}))
    assert bench.told(say.Alarm) == [say.Alarm("board", "Wrong board.")]
    bench.start()
    bench.show()
    bench.handle(Marker(1, "lsl/alarm_end/board"))
    for faults in ({"copies": "Fp1 copies Fp2."}, {"copies": "Fp1 copies Cz."}, {}):
        report = say.QualityReport((), None, None, 0.0, faults)
        monkeypatch.setattr(bench.recorder._monitor, "report", lambda silent, r=report: r)
        bench.recorder._report()
    bench.from_driver(Marker(0, "alarm_end/board"))
    assert [(m.label, m.detail) for m in bench.finish().markers if m.kind.startswith("alarm")] == [
        ("alarm/board", {"text": "Wrong board."}),
        ("alarm/copies", {"text": "Fp1 copies Fp2."}),
        ("alarm_end/copies", {}),
        ("alarm_end/board", {}),
    ]
    assert [alarm.text for alarm in bench.told(say.Alarm)][2:] == ["Fp1 copies Cz.", "", ""]
    bench.stage.send.assert_not_called()


def test_notices_the_reason_and_a_profiles_mains_are_stored(bench):
    bench.start()
    bench.show()
    notices = [Notice("No tone."), Notice("Keys go astray.", "keys"), Notice("", "keys")]
    for notice in notices:
        bench.run.from_stimulus(notice)
    recording = bench.finish()
    assert bench.told(Notice) == notices
    stored = [(m.label, m.detail) for m in recording.markers if m.kind.startswith("notice")]
    assert stored == [("notice", {"text": "No tone.", "key": ""})]
    assert (recording.info.reason, recording.device.mains_hz) == ("The cable broke.", 60)


def test_the_index_going_off_is_stored(tmp_path):
    start = say.Start(tmp_path, SessionInfo(participant="P01"), model_json=json.dumps({}))
    one = run.Run(start, DEVICE, Mock(), Mock())
    one.note_rate(200.0)
    [marker] = read(one.finish()).markers
    assert (marker.label, marker.detail["key"]) == ("notice", "index")


def test_focus_goes_to_a_window_that_shows_even_under_an_alarm(bench):
    bench.handle(Command.FOCUS)
    bench.start()
    bench.handle(Command.FOCUS)
    bench.stage.send.assert_not_called()
    bench.show()
    bench.run.alarm(say.Alarm("signal", "No signal.", pauses=True))
    bench.handle(Command.FOCUS)
    bench.stage.send.assert_called_with(Command.FOCUS)
    assert bench.told(Notice) == []
    bench.finish()


def test_the_computer_stays_awake_until_the_file_is_closed(bench):
    bench.start()
    bench.show()
    bench.awake.problem = "The screens could not be kept awake."
    bench.run.tick()
    bench.run.tick()
    assert bench.told(Notice) == [Notice(bench.awake.problem, "awake")]
    closed = []
    bench.awake.close = lambda: closed.append(bench.run.writer.path.exists())
    bench.finish()
    assert closed == [True]


def test_a_damaged_marker_leaves_an_alarm_in_the_file(bench):
    bench.start()
    bench.show()
    bench.handle(say.Note(pylsl.local_clock(), "spoilt"))
    bench.show()
    for journal in bench.folder.rglob("*.journal"):
        with journal.open("r+b") as file:
            file.seek(file.read().index(b"spoilt"))
            file.write(b"x")
    assert [marker.label for marker in bench.finish().markers] == ["alarm/journal"]
