"""What the engine makes of sounds, videos, entries and triggers."""

from pathlib import Path
from statistics import mean, median
from typing import Any

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols import load
from protocols.blocks import Block
from protocols.display.screens import Screen
from protocols.interaction.events import Command, Mark, TableRow
from protocols.interaction.steps import Entry, Question, Show, Slider, Speech, Trigger
from protocols.running.engine import Options
from protocols.running.headless import VIDEO_S, simulate

BASE = load("calibration").protocol
SCREEN = Screen("test")
TEN_SECONDS = Speech("word " * 20, words_per_minute=120)
VIDEO = Show(SCREEN, video=Path("clip.mp4"))
WAIT = Show(SCREEN, trigger=Trigger("vr", "go"))


class Given(Block):
    shows: Any

    def estimate_s(self):
        return 1

    def run(self, context):
        for show in self.shows:
            before = context.memory["count"] = context.memory.get("count", -1) + 1
            known = {"seen": set(context.seen_items), "before": before, "folder": context.folder}
            yield TableRow("shown", {"shown": (yield show)} | known)


def events_of(*blocks, script=(), **options):
    made = [Given(type="given", name=f"b{i}", phase="task", shows=s) for i, s in enumerate(blocks)]
    return simulate(BASE.model_copy(update={"blocks": made}), Options(1, **options), script)


def run(*shows, **options):
    events = events_of(shows, **options)
    results = [event.values["shown"] for event in events if isinstance(event, TableRow)]
    return results, [event for event in events if isinstance(event, Mark)]


def named(marks, prefix):
    return [mark for mark in marks if mark.label.startswith(prefix)]


def keys(*names, start_s=1):
    return [(start_s + place / 10, name) for place, name in enumerate(names)]


def test_blocks_share_memory_and_seen_items():
    blocks = [Show(SCREEN, 1, detail={"item": "new"})], [Show(SCREEN, 1)]
    events = events_of(*blocks, seen_items=frozenset({"old"}), folder=Path("lab"))
    last = [event.values for event in events if isinstance(event, TableRow)][-1]
    assert (last["seen"], last["before"], last["folder"]) == ({"old", "new"}, 1, Path("lab"))


@pytest.mark.parametrize(
    ("entry", "pressed", "expected"),
    [
        (Entry(digits_only=True), ["enter", "-", "enter", "x", "৪", "٢", "9", "backspace"], "-42"),
        (Entry(longest=4), ["ক", "ি", "space", "ع", "z"], "কি ع"),
        (Slider(0, 20, 19), ["right", "right", "down", "left"], "17"),
    ],
)
def test_entries(entry, pressed, expected):
    (shown,), marks = run(Show(SCREEN, entry=entry), script=keys(*pressed, "enter"))
    assert (shown.by, shown.key) == ("entry", expected)
    assert named(marks, "response") == [Mark(shown.end, f"response/{expected}")]


def test_a_pause_keeps_what_was_typed():
    script = keys("a", Command.PAUSE, "x", Command.RESUME, "b", "enter")
    assert run(Show(SCREEN, entry=Entry()), script=script)[0][0].key == "ab"


@pytest.mark.parametrize(
    ("settings", "script", "by", "heard_s"),
    [
        ({}, keys("space"), "media", 10),
        ({"keys": ("space",)}, keys("space"), "key", 1),
        ({"keys": ("space",)}, keys("space", start_s=15), "key", 10),
        ({"duration_s": 4}, [], "time", 4),
        ({}, keys(Command.PAUSE, Command.RESUME), "cut", 1),
    ],
)
def test_a_sound_is_heard_once(settings, script, by, heard_s):
    (shown,), marks = run(Show(SCREEN, sound=TEN_SECONDS, **settings), script=script)
    start, end = named(marks, "sound_")
    assert shown.by == by and end.detail["cut"] == (heard_s < 10)
    assert end.time - start.time == pytest.approx(heard_s, abs=0.04)


def test_a_pause_holds_a_video():
    (shown,), marks = run(VIDEO, script=[(20, Command.PAUSE), (50, Command.RESUME)])
    assert shown.by == "media" and shown.end == pytest.approx(VIDEO_S + 30, abs=0.05)
    assert [mark.detail["cut"] for mark in named(marks, "video_end")] == [True, False]


def test_only_the_right_trigger_after_the_onset_ends_a_wait():
    script = [
        (1, WAIT.trigger),
        (3, Trigger("vr", "no")),
        (4, Trigger("x", "go")),
        (5, WAIT.trigger),
    ]
    (_, shown), marks = run(Show(SCREEN, 2), WAIT, script=script)
    assert (shown.by, shown.end) == ("trigger", 5)
    assert named(marks, "trigger") == [Mark(5, "trigger", {"stream": "vr", "marker": "go"})]
    assert run(WAIT, script=keys(Command.CONFIRM))[0][0].by == "confirm"
    assert run(WAIT, autopilot=True)[0][0].by == "confirm"


def test_the_autopilot_types_and_rates():
    trial = Show(SCREEN, entry=Entry(digits_only=True), question=Question("42", "L2", 30))
    answers, _ = run(*[trial] * 300, autopilot=True)
    assert mean(shown.key == "42" for shown in answers) == pytest.approx(0.73, abs=0.07)
    assert median(shown.end - shown.onset for shown in answers) == pytest.approx(30, rel=0.1)
    for rating in (Show(SCREEN, keys=tuple("123")), Show(SCREEN, entry=Slider(1, 3, 2))):
        assert {shown.key for shown in run(*[rating] * 30, autopilot=True)[0]} == set("123")


def test_a_rehearsal_hurries_all_but_deadlines():
    paced = {"keys": ("1",), "question": Question("1", "L1", 20)}
    shows = (
        Show(SCREEN, sound=TEN_SECONDS),
        VIDEO,
        Show(SCREEN, **paced),
        Show(SCREEN, 900, **paced),
    )
    full, _ = run(*shows, autopilot=True)
    quick, marks = run(*shows, autopilot=True, time_scale=0.1)
    ratios = [(a.end - a.onset) / (b.end - b.onset) for a, b in zip(quick, full, strict=True)]
    assert ratios == pytest.approx([0.1, 0.1, 0.1, 1])
    assert [shown.by for shown in quick] == [shown.by for shown in full]
    cut = [mark.label for mark in marks if mark.detail.get("cut")]
    assert cut == ["sound_end", "video_end", "response/1"]


@given(st.lists(st.tuples(st.integers(0, 160), st.sampled_from([*Command, "1", "enter"]))))
def test_any_commands_leave_media_markers_in_pairs(script):
    shows = Show(SCREEN, sound=TEN_SECONDS, entry=Entry()), VIDEO, WAIT, VIDEO
    _, marks = run(*shows, script=[*script, (161, Command.RESUME)], autopilot=True)
    for kind in ("sound", "video"):
        labels = [mark.label for mark in named(marks, kind)]
        assert labels == [f"{kind}_start", f"{kind}_end"] * (len(labels) // 2)
    assert len(named(marks, "sound_start")) <= 1
