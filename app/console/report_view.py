"""Shows a report page."""

from PySide6.QtCore import QUrl

from app.console.files.wording import IN_IMPORT, page_without_flags
from app.console.page_view import PageView


class ReportView(PageView):
    """A self-contained HTML page. It follows only the links within the page."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Report")
        self.anchorClicked.connect(self._follow)

    def setHtml(self, text: str) -> None:
        super().setHtml(page_without_flags(text, IN_IMPORT))

    def _follow(self, url: QUrl) -> None:
        if url.isRelative() and not url.path():
            self.scrollToAnchor(url.fragment())
