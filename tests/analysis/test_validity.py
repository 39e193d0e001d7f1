"""A quick, seeded share of benchmarks/validity: a guard for each interval and test."""

import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from analysis.findings.significance import rank_correlation, rank_sum_p, signed_rank_p
from analysis.learning import inference
from analysis.learning import within_session as validation
from benchmarks.validity import findings, scores, sessions


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


def shares_of(recalls):
    return np.array([[[a, 1 - a], [1 - b, b]] for a, b in recalls])


@pytest.mark.parametrize("effect", [0, 2])
def test_the_headlines_interval_holds_the_true_score_and_agrees_with_p(effect):
    found = [
        scores.calibrated(scores.Design(people, effect), range(20_000 + 50 * n, 20_050 + 50 * n))
        for n, people in enumerate(scores.HEADLINES.values())
    ]
    assert 0.92 <= np.mean([one["holds"] for one in found]) < 1
    assert not any(one["above chance with p > 0.05"] for one in found)
    rejected = np.mean([one["p <= 0.05"] for one in found])
    assert rejected > 0.5 if effect else rejected <= 0.06


def test_other_sizes_models_and_alignments_hold_chance():
    found = [scores.calibrated(design, range(12)) for design in scores.FORMS.values()]
    assert min(one["holds"] for one in found) >= 0.8
    assert np.mean([one["holds"] for one in found]) >= 0.93
    assert np.mean([one["p <= 0.05"] for one in found]) <= 0.06


def test_a_fixed_model_on_another_study_needs_no_allowance():
    design = scores.Design([(0, 1)] * 12)
    assert scores.on_another_study(design, range(100))["p <= 0.05"] <= 0.09
    assert 0.91 <= scores.on_another_study(replace(design, effect=2), range(100))["holds"] < 1


def test_with_many_participants_the_interval_is_students_times_the_allowance():
    recalls = np.random.default_rng(0).uniform(0.2, 0.8, (400, 2))
    recalls -= recalls.mean() - 0.47
    expected = stats.ttest_1samp(recalls.mean(axis=1), 0).confidence_interval()
    alone = inference.interval(shares_of(recalls), 0, cross_validated=False)
    assert alone == pytest.approx(tuple(expected), abs=2e-4)
    assert np.ptp(inference.interval(shares_of(recalls), 0)) == pytest.approx(
        np.sqrt(2) * np.ptp(alone), rel=0.01
    )


@pytest.mark.parametrize("people", [1, 2, 3, 5, 8, 20])
def test_the_interval_is_in_order_and_never_contradicts_p(people, monkeypatch):
    monkeypatch.setattr(inference, "PERMUTATIONS", 499)
    random = np.random.default_rng(people)
    for centre in np.linspace(-0.3, 1.3, 30):
        shares = shares_of(random.normal(centre, 0.1, (people, 2)).clip(0, 1))
        (low, high), score = inference.interval(shares, 0), inference.score(shares)
        p = inference.p_value(score, inference.held_out_null(shares, 0))
        assert 0 <= low <= score <= high <= 1 and high - low > 0.02
        assert low <= 0.5 if p > 0.05 else low > 0.5 or p > 0.025


def test_near_the_ceiling_it_allows_for_a_minority_that_was_not_met():
    # One person in ten at chance gives 0.94, and one study of 20 in eight meets none of them.
    assert inference.interval(shares_of(np.full((20, 2), 0.99)), 0)[0] < 0.94


@pytest.fixture(scope="module")
def eegmat(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("eegmat")
    for path in [*sorted(data.glob("eegmat/*.edf"))[2:26], data / "eegmat" / "subject-info.csv"]:
        shutil.copy(path, folder)
    return findings.eegmat(folder)


@pytest.mark.parametrize("relabelling", [findings.swapped, findings.grouped])
def test_relabelled_eegmat_has_no_findings(eegmat, relabelling):
    found = findings.rates(map(partial(findings.relabelled, eegmat, relabelling), range(30)))
    assert {"phase-power change p", "scalp-maps q", "rank-tests p"} <= found.keys()
    # A study's tests rise and fall together, so 30 studies give a rough rate.
    most = 0.085 if relabelling is findings.swapped else 0.1
    for name, rate in found.items():
        assert rate <= (most if name.endswith("p") else 0.17), name


def test_a_shorter_phase_has_no_higher_peak():
    found = findings.rates(map(findings.unequal_lengths, range(4)))
    assert found["phase-power peak p"] <= 0.13


def test_rank_tests_and_ratings_of_a_few_participants():
    found = findings.rates(map(partial(findings.few, [(0, 1)] * 6), range(10)))
    assert max(found[f"{name} p"] for name in ("rank-tests", "clusters", "ratings")) <= 0.09
    first, second = np.random.default_rng(0).lognormal(size=(2, 6, 2000))
    assert 0.02 < (signed_rank_p(second - first) < 0.05).mean() < 0.05
    assert rank_sum_p(first[:3], second[:3]).min() == pytest.approx(2 / 20)
    pairs = np.repeat([0.0, 1, 2], 2)
    assert rank_correlation(pairs, pairs) == pytest.approx((1, 2 / 90), abs=0.005)


def test_the_checks_interval_holds_chance_in_spite_of_its_folds():
    random, labels, held = np.random.default_rng(0), np.arange(60) >= 30, []
    for features in random.normal(size=(300, 60, 10)):
        low, high = validation.interval95(
            labels,
            validation.held_out_decisions(
                validation.shrinkage_lda, features, labels, np.arange(60), 1, 5
            ),
        )
        held.append(low <= 0.5 <= high)
    assert 0.94 <= np.mean(held) < 1
    found = sessions.on_noise(12, 12, 1, range(20))
    assert found["holds"] >= 0.9 and found["p <= 0.05"] <= 0.15


def test_the_timing_tests_interval_holds_the_true_drift():
    assert 0.91 <= sessions.drift(0.01, range(200))["holds"] <= 0.98
