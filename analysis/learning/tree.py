"""scikit-learn's decision tree, grown with each feature sorted once instead of at every node."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.tree import DecisionTreeClassifier

from analysis.features.compiled import kernel
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_FEWEST_VALUES = 50_000
"""On a smaller table, scikit-learn is done before a kernel is compiled."""
_ALIKE = np.float32(1e-7)
"""Values that differ by no more are never split."""
_LEAF = -1


class PresortedTree(ClassifierMixin, BaseEstimator):
    """`DecisionTreeClassifier(class_weight="balanced")`, split for split.

    Small nodes have many equally good splits, so features are drawn in scikit-learn's own random
    order. With classes of unequal size its choice among them also hangs on how sums of weights
    round, so those are left to it.
    """

    def __init__(self, max_depth: int | None = None, random_state: int = 0) -> None:
        self.max_depth, self.random_state = max_depth, random_state

    def fit(self, X: Floats, y: Indices) -> Self:
        self.classes_, own, counts = np.unique(y, return_inverse=True, return_counts=True)
        self.plain_ = None
        if X.size < _FEWEST_VALUES or np.ptp(counts) or not np.isfinite(X).all():
            self.plain_ = DecisionTreeClassifier(class_weight="balanced", **self.get_params())
            self.plain_.fit(X, y)
            return self
        columns = np.ascontiguousarray(X.T, np.float32)
        order, features = _sorted_rows(columns), np.arange(len(columns))
        constants, most = features.copy(), 2 * len(X)
        state = np.array([np.random.RandomState(self.random_state).randint(2**31 - 1) or 1])
        self.feature_, self.threshold_ = np.full(most, _LEAF), np.zeros(most)
        self.left_, self.counts_ = np.zeros(most, np.intp), np.zeros((most, len(counts)), np.intp)
        waiting, nodes = [(0, 0, len(X), 0, 0)], 1
        while waiting:
            node, start, stop, depth, known = waiting.pop()
            totals = np.bincount(own[order[0, start:stop]], minlength=len(counts))
            self.counts_[node] = totals
            if depth == self.max_depth or totals.max() == stop - start:
                continue
            known = _draw(columns, order, start, stop, features, constants, known, state)
            drawn = features[known:][::-1].copy()
            feature, middle = _best_split(columns, order, start, stop, drawn, own, totals)
            if feature == _LEAF:
                continue
            around = columns[feature, order[feature, middle - 1 : middle + 1]].astype(float)
            self.feature_[node], self.threshold_[node] = feature, (around / 2).sum()
            _partition(order, start, middle, stop, feature)
            self.left_[node], nodes = nodes, nodes + 2
            waiting.append((nodes - 1, middle, stop, depth + 1, known))
            waiting.append((nodes - 2, start, middle, depth + 1, known))
        return self

    def predict_proba(self, X: Floats) -> Floats:
        if self.plain_ is not None:
            return np.asarray(self.plain_.predict_proba(X))
        values, nodes = np.asarray(X, np.float32), np.zeros(len(X), np.intp)
        while len(rows := np.flatnonzero(self.feature_[nodes] != _LEAF)):
            at = nodes[rows]
            nodes[rows] = self.left_[at] + (values[rows, self.feature_[at]] > self.threshold_[at])
        return np.asarray(self.counts_[nodes] / self.counts_[nodes].sum(axis=1, keepdims=True))

    def predict(self, X: Floats) -> Indices:
        return np.asarray(self.classes_[self.predict_proba(X).argmax(axis=1)])


def _sorted_rows(columns: Floats) -> Indices:
    """`argsort` of each column. Sorting doubles with the row in their spare bits is quicker."""
    order = np.empty(columns.shape, np.uint32)
    rows = np.arange(columns.shape[1])
    for first in range(0, len(columns), 16):
        keys = columns[first : first + 16].astype(np.float64)
        bits = keys.view(np.int64)
        bits |= rows
        keys.sort()
        order[first : first + 16] = bits & (2**29 - 1)
    return np.asarray(order)


@kernel()
def _draw(
    columns: Floats,
    order: Indices,
    start: int,
    stop: int,
    features: Indices,
    constants: Indices,
    known: int,
    state: Indices,
) -> int:
    """Shuffle `features` from the end, as scikit-learn does. Gives how many in front are constant.

    `known` of them were so in the parent, and `constants` remembers which.
    """
    end, drawn, found, bits = len(features), 0, 0, state[0]
    while end > known + found:
        bits ^= (bits << 13) & 0xFFFFFFFF
        bits ^= bits >> 17
        bits ^= (bits << 5) & 0xFFFFFFFF
        at = drawn + (bits & 0x7FFFFFFF) % (end - found - drawn)
        if at < known:
            to, drawn = drawn, drawn + 1
        else:
            at += found
            own = features[at]
            if columns[own, order[own, stop - 1]] <= columns[own, order[own, start]] + _ALIKE:
                to, found = known + found, found + 1
            else:
                to = end = end - 1
        features[at], features[to] = features[to], features[at]
    for at in range(known):
        features[at] = constants[at]
    for at in range(known, known + found):
        constants[at] = features[at]
    state[0] = bits
    return known + found


@kernel()
def _best_split(
    columns: Floats,
    order: Indices,
    start: int,
    stop: int,
    features: Indices,
    labels: Indices,
    totals: Indices,
) -> tuple[int, int]:
    """The first feature with the least Gini impurity, and where its right side begins."""
    size, chosen, middle, best = stop - start, _LEAF, 0, -np.inf
    left, squares = np.empty(len(totals), np.int64), 0
    for total in totals:
        squares += total * total
    for feature in features:
        rows = order[feature, start:stop]
        for each in range(len(left)):
            left[each] = 0
        # The sums of each side's squared counts. Their quotients by the sizes add up to the purity.
        before, after, bar = 0, squares, best + size - 1e-6
        for at in range(1, size):
            label = np.uint64(labels[rows[np.uint64(at - 1)]])
            count = left[label]
            left[label] = count + 1
            before += 2 * count + 1
            after -= 2 * (totals[label] - count) - 1
            rest = size - at
            if before * rest + after * at < bar * (at * rest):
                continue
            if columns[feature, rows[at]] <= columns[feature, rows[at - 1]] + _ALIKE:
                continue
            # In scikit-learn's order of operations, since rounding settles ties.
            merit = -rest * (1 - after / (rest * rest)) - at * (1 - before / (at * at))
            if merit > best:
                chosen, middle, best, bar = feature, start + at, merit, merit + size - 1e-6
    return chosen, middle


@kernel()
def _partition(order: Indices, start: int, middle: int, stop: int, feature: int) -> None:
    """Move the rows that `feature` has before `middle` to the front in all, keeping their order."""
    goes_left, waiting = np.empty(order.shape[1], np.uint8), np.empty(stop - start + 1, np.uint32)
    for at in range(start, stop):
        goes_left[order[feature, at]] = at < middle
    for own in range(len(order)):
        rows, left = order[own, start:stop], np.uint64(0)
        for place in range(len(rows)):
            row = rows[place]
            rows[left] = waiting[np.uint64(place) - left] = row
            left += goes_left[row]
        right = rows[middle - start :]
        for at in range(len(right)):
            right[at] = waiting[at]
