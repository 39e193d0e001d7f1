"""What a finding is: a part of the results that is no classification score."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from numpy.typing import NDArray

from analysis.features.base import Features
from analysis.features.table import FeatureTable
from analysis.report.sections import Section
from analysis.signals.epochs import Indices
from analysis.signals.signal import Signal
from analysis.steps import Step
from recording.model import Row

Arrays = dict[str, NDArray[Any]]
"""Numbers or text, no objects: they are cached as plain arrays."""


@dataclass(frozen=True)
class Stretch:
    """An unbroken stretch of one block."""

    labels: Row
    """As in `FeatureTable.rows`, but `label` is -1 for a block that is not part of the task."""
    samples: slice
    starts: Indices
    """The first samples of its clean epochs, whether or not it is part of the task."""
    size: int = 0
    """The samples in each of them."""


@dataclass(frozen=True)
class Measured:
    """What `Finding.measure` gave for one recording, and the labels of its stretches."""

    stretches: list[Row]
    channels: list[str]
    arrays: Arrays
    source: str = ""
    """What the recording's epochs have as `_source` in `FeatureTable.rows`."""


class Measure(Step):
    """Takes something from each recording, in a worker."""

    uncleaned: ClassVar[bool] = False
    """Whether it gets the signal before cleaning. The stretches then have no epochs yet."""

    def measure(self, signal: Signal, stretches: list[Stretch], first: bool) -> Arrays:
        """The little that is needed of a signal. `first` is for showing an example."""
        return {}


class Finding(Measure):
    """Measures each recording, and then reports on them all."""

    def following(self, features: list[Features]) -> Self:
        """With any settings that it shares with the recipe's feature steps taken from them."""
        return self

    @abstractmethod
    def report(self, table: FeatureTable, measured: list[Measured], seed: int) -> Section:
        """Raises `UnsupportedError` if the study cannot give this finding."""
