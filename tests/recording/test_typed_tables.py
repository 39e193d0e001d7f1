import csv
import shutil

import pytest

from recording import RecordingError
from recording.sheets.identifying import identifies
from recording.sheets.people import traits_in
from recording.studies import open_study
from spreadsheets.table import column_name
from tests.recording.test_studies import blocks, loaded, session

NAMES = "Ann Lee|Bo Chan|Cy Diaz"


def test_only_the_group_is_a_trait_and_the_rest_are_named(data):
    problems = []
    traits = traits_in(data / "typed/participants-identifying.csv", problems)
    assert traits == {"p01": {"group": "a"}, "p02": {"group": "b"}, "p03": {"group": "a"}}
    (problem,) = problems
    assert "student_name, phone_no, mobile_no, email_id, home_address, d.o.b." in problem


def test_superscripts_stay_text(data):
    traits = traits_in(data / "typed/participants-superscripts.csv", [])
    assert [own["dose"] for own in traits.values()] == ["10²", "10³", "10⁴"]


@pytest.mark.parametrize("odd", ["10²", "1½", "5'11", "1 2"])
def test_among_numbers_what_is_not_one_is_a_problem(tmp_path, odd):
    (tmp_path / "p.csv").write_text(f"id,dose\nA,1 000\nB,{odd}\nC,3\n", encoding="utf-8")
    assert traits_in(tmp_path / "p.csv", said := []) == {"a": {"dose": 1000}, "c": {"dose": 3}}
    assert "line 3" in said[0]


def test_a_header_tells_in_many_languages():
    headers = (
        "StudentName|Father's name|Name of participant|Vorname|Prénom|Apellidos|ФИО|姓名|নাম|नाम|"
        "Tel.|Contact No|WhatsApp|Téléphone|手机号|E-Mail|Adresse|Dirección|ঠিকানা|Post code|ZIP|"
        "D.O.B|Geburtsdatum|Fecha de nacimiento|Roll No.|Student ID|NID|Initials|Group leader name|"
        "Comments"
    )
    assert [h for h in headers.split("|") if not identifies(column_name(h), ["xx", "xx"])] == []
    assert identifies("roll_no", ["12", "13"]) and identifies("latitude", ["23.8", "23.7"])


@pytest.mark.parametrize(
    "cells",
    [
        NAMES,
        "Ann|Bob|Cyril",
        "王伟|李娜|张敏",
        "রহিম উদ্দিন|করিম মিয়া",
        "Иван Петров|Анна Ильина",
        "ann|bob|cy|dee|eve|flo|gus|hal",
        "x|y|a@example.org",
        "+44 20 7946 0000|(020) 7946-0001",
        "1700000001|1700000002",
        "555-0100|555-0101",
        "2000-01-02|1999-12-31 00:00:00",
        "2/1/00|31.12.1999",
        "2 Jan 2000|March 3, 1999",
        "2000年1月2日|২০০০-০১-০২",
        "1 Example Street|Musterstraße 2",
        "S20210001|S20210002",
    ],
)
def test_the_cells_tell_under_any_header(cells):
    assert identifies("q7", cells.split("|"))


def test_real_traits_stay():
    kept = {
        "Group": "Control|Patient|Sibling",
        "Group name": "High Stress|Low Stress",
        "Gruppe": "Kontrolle|Stress|Placebo",
        "性别": "男|女",
        "Sex assigned at birth": "Female|Male",
        "Age": "21|34|19",
        "Age band": "18-25|26-35|36-45",
        "Birth weight": "3400|2950",
        "Year of birth": "1999|2001",
        "PSS score": "12|30|22",
        "Phone use": "low|high",
        "Smartphone addiction score": "31|44",
        "Mobile (h/day)": "3.5|2",
        "Contact lenses": "yes|no",
        "Income": "1250500|2300750",
        "Handedness": "Left|Right|Both",
        "Caffeine": "10 mg|20 mg|30 mg",
        "Site ID": "1|2",
        "City": "Dhaka|Dhaka|Oslo|Oslo",
        "RT": "0.5123456|1234.5678",
        "Order": "AB|BA",
        "Arm": "|".join(f"Arm {letter}" for letter in "ABCDEFGHI"),
    }
    assert [h for h, cells in kept.items() if identifies(column_name(h), cells.split("|"))] == []


def study(folder, header, *rows):
    session(folder / "a.h5")
    with (folder / "study.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(["file", "participant", "condition", *header.split("|")])
        csv.writer(file).writerows(["a.h5", "P01", "sums", *row.split("|")] for row in rows)
    return open_study(folder)


def test_onset_and_duration_time_a_block(data, tmp_path):
    shutil.copyfile(data / "typed/study-onset.csv", tmp_path / "study.csv")
    shutil.copyfile(data / "eegmat/Subject01_1.edf", tmp_path / "p01.edf")
    (entry,) = open_study(tmp_path).entries
    assert entry.traits == {}
    assert blocks(loaded(entry)) == [("rest", "baseline", "", "open", 0, 10)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Onset (s)|Duration [sec]", "6|12"),
        ("onset_ms|duration_min", "6000|0,2"),
        ("StartTime|Stop", "6 s|0.3 min"),
        ("onset|offset", "6|18"),
        ("start|end|duration", "6|18|12"),
        ("start_s|end_s|duration", "6|n/a|12"),
    ],
)
def test_times_under_other_headers(tmp_path, header, row):
    found = study(tmp_path, header, row)
    assert (found.problems, found.entries[0].traits) == ([], {})
    assert [block[-2:] for block in blocks(loaded(found.entries[0]))] == [(6, 18)]


def test_times_that_cannot_be_used_are_named(tmp_path):
    rows = "0.1|0.2||10:30", "0.3|1||", "5|0||", "5|10²||", "5|2|9|", "1'30|2||"
    found = study(tmp_path, "onset|duration|end|start time", *rows)
    assert len(loaded(found.entries[0]).blocks) == 2
    assert "'start_time' does not time the blocks" in found.problems[0]
    assert [problem[11:17] for problem in found.problems[1:]] == [f"line {n}" for n in range(4, 8)]
    (tmp_path / "study.csv").write_text("file,participant,condition,onset_sample\na.h5,P,x,500")
    with pytest.raises(RecordingError, match="in seconds"):
        open_study(tmp_path)


def test_a_slip_in_a_label_makes_no_second_class(tmp_path):
    session(tmp_path / "a.h5")
    session(tmp_path / "b.h5")
    rows = "file,participant,condition,group\na.h5,A,sums,high risk\nb.h5,B,ｓｕｍｓ.,High\xa0risk."
    (tmp_path / "study.csv").write_text(rows, encoding="utf-8")
    entries = open_study(tmp_path).entries
    assert [(e.traits["group"], blocks(loaded(e))[0][1]) for e in entries] == [
        ("high risk", "sums")
    ] * 2
