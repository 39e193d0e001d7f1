"""The RBF support vector machine, for tables on which libsvm is slow.

libsvm takes each kernel value by itself. Here they come in blocks from BLAS, in the single
precision in which libsvm keeps them, and the same dual problem is solved to the same tolerance.
"""

from itertools import combinations
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.svm import SVC

from analysis.features.compiled import kernel
from analysis.learning.exponential import exponential
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_TOLERANCE = 1e-3
_FEWEST_PRODUCTS = 5e6
"""Epochs squared times features. Below it, libsvm is done before a kernel is compiled."""
_MOST_GAIN = 200
"""Of rounding errors, by a large C or gamma. Beyond it, libsvm's double precision is needed."""
_NEWCOMERS = 1024
"""The points of a working set, besides those whose weight is at neither bound."""
_FEW_FEATURES = 200
_WHOLE_KERNEL = 5000
"""Up to so many epochs, and 100 MB, the kernel is computed once."""
_VALUES_AT_ONCE = 2**17
_MOST_STEPS = 10**7


class RbfSvm(ClassifierMixin, BaseEstimator):
    """`SVC(class_weight="balanced")`, to which it leaves small and ill-conditioned problems."""

    def __init__(self, C: float = 1.0, gamma: float | str = "scale") -> None:
        self.C, self.gamma = C, gamma

    def fit(self, X: Floats, y: Indices) -> Self:
        self.classes_, own, counts = np.unique(y, return_inverse=True, return_counts=True)
        costs = self.C * len(y) / (len(counts) * counts)
        # Distances are taken as differences of squares, which an offset would drown.
        self.centre_ = X.mean(axis=0, dtype=float)
        centred = np.subtract(X, self.centre_, dtype=X.dtype if X.dtype.kind == "f" else float)
        spread = np.einsum("ij,ij->i", centred, centred).mean(dtype=float)
        variance = spread + X.shape[1] * self.centre_.var()
        self.gamma_ = 1 / (variance or 1) if self.gamma == "scale" else float(self.gamma)
        gain = max(costs.max(), 1) * (1 + self.gamma_ * spread)
        self.libsvm_ = None
        if len(X) * X.size < _FEWEST_PRODUCTS or len(counts) < 2 or not gain < _MOST_GAIN:
            self.libsvm_ = SVC(
                C=self.C, gamma=self.gamma, class_weight="balanced", max_iter=_MOST_STEPS
            ).fit(X, y)
            return self
        points, pairs = self._points(centred), list(combinations(range(len(counts)), 2))
        weights, self.intercept_ = np.zeros((len(X), len(pairs))), np.zeros(len(pairs))
        for pair, (first, second) in enumerate(pairs):
            rows = np.flatnonzero((own == first) | (own == second))
            bounds = np.where(own[rows] == first, costs[first], -costs[second])
            weights[rows, pair], self.intercept_[pair] = _solve(points[rows], bounds)
        supports = weights.any(axis=1)
        self.supports_, self.weights_ = points[supports], weights[supports]
        return self

    def decision_function(self, X: Floats) -> Floats:
        if self.libsvm_ is not None:
            return np.asarray(self.libsvm_.decision_function(X))
        values = self._by_pair(X)
        if len(self.classes_) == 2:
            return -values[:, 0]
        votes, sums = self._votes(values)
        return np.asarray(votes + sums / (3 * (np.abs(sums) + 1)))

    def predict(self, X: Floats) -> Indices:
        if self.libsvm_ is not None:
            return np.asarray(self.libsvm_.predict(X))
        return np.asarray(self.classes_[self._votes(self._by_pair(X))[0].argmax(axis=1)])

    def _points(self, centred: Floats) -> Floats:
        """Scaled so that the kernel is exp(a·b − a²/2 − b²/2)."""
        return np.asarray(centred * float(np.sqrt(2 * self.gamma_)), np.float32, order="C")

    def _by_pair(self, X: Floats) -> Floats:
        """Positive for the first class of each pair."""
        points = self._points(X - self.centre_)
        return np.asarray(_kernel_sums(points, self.supports_, self.weights_) + self.intercept_)

    def _votes(self, values: Floats) -> tuple[Floats, Floats]:
        """Each class's wins, and the sum of its margins, which breaks ties."""
        pairs = np.array(list(combinations(range(len(self.classes_)), 2)))
        first, second = np.eye(len(self.classes_))[pairs.T]
        return (values >= 0) @ first + (values < 0) @ second, values @ (first - second)


def _solve(points: Floats, bounds: Floats) -> tuple[Floats, float]:
    """Each point's weight, between 0 and its signed bound, and the intercept.

    A large problem is solved for one working set after another, so that memory grows only with the
    number of points.
    """
    low, high = np.minimum(bounds, 0), np.maximum(bounds, 0)
    weights, residuals = np.zeros(len(points)), np.sign(bounds)
    random, intercept = np.random.default_rng(0), 0.0
    if whole := len(points) <= _WHOLE_KERNEL:
        _optimise(_kernel(points), low, high, weights, residuals, _TOLERANCE)
    for _ in range(_MOST_STEPS // _NEWCOMERS):
        rising = np.where(weights < high, residuals, -np.inf)
        falling = np.where(weights > low, residuals, np.inf)
        free, gap = (low < weights) & (weights < high), rising.max() - falling.min()
        intercept = residuals[free].mean() if free.any() else (rising.max() + falling.min()) / 2
        if gap < _TOLERANCE or whole:
            break
        # The worst violators lie together and overshoot together, so violators are drawn by lot.
        # The free points keep them in check, and those about to violate fill what room is left.
        urgency = np.maximum(rising - intercept, intercept - falling)
        urgency = np.where(urgency > 0, random.random(len(points)), urgency)
        kept = random.permutation(np.flatnonzero(free))[: _WHOLE_KERNEL - _NEWCOMERS]
        urgency[[*kept, rising.argmax(), falling.argmin()]] = np.inf
        rows = np.argsort(-urgency, kind="stable")[: len(kept) + _NEWCOMERS]
        own, moved = points[rows], weights[rows]
        enough = max(gap / 10, _TOLERANCE / 2)
        _optimise(_kernel(own), low[rows], high[rows], moved, residuals[rows], enough)
        change, weights[rows] = moved - weights[rows], moved
        residuals -= _kernel_sums(points, own[change != 0], change[change != 0])
    return weights, intercept


def _kernel(points: Floats) -> Floats:
    # NumPy computes half of a symmetric product and mirrors it, which pays only for many features.
    values = points @ (points.T if points.shape[1] > _FEW_FEATURES else points.T.copy())
    squares = _halved_squares(points)
    _exponentiate(values, squares, squares)
    return values


def _kernel_sums(points: Floats, supports: Floats, weights: Floats) -> Floats:
    """The kernel times the weights, in blocks that stay in the processor's cache."""
    sums, single = np.empty((len(points), *weights.shape[1:])), weights.astype(np.float32)
    own, theirs = _halved_squares(points), _halved_squares(supports)
    size = max(_VALUES_AT_ONCE // max(len(supports), 1), 128, points.shape[1] // 2)
    for start in range(0, len(points), size):
        rows = slice(start, start + size)
        values = points[rows] @ supports.T
        _exponentiate(values, own[rows], theirs)
        sums[rows] = values @ single
    return sums


def _halved_squares(points: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", points, points) / 2)


@kernel(reorder=True)
def _exponentiate(products: Floats, first: Floats, second: Floats) -> None:
    """In place. The floor keeps clear of subnormal numbers, which are slow."""
    for row in range(len(products)):
        own, square = products[row], first[row]
        for column in range(len(own)):
            exponent = own[column] - square - second[column]
            own[column] = exponential(min(max(exponent, np.float32(-60)), np.float32(0)))


@kernel()
def _optimise(
    gram: Floats, low: Floats, high: Floats, weights: Floats, residuals: Floats, tolerance: float
) -> None:
    """Sequential minimal optimisation in place, with pairs chosen as by Fan et al. 2005."""
    count = len(weights)
    # Infinite where a weight is at that bound, which spares the searches an erratic branch.
    ceiling, floor = np.empty(count), np.empty(count)
    for k in range(count):
        ceiling[k] = 0 if weights[k] < high[k] else np.inf
        floor[k] = 0 if weights[k] > low[k] else np.inf
    for _ in range(_MOST_STEPS):
        i = j = 0
        top, best, gap = -np.inf, 0.0, 0.0
        for k in range(count):
            if residuals[k] - ceiling[k] > top:
                i, top = k, residuals[k]
        own = gram[i]
        for k in range(count):
            slope, bend = top - residuals[k] - floor[k], max(2 - 2.0 * own[k], 1e-12)
            if slope * abs(slope) > best * bend:
                j, best = k, slope * slope / bend
        if top - residuals[j] < tolerance or best == 0:
            for k in range(count):
                gap = max(gap, top - residuals[k] - floor[k])
            if gap < tolerance:
                return
        other, above, below = gram[j], high[i] - weights[i], weights[j] - low[j]
        step = min((top - residuals[j]) / max(2 - 2.0 * own[j], 1e-12), above, below)
        weights[i] = high[i] if step == above else weights[i] + step
        weights[j] = low[j] if step == below else weights[j] - step
        for k in (i, j):
            ceiling[k] = 0 if weights[k] < high[k] else np.inf
            floor[k] = 0 if weights[k] > low[k] else np.inf
        for k in range(count):
            residuals[k] -= step * (np.float64(own[k]) - other[k])
