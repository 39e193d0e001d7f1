import contextlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

from protocols import ProtocolError, builtin_names, load
from protocols.reading.parsing import parse
from protocols.structure.model import Protocol

STRESS = load("matt-stress")


def test_builtins_load_under_their_own_names():
    assert {"calibration", "demo", "matt-control", "matt-stress"} <= set(builtin_names())
    assert [load(name).protocol.name for name in builtin_names()] == builtin_names()


def test_the_examples_in_the_manual_are_valid():
    manual = (Path(__file__).parents[2] / "docs" / "protocols.md").read_text(encoding="utf-8")
    whole, *parts = re.findall(r"```yaml\n(.*?)```", manual, re.S)
    assert parse(whole).duration_s(0.5) == 90
    for part in parts:
        made = Protocol.model_validate(YAML(typ="safe").load(whole) | YAML(typ="safe").load(part))
        assert made != parse(whole)


def test_a_tab_that_can_mean_only_one_thing_is_read():
    assert parse(STRESS.text.replace("    duration_s", "\tduration_s", 1)) == STRESS.protocol


def test_text_pasted_from_a_page_or_typed_in_wide_letters_is_read():
    pasted = f"```yaml\n{STRESS.text}```\n".replace("type: rest", "type: ｒｅｓｔ")
    assert parse(pasted) == STRESS.protocol


def test_leading_zeros_are_kept_in_text_and_ignored_in_numbers():
    text = "name: 007\ntitle: 0\nblocks: [{type: rest, name: 00, duration_s: 010}]"
    made = parse(text)
    assert (made.name, made.title, made.blocks[0].name, made.duration_s()) == ("007", "0", "00", 10)


def test_a_decimal_keeps_its_spelling_in_text():
    made = parse("name: a\ntitle: 1.50\nblocks: [{type: rest, name: 2.10, duration_s: 1.50}]")
    assert (made.title, made.blocks[0].name, made.duration_s()) == ("1.50", "2.10", 1.5)


def test_importing_is_light():
    code = "import protocols, sys; sys.exit(bool({'numpy', 'psychopy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("duration_s: 60", "duraton_s: 60", "Did you mean 'duration_s'?"),
        ("duration_s: 60", "duration_s: -1", "from 0.05 to 21,600 seconds"),
        ("duration_s: 60", "duration_s: .nan", "duration_s"),
        ("duration_s: 60", "duration_s: true", "number of seconds"),
        ("duration_s: 60", "duration_s: 1 min", "no unit"),
        ("type: rest", "type: rset", "Did you mean 'rest'?"),
        ("level: L3", "level: L9", "'L4'"),
        ("name: level-3", "name: level-2", "Two blocks"),
        ("name: level-3", "name: a/b", "slashes"),
        ("deadline_s: 9", "deadline_s: 900", "longer than the block"),
        ("    duration_s: 60", "\t\t\tduration_s: 60", "not tabs"),
        ("duration_s: 60", "phase: task", "repeated"),
        ("heading: Rest", "heading: !!python/object/apply:os.getcwd []", "Expected text"),
    ],
)
def test_a_mistake_gives_file_line_and_cause(tmp_path, old, new, expected):
    line = STRESS.text[: STRESS.text.index(old)].count("\n") + 1
    path = tmp_path / "mine.yaml"
    path.write_text(STRESS.text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(ProtocolError) as caught:
        load(path)
    assert f"mine.yaml, line {line}: " in str(caught.value)
    assert expected in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_read_the_same_however_they_were_saved(tmp_path, encoding, newline):
    path = tmp_path / "मेरा file.yml"
    path.write_text(STRESS.text, encoding=encoding, newline=newline)
    assert load(path).protocol == STRESS.protocol


BOMB = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "not a protocol"),
        (b"title: caf\xe9", "UTF-8"),
        (b"a: \x00", "not valid YAML"),
        (b"a: 2024-13-45", "quotes"),
        (b"#" * 300_000, "limit"),
        (b"[" * 5000, "nesting"),
        (b"a: &a [*a]", "aliases"),
        (BOMB.encode(), "aliases"),
    ],
    ids=lambda value: str(value[:12]),
)
def test_unusable_files_are_refused(tmp_path, content, expected):
    (tmp_path / "p.yaml").write_bytes(content)
    with pytest.raises(ProtocolError, match=expected):
        load(tmp_path / "p.yaml")


def test_a_misspelt_builtin_gets_a_suggestion():
    with pytest.raises(ProtocolError, match="Did you mean 'matt-stress'"):
        load("matt-stres")


@given(st.integers(0, len(STRESS.text)), st.integers(0, 40), st.text("-:[]{}&*!|>'\"#\n a1"))
def test_a_damaged_file_is_a_protocol_or_a_protocol_error(start, length, patch):
    with contextlib.suppress(ProtocolError):
        assert parse(STRESS.text[:start] + patch + STRESS.text[start + length :]).duration_s() > 0
