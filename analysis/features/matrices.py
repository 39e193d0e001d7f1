"""Symmetric matrices as rows of a feature table. NumPy only, since the recorder uses it."""

from collections.abc import Callable
from functools import cache

import numpy as np

from analysis.spectrum import Floats

COVARIANCE = "log-covariance"
"""The kind of the features that hold the logarithm of a covariance matrix."""


def pair_names(channels: list[str]) -> list[str]:
    """The upper triangle, row by row. The diagonal has the channel's own name."""
    return [a if a == b else f"{a}-{b}" for at, a in enumerate(channels) for b in channels[at:]]


def flattened(matrices: Floats) -> Floats:
    """(..., n, n) to the upper triangle, scaled so that distances stay the same."""
    upper, _, factors = _triangle(matrices.shape[-1])
    cells = matrices.reshape(*matrices.shape[:-2], matrices.shape[-1] ** 2).take(upper, axis=-1)
    return np.asarray(cells * factors.astype(np.result_type(cells, np.float32)))


def unflattened(values: Floats) -> Floats:
    """The inverse of `flattened`."""
    _, places, factors = _triangle(int(np.sqrt(2 * values.shape[-1])))
    return np.asarray((values / factors).take(places, axis=-1))


@cache
def _triangle(size: int) -> tuple[np.ndarray, np.ndarray, Floats]:
    """The triangle's cells in the matrix, the matrix's in the triangle, and the scaling."""
    rows, columns = np.triu_indices(size)
    places = np.empty((size, size), np.intp)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return rows * size + columns, places, np.where(rows == columns, 1, np.sqrt(2))


def of_eigenvalues(matrices: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """A function of symmetric matrices, such as their logarithm."""
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2))
