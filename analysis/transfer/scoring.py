"""One model, fitted to all of a feature table and scored on another."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.errors import AnalysisError, UnsupportedError
from analysis.features.table import FeatureTable
from analysis.learning import inference
from analysis.learning.base import Model
from analysis.learning.chain import Chain, Samples
from analysis.learning.outcomes import Outcome
from analysis.learning.passes import choose_model
from analysis.learning.settings import Learning
from analysis.transfer.portable import Portable

VALIDATION = "fitted on one study, tested on another"


@dataclass(frozen=True)
class Score:
    """How one model, aligned in one way, does on the other study."""

    outcome: Outcome
    alignment: str
    p_value: float
    per_participant: dict[str, float]

    def to_json(self) -> dict[str, Any]:
        """As in `results.json`."""
        names = ("alignment", "p_value", "per_participant")
        return self.outcome.to_json() | {name: getattr(self, name) for name in names}


def alignment_for(train: FeatureTable, learning: Learning) -> str:
    """Headsets differ, so there is always one. The design of the training study alone decides."""
    if (train.rows.groupby("participant")["label"].nunique() > 1).mean() <= 0.5:
        return "study"
    return "balanced" if learning.alignment == "balanced" else "centred"


def score_on(
    train: FeatureTable, test: FeatureTable, learning: Learning, alignment: str, seed: int
) -> Score:
    """The tables have the same features and classes."""
    classes = len(train.classes)
    chain = Chain(learning.steps, _models(learning), classes, seed, train.features, alignment)
    fitted, unseen = _samples(train, alignment), _samples(test, alignment)
    with threadpool_limits(1):
        model = chain.models[choose_model(chain, fitted)]
        blind = replace(unseen, labels=unseen.labels[:0])
        [scores] = replace(chain, models=[model]).scores(fitted, blind)
    shares = inference.tallies(unseen.groups, test.labels, scores.argmax(axis=1), classes)
    value = float(inference.score(shares))
    spread = inference.interval(shares, seed, cross_validated=False)
    null = inference.held_out_null(shares, seed, cross_validated=False)
    each = inference.score(shares[:, None]).tolist()
    return Score(
        Outcome(model.describe(), VALIDATION, train.classes, test.labels, scores, value, spread),
        alignment,
        inference.p_value(value, null),
        dict(zip(np.unique(test.participants).tolist(), each, strict=True)),
    )


def _models(learning: Learning) -> list[Model]:
    if learning.alignment == "balanced":
        return [Portable()]
    models: list[Model] = []
    for model in learning.models:
        with suppress(UnsupportedError):  # The study's own validation notes it.
            model.check()
            models += model.candidates()
    if not models:
        raise AnalysisError("No model of this recipe can run on this computer. Choose another.")
    return models


def _samples(table: FeatureTable, alignment: str) -> Samples:
    rows, values = table.rows, table.values
    groups = np.unique_inverse(table.participants).inverse_indices
    if alignment in ("centred", "study"):
        units = groups * (alignment == "centred")
        means = [values[units == own].mean(axis=0) for own in range(units.max() + 1)]
        values = values - np.array(means)[units]
    starts = rows["recording"].factorize()[0] * 2**40 + rows["start"].to_numpy()
    runs = rows["stretch"].to_numpy()
    return Samples(values, table.labels, groups, runs, starts, int(rows["size"].max()))
