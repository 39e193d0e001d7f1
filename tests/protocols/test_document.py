import re
from copy import deepcopy
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from protocols import ProtocolError, builtin_names, load
from protocols.editing.document import Document, copy_protocol, new_block
from protocols.reading.parsing import parse
from protocols.structure.registry import block_types

TEXT = """\
# Heading
name: mine  # the name
title: "বিশ্রাম"
blocks:
  # About first
  - &first
    type: rest
    name: first
    duration_s: 5  # short
    text: &words استرح

  # About second
  - <<: *first
    name: second
    # closes second

  # About the group
  - type: group
    name: pair
    blocks:
    - {type: rest, name: third, duration_s: 1, text: *words}  # on one line
    # About fourth
    - type: instructions
      name: fourth
      text: >
        आराम करें
        and more
"""


def read(text):
    return YAML(typ="safe", pure=True).load(text)


@pytest.fixture
def document():
    return Document(TEXT, Path())


def test_setting_a_value_changes_its_line_only(document):
    document.set(("name",), "yours")
    document.set(("blocks", 2, "blocks", 0, "duration_s"), 2.5)
    assert document.text == TEXT.replace("mine", "yours").replace("_s: 1,", "_s: 2.5,")


def test_a_block_that_merges_an_edited_one_stays_as_it_was(document):
    document.set(("blocks", 0, "duration_s"), 9)
    assert [block.duration_s for block in document.validate().protocol.blocks[:2]] == [9, 5]
    assert "<<: *first" in document.text
    assert "duration_s: 9  # short" in document.text


def test_keys_are_found_in_any_case_but_an_authors_own_keep_theirs():
    document = Document(TEXT.replace("duration_s: 5", "Duration S: 5"), Path())
    document.set(("blocks", 0, "duration_s"), 9)
    document.set(("blocks", 0, "colours"), {"Dark Red": "#800000"})
    first = read(document.text)["blocks"][0]
    assert (first["duration_s"], first["colours"]) == (9, {"Dark Red": "#800000"})
    assert "Duration S" not in first


def test_a_merged_key_can_be_removed(document):
    document.set(("blocks", 1, "text"), None)
    assert read(document.text)["blocks"][1] == {"type": "rest", "name": "second", "duration_s": 5}


def test_comments_and_merges_move_with_their_block(document):
    assert document.move(("blocks", 1), ("blocks", 2, "blocks"), 1) == ("blocks", 1, "blocks", 1)
    moved = "    # About second\n    - <<: *first\n      name: second\n      # closes second\n"
    assert moved + "    # About fourth" in document.text


def test_moving_there_and_back_restores_the_text(document):
    document.move(("blocks", 1), ("blocks",), 2)
    assert document.get(("blocks", 2, "name")) == "second"
    document.move(("blocks", 2), ("blocks",), 1)
    assert document.text == TEXT


def test_an_impossible_edit_changes_nothing(document):
    for edit in (
        lambda: document.move(("blocks", 2), ("blocks", 2, "blocks"), 0),
        lambda: document.remove(("blocks", 7)),
        lambda: document.set(("blocks", 7, "name"), "x"),
        lambda: document.insert(("name",), 0, "x"),
    ):
        with pytest.raises(ProtocolError):
            edit()
    assert document.text == TEXT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_saving_keeps_encoding_and_line_ends(tmp_path, encoding):
    file = tmp_path / "p.yaml"
    file.write_bytes(before := TEXT.replace("\n", "\r\n").encode(encoding))
    document = Document.open(file)
    document.save(file)
    assert file.read_bytes() == before
    document.set(("name",), "yours")
    document.save(file)
    assert file.read_bytes() == before.decode(encoding).replace("mine", "yours").encode(encoding)
    assert list(tmp_path.iterdir()) == [file]


def block_lists(values, path=("blocks",)):
    yield path, values["blocks"]
    for index, block in enumerate(values["blocks"]):
        if "blocks" in block:
            yield from block_lists(block, (*path, index, "blocks"))


def unshared(value):
    if isinstance(value, dict):
        return {key: unshared(item) for key, item in value.items()}
    return [unshared(item) for item in value] if isinstance(value, list) else value


WORDS = st.text(" \n\t:-'\"{}[],&*|>a1.বা\u00a0\u2028", max_size=8) | st.sampled_from(
    ["null", "no", "1e3", "2024-01-01", "a\n\nb\n", "a #b"]
)
VALUES = WORDS | st.integers(0, 9) | st.booleans() | st.lists(WORDS, max_size=3)
VALUES |= st.dictionaries(st.sampled_from(["x", "y"]), WORDS)


@settings(max_examples=25, deadline=None)
@given(st.data())
def test_edits_do_to_the_text_what_they_do_to_plain_values(data):
    document, model = Document(TEXT, Path()), unshared(read(TEXT))
    for _ in range(data.draw(st.integers(1, 4))):
        path, blocks = data.draw(st.sampled_from(list(block_lists(model))))
        edit = data.draw(st.sampled_from(["insert", "set", "unset", "move", "remove"]))
        index = data.draw(st.integers(0, max(len(blocks) - 1, 0)))
        key = data.draw(st.sampled_from(["type", "text", "duration_s", "extra"]))
        notes = set(re.findall(r"# [A-Za-z].*", document.text))
        if edit == "insert" or not blocks:
            blocks.insert(index, {"name": "new", key: data.draw(VALUES)})
            document.insert(path, index, deepcopy(blocks[index]))
        elif edit == "set":
            blocks[index][key] = data.draw(VALUES)
            document.set((*path, index, key), blocks[index][key])
        elif edit == "unset":
            blocks[index].pop(key, None)
            document.set((*path, index, key), None)
            notes.discard("# short")
        elif edit == "remove":
            del blocks[index]
            document.remove((*path, index))
            notes = {"# Heading", "# the name"}
        else:
            outside = [x for x in block_lists(model) if x[0][: len(path) + 1] != (*path, index)]
            to_path, target = data.draw(st.sampled_from(outside))
            block = blocks.pop(index)
            target.insert(to := data.draw(st.integers(0, len(target))), block)
            assert document.get(document.move((*path, index), to_path, to)) == block
        assert read(document.text) == document.get() == model
        assert all(note in document.text for note in notes)


@pytest.mark.parametrize("name", builtin_names())
def test_a_copy_of_a_builtin_stands_alone_and_can_be_reordered(tmp_path, name):
    original = load(name)
    file = copy_protocol(name, tmp_path / "new" / "my study")
    copy = load(file).protocol
    assert (copy.name, copy.visits, copy.blocks) == ("my-study", None, original.protocol.blocks)
    with pytest.raises(ProtocolError, match="exists already"):
        copy_protocol(name, file)
    document = Document.open(file)
    document.move(("blocks", len(copy.blocks) - 2), ("blocks",), 0)
    assert document.validate().protocol.blocks[0] == copy.blocks[-2]
    assert all(note in document.text for note in re.findall(r"^# .*", original.text, re.M))


def test_a_builtin_is_not_saved_over():
    demo = load("demo")
    with pytest.raises(ProtocolError, match="built-in"):
        Document(demo.text, demo.folder).save(demo.folder / "demo.yaml")


@pytest.mark.parametrize("kind", [*block_types(), "group"])
def test_a_new_block_is_valid_but_for_its_files(document, kind):
    document.insert(("blocks",), 3, new_block(kind, "fresh"))
    assert parse(document.text).blocks[3].type == kind
