"""What the dialogs that import and export share, and the one that imports."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QProgressBar, QVBoxLayout, QWidget

from app.console.context import Context
from app.console.controls import (
    button,
    caption,
    column,
    label,
    path_field,
    row,
    say,
    typed_path,
)
from app.console.files.choosing import RECORDINGS
from app.console.files.facts_dialog import ask_facts, run_asking
from app.console.files.wording import IN_DIALOG, without_flags
from app.session.plan import participant_problem
from recording.files import numbered
from recording.formats.facts import Facts
from recording.formats.typed_facts import facts_as_typed

Job = Callable[[Facts], list[str]]
"""Writes the result, and gives its warnings."""


class Transfer(QDialog):
    """From a recording to a new place. It stays open until the work has succeeded."""

    saved = Signal(object, str)
    """The place, and a text to show."""
    verb = ""

    def __init__(
        self, parent: QWidget, context: Context, option: QWidget, source: Path | None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{self.verb} a recording")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(620)
        self._context, self._facts, self._working, self._suggested = context, Facts(), False, ""
        self.source, self.target = QLineEdit(), QLineEdit()
        self.problem, self._told = label(), label(role="hint")
        self._busy = QProgressBar(maximum=0, textVisible=False)
        self._busy.setFixedHeight(6)
        self.proceed = button(self.verb, self._start, "primary")
        self._tell = button("Rate, &unit and sites…", self._tell_facts)
        self._tell.setToolTip("For a file that leaves them out, or has them wrong.")
        self._form = column(
            self.source_field(),
            option,
            caption("&Save as", self.target),
            row(self.target, button("Browse…", self._browse)),
            self._told,
        )
        self._buttons = row(self._tell, QWidget(), self.proceed, button("Cancel", self.reject))
        body = QVBoxLayout(self)
        for widget in (self._form, self._busy, self.problem):
            body.addWidget(widget)
        body.addStretch(1)
        body.addWidget(self._buttons)
        self.source.setText(str(source or ""))
        self.source.textChanged.connect(lambda _: self._take_source())
        self.target.textChanged.connect(lambda _: self._refresh())
        self._take_source()
        self.proceed.setDefault(True)  # Only once it is in the dialog does that last.
        self.source.setFocus()

    def source_field(self) -> QWidget:
        """`source`, with its name and a way to browse."""
        return path_field("&Recording", self.source, RECORDINGS)

    def sources(self) -> list[Path]:
        """What `source` names. The first decides where results go."""
        return [Path(text)] if (text := typed_path(self.source)) else []

    def job(self, source: Path, target: Path) -> Job:
        """The work, with the choices as they are now."""
        raise NotImplementedError

    def suggestion(self, source: Path) -> Path:
        """Where to save unless the user says otherwise."""
        raise NotImplementedError

    def lack(self) -> str:
        """What is wrong with the option."""
        return ""

    def reject(self) -> None:
        if not self._working:  # A file is being written, and its outcome must be seen.
            super().reject()

    def _take_source(self) -> None:
        self._facts = Facts()
        self._suggest()

    def _suggest(self) -> None:
        source = next(iter(self.sources()), Path())
        if source.name and self.target.text() == self._suggested:
            try:
                free = next(path for path in numbered(self.suggestion(source)) if not path.exists())
            except (OSError, ValueError):  # Half-typed text may be no possible name.
                free = source
            self._suggested = str(free)
            self.target.setText(self._suggested)
        self._refresh()

    def _browse(self) -> None:
        keep = QFileDialog.Option.DontConfirmOverwrite  # Nothing is overwritten in any case.
        if path := QFileDialog.getSaveFileName(
            self, "Save as", typed_path(self.target), options=keep
        )[0]:
            self.target.setText(path)

    def _tell_facts(self) -> None:
        self._facts = ask_facts(self, self.sources()[0], None, self._facts) or self._facts
        self._refresh()
        self.target.setFocus()  # So that Enter goes on, rather than asks again.

    def _refresh(self, problem: str = "") -> None:
        told = "; ".join(f"{name} {value}" for name, value in facts_as_typed(self._facts).items())
        say(self._told, told and f"Read with: {told}")
        say(self.problem, problem or self.lack(), "bad")
        self._busy.setVisible(self._working)
        self._form.setEnabled(not self._working)
        self._buttons.setEnabled(not self._working)
        self._tell.setEnabled(bool(self.sources()))
        named = self.sources() and typed_path(self.target)
        self.proceed.setEnabled(bool(named) and not self.lack())
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _start(self) -> None:
        source, target = self.sources()[0], Path(typed_path(self.target))
        target = source.absolute().parent / target
        job = self.job(source, target)

        def work(facts: Facts) -> list[str]:
            self._facts = facts  # Kept, so that another try does not ask again.
            return job(facts)

        self._working = True
        self._refresh()
        done = partial(self._done, target)
        worker = self._context.worker
        run_asking(worker, self, source, work, done, self._fail, self._facts, IN_DIALOG)

    def _done(self, target: Path, warnings: list[str]) -> None:
        lines = [f"Saved as {target}.", *warnings]
        self.saved.emit(target, without_flags(" ".join(lines), IN_DIALOG))
        self.accept()

    def _fail(self, text: str) -> None:
        self._working = False
        self._refresh(text)
        self.target.setFocus()


class ImportDialog(Transfer):
    """`stresslab import`."""

    verb = "Import"

    def __init__(self, parent: QWidget, context: Context, source: Path | None) -> None:
        self.code = code = QLineEdit(placeholderText="such as P01; empty takes the file's name")
        super().__init__(parent, context, column(caption("&Participant", code), code), source)
        code.textChanged.connect(lambda _: self._refresh())

    def suggestion(self, source: Path) -> Path:
        return source.with_suffix(".h5")

    def lack(self) -> str:
        return participant_problem(code) if (code := self.code.text().strip()) else ""

    def job(self, source: Path, target: Path) -> Job:
        code = self.code.text().strip()

        def save(facts: Facts) -> list[str]:
            from recording.importing import import_file

            import_file(source, target, facts, code)
            return []  # The check, which opens next, shows them.

        return save
