"""The findings of Hatwar et al. 2023 and of Wen and Aris 2022, against their printed tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from analysis.errors import UnsupportedError
from analysis.features.base import Feature
from analysis.features.table import FeatureTable
from analysis.findings.clusters import Clusters
from analysis.findings.phase_power import MEASURES, PhasePower, matrices
from analysis.findings.significance import signed_rank
from analysis.learning.metrics import rates
from analysis.report.sections import Caution
from tests.analysis.sessions import noise, sine
from tests.analysis.test_findings import reported, signal_of

# Alpha, beta, theta, delta, gamma and EEG, by rest, four levels and relaxation.
TABLE_1 = [
    [0.945, 1.000, 0.890, 0.826, 0.904, 0.791],
    [0.886, 1.000, 0.815, 0.770, 0.783, 0.772],
    [0.896, 1.000, 0.805, 0.725, 0.731, 0.771],
    [0.856, 1.000, 0.942, 0.909, 0.916, 0.809],
    [0.709, 0.773, 0.848, 0.922, 1.000, 0.663],
    [0.973, 1.000, 0.867, 0.784, 0.787, 0.846],
]
TABLE_7 = [
    [0.000, 0.059, -0.058, -0.125, -0.042, -0.163],
    [0.000, 0.129, -0.080, -0.131, -0.117, -0.129],
    [0.000, 0.116, -0.101, -0.191, -0.184, -0.139],
    [0.000, 0.169, 0.101, 0.062, 0.070, -0.055],
    [0.000, 0.090, 0.195, 0.299, 0.410, -0.065],
    [0.000, 0.028, -0.109, -0.194, -0.190, -0.130],
]


def test_table_7_follows_from_table_1():
    power = np.array(TABLE_1) * np.array([[3], [10], [2], [4], [80], [100]])
    found = dict(zip(MEASURES, matrices(power, power**2, rest=0), strict=True))
    np.testing.assert_allclose(found["absolute"], TABLE_1)
    np.testing.assert_allclose(found["peak"], np.square(TABLE_1))
    np.testing.assert_allclose(found["change"], TABLE_7, atol=0.002)
    assert found["relative"][0, 1] == pytest.approx(0.03)


def test_with_one_condition_the_classes_are_compared():
    amplitudes = np.random.default_rng(0).uniform([200, 100], [300, 200], (7, 2))
    recordings = [
        (
            signal_of(noise(8, 1) / 1000 + sine(8, 10, amplitudes[person, k])[:, None]),
            {"participant": f"P{person}", "label": k, "phase": phase, "level": "", "condition": ""},
        )
        for person in range(7)
        for k, phase in [(1, "task"), (0, "rest")]
    ]
    values = reported(PhasePower(), recordings, ["rest", "task"]).values
    assert values["phases"] == ["rest", "task"]
    [test] = [t for t in values["tests"] if (t["measure"], t["band"]) == ("change", "alpha")]
    expected = stats.ttest_1samp(change_db := 20 * np.log10(amplitudes[:, 1] / amplitudes[:, 0]), 0)
    assert test["difference"] == pytest.approx(change_db.mean(), rel=1e-2)
    assert (test["t"], test["p"]) == pytest.approx(tuple(expected), rel=1e-2)


def test_table_10_gives_table_11():
    confusion = np.array([[17, 0, 0], [0, 25, 0], [0, 1, 7]])
    table_11 = {
        "sensitivity": [1.000, 1.000, 0.875, 0.980],
        "false_positive_rate": [0.000, 0.040, 0.000, 0.020],
        "precision": [1.000, 0.962, 1.000, 0.981],
        "f1": [1.000, 0.980, 0.933, 0.980],
        "mcc": [1.000, 0.961, 0.924, 0.968],
    }
    for name, printed in table_11.items():
        own = rates(confusion)[name]
        weighted = np.average(own, weights=confusion.sum(axis=1))
        assert [*own, weighted] == pytest.approx(printed, abs=0.0005)


@pytest.mark.parametrize("shift", [-3, 3])
def test_signed_rank_is_the_textbook_formula_with_ties_and_zeros(shift):
    first, second = np.random.default_rng(1).integers(0, 12, (2, 30)) + np.array([[0], [shift]])
    changes = (second - first)[second != first]
    ranks = pd.Series(abs(changes)).rank()
    z = (ranks * np.sign(changes)).sum() / np.sqrt((ranks**2).sum())
    p = stats.wilcoxon(first, second, method="asymptotic").pvalue
    assert signed_rank(first, second) == pytest.approx((z, p))
    assert signed_rank(first, first) == (0, 1)


def clusters_of(means, settings=None, **columns):
    """From (participants, classes, features)."""
    people, classes, count = means.shape
    rows = pd.DataFrame(columns | {"label": np.tile(range(classes), people)})
    rows["participant"] = [f"P{row // classes:02d}" for row in range(len(rows))]
    features = [Feature("power", "beta", f"E{n}") for n in range(count)]
    table = FeatureTable(means.reshape(-1, count), features, rows, list("abc")[:classes])
    with threadpool_limits(1):
        return Clusters(bootstraps=20, **settings or {}).report(table, [], 0)


def test_true_groups_are_named_in_order_and_are_stable():
    random, kinds = np.random.default_rng(0), np.tile([2, 0, 1], 8)
    means = random.normal(0, 0.2, (24, 3, 1)) + 5 * kinds[:, None, None] + [[10], [11], [12]]
    tension = (kinds[:, None] * [0, 1, 1] + random.normal(0, 0.5, (24, 3))).ravel()
    tension[:3] = np.nan
    values = clusters_of(means, tension=tension, age=np.repeat(range(24), 3)).values
    [one] = values["combinations"]
    assert one["labels"].tolist() == kinds.tolist()
    assert one["centroids"][2, 0] == pytest.approx(means[kinds == 2, :, 0].mean(axis=0))
    assert one["stability"] > 0.95
    assert one["svm"]["confusion"] == (8 * np.eye(3)).tolist()
    mean, rise = values["agreement"]
    assert (mean["rating"], rise["rating"]) == ("tension, mean", "tension, rise from a")
    expected = stats.spearmanr(kinds[1:], tension.reshape(24, 3).mean(axis=1)[1:])
    assert (mean["rho"], mean["p"]) == pytest.approx(tuple(expected))


def test_names_follow_the_tabled_centroids_where_one_class_outweighs_the_others():
    means = np.repeat([[3.6, 22, 3.2], [4.3, 55, 4.1], [5.6, 19, 4.7]], 3, axis=0)[..., None]
    assert clusters_of(means).values["combinations"][0]["labels"][::3].tolist() == [0, 2, 1]


def test_noise_is_separable_too_but_not_stable_and_many_features_are_bounded():
    means = np.random.default_rng(0).normal(10, 1, (50, 3, 20)) + np.array([[0], [1], [1]])
    section = clusters_of(means, {"most_features": 1})
    [one] = section.values["combinations"]
    assert one["svm"]["accuracy"] > 0.8
    assert one["stability"] < 0.7
    assert "20 features are kept, too many" in section.parts[0]
    assert any(isinstance(part, Caution) and "not stress" in part.text for part in section.parts)
    assert "no self-ratings" in section.parts[-1]


def test_clusters_of_one_member_no_difference_and_too_few_people():
    means = np.arange(11.0)[:, None, None] / 100 + np.array([[0], [1]])
    means[0], means[-1] = means[0] - 50, means[-1] + 50
    assert clusters_of(means).values["combinations"][0]["sizes"].tolist() == [1, 9, 1]
    assert "nothing to cluster" in clusters_of(np.ones((8, 2, 1))).parts[0]
    with pytest.raises(UnsupportedError, match="6 participants"):
        clusters_of(means[:5])
