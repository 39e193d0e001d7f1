"""Opening, saving and leaving protocols."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QMessageBox,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from app.console.context import Context
from app.console.controls import ask, button, label, say
from app.console.designer import storage
from app.console.designer.draft import Draft
from app.console.designer.start_page import StartPage
from app.console.designer.workbench import Workbench
from protocols import ProtocolError
from protocols.reading.files import is_builtin
from protocols.source import read_text

_KINDS = "Protocols (*.yaml *.yml);;All files (*)"


class Designer(QWidget):
    """The start page or the workbench, under a bar of file commands."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.start_page, self.bench, self._stack = StartPage(), Workbench(context), QStackedWidget()
        self._stack.addWidget(self.start_page)
        self._stack.addWidget(self.bench)
        self.heading, self.state, self.notice = label(role="figure"), label(), label(role="notice")
        self.heading.setWordWrap(False)
        self.notice.hide()
        self._bar = QWidget()
        self._line = QHBoxLayout(self._bar)
        self._line.setContentsMargins(0, 0, 0, 0)
        self._line.addWidget(self.heading)
        self._line.addWidget(self.state, 1)
        self._back = self._command("Back to editing", "Esc", lambda: self._turn_to(self.bench))
        self._undo = self._command("Undo", "Ctrl+Z", lambda: self.bench.change(Draft.undo))
        self._redo = self._command("Redo", "Ctrl+Y", lambda: self.bench.change(Draft.redo))
        self._editing = [
            self._undo,
            self._redo,
            self._command("New or open…", "Ctrl+N", lambda: self._turn_to(self.start_page)),
            self._command("Save as…", "Ctrl+Shift+S", self._save_as),
            self._command("&Save", "Ctrl+S", self.save),
        ]
        QShortcut(QKeySequence("Ctrl+Shift+Z"), self, self._redo.click)
        QShortcut(QKeySequence("Ctrl+O"), self, self.open)
        QShortcut(QKeySequence("F5"), self.bench, self.bench.rehearsal.start.click)
        body = QVBoxLayout(self)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(self._bar)
        body.addWidget(self.notice)
        body.addWidget(self._stack, 1)
        self.start_page.create_wanted.connect(self._create)
        self.start_page.open_wanted.connect(self.open)
        self.bench.failed.connect(partial(say, self.notice))
        self.bench.pages.typed.connect(lambda: self._undo.setEnabled(True))
        self._turn_to(self.start_page)

    def open(self, file: Path | None = None) -> None:
        """Open a file, or ask for one. A built-in is copied."""
        name = file or QFileDialog.getOpenFileName(self, "Open", str(self._folder()), _KINDS)[0]
        if not name:
            return
        file = Path(name)
        if is_builtin(file):
            self._create(file.stem, storage.free_file(self._folder(), f"my-{file.stem}").stem)
        else:
            self._leave(lambda: file)

    def save(self, file: Path | None = None, then: Callable[[], object] = lambda: None) -> None:
        """Save to the draft's own file or another, and go on with `then` if that worked."""
        self.bench.pages.flush()
        if (draft := self.bench.draft) is None:
            return

        def write() -> None:
            if self._attempt(lambda: draft.save(file or draft.file), "Not saved"):
                then()

        if (file is None or file.resolve() == draft.file) and draft.changed_elsewhere():
            text = f"Another program has changed {draft.file.name}. Saving replaces its changes."
            ask(self, text, "&Replace them", "&Cancel", write)
        else:
            write()

    def close_question(self) -> str:
        """What to ask before the console closes."""
        self.bench.pages.flush()
        if (draft := self.bench.draft) is None or not draft.unsaved:
            return ""
        return (
            f"The protocol {draft.file.name} has unsaved changes. Sessions will not use them, "
            "but they come back when you next open it under Protocols."
        )

    def end(self) -> None:
        """The console is closing."""
        self.bench.pages.flush()
        self.bench.rehearsal.end()
        self.bench.preview.end()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.start_page.look_in(self._folder())
            # The tab widget moves the focus once it has shown the page.
            QTimer.singleShot(0, self, self._take_focus)

    def _take_focus(self) -> None:
        editing = self._stack.currentWidget() is self.bench
        if self.isVisible():
            (self.bench.tree.view if editing else self.start_page.sources).setFocus()

    def _command(self, text: str, keys: str, action: Callable[[], object]) -> QPushButton:
        widget = button(text, action)
        widget.setToolTip(keys)
        QShortcut(QKeySequence(keys), widget, widget.click)
        self._line.addWidget(widget)
        return widget

    def _folder(self) -> Path:
        return (self._context.flow.folder or Path.home()) / "protocols"

    def _turn_to(self, page: QWidget) -> None:
        self.bench.pages.flush()
        editing = page is self.bench
        if not editing and self.isVisible():
            self.start_page.look_in(self._folder())
        self._stack.setCurrentWidget(page)
        self._bar.setVisible(self.bench.draft is not None)
        self._back.setVisible(not editing)
        for widget in self._editing:
            widget.setVisible(editing)
        self._take_focus()

    def _create(self, source: str, name: str) -> None:
        self._leave(lambda: storage.create(source, self._folder(), name), "Not created")

    def _save_as(self) -> None:
        if self.bench.draft is None:
            return
        dialog = QFileDialog(self, "Save as", str(self.bench.draft.file), _KINDS)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.setDefaultSuffix("yaml")
        dialog.fileSelected.connect(lambda name: self.save(Path(name)))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _leave(self, next_file: Callable[[], Path], failure: str = "Not opened") -> None:
        """Go on to another protocol, once the user has said what becomes of unsaved changes."""
        self.bench.pages.flush()
        draft = self.bench.draft

        def go(discarding: bool = False) -> None:
            def load() -> None:
                file = next_file()
                read_text(file)  # Nothing is discarded for a file that will not open.
                if draft and discarding:
                    draft.discard()
                self._show(Draft(file))

            self._attempt(load, failure)

        if draft is None or not draft.unsaved:
            go()
            return
        kinds = QMessageBox.StandardButton
        box = QMessageBox(QMessageBox.Icon.Warning, "StressLab", "", parent=self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"Save the changes to {draft.file.name} first?")
        box.addButton(kinds.Save).clicked.connect(lambda: self.save(then=go))
        discard = box.addButton("&Discard them", QMessageBox.ButtonRole.DestructiveRole)
        discard.clicked.connect(lambda: go(discarding=True))
        box.addButton(kinds.Cancel)
        box.finished.connect(box.deleteLater)
        box.open()

    def _show(self, draft: Draft) -> None:
        self.bench.open(draft)
        draft.changed.connect(self._refresh)
        self.start_page.name.setModified(False)
        self._refresh()
        self._turn_to(self.bench)
        if draft.unsaved:
            text = "Changes that you had not saved are back. Undo returns to the saved file."
            say(self.notice, text)

    def _attempt(self, action: Callable[[], object], failure: str) -> bool:
        try:
            action()
        except ProtocolError as error:
            say(self.notice, f"{failure}. {error}")
        except OSError as error:
            remedy = "Check the folder and its permissions, or choose another."
            say(self.notice, f"{failure}. {error.filename or ''}: {error.strerror}. {remedy}")
        else:
            return True
        return False

    def _refresh(self) -> None:
        if (draft := self.bench.draft) is None:
            return
        say(self.notice, "")
        self.heading.setText(draft.file.name)
        if draft.unsaved:
            say(self.state, "Unsaved changes", "warning")
        elif draft.valid is None:
            say(self.state, "Saved, but it cannot run until its mistakes are fixed.", "warning")
        elif draft.file.parent == self._folder().resolve():
            say(self.state, "Saved. Choose it in the Session tab to run it.", "hint")
        else:
            say(self.state, f"Saved in {draft.file.parent}", "hint")
        self._undo.setEnabled(bool(draft.undos))
        self._redo.setEnabled(bool(draft.redos))
