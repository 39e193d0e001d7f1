"""Assay tables, their join with the sessions, and the curves."""

import csv
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.samples import SampleRow, study_samples
from analysis.samples.curves import curve_of
from recording import RecordingError, read
from recording.studies import open_study
from tests.processes import stresslab
from tests.samples.runs import sampled

LEVELS = [4, 8, 12, 11, 9, 6, 5]


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sampled")
    sampled(folder, "Vp01", late_s={"saliva-2": 180})
    sampled(folder, "Vp02", late_s={"saliva-3": None})
    sampled(folder, "P03", "tsst-control")
    sampled(folder, "P03", day=2)
    for day, name in enumerate(["calibration", "cold-pressor", "tsst"]):
        sampled(folder, "P04", name, day)
    return folder


@pytest.fixture
def joined(recorded, tmp_path):
    shutil.copytree(recorded, tmp_path, dirs_exist_ok=True)

    def joined(*lines, name="cortisol.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return study_samples(tmp_path)

    return joined


def wide(lead, values=LEVELS):
    return ",".join(map(str, [lead, *values]))


def values(found, analyte="cortisol"):
    return [row.value for row in found.rows if row.analyte == analyte and row.visit]


def test_the_public_table_reads_as_it_is(joined, tmp_path, data):
    if not (real := data / "body" / "cortisol_sample.csv").exists():
        pytest.skip("the public assay table is missing")
    found = joined(real.read_text(), name=real.name)
    _, *table = csv.reader(real.read_text().splitlines())
    levels = np.array(table[0][2:], float)
    own = [row for row in found.rows if row.participant == "Vp01"]
    assert [row.value for row in own] == list(levels)
    assert [row.planned_min for row in own[1:]] == [16, 25, 30, 40, 50, 60]
    minutes = [row.real_min for row in own]
    assert minutes[0] < 0 and minutes[1:] == [16, 28, 30, 40, 50, 60]
    curve = next(curve for curve in found.curves if curve.participant == "Vp01")
    assert curve.auc_ground == pytest.approx(np.trapezoid(levels, minutes))
    assert curve.auc_increase == pytest.approx(np.trapezoid(levels - levels[0], minutes))
    assert sum(row.value is not None for row in found.rows if row.source) == 7 * len(table)
    for code in (row[0] for row in table[1:]):
        assert sum(code in problem for problem in found.problems) == 1
    done = stresslab("study", tmp_path)
    assert f"to ground (AUCg) {curve.auc_ground:.5g}" in done.stdout
    assert "line 4: not joined for Vp03" in done.stderr


@pytest.mark.parametrize(
    "lines",
    [
        ["Subject,unit," + ",".join(f"S{n}" for n in range(7)), wide("vp01,nmol/l")],
        ["ID," + ",".join(f"Cort{n} (nmol/L)" for n in range(7)), wide("Vp01")],
        ["code," + ",".join(f"cortisol saliva-{n} [nmol/l]" for n in range(7)), wide("Vp01")],
        ["participant;tube;Cortisol (nmol/L)", *(f"Vp01;0{n};{v},0" for n, v in enumerate(LEVELS))],
        [
            "participant,visit,sample,analyte,value,unit",
            *reversed([f"Vp01,TSST,{n},Cortisol,{v},nmol/L" for n, v in enumerate(LEVELS)]),
        ],
    ],
)
def test_long_and_wide_tables_give_the_same_rows(joined, lines):
    found = joined(*lines, name="assays/batch 1.csv" if "unit,S0" not in lines[0] else "cort.csv")
    assert (values(found), found.problems) == (LEVELS, [])
    assert [(curve.unit, curve.peak_rise, curve.peak_min) for curve in found.curves] == [
        ("nmol/L", 8, 28)
    ]


def test_several_analytes_limits_and_bad_cells(joined):
    cortisol = ["<0.5", 8, "QNS", 11, -99, 6, 5]
    amylase = [90, ">400", 80, 70, "n.d.", 60, 50]
    rows = [f"Vp01,{n},{c},{a},3" for n, (c, a) in enumerate(zip(cortisol, amylase, strict=True))]
    found = joined("participant,sample,cortisol (µg/dL),sAA (U/mL),CV (%)", *rows)
    assert values(found) == [None, 8, None, 11, None, 6, 5]
    first, second = found.curves
    assert (first.unit, first.peak_rise) == ("µg/dL", 10.75)
    assert "Bridged over samples 2, 4. Half the detection limit stands for sample 0" in first.remark
    assert (second.analyte, second.unit, second.auc_ground) == ("amylase", "U/mL", None)
    said = " ".join(found.problems)
    assert "cv_(%)" in said and "line 4, sample 2: 'QNS'" in said and "-99 is negative" in said


@pytest.mark.parametrize(
    ("column", "lead", "protocol"),
    [
        ("visit", "P03,1", "tsst-control"),
        ("visit", "P03,V2", "tsst"),
        ("protocol", "P03,tsst", "tsst"),
        ("condition", "P03,Control", "tsst-control"),
        ("condition", "P03,Group A", None),
        ("condition", "Vp01,tsst-control", None),
        ("visit", "P03,", None),
        ("visit", "Vp01,2", None),
        ("visit", "P04,3", "tsst"),
        ("visit", "P04,2", None),  # The second visit, or the second with samples?
        ("visit", ",1", None),
    ],
)
def test_a_visit_is_never_guessed(joined, column, lead, protocol):
    found = joined(wide(f"participant,{column}", range(7)), wide(lead))
    assert [curve.protocol for curve in found.curves] == [protocol] * bool(protocol)
    assert [p.startswith("cortisol.csv, line 2") for p in found.problems] == [True] * (not protocol)
    assert [row.value for row in found.rows if row.source] == LEVELS


def test_shifted_labels_and_rival_results_are_not_joined(joined):
    found = joined(wide("participant", range(1, 8)), wide("Vp01"))
    assert not values(found) and "which has 0, 1, 2" in found.problems[0]
    found = joined(wide("participant", range(7)), wide("Vp01"), wide("Vp01", [*LEVELS[:6], 50]))
    assert values(found) == [*LEVELS[:6], None] and "lines 2, 3" in found.problems[0]
    assert found.curves[0].auc_ground is None


def test_a_row_without_its_analyte_is_not_given_the_files(joined):
    rows = [f"Vp01,{n},{'cortisol' * bool(n)},{level}" for n, level in enumerate(LEVELS)]
    found = joined("participant,sample,analyte,value", *rows)
    assert (values(found), values(found, "unnamed")) == (LEVELS[1:], LEVELS[:1])
    assert found.curves[1].remark == "No table has cortisol for the samples 0."


def test_a_technicians_readings_are_rows_too(joined):
    [row] = [row for row in joined("").rows if row.analyte == "Water"]
    assert (row.participant, row.value, row.unit, row.reading) == ("P04", 3.5, "°C", "3,5")


def test_the_table_is_neither_a_recording_nor_a_study_table(joined, tmp_path):
    joined(wide("subject,condition,file", range(7)), wide("Vp01,stress,plate-1.csv"))
    study = open_study(tmp_path)
    assert (study.kind, len(study.entries), study.problems) == ("StressLab sessions", 7, [])
    for reader in (read, open_study):
        with pytest.raises(RecordingError, match="holds assay results"):
            reader(tmp_path / "cortisol.csv")


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0.5, 40), st.floats(0, 80)), min_size=2, max_size=9))
def test_areas_agree_with_numpy(steps):
    minutes, levels = np.cumsum([gap for gap, _ in steps]) - 20, np.array([v for _, v in steps])
    pairs = zip(minutes, levels, strict=True)
    curve = curve_of([SampleRow("P", "v", "p", "s", 0, t, value=v) for t, v in pairs])
    assert curve.auc_ground == pytest.approx(np.trapezoid(levels, minutes))
    assert curve.auc_increase == pytest.approx(np.trapezoid(levels - levels[0], minutes), abs=1e-8)
    assert curve.peak_rise == levels[1:].max() - levels[0]
