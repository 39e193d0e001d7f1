"""Start says where a protocol differs from what earlier participants ran."""

import pytest

import protocols
from app.session.plan import RunPlan
from app.study.planning import enrol
from protocols.reading.parsing import parse
from protocols.reading.procedure import differences
from tests.app.test_study import visit
from tests.samples.test_prompts import TEXT

REST = "  - {type: rest, name: rest, duration_s: 60}\n"
AFTER = "  - {type: rest, name: after, duration_s: 60}\n"


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("title: Spit", "# Ours\nTitle:   'Another'\ndescription: Words", []),
        (REST, "  - type: rest\n    name: rest\n    eyes: open\n    Duration_s: 60.0\n", []),
        ("duration_s: 120", "duration_s: 90", ["block 'task': duration_s was 120, is now 90"]),
        ("at_min: 20", "at_min: 25", ["prompt 'last': at_min was 20, is now 25"]),
        ("type: activity", "type: rest", ["block 'task': type was activity, is now rest"]),
        ("name: after", "name: end", ["block 'after' is gone", "block 'end' is new"]),
        ("120}", "120, text: Go}", ["block 'task': text was not set, is now \"Go\""]),
        (
            "blocks:",
            "texts: {goodbye: Bye}\nblocks:",
            ['the protocol: texts.goodbye was "That is the end. Thank you.", is now "Bye"'],
        ),
    ],
)
def test_only_the_procedure_counts(old, new, found):
    assert differences(parse(TEXT), parse(TEXT.replace(old, new))) == found


def test_a_moved_block_and_a_word_deep_in_a_text_are_found():
    moved = TEXT.replace(AFTER, "").replace(REST, AFTER + REST)
    assert differences(parse(TEXT), parse(moved)) == [
        "block 'after' came after 'task', now comes first"
    ]
    file = protocols.load("tsst")
    [found] = differences(file.protocol, parse(file.text.replace("find these", "like these")))
    assert "people find these" in found and "people like these" in found and len(found) < 200


def test_start_names_the_participants_the_key_and_a_changed_bank(tmp_path):
    bank, file = tmp_path / "bank.csv", tmp_path / "own.yaml"
    rows = [f"q{n},easy,What is {n} + 1?,{n + 1}" for n in range(3)]
    bank.write_text("\n".join(["id,level,text,answer", *rows]))
    original = protocols.load("word-problems-visual").protocol.schedule()
    hint = next(block.hint for block in original if block.type == "word-problem")
    sums = f"  - {{type: word-problem, name: sums, level: easy, bank: bank.csv, hint: '{hint}'}}\n"
    file.write_text(text := f"name: own\ntitle: Own\nblocks:\n{REST}{sums}")

    def plan(code, **more):
        return RunPlan(tmp_path, code, protocols.load(file), **more)

    assert visit(plan("P01")) == visit(plan("P02")) == []
    bank.write_text(bank.read_text().replace(",", ";").replace("\n", "\r\n"), "utf-8-sig")
    assert enrol(plan("P03"))[1] == []
    file.write_text(text.replace("60", "30"))
    visit(plan("TRY", autopilot=True))
    file.write_text(text.replace("60", "45"))
    bank.write_text(bank.read_text("utf-8-sig").replace("2 + 1", "1 + 2"))
    [warning] = enrol(plan("P03"))[1]
    assert "P01, P02 ran: block 'rest': duration_s was 60, is now 45; the file bank.csv" in warning
