"""A small copy of what the participant sees."""

import unicodedata
from functools import lru_cache
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QImageReader, QPainter, QPaintEvent, QPen, QTextOption
from PySide6.QtWidgets import QWidget

from protocols.display.screens import MUTED, Circle, Element, Image, Polygon, Rect, Screen, Text

# Drawn at a full screen's size and scaled down, so that lines wrap as they do there.
_WIDTH, _HEIGHT = 1600, 1000


class ScreenView(QWidget):
    """Paints a `Screen` as large as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(160, 100)
        self.setAccessibleName("What the participant sees")
        self.shown = Screen("")

    def show_screen(self, screen: Screen) -> None:
        """Show this screen."""
        if screen != self.shown:
            self.shown = screen
            words = [element.text for element in screen.elements if isinstance(element, Text)]
            self.setAccessibleDescription(" ".join(words))
            self.update()

    def show_message(self, text: str) -> None:
        """Say why there is no screen to show."""
        self.show_screen(Screen("", (Text(text, height=0.07, colour=MUTED, wrap=1.4),)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            _paint(painter, self.shown, self.size())


def render(screen: Screen, size: QSize | tuple[int, int]) -> QImage:
    """A picture of a screen, `size` pixels wide and high. Needs a running Qt application."""
    size = size if isinstance(size, QSize) else QSize(*size)
    image = QImage(size, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        _paint(painter, screen, size)
    return image


def _paint(painter: QPainter, screen: Screen, size: QSize) -> None:
    painter.fillRect(0, 0, size.width(), size.height(), QColor(screen.background))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.translate(size.width() / 2, size.height() / 2)
    scale = min(size.width() / _WIDTH, size.height() / _HEIGHT)
    painter.scale(scale, scale)
    for element in screen.elements:
        _draw(painter, element)


def _box(element: Text | Circle | Rect | Image, width: float, height: float) -> QRectF:
    rect = QRectF(0, 0, width * _HEIGHT, height * _HEIGHT)
    rect.moveCenter(QPointF(element.x, -element.y) * _HEIGHT)
    if isinstance(element, Rect):
        rect.translate(element.anchor[0] * _WIDTH / 2, -element.anchor[1] * _HEIGHT / 2)
    return rect


def _draw(painter: QPainter, element: Element) -> None:
    if isinstance(element, Image):
        _draw_image(painter, element)
        return
    colour = QColor(element.colour)
    painter.setPen(QPen(colour, 4))
    if isinstance(element, Text):
        _draw_text(painter, element)
        return
    painter.setBrush(colour if element.filled else Qt.BrushStyle.NoBrush)
    if isinstance(element, Circle):
        painter.drawEllipse(_box(element, 2 * element.radius, 2 * element.radius))
    elif isinstance(element, Polygon):
        painter.drawPolygon([QPointF(x, -y) * _HEIGHT for x, y in element.points])
    else:
        painter.drawRect(_box(element, element.width, element.height))


def _draw_text(painter: QPainter, element: Text) -> None:
    font = painter.font()
    font.setPixelSize(max(1, round(element.height * _HEIGHT)))
    painter.setFont(font)
    option = QTextOption(Qt.AlignmentFlag.AlignCenter)
    # The first letter decides, as in Unicode: it puts the full stop of Arabic on the left.
    kinds = map(unicodedata.bidirectional, element.text)
    leftward = next((kind for kind in kinds if kind in ("L", "R", "AL")), "L") != "L"
    direction = Qt.LayoutDirection.RightToLeft if leftward else Qt.LayoutDirection.LeftToRight
    option.setTextDirection(direction)
    painter.drawText(_box(element, element.wrap, 2), element.text, option)


def _draw_image(painter: QPainter, element: Image) -> None:
    try:
        picture = _read(element.path, element.path.stat().st_mtime_ns)
    except OSError:
        picture = QImage()
    if picture.isNull():
        text = f"Cannot show {element.path.name}"
        _draw(painter, Text(text, element.x, element.y, colour=MUTED, wrap=element.width))
        return
    scale = min(element.width / picture.width(), element.height / picture.height())
    painter.drawImage(_box(element, picture.width() * scale, picture.height() * scale), picture)


@lru_cache(maxsize=8)
def _read(path: Path, modified_ns: int) -> QImage:
    """`modified_ns` is part of the cache's key, so that an edited picture is read again."""
    reader = QImageReader(str(path))
    reader.setAutoTransform(True)
    size = reader.size()
    if max(size.width(), size.height()) > _WIDTH:
        reader.setScaledSize(size.scaled(_WIDTH, _WIDTH, Qt.AspectRatioMode.KeepAspectRatio))
    return reader.read()
