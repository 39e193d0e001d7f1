"""A report says what its result rests on, and blink removal takes away what rests on blinks."""

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from analysis.artefacts.activity import by_class
from analysis.artefacts.power import muscle_power
from analysis.errors import UnsupportedError
from analysis.features.table import FeatureTable
from analysis.findings.base import Measured
from analysis.learning.evaluation import evaluate
from analysis.recipes import load_recipe
from analysis.signals.signal import Signal
from analysis.study.gathering import gather
from analysis.study.outline import outline
from analysis.study.run import analyze
from analysis.workers import Workers
from tests.analysis import blinking
from tests.analysis.artefacts import recorded
from tests.analysis.blinking import RATE_HZ, SIX

PLAIN = "name: plain\ntasks: [control-vs-stress]\nfeatures: [band-power]\n"
PLAIN += "learning: {models: [lda], alignment: centred, participant_folds: 4}\n"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """The check of each session and the drawing of findings take most of the time."""
    monkeypatch.setattr("analysis.study.gathering.outline", lambda entry, *_: outline(entry))
    monkeypatch.setattr("analysis.report.head_figures.heads_figure", lambda *_: "")
    monkeypatch.setattr("analysis.report.effect_figures.t_bars_figure", lambda *_: "")
    monkeypatch.setattr("analysis.report.spectrum_figures.class_spectra_figure", lambda *_: "")


@pytest.fixture
def plain(tmp_path):
    (tmp_path / "plain.yaml").write_text(PLAIN)
    return tmp_path / "plain.yaml"


def band_power(folder, removing=True):
    recipe = load_recipe("band-power")
    learning = recipe.learning.model_copy(update={"participant_folds": 5})
    recipe = recipe.model_copy(update={"learning": learning})
    return analyze(folder, recipe.removing_blinks() if removing else recipe, jobs=1)


def findings(analysis, q=0.05 / 3):
    """Three families of tests are corrected one by one, so each gets a third of the 5 %."""
    power, maps = (analysis.findings[name].values for name in ("phase-power", "scalp-maps"))
    tests = [*power["tests"], *power["tests_by_phase"], *maps["effects"]]
    return {(test["band"], test["channel"]) for test in tests if test["q"] < q}


def test_more_blinks_pass_for_delta_until_they_are_removed(tmp_path):
    folder = blinking.study(tmp_path, 0, SIX[:2])
    before, after = band_power(folder, removing=False), band_power(folder)
    assert ("delta", "Fp1") in findings(before, q=0.05)
    assert before.controls.scores["eyes"].above_chance
    rates = [own["mean"] for own in before.controls.activity["blinks"].classes.values()]
    assert rates == pytest.approx([12, 20], abs=2)
    [caution] = [text for text in before.cautions if "differ in" in text]
    assert "blinks" in caution and "--remove-blinks" in caution

    assert not findings(after)
    assert after.headline["p_value"] > 0.05
    assert after.controls.activity == before.controls.activity
    assert "--remove-blinks" not in " ".join(after.cautions)


def test_real_blinks_on_one_electrode_leave_nothing(tmp_path, data):
    found = band_power(blinking.study(tmp_path, 1, SIX[:1], shape=blinking.cut_from(data)))
    assert not findings(found)
    assert found.headline["p_value"] > 0.05


def test_frontal_theta_survives_on_six_electrodes(tmp_path):
    folder = blinking.study(tmp_path, 2, SIX, 10, 40, 10, theta_uv=3, high_pass_hz=0.16)
    found = band_power(folder)
    effects = [e for e in found.findings["scalp-maps"].values["effects"] if e["q"] < 0.01]
    assert {(e["band"], e["channel"]) for e in effects} == {("theta", site) for site in SIX}
    assert found.headline["p_value"] < 0.05


def test_muscle_and_drift_are_named_and_the_headline_is_untouched(tmp_path, plain):
    more = {"stressed": 12, "muscle_uv": 3, "drift_uv": 15}
    folder = blinking.study(tmp_path / "study", 3, ["Fp1", "T7"], 8, 24, 44, **more)
    found = analyze(folder, plain, jobs=1)
    scores, cautions = found.controls.scores, " ".join(found.cautions)
    assert [one.above_chance for one in scores.values()] == [False, True, True]
    assert {(one.alignment, one.participants) for one in scores.values()} == {("centred", 8)}
    assert {one.outcome.validation for one in scores.values()} == {found.headline["validation"]}
    assert "differ in muscle" in cautions and "early from late rest" in cautions
    assert "differ in blinks" not in cautions

    table = gather(found.dataset, found.recipe, None, Workers()).table
    alone = evaluate(table, found.recipe.learning, 0, Workers()).headline.chosen
    assert np.array_equal(alone.scores, found.evaluation.headline.chosen.scores)
    # Here the sham's epochs are in the feature table, and above they were computed for it.
    again = analyze(folder, plain, task="rest-vs-task", jobs=1).controls.scores["sham"]
    assert again.outcome.scores == pytest.approx(scores["sham"].outcome.scores, abs=1e-4)


@pytest.mark.parametrize("people", [1, 3])
def test_the_aligned_ensemble_has_controls_with_a_sham_of_the_whole_rest(tmp_path, people):
    folder = blinking.study(tmp_path, 5, SIX[:2], people, 20, 100)
    recipe = load_recipe("cross-participant").model_copy(update={"findings": []})
    scores = analyze(folder, recipe, jobs=1).controls.scores
    assert [one.alignment for one in scores.values()] == ["centred", "centred", "balanced"]
    # The recipe itself takes only the last 60 s of the 100.
    assert np.bincount(scores["sham"].outcome.labels).tolist() == [24 * people] * 2


def test_the_command_says_what_a_study_cannot_show(tmp_path, plain):
    from typer import Typer

    from app.commands.analyze import analyze as command

    (app := Typer()).command()(command)
    folder, out = blinking.study(tmp_path / "study", 4, ["Cz", "Pz"], 3, 20, 6), tmp_path / "out"
    words = [folder, "--recipe", plain, "--out", out, "--jobs", 1, "--no-cache", "--remove-blinks"]
    said = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).output
    assert "eye activity alone not available" in " ".join(said.split())
    assert "cannot be checked for blinks" in " ".join(said.split())
    results = json.loads((out / "results.json").read_text("utf-8"))
    assert results["recipe"]["cleaning"] == [{"step": "blinks"}]
    assert results["command"].endswith("--remove-blinks")
    assert results["artefacts"]["muscle"]["sites"] == ["Cz", "Pz"]
    assert len(results["controls"]["muscle"]["ci95"]) == 2
    assert "40 s of clean epochs" in results["controls"]["sham"]["problem"]
    assert "Blink rate cannot be measured. No working" in (out / "report.html").read_text("utf-8")


def test_muscle_power_is_right_or_refused():
    random, count = np.random.default_rng(0), 30 * RATE_HZ
    signal = Signal.of(recorded(random.normal(0, 10, (count, 1)), ["T7"], RATE_HZ))
    level_db = muscle_power(signal).levels_db(slice(0, count)).mean()
    assert level_db == pytest.approx(10 * np.log10(100 * 45 / 125), abs=0.4)
    with pytest.raises(UnsupportedError, match="sampling rate of 90 Hz"):
        muscle_power(replace(signal, rate_hz=64))
    with pytest.raises(UnsupportedError, match="was filtered"):
        muscle_power(replace(signal, data=10 * blinking.band_noise(random, count, 1, 15)[None]))


@pytest.mark.parametrize(
    "classes_of", [[(0, 1)] * 20, [(0,)] * 16 + [(1,)] * 8, [(0, 1, 2)] * 12], ids=len
)
def test_cautions_are_rare_where_classes_do_not_differ(classes_of):
    random, cautioned = np.random.default_rng(0), 0
    table = FeatureTable(None, [], None, list("abc")[: max(map(max, classes_of)) + 1])
    for _ in range(300):
        measured = []
        for person, labels in enumerate(classes_of):
            rates, power = random.lognormal(2.5, 0.5) * random.lognormal(0, 0.3, (2, len(labels)))
            places = np.arange(len(labels))
            arrays = {"blinks": np.c_[random.poisson(3 * rates), 3 + 0 * rates]}
            arrays |= {"sites": np.array(["Fp1"]), "edges": np.c_[places, places + 1]}
            arrays |= {"muscle_features": np.array([["power", "30-45", "T7"]])}
            arrays |= {"muscle_power_uv2": power[:, None], "muscle_centres": places}
            arrays |= {"muscle_sound": places >= 0}
            stretches = [{"participant": str(person), "label": label} for label in labels]
            measured.append(Measured(stretches, [], arrays))
        found = by_class(table, measured).values()
        cautioned += any(test["differs"] for one in found for test in one.tests)
    print(f"Cautioned: {cautioned} of 300")
    assert 3 <= cautioned <= 25
