"""The quick forms of the models and of nested validation, against the plain ones."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from analysis.learning import estimators, svm, tree
from analysis.learning.chain import Chain, Samples
from analysis.learning.folds import honest_folds
from analysis.learning.models import Knn, Lda, Svm, Tree
from analysis.learning.passes import Pass, choose_model, run_passes
from analysis.workers import Workers


@pytest.fixture(autouse=True)
def quick_at_any_size(monkeypatch):
    monkeypatch.setattr(svm, "_FEWEST_PRODUCTS", 0)
    monkeypatch.setattr(tree, "_FEWEST_VALUES", 0)
    monkeypatch.setattr(estimators, "_MANY_PRODUCTS", 0)


def overlapping(counts, features=8, seed=0):
    """Training epochs, their labels, and test epochs."""
    random = np.random.default_rng(seed)
    y = random.permutation(np.repeat(np.arange(len(counts)), counts))
    x, unseen = random.standard_normal((2, len(y), features)) + 0.8 * np.eye(features)[y]
    return x.astype(np.float32), 2 * y + 1, unseen.astype(np.float32)


@pytest.mark.parametrize("working_sets", [False, True])
@pytest.mark.parametrize(
    ("counts", "c", "gamma", "offset"),
    [
        ((450, 150), 1, None, 0),
        ((200, 120, 160), 10, 0.05, 0),
        ((200, 200), 0.01, None, 0),
        ((300, 200), 1, 0.2, 1e4),
        ((300, 200), 1, None, np.arange(8)),
    ],
)
def test_the_svm_equals_libsvm(counts, c, gamma, offset, working_sets, monkeypatch):
    if working_sets:
        monkeypatch.setattr(svm, "_WHOLE_KERNEL", 128)
        monkeypatch.setattr(svm, "_NEWCOMERS", 32)
    x, y, unseen = overlapping(counts)
    x, unseen = x + np.float32(offset), unseen + np.float32(offset)
    ours = Svm(c=c, gamma=gamma).build(0).fit(x, y)
    theirs = SVC(C=c, gamma=gamma or "scale", class_weight="balanced", tol=1e-6).fit(x, y)
    assert ours.libsvm_ is None
    theirs.decision_function_shape = "ovo"
    clear = (np.abs(theirs.decision_function(unseen)).reshape(len(y), -1) > 0.003).all(axis=1)
    theirs.decision_function_shape = "ovr"
    assert clear.mean() > 0.95
    np.testing.assert_allclose(
        ours.decision_function(unseen[clear]), theirs.decision_function(unseen[clear]), atol=0.003
    )
    assert (ours.predict(unseen[clear]) == theirs.predict(unseen[clear])).all()


@pytest.mark.parametrize(("c", "gamma"), [(1e4, "scale"), (1, 1e3)])
def test_an_ill_conditioned_svm_keeps_double_precision(c, gamma):
    x, y, unseen = overlapping((60, 40))
    theirs = SVC(C=c, gamma=gamma, class_weight="balanced").fit(x, y).decision_function(unseen)
    assert (svm.RbfSvm(c, gamma).fit(x, y).decision_function(unseen) == theirs).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_equals_scikit_learns_through_ties_and_constants(seed):
    x, y, unseen = overlapping([120] * (2 + seed % 3), 12, seed)
    for own in (x, unseen):
        own[:, 4], own[:, 5], own[:, 6] = own[:, 0], 7, own[:, 6] > 1
        own[:, 7:9] = own[:, 7:9].round()
        own[:, 9] *= 1e-6
    x[:20] = x[20:40]
    depth = 4 if seed % 4 == 3 else None
    ours = Tree(depth=depth).build(seed).fit(x, y)
    theirs = DecisionTreeClassifier(max_depth=depth, class_weight="balanced", random_state=seed)
    assert ours.plain_ is None
    assert (ours.predict_proba(unseen) == theirs.fit(x, y).predict_proba(unseen)).all()
    assert (ours.predict(unseen) == theirs.predict(unseen)).all()


def test_a_tree_of_unequal_classes_is_weighed():
    x, y, unseen = overlapping((200, 50))
    theirs = DecisionTreeClassifier(max_depth=3, class_weight="balanced", random_state=0).fit(x, y)
    ours = Tree(depth=3).build(0).fit(x, y)
    assert (ours.predict_proba(unseen) == theirs.predict_proba(unseen)).all()


@pytest.mark.parametrize("kind", ["plain", "tied", "unscaled", "few"])
def test_neighbours_equal_scikit_learns(kind):
    x, y, unseen = overlapping((1, 2) if kind == "few" else (200, 100, 100), 20)
    for own in (x, unseen):
        if kind == "tied":
            own[:] = own > 0
        if kind == "unscaled":
            own[:, 0] = 3e3 * np.sign(own[:, 0])
    theirs = KNeighborsClassifier(3).fit(x, y).predict_proba(unseen)
    np.testing.assert_allclose(Knn(neighbours=3).build(0).fit(x, y).predict_proba(unseen), theirs)


@pytest.mark.parametrize("features", [40, 200])
def test_lda_of_single_precision_features_equals_scikit_learns(features):
    x, y, unseen = overlapping((90, 30), features)
    theirs = LinearDiscriminantAnalysis("lsqr", 0.5, [0.5, 0.5]).fit(x.astype(float), y)
    ours = Lda().build(0).fit(x, y).decision_function(unseen)
    np.testing.assert_allclose(ours, theirs.decision_function(unseen.astype(float)), atol=1e-4)


@pytest.mark.parametrize(("steps", "sequences"), [(5, 7), (1, 1)])
def test_the_bilstms_gradients_equal_autograds(steps, sequences):
    torch = pytest.importorskip("torch")
    from analysis.learning.bilstm import BiLstmClassifier

    x, y, _ = overlapping((20, 10, 5))
    model = BiLstmClassifier(units=11, passes=0).fit(x, y)
    inputs = 3 * x[: steps * sequences].reshape(steps, sequences, -1)
    targets = y[: steps * sequences].reshape(steps, sequences) // 2
    weights = np.array([0.2, 1, 3], np.float32)
    logits = model._logits(torch.tensor(inputs).transpose(0, 1)).flatten(0, 1)
    loss = torch.nn.CrossEntropyLoss(torch.tensor(weights))(logits, torch.tensor(targets.T.ravel()))
    theirs = torch.autograd.grad(loss, [*model.lstm_.parameters(), *model.output_.parameters()])
    for ours, own in zip(model._gradients(inputs, targets, weights[targets]), theirs, strict=True):
        np.testing.assert_allclose(ours, own.numpy(), atol=1e-6)


@pytest.mark.parametrize(("people", "fits"), [(9, 9 + 27 - 8), (2, 2 + 6), (1, 5 + 15)])
def test_shared_inner_fits_choose_as_each_fold_would_alone(people, fits):
    x, y, _ = overlapping((110, 70), seed=people)
    groups, starts = np.arange(len(y)) * people // len(y), np.arange(len(y))
    samples = Samples(x, y // 2, groups, groups, starts, 1)
    chain = Chain([], [Lda(shrinkage=share) for share in (0.01, 0.3, 0.6, 1)], 2, 0)
    folds, told = honest_folds(samples, None), []
    found, other = Pass("a", chain, samples, folds, True), Pass("b", chain, samples, folds[:1])
    run_passes(Workers(1, lambda *now: told.append(now)), found, other)
    assert len(found.fits) == fits
    assert told == [*(("a", done, fits) for done in range(fits + 1)), ("b", 0, 1), ("b", 1, 1)]
    assert found.choices == [choose_model(chain, samples.take(train)) for train, _ in folds]
    assert len(set(found.choices)) > 1 or people == 2
    for (train, test), choice in zip(folds, found.choices, strict=True):
        alone = chain.scores(samples.take(train), samples.take(test))
        np.testing.assert_allclose(found.scores[:, test], alone)
        np.testing.assert_allclose(found.chosen[test], alone[choice])


def test_a_participants_own_data_never_sways_the_choice_for_them():
    x, y, _ = overlapping((110, 70), seed=9)
    groups = np.arange(len(y)) // 30
    samples = Samples(x, y // 2, groups, groups, np.arange(len(y)), 1)
    chain = Chain([], [Lda(shrinkage=share) for share in (0.01, 0.3, 0.6, 1)], 2, 0)
    folds = honest_folds(samples, None)
    run_passes(Workers(), true := Pass("", chain, samples, folds, True))
    for number, (_, test) in enumerate(folds):
        values = x.copy()
        values[test] *= -50
        run_passes(
            Workers(), spoilt := Pass("", chain, replace(samples, values=values), folds, True)
        )
        assert spoilt.choices[number] == true.choices[number]
        assert spoilt.choices != true.choices
