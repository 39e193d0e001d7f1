"""A summary's figures. Each shows every participant, and is kept as PNG and as SVG."""

import io
import textwrap
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from analysis.report.figures import COLOURS, WIDTH_PX, data_uri, literal
from analysis.spectrum import Floats
from analysis.summary.page.wording import as_change, unit_of_change
from analysis.summary.stats.contrasts import Contrast
from analysis.summary.stats.outcomes import Outcome, mean

_INK, _GREY, _ROW_PX = "#1c2430", "#8a94a0", 17
_ALONE, _NAMES_PX, _DPI = "#5b7f9b", 215, 140


@dataclass(frozen=True)
class Drawn:
    """A figure, with what a reader needs to understand it."""

    name: str
    legend: str
    uri: str
    svg: str


def _axes(figure: Figure, left_px: float, right_px: float, bottom_px: float, top_px: float) -> Axes:
    """At fixed margins, since fitting a layout would take longer than drawing."""
    height_px = 100 * figure.get_figheight()
    sizes = (WIDTH_PX - left_px - right_px) / WIDTH_PX, (height_px - bottom_px - top_px) / height_px
    axes = figure.add_axes((left_px / WIDTH_PX, bottom_px / height_px, *sizes))
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    axes.locator_params(nbins=5)
    return axes


def _drawn(axes: Axes, name: str, legend: str) -> Drawn:
    uri, svg = data_uri(axes), io.StringIO()
    assert isinstance(axes.figure, Figure)
    # Words stay words, so that they can be edited, and the same results give the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "stresslab"}):
        axes.figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return Drawn(name, legend, uri, svg.getvalue())


def _scatter(count: int) -> Floats:
    """Offsets from −1 to 1 that keep dots apart, and are the same in every figure."""
    return 2 * ((np.arange(count) * 0.618 + 0.5) % 1) - 1


def measure_figure(outcome: Outcome, conditions: tuple[str, ...], main: Contrast | None) -> Drawn:
    """The course of a measure in each participant, beside their scores for its main contrast."""
    figure = Figure((WIDTH_PX / 100, 2.9), dpi=_DPI)
    axes = _axes(figure, 84, 260 if main else 20, 48, 30)
    _course(axes, outcome, outcome.lines or list(conditions))
    legend = "Thin lines are participants, and thick lines their mean."
    if outcome.window_s:
        legend += " The measurement window is shaded, and negative is plotted down."
    if main:
        _scores(_axes(figure, 585, 12, 48, 30), main)
        legend += (
            " On the right each dot is a participant, and the bar is the estimate with its 95 % "
            "confidence interval."
            if len(main.points) == 1
            else " On the right each dot is a participant, and each bar is a group's mean."
        )
        if main.estimate.model == "mixed":
            legend += " Those with one condition have no dot, but count in the estimate."
    return _drawn(axes, outcome.title, f"{outcome.title}. {legend}")


def _course(axes: Axes, outcome: Outcome, names: list[str]) -> None:
    named = isinstance(outcome.steps, list)
    x = np.arange(len(outcome.steps)) if named else np.array(outcome.steps)
    x, lines = 1000 * x if outcome.window_s else x, []
    shown = np.exp if outcome.log else np.asarray
    for side in range(outcome.course.shape[1]):
        colour = COLOURS[1 - side if outcome.lines else side]
        own = outcome.course[:, side]
        at = x + (0.12 * side - 0.06 if named and names else 0)
        paths = [np.c_[at, shown(row)][np.isfinite(row)] for row in own if np.isfinite(row).any()]
        axes.add_collection(LineCollection(paths, colors=colour, linewidths=0.6, alpha=0.35))
        if not outcome.window_s:
            _dots(axes, np.tile(at, len(own)), shown(own).ravel(), colour)
        marker = "" if outcome.window_s else "o"
        lines += axes.plot(at, shown(mean(own, 0)), marker=marker, color=colour, lw=2.4, zorder=3)
    if outcome.log:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        wide = LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5))
        axes.yaxis.set_major_locator(wide if high > 8 * low else MaxNLocator(5))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    if isinstance(outcome.steps, list):
        most = max(56 // len(x), 4)
        axes.set_xticks(x, [literal(step, most) for step in outcome.steps])
        axes.set_xlim(-0.4, len(x) - 0.6)
    elif outcome.window_s:
        axes.axvspan(*np.multiply(outcome.window_s, 1000), color="#eceef1", zorder=0)
        axes.axhline(0, color=_GREY, linewidth=0.8, zorder=0)
        axes.set_xlabel("Time from the marker (ms)", size=9)
    else:
        axes.set_xlabel("Planned time of the sample (min)", size=9)
    sampled = outcome.family == "sample"
    title = outcome.title.rpartition(",")[0] if sampled else outcome.title
    unit = outcome.unit.removesuffix(" × min") if sampled else outcome.unit
    title = "Amplitude" if outcome.window_s else literal(title, 34)
    axes.set_ylabel(f"{title}\n({literal(unit)})".removesuffix("\n()"), size=9)
    if names:
        labels = [literal(name, 24) for name in names]
        axes.legend(lines, labels, loc=(0, 1.01), ncols=2, frameon=False, fontsize=9)


def _scores(axes: Axes, main: Contrast) -> None:
    outcome, two = main.outcome, len(main.points) > 1
    # Two groups' own values are no differences, unless they are changes from rest.
    change = not two or main.score in ("reactivity", "increase")
    for at, values in enumerate(main.points.values()):
        own = values[np.isfinite(values)]
        bar = np.array([own.mean()] * 3 if two else [main.estimate.value, *main.estimate.ci95])
        if outcome.log:
            own, bar = (as_change(outcome, v) if change else np.exp(v) for v in (own, bar))
        colour = COLOURS[at] if two else _ALONE
        axes.plot(at + 0.2 * _scatter(len(own)), own, "o", color=colour, markersize=4, alpha=0.7)
        if two:
            axes.plot([at - 0.3, at + 0.3], bar[1:], color=_INK, linewidth=2)
        else:
            axes.plot([0.42, 0.42], bar[1:], color=_INK, linewidth=2)
            axes.plot(0.42, bar[0], "D", color=_INK)
    if change:
        axes.axhline(0, color=_GREY, linewidth=0.8, zorder=0)
    axes.set_xlim(-0.5, len(main.points) - 0.4)
    labels = [literal(name, 11) for name in main.points if two]
    axes.set_xticks(range(len(labels)), labels)
    unit = unit_of_change(outcome) if change else outcome.unit
    axes.set_ylabel(
        literal(f"Difference ({unit})".removesuffix(" ()") if change else unit, 34), size=9
    )
    words = main.name.split(": ", 1)[: 1 if two else 2]
    axes.set_xlabel("\n".join(literal(line, 30) for line in words), size=8.5)


def effects_figure(name: str, contrasts: list[Contrast]) -> Drawn:
    """A row for each measure and a panel for each contrast, in standard deviations."""
    names = list(dict.fromkeys(one.name for one in contrasts))
    outcomes = {one.outcome.key: one.outcome for one in contrasts}
    rows = {key: row for row, key in enumerate(outcomes)}
    figure = Figure((WIDTH_PX / 100, (80 + _ROW_PX * len(rows)) / 100), dpi=_DPI)
    width_px, sides = (WIDTH_PX - _NAMES_PX) / len(names), set[tuple[str, ...]]()
    for at, own_name in enumerate(names):
        axes = _axes(
            figure, _NAMES_PX + at * width_px, (len(names) - 1 - at) * width_px + 14, 66, 6
        )
        own = [one for one in contrasts if one.name == own_name]
        _effects(axes, own, np.array([rows[one.outcome.key] for one in own]))
        axes.set(yticks=[], ylim=(len(rows) - 0.4, -0.6))
        lines = textwrap.wrap(own_name, most := int(width_px / 6.2), max_lines=3, placeholder="…")
        axes.set_xlabel("\n".join(literal(line, most) for line in lines), size=8)
        sides.add(tuple(own[0].points))
    first = figure.axes[0]
    style = {"ha": "right", "va": "center", "size": 8.5, "transform": first.get_yaxis_transform()}
    for key, row in rows.items():
        first.text(-0.03, row, literal(outcomes[key].title, 32), style)
    legend = f"{name}, in standard deviations. Each dot is a participant"
    for blue, orange in sorted(pair for pair in sides if len(pair) > 1):
        legend += f" (blue: {blue}; orange: {orange}; both from the mean of the blue)"
    return _drawn(
        first, name, f"{legend}. Bars are the effect sizes, with their 95 % confidence intervals."
    )


def _effects(axes: Axes, contrasts: list[Contrast], rows: Floats) -> None:
    two = len(contrasts[0].points) > 1
    dots: list[list[Floats]] = [[] for _ in range(1 + two)]
    for row, one in zip(rows, contrasts, strict=True):
        values = [own[np.isfinite(own)] for own in one.points.values()]
        origin = values[0].mean() if two else 0.0
        for side, own in enumerate(values):
            offsets = _scatter(len(own))
            lane = 0.4 * side - 0.2 + 0.1 * offsets if two else 0.28 * offsets
            dots[side].append(np.c_[(own - origin) / one.estimate.sd, row + lane])
    for side, own_dots in enumerate(dots):
        x, y = np.concatenate(own_dots).T
        _dots(axes, x, y, COLOURS[side] if two else _ALONE)
    lows, highs = np.array([one.estimate.d_ci95 for one in contrasts]).T
    axes.hlines(rows, lows, highs, _INK, zorder=3)
    axes.plot([one.estimate.d for one in contrasts], rows, "D", color=_INK, markersize=3, zorder=4)
    axes.axvline(0, color=_GREY, linewidth=0.8, zorder=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.spines["left"].set_visible(False)


def _dots(axes: Axes, x: Floats, y: Floats, colour: str) -> None:
    """As one broken line with round ends, since hundreds of markers make a slow and large SVG."""
    stroke = 1e-3 * np.nanmax(np.abs(x), initial=1)
    ends = np.c_[x, x + stroke, x * np.nan].ravel(), np.repeat(y, 3)
    axes.plot(*ends, color=colour, linewidth=2.8, solid_capstyle="round", alpha=0.55, snap=False)
