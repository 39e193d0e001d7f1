"""A profile's channels as a table."""

from typing import Any, get_args

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from app.console import theme
from app.console.controls import button, choice, label, row
from drivers.profiles.model import ProfileChannel

COLUMNS = {"source": "Source", "name": "Record as", "type": "Type", "unit": "Unit"}
TYPES: tuple[str, ...] = get_args(ProfileChannel.model_fields["type"].annotation)
_TYPE = list(COLUMNS).index("type")
_HELP = (
    "Source: the headset's label, or its column from 1. Record as: where the electrode really is, "
    "such as Fp1. Unit: only if the headset states a wrong one. With no rows, all is recorded."
)


class Montage(QWidget):
    """One row a channel, as plain data, valid or not. Select a cell and type."""

    edited = Signal()

    def __init__(self, channels: list[dict[str, Any]]) -> None:
        super().__init__()
        self.table = table = QTableWidget(0, len(COLUMNS))
        table.setAccessibleName("Channels")
        table.setHorizontalHeaderLabels(list(COLUMNS.values()))
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().setDefaultSectionSize(24)
        table.setTabKeyNavigation(False)
        for channel in channels:
            self._insert(table.rowCount(), channel)
        table.itemChanged.connect(lambda _: self.edited.emit())
        tools = row(
            button("&Add channel", self._add),
            button("&Remove selected", self._remove),
            button("Move &up", self._move_up),
        )
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        for widget in (label("Channels", "heading"), label(_HELP, "hint"), table, tools):
            body.addWidget(widget)

    def value(self) -> list[dict[str, Any]]:
        """Every row."""
        return [self._row(index) for index in range(self.table.rowCount())]

    def show_mistakes(self, cells: set[tuple[Any, ...]]) -> None:
        """Tint the cells at these (row, key) places, and no others."""
        self.table.blockSignals(True)
        tint, clear = QColor(theme.colours().warning_fill), QColor(0, 0, 0, 0)
        for index in range(self.table.rowCount()):
            for column, key in enumerate(COLUMNS):
                if item := self.table.item(index, column):
                    item.setBackground(tint if (index, key) in cells else clear)
        self.table.blockSignals(False)

    def _row(self, index: int) -> dict[str, Any]:
        items = ((key, self.table.item(index, column)) for column, key in enumerate(COLUMNS))
        kind = self.table.cellWidget(index, _TYPE).property("currentText")
        return {key: item.text() for key, item in items if item} | {"type": kind}

    def _insert(self, index: int, channel: dict[str, Any]) -> None:
        self.table.blockSignals(True)
        self.table.insertRow(index)
        for column, key in enumerate(COLUMNS):
            if column != _TYPE:
                self.table.setItem(index, column, QTableWidgetItem(str(channel.get(key, ""))))
        kind = choice(dict.fromkeys(TYPES), channel.get("type", "eeg"))
        kind.setAccessibleName("Type")
        # Scrolling the table must not retype the channels that pass under the pointer.
        kind.wheelEvent = lambda event: event.ignore()  # type: ignore[method-assign]
        kind.currentIndexChanged.connect(lambda _: self.edited.emit())
        self.table.setCellWidget(index, _TYPE, kind)
        self.table.blockSignals(False)

    def _add(self) -> None:
        index = self.table.rowCount()
        self._insert(index, {})
        self.table.setCurrentCell(index, 0)
        self.table.setFocus()
        self.edited.emit()

    def _remove(self) -> None:
        for index in sorted({cell.row() for cell in self.table.selectedIndexes()}, reverse=True):
            self.table.removeRow(index)
        self.edited.emit()

    def _move_up(self) -> None:
        if (index := self.table.currentRow()) > 0:
            channel = self._row(index)
            self.table.removeRow(index)
            self._insert(index - 1, channel)
            self.table.setCurrentCell(index - 1, 0)
            self.edited.emit()
