"""Figures of selected differences and of clusters."""

from typing import Any

import numpy as np

from analysis.report.figures import COLOURS, data_uri, literal, new_panels
from analysis.signals.epochs import Indices
from analysis.spectrum import Floats


def t_bars_figure(tests: dict[str, list[dict[str, Any]]], alpha: float) -> str:
    """A panel for each title, with a bar for each test. Those with q under `alpha` are dark."""
    most, rows = max(map(len, tests.values())), (len(tests) + 1) // 2
    limit = 1.08 * max(abs(test["t"]) for own in tests.values() for test in own)
    several = len({test["second"] for own in tests.values() for test in own}) > 1
    panels = new_panels(rows * (75 + 18 * most), 2, rows)
    for axes, (title, own) in zip(panels, tests.items(), strict=False):
        colours = [COLOURS[0] if test["q"] < alpha else "#b5d3e7" for test in own]
        axes.barh(range(len(own)), [test["t"] for test in own], color=colours)
        names = [f"{t['channel']} {t['band']}" + f", {t['second']}" * several for t in own]
        axes.set_yticks(range(len(own)), [literal(name, 24) for name in names])
        axes.axvline(0, color="#333333", linewidth=0.8)
        axes.set(xlim=(-limit, limit), ylim=(most - 0.5, -0.5), xlabel="t")
        axes.set_title(title + ("" if own else ": none"), size=10)
    return data_uri(panels[0])


def centroids_figure(
    features: list[str], classes: list[str], values: Floats, labels: Indices, levels: list[str]
) -> str:
    """A panel for each feature of (participants, features, classes), with the clusters' means."""
    columns = min(len(features), 2)
    rows, places = -(-len(features) // columns), np.arange(len(classes))
    panels = new_panels(40 + 230 * rows, columns, rows)
    for at, (axes, name) in enumerate(zip(panels, features, strict=False)):
        for k, level in enumerate(levels):
            own, colour = values[labels == k, at], COLOURS[(2, 0, 1, 3, 4, 5)[k]]
            axes.plot(places, own.T, color=colour, linewidth=0.7, alpha=0.35)
            label = f"{level} ({len(own)})"
            axes.plot(places, own.mean(axis=0), "o-", color=colour, linewidth=2.5, label=label)
        names = [literal(name, 14) for name in classes]
        axes.set_xticks(places, names, rotation=0 if len(names) < 5 else 60)
        axes.set_title(literal(name, 40), size=10)
    for axes in panels[len(features) :]:
        axes.set_axis_off()
    panels[columns - 1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return data_uri(panels[0])
