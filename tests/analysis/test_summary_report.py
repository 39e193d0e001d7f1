"""A summary's plan, designs and report."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from analysis.errors import AnalysisError
from analysis.summary.page import sections
from analysis.summary.page.figures import Drawn
from analysis.summary.plan import Plan, load_plan
from analysis.summary.report import write_report
from analysis.summary.results import analyse
from analysis.summary.tabulation import tabulate
from app.study.planning import own_protocols
from benchmarks.validity.summaries import PLANTED, SPREADS, Spread, simulated
from recording.studies import open_study

HEART = {"heart_rate_bpm": SPREADS["heart_rate_bpm"]}


@pytest.fixture
def page(tmp_path, monkeypatch):
    """The report's text, without the time that its figures take."""
    for name in ("measure_figure", "effects_figure"):
        monkeypatch.setattr(sections, name, lambda *_: Drawn("figure", "", "", "<svg/>"))
    return lambda results: write_report(results, tmp_path).read_text("utf-8").replace("\xa0", " ")


def planned(folder, text):
    (folder / "summary.yaml").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    return load_plan(folder)


def test_a_plan_names_the_primary_measures_and_is_no_protocol(tmp_path):
    plan = planned(tmp_path, "Primary: Alpha posterior, error feedback, cortisol\n")
    results = analyse(simulated(0), plan)
    assert [one.outcome.family for one in results.primary] == ["eeg", "evoked"]
    low, high = sorted(results.primary, key=lambda one: one.estimate.p)
    assert low.p_corrected == approx(min(2 * low.estimate.p, 1))
    assert high.p_corrected == approx(max(low.p_corrected, high.estimate.p))
    assert results.cautions == ["These primary measures have no contrast yet: cortisol."]
    assert own_protocols(tmp_path) == []
    assert planned(tmp_path, "# Nothing yet.\n").primary is None


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("group: group\nprimry: [a]", "line 2: .*Did you mean 'primary'"),
        ("primary:\n  - accuracy_percent\n  - hart_rate_bpm", "line 3: .*'heart_rate_bpm'"),
        ("\nconditions: [control, stres]", "line 2: .*Did you mean 'stress'"),
        ("conditions: stress", "line 1: .*two conditions"),
        ("group: sex", "line 1: .*no trait 'sex'"),
        ("responses:\n- event: {name: a, marker: b}\n  window_s: [250, 350]", "line 3: .*seconds"),
        ("responses:\n- event: {name: a, marker: b}\n  sites: [Pz]", "line 3: .*site 'Pz'"),
    ],
)
def test_a_plans_mistake_has_its_line(tmp_path, text, said):
    with pytest.raises(AnalysisError, match=f"summary.yaml, {said}"):
        analyse(simulated(0, 3, spreads=HEART), planned(tmp_path, text))


def test_the_files_agree_and_users_text_stays_text(tmp_path):
    name = "=<b>$x^$&"
    tables = simulated(1, 12, effects=PLANTED, spreads=HEART, groups=False)
    for frame in (tables.blocks, tables.visits):
        frame["condition"] = frame["condition"].replace("stress", name)
    text = write_report(analyse(tables, Plan()), tmp_path, "<i>study").read_text("utf-8")
    assert "<b>$" not in text and "<i>" not in text and "=&lt;b&gt;$x^$&amp;" in text
    values = json.loads((tmp_path / "results.json").read_text("utf-8"))
    assert values["kind"] == "summary" and "Kenward" in values["methods"]
    files = {f"figures/{path.name}" for path in (tmp_path / "figures").iterdir()}
    assert files == set(values["figures"])
    assert text.count("data:image/png") == len(values["figures"])
    words = [
        [*ElementTree.parse(tmp_path / file).getroot().itertext()] for file in values["figures"]
    ]
    assert name in words[0]
    with (tmp_path / "contrasts.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["estimate"]) for row in rows] == [c["estimate"] for c in values["contrasts"]]


def test_one_participant_is_only_described(page):
    results = analyse(simulated(0, 1, missing=0), Plan())
    text = page(results)
    assert "descriptive statistics only" in text
    assert "Means (SD)" in text and "No statistical tests" in text
    assert all(row["p"] is None for row in results.to_json()["contrasts"])


def test_groups_of_people_and_a_single_visit(page):
    text = page(analyse(simulated(0, 27, "between", PLANTED), Plan()))
    assert "between groups" in text and "18 did control, and 9 did stress" in text
    assert "Accuracy was lower under stress" in text and "group b − a" in text
    text = page(analyse(simulated(0, 20, "single", PLANTED), Plan()))
    assert "task vs rest" in text and "Heart rate rose from rest to the task" in text


def test_both_conditions_in_one_visit_share_its_rest():
    tables = simulated(0, 9, effects=PLANTED, spreads=HEART, missing=0)
    blocks = tables.blocks.query("phase == 'task' or visit == (phase == 'recovery') + 1")
    tables.blocks = blocks.assign(visit=1, block_order=blocks["block_order"] + 6 * blocks["visit"])
    results = analyse(tables, Plan())
    assert results.primary[0].name == "During the task: stress − control"
    assert "order" in results.primary[0].estimate.allows_for


def test_blinks_that_differ_mark_the_bands_that_they_reach(page):
    spreads = {n: Spread(3, 1, 0.2, 0.2, 0.1, 0) for n in ("theta_frontal_uv2", "beta_scalp_uv2")}
    spreads["blinks_per_min"] = Spread(15, 4, 2, 1, 1, 0)
    calm, blinking = (
        analyse(simulated(0, effects={"blinks_per_min": more}, spreads=spreads), Plan())
        for more in (0, 6)
    )
    assert not any(one.caution for one in calm.contrasts)
    assert {c.outcome.key for c in blinking.contrasts if c.caution} == {"theta_frontal_uv2"}
    text = page(blinking)
    assert "Blinks changed too" in text and "cannot be checked for muscle" in text


def test_cortisol_is_compared_but_its_peak_is_not_tested_against_zero(tmp_path):
    for design, tested in (("single", 1), ("paired", 3)):
        tables = simulated(0, 6, design, spreads=HEART, missing=0, groups=False)
        tables.evoked, tables.measures = [], {}
        rise = (tables.visits["condition"] == "stress") * (5 + np.sin(tables.visits.index))
        curves = tables.visits.assign(analyte="Cortisol", unit="nmol/L", peak_rise=rise)
        tables.sample_summaries = curves.assign(auc_increase=15 * rise, auc_ground=15 * rise + 240)
        tables.samples = pd.concat(
            curves.assign(planned_min=at, value=8 + rise * (at > 0)) for at in (0, 30)
        )
        results = analyse(tables, Plan())
        assert len({one.outcome.key for one in results.contrasts}) == tested
        assert results.primary[0].estimate.value == approx(75, abs=10)
    assert "Changed as stress predicts: cortisol" in write_report(results, tmp_path).read_text(
        "utf-8"
    )


def test_a_visit_with_few_trials_is_left_out_of_the_response_and_named(page):
    tables = simulated(0, 5, "single", spreads=HEART)
    tables.evoked = [
        replace(one, trials=4 if at == 0 else 30) for at, one in enumerate(tables.evoked)
    ]
    results = analyse(tables, Plan())
    assert next(c for c in results.contrasts if c.score == "response").estimate.participants == 4
    assert "P00, visit 1 (4 × error feedback)" in page(results)


def test_eegmat_shows_the_fall_in_alpha_and_the_rise_of_the_heart(data, page):
    results = analyse(tabulate(open_study(data / "eegmat")), Plan())
    found = {one.outcome.key: one for one in results.primary}
    alpha, heart = found["alpha_posterior_uv2"], found["heart_rate_bpm"]
    assert alpha.estimate.ci95[1] < 0 and alpha.p_corrected < 0.01
    assert heart.estimate.value == approx(14, abs=1.5) and heart.p_corrected < 0.001
    assert heart.estimate.participants == alpha.estimate.participants - 1
    text = page(results)
    assert "Posterior alpha power fell from rest" in text and "Heart rate rose from rest" in text
    assert "with no usable value: Subject13." in text and "Subject13, visit 1" in text
