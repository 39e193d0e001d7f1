"""The list beside a page: the manual's contents, or what a search has found."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from app.manual.markup import Section, read_page
from app.manual.pages import INDEX, Place

_PLACE = Qt.ItemDataRole.UserRole


class Contents(QTreeWidget):
    """The pages stand as the index lists them, each with its main headings."""

    chosen = Signal(object)
    """A `Place`."""

    def __init__(self) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setAccessibleName("Contents")
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        self.list_pages()

    def list_pages(self) -> None:
        """Show the contents."""
        self.clear()
        self._found = False
        for part in read_page(INDEX).sections[1:]:
            group = _item(self, part.title, part.place, bold=True)
            for file in dict.fromkeys(p.file for p in map(part.place.follow, part.links) if p):
                if file.suffix == ".md" and file.is_file():
                    first, *sections = read_page(file).sections
                    page = _item(group, first.title, Place(file))
                    for section in sections:
                        if section.level == 2:
                            _item(page, section.title, section.place)
            group.setExpanded(True)

    def list_found(self, sections: list[Section]) -> None:
        """Show these sections under their pages, in their order."""
        self.clear()
        self._found = True
        pages: dict[object, QTreeWidgetItem] = {}
        for section in sections:
            file = section.place.file
            if file not in pages:
                pages[file] = _item(self, read_page(file).title, section.place, bold=True)
            if section.level > 1:
                _item(pages[file], section.title, section.place)
        if not sections:
            QTreeWidgetItem(self, ["No section has all these words."]).setDisabled(True)
        self.expandAll()

    def point_at(self, place: Place) -> None:
        """Select a place, or else its page."""
        rows = self.findItems("", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
        items = {row.data(0, _PLACE): row for row in rows}
        if item := items.get(place) or items.get(Place(place.file)):
            if not self._found:  # Only this page's headings are spread out.
                for other in items.values():
                    if other.parent() and other is not item.parent():
                        other.setExpanded(other is item)
            self.setCurrentItem(item)
            self.scrollToItem(item)
        else:
            self.clearSelection()

    def _choose(self, item: QTreeWidgetItem) -> None:
        if place := item.data(0, _PLACE):
            self.chosen.emit(place)


def _item(
    parent: QTreeWidget | QTreeWidgetItem, text: str, place: Place, bold: bool = False
) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [text])
    item.setData(0, _PLACE, place)
    item.setToolTip(0, text)
    font = item.font(0)
    font.setBold(bold)
    item.setFont(0, font)
    return item
