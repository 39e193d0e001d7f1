"""Timed prompts: the file, the clock, the terminal and the check."""

import pytest

import protocols
from analysis.check import check
from analysis.check.page import check_page
from analysis.quality.survey import survey
from app.commands.prompting import TerminalPrompts
from app.session.plan import RunPlan
from app.study.planning import resumption
from app.study.visits import read_visit
from protocols import ProtocolError, ProtocolFile
from protocols.interaction.events import Command
from protocols.reading.parsing import parse
from recording import read
from tests.analysis.sessions import noise, session
from tests.samples.runs import NOON, Clocked

TEXT = """name: spit
title: Spit
blocks:
  - {type: rest, name: rest, duration_s: 60}
  - {type: activity, name: task, duration_s: 120}
  - {type: rest, name: after, duration_s: 60}
prompts:
  - {name: last, sample: 2, block: task, at_min: 20, text: Take sample 2.}
  - {name: first, sample: 1, block: rest, text: Take sample 1.}
  - {name: cuff, block: task, at_min: 1, text: Measure <b>it</b>., asks: Pressure (mmHg)}
"""


def clocked(folder, **more):
    return Clocked(RunPlan(folder, "P01", ProtocolFile(TEXT, folder, parse(TEXT)), **more))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("block: rest", "block: rset", "line 9.*Did you mean 'rest'"),
        ("name: cuff", "name: First", "line 10.*Two prompts have the name"),
        ("sample: 1", "sample: 2", "line 9.*Two prompts have the sample '2'"),
        ("at_min: 20", "at_min: -5", "line 8"),
        ("at_min: 20", "at_min: 1200", "line 8"),
    ],
)
def test_a_mistake_has_its_line(old, new, said):
    with pytest.raises(ProtocolError, match=f"(?s){said}"):
        parse(TEXT.replace(old, new))


@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_pause_moves_later_blocks_but_no_running_clock(tmp_path, scale):
    pauses = [
        (10, Command.PAUSE),
        (40, Command.RESUME),
        (100, Command.PAUSE),
        (900, Command.RESUME),
    ]
    run = clocked(tmp_path, time_scale=scale).play([(scale * at, c) for at, c in pauses])
    due_s = [state.due_unix_s - NOON for state in run.states.values()]
    assert due_s == pytest.approx([0, 150 * scale, 1290 * scale], abs=0.1)
    assert run.plan.duration_s == pytest.approx(1260 * scale)


def test_real_times_and_values_are_stored_and_a_wrong_click_is_taken_back(tmp_path):
    run = clocked(tmp_path).play()
    run.at(20).say("first")
    run.at(21).say("first")
    run.at(30).say("last", "missed")
    run.at(31).say("last", "undo")
    run.at(250).say("cuff")
    run.at(1100).say("last")
    assert run.at(1200).clock.outstanding  # The reading has yet to be typed.
    run.say("cuff", "value", "128/85")
    assert not run.at(1210).clock.outstanding
    stored = read(run.save())
    assert [(r["name"], r["status"], r["time"], r["value"]) for r in stored.tables["prompts"]] == [
        ("first", "on time", 20, ""),
        ("cuff", "late", 250, "128/85"),
        ("last", "early", 1100, ""),
    ]
    due = {marker.name: marker.time for marker in stored.markers if marker.kind == "prompt_due"}
    assert due == pytest.approx({"first": 0, "cuff": 120}, abs=0.05)


def test_a_resumed_run_keeps_the_first_start_of_a_block_through_a_restart(tmp_path):
    run = clocked(tmp_path).play([(100, Command.STOP)])
    run.at(5).say("first")
    plan = resumption(read_visit(run.save("recovered")), tmp_path)
    again = Clocked(plan, NOON + 600).play()
    assert plan.start_block == 1
    assert again.states["first"].late_s == pytest.approx(5, abs=0.05)
    assert again.states["last"].due_unix_s - NOON == pytest.approx(1260, abs=0.05)
    assert [state.name for state in plan.prompts if state.is_due(NOON + 600)] == ["cuff"]


def test_the_terminal_guesses_no_prompt_and_takes_no_misspelt_name_for_a_value(tmp_path, capsys):
    run, sent = clocked(tmp_path).play(), []
    terminal = TerminalPrompts(sent.append, attended=True)
    terminal.show(run.told[-1])
    assert not terminal.typed("done with the electrodes") and not terminal.typed("/dun")
    assert terminal.typed("/done") and not sent
    for line in ("/done first", "/missed LAST", "/done 120/80 left arm", "/undo", "/done"):
        terminal.typed(line)
        run.clock.answer(sent[-1])
        terminal.show(run.told[-1])
    terminal.typed("/value 118/79")
    assert [(one.name, one.action, one.value) for one in sent] == [
        ("first", "done", ""),
        ("last", "missed", ""),
        ("cuff", "done", "120/80 left arm"),
        ("cuff", "undo", ""),
        ("cuff", "done", ""),
        ("cuff", "value", "118/79"),
    ]
    run.say("first", "undo")
    terminal.show(run.told[-1])
    terminal.typed("/done lats")
    assert len(sent) == 6


@pytest.mark.parametrize(
    ("second", "action", "reason"),
    [
        (1260, "done", ""),
        (1400, "done", ""),
        (1500, "done", "last (4:00 late)"),
        (1000, "done", "last (4:20 early)"),
        (1260, "missed", "missed: last"),
        (1260, "undo", "ended before these prompts were done: last"),
    ],
)
def test_the_check_lists_prompts_and_warns_of_those_far_off(tmp_path, second, action, reason):
    run = clocked(tmp_path).play()
    run.at(0).say("first")
    run.at(120).say("cuff", value="<120>")
    run.at(second).say("last", action)
    recording = session(noise(8))
    recording.tables = run.tables
    result = check(recording)
    assert result.verdict == ("usable with warnings" if reason else "usable")
    assert reason in result.reasons[0]
    assert "Prompt cuff (1 min into task): on time. Pressure (mmHg): <120>" in result.summary()
    if action == "missed":
        assert "&lt;120&gt;" in check_page(result, recording, survey(recording), "P01.h5")


@pytest.mark.parametrize("name", ["tsst", "tsst-control", "cold-pressor"])
def test_built_in_samples_spare_the_analysed_rests_and_precede_the_debrief(tmp_path, name):
    run = Clocked(RunPlan(tmp_path, "P01", protocols.load(name))).play()
    at = {marker.label: NOON + marker.time for marker in run.markers}
    for state in run.states.values():
        assert state.due_unix_s < at["block_start/debrief"]
        for rest in ("rest", "recovery") if state.sample else ():
            assert (
                not at[f"block_start/{rest}"] - 30 < state.due_unix_s < at[f"block_end/{rest}"] - 1
            )
