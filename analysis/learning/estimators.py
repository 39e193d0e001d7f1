"""Small estimators that scikit-learn lacks, or has in a form that fails on small folds."""

from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.neighbors import KNeighborsClassifier

from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_MANY_PRODUCTS = 1e8
"""From so many multiplications on, single precision saves time worth having."""
_WELL_CONDITIONED = 0.1
"""The shrinkage from which a covariance in single precision will do."""


class Compressor(TransformerMixin, BaseEstimator):
    """Linear up to a feature's usual magnitude, and logarithmic beyond, for either sign."""

    def fit(self, X: Floats, y: Indices | None = None) -> Self:
        usual = np.median(np.abs(X), axis=0)
        self.scale_ = np.where(usual > 0, usual, 1)
        return self

    def transform(self, X: Floats) -> Floats:
        return np.asarray(np.arcsinh(X / self.scale_))


class Oversampler(BaseEstimator):
    """SMOTE, with fewer neighbours for a class that has too few. New rows come last."""

    def __init__(self, neighbours: int = 5, seed: int = 0) -> None:
        self.neighbours, self.seed = neighbours, seed

    def fit_resample(self, X: Floats, y: Indices) -> tuple[Floats, Indices]:
        from imblearn.over_sampling import SMOTE, RandomOverSampler

        if neighbours := min(self.neighbours, np.unique_counts(y).counts.min() - 1):
            sampler = SMOTE(k_neighbors=int(neighbours), random_state=self.seed)
        else:
            sampler = RandomOverSampler(random_state=self.seed)
        X, y = sampler.fit_resample(X, y)
        return X, y


class Neighbours(KNeighborsClassifier):
    """Asks no more neighbours than there are. Only near ties need double precision."""

    def fit(self, X: Floats, y: Indices) -> Self:
        self.n_neighbors: int = min(self.n_neighbors, len(y))
        super().fit(X, y)
        self.known_, self.votes_ = X, np.equal.outer(y, self.classes_)
        return self

    def predict_proba(self, X: Floats) -> Floats:
        plain = self.weights == "uniform" and self.effective_metric_ == "euclidean"
        if not plain or len(X) * np.size(self.known_) < _MANY_PRODUCTS:
            return np.asarray(super().predict_proba(X))
        from analysis.learning.nearest import nearest

        X = np.asarray(X)
        rows, sure = nearest(np.asarray(self.known_), X, self.n_neighbors)
        shares = self.votes_[rows].mean(axis=1)
        if not sure.all():
            shares[~sure] = super().predict_proba(X[~sure])
        return np.asarray(shares)


class ShrunkLda(ClassifierMixin, BaseEstimator):
    """LDA with equal priors and fixed shrinkage.

    It equals scikit-learn's `lsqr` solver, which takes ten times as long on a thousand features.
    """

    def __init__(self, shrinkage: float = 0.5) -> None:
        self.shrinkage = shrinkage

    def fit(self, X: Floats, y: Indices) -> Self:
        self.classes_, own, counts = np.unique(y, return_inverse=True, return_counts=True)
        means = np.array([X[own == k].mean(axis=0, dtype=float) for k in range(len(counts))])
        large = X.size * min(X.shape) >= _MANY_PRODUCTS and self.shrinkage >= _WELL_CONDITIONED
        tall = len(X) >= X.shape[1]
        precision = np.float32 if large and tall and X.dtype == np.float32 else np.float64
        rest = np.subtract(X, means.astype(precision)[own])
        rest *= np.sqrt(1 / (len(counts) * counts)).astype(precision)[own, None]
        inner = np.asarray(rest.T @ rest if tall else rest @ rest.T, float)
        ridge = max(self.shrinkage * inner.trace() / X.shape[1], 1e-12)
        inner *= 1 - self.shrinkage
        inner[np.diag_indices_from(inner)] += ridge
        factor = linalg.cho_factor(inner.T, overwrite_a=True)
        if tall:
            self.coef_ = linalg.cho_solve(factor, means.T).T
        else:  # Woodbury's identity, so that the size of the problem is the number of epochs.
            explained = linalg.cho_solve(factor, rest @ means.T).T @ rest
            self.coef_ = (means - (1 - self.shrinkage) * explained) / ridge
        self.intercept_ = -0.5 * (means * self.coef_).sum(axis=1)
        return self

    def decision_function(self, X: Floats) -> Floats:
        values = X @ self.coef_.T + self.intercept_
        return np.asarray(values[:, 1] - values[:, 0] if len(self.classes_) == 2 else values)

    def predict(self, X: Floats) -> Indices:
        return np.asarray(self.classes_[(X @ self.coef_.T + self.intercept_).argmax(axis=1)])
