"""Validation within one session, where neighbouring epochs resemble each other."""

import math
from collections.abc import Callable, Collection

import numpy as np

from analysis.signals.epochs import Indices, Mask
from analysis.spectrum import Floats

Classifier = Callable[[Floats, Mask, Floats], Floats]
"""Fits on (features, labels) and gives decision values for other features; positive is True."""

SHRINKAGE = 0.5
Z95 = 1.96
_NOISY_DIRECTIONS = 20
"""A middling model. Coverage depends little on it: benchmarks/validity has 3 to 60 features."""


def contiguous_folds(
    starts: Indices, size: int, labels: Mask | Indices, count: int
) -> list[tuple[Indices, Indices]]:
    """(train, test) indices, as scikit-learn takes for `cv`. `starts` must be in time order.

    Each fold tests one stretch of each class. An epoch that is less than an epoch's length from a
    tested one, of any class, is left out of training.
    """
    stretches = [
        np.array_split(np.flatnonzero(labels == value), count) for value in np.unique(labels)
    ]
    folds = []
    for parts in zip(*stretches, strict=True):
        test = np.sort(np.concatenate(parts))
        before = np.searchsorted(starts[test], starts - 2 * size, side="right")
        after = np.searchsorted(starts[test], starts + 2 * size, side="left")
        folds.append((np.flatnonzero(before == after), test))
    return folds


def shrinkage_lda(train: Floats, labels: Mask, test: Floats) -> Floats:
    """Standardise, then linear discriminant analysis with equal priors and fixed shrinkage.

    It equals scikit-learn's pipeline, whose overhead would dominate the hundreds of null fits.
    """
    centre, scale = train.mean(axis=0), np.maximum(train.std(axis=0), 1e-9)
    classes = [(train[labels == value] - centre) / scale for value in (False, True)]
    means = [rows.mean(axis=0) for rows in classes]
    residuals = np.concatenate(
        [
            (rows - mean) / math.sqrt(2 * len(rows))
            for rows, mean in zip(classes, means, strict=True)
        ]
    )
    weights = _weights(residuals.T @ residuals, means[1] - means[0])
    return ((test - centre) / scale - (means[0] + means[1]) / 2) @ weights


def _weights(covariance: Floats, difference: Floats) -> Floats:
    target = max(covariance.diagonal().mean(), 1e-9) * np.eye(len(covariance))
    return np.linalg.solve((1 - SHRINKAGE) * covariance + SHRINKAGE * target, difference)


def held_out_decisions(
    classifier: Classifier, features: Floats, labels: Mask, starts: Indices, size: int, count: int
) -> Floats:
    """Each epoch's decision value from the fold that did not train on it or its neighbours."""
    decisions = np.zeros(len(labels))
    for train, test in contiguous_folds(starts, size, labels, count):
        if 0 < labels[train].sum() < len(train):
            decisions[test] = classifier(features[train], labels[train], features[test])
    return decisions


def relabelled_lda(
    features: Floats, starts: Indices, size: int, count: int
) -> Callable[[Mask], Floats]:
    """`held_out_decisions` of `shrinkage_lda` as a function of the labels, for the null's many.

    A fold's sums of products are those of its classes less those of the epochs that it leaves out.
    """
    # Centred, so that the differences lose no digits. The ones make the counts and plain sums.
    rows = np.column_stack([features - features.mean(axis=0), np.ones(len(features))])

    def products(chosen: Mask) -> Floats:
        own = rows[chosen]
        return own.T @ own

    def decide(labels: Mask) -> Floats:
        decisions, classes = np.zeros(len(labels)), (~labels, labels)
        wholes = [products(own) for own in classes]
        for train, test in contiguous_folds(starts, size, labels, count):
            if not 0 < labels[train].sum() < len(train):
                continue
            left_out = np.ones(len(labels), bool)
            left_out[train] = False
            first, second = (
                whole - products(own & left_out) for whole, own in zip(wholes, classes, strict=True)
            )
            centre = (first[-1] + second[-1])[:-1] / len(train)
            variance = (first.diagonal() + second.diagonal())[:-1] / len(train) - centre**2
            scale = np.sqrt(np.maximum(variance, 1e-18))
            first /= first[-1, -1]
            second /= second[-1, -1]
            means = np.array([first[-1, :-1], second[-1, :-1]])
            covariance = ((first + second)[:-1, :-1] - means.T @ means) / np.outer(2 * scale, scale)
            weights = _weights(covariance, (means[1] - means[0]) / scale)
            decisions[test] = (rows[test, :-1] - means.mean(axis=0)) @ (weights / scale)
        return decisions

    return decide


def recalls(labels: Mask, predicted: Mask) -> tuple[float, float]:
    """Specificity and sensitivity."""
    return float((~predicted[~labels]).mean()), float(predicted[labels].mean())


def balanced_accuracy(labels: Mask, predicted: Mask) -> float:
    """The mean of the two recalls. Chance is 0.5 whatever the sizes of the classes."""
    return sum(recalls(labels, predicted)) / 2


def interval95(labels: Mask, decisions: Floats) -> tuple[float, float]:
    """For cross-validated balanced accuracy, on the number of epochs that are independent.

    A class of n epochs whose decisions have lag-one autocorrelation r counts as n(1 − r)/(1 + r).
    """
    sizes = []
    for value in (False, True):
        own = decisions[labels == value] - decisions[labels == value].mean()
        # Kendall's correction: the plain estimate is too low in a short series.
        lag_one = float(own[1:] @ own[:-1]) / max(float(own @ own), 1e-12)
        lag_one = min(max(lag_one + (1 + 3 * lag_one) / len(own), 0.0), 1.0)
        sizes.append(max(len(own) * (1 - lag_one) / (1 + lag_one), 1.0))
    weight = sum(1 / size for size in sizes) / 4
    return score_interval(balanced_accuracy(labels, decisions > 0), weight, chance=0.5)


def score_interval(
    score: float, weight: float, chance: float | None = None, quantile: float = Z95
) -> tuple[float, float]:
    """Wilson's interval: the true scores s from which `score` is within `quantile` errors.

    The variance at s is `weight` · s(1 − s). Give `chance` if the score is cross-validated: the
    variance is then raised by `fold_dependence`.
    """

    def rejected(true: float) -> bool:
        variance = weight * true * (1 - true)
        if chance is not None:
            variance *= fold_dependence((true - chance) / math.sqrt(weight * chance * (1 - chance)))
        return (score - true) ** 2 > quantile**2 * variance

    def limit(outside: float) -> float:
        inside = score
        for _ in range(40):
            middle = (inside + outside) / 2
            inside, outside = (inside, middle) if rejected(middle) else (middle, outside)
        return outside

    return limit(0.0), limit(1.0)


def wilson_interval(score: float, sizes: Collection[float]) -> tuple[float, float]:
    """95 %, for a balanced accuracy on so many independent observations of each class.

    Released for users' own programs. A cross-validated score needs `score_interval`.
    """
    return score_interval(score, sum(1 / size for size in sizes) / len(sizes) ** 2)


def fold_dependence(errors_above_chance: float) -> float:
    """How many times the variance of a cross-validated score exceeds that of independent tests.

    Each observation also trains the others' models, so whatever noise a model learns counts twice.
    The factor is 1 plus the share of the model that is noise: 2 at chance, and nearing 1 with a
    clear effect. For a linear model with d noisy directions and a signal of energy e, that share
    is d / (e + d), and the true score lies e / √(e + d) standard errors above chance.
    """
    z = max(errors_above_chance, 0.0)
    energy = z * (z + math.sqrt(z**2 + 4 * _NOISY_DIRECTIONS)) / 2
    return 1 + _NOISY_DIRECTIONS / (energy + _NOISY_DIRECTIONS)


def shifted_scores(score: Callable[[Mask], float], labels: Mask, most: int = 99) -> Floats:
    """The scores with the labels rotated in time, evenly round the session.

    Rotation keeps the runs of the labels and the autocorrelation of the signal; shuffling would
    destroy both and give a null that is too easy to beat.
    """
    shifts = np.linspace(0, len(labels), min(most + 1, len(labels)), endpoint=False)[1:]
    return np.array([score(np.roll(labels, round(shift))) for shift in shifts])
