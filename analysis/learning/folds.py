"""Ways to split epochs into training and test sets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.learning.chain import Samples
from analysis.learning.estimators import Oversampler
from analysis.learning.settings import Scheme
from analysis.learning.within_session import contiguous_folds
from analysis.signals.epochs import Indices

Fold = tuple[Indices, Indices]
TIME_FOLDS = 5


def honest_folds(samples: Samples, count: int | None) -> list[Fold]:
    """By participant; or, if there is only one, by stretches of time that do not touch."""
    participants = np.unique(samples.groups)
    if len(participants) == 1:
        count = min(count or TIME_FOLDS, TIME_FOLDS, np.unique_counts(samples.labels).counts.min())
        return contiguous_folds(samples.starts, samples.size, samples.labels, count)
    count = min(count or len(participants), len(participants))
    # Dealt out in order of their classes, so that every fold has its share of each.
    classes = [np.unique(samples.labels[samples.groups == own]).tolist() for own in participants]
    dealt = participants[sorted(range(len(classes)), key=classes.__getitem__)]
    tested = (np.isin(samples.groups, dealt[fold::count]) for fold in range(count))
    return [(np.flatnonzero(~test), np.flatnonzero(test)) for test in tested]


def balanced_first(samples: Samples, scheme: Scheme, seed: int) -> Samples:
    """The epochs that a paper would split."""
    if scheme.balance_first == "smote":
        values, labels = Oversampler(seed=seed).fit_resample(samples.values, samples.labels)
        made = -1 - np.arange(len(labels) - len(samples.labels))
        groups = np.r_[samples.groups, np.full(len(made), -1)]
        runs, starts = np.r_[samples.runs, made], np.r_[samples.starts, made]
        return Samples(values, labels, groups, runs, starts, samples.size)
    if scheme.balance_first == "none":
        return samples
    labels = np.unique(samples.labels)
    members = [np.unique(samples.groups[samples.labels == label]) for label in labels]
    rows = [
        np.flatnonzero((samples.labels == label) & (samples.groups == participant))
        for label, own in zip(labels, members, strict=True)
        for participant in np.resize(own, max(map(len, members)))
    ]
    return samples.take(np.concatenate(rows))


def permuted_among_people(samples: Samples, count: int, seed: int) -> Iterator[Samples]:
    """The epochs, with each person given another's class. None unless each is in one class.

    A draw that leaves the same people together is passed over: it is the true task renamed.
    """
    _, first, own = np.unique(samples.groups, return_index=True, return_inverse=True)
    true, random = samples.labels[first], np.random.default_rng(seed)
    classes = len(np.unique(true))
    if (true[own] != samples.labels).any() or not 1 < classes < len(true):
        return
    while count:
        drawn = random.permutation(true)
        if len(set(zip(true, drawn, strict=True))) > classes:
            count -= 1
            yield replace(samples, labels=drawn[own])


def shuffled_folds(labels: Indices, scheme: Scheme, seed: int) -> tuple[list[Fold], Indices]:
    """Stratified folds, and the validation epochs, which are tested but not scored."""
    random, place = np.random.default_rng(seed), np.zeros(len(labels))
    for label in np.unique(labels):
        count = int((labels == label).sum())
        place[labels == label] = random.permutation(count) / count
    if scheme.folds:
        tested = [(place * scheme.folds + 1e-9).astype(int) == k for k in range(scheme.folds)]
        validation = np.zeros(len(labels), bool)
    else:
        tested = [place < scheme.test_share + scheme.validation_share - 1e-9]
        validation = tested[0] & (place >= scheme.test_share - 1e-9)
    folds = [(np.flatnonzero(~test), np.flatnonzero(test)) for test in tested if test.any()]
    return folds, np.flatnonzero(validation)
