"""Trials from a table, on the virtual stage."""

from collections import Counter
from itertools import groupby, permutations
from random import Random

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols import ProtocolError, load
from protocols.editing.document import copy_protocol
from protocols.interaction.events import Command, Progress
from protocols.interaction.stage import CLICK, Key
from protocols.reading.cautions import cautions
from protocols.reading.parsing import parse
from protocols.running.engine import Options
from protocols.running.headless import _VirtualStage, survey
from protocols.trials.order import shortest_limit, shuffled
from tests.protocols.runs import made_of, marks, only, rows, run, span_s
from tests.protocols.test_invalid import FEEDBACK, away

FRAME_S = 1 / 60
IDLE = [(0, "x")]
WORD = {"show": "text", "content": "{word}"}
BLOCK = {
    "type": "trials",
    "name": "task",
    "rows": [{"word": "GO", "key": "f"}, {"word": "STOP", "key": ""}],
    "screens": [{"show": "fixation", "duration_s": 0.5}, WORD | {"duration_s": 0.2}],
    "keys": ["f", "j"],
    "answer": "{key}",
    "deadline_s": 1,
    "order": "fixed",
}
"""Unanswered, a trial takes 2 s, with its stimulus from 0.5 s and its deadline at 1.5 s."""


def task(folder=None, **keys):
    return made_of({k: v for k, v in (BLOCK | keys).items() if v is not None}, folder=folder)


def column(events, name):
    return [row[name] for row in rows(events)]


def test_answers_misses_withholding_and_false_alarms():
    events = run(task(repeat=3, fixed_pace=True), [(1.2, "f"), (1.3, "j"), (6.8, "f"), (8.9, "j")])
    assert column(events, "outcome") == [
        *("correct", "correct", "timeout", "incorrect", "incorrect", "correct")
    ]
    assert column(events, "response") == ["f", "", "", "f", "j", ""]
    assert column(events, "kind") == ["go", "no-go"] * 3
    # The first came after the word had gone.
    assert column(events, "response_time_s")[:2] == [pytest.approx(0.7, abs=0.02), None]
    assert len(marks(events, "timeout")) == 1 and len(marks(events, "response")) == 3
    word, blank = marks(events, "screen/stimulus")[0], marks(events, "screen/blank")[0]
    assert blank.time - word.time == pytest.approx(0.2)
    drawn = [e.screen for e in events if isinstance(e, Progress) and e.screen.name == "stimulus"]
    texts = ([element.text for element in screen.elements] for screen in drawn)
    assert [text for text, _ in groupby(texts)] == [["GO"], [], ["STOP"], []] * 3
    assert span_s(events, "task") == pytest.approx(12)


def test_an_outage_makes_answering_and_withholding_invalid():
    protocol = task(repeat=2, feedback=FEEDBACK, fixed_pace=True)
    events = run(protocol, [(0.8, "f"), *away(1.0, 3.9), *away(5.6, 5.7)])
    assert column(events, "outcome") == ["correct", "invalid", "invalid", "correct"]
    assert len(marks(events, "screen/feedback")) == len(marks(events, "invalid")) == 2


def test_a_pause_drops_the_trial_but_not_an_answer_already_given():
    script = [(0.8, "f"), (1, Command.PAUSE), (5, Command.RESUME)]
    script += [(6.3, Command.PAUSE), (9, Command.RESUME)]
    events = run(task(repeat=2, fixed_pace=True), script)
    assert column(events, "outcome") == ["correct", "unfinished", "timeout", "correct"]
    onsets = column(events, "onset")
    assert onsets[3] - onsets[2] == pytest.approx(2)


def test_trials_that_are_only_watched_or_have_no_right_key():
    watched = run(task(keys=None, answer=None, deadline_s=None), IDLE)
    assert column(watched, "outcome") == ["shown"] * 2 and not marks(watched, "timeout")
    chosen = run(task(answer=None), [(1, "j")])
    assert column(chosen, "outcome") == ["answered", "unanswered"]
    assert column(chosen, "correct") == [None, None]


def test_clicks_and_keys_of_any_script():
    buttons = [{"text": "Go", "key": "f"}, {"text": "Other", "key": "Ж"}]

    def click(x, y):
        return Key(CLICK, 0, position=(x, y))

    script = [(0.2, click(-0.15, -0.29)), (0.7, click(0, 0)), (0.9, click(-0.15, -0.29))]
    events = run(task(keys=None, buttons=buttons), [*script, (2.2, Key("1750", 0, "ж"))])
    assert [(r["response"], r["clicked"]) for r in rows(events)] == [("f", True), ("ж", False)]
    assert marks(events, "response/f")[0].time == 0.9


@pytest.mark.parametrize("fixed_pace", [True, False])
def test_200_trials_drift_by_less_than_a_frame(fixed_pace):
    screens = [{"show": "fixation", "duration_s": 0.31, "jitter_s": 0.2}, WORD]
    protocol = task(
        repeat=100, screens=screens, deadline_s=0.777, gap_s=0.123, fixed_pace=fixed_pace
    )
    events, shows = run(protocol), survey(protocol, Options(1))
    fixations_s = [show.duration_s for show in shows if show.screen.name == "fixation"]
    assert 0.31 <= min(fixations_s) < 0.32 and 0.5 < max(fixations_s) <= 0.51
    due = marks(events, "block_start")[0].time
    for row, fixation_s in zip(rows(events), fixations_s, strict=True):
        due += fixation_s
        assert abs(row["onset"] - due) <= 0.501 * FRAME_S
        due += 0.123 + (0.777 if fixed_pace else row["response_time_s"] or 0.777)
    assert len(fixations_s) == 200 and abs(marks(events, "block_end")[0].time - due) < FRAME_S


def test_a_slow_display_is_asked_early(monkeypatch):
    draw = _VirtualStage.draw
    monkeypatch.setattr(_VirtualStage, "draw", lambda *own: [draw(*own) for _ in range(4)][-1])
    events = run(task(repeat=10), IDLE)
    assert span_s(events, "task") == pytest.approx(40, abs=1.01 * FRAME_S)
    last, closed = column(events, "onset")[-2], marks(events, "timeout")[-1].time
    assert closed - last == pytest.approx(1, abs=1.51 * FRAME_S)


def test_rows_that_were_probably_not_meant_give_warnings(tmp_path):
    text = "word;key;sort\nA;;Same\nB;;same.\nTotal;;\n"
    (tmp_path / "t.csv").write_text(text, encoding="utf-16")
    protocol = task(tmp_path, rows=None, table="t.csv", kind="{sort}")
    empty, total, kinds = cautions(protocol.schedule(), tmp_path)
    assert "'key' is empty" in empty and "Total" in total and "'Same' and 'same.'" in kinds


def test_the_stress_devices_of_arithmetic():
    devices = {
        "distractors": ["Hurry"],
        "evaluation": {"messages": ["Only {accuracy} %"], "every": 4},
        "adaptive": {},
        "comparison": {"you": "You", "others": "Others"},
    }
    protocol = task(rows=BLOCK["rows"][:1], repeat=4, feedback=FEEDBACK, **devices)
    events = run(protocol, IDLE)
    assert column(events, "deadline_s") == [1, 1, 1, 1.1]
    assert len(marks(events, "distractor")) == 4
    assert marks(events, "screen/evaluation")[0].detail == {"text": "Only 0 %"}
    assert "no debrief" in cautions(protocol.schedule(), load("demo").folder)[0]


def test_every_column_is_stored_even_under_a_name_that_is_taken():
    own = {"Word": "লাল", "key": "f", "onset": "a", "row_onset": "b", "item": 7, "a/b": 1, "a_b": 2}
    events = run(task(rows=[own]))
    stored = {"word": "লাল", "row_row_onset": "a", "row_onset": "b", "row_item": "7"}
    stored |= {"row_a_b": "1", "a_b": "2"}
    assert stored.items() <= rows(events)[0].items()
    assert stored.items() <= marks(events, "screen/stimulus")[0].detail.items()
    assert column(events, "onset") == [marks(events, "screen/stimulus")[0].time]


def test_a_workbook_fills_screens_and_is_copied_with_its_media(tmp_path):
    (folder := tmp_path / "set").mkdir()
    book = openpyxl.Workbook()
    for row in (
        ["Faces, second try"],
        ["Word", "Ink", "Face", "Tone", "Wait", "Key", "N"],
        [0.25, "Dark Orange", "a.png", "a.wav", 0.35, "Left arrow", 2],
    ):
        book.active.append(row)
    book.active["A3"].number_format = "0%"
    book.save(folder / "t.xlsx")
    screens = [
        {"show": "sound", "content": "{tone}", "duration_column": "wait"},
        {"show": "picture", "content": "{face}", "duration_s": 0.1, "position": "left"},
        WORD | {"colour": "{ink}"},
    ]
    keys = {"rows": None, "table": "set/t.xlsx", "screens": screens, "keys": ["left"]}
    (folder / "a.wav").touch()
    with pytest.raises(ProtocolError, match=r"t\.xlsx, line 3: there is no file .*a\.png"):
        task(tmp_path, **keys)
    (folder / "a.png").touch()
    protocol = task(tmp_path, count_column="n", **keys)
    assert protocol.duration_s() == pytest.approx(2 * (0.35 + 0.1 + 0.6 + 0.5))
    sound, picture, word, *_ = survey(protocol, Options(1, folder=tmp_path))
    assert (sound.sound, sound.duration_s) == (folder / "a.wav", 0.35)
    assert picture.screen.elements[0].path == folder / "a.png" and picture.screen.elements[0].x < 0
    text = word.screen.elements[0]
    assert (text.text, text.colour, word.question.answer) == ("25%", "#ff8c00", "left")

    (tmp_path / "p.yaml").write_text(protocol.model_dump_json(exclude_unset=True))
    assert load(copy_protocol(tmp_path / "p.yaml", tmp_path / "other" / "copy.yaml"))


TEXT = """\
name: t
title: T
blocks:
  - type: trials
    name: task
    rows:
      - {word: A, ink: red, key: f}
      - {word: B, ink: blue, key: j}
    screens:
      - {show: fixation, duration_s: 0.5}
      - {show: text, content: {word}, colour: "{ink}"}
    keys: [f, j]
    answer: {key}
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("blue", "bleu", "line 8: .*'bleu' is no colour"),
        ("key: j", "key: k", "line 8: .*right key 'k' is not allowed"),
        ("key: j", "key: none", "line 8: .*would never end"),
        ("word: B", "word: '#NAME?'", "line 8: .*a formula's error"),
        ("{word}", "{wrod}", "line 11: .*Did you mean 'word'"),
        (", duration_s: 0.5", "", "line 10: .*would never end"),
        ("[f, j]", "[f, j, spase]", "line 12: .*Did you mean 'space'"),
        ("[f, j]", "[f, j, escape]", "line 12: .*is no key"),
        ("keys: [f, j]", "gap_s: 1", "line 13: .*Add 'keys'"),
        ("{key}\n", "{key}\n    repeat: 9999", "line 14: .*over 10,000 trials"),
        ("{key}\n", "{key}\n    kind: x\n    longest_run: 1", "line 15: .*Give 2 or more"),
        ("{key}\n", "{key}\n    adaptive: {}", "line 14: .*Add 'deadline_s'"),
    ],
)
def test_mistakes_have_their_line(old, new, expected):
    assert parse(TEXT)
    with pytest.raises(ProtocolError, match=expected):
        parse(TEXT.replace(old, new))


def longest(kinds):
    return max(len(list(same)) for _, same in groupby(kinds))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from("aaabbc"), min_size=1, max_size=30), st.integers(0, 2))
def test_a_shuffle_keeps_any_limit_that_can_be_kept(kinds, spare):
    limit = shortest_limit(kinds) + spare
    order = shuffled(tuple(kinds), limit, len(kinds))
    assert sorted(order) == list(range(len(kinds)))
    assert longest(kinds[index] for index in order) <= limit
    if len(kinds) <= 6:
        assert shortest_limit(kinds) == min(map(longest, permutations(kinds)))


def test_a_limit_on_runs_favours_no_order_that_keeps_it():
    from scipy.stats import chisquare

    kinds = tuple("aaaaabbb")
    allowed = {order for order in permutations(kinds) if longest(order) <= 2}
    seen = Counter(tuple(kinds[i] for i in shuffled(kinds, 2, seed)) for seed in range(200))
    assert set(seen) == allowed and chisquare(list(seen.values())).pvalue > 0.01


@pytest.mark.parametrize("n", [1, 2, 3])
def test_n_back_targets_are_the_letters_that_repeat(n):
    protocol, sequences = only("n-back", f"{n}-back"), set()
    for seed in Random(n).sample(range(1000), 3):
        events = run(protocol, seed=seed)
        letters = column(events, "letter")
        repeats = [at >= n and letter == letters[at - n] for at, letter in enumerate(letters)]
        assert column(events, "answer") == ["space" if each else "" for each in repeats]
        assert (len(letters), sum(repeats)) == (48, 12) and "111" not in "".join(
            str(int(each)) for each in repeats
        )
        assert span_s(events, f"{n}-back") == pytest.approx(144)
        sequences.add(tuple(letters))
    assert len(sequences) == 3 and run(protocol, seed=seed) == events


def test_stroop_is_balanced_and_its_keys_go_by_the_ink():
    trials = rows(run(only("stroop", "congruent", "conflict")))
    inks = ["red", "green", "blue", "yellow"]
    for row in trials:
        assert row["answer"] == str(inks.index(row["ink"]) + 1)
        assert (row["kind"] == "congruent") == (row["word"].lower() == row["ink"])
    assert len({(row["ink"], row["code"]) for row in trials}) == 4
    assert Counter((row["block"], row["kind"]) for row in trials) == {
        ("congruent", "congruent"): 96,
        ("conflict", "congruent"): 48,
        ("conflict", "incongruent"): 48,
    }
    assert set(Counter((row["block"], row["ink"]) for row in trials).values()) == {24}
    assert longest(row["kind"] for row in trials if row["block"] == "conflict") == 3


def test_a_file_keeps_a_name_that_a_built_in_protocol_came_to_share(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stroop.yaml").write_text(TEXT)
    assert load("stroop").protocol.name == "t"
