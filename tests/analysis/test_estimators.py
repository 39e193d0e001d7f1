"""Estimators and metrics against independent references."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_selection import SelectKBest

from analysis.learning.estimators import Oversampler, ShrunkLda
from analysis.learning.evolution import EvolutionSelector
from analysis.learning.metrics import measure
from analysis.learning.screening import RankScreen


@given(st.integers(0, 10**6), st.integers(2, 5))
def test_metrics_equal_scikit_learns(seed, count):
    random = np.random.default_rng(seed)
    y = np.r_[np.arange(count), random.integers(0, count, 40)]
    scores = random.random((len(y), count)) + 0.4 * np.eye(count)[y]
    said, truth = scores.argmax(axis=1), np.eye(count)[y]
    found = measure(y, scores, [*map(str, range(count))])
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(y, said, zero_division=0)
    specificity = [metrics.recall_score(y != k, said != k) for k in range(count)]
    each = {
        "sensitivity": recall,
        "specificity": np.array(specificity),
        "false_positive_rate": 1 - np.array(specificity),
        "precision": precision,
        "roc_area": metrics.roc_auc_score(truth, scores, average=None),
        "pr_area": metrics.average_precision_score(truth, scores, average=None),
    }
    overall = {
        "accuracy": metrics.accuracy_score(y, said),
        "balanced_accuracy": metrics.balanced_accuracy_score(y, said),
        "f1_macro": f1.mean(),
        "f1_weighted": metrics.f1_score(y, said, average="weighted"),
        "mcc": metrics.matthews_corrcoef(y, said),
        "kappa": metrics.cohen_kappa_score(y, said),
    } | {name: values[1] if count == 2 else values.mean() for name, values in each.items()}
    assert {name: found[name] for name in overall} == pytest.approx(overall)
    each |= {"f1": f1, "mcc": [metrics.matthews_corrcoef(y == k, said == k) for k in range(count)]}
    for name, values in each.items():
        assert [own[name] for own in found["per_class"].values()] == pytest.approx(list(values))


@pytest.mark.parametrize(("features", "classes"), [(5, 2), (80, 2), (80, 3)])
def test_lda_equals_scikit_learns(features, classes):
    random = np.random.default_rng(0)
    y = random.integers(0, classes, 50)
    x = random.normal(size=(50, features)) + y[:, None]
    priors = np.full(classes, 1 / classes)
    reference = LinearDiscriminantAnalysis("lsqr", 0.3, priors).fit(x, y)
    ours = ShrunkLda(0.3).fit(x, y)
    shift = np.log(1 / classes) if classes > 2 else 0
    assert ours.decision_function(x) + shift == pytest.approx(reference.decision_function(x))
    assert (ours.predict(x) == reference.predict(x)).all()


def test_screening_takes_a_participant_as_one_observation():
    random = np.random.default_rng(0)
    x, groups = random.normal(size=(12, 2, 5, 4)), np.repeat(np.arange(12), 10)
    x[:, 1, :, 2] += 1
    paired = RankScreen(at_least=1).fit(x.reshape(-1, 4), np.tile(np.repeat([0, 1], 5), 12), groups)
    means = x.mean(axis=2)
    expected = stats.wilcoxon(means[:, 0], means[:, 1], method="asymptotic").pvalue
    assert paired.pvalues_ == pytest.approx(expected)
    assert paired.get_support(indices=True).tolist() == [2]
    apart = RankScreen().fit(x.reshape(-1, 4), groups // 6, groups)
    means = x.mean(axis=(1, 2))
    expected = stats.mannwhitneyu(means[:6], means[6:], use_continuity=False, method="asymptotic")
    assert apart.pvalues_ == pytest.approx(expected.pvalue)


def test_evolution_finds_a_feature_that_helps_only_beside_another():
    random = np.random.default_rng(0)
    y, x = np.tile([0, 1], 300), random.normal(size=(600, 40))
    x[:, 7] = y + 1.5 * x[:, 23]
    x[:, 30:33] += 0.3 * y[:, None]
    assert 23 not in SelectKBest(k=3).fit(x, y).get_support(indices=True)
    chosen = EvolutionSelector(keep=3).fit(x, y, np.arange(600) // 100)
    assert {7, 23} <= set(chosen.get_support(indices=True))


def test_a_class_of_one_or_two_epochs_is_still_balanced():
    x = np.random.default_rng(0).normal(size=(12, 3))
    for few in (1, 2):
        more, y = Oversampler().fit_resample(x, (np.arange(12) < few).astype(int))
        assert y.mean() == 0.5
        assert (more[:12] == x).all()


def test_the_bilstm_reads_order_and_never_across_runs():
    from analysis.learning.bilstm import BiLstmClassifier  # PyTorch takes seconds to load.

    random = np.random.default_rng(0)
    y, runs = np.repeat(np.arange(120) % 2, 7), np.repeat(np.arange(120), 7)
    # Each row alone says nothing: the class is whether its run rises or falls.
    x = (np.tile(np.arange(-3, 4), 120) * (2 * y - 1))[:, None] + random.normal(0, 0.2, (840, 1))
    model = BiLstmClassifier(16, 4, 0.02).fit(x[:700], y[:700], runs[:700])
    assert (model.predict(x[700:], runs[700:]) == y[700:]).mean() > 0.95
    alone = model.predict_proba(x[707:714])
    assert model.predict_proba(x[700:], runs[700:])[7:14] == pytest.approx(alone, abs=1e-5)
