"""A bidirectional LSTM as a scikit-learn classifier. It needs the `deep` extra."""

from itertools import pairwise
from typing import Self

import numpy as np
import torch
from sklearn.base import BaseEstimator, ClassifierMixin
from torch import nn

from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_BATCH = 32
_PADDING = -1


class BiLstmClassifier(ClassifierMixin, BaseEstimator):
    """Reads rows in sequences, and gives each row a class.

    Rows are in order of time, and no sequence reaches across a change in `runs`.
    """

    def __init__(
        self,
        units: int = 175,
        sequence: int = 8,
        learning_rate: float = 0.001,
        passes: int = 12,
        seed: int = 0,
    ) -> None:
        self.units, self.sequence, self.learning_rate = units, sequence, learning_rate
        self.passes, self.seed = passes, seed

    def fit(self, X: Floats, y: Indices, runs: Indices | None = None) -> Self:
        # More threads add in another order, and results would depend on the computer.
        torch.set_num_threads(1)
        torch.manual_seed(self.seed)
        self.classes_, own, counts = np.unique(y, return_inverse=True, return_counts=True)
        self.lstm_ = nn.LSTM(X.shape[1], self.units, batch_first=True, bidirectional=True)
        self.output_ = nn.Linear(2 * self.units, len(counts))
        parameters = [*self.lstm_.parameters(), *self.output_.parameters()]
        optimiser = torch.optim.Adam(parameters, self.learning_rate, fused=True)
        loss = nn.CrossEntropyLoss(torch.tensor(1 / counts).float(), ignore_index=_PADDING)
        rows, places = self._sequences(len(X), runs)
        inputs = torch.tensor(X[rows], dtype=torch.float32)
        targets = torch.tensor(np.where(places, own[rows], _PADDING))
        for _ in range(self.passes):
            for batch in torch.randperm(len(rows)).split(_BATCH):
                optimiser.zero_grad()
                loss(self._logits(inputs[batch]).flatten(0, 1), targets[batch].flatten()).backward()
                optimiser.step()
        return self

    def predict_proba(self, X: Floats, runs: Indices | None = None) -> Floats:
        rows, places = self._sequences(len(X), runs)
        with torch.no_grad():
            logits = self._logits(torch.tensor(X[rows], dtype=torch.float32))
        return np.asarray(logits.softmax(dim=-1).numpy()[places > 0], np.float64)

    def predict(self, X: Floats, runs: Indices | None = None) -> Indices:
        return np.asarray(self.classes_[self.predict_proba(X, runs).argmax(axis=1)])

    def _logits(self, sequences: torch.Tensor) -> torch.Tensor:
        return self.output_(self.lstm_(sequences)[0])

    def _sequences(self, count: int, runs: Indices | None) -> tuple[Indices, Indices]:
        """(sequences, length) rows, and 1 where a row counts.

        A run's last sequence reaches back rather than being padded, and a run shorter than a
        sequence repeats, so that a block's length is no clue to its class.
        """
        changes = [] if runs is None else (np.flatnonzero(np.diff(runs)) + 1).tolist()
        rows, places, steps = [], [], np.arange(self.sequence)
        for start, stop in pairwise([0, *changes, count]):
            for first in range(start, stop, self.sequence):
                own = max(min(first, stop - self.sequence), start) + steps
                rows.append(start + (own - start) % (stop - start))
                places.append((own >= first) & (own < stop))
        return np.array(rows), np.array(places, np.intp)
