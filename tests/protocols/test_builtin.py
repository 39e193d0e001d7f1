from functools import cache
from statistics import fmean

import pytest

from protocols import load
from protocols.blocks import BLOCK_TYPES
from protocols.display.screens import Text
from protocols.interaction.events import Command, Ended, Notice, Progress
from protocols.interaction.pacing import Staircase
from protocols.interaction.steps import Trigger
from protocols.problems.banks import BUNDLED
from protocols.reading.cautions import cautions
from protocols.reading.files import builtin_names
from protocols.running.engine import Options
from protocols.running.headless import survey
from protocols.running.preview import screens
from stimuli.speech import duration_s
from tests.protocols.runs import made_of, marks, only, rows, run, span_s, typed

CALIBRATION = [("eyes-closed", "closed", 5), ("eyes-open", "open", 5)]
MATT = [
    (name, "open", 180) for name in ("rest", *(f"level-{n}" for n in range(1, 5)), "relaxation")
]
TIMED = {
    "calibration": CALIBRATION,
    "matt-control": [("practice", "open", 60), *MATT],
    "matt-stress": [("practice", "open", 60), *MATT],
    "mist-adaptive": [("practice", "open", 120), *MATT],
    "vr-iq": [
        ("baseline", "closed", 180),
        ("vr", "open", 210),
        ("post-vr", "closed", 180),
        ("reasoning", "open", 1200),
        ("post-iq", "closed", 180),
    ],
    "exam": [("before", "open", 300), ("after", "open", 120)],
    "anxiety-recall": [
        ("baseline", "open", 60),
        *((f"{part}-{n}", "open", 15) for n in range(1, 7) for part in ("listen", "recall")),
    ],
    "serial-subtraction": [("rest", "open", 180), ("subtraction", "open", 240)],
}


@cache
def builtin(name):
    return load(name).protocol


@cache
def rehearsed(name):
    return run(builtin(name))


def started(events):
    return [mark.label.split("/")[1] for mark in marks(events, "block_start")]


@pytest.mark.parametrize("name", TIMED)
def test_timed_blocks_are_those_of_the_study(name):
    blocks, events = builtin(name).schedule(1), rehearsed(name)
    assert [(b.name, b.eyes, b.limit_s()) for b in blocks if b.limit_s()] == TIMED[name]
    assert started(events) == [block.name for block in blocks]
    for block, _, length_s in TIMED[name]:
        if block != "reasoning":  # It ends when all items are answered.
            assert span_s(events, block) == pytest.approx(length_s, abs=0.02)
    assert events[-1] == Ended("completed")


@pytest.mark.parametrize("medium", ["visual", "audio"])
def test_word_problems_come_in_random_order_between_a_rest_and_a_rating(medium):
    name, orders = f"word-problems-{medium}", set()
    for seed in range(40):
        blocks = [block for block in builtin(name).schedule(seed) if block.phase != "instructions"]
        orders.add(order := tuple(block.level for block in blocks if block.phase == "task"))
        parts = (("rest", "closed", 5), ("problem", "open", None), ("difficulty", "open", None))
        expected = [(f"{part}-{level}", *more) for level in order for part, *more in parts]
        assert [(b.name, b.eyes, b.limit_s()) for b in blocks] == CALIBRATION + expected
    assert len(orders) == 6
    events = rehearsed(name)
    assert [(row["low"], row["high"]) for row in rows(events, "ratings")] == [(1, 5)] * 3
    # The sound check, then each problem once.
    assert len(marks(events, "sound_start")) == (4 if medium == "audio" else 0)


def test_spoken_problems_last_35_to_45_s_and_situations_fit_their_15_s():
    def lengths_s(name, kind):
        blocks = [block for block in builtin(name).schedule() if block.type == kind]
        return [duration_s(sound) for block in blocks for sound in block.sounds(BUNDLED.parent)]

    problems_s = lengths_s("word-problems-audio", "word-problem")
    assert len(problems_s) == 60 and min(problems_s) >= 35 and max(problems_s) <= 45
    assert max(lengths_s("anxiety-recall", "listen")) < 15


def test_each_situation_is_rated_for_valence_and_arousal():
    ratings = rows(rehearsed("anxiety-recall"), "ratings")
    assert [(row["condition"], row["scale"], row["low"], row["high"]) for row in ratings] == [
        (f"situation-{n}", scale, 1, 9) for n in range(1, 7) for scale in ("valence", "arousal")
    ]


@pytest.mark.parametrize(
    ("pair", "gap_h"),
    [(("matt-control", "matt-stress"), 24), (("word-problems-visual", "word-problems-audio"), 336)],
)
def test_paired_protocols_agree_on_their_visits(pair, gap_h):
    first, second = (builtin(name).visits for name in pair)
    assert first == second
    assert (first.protocols, first.min_gap_h, first.counterbalance) == (pair, gap_h, True)


def test_a_debrief_ends_every_protocol_with_invented_feedback():
    deceptive = [
        name
        for name in builtin_names()
        for block in builtin(name).schedule()
        if block.type == "arithmetic" and (block.evaluation or block.comparison)
    ]
    assert set(deceptive) == {"demo", "matt-stress", "matt-stress-rated", "mist-adaptive"}
    for name in set(deceptive):
        last = builtin(name).schedule()[-1]
        assert last.debrief and "invented" in last.text
    blocks = builtin("mist-adaptive").schedule()
    assert not cautions(blocks, BUNDLED.parent)
    assert "no debrief follows" in cautions(blocks[:-1], BUNDLED.parent)[0]


def test_the_staircase_moves_only_after_three_in_a_row():
    staircase, limits_s = Staircase(10, 3, 0.1, 8.5), []
    for answer in "++-+++--+---++++++":
        staircase.record(answer == "+")
        limits_s.append(staircase.limit_s)
    assert limits_s == pytest.approx([10] * 5 + [9] * 6 + [9.9] * 3 + [8.91] * 3 + [8.5])


def test_mist_starts_under_the_practice_mean_and_follows_performance():
    trials = [row for row in rows(rehearsed("mist-adaptive")) if row["correct"] is not None]
    for level in ("L1", "L2", "L3", "L4"):
        own = [row for row in trials if row["level"] == level]
        limit_s = 0.9 * fmean(r["response_time_s"] for r in own if r["phase"] == "practice")
        history = ""
        for row in (row for row in own if row["phase"] == "task"):
            assert row["deadline_s"] == pytest.approx(limit_s)
            history += "+" if row["correct"] else "-"
            if factor := {"+++": 0.9, "---": 1.1}.get(history[-3:]):
                limit_s, history = limit_s * factor, ""
    assert 0.3 < fmean(row["correct"] for row in trials if row["phase"] == "task") < 0.6


def test_mist_shows_the_true_score_against_an_invented_average():
    protocol = only("mist-adaptive", "level-2")
    scores = [row["correct"] for row in rows(run(protocol))]
    problems = [show for show in survey(protocol, Options(1)) if show.question]
    assert len(problems) == len(scores) > 10
    for done, show in enumerate(problems):
        texts = [e.text for e in show.screen.elements if isinstance(e, Text)]
        assert texts[1] == "Average" and 80 <= int(texts[2].removesuffix(" %")) <= 90
        assert texts[3:] == ["You", f"{100 * sum(scores[:done]) / max(done, 1):.0f} %"]


def test_the_number_reached_gives_the_count_of_subtractions():
    protocol = only("serial-subtraction", "subtraction", "result")
    detail = marks(run(protocol), "screen/subtraction")[0].detail
    start, step = detail["start"], detail["step"]
    assert len(str(start)) == 4 and len(str(step)) == 2

    def result(text):
        (row,) = rows(run(protocol, typed(245, text)), "subtractions")
        return row["reached"], row["operations"], row["exact"]

    reached = start - 21 * step
    assert result(str(reached)) == (reached, 21, True)
    assert result(str(reached - 1)) == (reached - 1, round(21 + 1 / step, 2), False)
    assert result("5,000")[0] == 5000
    assert result("99999") == (99999, None, None)


@pytest.mark.parametrize(("action", "response"), [("0", "declined"), (Command.SKIP, "unanswered")])
def test_without_consent_the_run_stops(action, response):
    events = run(builtin("exam"), [(1, "space"), (2, action)])
    assert started(events) == ["consent"] and events[-1].outcome == "stopped"
    assert [row["response"] for row in rows(events, "answers")] == [response]


def test_a_debrief_is_owed_only_to_someone_who_took_part():
    protocol = builtin("mist-adaptive")
    consent, *_, debrief = protocol.blocks
    rest = next(block for block in protocol.blocks if block.type == "rest")
    late = protocol.model_copy(update={"blocks": [rest, consent, debrief]})

    def reminded(protocol, script):
        events = run(protocol, script)
        assert events[-1].outcome == "stopped"
        return any(isinstance(event, Notice) and "debrief" in event.text for event in events)

    assert not reminded(protocol, [(1, "0")])
    assert reminded(protocol, [(1, "enter"), (2, "escape")])
    assert reminded(late, [(rest.duration_s + 1, "0")])


def test_a_preview_samples_a_clock_and_names_a_sound():
    def previewed(name, kind):
        index = [block.type for block in builtin(name).schedule()].index(kind)
        return [str(screen) for screen in screens(load(name), index)]

    items = previewed("vr-iq", "reasoning")
    assert len(items) == 5 and all("min left" in item for item in items)
    assert "'20 min left" in items[0] and "'1 min left" in items[1]
    assert "heard only in a rehearsal" in previewed("anxiety-recall", "listen")[0]


def test_the_exam_waits_between_its_parts_and_can_be_resumed_there():
    script = [(1, "enter"), (2, "space"), (310, "enter"), (400, "space"), (7000, Command.CONFIRM)]
    events = run(builtin("exam"), [*script, (7010, "space"), (7140, "enter")])
    starts = {mark.label.split("/")[1]: mark for mark in marks(events, "block_start")}
    parts = ("before", "exam", "after")
    labels = [(starts[n].detail["phase"], starts[n].detail["condition"]) for n in parts]
    assert labels == [("rest", "before"), ("break", None), ("rest", "after")]
    assert starts["after"].time == pytest.approx(7010, abs=0.05)
    assert any(isinstance(e, Progress) and "headset off" in e.prompt for e in events)
    resumed = run(builtin("exam"), start_block=starts["exam"].detail["index"])
    assert started(resumed) == ["exam", "welcome-back", "after", "stress-after"]


def test_only_the_named_marker_ends_a_wait():
    wait = {"type": "wait", "name": "w", "stream": "vr", "marker": "go"}
    protocol = made_of(wait | BLOCK_TYPES["wait"].example)
    events = run(protocol, [(2, Trigger("vr", "ready")), (5, Trigger("vr", "go"))])
    assert span_s(events, "w") == pytest.approx(5, abs=0.05)


def test_the_example_of_every_block_type_runs():
    blocks = [{"type": name, "name": name, **kind.example} for name, kind in BLOCK_TYPES.items()]
    events = run(made_of(*blocks), time_scale=0.1)
    assert started(events) == list(BLOCK_TYPES) and events[-1] == Ended("completed")
