"""The manual's window: contents and search on the left, a page on the right."""

from PySide6.QtCore import QRegularExpression, Qt, QTimer, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QTextEdit, QWidget

from app.console import theme
from app.console.controls import button, column, label, row, say
from app.console.manual.contents import Contents
from app.console.page_view import PageView
from app.manual.markup import read_page
from app.manual.pages import INDEX, Place
from app.manual.search import pattern, search

_SIDE_LINES = 14
_TYPING_PAUSE_MS = 200
_STYLE = f"""
a {{ color: {theme.LIGHT.accent}; }}
h2, h3 {{ margin-top: 22px; }}
li {{ margin-bottom: 4px; }}
table {{ border-collapse: collapse; margin: 8px 0; }}
td {{ border-bottom: 1px solid {theme.LIGHT.line}; }}
th {{ background-color: {theme.LIGHT.info_fill}; text-align: left; }}
code, pre {{ font-family: Consolas, Menlo, "DejaVu Sans Mono", monospace; }}
pre {{ background-color: {theme.LIGHT.info_fill}; white-space: pre-wrap; }}
"""


class ManualWindow(QWidget):
    """Reads only local files. A link to the web goes to the system's browser."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.place = Place(INDEX)
        self.opens_the_web = True
        self._earlier: list[tuple[Place, int]] = []
        self._later: list[tuple[Place, int]] = []
        """Places that were left, each with how far it was scrolled."""
        self.text, self.contents, self.notice = PageView(), Contents(), label(role="notice")
        self.text.setAccessibleName("Manual")
        self.text.document().setDefaultStyleSheet(_STYLE)
        self.query = QLineEdit(
            placeholderText="Search the manual (Ctrl+F)", clearButtonEnabled=True
        )
        self.query.setAccessibleName("Search the manual")
        self.back = button("Back", lambda: self._retrace(self._earlier, self._later))
        self.forward = button("Forward", lambda: self._retrace(self._later, self._earlier))
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._lay_out()
        self._connect()

    def go(self, place: Place) -> None:
        """Show a place, so that Back returns to the present one."""
        if not self.text.document().isEmpty() and place != self.place:
            self._earlier.append(self._here())
            self._later.clear()
        self._show(place)

    def _lay_out(self) -> None:
        start = button("Index", lambda: self.go(Place(INDEX)))
        side = column(row(self.back, self.forward, start), self.query, self.contents)
        side.setFixedWidth(max(_SIDE_LINES * self.fontMetrics().height(), side.sizeHint().width()))
        body = QHBoxLayout(self)
        body.addWidget(side)
        body.addWidget(column(self.notice, self.text), 1)
        self.notice.hide()
        self.setStyleSheet(theme.style_sheet())
        self.resize(1000, 700)

    def _connect(self) -> None:
        self.text.anchorClicked.connect(self._follow)
        self.contents.chosen.connect(self.go)
        self.query.textChanged.connect(lambda _: self._typing.start())
        self.query.returnPressed.connect(self._open_best)
        self._typing.timeout.connect(self._search)
        keys = QKeySequence.StandardKey
        QShortcut(keys.Back, self, self.back.click)
        QShortcut(keys.Forward, self, self.forward.click)
        QShortcut(keys.Find, self, lambda: self.query.setFocus(Qt.FocusReason.ShortcutFocusReason))
        QShortcut(keys.Cancel, self, self.close)

    def _here(self) -> tuple[Place, int]:
        return self.place, self.text.verticalScrollBar().value()

    def _retrace(self, source: list[tuple[Place, int]], left: list[tuple[Place, int]]) -> None:
        left.append(self._here())
        self._show(*source.pop())

    def _show(self, place: Place, scrolled: int | None = None) -> None:
        try:
            page = read_page(place.file)
        except (OSError, UnicodeError):
            say(self.notice, f"{place.file.name} cannot be read. Install StressLab again.")
            return
        self.place = place
        self.setWindowTitle(f"{page.title} – StressLab Help")
        self.text.setHtml(page.html)
        self.text.document().size()  # Lays all of it out, or the scroll bar would stop short.
        if scrolled is not None:
            self.text.verticalScrollBar().setValue(scrolled)
        elif place.anchor:
            self.text.scrollToAnchor(place.anchor)
        self.back.setEnabled(bool(self._earlier))
        self.forward.setEnabled(bool(self._later))
        self.contents.point_at(place)
        self._highlight()

    def _follow(self, url: QUrl) -> None:
        if place := self.place.follow(url.toString()):
            self.go(place)
        elif self.opens_the_web and url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)

    def _search(self) -> None:
        self._typing.stop()
        if self.query.text().strip():
            self.contents.list_found(search(self.query.text()))
        else:
            self.contents.list_pages()
            self.contents.point_at(self.place)
        self._highlight()

    def _open_best(self) -> None:
        self._search()
        if found := search(self.query.text()):
            self.go(found[0].place)

    def _highlight(self) -> None:
        marks, document = [], self.text.document()
        for word in self.query.text().split():
            cursor, sought = QTextCursor(document), QRegularExpression(pattern(word))
            while len(word) > 1 and not (cursor := document.find(sought, cursor)).isNull():
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor = cursor
                mark.format.setBackground(QColor(theme.DARK.alarm_beat))
        self.text.setExtraSelections(marks)
