"""What an author is told, by StressLab and by an editor that has the schema."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

from protocols import ProtocolError, builtin_names, load
from protocols.reading.schema import json_schema

PUBLISHED = json.loads((Path(__file__).parents[2] / "docs/protocol.schema.json").read_bytes())
EDITOR = Draft202012Validator(PUBLISHED)
TEXT = """\
name: mine
title: Mine
texts:
  goodbye: বিদায়
blocks:
  - type: group
    name: outer
    repeat: 2
    order: shuffle
    blocks:
      - type: group
        name: inner
        repeat: 30
        blocks:
          - type: activity
            name: film
            video: media/forest.mp4
            duration_s: 20
"""
# The change, and the line, cause and suggestion that it earns.
OF_FORM = [
    ("duration_s", "duraton_s", 18, "Unknown key", "Did you mean 'duration_s'?"),
    ("goodbye", "godbye", 4, "Unknown key", "Did you mean 'goodbye'?"),
    ("order", "zzz", 9, "Unknown key", "Use one of: type, name, repeat"),
    ("activity", "activty", 15, "Unknown block type", "Did you mean 'activity'?"),
    ("shuffle", "random", 9, "order", "'fixed', 'shuffle' or 'counterbalance'"),
    ("duration_s: 20", "phase: task", 15, "duration_s: This key is required", "Add it"),
    ("_s: 20", "_s: 0", 18, "duration_s: This cannot", "from 0.05 to 21,600 seconds"),
    ("_s: 20", "_s: 180000", 18, "duration_s: This cannot", "not milliseconds"),
    ("_s: 20", "_s: 3:30", 18, "duration_s", "no unit"),
    ("repeat: 2", "repeat: 0", 8, "repeat", "greater than or equal to 1"),
    ("repeat: 2", "repeat: 1000000000000", 8, "repeat", "less than or equal to 1000"),
]
OF_SENSE = [
    ("forest", "forrest", 17, "no file 'media/forrest.mp4'", "Did you mean 'media/forest.mp4'?"),
    ("media/forest", "elsewhere/x", 17, "no file", "Paths start at the protocol's folder"),
    ("repeat: 2", "repeat: 999", 8, "29,970 blocks", "Lower 'repeat'"),
    ("_s: 20", "_s: 2000", 8, "33.3 hours", "shorten the blocks"),
    ("name: film", "name: outer", 16, "Two blocks", "Rename one"),
]


def read(text):
    return YAML(typ="safe", pure=True).load(text)


@pytest.fixture
def complaint(tmp_path):
    (tmp_path / "media").mkdir()
    (tmp_path / "media/forest.mp4").touch()

    def of(text):
        (file := tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
        with pytest.raises(ProtocolError) as caught:
            load(file)
        return str(caught.value).replace(str(file), "FILE")

    return of


@pytest.mark.parametrize(("old", "new", "line", "cause", "advice"), OF_FORM + OF_SENSE)
def test_a_mistake_gives_file_line_cause_and_suggestion(complaint, old, new, line, cause, advice):
    [said] = complaint(TEXT.replace(old, new)).splitlines()
    assert said.startswith(f"FILE, line {line}: ") and cause in said and advice in said


@pytest.mark.parametrize(
    "level",
    [
        "  - &b{n} {{type: group, name: g{n}, blocks: [*b{m}, *b{m}, *b{m}, *b{m}]}}\n",
        "  - &b{n} {{<<: [*b{m}, *b{m}, *b{m}, *b{m}], name: g{n}}}\n",
    ],
)
def test_an_alias_bomb_is_refused_where_it_passes_the_limit(complaint, level):
    text = "name: p\ntitle: P\nblocks:\n  - &b0 {type: rest, name: r, duration_s: 1}\n"
    said = complaint(text + "".join(level.format(n=m + 1, m=m) for m in range(40)))
    assert said.startswith("FILE, line 11: more than 100,000 values") and "aliases" in said


def test_nested_repeats_are_refused_without_being_expanded(complaint):
    block = "{type: rest, name: r, duration_s: 1}"
    for depth in range(10):
        block = f"{{type: group, name: g{depth}, repeat: 1000, blocks: [{block}]}}"
    assert "line 3: repeat: This makes 1,000,000 blocks" in complaint(
        f"name: p\ntitle: P\nblocks: [{block}]"
    )


def test_the_published_schema_is_current():
    Draft202012Validator.check_schema(PUBLISHED)
    assert json_schema() == PUBLISHED, (
        "Run: stresslab protocol schema --out docs/protocol.schema.json"
    )


@pytest.mark.parametrize("name", builtin_names())
def test_builtins_fit_the_schema(name):
    EDITOR.validate(read(load(name).text))


@pytest.mark.parametrize(("old", "new"), [mistake[:2] for mistake in OF_FORM])
def test_mistakes_do_not_fit_the_schema(old, new):
    assert EDITOR.is_valid(read(TEXT))
    assert not EDITOR.is_valid(read(TEXT.replace(old, new)))
