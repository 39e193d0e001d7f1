"""How long the validation of a study still takes."""

import time
from collections.abc import Callable
from contextlib import suppress

from analysis.errors import UnsupportedError
from analysis.features.table import FeatureTable
from analysis.learning.calibration import calibrations_of
from analysis.learning.evaluation import SUBSET_FOLDS
from analysis.learning.passes import INNER_FOLDS
from analysis.learning.settings import Learning
from analysis.workers import Progress

_LIGHT = 0.02
"""A pass over a handful of features, as a share of the headline's."""
_LINEAR = 0.3
"""The same of the linear ensemble, which baseline calibration uses."""
_SUBSET = 0.5
"""A subset has fewer features, but the cost of many models goes by the epochs."""


def passes_of(table: FeatureTable, learning: Learning, sham: bool = True) -> list[float]:
    """The cost of each pass of cross-validation, in their order, as fits of all the models."""
    classes = table.rows.groupby("participant")["label"].nunique()
    most = len(classes) if len(classes) > 1 else SUBSET_FOLDS
    folds = min(learning.participant_folds or most, most)
    models = sum(len(model.candidates()) for model in learning.models)
    # An inner fold trains on all but one part, and a fit costs about the square of its epochs.
    nested = 1 + (models > 1) * INNER_FOLDS * (1 - 1 / INNER_FOLDS) ** 2
    headline = folds * nested
    costs = [headline] * (1 + learning.refits)
    between = len(classes) > 2 and classes.max() == 1
    for scheme in learning.paper:
        costs += [scheme.folds or 1] * (1 + between * scheme.permutations)
    costs += [headline] * (learning.alignment != "none")
    if learning.alignment == "balanced":
        with suppress(UnsupportedError):
            calibrations_of(table)
            costs.append(headline * _LINEAR)
    subset = [min(folds, SUBSET_FOLDS) * _SUBSET, (learning.paper[0].folds or 1) * _SUBSET]
    costs += subset * len(learning.subsets)
    return [*costs, headline * _LIGHT, headline * _LIGHT, sham * folds / models * _SUBSET]


class Forecast:
    """A `Progress` that also tells the seconds left, from the pace so far."""

    def __init__(
        self,
        costs: list[float],
        progress: Progress,
        tell: Callable[[float], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._costs, self._progress, self._tell, self._clock = costs, progress, tell, clock
        self._began_s, self._pass = clock(), -1

    def __call__(self, stage: str, done: int, total: int) -> None:
        self._pass += done == 0
        costs = self._costs
        # The first few folds also pay for starting the workers.
        if 0 <= self._pass < len(costs) and done and (self._pass or 4 * done >= total):
            spent = sum(costs[: self._pass]) + costs[self._pass] * done / total
            self._tell((self._clock() - self._began_s) * max(sum(costs) / spent - 1, 0))
        self._progress(stage, done, total)
