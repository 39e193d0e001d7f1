"""The form that the ensemble takes for another headset."""

from typing import Self

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin

from analysis.features.base import Feature
from analysis.learning.balancing import along_own_variation, balancing_weights
from analysis.learning.base import Model
from analysis.learning.ensemble import even_weights, log_odds_slope, rows_of
from analysis.learning.views import views_of
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_ROUNDS = 5
_CLIP_SD = 3
_RIDGES = (0.005, 0.05)
"""Of a view's total variance. Clean training data favours one and noisy data the other."""


class Portable(Model):
    """Stands in for the ensemble under balanced alignment."""

    model: str = "portable"

    def build(self, seed: int) -> BaseEstimator:
        return PortableEnsemble()

    def describe(self) -> str:
        return "linear ridge ensemble of the spectra"


class PortableEnsemble(ClassifierMixin, BaseEstimator):
    """A shrunk linear model for each view of the spectrum, all weighing the same.

    It leaves out what belongs to one headset: covariances between sites, differences between left
    and right, a curved boundary, and weights for the views. Under balanced `alignment` each
    participant is scaled by their own spread; otherwise all are by that of the training set.
    """

    def __init__(self, features: list[Feature] | None = None, alignment: str = "none") -> None:
        self.features, self.alignment = features, alignment

    def fit(self, X: Floats, y: Indices, groups: Indices) -> Self:
        self.classes_, y = np.unique_inverse(y)
        views = views_of(self.features or [Feature("all")] * X.shape[1])
        self.views_ = [view for view in views if not view.is_matrix] or views
        X, weights = self._columns(X), even_weights(y)
        self.centre_, self.spread_ = weights @ X, self._spread(X)
        scaled = np.empty_like(X)
        for rows in rows_of(groups):
            scaled[rows] = self._scaled(X[rows])
            if self.alignment == "balanced":
                scaled[rows] -= even_weights(y[rows]) @ scaled[rows]
        targets = np.eye(len(self.classes_))[y] - 1 / len(self.classes_)
        parts = []
        for view, own in zip(self.views_, self._split(scaled), strict=True):
            both = (own + own[:, view.mirror]) / 2
            gram, moments = (both.T * weights) @ both, (both.T * weights) @ targets
            fits = [np.linalg.solve(gram + one * np.eye(len(gram)), moments) for one in _RIDGES]
            parts.append(np.mean(fits, axis=0))
        mean = np.vstack(parts) / len(parts)
        self.weights_ = mean * log_odds_slope(scaled @ mean, targets, weights)
        return self

    def predict_proba(self, X: Floats, groups: Indices) -> Floats:
        """Each participant's epochs come together, in order of time."""
        X, logits = self._columns(X), np.zeros((len(X), len(self.classes_)))
        for rows in rows_of(groups):
            own = self._scaled(X[rows])
            logits[rows] = own @ self.weights_
            if self.alignment == "balanced":
                raw, weights = logits[rows], np.full(len(rows), 1 / len(rows))
                for _ in range(_ROUNDS):
                    weights = balancing_weights(raw - weights @ raw)
                logits[rows] = along_own_variation(
                    own - weights @ own, weights, raw - weights @ raw
                )
        return np.asarray(softmax(logits, axis=1))

    def _columns(self, X: Floats) -> Floats:
        return np.hstack([X[:, view.columns] for view in self.views_]).astype(np.float64)

    def _split(self, X: Floats) -> list[Floats]:
        return np.hsplit(X, np.cumsum([len(view.columns) for view in self.views_])[:-1])

    def _spread(self, X: Floats) -> Floats:
        """Shrunk halfway to that of the view, as a participant has few epochs."""
        variances = [own.var(axis=0) for own in self._split(X)]
        return np.asarray(np.sqrt(np.hstack([(v + v.mean()) / 2 for v in variances]) + 1e-12))

    def _scaled(self, X: Floats) -> Floats:
        """One participant's epochs, with a total variance of about 1 in each view."""
        own = self.alignment == "balanced"
        scores = (
            (X - X.mean(axis=0)) / self._spread(X) if own else (X - self.centre_) / self.spread_
        )
        clipped = self._split(np.clip(scores, -_CLIP_SD, _CLIP_SD))
        return np.hstack([view / np.sqrt(view.shape[1]) for view in clipped])
