"""A summary's statistics against worked examples, and on studies whose truth is known."""

import gc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from analysis.summary.plan import Plan
from analysis.summary.results import analyse
from analysis.summary.stats import models
from analysis.summary.stats.models import Factors
from benchmarks.validity.summaries import (
    PLANTED,
    SPREADS,
    Spread,
    null_rates,
    planted_rates,
    simulated,
)

# Student (1908), as R's `sleep`: hours gained by ten patients under two drugs.
SLEEP = np.array(
    [
        [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0],
        [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4],
    ]
).T
# Maxwell and Delaney (2004), whose F values are quoted in the tests of the R package afex:
# reaction times at three angles, without and with noise.
TIMES_MS = [
    [[420, 420, 480], [480, 600, 780]],
    [[420, 480, 480], [360, 480, 600]],
    [[480, 480, 540], [660, 780, 780]],
    [[420, 540, 540], [480, 780, 900]],
    [[540, 660, 540], [480, 660, 720]],
    [[360, 420, 360], [360, 480, 540]],
    [[480, 480, 600], [540, 720, 840]],
    [[480, 600, 660], [540, 720, 900]],
    [[540, 600, 540], [480, 720, 780]],
    [[480, 420, 540], [540, 660, 780]],
]
EXACT = {
    name: Spread(sd.mean, sd.person, sd.visit, 0, 1e-6, sd.practice) for name, sd in SPREADS.items()
}


def plain(count):
    return Factors(np.zeros(count), np.zeros(count, int))


def contrast(results, key, name):
    return next(c for c in results.contrasts if c.outcome.key == key and c.name == name)


def test_paired_agrees_with_r_on_students_sleep_data():
    found = models.paired(SLEEP, plain(10))
    assert (found.value, found.t, found.df) == approx((1.58, 4.0621, 9), abs=5e-5)
    assert found.p == approx(0.002833, abs=5e-7)
    assert found.ci95 == approx((0.7001142, 2.4598858), abs=1e-7)
    assert found.d == approx(4.0621 / 10**0.5, abs=1e-4)


def test_between_agrees_with_rs_welch_test():
    found = models.between(SLEEP.T.ravel(), np.arange(20) >= 10, plain(20))
    assert (found.t, found.df) == approx((1.8608, 17.776), abs=5e-4)
    assert found.p == approx(0.07939, abs=5e-6)


def test_reml_gives_welchs_test_too():
    second = np.arange(20) >= 10
    design, parts = np.c_[np.ones(20), second][:, None], np.array([~second, second], float)
    value, se, df, _ = models.kenward_roger(
        SLEEP.T.reshape(20, 1), design, parts[..., None, None], np.ones(2), np.array([0.0, 1])
    )
    assert (value / se, df) == approx((1.8608, 17.776), abs=5e-4)


@pytest.mark.parametrize("shift", [0, 1.58, 60, 500])
def test_an_effect_sizes_interval_inverts_the_noncentral_t(shift):
    from scipy.stats import chi2, norm

    found = models.mean_of(SLEEP[:, 1] - SLEEP[:, 0] - 1.58 + shift, plain(10))
    scales = np.sqrt(chi2.ppf((np.arange(20_000) + 0.5) / 20_000, 9) / 9)
    below = [norm.cdf(found.t * scales - end * 10**0.5).mean() for end in found.d_ci95]
    assert below == approx([0.975, 0.025], abs=1e-3)


def test_condition_by_level_agrees_with_maxwell_and_delaneys_table():
    blocks = pd.DataFrame(
        {"participant": str(who), "visit": side + 1, "phase": "task", "level": f"{4 * at} degrees"}
        | {"condition": ("control", "stress")[side], "eyes": "", "block_order": at}
        | {"duration_s": 60, "accuracy_percent": value}
        for (who, side, at), value in np.ndenumerate(np.array(TIMES_MS, float))
    )
    tables = simulated(
        0, 2, groups=False, spreads={"accuracy_percent": SPREADS["accuracy_percent"]}
    )
    results = analyse(replace(tables, blocks=blocks, visits=blocks, evoked=[]), Plan())
    assert results.primary[0].estimate.t ** 2 == approx(33.77, abs=5e-3)
    level, interaction = (one.anova for one in results.level_tests)
    assert (level.f, interaction.f) == approx((40.72, 45.31), abs=5e-3)
    assert level.partial_eta2 == approx(289920 / (289920 + 64080))
    assert level.df == approx((2 * level.epsilon, 18 * level.epsilon))
    assert any(
        "order of the conditions was not counterbalanced" in text for text in results.cautions
    )


def test_order_is_allowed_for_as_hills_and_armitage_do():
    from scipy.stats import ttest_ind

    order = np.array([1.0] * 7 + [-1.0] * 3)
    found = models.paired(SLEEP, plain(10)._replace(order=order))
    by_period = (SLEEP[:, 1] - SLEEP[:, 0]) * order
    theirs = ttest_ind(by_period[:7] / 2, by_period[7:] / 2)
    assert (found.t, found.p, found.df) == approx((theirs.statistic, theirs.pvalue, 8))
    assert found.ci95 == approx(tuple(theirs.confidence_interval()))


def test_a_missing_visit_counts_as_in_the_regression_estimator():
    """Where only second visits are lost, the estimate has a closed form."""
    scores = SLEEP.copy()
    scores[[5, 6], 1] = np.nan  # The two who did best at first never came back.
    pairs = scores[np.isfinite(scores[:, 1])]
    second = np.polyval(np.polyfit(*pairs.T, 1), scores[:, 0].mean())
    found = models.paired(scores, plain(10))
    assert (found.model, found.participants) == ("mixed", 10)
    assert found.value == approx(second - scores[:, 0].mean(), abs=1e-4)
    assert 6 < found.df < 9


def test_effects_come_back_exactly_in_spite_of_practice_and_missing_visits():
    effects = PLANTED | {"heart_rate_bpm slope": 1.5}
    tables = simulated(3, effects=effects, spreads=EXACT, missing=0)
    tables.blocks = tables.blocks.query("not (participant == 'P04' and visit == 2)")
    results = analyse(tables, Plan())
    for key in ("heart_rate_bpm", "alpha_posterior_uv2"):
        found = contrast(results, key, "Reactivity (task − rest): stress − control")
        assert found.primary and found.estimate.value == approx(PLANTED[key], abs=1e-4)
    trend = contrast(results, "heart_rate_bpm", "Trend (change per level) in stress")
    assert trend.estimate.value == approx(1.5, abs=1e-4)


def test_a_lost_level_does_not_flatter_its_visit():
    tables = simulated(3, effects={"accuracy_percent slope": -10}, spreads=EXACT, missing=0)
    whole = analyse(tables, Plan()).primary[0].estimate.value
    tables.blocks = tables.blocks.query("level != 'L4' or condition == 'control' or group == 'a'")
    assert analyse(tables, Plan()).primary[0].estimate.value == approx(whole, abs=1e-4)


@pytest.fixture
def frozen():
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.mark.parametrize("study", [{}, {"people": 27, "design": "between"}])
def test_no_effect_is_seldom_found(study, frozen):
    """A quick guard, of about 500 tests. benchmarks/validity has the 300 studies."""
    rates = null_rates(range(15), **study)
    assert 0.92 <= rates["intervals cover"] <= 0.98
    assert rates["any primary"] <= 0.2


def test_planted_effects_come_back_through_noise(frozen):
    rates = planted_rates(range(10))
    for name in PLANTED:
        assert rates[f"{name} size"] == approx(1, abs=0.2)
