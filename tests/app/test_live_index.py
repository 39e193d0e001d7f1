"""The index in a real recorder: in the file, on LSL, and against `predict`."""

import json
import subprocess
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pylsl
import pytest

from analysis.check import check, check_file
from analysis.errors import AnalysisError
from analysis.index import IndexModel
from analysis.index.prediction import predict
from app.session import messages as say
from app.session.controller import Session
from app.session.plan import RunPlan
from app.session.run import Run
from app.session.stage import Stage
from drivers.lsl.index_outlet import STREAM_NAME
from drivers.lsl.streams import visible
from protocols.interaction.events import Command, Notice
from recording import hdf5, read
from recording.model import Chunk, Marker, SessionInfo
from recording.recovery import recover, unfinished
from tests.analysis.sessions import noise, session
from tests.processes import COMMAND, Watcher, stresslab, wait_until

RELEASED = Path(__file__).parents[1] / "analysis" / "released" / "model-version-1.json"


def quick_model():
    """It calibrates in 3 s, and its values stay clear of 0 and 1, where any two would agree."""
    model = IndexModel.load(RELEASED)
    soft = {"weights": [weight / 50 for weight in model.weights], "intercept": 0.0}
    return model.model_copy(update=soft | {"window_s": 1.0, "calibration_windows": 3})


def write_inputs(folder, task_s):
    protocol, model = folder / "brief.yaml", folder / "model.json"
    protocol.write_text(
        "name: brief\ntitle: Brief\nblocks:\n"
        "  - {type: rest, name: opening, phase: rest, duration_s: 5}\n"
        f"  - {{type: rest, name: sums, phase: task, duration_s: {task_s}}}\n",
        encoding="utf-8",
    )
    model.write_text(quick_model().model_dump_json(), encoding="utf-8")
    return protocol, model


def assert_agrees_with_predict(recording):
    offline = predict(IndexModel.stored_in(recording), recording).readings
    rows = recording.tables["index"]
    assert [(r["sample"], r["state"], r["reason"]) for r in rows] == [
        (one.sample, one.state, one.reason) for one in offline
    ]
    assert [row["value"] for row in rows] == pytest.approx([one.value for one in offline], abs=1e-9)


def test_the_file_lsl_and_predict_agree_on_a_replay(data, tmp_path):
    protocol, model = write_inputs(tmp_path, 5)
    rest, task = (data / "eegmat" / f"Subject00_{number}.edf" for number in (1, 2))
    arguments = [f"--device=replay:rest={rest},task={task}", f"--model={model}", "--autopilot"]
    arguments += ["--participant=P01", f"--out={tmp_path}", "--windowed", "--json"]
    with subprocess.Popen([*COMMAND, "run", protocol, *arguments], stdout=subprocess.PIPE) as run:
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", STREAM_NAME, 1, 90)[0])
        inlet.open_stream(10)
        about = inlet.info(10).desc().child("index")
        assert "not a diagnosis" in about.child_value("disclaimer")
        assert about.child_value("sites") == "O1,O2"
        names = [stream.name for stream in visible()]
        assert "StressLab-Markers" in names and STREAM_NAME not in names
        said = json.loads(run.communicate(timeout=120)[0])
    values, stamps = inlet.pull_chunk()
    recording = read(said["file"])
    assert_agrees_with_predict(recording)
    rows = recording.tables["index"][-len(stamps) :]
    stored = np.array([row["value"] for row in rows], np.float32)
    np.testing.assert_array_equal(np.ravel(values), stored)
    assert np.isnan(stored[0]) and len(set(stored[np.isfinite(stored)].round(3))) >= 4
    assert stamps == pytest.approx(recording.time[[row["sample"] for row in rows]], abs=1e-4)
    assert not [marker for marker in recording.markers if marker.kind == "lsl"]
    assert said["index"]["blocks"] == predict(quick_model(), recording).by_block()
    assert "not a diagnosis" in Path(said["report"]).read_text(encoding="utf-8")


def test_skips_breaks_and_lost_contact_withhold_the_same_windows_as_in_predict(tmp_path):
    source = session(noise(30))
    start = say.Start(tmp_path, SessionInfo(participant="P01"))
    start = replace(start, model_json=quick_model().model_dump_json())
    run = Run(start, source.device, Stage(print), lambda _: None)
    run.mark(Marker(source.time[0], "block_start/rest", {"phase": "rest"}))
    stamps = source.time.copy()
    stamps[2530:] += 5 / 250
    stamps[3600:] += 3
    for at in range(0, len(stamps), 60):
        if at == 3600:
            run.interrupt()
        skips = ((10, 5),) if at == 2520 else ()
        contact = {4980: {"O1": False}, 5460: {"O1": True}}.get(at, {})
        run.store(Chunk(source.data[at : at + 60], stamps[at : at + 60], (), skips, contact))
    recording = read(run.finish())
    assert_agrees_with_predict(recording)
    withheld = [row["reason"] for row in recording.tables["index"] if row["state"] == "withheld"]
    assert withheld == ["samples are missing"] * 2 + ["no contact at O1"] * 3


def test_a_failing_index_spares_the_recording_and_a_model_survives_a_crash(tmp_path):
    start = RunPlan(tmp_path, "P01", None).to_message()
    with Session("sim:seed=1") as live:
        watcher = Watcher(live)
        live.send(replace(start, model_json="{}"))
        watcher.next(say.Index, lambda index: index.state == "off")
        assert "recording goes on" in watcher.next(Notice).text
        watcher.next(say.Stored, lambda stored: stored.seconds > 0.5)
        live.send(Command.STOP)
        finished = watcher.next(say.Finished)
        assert finished.outcome == "completed"
        assert "is damaged" in check(read(finished.path)).index.problem

        start = RunPlan(tmp_path, "P02", None).to_message()
        live.send(replace(start, model_json=quick_model().model_dump_json()))
        assert [watcher.next(say.Index).state for _ in range(2)] == ["waiting"] * 2
        recorder = psutil.Process(live.pids["recorder"])
        with suppress(AttributeError):  # macOS does not list them.
            loaded = {part for one in recorder.memory_maps() for part in Path(one.path).parts}
            assert "numpy" in loaded and not loaded & {"scipy", "sklearn", "pandas", "numba"}
        recorder.kill()
    recovered = read(recover(wait_until(lambda: unfinished(tmp_path))[0]))
    assert IndexModel.stored_in(recovered) == quick_model()
    assert recovered.tables["index"][0]["sample"] == 249


def test_a_mismatched_montage_is_refused(tmp_path):
    protocol, model = write_inputs(tmp_path, 1)
    arguments = ["--device=sim:channels=7", "--participant=P01", f"--out={tmp_path / 'study'}"]
    done = stresslab("run", protocol, *arguments, "--autopilot", "--model", model)
    assert done.returncode == 1 and "the model needs O2" in done.stderr
    assert not list(tmp_path.glob("study/P01*"))
    with pytest.raises(AnalysisError, match="needs O2"):
        check(session(noise(20, 3)), quick_model())


def test_the_check_takes_a_model_and_warns_of_a_late_calibration():
    assert check(session(noise(20))).to_json()["index"] is None
    late = check(session(noise(20), [("task", 10, {}), ("rest", 10, {})]), quick_model())
    assert "rest after a task" in late.to_json()["index"]["cautions"][1]
    assert any(line.startswith("Stress index: rest 0.") for line in late.summary())


def test_the_page_says_why_there_is_no_index(tmp_path):
    hdf5.write(session(noise(20), [("task", 20, {})]), tmp_path / "P01.h5")
    result = check_file(tmp_path / "P01.h5", model=quick_model())
    assert result.verdict == "usable" and "no rest block" in result.html
