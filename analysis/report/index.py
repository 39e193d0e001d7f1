"""The index over a protocol's timeline, as a section of a page."""

from collections import Counter

import numpy as np

from analysis.index.prediction import Prediction
from analysis.report.figures import COLOURS, data_uri, literal, new_axes
from analysis.report.sections import Caution, Grid, Picture, Section
from analysis.signals.epochs import runs

_PHASE_COLOURS = {"rest": "#e3f0e8", "recovery": "#e3f0e8", "task": "#fbe6d8"}
_STATES = {"calibrating": "#009e73", "withheld": "#555555"}
_MOST_BLOCKS = 60


def index_section(prediction: Prediction) -> Section:
    """The curve, the mean of each block, and what the index is not."""
    section = Section("Stress index", [Caution(prediction.cautions[0])])
    section.parts += [f"Model: {prediction.model.describe()}", Picture("", _timeline(prediction))]
    if reasons := Counter(one.reason for one in prediction.readings if one.state == "withheld"):
        section.parts.append(
            f"The index was withheld (not shown) for {reasons.total()} of "
            f"{len(prediction.readings)} windows, most often because: "
            f"{reasons.most_common(1)[0][0]}."
        )
    rows = [
        [
            *(row["block"], row["phase"]),
            "–" if row["index"] is None else f"{row['index']:.2f}",
            *(str(row["shown"]), str(row["withheld"])),
        ]
        for row in prediction.by_block()[:_MOST_BLOCKS]
    ]
    if rows:
        columns = ["Block", "Phase", "Mean index", "Windows shown", "Windows withheld"]
        section.parts.append(Grid("", columns, rows, left=2))
    section.parts += prediction.cautions[1:]
    return section


def _timeline(prediction: Prediction) -> str:
    axes, readings = new_axes(280), prediction.readings
    minutes = np.array([reading.time for reading in readings]) / 60
    end = max(minutes, default=1)
    for block in prediction.blocks:
        first, last = block.start / 60, min(block.end / 60, end)
        axes.axvspan(first, last, color=_PHASE_COLOURS.get(block.phase, "#f1f2f4"), ec="white")
        if (room := int((last - first) / end * 90)) >= 4:
            name, above = literal(block.name, room), axes.get_xaxis_transform()
            axes.text((first + last) / 2, 1.01, name, transform=above, ha="center", size=8)
    values = [np.nan if reading.value is None else reading.value for reading in readings]
    axes.plot(minutes, values, ".-", color=COLOURS[0], linewidth=1.2, markersize=2)
    for state, colour in _STATES.items():
        spans = runs(np.array([reading.state == state for reading in readings], bool))
        bars = [
            (minutes[s.start] - 1 / 60, minutes[s.stop - 1] - minutes[s.start] + 1 / 60)
            for s in spans
        ]
        if bars:
            axes.broken_barh(bars, (-0.09, 0.05), color=colour, label=state)
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    axes.axhline(0.5, color="#8a929c", linestyle="--", linewidth=0.8)
    low, high = (literal(name, 12) for name in prediction.model.classes)
    axes.set_yticks([0, 0.5, 1], [f"0, like {low}", "0.5", f"1, like {high}"])
    axes.set(xlim=(0, end), ylim=(-0.1, 1.03), xlabel="Time (min)")
    return data_uri(axes)
