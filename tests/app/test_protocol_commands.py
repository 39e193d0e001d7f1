import json
import re
import shlex
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest
from PySide6.QtGui import QImage
from typer.testing import CliRunner

from app.cli import cli
from protocols import ProtocolError, TableRow, Text, builtin_names, load
from protocols.interaction.events import Progress
from protocols.running.engine import Options
from protocols.running.headless import simulate
from protocols.running.preview import screens

ROOT = Path(__file__).parents[2]
STROOP = ROOT / "tests" / "protocols" / "released_plug_in"
EXAMPLE = ROOT / "examples" / "threshold"
TEXT = """\
# Mine
name: mine
title: Mine
blocks:
  # About a
  - {type: rest, name: a, duration_s: 10}  # short
  - type: group
    name: g
    repeat: 2
    level: L3
    blocks:
      - {type: rest, name: b, duration_s: 20, text: استرح}
  - {type: rest, name: c, duration_s: 30}
"""


def protocol(line, code=0):
    done = CliRunner().invoke(
        cli, ["protocol", *shlex.split(line), "--json"], catch_exceptions=False
    )
    assert done.exit_code == code, done.output
    return json.loads(done.stdout)


def names():
    return " ".join(span["name"] for span in protocol("preview p.yaml")["timeline"])


@pytest.fixture(autouse=True)
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "p.yaml").write_text(TEXT, encoding="utf-8")
    return path


def test_the_tutorial_does_what_it_says(qapp):
    page = (ROOT / "docs" / "experimenter.md").read_text(encoding="utf-8")
    mine, said = Path("study/protocols/pressure.yaml"), ""
    for language, body in re.findall(r"```(\w+)\n(.*?)```", page, re.S):
        if language == "yaml":
            assert mine.is_file()
            mine.write_text(body, encoding="utf-8")
        elif language == "text":
            assert body in said
        else:
            for line in body.splitlines():
                done = CliRunner().invoke(cli, shlex.split(line)[1:], catch_exceptions=False)
                assert done.exit_code == 0, done.output
                said = done.stdout
    assert "The rehearsal completed: 7 blocks" in said
    assert "Block 3 of 7: timed-sums" in done.stderr and "Warning" not in done.stderr
    assert "deadline_s: 4  # to be piloted" in mine.read_text(encoding="utf-8")
    assert [path for path in Path("study").rglob("*") if path.is_file()] == [mine]
    assert not Path(re.search(r"Recording to (.*)\. Ctrl", done.stderr)[1]).parent.exists()
    assert len(list(Path("screens").glob("*.png"))) > 3


def test_new_copies_and_never_overwrites(file):
    copy = protocol("new study/protocols/copy --from calibration")
    assert load(copy["file"]).protocol.blocks == load("calibration").protocol.blocks
    Path("study/protocols/bad.yaml").write_text("name: bad")
    *builtin, bad, own = protocol("list --study study")["protocols"]
    assert [each["name"] for each in builtin] == builtin_names()
    assert "line 1" in bad["error"] and own["duration_s"] == copy["duration_s"]
    for line in ("new p", "new p.yaml --from demo", "schema --out p.yaml"):
        assert "exists" in protocol(line, 1)["error"]
    assert file.read_text(encoding="utf-8") == TEXT


def test_a_written_schema_can_be_renewed():
    for _ in range(2):
        assert json.loads(Path(protocol("schema --out s.json")["file"]).read_bytes())["$defs"]


def test_blocks_are_added_moved_and_removed_with_comments_kept(file):
    for line, expected in (
        ("move p a --after g", "b.1 b.2 a c"),
        ("move p a --before c", "b.1 b.2 a c"),
        ("move p a --into g", "b.1 a.1 b.2 a.2 c"),
        ("move p c --before b", "c.1 b.1 a.1 c.2 b.2 a.2"),
        ("move p a", "c.1 b.1 c.2 b.2 a"),
        ("add p arithmetic d --after c", "c.1 d.1 b.1 c.2 d.2 b.2 a"),
        ("remove p b", "c.1 d.1 c.2 d.2 a"),
    ):
        protocol(line)
        assert names() == expected
    assert load(file).protocol.schedule()[1].level == "L3"
    assert re.findall("# .*", file.read_text(encoding="utf-8")) == [
        "# Mine",
        "# About a",
        "# short",
    ]


@pytest.mark.parametrize(
    "text", ["Note: #1 is {x}", "007", "1.50", "{accuracy}", "- a", "null", "आराम=1", "[a] or [b]"]
)
def test_text_is_set_as_typed(file, text):
    protocol(f"set p --block a 'text={text}' duration_s=1.50")
    block = load(file).protocol.blocks[0]
    assert (block.text, block.duration_s) == (text, 1.5)


def test_lists_inner_keys_and_removals(file):
    protocol("add p arithmetic d level= 'levels=[L1, L2]' levels.1=L4 feedback.correct=Yes")
    protocol("set p texts.goodbye=Bye")
    made = load(file).protocol
    block = made.blocks[-1]
    assert (block.levels, block.feedback.correct, made.texts.goodbye) == (
        ("L1", "L4"),
        "Yes",
        "Bye",
    )


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("set p --block a duraton_s=5", "Did you mean 'duration_s'?"),
        ("set p --block b txt=", "Did you mean 'text'?"),
        ("set p --block g repeat=1000", "limit"),
        ("set p title", "KEY=VALUE"),
        ("set p duration_s=5", "--block NAME"),
        ("set demo title=x", "--from demo"),
        ("add p rset x", "Did you mean 'rest'?"),
        ("add p rest a", "Two blocks"),
        ("add p activity x video=no.mp4", "no file"),
        ("move p g --before b", "inside itself"),
        ("move p a --into c", "not a group"),
        ("move p a --into g --after c", "only one"),
        ("remove p b", "empty"),
        ("remove p cc", "Did you mean 'c'?"),
        ("preview p --block cc", "Did you mean 'c'?"),
        ("preview p --rehearse --time-scale 0", "time scale"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(file, line, expected):
    assert expected in protocol(line, 1)["error"]
    assert file.read_text(encoding="utf-8") == TEXT


def test_a_broken_file_is_mended_one_edit_at_a_time(file):
    file.write_text(TEXT.replace("10", "-1").replace("30", "-3"), encoding="utf-8")
    assert re.findall(r"p.yaml, line (\d+)", protocol("validate p", 1)["error"]) == ["6", "13"]
    assert not protocol("set p --block a duration_s=10")["valid"]
    assert protocol("set p --block c duration_s=30")["valid"]
    assert file.read_text(encoding="utf-8") == TEXT


def test_preview_gives_times_words_and_pictures(qapp):
    shown = protocol("preview p --block g --out shots")
    assert [span["start_s"] for span in shown["timeline"]] == [0, 10, 30, 50]
    [screen] = shown["screens"]
    assert (shown["duration_s"], screen["block"], screen["text"]) == (80, "b.1", ["استرح"])
    picture = QImage(screen["file"])
    assert len({picture.pixel(x, 400) for x in range(picture.width())}) > 1
    assert len(protocol("preview p --out shots")["screens"]) == 4
    Path(screen["file"]).write_text("the user's")
    assert "not an earlier preview" in protocol("preview p --out shots", 1)["error"]


@pytest.mark.parametrize("name", builtin_names())
def test_every_builtin_block_can_be_previewed(name):
    builtin = load(name)
    assert all(screens(builtin, index) for index in range(len(builtin.protocol.schedule())))


def install(folder, entry_points, monkeypatch):
    (info := folder / "plug_in-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: plug-in\nVersion: 1.0\n")
    lines = [f"{name} = {target}" for name, target in entry_points.items()]
    (info / "entry_points.txt").write_text("\n".join(["[stresslab.blocks]", *lines]))
    monkeypatch.syspath_prepend(folder)


def test_a_released_plug_in_is_a_block_type_once_installed(tmp_path, monkeypatch):
    with pytest.raises(ProtocolError, match="If a plug-in provides it"):
        load(STROOP / "stroop.yaml")
    project = tomllib.loads((STROOP / "pyproject.toml").read_text())["project"]
    (site := tmp_path / "site").mkdir()
    (site / "stresslab_stroop.py").write_bytes((STROOP / "stresslab_stroop.py").read_bytes())
    install(site, project["entry-points"]["stresslab.blocks"], monkeypatch)

    events = simulate(load(STROOP / "stroop.yaml").protocol, Options(1, autopilot=True))
    trials = [event.values for event in events if isinstance(event, TableRow)]
    assert {(trial["block"], trial["level"]) for trial in trials} == {
        ("easy", "congruent"),
        ("conflict", "congruent"),
        ("conflict", "incongruent"),
    }
    inks = {"#ff5544": "1", "#44cc66": "2", "#5599ff": "3"}
    drawn, last = [], None
    for event in events:
        if isinstance(event, Progress):
            last = event.screen.elements[0] if event.screen.elements else None
        elif isinstance(event, TableRow):
            assert isinstance(last, Text)
            drawn.append(inks[last.colour])
    assert drawn == [trial["answer"] for trial in trials]

    assert "colours" in protocol("schema")["$defs"]["Stroop"]["properties"]
    assert "stroop" in [kind["type"] for kind in protocol("list --types")["types"]]
    protocol("add p stroop words duration_s=100")
    assert protocol("preview p --block words")["screens"][0]["text"][0] in ("RED", "GREEN", "BLUE")


def test_a_plug_in_keeps_a_name_that_a_built_in_type_came_to_share(tmp_path, monkeypatch, file):
    (tmp_path / "stresslab_stroop.py").write_bytes((STROOP / "stresslab_stroop.py").read_bytes())
    install(tmp_path, dict.fromkeys(("trials", "rest"), "stresslab_stroop:Stroop"), monkeypatch)
    text = (STROOP / "stroop.yaml").read_text(encoding="utf-8")
    file.write_text(text.replace("type: stroop", "type: trials"), encoding="utf-8")
    kinds = [type(block).__name__ for block in load(file).protocol.schedule()]
    assert kinds == ["Rest", "Instructions", "Stroop", "Stroop"]
    assert "Trials" in [type(block).__name__ for block in load("stroop").protocol.schedule()]


def test_the_example_plug_in_follows_the_participant(tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    module = "stresslab_threshold.py"
    (tmp_path / module).write_bytes((EXAMPLE / module).read_bytes())
    install(tmp_path, project["entry-points"]["stresslab.blocks"], monkeypatch)
    events = simulate(load(EXAMPLE / "threshold.yaml").protocol, Options(1, autopilot=True))
    trials = [event.values for event in events if isinstance(event, TableRow)]
    steps = {
        (trial["correct"], round(later["difference"] / trial["difference"], 2))
        for trial, later in pairwise(trials)
        if later["difference"] < 1
    }
    assert steps == {(True, 1), (True, 0.8), (False, 1.25)}


def test_a_broken_plug_in_fails_only_the_protocols_that_use_it(tmp_path, monkeypatch, file):
    install(tmp_path, {"lost": "no_such_module:Lost"}, monkeypatch)
    assert protocol("validate p")["valid"] and protocol("list --types")["types"]
    file.write_text(TEXT.replace("rest, name: c", "lost, name: c"), encoding="utf-8")
    assert "line 13: type: The plug-in for 'lost'" in protocol("validate p", 1)["error"]


def test_a_voice_that_does_not_exist_is_found_before_anyone_is_seated(tmp_path):
    path = tmp_path / "heard.yaml"
    block = "{type: listen, name: story, speech: Twelve apples, voice: nosuchvoice}"
    path.write_text(f"name: heard\ntitle: Heard\nblocks:\n  - {block}\n", encoding="utf-8")
    assert "nosuchvoice" in protocol(f"validate '{path}'", code=1)["error"]
