import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols import ProtocolError, load
from protocols.editing.document import copy_protocol
from protocols.interaction.entries import BACK, DECLINED, begin
from protocols.interaction.events import Command, TableRow
from protocols.interaction.stage import Key
from protocols.interaction.steps import Entry, Pick, Slider
from protocols.questionnaires import files
from protocols.questionnaires.scoring import score
from protocols.reading.cautions import cautions
from protocols.running.preview import screens
from recording.questionnaires import questionnaire_answers, questionnaire_scores
from tests.protocols.runs import made_of, rows, run

SAMPLE = Path(__file__).with_name("questions.yaml")
BLOCK = {"type": "questionnaire", "name": "q", "file": SAMPLE.name}
INTAKE = made_of(BLOCK, folder=SAMPLE.parent)


def worded(name, folder):
    path = files.copy(name, folder)
    text = path.read_text(encoding="utf-8")
    path.write_text(re.sub(r"<paste (.*)>", r"""Ours: "\1", #1's""", text), encoding="utf-8")
    return path


def answered(*actions):
    return run(INTAKE, list(enumerate(actions, 1)), folder=SAMPLE.parent)


def stored(events):
    tables = {}
    for event in events:
        if isinstance(event, TableRow):
            tables.setdefault(event.table, []).append(event.values)
    return SimpleNamespace(tables=tables)


def responses(events):
    return [row["response"] or row["status"] for row in questionnaire_answers(stored(events))]


@pytest.mark.parametrize(
    ("name", "answers", "expected"),
    [
        # Plain 3+2+4+1+2+3 = 15; items 4, 5, 7 and 8 are 1, 0, 2, 3, and reversed 3+4+2+1 = 10.
        ("pss-10", "3241012323", [25, 15, 10]),
        ("pss-10", "0000000000", [16, 0, 16]),
        ("pss-10", "4440040044", [40, 24, 16]),
        # Without items 1 and 4: 19 over 8 items, and 12 over 5.
        ("pss-10", "-24-012323", [23.75, 14.4, None]),
        ("pss-10", "---1012323", [None, None, 10]),
        ("stai-s", "44114114144111441144", [20]),
        ("stai-s", "11441441411444114411", [80]),
        # Reversed 3+2+4+1+3+2+3+4+1+2 = 25; plain 1+2+3+4+2+1+3+2+1+4 = 23.
        ("stai-s", "23121344223132211443", [48]),
        # 43 over 18 items is 47.8, and 47 over 19 is 49.5 (49.47).
        ("stai-s", "--121344223132211443", [48]),
        ("stai-s", "23-21344223132211443", [50]),
        ("stai-s", "---21344223132211443", [None]),
        ("panas", "51515111551515155151", [50, 10]),
        # Positive 1+3+5+4+5+2+4+1+2+4 = 31; negative 2+4+1+2+3+1+3+5+3+5 = 29.
        ("panas", "12345" * 4, [31, 29]),
        ("momentary-stress", "3412", [3]),
        ("momentary-stress", "34-2", [3]),
        ("momentary-stress", "3--2", [None]),
        ("workload", ["80", "60", "30", "10"], [55]),
    ],
)
def test_scores_agree_with_worked_examples(tmp_path, name, answers, expected):
    form = files.read(worded(name, tmp_path))
    given = {i.id: answer for i, answer in zip(form.items, answers, strict=True) if answer != "-"}
    assert [score(form, scale, given).value for scale in form.scales] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["pss-10", "stai-s", "panas"])
def test_a_template_has_no_wording_and_runs_only_with_all_of_it(tmp_path, name):
    with pytest.raises(ProtocolError, match=f"stresslab protocol questionnaire {name}"):
        made_of({"type": "questionnaire", "name": "q", "builtin": name})
    block = BLOCK | {"file": files.copy(name, tmp_path / "bare").name}
    with pytest.raises(ProtocolError, match=r"bare\.yaml, line \d+: .*wording is still missing"):
        made_of(block, folder=tmp_path)
    with pytest.raises(ProtocolError, match="exists already"):
        files.copy(name, tmp_path / "bare")

    path = worded(name, tmp_path)
    form, block = files.read(path), BLOCK | {"file": path.name}
    assert all(text.startswith("Ours") for i in form.items for text in (i.text, *i.options))
    events = run(made_of(block, folder=tmp_path), folder=tmp_path)
    assert all(r["low"] <= r["value"] <= r["high"] for r in rows(events, "questionnaire_scores"))
    assert len(rows(events, "questionnaire_answers")) == len(form.items)

    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace('"item 7"', '"item 6"'), encoding="utf-8")
    assert "read the same: 6, 7" in cautions(made_of(block, folder=tmp_path).blocks, tmp_path)[0]
    path.write_text(text.replace('"item 7"', "<paste item 7>"), encoding="utf-8")
    with pytest.raises(ProtocolError, match="wording is still missing here"):
        made_of(block, folder=tmp_path)


def test_a_changed_answer_counts_once_and_enter_keeps_the_others():
    events = answered(
        *("/", "9", "1", "3", "2", "/", "/", "/", "3", "enter", "*"),
        *("2", "5", "enter", "/", "/", "7", ",", "5", "enter"),  # 25 hours are refused.
        *("enter", "up", "enter", *"a/b*", "enter", "/", "/", "enter", "enter", "*", "enter"),
    )
    assert responses(events) == ["Often", "Often", "declined", "7.5", "60", "a/b*"]
    answers = rows(events, "questionnaire_answers")
    assert [(row["value"], row["points"], row["changes"]) for row in answers[:3]] == [
        (3, 3, 1),
        (3, 1, 0),
        (None, None, 1),
    ]
    assert answers[0]["question"] == "I sleep well."
    assert answers[0]["options"] == "Never | Sometimes | Often"
    [rested] = rows(events, "questionnaire_scores")
    assert (rested["value"], rested["low"], rested["high"], rested["finished"]) == (4, 2, 6, True)


@pytest.mark.parametrize(
    "ending", [[Command.SKIP], [Command.STOP], ["escape"], [Command.PAUSE, Command.STOP]]
)
def test_an_early_end_keeps_the_answers_given(ending):
    events = answered("3", *ending)
    assert responses(events) == ["Often", *["unanswered"] * 5]
    [rested] = questionnaire_scores(stored(events))
    assert (rested["value"], rested["answered"], rested["finished"]) == (6, 1, False)


def test_a_pause_keeps_a_half_typed_answer():
    events = answered(*"3111", Command.PAUSE, "9", Command.RESUME, "2", "enter", Command.SKIP)
    assert responses(events)[:4] == ["Often", "Never", "Left", "12"]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"1237/*.-", "enter", "up"]), max_size=30))
def test_the_log_that_a_crash_leaves_gives_the_same_results(keys):
    events = answered(*keys, Command.STOP)
    whole, crashed = stored(events), stored(events)
    for table in ("questionnaire_answers", "questionnaire_scores"):
        del crashed.tables[table]
    given = [row for row in questionnaire_answers(whole) if row["status"] != "unanswered"]
    assert questionnaire_answers(crashed) == given
    values = [[row["value"] for row in questionnaire_scores(one)] for one in (whole, crashed)]
    assert values[0] == (values[1] or [None])


def test_back_and_decline_are_known_by_what_they_type_and_never_by_a_held_key():
    pick = begin(Pick(tuple("123456789"), "first"))
    assert pick.press(Key("7", 0, "/")) == BACK  # A German keyboard.
    assert pick.press(Key("8", 0, "*")) == pick.press(Key("num_multiply", 0)) == DECLINED
    assert pick.press(Key("7", 0, "è")) == "7"
    assert not pick.press(Key("num_multiply", 0, "*", repeat=True))
    for entry in (Slider(paging="again"), Entry(paging="again"), Slider()):
        assert not begin(entry).press(Key("enter", 0, repeat=True))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("measures: trait", "measures: mood", "line 2: measures"),
        ("reversed: true", "reverse: true", "line 7: .*Did you mean 'reversed'"),
        ("[Left, Right]", "[Left]", "line 8: options: A choice has 2 to 9"),
        ("[Left, Right]", "[Left, Right], reversed: true", "line 8: .*Give it 'values'"),
        ("high: 24", "high: 0", "line 9: high"),
        ("low_text: Drowsy, ", "", "line 10: .*has no words"),
        ("type: text,", "type: text, low: 1,", "line 11: low: A text item has no 'low'"),
        ("id: remarks", "id: hand", "line 11: id: Two items"),
        ("[1, 2]", "[1, 22]", "line 13: items: There is no item '22'"),
        ("[1, 2]", "[1, 1]", "line 13: .*listed twice"),
        ("[1, 2]", "[1, remarks]", "line 13: .*Text is not scored"),
        ("[1, 2]", "[1, awake]", "line 13: most_missing: Items of different ranges"),
        ("most_missing: 1", "most_missing: 2", "line 13: most_missing"),
    ],
)
def test_a_mistake_names_its_line(tmp_path, old, new, message):
    text = SAMPLE.read_text(encoding="utf-8").replace(old, new)
    (tmp_path / SAMPLE.name).write_text(text, encoding="utf-8")
    with pytest.raises(ProtocolError, match=rf"test\.yaml, line 1: .*questions\.yaml, {message}"):
        made_of(BLOCK, folder=tmp_path)


def test_a_copy_has_the_file_and_previews_every_item_and_outlives_an_edit(tmp_path):
    (tmp_path / SAMPLE.name).write_bytes(SAMPLE.read_bytes())
    (tmp_path / "p.yaml").write_text(f"name: p\ntitle: P\nblocks: [{BLOCK}]", encoding="utf-8")
    copy = load(copy_protocol(tmp_path / "p.yaml", tmp_path / "other" / "p"))
    assert [screen.name for screen in screens(copy, 0)] == [*["item"] * 6, "last-page"]
    (copy.folder / SAMPLE.name).unlink()
    answers = rows(run(copy.protocol, folder=copy.folder), "questionnaire_answers")
    assert [row["status"] for row in answers] == ["answered"] * 6


@pytest.mark.parametrize("name", ["matt-control", "matt-stress"])
def test_the_rated_pair_adds_consent_and_ratings_and_nothing_else(name):
    plain, rated = load(name).protocol, load(f"{name}-rated").protocol
    assert [b for b in rated.blocks if b.type not in ("consent", "rating")] == plain.blocks
    assert rated.blocks[0].type == "consent" and rated.texts == plain.texts
    follows = [rated.blocks[at - 1].name for at, b in enumerate(rated.blocks) if b.type == "rating"]
    assert follows == ["rest", "level-4", "relaxation"]
    assert rated.visits.protocols == ("matt-control-rated", "matt-stress-rated")
