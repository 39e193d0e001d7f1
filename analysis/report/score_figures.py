"""The figures of classification scores."""

from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from sklearn.metrics import precision_recall_curve, roc_curve

from analysis.learning.outcomes import Outcome
from analysis.report.figures import COLOURS, data_uri, literal, new_axes, new_panels

_GREY = "#8a929c"


def scores_figure(rows: list[tuple[str, Outcome]], chance: float) -> str:
    """A dot for each score, with its interval. Optimistic ones are hollow."""
    names = [fill(name, 42) for name, _ in rows]
    lines = max(2, *(name.count("\n") + 1 for name in names))
    axes = new_axes(60 + 17 * lines * len(rows))
    for place, (_, outcome) in enumerate(rows):
        colour = COLOURS[0] if outcome.ci95 else COLOURS[1]
        if outcome.ci95:
            axes.plot(outcome.ci95, [place, place], color=colour, linewidth=2)
        face = colour if outcome.ci95 else "white"
        axes.plot(outcome.balanced_accuracy, place, "o", color=colour, mfc=face, clip_on=False)
    axes.axvline(chance, color=_GREY, linestyle="--", linewidth=1)
    axes.set_yticks(range(len(rows)), names, parse_math=False)
    axes.set(
        xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5), xlabel="Balanced accuracy (dashed: chance level)"
    )
    return data_uri(axes)


def participants_figure(scores: dict[str, float], chance: float) -> str:
    """A bar for each participant, from the lowest score."""
    axes, names = new_axes(250), sorted(scores, key=scores.__getitem__)
    axes.bar(range(len(names)), [scores[name] for name in names], color=COLOURS[0])
    axes.axhline(chance, color="#333333", linestyle="--", linewidth=1)
    shown = names if len(names) <= 60 else []
    axes.set_xticks(range(len(shown)), [literal(name, 12) for name in shown], rotation=90, size=8)
    axes.set(ylim=(0, 1), ylabel="Balanced accuracy\n(dashed: chance level)")
    return data_uri(axes)


def confusion_figure(outcomes: list[tuple[str, Outcome]]) -> str:
    """Confusion matrices side by side, shaded by the share of the true class."""
    classes = outcomes[0][1].classes
    panels = new_panels(200 + 22 * len(classes), len(outcomes))
    for axes, (title, outcome) in zip(panels, outcomes, strict=True):
        counts = np.array(outcome.metrics["confusion"])
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        for (row, column), count in np.ndenumerate(counts):
            colour = "white" if shares[row, column] > 0.6 else "#1c2430"
            axes.text(column, row, str(count), ha="center", va="center", color=colour, size=9)
        names = [literal(name, 14) for name in classes]
        axes.set_xticks(range(len(names)), names, rotation=0 if len(names) < 5 else 60)
        axes.set_yticks(range(len(names)), names)
        axes.set(xlabel="Predicted", ylabel="True")
        axes.set_title(title, size=10)
    return data_uri(panels[0])


def curves_figure(outcome: Outcome) -> str:
    """ROC and precision-recall curves: of the second class, or of each against the rest."""
    roc, precision = new_panels(310, 2)
    for k in [1] if len(outcome.classes) == 2 else range(len(outcome.classes)):
        truth, scores = outcome.labels == k, outcome.scores[:, k]
        colour = COLOURS[k % len(COLOURS) if len(outcome.classes) > 2 else 0]
        roc.plot(
            *roc_curve(truth, scores)[:2], color=colour, label=literal(f" {outcome.classes[k]}")
        )
        precisions, recalls, _ = precision_recall_curve(truth, scores)
        precision.step(recalls, precisions, where="post", color=colour)
        precision.axhline(truth.mean(), color=colour, linestyle="--", linewidth=0.8)
    roc.plot([0, 1], [0, 1], color=_GREY, linestyle="--", linewidth=0.8)
    roc.legend(frameon=False, fontsize=9, loc="lower right")
    _square(roc, "False-positive rate", "Sensitivity")
    _square(precision, "Recall (sensitivity)", "Precision")
    return data_uri(roc)


def _square(axes: Axes, across: str, up: str) -> None:
    axes.set(xlim=(-0.01, 1.01), ylim=(0, 1.01), xlabel=across, ylabel=up)
