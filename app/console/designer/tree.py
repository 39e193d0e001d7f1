"""The tree of blocks, with the buttons and keys that change it."""

from collections.abc import Callable
from functools import partial

from pydantic import BaseModel
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QIcon, QKeySequence, QPixmap, QShortcut
from PySide6.QtWidgets import (
    QGridLayout,
    QHeaderView,
    QMenu,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from app.console import theme
from app.console.controls import button, caption
from app.console.designer import outline
from app.console.designer.draft import Draft
from app.console.designer.outline import Direction, Place, at
from app.console.designer.timeline import clock
from app.console.forms import words
from protocols.structure.groups import Group
from protocols.structure.registry import GROUP, block_types

_MOVES: dict[Direction, tuple[str, str]] = {
    "up": ("↑ Up", "Ctrl+Up"),
    "down": ("↓ Down", "Ctrl+Down"),
    "out": ("← Out of group", "Ctrl+Left"),
    "in": ("→ Into group", "Ctrl+Right"),
}


def kinds() -> dict[str, type[BaseModel]]:
    """The models of everything that can stand in a list of blocks."""
    return {**dict(sorted(block_types().items())), GROUP: Group}


def summary(model: type) -> str:
    """The first paragraph of a block type's docstring."""
    return " ".join((model.__doc__ or "").split("\n\n")[0].replace("`", "").split())


class BlockTree(QWidget):
    """Asks for changes by signal, so that half-typed text can be taken in first."""

    selected = Signal(object)
    """The place of a block."""
    wanted = Signal(object)
    """A function that changes a draft."""
    entered = Signal()
    """The selected block is to be edited."""

    def __init__(self) -> None:
        super().__init__()
        self.items: dict[Place, QTreeWidgetItem] = {}
        self.view = QTreeWidget(columnCount=2)
        self.view.setIndentation(14)
        self.view.setUniformRowHeights(True)
        self.view.setHeaderHidden(True)
        self.view.header().setStretchLastSection(False)
        self.view.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.view.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.view.currentItemChanged.connect(self._chosen)
        self.view.itemActivated.connect(lambda *_: self.entered.emit())
        self.menu = QMenu(self)
        for name, model in kinds().items():
            about = summary(model)
            short = about if len(about) <= 90 else f"{about[:89]}…"
            action = self.menu.addAction(f"{words(name)}  –  {short}".replace("&", "&&"))
            action.setData(name)
        self.menu.triggered.connect(
            lambda action: self.wanted.emit(partial(Draft.add, type_name=action.data()))
        )
        self.add = self._button("&Add block…", "Ins", self._offer_types)
        self.duplicate = self._change("Duplicate", "Ctrl+D", Draft.duplicate)
        self.remove = self._change("Remove", "Del", Draft.remove)
        self.moves = {
            direction: self._change(text, keys, partial(Draft.move, direction=direction))
            for direction, (text, keys) in _MOVES.items()
        }
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.addWidget(caption("&Blocks", self.view), 0, 0, 1, 6)
        grid.addWidget(self.view, 1, 0, 1, 6)
        for index, widget in enumerate((self.add, self.duplicate, self.remove)):
            grid.addWidget(widget, 2, 2 * index, 1, 2)
        for index, widget in enumerate(self.moves.values()):
            grid.addWidget(widget, 3 + index // 2, 3 * (index % 2), 1, 3)

    def show_draft(self, draft: Draft, swatches: dict[Place, str]) -> None:
        """List the blocks, each with the colour that it has on the timeline."""
        closed = {
            p for p, item in self.items.items() if item.childCount() and not item.isExpanded()
        }
        scrolled = self.view.verticalScrollBar().value()
        self.view.blockSignals(True)
        self.view.clear()
        self.items = {(): QTreeWidgetItem(self.view, ["Title, visits and prompts"])}
        for place in outline.walk(draft.values):
            block = at(draft.values, place)
            parent = self.items[place[:-2]] if place[:-2] else self.view.invisibleRootItem()
            item = QTreeWidgetItem(
                parent, [str(at(block, ("name",)) or "(no name)"), _brief(block)]
            )
            item.setForeground(1, QColor(theme.colours().muted))
            swatch = QPixmap(10, 10)
            swatch.fill(QColor(swatches.get(place, "transparent")))
            item.setIcon(0, QIcon(swatch))
            item.setExpanded(place not in closed)
            self.items[place] = item
        for place in {mistake.place for mistake in draft.mistakes} & set(self.items):
            self.items[place].setText(0, f"⚠ {self.items[place].text(0)}")
            self.items[place].setForeground(0, QColor(theme.colours().bad))
        self.view.doItemsLayout()
        self.view.verticalScrollBar().setValue(scrolled)
        self.view.blockSignals(False)
        self.show_place(draft)

    def show_place(self, draft: Draft) -> None:
        """Mark the selected block, and offer what can be done with it."""
        self.view.blockSignals(True)
        self.view.setCurrentItem(self.items.get(draft.place, self.items[()]))
        self.view.blockSignals(False)
        self.setEnabled(draft.values is not None)
        self.duplicate.setEnabled(bool(draft.place))
        self.remove.setEnabled(bool(draft.place))
        for direction, widget in self.moves.items():
            widget.setEnabled(outline.destination(draft.values, draft.place, direction) is not None)

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        place = next((place for place, known in self.items.items() if known is item), None)
        if place is not None:
            self.selected.emit(place)

    def _offer_types(self) -> None:
        self.menu.popup(self.add.mapToGlobal(self.add.rect().bottomLeft()))
        self.menu.setActiveAction(self.menu.actions()[0])

    def _change(self, text: str, keys: str, change: Callable[[Draft], None]) -> QPushButton:
        return self._button(text, keys, lambda: self.wanted.emit(change))

    def _button(self, text: str, keys: str, action: Callable[[], None]) -> QPushButton:
        widget = button(text, action)
        widget.setToolTip(f"{keys} in the list of blocks")
        shortcut = QShortcut(QKeySequence(keys), self, widget.click)
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        return widget


def _brief(block: object) -> str:
    parts = [str(at(block, ("type",)) or "?")[:24]]
    duration_s, repeat = at(block, ("duration_s",)), at(block, ("repeat",))
    if isinstance(duration_s, int | float) and 0 <= duration_s < 1e6:
        parts.append(clock(duration_s))
    if isinstance(repeat, int) and repeat > 1:
        parts.append(f"× {repeat}")
    if isinstance(order := at(block, ("order",)), str):
        parts.append(order[:16])
    return "  ".join(parts)
