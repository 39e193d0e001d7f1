"""Timed prompts on the real recorder and participant's window, in the console and a terminal."""

import os
import subprocess
import sys
import time

import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from app.console.flow import Step
from app.session.plan import RunPlan
from app.study.study import Study
from protocols import ProtocolFile
from protocols.reading.parsing import parse
from recording import read
from tests.app.console.test_session import assert_usable
from tests.processes import COMMAND
from tests.samples.runs import Clocked
from tests.samples.test_prompts import TEXT

LIVE = """name: live
title: Cold water, with samples
blocks:
  - {type: endurance, name: immersion, duration_s: 600, text: In., hint: Space., prompt: Hand out?}
prompts:
  - {name: saliva-0, sample: 0, block: immersion, text: Take saliva sample 0.}
  - {name: cuff, block: immersion, text: Measure the blood pressure., asks: Pressure (mmHg)}
  - {name: saliva-1, sample: 1, block: immersion, at_min: 20, text: Take saliva sample 1.}
  - {name: saliva-2, sample: 2, block: immersion, at_min: 30, text: Take saliva sample 2.}
"""


def test_prompts_outlive_the_window_and_the_last_block(open_window, study, qtbot, tmp_path):
    (file := tmp_path / "live.yaml").write_text(LIVE)
    technician = open_window()
    technician.window.resize(1366, 700)
    technician.go_to_electrodes()
    technician.press("Next: protocol")
    technician.pages[Step.PROTOCOL].choose(str(file))
    technician.pages[Step.PROTOCOL].options.windowed.setChecked(True)
    technician.press("Start recording")
    lines, focus = technician.tab.prompts.lines, technician.context.focus

    def state(name):
        return next(one for one in technician.flow.run.prompts.states if one.name == name)

    def click(widget):
        qtbot.wait(QApplication.doubleClickInterval() + 50)
        qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    technician.wait(lambda: "cuff" in lines and lines["cuff"].when.text().startswith("DUE"))
    assert lines["saliva-1"].when.text().startswith("In ")
    click(lines["saliva-0"].done)
    qtbot.mouseClick(lines["cuff"].other, Qt.MouseButton.LeftButton)  # A double click's echo.
    technician.wait(lambda: not state("saliva-0").open)
    assert_usable(technician)
    click(lines["cuff"].done)
    technician.wait(lambda: state("cuff").awaits_value)
    click(lines["cuff"].field)
    assert focus.typing
    technician.type(lines["cuff"].field, "128/85")
    assert not focus.typing

    psutil.Process(technician.context.link.session.pids["stimulus"]).kill()
    technician.press("Continue at")
    technician.press("Confirm")
    technician.wait(lambda: technician.flow.run.prompts.waiting)
    click(lines["saliva-1"].other)
    technician.wait(lambda: state("saliva-1").missed)
    technician.press("End the run")
    assert "unanswered: saliva-2." in technician.question()
    technician.press("Stop the run")
    technician.wait(lambda: technician.flow.finished)

    stored = read(technician.flow.finished.path)
    rows = stored.tables["prompts"]
    assert [(row["time"] is not None, row["value"]) for row in rows[:2]] == [
        (True, ""),
        (True, "128/85"),
    ]
    assert [row["status"] for row in rows[2:]] == ["missed", "not done"]
    assert [block.name for block in stored.blocks] == ["immersion", "immersion", "awaiting-prompts"]
    assert rows[2]["onset"] - stored.blocks[0].start == pytest.approx(1200, abs=0.5)
    assert stored.tables["endurance"][0]["ended_by"] == "technician"
    assert stored.info.outcome == "completed"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_run_that_died_waiting_is_resumed_for_its_last_prompts_in_a_terminal(qapp, tmp_path):
    import pty

    plan = RunPlan(tmp_path, "P01", ProtocolFile(TEXT, tmp_path, parse(TEXT)))
    run = Clocked(plan, time.time() - 1260).play()
    run.at(1).say("first")
    run.at(120).say("cuff", value="120/80")
    run.clock.wait()
    keys, terminal = pty.openpty()
    command = [*COMMAND, "resume", run.save("recovered"), "--device", "sim:seed=3"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    said = ""
    with subprocess.Popen(command, stdin=terminal, **pipes) as process:
        try:
            for line in process.stdout:
                said += line
                if line.startswith("Warning") and said.count("Warning") == 1:
                    os.write(keys, b"y\n")
                if "The run waits for: last." in line:
                    os.write(keys, b"/done last\n")
        finally:
            process.terminate()
            os.close(keys), os.close(terminal)
    assert "Recording completed." in said, said
    standing = Study(tmp_path).standing("P01")
    assert (standing.done, standing.interrupted) == (["spit"], [])
    first, cuff, last = read(standing.visits[-1].path).tables["prompts"]
    assert (first["status"], cuff["value"], bool(last["done_at"])) == ("on time", "120/80", True)
