"""Trials from a table, answered in the real window."""

import sys
from types import SimpleNamespace

import pytest
from pylsl import local_clock

from protocols import load
from protocols.interaction.stage import CLICK, Key
from tests.stimuli.staged import xdotool
from tests.stimuli.test_presenter import window

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="drives X11")

STROOP = load("stroop")
PRACTICE = [block.name for block in STROOP.protocol.schedule()].index("practice")
PATIENT = STROOP.text.replace("deadline_s: 2\n", "deadline_s: 150\n")
KEYS = {"red": "1", "green": "2", "blue": "3", "yellow": "4"}


def test_real_keys_answer_stroop_trials(run):
    run.start(PATIENT, windowed=True, start_block=PRACTICE)
    for right in (True, False, True):
        onset = run.until(label="screen/stimulus")
        key = next(key for ink, key in KEYS.items() if (ink == onset["detail"]["ink"]) == right)
        xdotool("key", key)
        response = run.until(label=f"response/{key}")
        row = run.until(kind="TableRow")["values"]
        assert (row["correct"], row["word"]) == (right, onset["detail"]["word"])
        assert row["response_time_s"] == pytest.approx(response["time"] - onset["time"])
    run.command("stop")
    run.until(kind="Returned")


def test_only_a_left_click_on_a_button_answers(run):
    buttons = "buttons: [{text: Red, key: 1}, {text: Green, key: 2}]"
    run.start(PATIENT.replace("gap_s: 0.3", buttons), windowed=True, start_block=PRACTICE)
    run.until(label="screen/stimulus")
    # The window is 960 by 600 pixels, and the buttons are 0.15 heights from its middle.
    for x, y, button in ((480, 300, 1), (390, 474, 3), (390, 700, 1)):
        xdotool("mousemove", "--window", window(), str(x), str(y), "click", str(button))
    before = local_clock()
    xdotool("mousemove", "--window", window(), "570", "474", "click", "1")
    row = run.until(kind="TableRow")["values"]
    assert (row["response"], row["clicked"]) == ("2", True)
    assert before - 0.005 < run.marks("response/")[0]["time"] < local_clock()
    run.command("stop")
    run.until(kind="Returned")


def test_clicks_still_count_beside_a_keyboard_of_their_own(monkeypatch):
    from stimuli import responses

    click, theirs = Key(CLICK, 1, position=(0, 0)), Key("1", 2)
    window_keys = SimpleNamespace(poll=lambda: [Key("2", 0), click])
    device = SimpleNamespace(poll=lambda: [theirs], readable=lambda: True)
    for name, part in {"WindowKeys": window_keys, "DeviceKeys": device, "Focus": None}.items():
        monkeypatch.setattr(responses, name, lambda _, part=part: part)
    assert responses.OwnKeyboard(None, "keypad").poll() == [theirs, click]
