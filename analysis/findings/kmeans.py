"""Clusters of (participants, values), and how far they can be trusted."""

from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from analysis.learning.metrics import measure
from analysis.learning.models import Svm
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_STARTS, _BOOTSTRAP_STARTS = 30, 5


def _nearest(sample: Floats, values: Floats, k: int, starts: int, seed: int) -> Indices | None:
    """Clusters of `values` by the centroids of `sample`. None if too few differ."""
    if len(np.unique(sample, axis=0)) < k:
        return None
    scaler = MinMaxScaler().fit(sample)
    means = KMeans(k, n_init=starts, random_state=seed).fit(scaler.transform(sample))
    return np.asarray(means.predict(scaler.transform(values)), np.intp)


def clustered(means: Floats, k: int, seed: int) -> Indices | None:
    """K-means of (participants, features, classes), scaled to 0-1. Cluster 0 is the lowest."""
    values = means.reshape(len(means), -1)
    if (labels := _nearest(values, values, k, _STARTS, seed)) is None:
        return None
    # One scale for all of a feature's classes, so that the order is that of the tabled centroids.
    heights = (means.mean(axis=2) / means.std(axis=(0, 2))).mean(axis=1)
    return np.argsort([heights[labels == own].mean() for own in range(k)]).argsort()[labels]


def stability(values: Floats, labels: Indices, bootstraps: int, seed: int) -> Floats:
    """The adjusted Rand index between the clusters and those of each bootstrap sample."""
    draws = np.random.default_rng(seed).integers(len(values), size=(bootstraps, len(values)))
    k = int(labels.max()) + 1
    again = (_nearest(values[draw], values, k, _BOOTSTRAP_STARTS, seed) for draw in draws)
    return np.array([0.0 if own is None else adjusted_rand_score(labels, own) for own in again])


def separability(
    values: Floats, labels: Indices, levels: list[str], folds: int, seed: int
) -> dict[str, Any]:
    """The metrics of a cubic SVM that predicts each participant's cluster, in stratified folds."""
    # Dealt out by hand: a cluster often has fewer members than there are folds.
    shuffled = np.random.default_rng(seed).permutation(len(labels))
    dealt, predicted = shuffled[labels[shuffled].argsort(kind="stable")], labels.copy()
    for fold in range(min(folds, len(labels))):
        test = dealt[fold::folds]
        train = np.setdiff1d(dealt, test)
        if len(np.unique(labels[train])) == 1:
            predicted[test] = labels[train[0]]
        else:
            model = make_pipeline(StandardScaler(), Svm(kernel="cubic").build(seed))
            predicted[test] = model.fit(values[train], labels[train]).predict(values[test])
    metrics = measure(labels, np.eye(len(levels))[predicted], levels)
    # Votes give no curve, and what is counted here is people.
    for own in (metrics, *metrics["per_class"].values()):
        del own["roc_area"], own["pr_area"]
        if "epochs" in own:
            own["participants"] = own.pop("epochs")
    return metrics
