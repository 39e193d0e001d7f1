"""The screening and the stress clusters of Wen and Aris 2022."""

from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from analysis.errors import UnsupportedError
from analysis.features.table import FeatureTable
from analysis.findings import cluster_tables as tables
from analysis.findings.base import Finding, Measured
from analysis.findings.significance import FEWEST_PAIRS, adjusted, rank_correlation, signed_rank
from analysis.report.sections import Section
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats

_NO_RATINGS = ("label", "stretch", "start", "size", "time_s", "rate_hz")


class Clusters(Finding):
    """Works on each participant's mean of each feature in each class. The first is the baseline."""

    step: Literal["clusters"] = "clusters"
    p: float = Field(0.05, gt=0, le=1)
    most_features: int = Field(4, ge=1, le=6)
    """Of more kept features, only those with the lowest p are combined."""
    levels: list[str] = Field(["low", "moderate", "high"], min_length=2, max_length=6)
    """A name for each cluster, from the lowest centroid."""
    folds: int = Field(10, ge=2, le=50)
    bootstraps: int = Field(50, ge=10, le=2000)
    ratings: list[str] = ["stress"]
    """Scales or traits to compare with, besides all that vary within a participant."""

    def report(self, table: FeatureTable, measured: list[Measured], seed: int) -> Section:
        people, means = _participant_means(table)
        if len(people) < (fewest := max(FEWEST_PAIRS, len(self.levels) + 1)):
            raise UnsupportedError(f"It needs {fewest} participants who are each in every class.")
        names, classes = list(map(str, table.features)), table.classes
        tests = adjusted(
            [
                {"feature": names[at], "band": feature.band, "channel": feature.channel}
                | {"first": classes[0], "second": classes[k]}
                | dict(zip("zp", signed_rank(means[:, at, 0], means[:, at, k]), strict=True))
                for at, feature in enumerate(table.features)
                for k in range(1, len(classes))
            ]
        )
        by_p = sorted(tests, key=lambda test: test["p"])
        kept = list(dict.fromkeys(test["feature"] for test in by_p if test["p"] < self.p))
        used, ratings = kept[: self.most_features], self._ratings(table, people)
        sets = [
            found
            for size in range(1, len(used) + 1)
            for own in combinations(used, size)
            if (found := self._one(own, means[:, [*map(names.index, own)]], ratings, seed))
        ]
        agreement = adjusted([test for one in sets for test in one.pop("agreement")])
        values = {"participants": people, "classes": classes, "tests": tests, "kept": kept}
        section = Section("Clusters", tables.screening(tests, kept, used, len(people), self.p))
        section.values = values | {"combinations": sets, "agreement": agreement}
        if sets:
            best = max(sets, key=lambda one: (one["svm"]["accuracy"], one["stability"]))
            shown = means[:, [*map(names.index, best["features"])]]
            section.parts += tables.overview(sets, self.levels, min(self.folds, len(people)))
            section.parts += tables.detail(best, shown, classes, self.levels)
            section.parts += tables.ratings(agreement, best, self.levels)
        return section

    def _one(
        self, features: tuple[str, ...], means: Floats, ratings: dict[str, Floats], seed: int
    ) -> dict[str, Any] | None:
        """The clusters of one combination, from its (participants, features, classes) means."""
        from analysis.findings import kmeans

        values, count = means.reshape(len(means), -1), len(self.levels)
        if (labels := kmeans.clustered(means, count, seed)) is None:
            return None
        indices = kmeans.stability(values, labels, self.bootstraps, seed)
        return {
            "features": list(features),
            "labels": labels,
            "sizes": np.bincount(labels, minlength=count),
            "centroids": np.array([means[labels == k].mean(axis=0) for k in range(count)]),
            "svm": kmeans.separability(values, labels, self.levels, self.folds, seed),
            "stability": float(indices.mean()),
            "stability_range": np.quantile(indices, [0.025, 0.975]),
            "agreement": [
                {"features": list(features), "rating": name} | _agreement(labels, given, count)
                for name, given in ratings.items()
            ],
        }

    def _ratings(self, table: FeatureTable, people: list[str]) -> dict[str, Floats]:
        """Each scale's mean over the classes, and its rise from the baseline, by participant."""
        rows, found = table.rows, {}
        for scale in rows.columns.difference(_NO_RATINGS):
            if not pd.api.types.is_numeric_dtype(rows[scale]):
                continue
            varies = (rows.groupby("participant")[scale].nunique() > 1).any()
            if varies or scale in self.ratings:
                given = rows.groupby(["participant", "label"])[scale].mean().unstack().loc[people]
                found[f"{scale}, mean"] = given.mean(axis=1).to_numpy(float)
                rise = given.iloc[:, 1:].mean(axis=1) - given.iloc[:, 0]
                found[f"{scale}, rise from {table.classes[0]}"] = rise.to_numpy(float).round(9)
        return found

    def describe(self) -> str:
        return (
            "Participants' means in the first class were compared with each later one by "
            f"Wilcoxon's signed-rank test. For each combination of up to {self.most_features} "
            f"features with p < {self.p:g}, k-means (k {len(self.levels)}) grouped the "
            f"participants; a cubic SVM in {self.folds} folds measured how separable the clusters "
            f"were, and the adjusted Rand index in {self.bootstraps} bootstrap samples how stable."
        )


def _participant_means(table: FeatureTable) -> tuple[list[str], Floats]:
    """Those who are in every class, and their (participants, features, classes) means."""
    people, means, everyone, labels = [], [], table.participants, table.labels
    for person in np.unique(everyone).tolist():
        own = [(everyone == person) & (labels == k) for k in range(len(table.classes))]
        if all(epochs.any() for epochs in own):
            people.append(person)
            means.append(np.transpose([table.values[e].mean(axis=0, dtype=float) for e in own]))
    return people, np.array(means)


def _agreement(labels: Indices, given: Floats, count: int) -> dict[str, Any]:
    """Spearman's correlation of a rating with the clusters' order. NaN if either is constant."""
    labels, given = labels[np.isfinite(given)], given[np.isfinite(given)]
    if len(given) < FEWEST_PAIRS or not (np.ptp(labels) and np.ptp(given)):
        return {"p": np.nan}
    rho, p = rank_correlation(labels.astype(float), given)
    means = [given[labels == k].mean() if k in labels else np.nan for k in range(count)]
    return {"rho": rho, "p": p, "participants": len(given), "means": means}
