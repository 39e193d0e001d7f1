"""Painting a scene. The cost depends on what is in sight, and not on the recording's length."""

import math

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from app.console import theme
from app.console.browser.scene import Layer, Scene, Span, Timeline, clock
from app.console.live.traces import envelope

LEFT, TOP, BOTTOM = 104, 32, 38
OVERVIEW = 14
"""The height of the strip at the foot, which shows the whole recording."""
_BLOCKS = 16
_REACH_LANES = 2.5
_TICKS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120)
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


class Drawing:
    """One frame: `lanes` of the scene in `area`, with the names, axis and overview around it."""

    def __init__(self, painter: QPainter, scene: Scene, area: QRect, lanes: range) -> None:
        assert scene.timeline is not None
        self._painter, self._scene, self._area, self._lanes = painter, scene, area, lanes
        self._timeline: Timeline = scene.timeline
        self._colours, self._lane_px = theme.colours(), area.height() / len(lanes)
        self._phases = theme.phase_colours(phase for *_, phase in self._timeline.blocks)
        self._end_s = scene.start_s + scene.window_s

    def draw(self, focused: bool) -> None:
        """Paint everything but the background."""
        painter, scene, colours = self._painter, self._scene, self._colours
        font = painter.font()
        font.setPixelSize(11)
        painter.setFont(font)
        self._names(focused)
        self._axis()
        self._overview()
        painter.setClipRect(self._area.adjusted(0, -TOP, 0, 0))
        self._blocks()
        hatch = QBrush(QColor(colours.line), Qt.BrushStyle.BDiagPattern)
        self._shade(scene.unusable, hatch)
        self._shade(self._timeline.gaps, QBrush(QColor(colours.warning_fill)), "gap")
        self._shade(scene.marked, QBrush(_veil(colours.bad, 50)), "bad")
        self._markers()
        painter.setClipRect(self._area)
        self._signals()
        if scene.selection:
            self._shade([scene.selection], QBrush(_veil(colours.accent, 60)))
        if focused:
            x = self._x(scene.cursor_s)
            painter.fillRect(QRectF(x - 1, TOP, 2, self._area.height()), QColor(colours.accent))

    def _x(self, time_s: float) -> float:
        share = (time_s - self._scene.start_s) / self._scene.window_s
        return LEFT + min(max(share, -0.01), 1.01) * self._area.width()

    def _box(self, span: Span, top: float, height: float) -> QRectF | None:
        if span[1] < self._scene.start_s or span[0] > self._end_s:
            return None
        left = max(self._x(span[0]), LEFT)
        return QRectF(left, top, max(self._x(span[1]) - left, 1), height)

    def _shade(self, spans: list[Span], brush: QBrush, word: str = "") -> None:
        self._painter.setPen(QColor(self._colours.text))
        for span in spans:
            if box := self._box(span, TOP, self._area.height()):
                self._painter.fillRect(box, brush)
                if word and box.width() > 26:
                    self._painter.drawText(box.adjusted(3, 0, 0, 0), 0, word)

    def _blocks(self) -> None:
        self._painter.setPen(QColor(theme.INK))
        for span, name, phase in self._timeline.blocks:
            if box := self._box(span, 0, _BLOCKS):
                self._painter.fillRect(box.adjusted(0, 0, -1, 0), QColor(self._phases[phase]))
                self._painter.drawText(box.adjusted(4, 0, -2, 0), _MIDDLE, name)

    def _markers(self) -> None:
        painter, times_s = self._painter, self._timeline.marker_times_s
        painter.setPen(QColor(self._colours.marker))
        drawn, free = -1, 0
        first, last = times_s.searchsorted([self._scene.start_s, self._end_s])
        # Lines through a crowd of markers would hide the signal.
        height = self._area.height() if last - first < self._area.width() / 12 else 0
        for index in range(first, last):
            if (x := round(self._x(times_s[index]))) > drawn:
                drawn = x
                painter.fillRect(x, TOP - 4, 1, height + 4, _veil(self._colours.marker, 150))
                if x >= free:
                    text = self._timeline.marker_labels[index][:28]
                    painter.drawText(x, TOP - 5, text)
                    free = x + painter.fontMetrics().horizontalAdvance(text) + 8

    def _signals(self) -> None:
        for layer in self._scene.layers:
            self._traces(layer)

    def _traces(self, layer: Layer) -> None:
        scene, colours = self._scene, self._colours
        time_s = self._timeline.time_s[:: layer.stride]
        first, last = (
            self._timeline.time_s.searchsorted([scene.start_s, self._end_s]) // layer.stride
        )
        first, last = max(first - 1, 0), min(last + 2, len(time_s))
        step = int(last - first) // self._area.width()
        time_s, data = envelope(time_s[first:last], layer.data[first:last], step)
        data = data[:, layer.columns[self._lanes.start : self._lanes.stop]].T
        finite = np.isfinite(data)
        # Raw signal has offsets of many lanes.
        middle = [np.median(r[ok]) if ok.any() else 0 for r, ok in zip(data, finite, strict=True)]
        heights = (np.where(finite, data, 0) - np.c_[middle]) / scene.scale
        places = np.arange(len(data))[:, None] + 0.5 - heights.clip(-_REACH_LANES, _REACH_LANES)
        x = LEFT + (time_s - scene.start_s) / scene.window_s * self._area.width()
        joined = finite & np.roll(finite, -1, axis=1)
        middles_s = [(start_s + end_s) / 2 for start_s, end_s in self._timeline.gaps]
        joined[:, time_s.searchsorted([*middles_s, np.inf]) - 1] = False
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, step < 12)
        for lane, y, links in zip(self._lanes, TOP + places * self._lane_px, joined, strict=True):
            ink = colours.bad if scene.names[lane] in scene.words else colours.trace
            self._painter.setPen(
                QPen(_veil(colours.warning, 130) if layer.faint else QColor(ink), 0)
            )
            self._painter.drawPath(arrayToQPath(x, y, links.astype(np.int32), finiteCheck=False))
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _names(self, focused: bool) -> None:
        painter, scene, colours = self._painter, self._scene, self._colours
        for place, lane in enumerate(self._lanes):
            name, box = (
                scene.names[lane],
                QRectF(0, TOP + place * self._lane_px, LEFT, self._lane_px),
            )
            if focused and lane == scene.lane:
                painter.fillRect(box, QColor(colours.info_fill))
            word = scene.words.get(name, "")
            painter.setPen(QColor(colours.bad if word else colours.text))
            painter.drawText(box.adjusted(4, 0, 0, 0), _MIDDLE, word)
            room = LEFT - 14 - painter.fontMetrics().horizontalAdvance(word)
            text = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, room)
            painter.drawText(box.adjusted(0, 0, -6, 0), _MIDDLE | Qt.AlignmentFlag.AlignRight, text)

    def _axis(self) -> None:
        painter, scene, base = self._painter, self._scene, self._area.bottom() + 1
        tick_s = next(tick_s for tick_s in _TICKS_S if scene.window_s / tick_s <= 12)
        for count in range(math.ceil(scene.start_s / tick_s), int(self._end_s / tick_s) + 1):
            x = round(self._x(count * tick_s))
            painter.fillRect(x, TOP, 1, self._area.height() + 4, _veil(self._colours.line, 130))
            painter.setPen(QColor(self._colours.muted))
            if x < self._area.right() - 24:
                painter.drawText(QPointF(x + 2, base + 13), clock(count * tick_s, int(tick_s < 1)))
        painter.drawText(4, base + 13, f"{scene.scale:g} {scene.unit} per row" * bool(scene.unit))

    def _overview(self) -> None:
        painter, scene, colours = self._painter, self._scene, self._colours
        top, duration_s = self._area.bottom() + BOTTOM - OVERVIEW - 2, self._timeline.duration_s

        def box(span: Span) -> QRectF:
            left, right = (min(max(s / duration_s, 0), 1) * (self._area.width() - 1) for s in span)
            return QRectF(LEFT + left, top, max(right - left, 2), OVERVIEW)

        painter.drawText(QRectF(4, top, LEFT, OVERVIEW), _MIDDLE, f"All {clock(duration_s, 0)}")
        painter.fillRect(box((0, duration_s)), QColor(colours.line))
        for span, _, phase in self._timeline.blocks:
            painter.fillRect(box(span), QColor(self._phases[phase]))
        for spans, colour in ((self._timeline.gaps, colours.warning), (scene.marked, colours.bad)):
            for span in spans:
                painter.fillRect(box(span), QColor(colour))
        painter.setPen(QPen(QColor(colours.text), 2))
        painter.drawRect(box((scene.start_s, self._end_s)))


def _veil(colour: str, alpha: int) -> QColor:
    veil = QColor(colour)
    veil.setAlpha(alpha)
    return veil
