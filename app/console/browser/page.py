"""The browser: a recording's traces and components, and the review that a person makes of them."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from analysis.signals.epochs import runs
from app.console.browser.body_page import BodyPage
from app.console.browser.component_page import ComponentPage
from app.console.browser.reviewing import Reviewing
from app.console.browser.scene import Layer, Scene, clock
from app.console.browser.trace_view import SCALES, WINDOWS_S, TraceView
from app.console.controls import button, caption, choice, column, label, row, say
from recording.studies import Entry

_VIEWS = {"Cleaned over raw (amber)": "both", "Raw": "raw", "Cleaned": "cleaned"}
_HELP = (
    "Bad segment: drag, or Shift+← → and M; right-click or Delete unmarks. Bad channel: click its "
    "name, or ↑ ↓ and B. Wheel or PgUp PgDn: scroll. + −: scale. I O: zoom. V: raw or cleaned."
)


class Browser(QWidget):
    """Shows one entry of a study. Call `shut_down` before it goes."""

    changed = Signal()
    """A review was saved."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.reviewing = reviewing = Reviewing(self)
        self.traces = TraceView("Signal", Scene(message="Choose a recording."))
        self.components = ComponentPage(reviewing)
        self.body = BodyPage(reviewing)
        self._page = 0
        self.status, self.problem = label(role="hint"), label(role="notice")
        self.view = choice(_VIEWS)
        self._window = choice({f"{seconds} s": seconds for seconds in WINDOWS_S})
        self._scale = choice({f"{uv} µV": uv for uv in SCALES})
        self.marks, self.notes = QListWidget(), QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self._undo = button("Undo", reviewing.undo)
        self._undo.setToolTip("Ctrl+Z")
        self._unmark = button("Unmark", self._unmark_chosen)
        self.pages = QTabWidget(documentMode=True)
        self._lay_out()
        self._connect()
        self._update()

    def show_entry(self, entry: Entry, recipe: str | Path) -> None:
        """Show the raw signal as soon as it is read, and then the recipe's cleaning of it."""
        self.reviewing.open(entry, recipe)

    def shut_down(self) -> None:
        """End the work in the background. Nothing is left to save."""
        self.reviewing.close()
        self.body.shut_down()

    def _lay_out(self) -> None:
        controls = QHBoxLayout()
        for text, box in (("Show", self.view), ("Time", self._window), ("Scale", self._scale)):
            controls.addWidget(caption(text, box))
            controls.addWidget(box)
        controls.addStretch()
        side = column(
            *(caption("Your marks", self.marks), self.marks, self._unmark),
            *(caption("Cleaning notes", self.notes), self.notes),
        )
        side.setFixedWidth(210)
        signal = QWidget()
        layout = QVBoxLayout(signal)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addLayout(controls)
        layout.addWidget(row(self.traces, side), 1)
        layout.addWidget(label(_HELP, "hint"))
        self.pages.addTab(signal, "Traces and mar&ks")
        self.pages.addTab(self.components, "ICA compo&nents")
        self.pages.addTab(self.body, "Heart and sk&in")
        controls = QHBoxLayout()
        controls.addWidget(self.status, 1)
        controls.addWidget(self._undo)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        layout.addWidget(self.problem)
        layout.addWidget(self.pages, 1)
        layout.addLayout(controls)
        self.setFocusProxy(self.traces)

    def _connect(self) -> None:
        reviewing, traces = self.reviewing, self.traces
        reviewing.opened.connect(self._opened)
        reviewing.updated.connect(self._update)
        reviewing.saved.connect(self._update)
        reviewing.saved.connect(self.changed)
        for view in (traces, self.components.course, self.body.view):
            view.stretch_wanted.connect(self._mark_stretch)
        traces.channel_wanted.connect(self._switch_channel)
        traces.moved.connect(self._show_place)
        self.view.currentIndexChanged.connect(self._update)
        self._window.activated.connect(lambda: traces.set_window(self._window.currentData()))
        self._scale.activated.connect(lambda: traces.set_scale(self._scale.currentData()))
        self.marks.currentItemChanged.connect(self._visit_mark)
        self.pages.currentChanged.connect(self._turn_page)
        for key, owner, action in (
            ("Ctrl+Z", self, reviewing.undo),
            ("V", traces, self._next_view),
            ("Delete", self.marks, self._unmark_chosen),
        ):
            shortcut = QShortcut(QKeySequence(key), owner, action)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)

    def _opened(self) -> None:
        scene, recording = self.traces.scene, self.reviewing.recording
        scene.timeline, scene.layers = self.reviewing.timeline, []
        scene.names = (
            [recording.channels[i] for i in recording.device.eeg_indices] if recording else []
        )
        scene.start_s, scene.cursor_s, scene.anchor_s, scene.lane = 0.0, 0.0, None, 0

    def _update(self) -> None:
        reviewing, scene = self.reviewing, self.traces.scene
        recording, preview, review = reviewing.recording, reviewing.preview, reviewing.review
        view = self.view.currentData() if preview else "raw"
        scene.layers, scene.unusable, scene.marked = [], [], review.bad_stretches_s
        scene.words = dict.fromkeys(review.bad_channels, "marked")
        if recording and view != "cleaned":
            faint = view == "both"
            scene.layers.append(Layer(recording.data, recording.device.eeg_indices, faint=faint))
        if preview and scene.timeline:
            if view != "raw":
                scene.layers.append(Layer(preview.data, list(range(len(scene.names)))))
            time_s = np.append(scene.timeline.time_s, scene.timeline.duration_s)
            scene.unusable = [(time_s[r.start], time_s[r.stop]) for r in runs(~preview.usable)]
            scene.words = dict.fromkeys(preview.bad_channels, "bad") | scene.words
        if entry := reviewing.entry:
            absent = "has no EEG. See Heart and skin" if recording else "cannot be shown"
            scene.message = reviewing.busy or f"{entry.path.name} {absent}."
            self.status.setText(f"{entry.participant}, {entry.path.name}. {self._state()}")
        say(self.problem, " ".join(filter(None, (reviewing.failure, reviewing.refusal))))
        self.notes.setPlainText("\n".join(preview.notes or ["None."]) if preview else "")
        self._undo.setEnabled(bool(reviewing.earlier))
        self._list_marks()
        self.traces.refresh()
        self.components.refresh()
        self.body.refresh()

    def _state(self) -> str:
        reviewing = self.reviewing
        if reviewing.recording is None:
            return reviewing.busy
        if reviewing.preview is None:
            return f"{reviewing.busy} This is the raw signal.".strip()
        if reviewing.busy:
            return "Saved. Cleaning again…"
        return "Marks are saved at once, beside the recording. Hatched signal is not analysed."

    def _list_marks(self) -> None:
        review, chosen = self.reviewing.review, self.marks.currentRow()
        texts = [f"Channel {name}" for name in review.bad_channels]
        texts += [
            f"{clock(start_s)} to {clock(end_s)}" for start_s, end_s in review.bad_stretches_s
        ]
        self.marks.blockSignals(True)
        self.marks.clear()
        self.marks.addItems(texts)
        self.marks.setCurrentRow(min(chosen, len(texts) - 1))
        self.marks.blockSignals(False)
        self._unmark.setEnabled(self.marks.currentRow() >= 0)

    def _chosen_mark(self) -> str | tuple[float, float] | None:
        review, index = self.reviewing.review, self.marks.currentRow()
        marks: list[str | tuple[float, float]] = [*review.bad_channels, *review.bad_stretches_s]
        return marks[index] if 0 <= index < len(marks) else None

    def _visit_mark(self, item: QListWidgetItem | None) -> None:
        self._unmark.setEnabled(item is not None)
        if isinstance(mark := self._chosen_mark(), tuple):
            self.traces.go_to(mark[0])

    def _unmark_chosen(self) -> None:
        if isinstance(mark := self._chosen_mark(), tuple):
            self._mark_stretch(*mark, False)
        elif mark is not None:
            self._switch_channel(mark)

    def _mark_stretch(self, start_s: float, end_s: float, bad: bool) -> None:
        self.reviewing.change(lambda review: review.with_stretch(start_s, end_s, bad))

    def _switch_channel(self, name: str) -> None:
        bad = name not in self.reviewing.review.bad_channels
        self.reviewing.change(lambda review: review.with_channel(name, bad))

    def _next_view(self) -> None:
        self.view.setCurrentIndex((self.view.currentIndex() + 1) % self.view.count())

    def _show_place(self) -> None:
        for box, value in (
            (self._window, self.traces.scene.window_s),
            (self._scale, self.traces.scene.scale),
        ):
            box.setCurrentIndex(box.findData(value))

    def _turn_page(self, index: int) -> None:
        """All pages show the same seconds, so that a blink can be looked up in another."""
        if not self.pages.tabBar().hasFocus():
            (self.traces, self.components.list, self.body.view)[index].setFocus()
        views = self.traces, self.components.course, self.body.view
        shown, left, self._page = views[index].scene, views[self._page].scene, index
        if left.timeline is not None:
            shown.start_s, shown.window_s, shown.cursor_s = (
                left.start_s,
                left.window_s,
                left.cursor_s,
            )
            views[index].refresh()
