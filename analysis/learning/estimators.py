"""Small estimators that scikit-learn lacks, or has in a form that fails on small folds."""

from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.neighbors import KNeighborsClassifier

from analysis.signals.epochs import Indices
from analysis.spectrum import Floats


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
    """Asks no more neighbours than there are."""

    def fit(self, X: Floats, y: Indices) -> Self:
        self.n_neighbors: int = min(self.n_neighbors, len(y))
        super().fit(X, y)
        return self


class ShrunkLda(ClassifierMixin, BaseEstimator):
    """LDA with equal priors and fixed shrinkage.

    It equals scikit-learn's `lsqr` solver, which takes ten times as long on a thousand features.
    """

    def __init__(self, shrinkage: float = 0.5) -> None:
        self.shrinkage = shrinkage

    def fit(self, X: Floats, y: Indices) -> Self:
        self.classes_, own, counts = np.unique(y, return_inverse=True, return_counts=True)
        means = np.array([X[own == k].mean(axis=0, dtype=float) for k in range(len(counts))])
        rest = (X - means[own]) * np.sqrt((1 - self.shrinkage) / (len(counts) * counts))[own, None]
        variance = (((X - means[own]) ** 2).mean(axis=1) / counts[own]).sum() / len(counts)
        ridge = max(self.shrinkage * variance, 1e-12)
        if len(rest) >= rest.shape[1]:
            inner = rest.T @ rest + ridge * np.eye(rest.shape[1])
            self.coef_ = linalg.solve(inner, means.T, assume_a="pos").T
        else:  # Woodbury's identity, so that the size of the problem is the number of epochs.
            inner = rest @ rest.T + ridge * np.eye(len(rest))
            self.coef_ = (
                means - linalg.solve(inner, rest @ means.T, assume_a="pos").T @ rest
            ) / ridge
        self.intercept_ = -0.5 * (means * self.coef_).sum(axis=1)
        return self

    def decision_function(self, X: Floats) -> Floats:
        values = X @ self.coef_.T + self.intercept_
        return np.asarray(values[:, 1] - values[:, 0] if len(self.classes_) == 2 else values)

    def predict(self, X: Floats) -> Indices:
        return np.asarray(self.classes_[(X @ self.coef_.T + self.intercept_).argmax(axis=1)])
