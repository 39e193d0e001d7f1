"""One figure of the body, the ratings and the answers over the blocks."""

from collections.abc import Callable
from functools import partial
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from analysis.check.behaviour import level_scores
from analysis.check.signal import origin
from analysis.check.stressor.answer import Stressor
from analysis.check.stressor.reports import is_number, response_times_s, scales
from analysis.report.figures import COLOURS, literal, new_panels
from analysis.spectrum import Floats
from recording.model import Recording, Row
from recording.questionnaires import self_reports

_CURVES = {
    "heart_rate_bpm": "Heart rate\n(bpm)",
    "scl_us": "Skin, SCL\n(µS)",
    "breathing_rate_per_min": "Breathing\n(per min)",
}
_SHADES = {"rest": "#e2ecf8", "task": "#fdeedd", "recovery": "#e1f3e6"}
_PANEL_PX, _ABOVE_PX, _BELOW_PX = 84, 22, 42
_MOST_POINTS, _MOST_SCALES = 1500, 3
_Bar = tuple[float, float, float]


def timeline(found: Stressor, recording: Recording, trials: list[Row]) -> list[Axes]:
    """A panel for each thing that was measured, on one time axis. There may be none."""
    zero, body, panels = origin(recording), found.body, dict[str, Callable[[Axes], None]]()
    baselines = {change.name: change.baseline for change in found.changes}
    for name, label in _CURVES.items():
        time, values = body.series(name, max((body.end - body.start) / _MOST_POINTS, 1.0))
        if np.isfinite(values).any():
            panels[label] = partial(_curve, time - zero, values, baselines.get(name))
    for scale, rows in list(scales(self_reports(recording)).items())[:_MOST_SCALES]:
        panels[f"Rating of\n{literal(scale, 12)}"] = partial(_ratings, rows, zero)
    for label, bars in _performance(recording, trials, zero).items():
        panels[label] = partial(_bars, bars, 100 if "%" in label else max(b[2] for b in bars))
    if not panels:
        return []
    height_px = _ABOVE_PX + _BELOW_PX + _PANEL_PX * len(panels)
    grid = new_panels(height_px, 1, len(panels))
    # Fixed margins, as fitting them would take as long as all the drawing.
    grid[0].figure.set_layout_engine(None)  # type: ignore[union-attr]
    top, bottom = 1 - _ABOVE_PX / height_px, _BELOW_PX / height_px
    grid[0].figure.subplots_adjust(0.1, bottom, 0.985, top, hspace=0.16)
    end_s = max(body.end - zero, *(block.end - zero for block in recording.blocks), 1.0)
    shaded = [block for block in recording.blocks if block.phase in _SHADES]
    for axes, (label, draw) in zip(grid, panels.items(), strict=True):
        axes.broken_barh(
            [(block.start - zero, block.end - block.start) for block in shaded],
            (0, 1),
            transform=axes.get_xaxis_transform(),
            facecolors=[_SHADES[block.phase] for block in shaded],
        )
        draw(axes)
        axes.set_xlim(0, end_s)
        axes.set_ylabel(label, size=9)
        axes.yaxis.set_label_coords(-0.055, 0.5)
        axes.yaxis.set_major_locator(MaxNLocator(3))
        if axes is not grid[-1]:
            axes.set_xticks([])
    return grid


def _curve(time_s: Floats, values: Floats, rest: float | None, axes: Axes) -> None:
    axes.plot(time_s, values, color=COLOURS[0], linewidth=1.2)
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    # A steady signal must look steady, and not be stretched to fill the panel.
    room = max(0.08 * (high - low), (0.25 * abs(high) - (high - low)) / 2, 1e-3)
    axes.set_ylim(low - room, high + room)
    if rest is not None:
        axes.axhline(rest, color="#555555", linewidth=0.8, linestyle="--")


def _ratings(rows: list[Row], zero: float, axes: Axes) -> None:
    times_s, values = [row["onset"] - zero for row in rows], [row["value"] for row in rows]
    axes.plot(times_s, values, "o", color=COLOURS[1], clip_on=False)
    low, high = min(row["low"] for row in rows), max(row["high"] for row in rows)
    room = 0.08 * (high - low) or 1
    axes.set_ylim(low - room, high + room)


def _performance(recording: Recording, trials: list[Row], zero: float) -> dict[str, list[_Bar]]:
    found: dict[str, list[_Bar]] = {}
    timed = [row for row in trials if is_number(row.get("onset"))]
    for block in recording.blocks:
        own = [row for row in timed if block.start <= row["onset"] < block.end]
        scores, span = level_scores(own), (block.start - zero, block.end - zero)
        if count := sum(score.trials for score in scores):
            percent = 100 * sum(score.correct for score in scores) / count
            found.setdefault("Accuracy\n(%)", []).append((*span, percent))
        if times_s := response_times_s(own):
            found.setdefault("Response\ntime (s)", []).append((*span, fmean(times_s)))
    return found


def _bars(bars: list[_Bar], top: float, axes: Axes) -> None:
    starts_s, ends_s, values = zip(*bars, strict=True)
    axes.hlines(values, starts_s, ends_s, color=COLOURS[2], linewidth=2.5, clip_on=False)
    axes.set_ylim(0, 1.1 * top or 1)
