"""Selection by Wilcoxon's tests."""

from itertools import combinations
from typing import Self

import numpy as np
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin

from analysis.findings.significance import FEWEST_PAIRS
from analysis.signals.epochs import Indices, Mask
from analysis.spectrum import Floats


class RankScreen(SelectorMixin, BaseEstimator):
    """Keeps a feature that tells any two classes apart, with a participant as one observation.

    `by_epoch` takes epochs as independent instead, as papers do.
    """

    def __init__(self, p: float = 0.05, at_least: int = 3, by_epoch: bool = False) -> None:
        self.p, self.at_least, self.by_epoch = p, at_least, by_epoch

    def fit(self, X: Floats, y: Indices, groups: Indices | None = None) -> Self:
        self.n_features_in_ = X.shape[1]
        if self.by_epoch or groups is None or len(np.unique(groups)) < FEWEST_PAIRS:
            groups = np.arange(len(y))
        means = [participant_means(X[y == label], groups[y == label]) for label in np.unique(y)]
        tests = [rank_test(first, second) for first, second in combinations(means, 2)]
        self.pvalues_ = np.nan_to_num(tests, nan=1.0).min(axis=0)
        return self

    def _get_support_mask(self) -> Mask:
        kept = self.pvalues_ < self.p
        kept[np.argsort(self.pvalues_, kind="stable")[: self.at_least]] = True
        return np.asarray(kept)


def participant_means(values: Floats, groups: Indices) -> dict[int, Floats]:
    """Each participant's mean of (epochs, features)."""
    return {group: values[groups == group].mean(axis=0) for group in np.unique(groups)}


def paired(first: dict[int, Floats], second: dict[int, Floats]) -> list[int]:
    """The participants in both classes, if they are enough for a signed-rank test."""
    both = sorted(first.keys() & second.keys())
    return both if len(both) >= FEWEST_PAIRS else []


def rank_test(first: dict[int, Floats], second: dict[int, Floats]) -> Floats:
    """Each feature's two-sided p: by signed ranks if `paired`, or else by rank sums."""
    if both := paired(first, second):
        differences = [first[group] - second[group] for group in both]
        return np.asarray(stats.wilcoxon(differences, method="asymptotic").pvalue)
    return np.asarray(stats.ranksums([*first.values()], [*second.values()]).pvalue)
