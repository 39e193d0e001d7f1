"""Shows a page of HTML, with its pictures fitted to the width."""

from collections.abc import Iterator

from PySide6.QtCore import QEvent, Qt, QTimer, QUrl
from PySide6.QtGui import (
    QImage,
    QPixmap,
    QResizeEvent,
    QTextCursor,
    QTextDocument,
    QTextFragment,
)
from PySide6.QtWidgets import QTextBrowser

from app.console import theme

_MARGIN_PX = 16
_IMAGE = QTextDocument.ResourceType.ImageResource


class PageView(QTextBrowser):
    """A page on white. It follows no link by itself."""

    def __init__(self) -> None:
        super().__init__()
        self._figures: list[tuple[int, QImage, float]] = []
        """Each with its place in the text, and the width that the page gives it."""
        self._fitted = (0, 0.0)
        self._settle = QTimer(self, interval=60, singleShot=True)
        self._settle.timeout.connect(self._fit)
        self.setProperty("role", "paper")
        self.setOpenLinks(False)
        self.document().setDocumentMargin(_MARGIN_PX)
        self.document().setDefaultStyleSheet(f"a {{ color: {theme.LIGHT.accent}; }}")

    def setHtml(self, text: str) -> None:
        super().setHtml(text)
        self._figures, self._fitted = [], (0, 0.0)
        for _, fragment in self._fragments():
            if (style := fragment.charFormat().toImageFormat()).isValid():
                found = self.document().resource(_IMAGE, QUrl(style.name()))
                image = found.toImage() if isinstance(found, QPixmap) else found
                if isinstance(image, QImage) and not image.isNull():
                    places = range(fragment.position(), fragment.position() + fragment.length())
                    self._figures += [(at, image, style.width() or image.width()) for at in places]
        self._fit()

    def setPlainText(self, text: str) -> None:
        self._figures = []
        self.clear()  # Or the text would take on the style of the last page's heading.
        super().setPlainText(text)

    def anchors(self) -> dict[str, str]:
        """The names that `scrollToAnchor` takes, each with the text of its heading."""
        return {
            name: text
            for text, fragment in self._fragments()
            for name in fragment.charFormat().anchorNames()
        }

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._settle.start()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._settle.start()
        return super().event(event)

    def _fragments(self) -> Iterator[tuple[str, QTextFragment]]:
        block = self.document().begin()
        while block.isValid():
            text, part = block.text(), block.begin()
            while not part.atEnd():
                yield text, part.fragment()
                part += 1
            block = block.next()

    def _fit(self) -> None:
        """Qt neither narrows a figure to the page, nor smooths one that it has to scale."""
        room_px = max(self.viewport().width() - 2 * _MARGIN_PX - 2, 200)
        ratio = self.devicePixelRatioF()
        widest_px = round(max((width for _, _, width in self._figures), default=0))
        if self._fitted == (fitted := (min(room_px, widest_px), ratio)):
            return
        self._fitted = fitted
        cursor = QTextCursor(self.document())
        cursor.beginEditBlock()
        for at, image, width_px in self._figures:
            shown_px, smooth = min(width_px, room_px), Qt.TransformationMode.SmoothTransformation
            scaled = image.scaledToWidth(round(shown_px * ratio), smooth)
            self.document().addResource(_IMAGE, QUrl(f"figure:{at}"), scaled)
            cursor.setPosition(at)
            cursor.setPosition(at + 1, QTextCursor.MoveMode.KeepAnchor)
            style = cursor.charFormat().toImageFormat()
            style.setName(f"figure:{at}")
            style.setWidth(scaled.width() / ratio)
            style.setHeight(scaled.height() / ratio)
            cursor.setCharFormat(style)
        cursor.endEditBlock()
