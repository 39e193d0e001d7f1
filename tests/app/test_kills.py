"""Real processes, really killed."""

import random
import time

import psutil
import pytest

import protocols
from app.session import messages as say
from app.session.controller import Session
from app.session.plan import RunPlan
from benchmarks.kills import kill_and_recover
from protocols.interaction.events import Command, Notice
from recording import read
from recording.journal import FactRecord, JournalReader
from recording.model import Marker
from recording.recovery import recover, unfinished
from tests.processes import Watcher, alive, launch, wait_until


@pytest.mark.parametrize("seed", range(6))  # benchmarks/kills.py does a hundred.
def test_killing_everything_loses_at_most_a_second(tmp_path, seed):
    loss = kill_and_recover(tmp_path, random.Random(seed).uniform(0.0, 2.5))
    assert loss.samples_s <= 1.0
    assert loss.markers_s <= 1.0


@pytest.fixture
def running(tmp_path):
    """A rehearsal that has reached its rest block."""
    plan = RunPlan(
        tmp_path, "P01", protocols.load("demo"), windowed=True, autopilot=True, time_scale=0.2
    )
    with Session("sim") as session:
        watcher = Watcher(session)
        session.start(plan)
        watcher.next(Marker, lambda marker: marker.detail.get("phase") == "rest")
        yield watcher


def test_a_killed_stimulus_is_marked_and_the_run_goes_on_at_that_block(running):
    psutil.Process(running.session.pids["stimulus"]).kill()
    lost = running.next(say.StimulusLost)
    running.session.continue_run()
    recording = read(running.next(say.Finished).path)
    outcomes = [block.outcome for block in recording.blocks if block.name == lost.block_name]
    assert outcomes == ["interrupted", "completed"]
    assert (recording.info.outcome, recording.gaps) == ("completed", [])
    running.session.note("too late")
    assert "not stored" in running.next(Notice, lambda notice: "too late" in notice.text).text


def test_stop_ends_a_frozen_window_and_the_next_run_works(running, tmp_path):
    frozen = psutil.Process(running.session.pids["stimulus"])
    frozen.suspend()
    running.session.send(Command.STOP)
    assert running.next(say.Finished).outcome == "stopped"
    wait_until(lambda: not alive(frozen))
    again = protocols.load("calibration")
    running.session.start(RunPlan(tmp_path, "P01", again, autopilot=True, time_scale=0.1))
    assert running.next(say.Finished).outcome == "completed"


def test_a_killed_recorder_takes_the_window_away_and_its_file_is_recovered(running, tmp_path):
    window = psutil.Process(running.session.pids["stimulus"])
    psutil.Process(running.session.pids["recorder"]).kill()
    failed = running.next(say.Failed)
    assert failed.fatal
    assert "recover" in failed.text
    wait_until(lambda: not alive(window))
    [journal] = unfinished(tmp_path)
    seen = [update for update in running.seen if isinstance(update, Marker)]
    stored = read(recover(journal)).markers
    assert all(marker in stored for marker in seen)


def test_a_run_finishes_without_the_process_that_started_it(tmp_path):
    process = launch(
        *("run", "calibration", "--device", "sim", "--participant", "P01", "--out", tmp_path),
        *("--autopilot", "--windowed", "--time-scale", "0.4"),
    )
    [journal] = wait_until(lambda: list(tmp_path.glob("*.journal")))
    wait_until(
        lambda: any(
            isinstance(r, FactRecord) and r.name == "marker" for r in JournalReader(journal)
        )
    )
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    wait_until(lambda: not any(map(alive, family)))
    recording = read(journal.with_suffix(".h5"))
    assert recording.info.outcome == "completed"
    assert "console_lost" in [marker.label for marker in recording.markers]


def test_a_console_that_stops_reading_does_not_stall_the_recorder(tmp_path):
    process = launch(
        *("record", "--device", "sim:channels=64,rate=1000", "--seconds", 4),
        *("--participant", "P01", "--out", tmp_path),
    )
    wait_until(lambda: list(tmp_path.glob("*.journal")))
    psutil.Process(process.pid).suspend()
    [path] = wait_until(lambda: list(tmp_path.glob("*.h5")))
    time.sleep(0.2)
    psutil.Process(process.pid).resume()
    assert process.wait(60) == 0
    assert len(read(path).data) == 4000
