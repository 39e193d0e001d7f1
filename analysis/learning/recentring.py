"""Riemannian recentring, quick enough to be done anew in every fold.

A `Reference` takes two eigendecompositions for each matrix. The first, for the covariance from its
logarithm, is the same in every fold, and is kept. The second gives way to a dozen matrix products
in single precision, which agree with it to about 1e-4.
"""

from collections.abc import Hashable
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from analysis.features.matrices import flattened, unflattened
from analysis.learning.views import Reference, View, whitened_logs
from analysis.spectrum import Floats

_VALUES_AT_ONCE = 2**17
_STRIDE = 4
_REACHES = ((16.0, 4), (32.0, 6), (128.0, 11))
"""The greatest cosh of a log eigenvalue that so many strides of the polynomial cover."""
_MOST_SPREAD = 500
"""A reference's mean eigenvalue times its inverse's, which is at most 1 over the shrinkage.

Beyond it, whitening magnifies the rounding of single precision.
"""


class _Kept(dict[Hashable, Floats]):
    """Each result is filed under all that it was computed from, so no fold learns from another."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes, self._bytes = most_bytes, 0

    def keep(self, key: Hashable, key_bytes: int, value: Floats) -> Floats:
        if self._bytes > self._most_bytes:
            self.clear()
            self._bytes = 0
        self._bytes += key_bytes + value.nbytes
        value.flags.writeable = False
        self[key] = value
        return value


_pairs, _participants = _Kept(128 * 2**20), _Kept(64 * 2**20)


class QuickReference(Reference):
    """The same, for epochs that are measured again and again. It keeps their precision."""

    def _recentred(self, values: Floats) -> Floats:
        moved = values.copy()
        for columns, whitener in self._whiteners:
            moved[:, columns] = self._whitened_logs(values.take(columns, axis=1), whitener)
        return moved

    def _whitened_logs(self, logs: Floats, whitener: Floats) -> Floats:
        sides = np.array([whitener, np.linalg.inv(whitener)], np.float32)[:, None]
        if (_norms(sides).prod() / len(whitener)) ** 2 > _MOST_SPREAD:
            return whitened_logs(logs.astype(np.float64), whitener)
        pairs, found = _with_inverses(logs), np.empty_like(logs)
        step = max(_VALUES_AT_ONCE // whitener.size, 1)
        for at in range(0, len(logs), step):
            with np.errstate(all="ignore"):
                whitened = sides @ np.array(pairs[at : at + step]).swapaxes(0, 1) @ sides
                found[at : at + step] = flattened(logarithms(*whitened))
        if (beyond := np.isnan(found[:, 0])).any():
            found[beyond] = whitened_logs(logs[beyond].astype(np.float64), whitener)
        return found


def own_recentred(views: list[View], values: Floats, weights: Floats) -> Floats:
    """One participant's epochs, measured from their own middle."""
    matrices = tuple(view.columns.tobytes() for view in views if view.is_matrix)
    key = (matrices, values.dtype.str, values.tobytes(), weights.tobytes())
    if (found := _participants.get(key)) is None:
        found = _participants.keep(key, values.nbytes, QuickReference(views, values, weights).own)
    return found


def _with_inverses(logs: Floats) -> list[Floats]:
    """For each flattened logarithm, (2, n, n): the matrix and its inverse."""
    logs = logs.astype(np.float32, copy=False)
    keys = [row.tobytes() for row in logs]
    found = {key: pair for key in keys if (pair := _pairs.get(key)) is not None}
    if new := [row for row, key in enumerate(keys) if key not in found]:
        values, vectors = np.linalg.eigh(unflattened(logs[new]))
        for row, own, axes in zip(new, values, vectors, strict=True):
            pair = (axes * np.exp([[own], [-own]])) @ axes.T
            found[keys[row]] = _pairs.keep(keys[row], len(keys[row]), pair.astype(np.float32))
    return [found[key] for key in keys]


def logarithms(matrices: Floats, inverses: Floats) -> Floats:
    """Of (count, n, n) positive definite matrices. NaN for one that is too near singular.

    With t for a log eigenvalue, a matrix and its inverse give sinh t and cosh t, and t / sinh t is
    so smooth in cosh t that a short polynomial matches it.
    """
    middles = np.sqrt(_norms(matrices) / _norms(inverses))[:, None, None]
    sinh, downs = matrices * (0.5 / middles), inverses * (0.5 * middles)
    cosh = sinh + downs
    sinh -= downs
    # No eigenvalue is below 1, or further above it than the norm of cosh less the identity.
    bounds = 1 + _norms(cosh - np.eye(cosh.shape[1], dtype=cosh.dtype))
    tiers = np.searchsorted([reach for reach, _ in _REACHES], bounds)
    found = np.full_like(matrices, np.nan)
    for tier, reach in enumerate(_REACHES):
        if (own := tiers == tier).all():
            np.matmul(sinh, _polynomial(cosh, *reach), out=found)
        elif own.any():
            found[own] = sinh[own] @ _polynomial(cosh[own], *reach)
    _diagonals(found)[:] += np.log(middles[:, 0])
    return found


def _polynomial(cosh: Floats, reach: float, strides: int) -> Floats:
    """t / sinh t, by Paterson and Stockmeyer's scheme on Chebyshev polynomials."""
    powers = np.empty((_STRIDE + 1, *cosh.shape), cosh.dtype)
    powers[0] = np.eye(cosh.shape[1])
    np.multiply(cosh, 2 / (reach - 1), out=powers[1])
    _diagonals(powers[1])[:] -= (reach + 1) / (reach - 1)
    twice = 2 * powers[1]
    for at in range(2, _STRIDE + 1):
        np.matmul(twice, powers[at - 1], out=powers[at])
        powers[at] -= powers[at - 2]
    terms = _coefficients(reach, strides) @ powers[:-1].reshape(_STRIDE, -1)
    terms, twice = terms.reshape(strides, *cosh.shape), 2 * powers[-1]
    for at in range(strides - 1, 0, -1):  # Clenshaw's recurrence
        terms[at - 1] += (twice if at > 1 else powers[-1]) @ terms[at]
        if at > 1:
            terms[at - 2] -= terms[at]
    return np.asarray(terms[0])


@cache
def _coefficients(reach: float, strides: int) -> Floats:
    """(strides, _STRIDE), for the least error in t itself."""
    x = chebpts1(8 * strides * _STRIDE)
    t = np.arccosh((x * (reach - 1) + reach + 1) / 2)
    small = chebvander(x, _STRIDE)
    basis = chebvander(small[:, -1], strides - 1)[:, :, None] * small[:, None, :-1]
    fitted = np.linalg.lstsq(basis.reshape(len(x), -1) * np.sinh(t)[:, None], t)[0]
    return fitted.reshape(strides, _STRIDE).astype(np.float32)


def _norms(matrices: Floats) -> Floats:
    cells = matrices.reshape(len(matrices), -1)
    return np.asarray(np.sqrt(np.vecdot(cells, cells)))


def _diagonals(matrices: Floats) -> Floats:
    """As a view that can be written to."""
    return np.asarray(np.einsum("eii->ei", matrices))
