"""One direction of an LSTM, forwards and back, in single precision and PyTorch's layout."""

import numpy as np

from analysis.features.compiled import kernel
from analysis.learning.exponential import exponential
from analysis.spectrum import Floats

_ONE, _TWO, _SATURATED = np.float32(1), np.float32(2), np.float32(30)


class Unrolled:
    """The layer's `outputs` for (steps, sequences, features) inputs, from a state of zero."""

    def __init__(
        self, inputs: Floats, from_input: Floats, from_output: Floats, bias: Floats
    ) -> None:
        steps, count, features = inputs.shape
        self._inputs, self._from_output = inputs.reshape(-1, features), from_output
        self._gates = (self._inputs @ from_input.T).reshape(steps, count, -1)
        self._cells = np.zeros((steps + 1, count, from_output.shape[1]), np.float32)
        self._squashed, self.outputs = np.empty((2, *self._cells[1:].shape), np.float32)
        self._gates += bias
        for t, gates in enumerate(self._gates):
            if t:
                gates += (from_output @ self.outputs[t - 1].T).T
            _forwards(gates, self._cells[t], self._cells[t + 1], self._squashed[t], self.outputs[t])

    def gradients(self, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """Of both weights and the bias, from the loss's by `outputs`. It works only once."""
        gates, carried = self._gates, np.zeros_like(self._cells[0])
        to_output = self._from_output.T.copy()  # BLAS packs this way round much faster.
        for t in reversed(range(len(gates))):
            _backwards(gates[t], self._cells[t], self._squashed[t], slopes[t], carried)
            if t:
                slopes[t - 1] += (to_output @ gates[t].T).T
        flat, earlier = gates.reshape(-1, gates.shape[2]), self.outputs[:-1]
        by_output = flat[len(carried) :].T @ earlier.reshape(-1, earlier.shape[2])
        return flat.T @ self._inputs, by_output, flat.sum(axis=0)


@kernel(reorder=True)
def _logistic(x: np.float32) -> np.float32:
    return np.float32(_ONE / (_ONE + exponential(min(max(-x, -_SATURATED), _SATURATED))))


@kernel(reorder=True)
def _forwards(gates: Floats, before: Floats, cells: Floats, squashed: Floats, out: Floats) -> None:
    """The input, forget, candidate and output gates are squashed in place."""
    units = cells.shape[1]
    for row in range(len(gates)):
        own = gates[row]
        enter, keep, new, show = own, own[units:], own[2 * units :], own[3 * units :]
        for k in range(units):
            new[k] *= _TWO
        for k in range(len(own)):
            own[k] = _logistic(own[k])
        for k in range(units):
            new[k] = _TWO * new[k] - _ONE
        for k in range(units):
            cells[row, k] = keep[k] * before[row, k] + enter[k] * new[k]
        for k in range(units):
            squashed[row, k] = _TWO * _logistic(_TWO * cells[row, k]) - _ONE
        for k in range(units):
            out[row, k] = show[k] * squashed[row, k]


@kernel(reorder=True)
def _backwards(
    gates: Floats, before: Floats, squashed: Floats, slopes: Floats, carried: Floats
) -> None:
    """Each gate gives way to the slope by its sum. `carried` is the slope by the cell."""
    units = carried.shape[1]
    for row in range(len(gates)):
        own, cell, tanh, slope = gates[row], carried[row], squashed[row], slopes[row]
        enter, keep, new, show = own, own[units:], own[2 * units :], own[3 * units :]
        for k in range(units):
            cell[k] += slope[k] * show[k] * (_ONE - tanh[k] * tanh[k])
        for k in range(units):
            show[k] *= slope[k] * tanh[k] * (_ONE - show[k])
        for k in range(units):
            passed, value = cell[k] * enter[k], new[k]
            enter[k], new[k] = passed * value * (_ONE - enter[k]), passed * (_ONE - value * value)
        for k in range(units):
            cell[k] *= keep[k]
            keep[k] = cell[k] * before[row, k] * (_ONE - keep[k])
