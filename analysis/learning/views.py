"""A feature table as several views of the EEG, and moving them to a reference."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.features.base import Feature
from analysis.features.matrices import (
    COVARIANCE,
    flattened,
    of_eigenvalues,
    pair_names,
    unflattened,
)
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats
from recording.sites import site_name

CALIBRATION_EPOCHS = 8
FEWEST_CALIBRATION_EPOCHS = 2
"""So many epochs of the opening rest make the reference of the live index."""


@dataclass(frozen=True)
class View:
    """The features of one kind, or the covariance matrix of one band."""

    name: str
    columns: Indices
    is_matrix: bool
    mirror: Indices
    """For each of its columns, the one with left and right swapped; else itself."""


def views_of(features: list[Feature]) -> list[View]:
    """Every feature is in one view. A montage with a site that lacks its twin is not mirrored."""
    return list(_views(tuple(features)))


@lru_cache(maxsize=8)
def _views(features: tuple[Feature, ...]) -> list[View]:
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for column, feature in enumerate(features):
        groups[feature.kind, feature.band if feature.kind == COVARIANCE else ""].append(column)
    views = []
    for (kind, band), columns in groups.items():
        own = [features[column] for column in columns]
        places = {(f.band, frozenset(f.channel.split("-"))): at for at, f in enumerate(own)}
        twins = [places.get((band, frozenset(map(_twin, sites))), -1) for band, sites in places]
        mirror = np.array(twins) if len(twins) == len(own) and -1 not in twins else None
        is_matrix = kind == COVARIANCE and _is_triangle([feature.channel for feature in own])
        mirror = np.arange(len(own)) if mirror is None else mirror
        views.append(View(f"{kind} {band}".strip(), np.array(columns), is_matrix, mirror))
    return views


@lru_cache(maxsize=1024)
def _twin(site: str) -> str:
    if site_name(site) != site:
        return site
    return re.sub(r"\d+", lambda number: str(int(number[0]) - 1 + int(number[0]) % 2 * 2), site)


def _is_triangle(names: list[str]) -> bool:
    size = int(np.sqrt(2 * len(names)))
    diagonal = [at * size - at * (at - 1) // 2 for at in range(size)]
    return pair_names([names[at] for at in diagonal]) == names


class Reference:
    """The weighted middle of some epochs, from which others are then measured.

    Covariances are whitened by their log-Euclidean mean, which is Riemannian recentring (Zanini
    et al. 2018), and become tangent vectors. Every feature then loses its mean.
    """

    def __init__(self, views: list[View], values: Floats, weights: Floats | None = None) -> None:
        weights = np.full(len(values), 1 / len(values)) if weights is None else weights
        mean = weights @ values
        self._whiteners = [
            (view.columns, of_eigenvalues(unflattened(mean[view.columns]), _inverse_root))
            for view in views
            if view.is_matrix
        ]
        self.own = self._recentred(values)
        """The same epochs, measured from it."""
        self._centre = (weights @ self.own).astype(self.own.dtype)
        self.own -= self._centre

    def apply(self, values: Floats) -> Floats:
        """(epochs, features), measured from it."""
        return np.asarray(self._recentred(values) - self._centre)

    def _recentred(self, values: Floats) -> Floats:
        moved = np.array(values, np.float64)
        for columns, whitener in self._whiteners:
            moved[:, columns] = whitened_logs(moved[:, columns], whitener)
        return moved


def whitened_logs(logs: Floats, whitener: Floats) -> Floats:
    """Flattened logarithms of covariances, to those of the same after whitening."""
    whitened = whitener @ of_eigenvalues(unflattened(logs), np.exp) @ whitener
    return flattened(of_eigenvalues(whitened, _log))


def _inverse_root(logs: Floats) -> Floats:
    return np.exp(-logs / 2)


def _log(values: Floats) -> Floats:
    """Rounding can leave the eigenvalue of a dead channel at or below zero."""
    return np.log(np.maximum(values, 1e-12))
