"""Passes of cross-validation, cut into single fits for the workers to share."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.learning import inference
from analysis.learning.chain import Chain, Samples
from analysis.learning.folds import Fold, honest_folds
from analysis.signals.epochs import Indices, Mask
from analysis.spectrum import Floats
from analysis.workers import Workers

INNER_FOLDS = 3


class Pass:
    """Every model's held-out scores. To `choose`, each fold picks one by folds of its own.

    Leaving one participant out, a third of those inner folds train on the very epochs of another
    fold's. Such a model is fitted once, and each fold reads only its own test epochs' results.
    """

    def __init__(
        self, stage: str, chain: Chain, samples: Samples, folds: list[Fold], choose: bool = False
    ) -> None:
        self.stage, self.chain, self.samples, self.folds = stage, chain, samples, folds
        self.fits: list[tuple[Indices | Mask, Indices | Mask]] = [*folds]
        """The training and test epochs of the folds, and then of the inner folds."""
        self.scores = np.zeros((len(chain.models), len(samples.labels), chain.classes))
        self.chosen = np.zeros(self.scores.shape[1:])
        self.choices: list[int] = []
        self._inner: list[list[tuple[int, Mask]]] = [[] for _ in folds]
        if choose and len(chain.models) > 1:
            self._plan_inner_folds()

    def _plan_inner_folds(self) -> None:
        bare = replace(self.samples, values=self.samples.values[:, :0])
        numbers: dict[bytes | int, int] = {}
        for (rows, _), inner in zip(self.folds, self._inner, strict=True):
            part = bare.take(rows)
            if len(np.unique(part.labels)) < 2:
                continue
            # A participant's scores do not depend on who else is tested. A stretch of time's may.
            shareable = len(np.unique(part.groups)) > 1
            for fold in honest_folds(part, INNER_FOLDS):
                train, test = masks = np.zeros((2, len(bare.labels)), bool)
                for mask, own in zip(masks, fold, strict=True):
                    mask[rows[own]] = True
                key = np.packbits(train).tobytes() if shareable else len(self.fits)
                if (number := numbers.setdefault(key, len(self.fits))) == len(self.fits):
                    self.fits.append((train, test))
                else:
                    self.fits[number] = train, test | self.fits[number][1]
                inner.append((number, test))

    def collect(self, results: Iterator[Floats]) -> None:
        """Take in the scores of the `fits`, in their order."""
        for (_, test), own in zip(self.folds, islice(results, len(self.folds)), strict=True):
            self.scores[:, test] = own
        smallest = np.min_scalar_type(self.chain.classes)
        guesses = [own.argmax(axis=2).astype(smallest) for own in results]
        for (train, test), inner in zip(self.folds, self._inner, strict=True):
            predicted = np.zeros(self.scores.shape[:2], np.intp)
            for number, asked in inner:
                tested = self.fits[number][1]
                predicted[:, asked] = guesses[number - len(self.folds)][:, asked[tested]]
            groups, labels = self.samples.groups[train], self.samples.labels[train]
            choice = _best(groups, labels, predicted[:, train], self.chain.classes) if inner else 0
            self.chosen[test] = self.scores[choice, test]
            self.choices.append(choice)


def run_passes(workers: Workers, *passes: Pass) -> None:
    """In one queue, so that no worker waits for the last fold of a pass before the next."""
    calls = [(one.chain, one.samples, *fit) for one in passes for fit in one.fits]
    results = replace(workers, progress=lambda *_: None).each("", _fit, calls)

    def told(one: Pass) -> Iterator[Floats]:
        workers.progress(one.stage, 0, len(one.fits))
        for done, result in enumerate(islice(results, len(one.fits)), 1):
            workers.progress(one.stage, done, len(one.fits))
            yield result

    for one in passes:
        one.collect(told(one))
    next(results, None)  # joblib takes a queue that is not read to its end as cancelled.


def _fit(chain: Chain, samples: Samples, train: Indices | Mask, test: Indices | Mask) -> Floats:
    unseen = samples.take(test)
    with threadpool_limits(1):
        return chain.scores(samples.take(train), replace(unseen, labels=unseen.labels[:0]))


def choose_model(chain: Chain, samples: Samples) -> int:
    """The model that does best in folds of these epochs. On a tie, the first listed."""
    if len(chain.models) == 1 or len(np.unique(samples.labels)) < 2:
        return 0
    predicted = np.zeros((len(chain.models), len(samples.labels)), np.intp)
    for train, test in honest_folds(samples, INNER_FOLDS):
        predicted[:, test] = chain.scores(samples.take(train), samples.take(test)).argmax(axis=2)
    return _best(samples.groups, samples.labels, predicted, chain.classes)


def _best(groups: Indices, labels: Indices, predicted: Indices, classes: int) -> int:
    tallies = [inference.tallies(groups, labels, own, classes) for own in predicted]
    return int(inference.score(np.array(tallies)).argmax())
