"""Choosing a study, and which of its recordings count."""

import hashlib
import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QFileDialog,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from app.console.analysis.survey import Listing, Reading, list_study, read_entry
from app.console.context import Context
from app.console.controls import button, caption, label, row, say, typed_path
from app.console.files.choosing import BETWEEN, typed_paths
from app.console.files.facts_dialog import ask_facts
from app.console.worker import Worker
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.typed_facts import facts_as_typed, typed_facts
from recording.model import Row

if TYPE_CHECKING:
    from recording.studies import Entry

_FILES = "Study tables and sessions (*.csv *.tsv *.txt *.xlsx *.xls *.h5 *.hdf5);;All files (*)"


class StudyPicker(QWidget):
    """An empty path stands for the console's study folder."""

    listed = Signal()
    """`listing` is new."""
    changed = Signal()
    """So are the ticks, or what is known of the blocks."""

    def __init__(self, context: Context, worker: Worker) -> None:
        super().__init__()
        self._context, self._worker = context, worker
        self.paths: list[Path] = []
        self.listing: Listing | None = None
        self.facts, self._without = Facts(), set[str]()
        self._readings: dict[bytes, Reading] = {}
        self._turn, self._may_ask = 0, True
        self.path = QLineEdit(context.settings.get("analysis/study", ""))
        self.path.setPlaceholderText("The study folder of the Session tab")
        self.path.returnPressed.connect(self._readings.clear)  # Enter reads every file again.
        self.path.editingFinished.connect(self.reopen)
        self.summary = label(role="hint")
        self.recordings = QTreeWidget()
        self.recordings.setRootIsDecorated(False)
        self.recordings.setHeaderLabels(["File", "Participant"])
        self.recordings.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.recordings.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recordings.header().setStretchLastSection(False)
        self.recordings.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.recordings.setMinimumHeight(80)
        self.recordings.itemChanged.connect(self._tick)
        self.problems = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.problems.setAccessibleName("Problems of the study")
        self.problems.setProperty("role", "notice")
        self.problems.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 16)
        self._tell = button("Rate, &unit…", lambda: self._ask(self.paths[0], None))
        self._tell.setToolTip("The rate, unit and sites, for files that leave them out.")
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(row(caption("&Study", self.path), self.path))
        folder = button("F&older…", self._browse_folder)
        body.addWidget(row(folder, button("Ta&ble or files…", self._browse_files), self._tell))
        body.addWidget(self.summary)
        body.addWidget(caption("Recor&dings to analyse", self.recordings))
        body.addWidget(self.recordings, 1)
        body.addWidget(self.problems)
        self.problems.hide()

    @property
    def key(self) -> str:
        """Where this study's own choices are remembered."""
        text = BETWEEN.join(map(str, self.paths)).encode(errors="replace")
        return f"analysis/{hashlib.sha256(text).hexdigest()[:16]}"

    def ticked(self) -> list[int]:
        """The indices of the entries to analyse."""
        entries = self.listing.dataset.entries if self.listing else []
        return [at for at, entry in enumerate(entries) if str(entry.path) not in self._without]

    def selected(self) -> "Entry | None":
        """The recording under the cursor."""
        at = self.recordings.currentIndex().row()
        return self.listing.dataset.entries[at] if self.listing and at >= 0 else None

    def blocks(self) -> list[Row] | None:
        """Those of the ticked recordings; None until all are read."""
        if self.listing is None or self._unread():
            return None
        readings = (self._readings[self.listing.stamps[at]] for at in self.ticked())
        return [block for reading in readings for block in reading.blocks]

    def arguments(self) -> list[str]:
        """The study, as the command takes it."""
        entries = self.listing.dataset.entries if self.listing else []
        without = sorted({str(entry.path) for entry in entries} & self._without)
        facts = [f"--{name}={value}" for name, value in facts_as_typed(self.facts).items()]
        return [*map(str, self.paths), *(f"--without={path}" for path in without), *facts]

    def choose(self, paths: list[str]) -> None:
        """Open a folder, a table or session files."""
        self.path.setText(BETWEEN.join(paths))
        self.reopen()

    def reopen(self) -> None:
        """List the study afresh. Only the recordings that changed are read again."""
        text, folder = typed_path(self.path), self._context.flow.folder
        self.path.setModified(False)
        self._context.settings.set("analysis/study", text)
        paths = typed_paths(self.path) or ([folder.absolute()] if folder else [])
        self._turn += 1
        if paths != self.paths:
            self.paths, self._may_ask = paths, True
            self._recall()
            self._take(None, "Opening the study…")
        if paths:
            done, failed = partial(self._opened, self._turn), partial(self._fail, self._turn)
            self._worker.run(partial(list_study, paths, self.facts), done, failed)
        else:
            self._take(None, "Choose a study's folder, its table or its session files.")

    def _recall(self) -> None:
        try:
            kept = json.loads(self._context.settings.get(f"{self.key}/choices", ""))
            self.facts, self._without = typed_facts(kept["facts"]), set(kept["without"])
        except (ValueError, LookupError, TypeError):
            self.facts, self._without = Facts(), set()

    def _remember(self) -> None:
        kept = {"facts": facts_as_typed(self.facts), "without": sorted(self._without)}
        self._context.settings.set(f"{self.key}/choices", json.dumps(kept))

    def _opened(self, turn: int, listing: Listing) -> None:
        if turn == self._turn:
            self._take(listing)
            self._read_on(turn)

    def _fail(self, turn: int, text: str) -> None:
        if turn == self._turn:
            self._take(
                None, "Nothing here can be analysed yet. Record sessions, or choose a study."
            )
            # A study folder that is still empty is no fault.
            if self.path.text() or any(path.is_file() for path in self.paths[0].glob("*")):
                self._list_problems([text])

    def _take(self, listing: Listing | None, instead: str = "") -> None:
        before, current = self.listing, self.selected()
        self.listing = listing
        if not (before and listing and before.stamps == listing.stamps):
            entries = listing.dataset.entries if listing else []
            with QSignalBlocker(self.recordings):
                self.recordings.clear()
                for at, entry in enumerate(entries):
                    item = QTreeWidgetItem(self.recordings, [entry.path.name, entry.participant])
                    out = str(entry.path) in self._without
                    item.setCheckState(0, Qt.CheckState.Unchecked if out else Qt.CheckState.Checked)
                    if at == 0 or (current and current.path == entry.path):
                        self.recordings.setCurrentItem(item)
        self._tell.setEnabled(listing is not None)
        self._describe(instead)
        self.listed.emit()
        self.changed.emit()

    def _unread(self) -> list[int]:
        stamps = self.listing.stamps if self.listing else []
        return [at for at, stamp in enumerate(stamps) if stamp not in self._readings]

    def _read_on(self, turn: int) -> None:
        """One recording a job, so that other jobs and another study need not wait."""
        if turn != self._turn or self.listing is None:
            return
        entries, stamps = self.listing.dataset.entries, self.listing.stamps
        self._describe()
        if unread := self._unread():

            def done(reading: Reading) -> None:
                self._readings[stamps[unread[0]]] = reading
                self._read_on(turn)

            job = partial(read_entry, entries[unread[0]])
            self._worker.run(job, done, lambda text: done(Reading(problem=text)))
            return
        self.changed.emit()
        lacking = [at for at in self.ticked() if self._readings[stamps[at]].lack]
        if lacking and self._may_ask and self.isVisible() and self._context.flow.run is None:
            self._ask(entries[lacking[0]].path, self._readings[stamps[lacking[0]]].lack)

    def _ask(self, path: Path, lack: MissingFactsError | None) -> None:
        self._may_ask = False
        answer = ask_facts(self, path, lack, self.facts)
        if answer is not None and answer != self.facts:
            self.facts, self._may_ask = answer, True
            self._remember()
            self.reopen()

    def _describe(self, instead: str = "") -> None:
        if self.listing is None:
            say(self.summary, instead)
            self._list_problems([])
            return
        dataset, ticked, count = self.listing.dataset, self.ticked(), len(self.listing.stamps)
        people = len({dataset.entries[at].participant for at in ticked})
        kind = "" if dataset.kind == dataset.name else f" ({dataset.kind})"
        text = f"{dataset.name}{kind}. Recordings: {len(ticked)} of {count}; "
        text += f"participants: {people}."
        if told := facts_as_typed(self.facts):
            text += f" You gave: {'; '.join(f'{name} {value}' for name, value in told.items())}."
        if unread := self._unread():
            text += f" Reading {count - len(unread) + 1} of {count}…"
        say(self.summary, text)
        read = ((dataset.entries[at], self._readings.get(self.listing.stamps[at])) for at in ticked)
        own = [f"{entry.path.name}: {one.problem}" for entry, one in read if one and one.problem]
        self._list_problems(dataset.problems + own)

    def _list_problems(self, problems: list[str]) -> None:
        if (text := "\n".join(problems)) != self.problems.toPlainText():
            self.problems.setPlainText(text)
        self.problems.setVisible(bool(problems))

    def _tick(self, item: QTreeWidgetItem) -> None:
        """A tick holds for all the selected rows."""
        assert self.listing
        state = item.checkState(0)
        change = self._without.discard if state == Qt.CheckState.Checked else self._without.add
        with QSignalBlocker(self.recordings):
            for one in self.recordings.selectedItems() if item.isSelected() else [item]:
                one.setCheckState(0, state)
                at = self.recordings.indexOfTopLevelItem(one)
                change(str(self.listing.dataset.entries[at].path))
        self._remember()
        self._describe()
        self.changed.emit()

    def _browse_folder(self) -> None:
        start = str(self.paths[0]) if self.paths else ""
        if folder := QFileDialog.getExistingDirectory(self, "A study's folder", start):
            self.choose([folder])

    def _browse_files(self) -> None:
        start = str(self.paths[0]) if self.paths else ""
        if files := QFileDialog.getOpenFileNames(self, "A table, or sessions", start, _FILES)[0]:
            self.choose(files)
