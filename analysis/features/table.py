"""The feature table: one row an epoch."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.features.base import Feature
from analysis.signals.epochs import Indices, Mask


@dataclass(frozen=True)
class FeatureTable:
    """The epochs of a task, by recording and then in order of time."""

    values: NDArray[np.float32]
    """(epochs, features), all finite."""
    features: list[Feature]
    rows: pd.DataFrame
    """What each epoch is.

    `participant`, `recording`, `protocol`, `day`, `block`, `phase`, `condition`, `level`, `eyes`;
    `stretch`, which numbers the study's unbroken stretches of a block; `start` and `size` in
    samples, and `time_s`; `label`, an index into `classes`; and any traits and ratings.
    """
    classes: list[str]
    """Of two classes, the second is the positive one."""

    @property
    def labels(self) -> Indices:
        """Each epoch's class."""
        return np.asarray(self.rows["label"], np.intp)

    @property
    def participants(self) -> NDArray[np.str_]:
        """Each epoch's participant."""
        return np.asarray(self.rows["participant"], str)

    def take(self, epochs: Mask | Indices) -> Self:
        """Some of the epochs."""
        rows = self.rows.iloc[epochs].reset_index(drop=True)
        return type(self)(self.values[epochs], self.features, rows, self.classes)
