"""Who has done what in the study folder."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from html import escape
from pathlib import Path

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QShowEvent
from PySide6.QtWidgets import QHeaderView, QStyleOptionViewItem, QTreeWidget, QTreeWidgetItem

from app.console import theme
from app.console.worker import Worker
from app.study.planning import span
from app.study.study import Standing, Study
from app.study.verdicts import Verdict, verdict_of
from app.study.visits import Visit

_VERDICT, _NEXT = 2, 3
_PENDING = Verdict("…", "")


class StudyTable(QTreeWidget):
    """One row a participant, which opens to their visits.

    Verdicts fill in one by one, and only while it is on screen, so never during a recording.
    """

    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Participants")
        self.setHeaderLabels(["Code", "Done", "Verdict", "Next"])
        self.setIndentation(12)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.itemSelectionChanged.connect(self._pick)
        self._worker, self._judging = Worker(self), False
        self._verdicts: dict[Path, Verdict] = {}
        self._waiting: list[Path] = []
        self._painters: list[Callable[[], None]] = []

    def show_study(self, study: Study) -> None:
        """List a study in place of the last."""
        self.clear()
        self._painters = []
        for standing in study.participants:
            due = standing.next_protocol(study.series(standing)) or ""
            if standing.interrupted:
                due = f"resume {standing.interrupted[0].info.protocol_name}"
            row = QTreeWidgetItem(self, [standing.code, "\n".join(standing.done) or "nothing"])
            for column in range(self.columnCount()):
                row.setTextAlignment(column, Qt.AlignmentFlag.AlignTop)
            for _ in standing.visits:
                QTreeWidgetItem(row).setFirstColumnSpanned(True)
            self._painters.append(partial(self._paint, row, standing, due))
        self._waiting = [visit.path for visit in study.visits]
        self._show_verdicts()

    def end(self) -> None:
        """The window is closing."""
        self._worker.close()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._judge_next()

    def drawRow(
        self,
        painter: QPainter,
        options: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        """A rule parts the participants, or a cell of two lines could be read as a neighbour's."""
        super().drawRow(painter, options, index)
        if index.row() and not index.parent().isValid():
            rule = QColor(theme.colours().muted)
            painter.fillRect(0, options.rect.top(), self.viewport().width(), 1, rule)

    def _judge_next(self) -> None:
        if self._waiting and self.isVisible() and not self._judging:
            path, self._judging = self._waiting.pop(), True
            done = partial(self._judged, path)
            self._worker.run(
                partial(verdict_of, path), done, lambda text: done(Verdict("unreadable", text))
            )

    def _judged(self, path: Path, verdict: Verdict) -> None:
        self._verdicts[path], self._judging = verdict, False
        self._show_verdicts()

    def _show_verdicts(self) -> None:
        for paint in self._painters:
            paint()
        self._judge_next()

    def _paint(self, row: QTreeWidgetItem, standing: Standing, due: str) -> None:
        def verdict(visit: Visit) -> Verdict:
            return self._verdicts.get(visit.path, _PENDING)

        for place, visit in enumerate(standing.visits):
            name, (word, reason) = visit.info.protocol_name or "no protocol", verdict(visit)
            if line := row.child(place):
                line.setText(
                    0, f"{visit.started:%Y-%m-%d %H:%M}  {name}, {visit.info.outcome}: {word}"
                )
                line.setToolTip(0, reason and f"<p>{escape(reason)}</p>")
        whole = (visit for visit in standing.visits if visit.unfinished_block is None)
        latest = {visit.info.protocol_name: verdict(visit) for visit in whole}
        found = {name: latest[name] for name in standing.done}
        words = [one.word.removeprefix("usable with ") for one in found.values()]
        failed = [name for name, one in found.items() if one.word in ("not usable", "unreadable")]
        colours = theme.colours()
        colour = colours.bad if failed else colours.good
        if not failed and set(words) != {"usable"}:
            colour = colours.warning
        row.setText(_VERDICT, "\n".join(words))
        row.setForeground(_VERDICT, QColor(colour))
        reasons = (f"<p>{escape(f'{name}: {one.reason}')}</p>" for name, one in found.items())
        row.setToolTip(_VERDICT, "".join(reasons))
        steps = filter(None, [*(f"repeat {name}" for name in failed), due])
        row.setText(_NEXT, ",\nthen ".join(steps))

    def _pick(self) -> None:
        for item in self.selectedItems():
            self.picked.emit((item.parent() or item).text(0))


def story(study: Study, standing: Standing) -> str:
    """Where a participant stands, in a few sentences."""
    if not standing.visits:
        parts = [f"{standing.code} has not been recorded yet."]
    else:
        last = standing.visits[-1]
        ago = span(datetime.now().astimezone() - last.started)
        parts = [f"Last visit: {last.info.protocol_name or 'no protocol'}, {ago} ago."]
    if standing.interrupted:
        name = standing.interrupted[0].info.protocol_name
        parts.append(f"Step 4 offers to resume {name}, which was cut off.")
    if series := study.series(standing):
        due = standing.next_protocol(series)
        parts.append(f"Order: {', then '.join(standing.sequence(series))}.")
        parts.append(f"Next: {due}." if due else "All visits are done.")
    return " ".join(parts)
