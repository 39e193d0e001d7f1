"""The headline finds what is there, and nothing that is not."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from analysis.errors import AnalysisError
from analysis.learning import inference
from analysis.learning.base import Learned
from analysis.learning.evaluation import evaluate
from analysis.learning.settings import Learning
from analysis.workers import Workers
from tests.analysis.tables import made_up

PAIRED = [(0, 1)] * 12


def run(table, **settings):
    return evaluate(table, Learning.model_validate({"models": ["lda"]} | settings), 0, Workers())


@pytest.mark.parametrize(
    "steps",
    [
        ["standardise", "smote"],
        ["standardise", {"step": "best", "keep": 30}],
        ["standardise", {"step": "wilcoxon", "at_least": 30}],
        ["standardise", {"step": "differential-evolution", "keep": 30, "generations": 10}],
    ],
)
def test_labels_that_are_random_by_participant_fool_only_the_shuffled_scheme(steps):
    headlines, p_values = [], []
    for seed in range(3):
        labels = np.random.default_rng(seed).permutation([0] * 18 + [1] * 12)
        table = made_up([(label,) for label in labels], features=300, epochs=8, seed=seed)
        found = run(table, steps=steps, models=["knn", "lda"], participant_folds=5)
        headlines.append(found.headline.chosen.balanced_accuracy)
        assert found.paper[0].chosen.balanced_accuracy > 0.85
        p_values.append(found.p_value)
    assert 0.38 < np.mean(headlines) < 0.6
    assert np.median(p_values) > 0.05


def test_the_same_tables_show_a_leak_when_there_is_one():
    labels = np.random.default_rng(0).permutation([0] * 18 + [1] * 12)
    table = made_up([(label,) for label in labels], features=300, epochs=8)
    means = [table.values[table.labels == k].mean(axis=0) for k in (0, 1)]
    peeked = np.argsort(np.abs(means[1] - means[0]))[-30:]
    leaky = run(replace(table, values=table.values[:, peeked]), participant_folds=5)
    assert leaky.headline.chosen.balanced_accuracy > 0.85


def test_no_learned_step_is_fitted_to_a_participant_that_it_is_tested_on():
    pairs = []

    class Spy(TransformerMixin, BaseEstimator):
        def fit(self, X, y, groups):
            self.seen_ = set(groups)
            return self

        def transform(self, X, groups):
            pairs.append((self.seen_, set(groups)))
            return X

    class Spying(Learned):
        def build(self, seed):
            return Spy()

        def describe(self):
            return ""

    learning = Learning(models=["lda", "knn"]).model_copy(update={"steps": [Spying(step="spy")]})
    evaluate(made_up(PAIRED[:6]), learning, 0, Workers())
    # Each fold, and then each of its inner folds. Those that train on the same people are one fit.
    others = [[other for other in range(6) if other != own] for own in range(6)]
    inner = {}
    for rest, fold in product(others, range(3)):
        inner.setdefault(frozenset(rest) - {*rest[fold::3]}, set()).update(rest[fold::3])
    tested = pairs[1::2][: 6 + len(inner)]
    assert tested == [*((set(rest), {own}) for own, rest in enumerate(others)), *inner.items()]
    assert not any(seen & test for seen, test in tested)


def test_the_headline_equals_scikit_learns_own_nested_validation():
    table = made_up(PAIRED[:4], effect=2, seed=3)
    found = run(table, models=[{"model": "svm", "c": [0.3, 30]}])
    x, y, groups = table.values, table.labels, table.participants
    pipeline = make_pipeline(StandardScaler(), SVC(class_weight="balanced"))
    search = GridSearchCV(pipeline, {"svc__C": [0.3, 30]}, cv=LeaveOneGroupOut())
    predicted = cross_val_predict(
        search, x, y, groups=groups, cv=LeaveOneGroupOut(), params={"groups": groups}
    )
    assert (found.headline.chosen.scores.argmax(axis=1) == predicted).all()
    assert found.headline.per_participant == pytest.approx(
        {p: balanced_accuracy_score(y[groups == p], predicted[groups == p]) for p in set(groups)}
    )
    each = list(found.headline.per_participant.values())
    assert found.headline.chosen.balanced_accuracy == pytest.approx(np.mean(each))


@pytest.mark.parametrize("model", ["svm", "knn", "tree", "lda", "logistic", "mlp", "bilstm"])
def test_every_model_finds_an_effect_in_three_classes(model):
    table = made_up([(0, 1, 2)] * 9, effect=8, features=3, epochs=20)
    quick = {"mlp": {"learning_rate": 0.02}, "bilstm": {"units": 16, "learning_rate": 0.02}}
    found = run(table, models=[{"model": model} | quick.get(model, {})], participant_folds=3)
    assert found.chance == 1 / 3
    assert found.headline.chosen.ci95[0] > 0.7
    assert found.p_value < 0.01


def test_centring_is_named_and_shown_beside_the_score_without_it():
    found = run(made_up(PAIRED, effect=4, personal=8), alignment="centred")
    assert found.alignment == "centred"
    assert found.headline.chosen.balanced_accuracy > 0.9
    assert found.alignments["none"].chosen.balanced_accuracy < 0.7


def test_subsets_are_scored_or_skipped_in_words():
    subsets = {
        "with": {"bands": ["A"]},
        "without": {"bands": ["b"]},
        "men": {"where": {"sex": "m"}},
    }
    found = run(made_up(PAIRED, effect=6), subsets=subsets | {"gamma": {"bands": ["gamma"]}})
    scores = {name: honest[0].balanced_accuracy for name, (honest, _) in found.subsets.items()}
    assert scores["with"] > 0.85 > 0.65 > scores["without"]
    assert len(found.subsets["men"][0][0].labels) == 6 * 24
    assert found.notes == ["Skipped the subset 'gamma': The study has no such feature."]


def test_a_subset_of_one_participant_does_not_pass_for_unseen_participants():
    found = run(made_up(PAIRED[:3]), subsets={"women": {"where": {"sex": "F"}}})
    assert not found.subsets
    assert "'women': It has one participant" in found.notes[0]


def test_balancing_before_the_split_flatters_and_is_labelled():
    table = made_up([(0,)] * 16 + [(1,)] * 4, personal=0, block=0)
    schemes = [
        {"folds": 10, "balance_first": first} for first in ("none", "duplicate-participants")
    ]
    split = {"validation_share": 0.1, "balance_first": "smote"}
    found = run(table, models=["tree"], paper=[*schemes, split])
    plain, duplicated, smote = (one.chosen for one in found.paper)
    assert plain.balanced_accuracy < 0.6 < 0.8 < duplicated.balanced_accuracy
    assert smote.validation == "shuffled epochs, 70/10/20 split, after SMOTE"
    assert len(smote.labels) == pytest.approx(0.2 * 2 * 16 * 12, abs=2)
    assert len(found.headline.chosen.labels) == len(table.labels)


def test_one_participant_is_validated_on_time_and_said_to_be():
    found = run(made_up([(0, 1, 0, 1)], effect=6, epochs=20))
    assert not found.unseen
    assert "within one participant" in found.headline.chosen.validation
    assert found.headline.chosen.ci95[0] < 0.8 < 0.9 < found.headline.chosen.balanced_accuracy


def test_a_class_of_one_participant_is_refused():
    with pytest.raises(AnalysisError, match="Only one participant is in the class 'class-1'"):
        run(made_up([(0,), (0,), (1,)]))


def test_a_missing_deep_extra_skips_the_bilstm_in_words(monkeypatch):
    monkeypatch.setattr("analysis.learning.models.find_spec", lambda name: None)
    assert "`deep` extra" in run(made_up(PAIRED), models=["bilstm", "lda"]).notes[0]


def test_refitted_permutations_agree_on_an_effect_and_on_none():
    assert run(made_up(PAIRED, effect=4), refits=39, participant_folds=3).p_value <= 0.05
    none = run(made_up(PAIRED, seed=1), refits=39, participant_folds=3)
    assert none.refitted and none.p_value > 0.1


def test_three_perfect_participants_prove_little():
    shares = np.array([np.eye(2)] * 3)
    assert inference.interval(shares, 0)[0] < 0.65
    assert inference.p_value(1.0, inference.held_out_null(shares, 0)) == pytest.approx(
        1 / 8, abs=0.02
    )
