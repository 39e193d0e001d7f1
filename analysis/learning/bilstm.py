"""A bidirectional LSTM as a scikit-learn classifier. It needs the `deep` extra."""

from itertools import pairwise
from typing import Self

import numpy as np
import torch
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from torch import nn

from analysis.learning.lstm_gradients import Unrolled
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_BATCH = 32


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
        rows, places = self._sequences(len(X), runs)
        inputs = np.asarray(X, np.float32)[rows.T]
        targets, weights = own[rows.T], (places / counts[own[rows]]).T
        for _ in range(self.passes):
            for batch in (one.numpy() for one in torch.randperm(len(rows)).split(_BATCH)):
                slopes = self._gradients(inputs[:, batch], targets[:, batch], weights[:, batch])
                for parameter, slope in zip(parameters, slopes, strict=True):
                    parameter.grad = torch.from_numpy(slope)
                optimiser.step()
        return self

    def predict_proba(self, X: Floats, runs: Indices | None = None) -> Floats:
        rows, places = self._sequences(len(X), runs)
        with torch.no_grad():
            logits = self._logits(torch.tensor(X[rows], dtype=torch.float32))
        return np.asarray(logits.softmax(dim=-1).numpy()[places > 0], np.float64)

    def predict(self, X: Floats, runs: Indices | None = None) -> Indices:
        return np.asarray(self.classes_[self.predict_proba(X, runs).argmax(axis=1)])

    def _gradients(self, inputs: Floats, targets: Indices, weights: Floats) -> list[Floats]:
        """Of the weighted mean cross-entropy of (steps, sequences), for each parameter in order.

        They are autograd's, which takes longer on batches this small.
        """
        own = [one.detach().numpy() for one in self.lstm_.parameters()]
        ahead = Unrolled(inputs, own[0], own[1], own[2] + own[3])
        back = Unrolled(inputs[::-1], own[4], own[5], own[6] + own[7])
        both = np.dstack([ahead.outputs, back.outputs[::-1]]).reshape(targets.size, -1)
        last, bias = (one.detach().numpy() for one in self.output_.parameters())
        errors = softmax(both @ last.T + bias, axis=1)
        errors[np.arange(targets.size), targets.ravel()] -= 1
        errors *= (weights / weights.sum()).reshape(-1, 1)
        found = []
        for layer, half, step in zip((ahead, back), np.hsplit(last, 2), (1, -1), strict=True):
            slopes = layer.gradients((errors @ half).reshape(layer.outputs.shape)[::step])
            found += [*slopes, slopes[-1]]  # PyTorch has two biases, which are only ever added.
        return [*found, errors.T @ both, errors.sum(axis=0)]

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
