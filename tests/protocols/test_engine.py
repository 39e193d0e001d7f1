from statistics import mean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols import ProtocolError, load
from protocols.interaction.events import Command, Ended, Mark, Notice, Progress, TableRow
from protocols.running.engine import Options
from protocols.running.headless import simulate

STRESS, CONTROL = load("matt-stress").protocol, load("matt-control").protocol
LEVEL_2 = [block.name for block in STRESS.blocks].index("level-2")
FRAME_S = 1 / 60


def run(protocol=STRESS, script=(), seed=1, autopilot=True, **options):
    return simulate(protocol, Options(seed, autopilot=autopilot, **options), script)


def marks(events, prefix=""):
    return [e for e in events if isinstance(e, Mark) and e.label.startswith(prefix)]


def trials(events, **wanted):
    rows = [e.values for e in events if isinstance(e, TableRow)]
    return [row for row in rows if wanted.items() <= row.items()]


def span(events, name):
    return marks(events, f"block_end/{name}")[0].time - marks(events, f"block_start/{name}")[0].time


@pytest.mark.parametrize("protocol", [STRESS, CONTROL], ids=["stress", "control"])
def test_matt_has_six_phases_of_three_minutes(protocol):
    events = run(protocol)
    starts = [m for m in marks(events, "block_start") if m.detail["phase"] != "instructions"]
    assert [(m.detail["phase"], m.detail["level"]) for m in starts] == [
        ("practice", None),
        ("rest", None),
        *[("task", f"L{level}") for level in (1, 2, 3, 4)],
        ("recovery", None),
    ]
    for start in starts[1:]:
        assert span(events, start.label.split("/")[1]) == pytest.approx(180, abs=FRAME_S)
    for label in ("distractor", "timeout", "screen/evaluation", "screen/debrief"):
        assert bool(marks(events, label)) == (protocol is STRESS)
    assert events[-1] == Ended("completed")


def test_deadlines_alone_lower_accuracy():
    def accuracy(protocol):
        rows = [row for seed in range(20) for row in trials(run(protocol, seed=seed), phase="task")]
        return mean(row["correct"] for row in rows if row["correct"] is not None)

    assert accuracy(CONTROL) == pytest.approx(0.737, abs=0.03)
    assert accuracy(STRESS) == pytest.approx(0.602, abs=0.03)


def test_rows_agree_with_markers():
    events = run()
    rows = trials(events)
    assert [row["onset"] for row in rows] == [m.time for m in marks(events, "screen/problem")]
    responses = {round(m.time, 6): m.label for m in marks(events, "response")}
    for row in rows:
        if row["response"]:
            pressed = round(row["onset"] + row["response_time_s"], 6)
            assert responses[pressed] == f"response/{row['response']}"
            assert row["correct"] == (row["response"] == row["answer"])
    late = [row["onset"] + row["deadline_s"] for row in trials(events, outcome="timeout")]
    assert late == [m.time for m in marks(events, "timeout")]
    assert {row["correct"] for row in trials(events, outcome="unfinished")} == {None}


def test_an_hour_of_blocks_does_not_drift():
    rest = next(block for block in STRESS.blocks if block.name == "rest")
    blocks = [rest.model_copy(update={"name": f"r{i}", "duration_s": 36.005}) for i in range(100)]
    events = run(STRESS.model_copy(update={"blocks": blocks}))
    first = marks(events, "block_start")[0].time
    for count, end in enumerate(marks(events, "block_end"), 1):
        assert end.time - first == pytest.approx(count * 36.005, abs=0.51 * FRAME_S)


def test_a_resumed_run_gets_the_same_problems_and_another_seed_does_not():
    def first(**options):
        return [row["problem"] for row in trials(run(**options), block="level-2")][:15]

    assert first() == first(start_block=LEVEL_2) != first(seed=2)
    with pytest.raises(ProtocolError, match="no block 99"):
        run(start_block=99)


def test_time_scale_shortens_blocks_but_not_deadlines():
    events = run(time_scale=0.1)
    assert span(events, "level-2") == pytest.approx(18, abs=FRAME_S)
    assert {row["deadline_s"] for row in trials(events, block="level-2")} == {6}


def test_pause_freezes_the_block_and_replaces_the_problem():
    script = [(1, Command.PAUSE), (5, "3"), (31, Command.RESUME), (300, Command.STOP)]
    events = run(script=script, start_block=LEVEL_2, autopilot=False)
    cut, following = trials(events)[:2]
    assert cut["outcome"] == "unfinished" and following["problem"] != cut["problem"]
    assert span(events, "level-2") == pytest.approx(210, abs=2 * FRAME_S)
    assert not marks(events, "response")
    assert len({e.block_left_s for e in events if isinstance(e, Progress) and e.paused}) == 1


def test_only_digits_before_the_deadline_are_answers():
    script = [(1, "x"), (6.2, "4"), (9, "7"), (9.1, "8"), (9.5, "escape")]
    events = run(script=script, start_block=LEVEL_2, autopilot=False)
    assert [row["response"] for row in trials(events)] == ["", "7"]
    assert events[-1] == Ended("stopped", "The participant pressed Escape.")
    assert any(isinstance(e, Notice) and "invented" in e.text for e in events)


def test_eyes_closed_ends_with_a_tone():
    events = run(load("calibration").protocol)
    (tone,) = marks(events, "tone")
    assert tone.time == pytest.approx(marks(events, "block_end/eyes-closed")[0].time, abs=0.02)


def test_a_prompt_waits_for_the_technician():
    block = STRESS.blocks[0].model_copy(update={"prompt": "Dim the lights."})
    protocol = STRESS.model_copy(update={"blocks": [block]})
    events = run(protocol, [(1, "space"), (9, Command.CONFIRM)], autopilot=False)
    assert span(events, "welcome") == pytest.approx(9, abs=0.05)
    assert next(e for e in events if isinstance(e, Progress)).prompt == "Dim the lights."


@given(
    st.lists(
        st.tuples(
            st.integers(0, 120).map(lambda half_seconds: half_seconds / 2),
            st.sampled_from([*Command, "1", "space", "escape"]),
        ),
        max_size=15,
    )
)
def test_any_commands_leave_well_formed_markers(script):
    events = run(load("demo").protocol, [*script, (61, Command.RESUME)])
    labels = [m.label for m in marks(events)]
    assert labels[0] == "run_start" and labels[-1] == "run_end" and isinstance(events[-1], Ended)
    blocks = [m.label for m in marks(events, "block_")]
    assert [label.replace("start", "end", 1) for label in blocks[::2]] == blocks[1::2]
    pauses = [label for label in labels if label in ("pause", "resume")]
    assert pauses == ["pause", "resume"] * (len(pauses) // 2)
    assert len(trials(events)) == labels.count("screen/problem")
    onsets = [m.time for m in marks(events, "screen/")]
    assert onsets == sorted(set(onsets))
