"""Heart, skin and breathing under the EEG: each sensor's reading, beside its last seconds."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QWidget

from app.console import theme
from app.console.controls import label, say
from app.console.sensors import Sensor, Sensors

_FRAME_MS = 250
_MOST_TILES = 5
_MOST_POINTS = 400
_LEAST_SPANS = {"eda": 0.02, "ibi": 0.1}
"""Of the level. A slow signal that hardly moves must not be stretched into a large response."""
_ROLES = {"good": "good", "waiting": "hint", "bad": "bad"}


class BodyPanel(QWidget):
    """Hidden while there is no sensor."""

    def __init__(self, sensors: Sensors) -> None:
        super().__init__()
        self._sensors = sensors
        self.wanted = True
        """Whether the step shows live signals."""
        self.tiles = [Tile() for _ in range(_MOST_TILES)]
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 4, 0, 0)
        for tile in self.tiles:
            line.addWidget(tile, 1)
        self._frames = QTimer(self, interval=_FRAME_MS)
        self._frames.timeout.connect(self._next_frame)
        self._frames.start()
        self.hide()

    def _next_frame(self) -> None:
        shown: list[Sensor] = []
        if sensors := self._sensors.all:
            from pylsl import local_clock

            self._sensors.judge(now := local_clock())
            # The best channel of each kind, as a pulse sensor may have three.
            ranked = sorted(sensors, key=lambda sensor: sensor.state != "good")
            best = {sensor.channel.type: sensor for sensor in reversed(ranked)}
            shown = [sensor for sensor in sensors if best[sensor.channel.type] is sensor]
            for tile, sensor in zip(self.tiles, shown, strict=False):
                tile.show_sensor(sensor, now)
        for place, tile in enumerate(self.tiles):
            tile.setVisible(place < len(shown))
        self.setVisible(bool(shown) and self.wanted)


class Tile(QWidget):
    """One sensor."""

    def __init__(self) -> None:
        super().__init__()
        self.title, self.reading, self._trace = label(role="heading"), label(), _Trace()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        for words in (self.title, self.reading):
            words.setWordWrap(False)
        grid.addWidget(self.title, 0, 0)
        grid.addWidget(self.reading, 0, 1, Qt.AlignmentFlag.AlignRight)
        grid.addWidget(self._trace, 1, 0, 1, 2)

    def show_sensor(self, sensor: Sensor, now: float) -> None:
        """Show it as it stands."""
        self.title.setText(sensor.title)
        say(self.reading, sensor.text.partition(":")[0], _ROLES[sensor.state])
        self._trace.sensor, self._trace.now = sensor, now
        self._trace.update()


class _Trace(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sensor: Sensor | None = None
        self.now = 0.0
        self.setFixedHeight(40)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, sensor = theme.colours(), self.sensor
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.surface))
            if sensor is None or not sensor.recent:
                return
            values, time = map(np.concatenate, zip(*sensor.recent, strict=True))
            finite = np.isfinite(values)
            values, time = values[finite].astype(float), time[finite]
            if len(values) < 2:
                return
            if (
                step := len(values) // _MOST_POINTS
            ) > 1:  # The extremes, so that no beat is missed.
                rows = values[: len(values) // step * step].reshape(-1, step)
                kept = np.abs(rows - np.median(values)).argmax(axis=1) + step * np.arange(len(rows))
                values, time = values[kept], time[kept]
            middle = (values.max() + values.min()) / 2
            span = max(np.ptp(values), abs(middle) * _LEAST_SPANS.get(sensor.channel.type, 0), 1e-9)
            xs = self.width() * (1 - (self.now - time) / sensor.shown_s)
            ys = self.height() * (0.5 - 0.9 * (values - middle) / span)
            painter.setPen(QPen(QColor(colours.trace), 1))
            painter.drawPolyline(QPolygonF(list(map(QPointF, xs.tolist(), ys.tolist()))))
