"""A recipe's learned steps and candidate models, fitted together to one training set."""

import inspect
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import expit, softmax

from analysis.features.base import Feature
from analysis.learning.base import Learned, Model
from analysis.signals.epochs import Indices, Mask
from analysis.spectrum import Floats

_SYNTHETIC = -1


@dataclass(frozen=True)
class Samples:
    """Epochs as estimators get them, in order of time within each run."""

    values: Floats
    labels: Indices
    groups: Indices
    """The participant."""
    runs: Indices
    """The unbroken stretch of a block."""
    starts: Indices
    """In samples, with recordings far apart."""
    size: int

    def take(self, rows: Indices | Mask) -> Self:
        """Some of the epochs."""
        names = ("values", "labels", "groups", "runs", "starts")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


@dataclass(frozen=True)
class Chain:
    """A pipeline whose steps are fitted once for all its models.

    An estimator's method gets `groups` or `runs` if it has a parameter of that name.
    """

    steps: Sequence[Learned]
    models: Sequence[Model]
    classes: int
    seed: int
    features: Sequence[Feature] = ()
    alignment: str = "none"

    def classifier(self, model: Model) -> Any:
        """Unfitted. It is given `features` and `alignment` if it has such parameters."""
        built = model.build(self.seed)
        told = {"features", "alignment"} & built.get_params().keys()
        return built.set_params(**{name: getattr(self, name) for name in told})

    def scores(self, train: Samples, test: Samples) -> Floats:
        """(models, test epochs, classes), from 0 to 1. The test epochs' labels are never read."""
        scores = np.zeros((len(self.models), len(test.values), self.classes))
        if len(seen := np.unique(train.labels)) < 2:
            scores[:, :, seen] = 1
            return scores
        x, y, unseen = train.values, train.labels, test.values
        known = {"groups": train.groups, "runs": train.runs}
        given = {"groups": test.groups, "runs": test.runs}
        # Constant features and an MLP's fixed iterations warn in every fold, and need no action.
        with warnings.catch_warnings(action="ignore"):
            for estimator in (step.build(self.seed) for step in self.steps):
                if hasattr(estimator, "fit_resample"):
                    x, y = estimator.fit_resample(x, y)
                    more = (0, len(y) - len(known["runs"]))
                    known = {
                        "groups": np.pad(known["groups"], more, constant_values=_SYNTHETIC),
                        # Made-up epochs follow nothing, so each is a run of its own.
                        "runs": np.r_[known["runs"], known["runs"].min() - 1 - np.arange(more[1])],
                    }
                else:
                    _call(estimator.fit, x, y, **known)
                    x = _call(estimator.transform, x, **known)
                    unseen = _call(estimator.transform, unseen, **given)
            for own, model in zip(scores, self.models, strict=True):
                fitted = _call(self.classifier(model).fit, x, y, **known)
                own[:, seen] = _shares(fitted, unseen, given)
        return scores


def _call(method: Callable[..., Any], *arguments: object, **known: Indices) -> Any:
    wanted = inspect.signature(method).parameters
    return method(*arguments, **{name: value for name, value in known.items() if name in wanted})


def _shares(classifier: Any, x: Floats, given: dict[str, Indices]) -> Floats:
    """Decision values are squashed, so that the folds of different models share one ROC curve."""
    if hasattr(classifier, "predict_proba"):
        return np.asarray(_call(classifier.predict_proba, x, **given))
    values = _call(classifier.decision_function, x, **given)
    return np.asarray(
        expit(np.c_[-values, values]) if values.ndim == 1 else softmax(values, axis=1)
    )
