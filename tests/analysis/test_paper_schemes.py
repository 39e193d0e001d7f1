"""The papers' own schemes, the control beside them, and bands that a recipe filters away."""

import numpy as np
import pytest
from scipy import stats

from analysis import analyze
from analysis.features.base import Epochs
from analysis.features.cumulants import Cumulants
from analysis.learning.chain import Samples
from analysis.learning.folds import permuted_among_people
from analysis.learning.steps import Wilcoxon
from analysis.recipes.files import builtin_names, load_recipe
from analysis.recipes.model import Recipe
from analysis.recipes.passband import within_passband
from analysis.report.scores import score_sections
from tests.analysis.sessions import noise
from tests.analysis.studies import vr_iq
from tests.analysis.tables import made_up
from tests.analysis.test_evaluation import run
from tests.analysis.test_findings import signal_of

GROUPS = [(0,)] * 6 + [(1,)] * 10


def recipe_of(**parts):
    plain = {"name": "x", "features": ["band-power"], "learning": {"models": ["lda"]}}
    return Recipe.model_validate(plain | parts)


def test_the_screen_by_epoch_is_the_rank_sum_test_of_epochs():
    table = made_up(GROUPS)
    groups = np.unique_inverse(table.participants).inverse_indices
    screen = Wilcoxon(p=0.5, by="epoch").build(0).fit(table.values, table.labels, groups)
    expected = stats.ranksums(*(table.values[table.labels == k] for k in (0, 1))).pvalue
    np.testing.assert_allclose(screen.pvalues_, expected, rtol=1e-4)


def test_a_schemes_own_steps_flatter_it_and_leave_the_headline_alone():
    table, steps = made_up(GROUPS, features=40), [{"step": "wilcoxon", "p": 0.001, "at_least": 1}]
    lax = {"folds": 5, "steps": load_recipe("vmd").learning.paper[0].steps}
    strict, own = (run(table, steps=steps, models=["knn"], paper=[s]) for s in ({"folds": 5}, lax))
    np.testing.assert_array_equal(strict.headline.chosen.scores, own.headline.chosen.scores)
    assert strict.paper[0].chosen.balanced_accuracy < 0.85
    assert min(own.paper[0].chosen.balanced_accuracy, *own.paper[0].permuted) > 0.9
    permuted = own.paper[0].to_json()["permuted"]
    assert permuted["balanced_accuracy"] == pytest.approx(np.mean(permuted["scores"]))
    row = [
        "The same, with labels permuted across participants",
        f"{permuted['balanced_accuracy']:.2f}",
    ]
    assert row in score_sections(own)[0].parts[0].rows


def test_permuting_among_people_takes_a_real_effect_away_and_is_only_for_groups():
    [paper] = run(made_up(GROUPS, effect=5, personal=0, block=0)).paper
    assert paper.permuted_mean < 0.7 < 0.95 < paper.chosen.balanced_accuracy
    [paper] = run(made_up([(0, 1)] * 4 + [(0,)])).paper
    assert "permuted" not in paper.to_json()


def test_people_move_whole_and_never_into_the_true_groups():
    groups = np.repeat(np.arange(4), 3)
    samples = Samples(np.zeros((12, 1)), groups // 2, groups, groups, groups, 1)
    drawn = np.array([one.labels for one in permuted_among_people(samples, 30, 0)])
    people = drawn.reshape(30, 4, 3)
    assert (people == people[..., :1]).all()
    assert (people[:, :2, 0].sum(axis=1) == 1).all()
    assert (people[..., 0].sum(axis=1) == 2).all()


def test_the_size_of_cumulants_ignores_polarity_and_grows_with_amplitude_cubed():
    data, epochs = noise(10, 2, 128), Epochs(np.arange(0, 1100, 128), 128)
    signed = Cumulants().compute(signal_of(data, 128), epochs)[1]
    rms = np.sqrt((signed.reshape(len(signed), 15, -1) ** 2).mean(axis=1))
    for measure, expected in (("log-magnitude", np.abs(signed)), ("log-rms", rms)):
        step = Cumulants(measure=measure)
        names, values = step.compute(signal_of(data, 128), epochs)
        assert len(set(names)) == expected.shape[1]
        np.testing.assert_allclose(10**values, expected, rtol=1e-6, atol=1e-15)
        inverted = step.compute(signal_of(-10 * data.astype(float), 128), epochs)[1]
        np.testing.assert_allclose(inverted, values + 3, atol=1e-3)
    assert load_recipe("cumulant").features[0].measure == "log-rms"


@pytest.mark.parametrize("name", builtin_names())
def test_a_recipe_cut_to_its_passband_is_a_recipe_that_needs_no_more_cutting(name):
    cut = within_passband(load_recipe(name))[0]
    assert within_passband(Recipe.model_validate(cut.model_dump(mode="json"))) == (cut, [])


def test_the_narrowest_of_several_filters_counts_and_a_finding_with_no_band_goes():
    cleaning = [{"step": "band-pass", "low_hz": a, "high_hz": b} for a, b in [(3.5, 60), (1, 13)]]
    findings = ["scalp-maps", {"step": "scalp-maps", "bands": {"gamma": [30, 45]}}]
    cut, notes = within_passband(recipe_of(cleaning=cleaning, findings=findings))
    assert [list(finding.bands) for finding in cut.findings] == [["theta", "alpha"]]
    assert "A scalp-maps finding is left out: the recipe's filters pass only 3.5 to 13 Hz." in notes


def test_no_map_spectrum_or_table_shows_what_was_filtered_away(tmp_path):
    cleaning = [{"step": "band-pass", "low_hz": 4, "high_hz": 20}]
    recipe = recipe_of(cleaning=cleaning, findings=["scalp-maps", "spectra", "phase-power"])
    found = analyze(vr_iq(tmp_path, 2), recipe, task="vr-iq", jobs=1).to_json()
    findings = found["findings"]
    assert findings["scalp-maps"]["bands"] == ["theta", "alpha", "beta"]
    assert findings["phase-power"]["bands"] == ["theta", "alpha", "beta", "EEG"]
    assert findings["spectra"]["freqs_hz"][[0, -1]].tolist() == [4, 20]
    assert any("delta is left out and beta is cut to 13-20 Hz" in note for note in found["notes"])
    assert any("The gamma features of band-power" in note for note in found["notes"])
