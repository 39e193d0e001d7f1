"""The ensemble's short cuts give what plain refitting gives, and carry nothing across folds."""

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import special_ortho_group
from sklearn.metrics import roc_auc_score
from sklearn.metrics.pairwise import linear_kernel, rbf_kernel

from analysis.errors import UnsupportedError
from analysis.features.cross_spectra import CrossSpectra
from analysis.features.matrices import flattened
from analysis.learning import recentring
from analysis.learning.balancing import along_own_variation, balancing_weights
from analysis.learning.calibration import rest_calibrated
from analysis.learning.ensemble import ViewEnsemble, even_weights, log_odds_slope, rows_of
from analysis.learning.recentring import QuickReference, logarithms
from analysis.learning.views import Reference, View, views_of
from tests.analysis.tables import made_up

STEP = CrossSpectra(bands={"theta": (4, 8), "beta": (13, 30)})
NAMES = STEP.names(["Cz", "F3", "F4", "O1", "O2"])
VIEWS = views_of(NAMES)
GROUPS = np.repeat(np.arange(7), 44)
LABELS = np.tile(np.arange(44) >= 18, 7).astype(int)
KNOWN = GROUPS < 5


@pytest.fixture(scope="module")
def values():
    random = np.random.default_rng(0)
    sources = random.normal(0, 10, (len(GROUPS), 5, 256))
    sources[LABELS == 1, 1] *= 1.15
    heads = np.eye(5) + random.normal(0, 0.2, (7, 5, 5))
    return STEP.measure(heads[GROUPS] @ sources, 128).astype(np.float32)


def plainly(alignment, x, y, groups, unseen):
    """In double precision, by eigendecompositions, and with a new fit for each inner fold."""
    x, unseen, even = x.astype(float), unseen.astype(float), even_weights(y)
    if alignment == "balanced":
        for rows in rows_of(groups):
            x[rows] = Reference(VIEWS, x[rows], even_weights(y[rows])).own
    elif alignment == "none":
        reference = Reference(VIEWS, x, even)
        x, unseen = reference.own, reference.apply(unseen)
    scale = np.zeros(x.shape[1])
    for view in VIEWS:
        variance = x[:, view.columns].var(axis=0)
        twins = (variance + variance[view.mirror]) / 2 * len(variance)
        scale[view.columns] = np.sqrt(variance.sum() if view.is_matrix else twins)
    targets = np.eye(2)[y] - 0.5
    penalties = (3 if alignment == "rest" else 0.5) / (len(y) * even)
    alike = linear_kernel if alignment == "rest" else lambda a, b: rbf_kernel(a, b, gamma=0.5)

    def ridge(view, train, new):
        own, new = ((one / scale)[:, view.columns] for one in (x[train], new))
        among, across = (
            1 + (alike(a, own) + alike(a, own[:, view.mirror])) / 2 for a in (own, new)
        )
        return across @ np.linalg.solve(among + np.diag(penalties[train]), targets[train])

    people = np.unique(groups)
    held = [np.vstack([ridge(v, groups != k, x[groups == k]) for k in people]) for v in VIEWS]
    merits = np.array([max(roc_auc_score(y, one[:, 1]) - 0.5, 0.02) ** 4 for one in held])
    merits /= merits.sum()
    slope = log_odds_slope(np.tensordot(merits, held, 1), targets, even)

    def logits(new):
        return slope * np.tensordot(merits, [ridge(view, groups >= 0, new) for view in VIEWS], 1)

    if alignment != "balanced":
        return softmax(logits(unseen), axis=1)
    weights = np.full(len(unseen), 1 / len(unseen))
    for _ in range(5):
        weights = balancing_weights(logits(Reference(VIEWS, unseen, weights).own))
    own = Reference(VIEWS, unseen, weights).own
    return softmax(along_own_variation(own / scale, weights, logits(own)), axis=1)


def fitted(alignment, values, labels=LABELS, rows=KNOWN):
    return ViewEnsemble(NAMES, alignment).fit(values[rows], labels[rows], GROUPS[rows])


@pytest.mark.parametrize(
    ("alignment", "step", "precision", "error"),
    [
        ("balanced", 1, np.float32, 5e-4),
        ("none", 1, np.float32, 5e-4),
        ("balanced", 4, np.float64, 1e-4),
        ("rest", 1, np.float64, 1e-9),
        ("rest", 11, np.float64, 1e-9),
    ],
)
def test_it_equals_plain_refitting(values, alignment, step, precision, error):
    rows, unseen = np.flatnonzero(KNOWN)[::step], values[GROUPS == 5]
    model = fitted(alignment, values, rows=rows)
    expected = plainly(alignment, values[rows], LABELS[rows], GROUPS[rows], unseen)
    assert model.precision_ is precision and np.ptp(expected) > 100 * error
    assert model.predict_proba(unseen) == pytest.approx(expected, abs=error)


@pytest.mark.parametrize("alignment", ["balanced", "none"])
def test_folds_that_trained_on_a_person_leave_nothing_for_the_fold_that_tests_them(
    values, alignment
):
    def after(*earlier_labels):
        recentring._pairs.clear()
        recentring._participants.clear()
        for labels in earlier_labels:
            fitted(alignment, values, labels, GROUPS > 1)
        return fitted(alignment, values).predict_proba(values[~KNOWN], GROUPS[~KNOWN])

    alone, shuffled = after(), np.random.default_rng(0).permutation(LABELS)
    assert (after(LABELS) == alone).all()
    assert (after(shuffled) == alone).all()


@pytest.mark.parametrize("alignment", ["balanced", "none", "rest"])
def test_a_person_is_scored_the_same_whoever_is_held_out_with_them(values, alignment):
    model, groups, other = fitted(alignment, values), GROUPS[~KNOWN], values[~KNOWN]
    other[groups == 6] = 1.5 * other[groups == 6][::-1]
    first, second = (model.predict_proba(one, groups) for one in (values[~KNOWN], other))
    assert first[groups == 5] == pytest.approx(second[groups == 5], abs=1e-12)
    assert first[groups == 6] != pytest.approx(second[groups == 6], abs=0.01)


@pytest.mark.parametrize("size", [1, 2, 32])
def test_logarithms_are_right_or_else_left_to_an_eigendecomposition(size):
    random = np.random.default_rng(size)
    logs = random.uniform(-1, 1, (60, size)) * np.linspace(0, 7, 60)[:, None] + 3
    axes = special_ortho_group.rvs(size, 60, random) if size > 1 else np.ones((60, 1, 1))
    matrices, inverses, expected = (
        (axes * own[:, None]) @ axes.swapaxes(1, 2) for own in (np.exp(logs), np.exp(-logs), logs)
    )
    found = logarithms(matrices, inverses)
    within = np.isfinite(found).all(axis=(1, 2))
    assert within[:30].all() and (size < 32 or not within.all())
    assert found[within] == pytest.approx(expected[within], abs=3e-5)

    flat = flattened(expected).astype(np.float32)
    columns = np.arange(flat.shape[1])
    views = [View("", columns, True, columns)]
    assert QuickReference(views, flat).own == pytest.approx(Reference(views, flat).own, abs=1e-3)


@pytest.mark.parametrize("shrinkage", [0.02, 1e-4, 1e-6, 1e-8])
def test_an_average_reference_is_recentred_truly_however_little_it_is_shrunk(shrinkage):
    epochs = np.random.default_rng(0).normal(0, 10, (20, 5, 256))
    step = CrossSpectra(bands=STEP.bands, shrinkage=shrinkage)
    flat = step.measure(epochs - epochs.mean(axis=1, keepdims=True), 128).astype(np.float32)
    assert QuickReference(VIEWS, flat).own == pytest.approx(Reference(VIEWS, flat).own, abs=2e-4)


def test_a_dead_epoch_or_a_tiny_ridge_does_no_harm(values):
    spoilt = values.copy()
    spoilt[::50] = STEP.measure(np.zeros((1, 5, 256)), 128)
    model = ViewEnsemble(NAMES, "balanced", ridge=1e-6).fit(spoilt, LABELS, GROUPS)
    assert np.isfinite(model.predict_proba(spoilt, GROUPS)).all()


def test_a_rest_that_calibration_uses_up_is_named():
    table = made_up([(0, 1)] * 3, epochs=6)
    table.rows["phase"] = np.where(table.labels, "task", "rest")
    with pytest.raises(UnsupportedError, match="'class-0' has no clean epoch after the calib"):
        rest_calibrated(table)
