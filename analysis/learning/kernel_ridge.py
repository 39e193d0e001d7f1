"""Kernel ridge regression on one view, with what it would give for a group that it had not seen."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from analysis.learning.views import View
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_ROWS_AT_ONCE = 120
"""So that a strip of the kernel stays in the processor's cache."""


class ViewRidge:
    """With an RBF kernel of `gamma`, or with none a linear one. Its precision is the values'.

    The kernel is averaged over the mirror image, which equals training on each head and its mirror
    image. A mirror keeps the sum of two twin features and negates their difference, so one product
    of sums and one of differences give both kernels.
    """

    weight = 0.0
    """Its share of an ensemble."""

    def __init__(self, view: View, gamma: float | None, mirror: bool) -> None:
        self.view, self._gamma = view, gamma
        own = np.arange(len(view.columns))
        twins = view.mirror if mirror else own
        self._single, self._left = own[twins == own], own[twins > own]
        self._right = twins[self._left]

    def fit(self, X: Floats, targets: Floats, penalties: Floats, groups: list[Indices]) -> Floats:
        """Gives what a fit without each group would predict for it, in closed form."""
        values = X.take(self.view.columns, axis=1)
        self._scale = _scale(values, self.view)
        self._sums, self._differences = self._halves(values / self._scale)
        self._half_squares = _half_squares(self._sums, self._differences)
        blocks: Iterator[Floats]
        if self._gamma is None and self._sums.shape[1] < len(X):
            # With fewer features than epochs, Woodbury's identity leaves less to invert.
            roots = np.sqrt(penalties)[:, None]
            design = np.c_[self._sums, np.ones(len(X))] / roots
            root = _inverse_root(_gram(design) + np.eye(design.shape[1])) @ (design / roots).T
            self._duals = targets / penalties[:, None] - root.T @ (root @ targets)
            blocks = (np.diag(1 / penalties[rows]) - _gram(root[:, rows]) for rows in groups)
        else:
            upper = np.zeros((len(X), len(X)), X.dtype)
            for first in range(0, len(X), _ROWS_AT_ONCE):
                own = slice(first, first + _ROWS_AT_ONCE)
                upper[own, first:] = self._kernel(self._sums[own], self._differences[own], first)
            upper[np.diag_indices(len(X))] += penalties
            root = _inverse_root(upper.T)
            self._duals = root.T @ (root @ targets.astype(root.dtype))
            blocks = (_gram(root[rows[0] :, rows]) for rows in groups)
        scores = targets.copy()
        for rows, block in zip(groups, blocks, strict=True):
            scores[rows] -= np.linalg.solve(block, self._duals[rows])
        return scores

    def scaled(self, X: Floats) -> Floats:
        """The view's columns, with a total variance of 1 in the training epochs."""
        return np.asarray(X.take(self.view.columns, axis=1) / self._scale)

    def predict(self, X: Floats) -> Floats:
        """(epochs, targets)"""
        return np.asarray(self._kernel(*self._halves(self.scaled(X))) @ self._duals)

    def _halves(self, scaled: Floats) -> tuple[Floats, Floats]:
        """What a mirror keeps and what it negates. For the RBF, their products are its exponent."""
        gain = 1.0 if self._gamma is None else (2 * self._gamma) ** 0.5
        single = scaled.take(self._single, axis=1) * gain
        left, right = (scaled.take(side, axis=1) for side in (self._left, self._right))
        sums, differences = (left + right) * (gain / 2**0.5), (left - right) * (gain / 2**0.5)
        return np.hstack([single, sums]), differences

    def _kernel(self, sums: Floats, differences: Floats, first: int = 0) -> Floats:
        """Against the training epochs from the `first` on."""
        kernel = sums @ self._sums[first:].T
        if self._gamma is not None:
            kernel -= _half_squares(sums, differences)[:, None]
            kernel -= self._half_squares[first:]
            if len(self._left):
                opposed = differences @ self._differences[first:].T
                mirrored = kernel - opposed
                kernel += opposed
                np.exp(kernel, out=kernel)
                kernel += np.exp(mirrored, out=mirrored)
                kernel /= 2
            else:
                np.exp(kernel, out=kernel)
        kernel += 1
        return kernel


def _scale(values: Floats, view: View) -> Floats:
    """To a total variance of 1. A matrix keeps its geometry, and twins stay alike."""
    variance = np.maximum(values.var(axis=0), 1e-12)
    if view.is_matrix:
        return np.full(len(variance), np.sqrt(variance.sum()))
    return np.asarray(np.sqrt((variance + variance[view.mirror]) / 2 * len(variance)))


def _half_squares(*parts: Floats) -> Floats:
    return np.asarray(sum(np.vecdot(part, part) for part in parts) / 2)


def _gram(columns: Floats) -> Floats:
    return columns.T @ columns


def _inverse_root(matrix: Floats) -> Floats:
    """The lower triangle whose `_gram` is the inverse. It reads and spoils that triangle."""
    root = linalg.cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(linalg.get_lapack_funcs("trtri", [root])(root, lower=1, overwrite_c=1)[0])
