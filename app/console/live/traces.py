"""Scrolling traces.

Ink that is already drawn is scrolled, not drawn again, so a frame costs only its new samples.
The view scrolls with the clock: a headset that falls silent leaves a growing blank.
"""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from analysis.quality.status import Contact
from app.console import theme
from app.console.live.history import GAP_S, History
from app.console.live.lanes import Lanes
from recording.model import Marker

_TOP, _BOTTOM, _LEFT = 18, 20, 92
_REACH_LANES = 1.5
_FIT_EVERY_S = 0.5
_FINE = (Contact.EEG, Contact.WAITING)
_MAJOR_MARKERS = ("block_start", "note", "pause", "resume", "stimulus_lost")


class Traces(QWidget):
    """One lane per channel, `scale_uv` high, over the last `window_s` seconds."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(320, 200)
        self.setAccessibleName("Live traces")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scale_uv, self.window_s = 100.0, 10.0
        self.contacts: dict[str, Contact] = {}
        self.markers: deque[Marker] = deque(maxlen=300)
        self.message = ""
        self.silent = False
        """Whether the recorder says that no signal comes."""
        self.lanes = Lanes([])
        self._fit_at = 0.0
        self._names: list[str] = []
        self._history: History | None = None
        self._ink, self._frame = QPixmap(), QPixmap()
        self._ink_key: object = None
        self._frame_key: object = None
        self._edge_px = self._drawn = 0
        self._px_per_s = 1.0

    def show_history(
        self, history: History | None, names: list[str], lanes: Lanes | None = None
    ) -> None:
        """Show these channels, or with None the message."""
        self._history, self._names, self.contacts = history, names, {}
        self.lanes, self._fit_at = lanes or Lanes(["eeg"] * len(names)), 0.0
        self.markers.clear()
        self.redraw()

    def redraw(self) -> None:
        """Draw all the ink afresh at the next frame."""
        self._ink_key = None
        self.update()

    def advance(self, now: float) -> None:
        """Scroll to `now`, and draw the samples that have come since the last frame."""
        history = self._history
        if history is None or not history.count:
            return
        now = max(now, float(history.time[-1]))
        if now >= self._fit_at:
            self._fit_at = now + _FIT_EVERY_S
            if self.lanes.fit(history.shown[np.searchsorted(history.time, now - self.window_s) :]):
                self._ink_key = None
        area, ratio, colours = self._area(), self.devicePixelRatioF(), theme.colours()
        key = (area.size(), ratio, colours, self.scale_uv, self.window_s)
        if key != self._ink_key:
            self._ink_key = key
            self._ink = QPixmap(area.size() * ratio)
            self._ink.fill(QColor(colours.surface))
            self._px_per_s = self._ink.width() / self.window_s
            self._edge_px = math.ceil(now * self._px_per_s)
            first = int(np.searchsorted(history.time, now - self.window_s))
        else:
            self._scroll(math.ceil(now * self._px_per_s) - self._edge_px)
            first = max(0, len(history.time) - (history.count - self._drawn) - 1)
        self._drawn = history.count
        self._draw_ink(history.time[first:], history.shown[first:])
        if self._frame_key == self._look():
            self.update(area.adjusted(0, -_TOP, 0, 0))
        else:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            if self._history is None or not self._history.count:
                self._frame_key = None
                painter.fillRect(self.rect(), QColor(colours.surface))
                painter.setPen(QColor(colours.muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.message)
                return
            if self._frame_key != self._look():
                self._draw_frame()
            painter.drawPixmap(0, 0, self._frame)
            painter.drawPixmap(self._area(), self._ink)
            self._draw_markers(painter)
            if self.silent:
                self._draw_silence(painter)

    def _draw_silence(self, painter: QPainter) -> None:
        colours, font = theme.colours(), self.font()
        veil = QColor(colours.surface)
        veil.setAlpha(190)
        painter.fillRect(self._area(), veil)
        font.setPixelSize(max(16, self._area().width() // 9))
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(QColor(colours.bad))
        painter.drawText(self._area(), Qt.AlignmentFlag.AlignCenter, "NO SIGNAL")

    def _area(self) -> QRect:
        return self.rect().adjusted(_LEFT, _TOP, -8, -_BOTTOM)

    def _look(self) -> object:
        size = (self.size(), self.devicePixelRatioF(), self.scale_uv, self.window_s)
        return (size, theme.colours(), self._names, self.contacts)

    def _scroll(self, shift_px: int) -> None:
        if shift_px <= 0:
            return
        self._edge_px += shift_px
        width, height = self._ink.width(), self._ink.height()
        shift_px = min(shift_px, width)
        self._ink.scroll(-shift_px, 0, self._ink.rect())
        with QPainter(self._ink) as painter:
            painter.fillRect(width - shift_px, 0, shift_px, height, QColor(theme.colours().surface))

    def _draw_ink(self, time: NDArray[np.float64], data: NDArray[np.float32]) -> None:
        from pyqtgraph import arrayToQPath

        if len(time) < 2:
            return
        time, data = envelope(time, data, int(len(time) / self._ink.width()))
        x = time * self._px_per_s - self._edge_px + self._ink.width() - 1
        contacts = [self.contacts.get(name, Contact.EEG) for name in self._names]
        # A bad electrode stays in its lane, so that it does not hide its neighbours.
        reach = np.array([[_REACH_LANES if contact in _FINE else 0.45] for contact in contacts])
        reach[self.lanes.fitted] = 0.5
        lanes = np.clip(self.lanes.heights(data, self.scale_uv), -reach, reach)
        middles = np.arange(len(self._names))[:, None] + 0.5
        y = (middles - np.nan_to_num(lanes)) * self._ink.height() / len(self._names)
        joined = np.zeros(y.shape, bool)
        joined[:, :-1] = np.isfinite(np.diff(lanes)) & (np.diff(time) <= GAP_S)
        colours = theme.colours()
        inks = np.array([colours.trace if c in _FINE else colours.of(c) for c in contacts])
        inks[self.lanes.fitted] = colours.muted
        with QPainter(self._ink) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for ink in set(inks.tolist()):
                rows = inks == ink
                painter.setPen(QPen(QColor(ink), 0))
                painter.drawPath(
                    arrayToQPath(np.tile(x, rows.sum()), y[rows].ravel(), joined[rows].ravel())
                )

    def _draw_frame(self) -> None:
        self._frame_key = self._look()
        area, colours, ratio = self._area(), theme.colours(), self.devicePixelRatioF()
        self._frame = QPixmap(self.size() * ratio)
        self._frame.setDevicePixelRatio(ratio)
        self._frame.fill(QColor(colours.surface))
        lane = area.height() / len(self._names)
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        with QPainter(self._frame) as painter:
            font = self.font()
            font.setPixelSize(int(min(12, max(8, lane - 2))))
            painter.setFont(font)
            for index in range(0, len(self._names), math.ceil(7 / lane)):
                name = self._names[index]
                contact = self.contacts.get(name, Contact.EEG)
                painter.setPen(QColor(colours.text if contact in _FINE else colours.of(contact)))
                text = name if contact in _FINE else f"{contact.value}  {name}"
                if self.lanes.fitted[index]:
                    painter.setPen(QColor(colours.muted))
                text = painter.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideRight, _LEFT - 8
                )
                middle = round(area.top() + (index + 0.5) * lane)
                painter.drawText(QRect(0, middle - 10, _LEFT - 6, 20), right, text)
            font.setPixelSize(11)
            painter.setFont(font)
            painter.setPen(QColor(colours.muted))
            base = area.bottom() + 1
            painter.drawLine(area.left(), base, area.right(), base)
            others = ", grey: own scale" if self.lanes.fitted.any() else ""
            painter.drawText(6, base + 15, f"{self.scale_uv:g} µV per row{others}")
            for fifth in range(5):
                x = round(area.right() - area.width() * fifth / 5)
                painter.drawLine(x, base, x, base + 3)
                text = f"−{self.window_s * fifth / 5:g} s" if fifth else "now"
                painter.drawText(QRect(x - 54, base + 2, 60, 18), right, text)

    def _draw_markers(self, painter: QPainter) -> None:
        area, colour = self._area(), QColor(theme.colours().marker)
        font = self.font()
        font.setPixelSize(11)
        painter.setFont(font)
        edge = self._edge_px / self._px_per_s
        visible = [marker for marker in self.markers if 0 <= edge - marker.time <= self.window_s]
        taken: list[QRect] = []
        # Blocks and notes get room for their labels before the many markers of trials do.
        for marker in sorted(visible, key=lambda marker: marker.kind not in _MAJOR_MARKERS):
            x = area.right() - round((edge - marker.time) / self.window_s * area.width())
            colour.setAlpha(255 if marker.kind in _MAJOR_MARKERS else 110)
            painter.fillRect(x, _TOP - 4, 1, area.height() + 4, colour)
            text = marker.label[:28]
            box = QRect(x, 1, painter.fontMetrics().horizontalAdvance(text) + 8, _TOP - 4)
            if not any(box.intersects(other) for other in taken):
                taken.append(box)
                painter.setPen(QColor(theme.colours().marker))
                painter.drawText(box & area.adjusted(0, -_TOP, 0, 0), 0, text)


def envelope(
    time: NDArray[np.float64], data: NDArray[np.float32], step: int
) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
    """Keep the lowest and the highest of every `step` samples, so that no spike is lost."""
    if step < 4:
        return time, data
    starts = np.arange(0, len(time), step)
    extremes = np.stack([np.fmin.reduceat(data, starts), np.fmax.reduceat(data, starts)], axis=1)
    return np.repeat(time[starts], 2), extremes.reshape(-1, data.shape[1])
