"""MATT from the real console on replayed EEG, with two people at one computer."""

import threading
import time
from contextlib import closing, contextmanager

import pytest
from pylsl import local_clock

from recording import hdf5
from tests.desktop import LEFT, RIGHT
from tests.lab.console import Console
from tests.processes import wait_until

PARTICIPANT = "StressLab participant"
SCREEN = (
    "(p := flow.run and flow.run.progress) and "
    "[p.screen.name, getattr((*p.screen.elements, 0)[0], 'text', ''), p.phase]"
)
IN_TASK = "flow.run.progress.phase == 'task' and flow.run.progress.screen.name == 'problem'"


@pytest.fixture
def console(desktop, data, tmp_path, monkeypatch):
    monkeypatch.setitem(desktop.env, "STRESSLAB_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("STRESSLAB_HOME", str(tmp_path / "home"))
    from app.console.settings import Settings

    Settings().set("study/folder", str(tmp_path / "study"))
    rest, task = (data / "eegmat" / f"Subject03_{part}.edf" for part in (1, 2))
    with closing(Console(desktop, f"replay:rest={rest},task={task}")) as console:
        console.wait("flow.quality and not flow.quality.bad")
        console.click("participant.code")
        desktop.tool("xdotool", "type", "P01")
        for words in ("Next: headset", "Next: electrodes", "Next: protocol"):
            console.press(words)
        console.wait("flow.step == Step.PROTOCOL")
        console.look("protocol.choose('matt-stress')")
        console.press("Rehearsal")
        console.press("Autopilot")
        console.look("protocol.options.time_scale.setValue(0.06)")
        yield console


@contextmanager
def answering(console, press):
    """A participant who is always right. Yields each digit, between two times."""
    presses, done = [], threading.Event()

    def answer():
        last = None
        while not done.wait(0.1):
            name, text, _ = screen = console.look(SCREEN) or ("", "", "")
            if name in ("instructions", "debrief"):
                press("space")
                time.sleep(0.5)
            elif name == "problem" and screen != last:
                sums = text.split("=")[0].translate(str.maketrans("−×÷", "-*/"))
                digit, before = str(round(eval(sums))), local_clock()
                press(digit)
                presses.append((before, local_clock(), digit))
            last = screen

    thread = threading.Thread(target=answer)
    thread.start()
    try:
        yield presses
    finally:
        done.set()
        thread.join()


def start(console):
    console.press("Start rehearsal")
    console.press("Start anyway")  # The control condition is due first.
    console.wait("flow.run and flow.run.progress")
    assert console.desktop.area(console.desktop.window(PARTICIPANT)) == RIGHT


def change_the_scale_and_pause(console):
    before = console.look("tab.live.scale.currentText()")
    console.pick("tab.live.scale", console.look("tab.live.scale.itemText(0)"))
    assert console.look("tab.live.scale.currentText()") != before
    console.press("Pause")
    console.press("Resume")
    console.wait("not flow.run.progress.paused")


def finish(console):
    console.wait("check.result", 240)
    assert not console.look("banners")
    recording = hdf5.read(console.look("flow.finished.path"))
    assert recording.info.outcome == "completed"
    labels = [marker.label for marker in recording.markers]
    assert (labels.count("pause"), labels.count("resume")) == (1, 1)
    assert "skipped" not in [block.outcome for block in recording.blocks]
    notes = [label.removeprefix("note/") for label in labels if label.startswith("note/")]
    # A busy computer without a graphics card does drop frames.
    reasons = [text for text in console.look("check.result.reasons") if "dropped" not in text]
    return recording, notes, reasons


def assert_each_answer_was_the_participants(trials, presses):
    for trial in trials:
        if trial["outcome"] in ("correct", "incorrect"):
            at = trial["onset"] + trial["response_time_s"]
            fitting = [
                digit for early, late, digit in presses if early - 0.005 <= at <= late + 0.005
            ]
            assert fitting == [trial["response"]], trial


def test_with_two_keyboards_no_answer_is_lost(console, desktop, keypad):
    console.pick("protocol.keyboard.box", "Choose")
    console.wait("context.keyboard.choosing")
    keypad.press("enter")
    console.wait("protocol.keyboard.box.currentText() == 'Own: Xvfb keyboard'")
    keypad.press("enter", "space")  # Enter would start the run.
    time.sleep(0.5)
    assert console.look("flow.run") is None

    start(console)
    with answering(console, lambda key: keypad.press(key.replace("space", "enter"))) as presses:
        console.wait(IN_TASK)
        console.click("run.note")
        desktop.tool("xdotool", "type", "--delay", 150, "1 2 3 4 5 6 7 8 9 door 0")
        desktop.tool("xdotool", "key", "Return")
        change_the_scale_and_pause(console)
        console.wait(IN_TASK)
        desktop.tool("xdotool", "windowactivate", "--sync", desktop.window(PARTICIPANT))
        desktop.tool("xdotool", "type", "--delay", 200, "0123456789")
        recording, notes, reasons = finish(console)

    assert notes == ["1 2 3 4 5 6 7 8 9 door 0"]
    trials = recording.tables["trials"]
    assert_each_answer_was_the_participants(trials, presses)
    assert sum(trial["outcome"] == "correct" for trial in trials) >= 10
    for trial in trials:
        assert trial["outcome"] != "invalid"
        if trial["outcome"] == "timeout":
            end = trial["onset"] + trial["deadline_s"]
            assert not [p for p in presses if trial["onset"] < p[0] and p[1] < end], trial
    assert reasons == [] or console.look("check.result.verdict") == "usable", reasons


def test_with_one_keyboard_nothing_is_scored_wrong_through_the_technician(console, desktop):
    def lost():
        return console.look("sum(m.kind == 'focus_lost' for m in tab.live.traces.markers)")

    start(console)
    with answering(console, lambda key: desktop.tool("xdotool", "key", key)) as presses:
        console.wait(IN_TASK)
        console.press("Moved")
        console.wait("run.log.count()")
        assert desktop.focused() == PARTICIPANT and not lost()

        console.look("window.manual.explain()")
        console.click("button('Index', window.manual.viewer)")
        console.wait("window.manual.viewer.place.file.name == 'README.md'")
        assert console.look("window.manual.viewer.frameGeometry().right()") < LEFT[2]
        assert desktop.focused() == PARTICIPANT and not lost()
        console.look("window.manual.close()")

        console.click("run.note")
        console.wait("run.note.hasFocus() and banners")
        desktop.tool("xdotool", "type", "--delay", 150, "door 1 and 2 and 3 and 4 shut")
        desktop.tool("xdotool", "key", "Return")
        wait_until(lambda: desktop.focused() == PARTICIPANT)
        console.wait("not banners")
        before = lost()
        change_the_scale_and_pause(console)
        assert lost() <= before

        # A note that is left unfinished, while the participant's digits fall into it.
        console.wait(IN_TASK)
        console.click("run.note")
        console.wait("run.note.hasFocus()")
        desktop.tool("xdotool", "type", "cough")
        wait_until(lambda: desktop.focused() == PARTICIPANT)

        # Brought to the front, with a button in focus, the console neither acts nor stays.
        console.look("button('Skip block').setFocus()")
        front = ("windowfocus", desktop.window("StressLab"))
        desktop.tool("xdotool", *front, "key", "space", "Return")
        wait_until(lambda: desktop.focused() == PARTICIPANT)
        recording, notes, reasons = finish(console)

    assert ["".join(filter(str.isalpha, note)) for note in notes] == [
        "Participantmoved",
        "doorandandandshut",
        "cough",
    ]
    trials = recording.tables["trials"]
    assert_each_answer_was_the_participants(trials, presses)
    times = {
        kind: [marker.time for marker in recording.markers if marker.kind == kind]
        for kind in ("focus_lost", "focus_back")
    }
    away = list(zip(*times.values(), strict=True))
    for trial in trials:
        if trial["outcome"] == "timeout":
            end = trial["onset"] + trial["deadline_s"]
            assert not [span for span in away if span[0] < end and span[1] > trial["onset"]]
    outcomes = [trial["outcome"] for trial in trials]
    assert outcomes.count("invalid") >= 2 and outcomes.count("correct") >= 5
    said = [m.detail["outcome"] for m in recording.markers if m.label == "screen/feedback"]
    assert said.count("timeout") <= outcomes.count("timeout") and "invalid" not in said
    assert console.look("check.result.verdict") == "usable with warnings"
    assert any("Answers were lost" in text for text in reasons), reasons
