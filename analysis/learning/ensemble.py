"""An ensemble of kernel ridge classifiers, one for each view of the EEG."""

from typing import Self

import numpy as np
from scipy import stats
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin

from analysis.features.base import Feature
from analysis.learning.balancing import along_own_variation, balancing_weights
from analysis.learning.kernel_ridge import ViewRidge
from analysis.learning.recentring import QuickReference, own_recentred
from analysis.learning.views import views_of
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_ROUNDS = 5
_FEWEST_GROUPS = 3
_LINEAR_RIDGE = 6
"""A linear kernel has a wider range than the RBF's 0 to 1, and needs a firmer penalty."""
_MANY_EPOCHS, _MOST_EPOCHS_PER_RIDGE, _MOST_GAMMA = 200, 5000, 10
"""Single precision halves the time. It is for fits that take long, and are well conditioned."""


class ViewEnsemble(ClassifierMixin, BaseEstimator):
    """Each view weighs by how well it does on training participants that it was not fitted to.

    `alignment` is what epochs are measured from:
    none, the middle of the training set;
    balanced, the middle between each participant's own classes, guessed for those unseen;
    rest, nothing, as they come measured from the opening rest. The model is then linear, since
    any other could take mere distance from the calibration, such as drift, for the task.
    """

    def __init__(
        self,
        features: list[Feature] | None = None,
        alignment: str = "none",
        ridge: float = 0.5,
        gamma: float = 0.5,
        mirror: bool = True,
        most_epochs: int = 1200,
    ) -> None:
        self.features, self.alignment, self.ridge, self.gamma = features, alignment, ridge, gamma
        self.mirror, self.most_epochs = mirror, most_epochs

    def fit(self, X: Floats, y: Indices, groups: Indices | None = None) -> Self:
        self.classes_, y = np.unique_inverse(y)
        groups = np.zeros(len(y), np.intp) if groups is None else groups
        kept = _thinned(groups * len(self.classes_) + y, self.most_epochs)
        X, y, groups = X[kept], y[kept], groups[kept]
        linear = self.alignment == "rest"
        steady = len(y) <= _MOST_EPOCHS_PER_RIDGE * self.ridge and self.gamma <= _MOST_GAMMA
        single = steady and len(y) > _MANY_EPOCHS and not linear
        self.precision_ = np.float32 if single else np.float64
        X = X.astype(self.precision_, copy=False)
        self.views_ = views_of(self.features or [Feature("all")] * X.shape[1])
        if self.alignment == "balanced":
            for rows in rows_of(groups):
                X[rows] = own_recentred(self.views_, X[rows], even_weights(y[rows]))
        elif not linear:
            self.reference_ = QuickReference(self.views_, X, even_weights(y))
            X = self.reference_.own
        targets = np.eye(len(self.classes_))[y] - 1 / len(self.classes_)
        penalties = self.ridge * (_LINEAR_RIDGE if linear else 1) / (len(y) * even_weights(y))
        gamma, inner = None if linear else self.gamma, rows_of(_inner_groups(groups, y))
        self.members_ = [ViewRidge(view, gamma, self.mirror) for view in self.views_]
        held_out = [member.fit(X, targets, penalties, inner) for member in self.members_]
        merits = np.array([max(_area(scores, y) - 0.5, 0.02) ** 4 for scores in held_out])
        for member, merit in zip(self.members_, merits / merits.sum(), strict=True):
            member.weight = float(merit)
        self.slope_ = log_odds_slope(
            np.tensordot(merits / merits.sum(), held_out, 1), targets, even_weights(y)
        )
        return self

    def predict_proba(self, X: Floats, groups: Indices | None = None) -> Floats:
        """Under balanced alignment, each participant's epochs come together, in order of time."""
        X = np.asarray(X, self.precision_)
        if self.alignment == "balanced":
            people = rows_of(np.zeros(len(X), np.intp) if groups is None else groups)
            logits = self._balanced_logits(X, people)
        else:
            logits = self._logits(X if self.alignment == "rest" else self.reference_.apply(X))
        return np.asarray(softmax(logits, axis=1))

    def predict(self, X: Floats, groups: Indices | None = None) -> Indices:
        return np.asarray(self.classes_[self.predict_proba(X, groups).argmax(axis=1)])

    def linear_form(self) -> tuple[Floats, float]:
        """Under rest alignment, the weights and intercept of the second class's log odds."""
        count = sum(len(view.columns) for view in self.views_)
        values = np.diff(self._logits(np.r_[np.zeros((1, count)), np.eye(count)]))[:, 0]
        return values[1:] - values[0], float(values[0])

    def _balanced_logits(self, X: Floats, people: list[Indices]) -> Floats:
        """No one's depend on another's epochs. People are scored together only for speed."""
        weights, own = [np.full(len(rows), 1 / len(rows)) for rows in people], np.empty_like(X)
        for done in range(_ROUNDS + 1):
            for rows, shares in zip(people, weights, strict=True):
                own[rows] = QuickReference(self.views_, X[rows], shares).own
            logits = self._logits(own)
            if done < _ROUNDS:
                weights = [balancing_weights(logits[rows]) for rows in people]
        scaled = np.hstack([member.scaled(own) for member in self.members_])
        for rows, shares in zip(people, weights, strict=True):
            logits[rows] = along_own_variation(scaled[rows], shares, logits[rows])
        return logits

    def _logits(self, X: Floats) -> Floats:
        scores = np.zeros((len(X), len(self.classes_)))
        for member in self.members_:
            scores += member.weight * member.predict(X)
        return scores * self.slope_


def rows_of(groups: Indices) -> list[Indices]:
    """The rows of each group."""
    return [np.flatnonzero(groups == group) for group in np.unique(groups)]


def even_weights(labels: Indices) -> Floats:
    """Weights that add up to 1, and to the same for each class."""
    _, own, counts = np.unique(labels, return_inverse=True, return_counts=True)
    return np.asarray(1 / (len(counts) * counts[own]))


def evenly_spaced(rows: Indices, most: int) -> Indices:
    """At most so many of the rows, from the first to the last."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(np.intp)]


def _thinned(cells: Indices, most: int) -> Indices:
    """Evenly spaced epochs of each class of each participant, since the cost is cubic."""
    each = rows_of(cells)
    limit = max(most // len(each), 2) if len(cells) > most else len(cells)
    return np.sort(np.concatenate([evenly_spaced(rows, limit) for rows in each]))


def _inner_groups(groups: Indices, labels: Indices) -> Indices:
    """Participants, or with too few of them, thirds of each class's time."""
    if len(np.unique(groups)) >= _FEWEST_GROUPS:
        return groups
    thirds = np.zeros(len(labels), np.intp)
    for rows in rows_of(labels):
        thirds[rows] = np.arange(len(rows)) * _FEWEST_GROUPS // len(rows)
    return thirds


def _area(scores: Floats, labels: Indices) -> float:
    """The ROC area of each class against the rest, averaged."""
    ranks, counts = stats.rankdata(scores, axis=0), np.bincount(labels)
    own = np.bincount(labels, ranks[np.arange(len(labels)), labels]) / counts
    return float(np.mean((own - (counts + 1) / 2) / (len(labels) - counts)))


def log_odds_slope(scores: Floats, targets: Floats, weights: Floats) -> float:
    """From scores to log odds, were held-out scores normal about a multiple of their targets."""
    gain = weights @ (scores * targets).sum(axis=1) / (weights @ (targets**2).sum(axis=1))
    noise = weights @ ((scores - gain * targets) ** 2).sum(axis=1) / (targets.shape[1] - 1)
    return float(np.clip(gain / max(noise, 1e-9), 0.1, 50))
