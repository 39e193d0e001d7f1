"""Values on heads. All the heads share one axes, since laying out dozens takes seconds."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from analysis.report.figures import WIDTH_PX, data_uri, literal, new_axes
from analysis.signals.epochs import Mask
from analysis.spectrum import Floats

FEWEST_TO_FILL = 16
"""With fewer electrodes, nothing is drawn between them."""
_LONGEST_SIDE = 0.7
"""Neighbours of the 10-20 system are nearer than this, in head radii."""
_PITCH, _NAMES, _TOP, _BOTTOM = 2.4, 2.0, 0.4, 0.75
_LEAST_RANGE_DB = 1.0
_INK = "#333333"


def heads_figure(
    rows: list[str], columns: list[str], sites: Floats, values: Floats, found: Mask | None = None
) -> str:
    """A head for each row and column of (rows, sites, columns) decibels.

    Each column has its own scale. With `found`, which marks sites, they are differences on one.
    """
    width, height = _NAMES + _PITCH * max(len(columns), 5), _TOP + _PITCH * len(rows) + _BOTTOM
    axes = new_axes(round(WIDTH_PX * height / width))
    axes.figure.set_layout_engine("none")  # type: ignore[union-attr]
    axes.set_position((0, 0, 1, 1))
    axes.set_axis_off()
    for row, name in enumerate(rows):
        label = "\n".join(literal(line, 14) for line in name.split("\n")[:2])
        axes.text(-0.1, -_PITCH * (row + 0.5), label, ha="right", va="center", size=9)
    for column, name in enumerate(columns):
        x = _PITCH * (column + 0.5)
        axes.text(x, 0.1, literal(name, 14), ha="center", size=10)
        scale = _scale(values[..., column]) if found is None else _even_scale(values)
        for row in range(len(rows)):
            marked = np.zeros(len(sites), bool) if found is None else found[row, :, column]
            centre = np.array([x, -_PITCH * (row + 0.5)])
            _head(axes, centre, sites, values[row, :, column], marked, scale)
        place = (x - 0.85, -_PITCH * len(rows) - 0.2, 1.7, 0.13)
        bar = axes.inset_axes(place, transform=axes.transData)
        axes.figure.colorbar(scale, cax=bar, orientation="horizontal", ticks=MaxNLocator(3))
        bar.tick_params(labelsize=8, length=2)
    axes.set(xlim=(-_NAMES, width - _NAMES), ylim=(_TOP - height, _TOP))
    return data_uri(axes)


def _scale(values: Floats) -> ScalarMappable:
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    # A scale that stretched to fit would paint the least difference as a large one.
    margin = max(_LEAST_RANGE_DB * 2 - np.ptp(known), 0) / 2
    return ScalarMappable(Normalize(known.min() - margin, known.max() + margin), "viridis")


def _even_scale(values: Floats) -> ScalarMappable:
    limit = np.abs(values[np.isfinite(values)]).max(initial=_LEAST_RANGE_DB)
    return ScalarMappable(Normalize(-limit, limit), "RdBu_r")


def _head(
    axes: Axes, centre: Floats, sites: Floats, values: Floats, marked: Mask, scale: ScalarMappable
) -> None:
    turn = np.linspace(0, 2 * np.pi, 60)
    outline = [[*np.cos(turn), np.nan, -0.13, 0, 0.13], [*np.sin(turn), np.nan, 0.99, 1.13, 0.99]]
    axes.plot(*(np.array(outline) + centre[:, None]), color=_INK, linewidth=0.8)
    known = np.isfinite(values)
    points, values, marked = sites[known] + centre, values[known], marked[known]
    if len(sites) >= FEWEST_TO_FILL:
        _fill(axes, points, values, scale)
    area = 22 if len(sites) >= FEWEST_TO_FILL else 75 if len(sites) > 2 else 170
    axes.scatter(
        points[:, 0],
        points[:, 1],
        area * min(32 / len(sites), 1),
        scale.to_rgba(values),
        edgecolors=["black" if mark else "#777777" for mark in marked],
        linewidths=[1.7 if mark else 0.4 for mark in marked],
        zorder=3,
    )


def _fill(axes: Axes, points: Floats, values: Floats, scale: ScalarMappable) -> None:
    try:
        mesh = Triangulation(points[:, 0], points[:, 1])
    except (ValueError, RuntimeError):  # Too few sites have a value, or all are on one line.
        return
    corners = points[mesh.triangles]
    far = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1) > _LONGEST_SIDE
    if not far.all():
        mesh.set_mask(far)
        levels = np.linspace(*scale.get_clim(), 22)
        axes.tricontourf(mesh, values, levels, cmap=scale.cmap, norm=scale.norm, extend="both")
