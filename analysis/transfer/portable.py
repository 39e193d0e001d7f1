"""The form that the ensemble takes for another headset."""

from typing import Self

import numpy as np
from scipy import linalg
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin

from analysis.features.base import Feature
from analysis.learning.balancing import along_own_variation, balancing_weights
from analysis.learning.base import Model
from analysis.learning.ensemble import even_weights, evenly_spaced, log_odds_slope, rows_of
from analysis.learning.views import Reference, View, views_of
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_ROUNDS = 5
_CLIP_SD = 3
_RIDGES = (0.005, 0.05)
"""Of a view's total variance. Clean training data favours one and noisy data the other."""
_KERNEL_RIDGE = _GAMMA = 0.5
"""As in the ensemble."""
_MOST_EPOCHS = 2400
"""A kernel model's cost is cubic in them."""


class Portable(Model):
    """Stands in for the ensemble under balanced alignment."""

    model: str = "portable"

    def build(self, seed: int) -> BaseEstimator:
        return PortableEnsemble()

    def describe(self) -> str:
        return "ensemble of linear and kernel ridge classifiers"


class PortableEnsemble(ClassifierMixin, BaseEstimator):
    """Half linear models of the spectra, and half RBF kernel models of every view.

    It leaves out what belongs to one headset: the size of changes, differences between left and
    right, and weights for the views. Under balanced `alignment` each participant is recentred and
    scaled by their own epochs; otherwise all are by the training set.
    """

    def __init__(self, features: list[Feature] | None = None, alignment: str = "none") -> None:
        self.features, self.alignment = features, alignment

    def fit(self, X: Floats, y: Indices, groups: Indices) -> Self:
        self.classes_, y = np.unique_inverse(y)
        self.views_ = views_of(self.features or [Feature("all")] * X.shape[1])
        weights = even_weights(y)
        if self.alignment != "balanced":
            self.reference_ = Reference(self.views_, X, weights)
            self.spread_ = self._spread(self.reference_.own)
        scaled = np.empty(X.shape)
        for rows in rows_of(groups):
            scaled[rows] = self._scaled(X[rows])
            if self.alignment == "balanced":
                scaled[rows] -= even_weights(y[rows]) @ scaled[rows]
        targets = np.eye(len(self.classes_))[y] - 1 / len(self.classes_)
        self.weights_ = self._linear_weights(scaled, targets, weights)
        self.slope_ = log_odds_slope(scaled @ self.weights_, targets, weights)
        share = _MOST_EPOCHS / len(y)
        spaced = [evenly_spaced(rows, max(round(len(rows) * share), 2)) for rows in rows_of(y)]
        kept = np.concatenate(spaced)
        self.epochs_ = [scaled[np.ix_(kept, view.columns)] for view in self.views_]
        penalties = np.diag(_KERNEL_RIDGE / (len(kept) * even_weights(y[kept])))
        self.duals_ = [
            linalg.solve(_kernel(own, own, view) + penalties, targets[kept], assume_a="pos")
            for view, own in zip(self.views_, self.epochs_, strict=True)
        ]
        return self

    def predict_proba(self, X: Floats, groups: Indices) -> Floats:
        """Each participant's epochs come together, in order of time."""
        logits = np.zeros((len(X), len(self.classes_)))
        for rows in rows_of(groups):
            own = self._scaled(X[rows])
            if self.alignment != "balanced":
                logits[rows] = self._logits(own)
                continue
            weights = np.full(len(rows), 1 / len(rows))
            for _ in range(_ROUNDS):
                weights = balancing_weights(self._logits(own - weights @ own))
            own -= weights @ own
            logits[rows] = along_own_variation(own, weights, self._logits(own))
        return np.asarray(softmax(logits, axis=1))

    def _linear_weights(self, scaled: Floats, targets: Floats, weights: Floats) -> Floats:
        found = np.zeros((scaled.shape[1], targets.shape[1]))
        views = [view for view in self.views_ if not view.is_matrix] or self.views_
        for view in views:
            own = scaled[:, view.columns]
            both = (own + own[:, view.mirror]) / 2
            gram, moments = (both.T * weights) @ both, (both.T * weights) @ targets
            fits = [np.linalg.solve(gram + one * np.eye(len(gram)), moments) for one in _RIDGES]
            found[view.columns] = np.mean(fits, axis=0) / len(views)
        return found

    def _logits(self, scaled: Floats) -> Floats:
        members = zip(self.views_, self.epochs_, self.duals_, strict=True)
        curved = [_kernel(scaled[:, v.columns], epochs, v) @ duals for v, epochs, duals in members]
        return np.asarray(self.slope_ * (scaled @ self.weights_ + np.mean(curved, axis=0)) / 2)

    def _spread(self, X: Floats) -> Floats:
        """Shrunk halfway to the view's, as epochs are few. A matrix keeps its geometry."""
        variance = X.var(axis=0)
        for view in self.views_:
            own = variance[view.columns]
            variance[view.columns] = own.mean() if view.is_matrix else (own + own.mean()) / 2
        return np.asarray(np.sqrt(variance + 1e-12))

    def _scaled(self, X: Floats) -> Floats:
        """One participant's epochs, with a total variance of about 1 in each view."""
        if self.alignment == "balanced":
            centred = Reference(self.views_, X).own
            scores = centred / self._spread(centred)
        else:
            scores = self.reference_.apply(X) / self.spread_
        scores = np.clip(scores, -_CLIP_SD, _CLIP_SD)
        for view in self.views_:
            scores[:, view.columns] /= np.sqrt(len(view.columns))
        return scores


def _kernel(first: Floats, second: Floats, view: View) -> Floats:
    """RBF, averaged over each head and its mirror image."""
    squares = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1)
    images = second, second[:, view.mirror]
    return np.asarray(sum(np.exp(_GAMMA * (2 * first @ one.T - squares)) for one in images)) / 2
