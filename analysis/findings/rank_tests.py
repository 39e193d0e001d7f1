"""Which features differ between classes, by Wilcoxon's tests over participants."""

from itertools import combinations
from typing import Any, Literal

import numpy as np
from pydantic import Field

from analysis.errors import UnsupportedError
from analysis.features.table import FeatureTable
from analysis.findings.base import Finding, Measured
from analysis.findings.significance import rank_sum_p, ranked, shown_p, signed_rank_p
from analysis.report.sections import Grid, Section

_FEWEST_A_GROUP = 3


class RankTests(Finding):
    """Every feature is tested for every pair of classes. A participant is one observation."""

    step: Literal["rank-tests"] = "rank-tests"
    p: float = Field(0.05, gt=0, lt=1)
    rows: int = Field(20, ge=1, le=1000)
    """So many of the lowest p are tabled. `results.json` has them all."""

    def report(self, table: FeatureTable, measured: list[Measured], seed: int) -> Section:
        pairs = combinations(range(len(table.classes)), 2)
        if not (tests := ranked([test for pair in pairs for test in _tests(table, *pair)])):
            raise UnsupportedError(
                "It needs features that vary, and 6 participants who are in both classes or "
                f"{_FEWEST_A_GROUP} others in each."
            )
        passed, kept = (sum(test[key] < self.p for test in tests) for key in "pq")
        rows = [
            [
                *(test["feature"], f"{test['first']}, {test['second']}", test["test"]),
                *(str(test["participants"]), *(f"{median:.3g}" for median in test["medians"])),
                *(shown_p(test["p"]), shown_p(test["q"])),
            ]
            for test in tests[: self.rows]
        ]
        columns = ["Feature", "Classes", "Test", "n", "First median", "Second median", "p", "q"]
        return Section(
            "Wilcoxon tests",
            [
                f"Of {len(tests)} tests, {passed} have p < {self.p:g}, where chance alone would "
                f"give about {len(tests) * self.p:.0f}. After false discovery rate (FDR) "
                f"correction, {kept} have q < {self.p:g}. These tests use every participant, so "
                "selecting features by them would be data leakage, and the classifiers do not.",
                Grid(f"The {len(rows)} lowest p, with medians over participants", columns, rows, 3),
            ],
            {"tests": tests},
        )

    def describe(self) -> str:
        return (
            "Participants' mean features were compared between classes by Wilcoxon's signed-rank "
            "test where they were paired and by the rank-sum test where not, with false discovery "
            "rate (FDR) correction (Benjamini–Hochberg)."
        )


def _tests(table: FeatureTable, *labels: int) -> list[dict[str, Any]]:
    from analysis.learning.screening import paired, participant_means

    groups = np.unique_inverse(table.participants).inverse_indices
    masks = (table.labels == label for label in labels)
    first, second = (participant_means(table.values[mask], groups[mask]) for mask in masks)
    both = paired(first, second)
    # Groups are independent only without the few who are in both.
    used = set(both) or first.keys() ^ second.keys()
    first, second = ({k: means[k] for k in means if k in used} for means in (first, second))
    if min(len(first), len(second)) < _FEWEST_A_GROUP:
        return []
    one, other = (np.array([means[k] for k in sorted(means)]) for means in (first, second))
    p_values = (signed_rank_p(other - one) if both else rank_sum_p(one, other)).tolist()
    medians = np.array([np.median(one, axis=0), np.median(other, axis=0)])
    shared = {
        "first": table.classes[labels[0]],
        "second": table.classes[labels[1]],
        "test": "signed-rank" if both else "rank-sum",
        "participants": len(used),
    }
    return [
        {"feature": str(feature), **shared, "medians": own, "p": p}
        for feature, own, p in zip(table.features, medians.T.tolist(), p_values, strict=True)
    ]
