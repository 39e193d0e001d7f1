import csv
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from protocols.interaction.entries import Typing
from protocols.interaction.stage import Key
from protocols.interaction.steps import Entry
from protocols.problems.answers import is_right
from protocols.problems.banks import BankError, read_bank
from spreadsheets import TableError, read_table
from spreadsheets.shown import shown


def as_csv(folder, *answers):
    with (folder / "b.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [("easy", f"Problem {at}", answer) for at, answer in enumerate(answers)]
        csv.writer(file).writerows([("level", "text", "answer"), *rows])
    return read_bank(folder / "b.csv")


def as_workbook(folder, *cells):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the level and the answer"])
    sheet = book.create_sheet()
    sheet.append(["Level", "Text", "Answer"])
    for line, (value, code) in enumerate(cells, 2):
        sheet.append(["easy", f"Problem {line}", value])
        sheet.cell(line, 3).number_format = code
    book.save(folder / "b.xlsx")
    return read_bank(folder / "b.xlsx")


def test_the_typed_banks_mean_what_they_show(data, tmp_path):
    with pytest.raises(BankError, match="line 7: the answer is 'n/a'"):
        read_bank(data / "typed/bank.csv")
    lines = (data / "typed/bank.csv").read_bytes().splitlines()
    (tmp_path / "b.csv").write_bytes(b"\n".join(lines[:-1]))
    assert [item.answer for item in read_bank(tmp_path / "b.csv").items] == [
        48,
        -7.25,
        -7.5,
        48,
        25,
    ]
    items = read_bank(data / "typed/bank.xlsx").items
    assert [item.answer_text for item in items] == ["25", "0.00001", "3.33"]


def test_a_dressed_number_is_that_number(tmp_path):
    meant = {
        48: "4.8E+01|4,8e1|$48.00|48 €|Rs. 48|৳৪৮|48,-|48 cm|48km/h|48 m²|48°|+48|４８|48.|USD 48",
        -7.25: "(7.25)|7.25-|−7,25|–7.25|－7.25|-$7.25|$-7.25|($7.25)|$ (7.25)|- 7.25|-7.25 °C",
        25: "25%|25 %|25.00%|٢٥٪|25 percent",
        4800: "4.8×10³|4.8 x 10^3|4 800|4'800|$4,800.00|4.800,00 €|4.800E+03",
        0.00001: "1E-05|1×10⁻⁵",
    }
    cases = [(text, value) for value, texts in meant.items() for text in texts.split("|")]
    bank = as_csv(tmp_path, *(text for text, _ in cases))
    assert [(text, item.answer) for (text, _), item in zip(cases, bank.items, strict=True)] == cases
    assert not bank.warnings
    assert all(is_right(item.answer_text, item.answer) for item in bank.items)


@pytest.mark.parametrize(
    ("answer", "right", "wrong"),
    [
        ("1/2", "1/2|0.5|0,5|1 / 2", "12|2/4|1"),
        ("1½", "1 1/2|1.5|3/2", "11/2|5.5"),
        ("-¾", "-3/4|-0.75", "3/4"),
        ("10²", "100|10^2|10²", "102|10"),
        ("101₂", "101₂", "1012"),
        ("H₂O", "h2o", "HO"),
        ("m²", "m2|m^2", "m"),
        ('"n/a"', "N/A", "no"),
        ("Na", "na", "n"),
        ("102", "102", "10²"),
    ],
)
def test_replies(tmp_path, answer, right, wrong):
    (item,) = as_csv(tmp_path, answer).items
    assert all(is_right(reply, item.answer) for reply in right.split("|"))
    assert not any(is_right(reply, item.answer) for reply in wrong.split("|"))


def test_every_doubtful_answer_has_its_line_named(tmp_path):
    doubtful = [
        "3 million",
        "5k",
        "5M",
        "12 eggs",
        "x = 5",
        "3, 4",
        "1 2 3",
        "5'11",
        "3:30",
        "1/2/2026",
        "Jan-02",
        "02. Jan",
        "3-4",
        "--5",
        "~48",
        "3.333333333",
        "1.23457E+11",
    ]
    said = " ".join(as_csv(tmp_path, *doubtful, "B12", '"3:30"', "Oslo").warnings)
    named = [line for line in range(2, 30) if any(f"line {line}{end}" in said for end in ":,.")]
    assert named == list(range(2, len(doubtful) + 2))


@pytest.mark.parametrize("answer", ["N/A", "-", "?", "TBD", "#SPILL!", "#WERT!", "1E+99"])
def test_what_is_no_answer_is_refused(tmp_path, answer):
    with pytest.raises(BankError, match="line 3"):
        as_csv(tmp_path, "1", answer)


def test_a_workbook_means_what_its_formats_show(tmp_path):
    raised = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "2"))
    cases = [
        (0.1234, "0.0%", 12.3),
        (2.5, "0", 3),
        (2.675, "0.00", 2.68),
        (1.125, "General", 1.125),
        ("2,5", "@", 2.5),
        (0.1 + 0.2, "General", 0.3),
        (1250.4, "#,##0", 1250),
        (-7.254, "#,##0.00_);[Red](#,##0.00)", -7.25),
        (-48, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', -48),
        (48.004, "#,##0.00\\ [$€-407]", 48),
        (25, '0"%"', 25),
        (12.04, '0.0 "kg"', 12),
        (12345, "0.00E+00", 12300),
        (1 / 3, "# ?/?", "1/3"),
        (1.5, "#\\ ?/4", "1 2/4"),
        (raised, "General", "10²"),
    ]
    bank = as_workbook(tmp_path, *(case[:2] for case in cases))
    assert [item.answer for item in bank.items] == [case[2] for case in cases]
    assert not bank.warnings


def test_a_workbook_s_dates_times_and_odd_formats_are_named(tmp_path):
    cells = (datetime(2026, 1, 2), "d-mmm"), (time(3, 30), "h:mm"), (10 / 3, "General")
    bank = as_workbook(tmp_path, *cells)
    assert [item.answer for item in bank.items] == ["2026-01-02", "3:30", 3.333333333]
    assert [warning[:14] for warning in bank.warnings] == [f"b.xlsx, line {n}" for n in (2, 3, 4)]
    for at, code in enumerate(['0.0,"K"', "000-000", ";;;", '0"00"', "[>9]0;0.0"]):
        (folder := tmp_path / str(at)).mkdir()
        with pytest.raises(BankError, match="line 2: the answer has the number format"):
            as_workbook(folder, (4800, code))


def test_the_old_workbook_format_shows_the_same():
    """The file has 0.25 as 0%, 10/3 as 0.00, a date, 10 with a raised 2, TRUE and #DIV/0!."""
    path = Path(__file__).with_name("formats.xls")
    stored = [row["answer"] for row in read_table(path).rows]
    assert stored == ["0.25", "3.33333333333333", "2026-01-02", "10²", "True"]
    assert read_table(path).rows[0]["note"] == "#DIV/0!"
    assert [item.answer for item in read_bank(path).items] == [
        25,
        3.33,
        "2026-01-02",
        "10²",
        "True",
    ]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.text('0#?.,%/;E+-"\\_ []', max_size=9))
def test_any_format_is_shown_or_refused(value, code):
    try:
        assert shown((value, code))
    except TableError as error:
        assert "number format" in str(error)


def test_a_raised_digit_is_not_typed_as_a_plain_one():
    typing = Typing(Entry(digits_only=True))
    for name, text in [("1", "&"), ("0", "0"), ("2", "²")]:
        typing.press(Key(name=name, text=text, time=0.0))
    assert typing.press(Key(name="enter", text="", time=0.0)) == "10"
