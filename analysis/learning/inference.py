"""The headline score, its interval and its p-value. The sample is the participants."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.special import stdtrit

from analysis.learning.within_session import Z95, score_interval
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

PERMUTATIONS = 9_999
_AT_ONCE = 250
FEW = 8
"""With fewer participants than this, even a real effect may not show."""
_PRIOR = 0.05
"""Squared spread that is assumed, so that units that all score alike still leave doubt."""


def tallies(units: Indices, labels: Indices, predicted: Indices, classes: int) -> Floats:
    """(units, true, predicted) shares, which add up to 1 for each class that a unit has."""
    own = np.unique_inverse(units).inverse_indices
    counts = np.zeros((own.max() + 1, classes, classes))
    np.add.at(counts, (own, labels, predicted), 1)
    return np.asarray(counts / np.maximum(counts.sum(axis=2, keepdims=True), 1))


def score(shares: Floats) -> Floats:
    """Balanced accuracy in which every unit weighs the same. Leading axes are kept."""
    pooled = shares.sum(axis=-3)
    having = pooled.sum(axis=-1)
    recalls = np.diagonal(pooled, axis1=-2, axis2=-1) / np.maximum(having, 1e-12)
    return np.asarray(recalls.sum(axis=-1) / (having > 0).sum(axis=-1))


def interval(shares: Floats, seed: int, cross_validated: bool = True) -> tuple[float, float]:
    """95 %, for the score that the model fitted to the study would have on new units.

    It is Wilson's, on the effective number of units (Korn and Graubard 1998), with an allowance
    for the dependence between folds. Without `cross_validated` there is none: the predictions are
    then one model's for an independent test set.
    """
    shares = np.asarray(shares, float)
    observed, chance = min(float(score(shares)), 1.0), 1 / int(shares.any(axis=(0, 2)).sum())
    weight, quantile = _precision(shares, observed)
    low, high = score_interval(observed, weight, chance if cross_validated else None, quantile)
    if observed > chance:
        # Units that all do well say nothing of a minority for whom the model fails. So large a
        # minority is missed altogether by one sample in twenty.
        unmet = 1 - 0.05 ** (1 / len(shares))
        low = min(low, observed - unmet * (observed - chance))
        # Chance itself has a test of its own, which is one-sided.
        p = p_value(observed, held_out_null(shares, seed, cross_validated))
        if p > 0.05:
            low = min(low, chance)
        elif p <= 0.025:
            low = max(low, chance + 1e-6)
    return low, high


def _precision(shares: Floats, observed: float) -> tuple[float, float]:
    """The score's variance over s(1 − s), from the spread between units, and its 95 % quantile."""
    present = shares.sum(axis=(0, 2)) > 0
    has, recalls = shares[:, present].sum(axis=2) > 0, shares.diagonal(0, 1, 2)[:, present]
    counts = has.sum(axis=0)
    # What it would be if each class of each unit were wholly right or wholly wrong.
    binary = float((1 / counts).sum()) / len(counts) ** 2
    if counts.min() < 2:
        return binary, Z95
    residuals = has * (recalls - recalls.sum(axis=0) / counts) / np.sqrt(counts * (counts - 1))
    parts = (residuals.sum(axis=1) / len(counts)) ** 2
    freedom = len(shares) - 1
    if _between(shares):  # Welch and Satterthwaite's
        variances = parts @ has + 1e-12 / counts
        freedom = variances.sum() ** 2 / (variances**2 / (counts - 1)).sum()
    prior = _PRIOR / counts.sum()
    share = (parts.sum() / binary + prior) / (observed * (1 - observed) + prior)
    # Student's t allows for a spread that is larger than it looks, but binary is its ceiling.
    quantile = min(stdtrit(freedom, 0.975), Z95 / np.sqrt(min(share, 1)))
    return float(share * binary), float(quantile)


def relabellings(shares: Floats, count: int, seed: int) -> Iterator[Indices]:
    """(units, classes): the new name of each class of each unit, were labels meaningless.

    A participant's epochs resemble each other, so a class of a participant moves as a whole:
    within that participant, or among participants where each is in one class.
    """
    return chain.from_iterable(_relabelled_batches(shares, count, seed))


def _relabelled_batches(shares: Floats, count: int, seed: int) -> Iterator[Indices]:
    random, (units, classes, _) = np.random.default_rng(seed), shares.shape
    own, names = shares.sum(axis=2).argmax(axis=1), np.arange(classes)
    for done in range(0, count, _AT_ONCE):
        size = min(_AT_ONCE, count - done)
        if _between(shares):
            moved = random.permuted(np.tile(own, (size, 1)), axis=1) - own
            yield (names + moved[..., None]) % classes
        else:
            yield random.permuted(np.tile(names, (size, units, 1)), axis=2)


def held_out_null(shares: Floats, seed: int, cross_validated: bool = True) -> Floats:
    """The scores of the held-out predictions against permuted labels.

    Without refitting that null is too narrow, since every participant is in both training and
    test sets: each pair counts twice, which doubles the variance. So it is widened by √2,
    unless the predictions are not `cross_validated`, but one model's for an independent test set.
    """
    units, batches = (
        np.arange(len(shares))[:, None],
        _relabelled_batches(shares, PERMUTATIONS, seed),
    )
    null = np.concatenate([score(shares[units, np.argsort(names)]) for names in batches])
    return null.mean() + np.sqrt(2) * (null - null.mean()) if cross_validated else null


def p_value(observed: float, null: Floats) -> float:
    """The share of the null that is as high, counting the observed score itself."""
    return (1 + int((null >= observed - 1e-12).sum())) / (1 + len(null))


def _between(shares: Floats) -> bool:
    return bool(((shares.sum(axis=2) > 0).sum(axis=1) == 1).all())
