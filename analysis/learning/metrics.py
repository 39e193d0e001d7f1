"""Measures of a set of predictions, with every epoch weighing the same."""

from typing import Any

import numpy as np
from sklearn.metrics import average_precision_score, confusion_matrix, roc_auc_score

from analysis.signals.epochs import Indices
from analysis.spectrum import Floats


def rates(confusion: Indices) -> dict[str, Floats]:
    """Each class against the rest, from (true, predicted) counts. What is undefined is 0."""
    hits, actual = np.diag(confusion).astype(float), confusion.sum(axis=1).astype(float)
    called, total = confusion.sum(axis=0).astype(float), float(confusion.sum())
    false_alarms = _ratio(called - hits, total - actual)
    spread = np.sqrt(actual * called * (total - actual) * (total - called))
    return {
        "sensitivity": _ratio(hits, actual),
        "specificity": 1 - false_alarms,
        "precision": _ratio(hits, called),
        "false_positive_rate": false_alarms,
        "f1": _ratio(2 * hits, actual + called),
        "mcc": _ratio(total * hits - actual * called, spread),
    }


def measure(labels: Indices, scores: Floats, classes: list[str]) -> dict[str, Any]:
    """Overall and per class, from (epochs, classes) scores, as `results.json` has them.

    Overall rates are those of the second of two classes, or else the mean over classes.
    """
    confusion = confusion_matrix(labels, scores.argmax(axis=1), labels=range(len(classes)))
    actual, called, total = confusion.sum(axis=1), confusion.sum(axis=0), float(confusion.sum())
    each, present = rates(confusion), actual > 0
    for name, area in (("roc_area", roc_auc_score), ("pr_area", average_precision_score)):
        each[name] = np.array(
            [
                area(labels == k, scores[:, k]) if 0 < n < total else 0.0
                for k, n in enumerate(actual)
            ]
        )
    agreement = total * np.trace(confusion) - float(actual @ called)
    spread = np.sqrt((total**2 - float(called @ called)) * (total**2 - float(actual @ actual)))
    overall = {
        "accuracy": np.trace(confusion) / total,
        "balanced_accuracy": each["sensitivity"][present].mean(),
        **{n: v[1] if len(classes) == 2 else v[present].mean() for n, v in each.items()},
        "f1_macro": each["f1"][present].mean(),
        "f1_weighted": each["f1"] @ actual / total,
        "mcc": _ratio(agreement, spread),
        "kappa": _ratio(agreement, total**2 - float(actual @ called)),
    }
    del overall["f1"]
    return {name: float(value) for name, value in overall.items()} | {
        "per_class": {
            name: {"epochs": int(actual[k])} | {n: float(v[k]) for n, v in each.items()}
            for k, name in enumerate(classes)
        },
        "confusion": confusion.tolist(),
    }


def _ratio(above: Any, below: Any) -> Floats:
    return np.asarray(np.where(below > 0, above / np.where(below > 0, below, 1), 0.0))
