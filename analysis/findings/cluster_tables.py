"""What a report says of the clusters. The values are those of `Clusters`."""

from typing import Any

import numpy as np

from analysis.findings.significance import shown_p
from analysis.report.sections import Caution, Grid, Part, Picture
from analysis.spectrum import Floats

_MOST_ROWS = 15
_UNITS = {"power": " (µV²)"}
_RATES = {
    "sensitivity": "TP rate",
    "false_positive_rate": "FP rate",
    "precision": "Precision",
    "f1": "F",
    "mcc": "MCC",
}
_Values = dict[str, Any]


def _named(*features: str) -> str:
    return " + ".join(name.removeprefix("power/").replace("/", " ") for name in features)


def screening(
    tests: list[_Values], kept: list[str], used: list[str], participants: int, p: float
) -> list[Part]:
    """The signed-rank tests, and which features go on."""
    own: dict[str, list[_Values]] = {}
    for test in tests:
        own.setdefault(test["feature"], []).append(test)
    shown, caption = list(own), "Wilcoxon's signed-rank test"
    if len(shown) > _MOST_ROWS:
        shown = sorted(own, key=lambda name: min(test["p"] for test in own[name]))[:_MOST_ROWS]
        caption += f": the strongest {_MOST_ROWS} of {len(own):,} features"
    columns = [name for test in own[shown[0]] for name in (f"{test['second']}: z", "p", "q")]
    rows = [
        [_named(name), "yes" if name in kept else ""]
        + [x for t in own[name] for x in (f"{t['z']:+.3f}", shown_p(t["p"]), shown_p(t["q"]))]
        for name in shown
    ]
    text = (
        f"Each class is compared with {tests[0]['first']} over {participants} participants; a "
        f"positive z is a rise. As in the paper, p < {p:g} keeps a feature, with no correction; q "
        "is p after false discovery rate (FDR) correction. "
    )
    if not kept:
        text += "No feature is kept, so there is nothing to cluster."
    elif len(kept) > len(used):
        text += (
            f"{len(kept)} features are kept, too many to combine in every way. Only the "
            f"{len(used)} with the lowest p are clustered."
        )
    return [text.strip(), Grid(caption, ["Feature", "Kept", *columns], rows, 2)]


def overview(sets: list[_Values], levels: list[str], folds: int) -> list[Part]:
    """A row for each combination of features."""
    rows = [
        [
            _named(*one["features"]),
            " / ".join(map(str, one["sizes"])),
            f"{one['svm']['accuracy']:.2f}",
            "{:.2f} ({:.2f} to {:.2f})".format(one["stability"], *one["stability_range"]),
        ]
        for one in sets
    ]
    columns = ["Features", " / ".join(levels), f"Separability, {folds}-fold", "Stability"]
    return [
        Grid("Each combination of features", columns, rows),
        Caution(
            "Separability is the accuracy of a cubic SVM at telling the clusters apart, from the "
            "same values that defined them. That is circular: it measures how separable the "
            f"clusters are, not stress, and is high for noise too. '{levels[-1]}' means high "
            "values of these features, which differ between people for many other reasons."
        ),
        "Stability is the adjusted Rand index between the clusters and those found again in "
        "bootstrap samples of the participants, with the range of 95 % of the samples. It is 1 "
        "for the same clusters and 0 for unrelated ones.",
    ]


def detail(best: _Values, means: Floats, classes: list[str], levels: list[str]) -> list[Part]:
    """The centroids and the SVM of one combination, with its (participants, features, classes)."""
    from analysis.report.effect_figures import centroids_figure

    names = [_named(name) + _UNITS.get(name.partition("/")[0], "") for name in best["features"]]
    columns = np.array([means.mean(axis=0), *best["centroids"]])
    centroids = [
        [name, label, *(f"{value:.4g}" for value in columns[:, at, k])]
        for at, name in enumerate(names)
        for k, label in enumerate(classes)
    ]
    sizes = [f"{level} ({size})" for level, size in zip(levels, best["sizes"], strict=True)]
    svm = best["svm"]
    confusion = [
        [level, *map(str, counts), *(f"{svm['per_class'][level][key]:.3f}" for key in _RATES)]
        for level, counts in zip(levels, svm["confusion"], strict=True)
    ]
    return [
        Picture(
            f"Centroids of the most separable combination: {_named(*best['features'])}",
            centroids_figure(names, classes, means, best["labels"], levels),
        ),
        "A thin line is a participant. results.json has the same for every combination.",
        Grid("", ["Feature", "Class", f"all ({len(means)})", *sizes], centroids, 2),
        Grid(
            "Its confusion matrix and rates (separability, not stress)",
            ["Cluster", *(f"as {level}" for level in levels), *_RATES.values()],
            confusion,
        ),
    ]


def ratings(agreement: list[_Values], best: _Values, levels: list[str]) -> list[Part]:
    """Whether the clusters follow what participants said."""
    if not agreement:
        return ["There are no self-ratings to compare, so nothing ties these clusters to stress."]
    rows = [
        [
            test["rating"],
            *(f"{mean:.1f}" if np.isfinite(mean) else "–" for mean in test["means"]),
            *(f"{test['rho']:+.2f}", shown_p(test["p"]), shown_p(test["q"])),
        ]
        for test in agreement
        if test["features"] == best["features"]
    ]
    agreeing = sum(test["q"] < 0.05 and test["rho"] > 0 for test in agreement)
    return [
        Grid("Its agreement with self-ratings", ["Rating", *levels, "Spearman", "p", "q"], rows),
        f"Over all combinations, ratings rise with the cluster in {agreeing} of {len(agreement)} "
        "comparisons (q < 0.05).",
    ]
