"""Feature selection by differential evolution, after Khushaba et al. 2011."""

from typing import Self

import numpy as np
from scipy.optimize import differential_evolution
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin, f_classif

from analysis.signals.epochs import Indices, Mask
from analysis.spectrum import Floats

_FOLDS = 3
_MOST_FEATURES = 2000
_RIDGE = 0.1


class EvolutionSelector(SelectorMixin, BaseEstimator):
    """A candidate is `keep` real numbers, each the place of a feature in the order of merit.

    Its cost is the cross-validated squared error of a class-balanced ridge classifier. That comes
    from each fold's Gram matrix, so the search takes no longer with more epochs.
    """

    def __init__(
        self, keep: int = 32, population: int = 40, generations: int = 60, seed: int = 0
    ) -> None:
        self.keep, self.population, self.generations = keep, population, generations
        self.seed = seed

    def fit(self, X: Floats, y: Indices, groups: Indices | None = None) -> Self:
        self.n_features_in_ = X.shape[1]
        self.support_ = np.ones(X.shape[1], bool)
        if X.shape[1] <= self.keep:
            return self
        order = np.argsort(-np.nan_to_num(f_classif(X, y)[0]), kind="stable")[:_MOST_FEATURES]
        grams, moments = _folds(X[:, order], y, groups)
        train_moments = moments.sum(axis=0) - moments

        def cost(candidates: Floats) -> Floats:
            places = np.minimum(candidates.T.astype(np.intp), len(order) - 1)
            cells = places[:, :, None] * len(order) + places[:, None, :]
            own = grams.reshape(_FOLDS, -1).take(cells, axis=1)
            weights = np.linalg.solve(
                own.sum(axis=0) - own + _RIDGE * np.eye(self.keep), train_moments[:, places]
            )
            error = weights * (own @ weights - 2 * moments[:, places])
            return np.asarray(error.sum(axis=(0, 2, 3)))

        random = np.random.default_rng(self.seed)
        # Cubed, so that the search starts nearer the features that are good by themselves.
        start = random.random((self.population, self.keep)) ** 3 * len(order)
        best = differential_evolution(
            cost,
            [(0, len(order))] * self.keep,
            init=start,
            maxiter=self.generations,
            recombination=0.2,
            tol=0,
            rng=random,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        self.cost_ = float(best.fun)
        self.support_[:] = False
        self.support_[order[np.minimum(best.x.astype(np.intp), len(order) - 1)]] = True
        return self

    def _get_support_mask(self) -> Mask:
        return self.support_


def _folds(X: Floats, y: Indices, groups: Indices | None) -> tuple[Floats, Floats]:
    """Each fold's (features, features) Gram matrix, and (features, classes) moments."""
    _, own, counts = np.unique(y, return_inverse=True, return_counts=True)
    weights = 1 / (len(counts) * counts[own])
    scaled = (X - weights @ X) / np.maximum(X.std(axis=0), 1e-12) * np.sqrt(weights)[:, None]
    targets = (np.eye(len(counts))[own] - 1 / len(counts)) * np.sqrt(weights)[:, None]
    if groups is not None and len(np.unique(groups)) >= _FOLDS:
        fold = np.unique_inverse(groups).inverse_indices % _FOLDS
    else:
        fold = np.zeros(len(y), np.intp)
        for label, count in enumerate(counts):
            fold[own == label] = np.arange(count) * _FOLDS // count
    parts = [(scaled[fold == k], targets[fold == k]) for k in range(_FOLDS)]
    return np.array([x.T @ x for x, _ in parts]), np.array([x.T @ t for x, t in parts])
