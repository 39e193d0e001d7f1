"""What a feature step is."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from analysis.signals.epochs import Indices
from analysis.signals.signal import Signal
from analysis.spectrum import Floats
from analysis.steps import Step


class Feature(NamedTuple):
    """One column. A pair of channels is written `F3-F4`; a VMD mode is the band `mode-3`."""

    kind: str
    band: str = ""
    channel: str = ""

    def __str__(self) -> str:
        return "/".join(filter(None, self))


@dataclass(frozen=True)
class Epochs:
    """Windows of equal length, in order of time. Each lies within one segment of its signal."""

    starts: Indices
    size: int

    def cut(self, data: Floats) -> Floats:
        """(channels, samples) to a copy of (epochs, channels, size)."""
        windows = np.lib.stride_tricks.sliding_window_view(data, self.size, axis=-1)
        return np.ascontiguousarray(windows[:, self.starts].swapaxes(0, 1))


class Features(Step):
    """Computed for each recording by itself. Whatever is learned across them is a learning step."""

    of_eeg: ClassVar[bool] = True
    """A step on another sensor goes by time, and an epoch without its values is left out."""

    @abstractmethod
    def compute(self, signal: Signal, epochs: Epochs) -> tuple[list[Feature], Floats]:
        """The names, and (epochs, features) values. Raises `UnsupportedError` if there are none.

        It may add to `signal.notes`, and changes nothing else. A value may be NaN.
        """
