import pytest

from analysis.check import check
from protocols import load
from protocols.interaction.events import Command, Mark
from tests.analysis.sessions import noise, session
from tests.protocols.runs import marks, only, rows, run

DEAF = (5, Mark(0, "focus_lost"))


@pytest.mark.parametrize(
    ("script", "ended_by", "held_s"),
    [
        ([(42.5, "space")], "participant", 42.5),
        ([DEAF, (42.5, Command.CONFIRM)], "technician", 42.5),
        ([(42.5, "x")], "limit", 180),
        ([DEAF], "limit", 180),
        ([(42.5, Command.PAUSE), (300, Command.RESUME)], "interruption", 42.5),
        ([(42.5, "escape")], "interruption", 42.5),
    ],
)
def test_an_immersion_ends_at_once_and_never_goes_on(script, ended_by, held_s):
    events = run(only("cold-pressor", "immersion", "hand-out"), script)
    [row] = rows(events, "endurance")
    assert (row["ended_by"], row["held_s"]) == (ended_by, pytest.approx(held_s, abs=0.05))
    after = marks(events, "screen/")[1]
    assert after.time == pytest.approx(held_s, abs=0.05)
    assert not marks(events, "timeout") and not marks(events, "invalid")
    assert len(marks(events, "screen/activity")) <= 2
    recording = session(noise(8))
    recording.tables["endurance"] = [row]
    result = check(recording)
    assert (result.verdict == "usable") == (ended_by != "interruption")
    assert f"lasted {held_s:.1f} s of at most 180 s" in result.endurance[0]


def test_every_screen_that_can_follow_says_to_take_the_hand_out():
    texts = load("cold-pressor").protocol.texts
    assert "take it out" in texts.paused and "take it out" in texts.stopped
