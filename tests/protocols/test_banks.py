import ast
import csv
import operator
import re
from collections import Counter
from fractions import Fraction

import openpyxl
import pytest

from protocols import ProtocolError, load
from protocols.display.screens import Image
from protocols.editing.document import copy_protocol
from protocols.interaction.events import Command
from protocols.problems.banks import BUNDLED, BankError, read_bank, shortage
from protocols.reading.cautions import cautions
from protocols.running.engine import Options
from protocols.running.headless import survey
from tests.protocols.runs import made_of, marks, only, rows, run, typed

OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
PROBLEM = {"type": "word-problem", "name": "p", "level": "easy", "hint": "Type.", "bank": "b.csv"}


def exactly(node):
    if isinstance(node, ast.Constant):
        return Fraction(node.value)
    return OPERATORS[type(node.op)](exactly(node.left), exactly(node.right))


def bank(folder, text, encoding="utf-8"):
    (folder / "b.csv").write_bytes(text.encode(encoding))
    return folder / "b.csv"


def test_every_bundled_answer_follows_from_the_numbers_in_its_text():
    with BUNDLED.open(encoding="utf-8", newline="") as file:
        table = list(csv.DictReader(file))
    assert Counter(row["level"] for row in table) == {"easy": 20, "medium": 20, "hard": 20}
    for row, item in zip(table, read_bank(BUNDLED).items, strict=True):
        assert row["level_source"] == "model-labelled"
        assert exactly(ast.parse(row["calculation"], mode="eval").body) == item.answer, item.id
        stated, used = (set(re.findall(r"\d+", row[key])) for key in ("text", "calculation"))
        assert stated <= used, item.id
    assert not read_bank(BUNDLED).warnings


def test_no_problem_comes_twice_until_the_bank_is_used_up():
    seen = []
    protocols = [load(f"word-problems-{medium}").protocol for medium in ("visual", "audio")]
    for visit in range(20):
        events = run(protocols[visit % 2], participant="P01", seen_items=frozenset(seen))
        seen += [row["item"] for row in rows(events)]
    assert len(seen) == len(set(seen)) == 60
    assert "only 0 of the bank's 20" in shortage(protocols[0].schedule(), BUNDLED.parent, seen)
    events = run(protocols[0], seen_items=frozenset(seen))
    assert events[-1].outcome == "stopped" and not rows(events)


def test_a_problem_cut_by_a_pause_is_replaced_and_never_replayed():
    script = [(5, Command.PAUSE), (9, Command.RESUME), *typed(90, "1")]
    events = run(only("word-problems-audio", "problem-easy"), script)
    cut, answered = rows(events)
    assert (cut["outcome"], answered["outcome"]) == ("unfinished", "incorrect")
    assert cut["item"] != answered["item"]
    assert [mark.detail["cut"] for mark in marks(events, "sound_end")] == [True, False]


def test_a_bank_reads_alike_however_it_was_saved(tmp_path):
    def content(path):
        return [(item.id, item.level, item.text, item.answer) for item in read_bank(path).items]

    clean = content(bank(tmp_path, 'level,text,answer\neasy,"Zoë has 5, halved",2.5\nhard,B,Oslo'))
    assert [item[2:] for item in clean] == [("Zoë has 5, halved", 2.5), ("B", "Oslo")]
    german = "Bank;;\r\n\r\nLevel;Text ;ANSWER\r\neasy;Zoë has 5, halved;2,5\r\nhard;B;Oslo\r\n;;"
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        assert content(bank(tmp_path, german, encoding)) == clean
    book = openpyxl.Workbook()
    for row in (["Bank"], ["Answer", "Level", "Text"], ["Oslo", "hard", "B"], []):
        book.active.append(row)
    book.active.append([2.5, "easy", "Zoë has 5, halved "])
    book.save(tmp_path / "b.xlsx")
    assert content(tmp_path / "b.xlsx") == clean[::-1]


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("easy,Zoë,1", "was read as Western European"),
        ("easy,A,1.250", "line 2: the answer 1.250 was read as 1.25"),
        ("easy,A,02-Jan", "line 2: the answer is the date"),
    ],
)
def test_what_may_be_misread_is_a_caution_given_once(tmp_path, row, says):
    bank(tmp_path, f"level,text,answer\n{row}\neasy,B,2", "cp1252")
    protocol = made_of(PROBLEM, PROBLEM | {"name": "q"}, folder=tmp_path)
    (caution,) = cautions(protocol.schedule(), tmp_path)
    assert says in caution


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ('b,easy,B,"1,250",', "line 3: the answer '1,250' may have a decimal comma"),
        ("b,easy,B,#DIV/0!,", "line 3: the answer is '#DIV/0!'"),
        ("b,easy,B,,", "line 3: the answer is empty"),
        ("b,easy,A,1,", "line 3: the same problem is already on line 2"),
        ("a,easy,B,1,", "line 3: the same id is already on line 2"),
        ("b,easy,,1,gone.png", "line 3: there is no file"),
    ],
)
def test_a_faulty_bank_makes_the_protocol_invalid(tmp_path, row, says):
    bank(tmp_path, f"id,level,text,answer,image\na,easy,A,1,\n{row}")
    with pytest.raises(ProtocolError, match=says):
        made_of(PROBLEM, folder=tmp_path)


def test_a_missing_bank_is_named(tmp_path):
    with pytest.raises(BankError, match="cannot be read"):
        read_bank(tmp_path / "gone.csv")


def test_a_picture_is_shown_scored_and_copied_with_its_protocol(tmp_path):
    (tmp_path / "pictures").mkdir()
    (picture := tmp_path / "pictures" / "a.png").write_bytes(b"picture")
    bank(tmp_path, "level,image,answer\nEasy.,pictures\\a.png,2.5")
    (tmp_path / "p.yaml").write_text(f"name: p\ntitle: P\nblocks:\n  - {PROBLEM}\n")
    protocol = load(tmp_path / "p.yaml").protocol
    (show,) = survey(protocol, Options(1, folder=tmp_path))
    assert [e.path for e in show.screen.elements if isinstance(e, Image)] == [picture]
    assert rows(run(protocol, typed(3, "২,৫"), folder=tmp_path))[0]["correct"] is True
    load(copy_protocol(tmp_path / "p.yaml", tmp_path / "other" / "q.yaml"))
    assert (tmp_path / "other" / "pictures" / "a.png").read_bytes() == b"picture"
