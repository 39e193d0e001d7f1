"""Asking for what a file does not say."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from app.console.controls import button, caption, choice, label, row, say
from app.console.files.wording import IN_IMPORT, without_flags
from app.console.worker import Worker
from recording import RecordingError
from recording.formats.facts import Facts, MissingFactsError
from recording.formats.typed_facts import FACT_NAMES, facts_as_typed, typed_facts

T = TypeVar("T")
_FIELDS = {
    "rate": ("Sampling &rate (Hz)", "such as 256"),
    "unit": ("&Unit of the EEG", ""),
    "channels": ("&Channels, in order", "such as Fp1, Fp2, -   (a dash for each that is not EEG)"),
    "board": ("BrainFlow &board", "such as ganglion"),
    "stream": ("&Stream, variable or sheet", ""),
}
_UNITS = {"": "", "µV": "uV", "mV": "mV", "V": "V", "nV": "nV"}


class FactsDialog(QDialog):
    """A field for each fact that `error` needs; with no error, all of them, and each optional."""

    def __init__(
        self, parent: QWidget, path: Path, error: MissingFactsError | None, facts: Facts
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("About this file")
        self.setMinimumWidth(560)
        self.facts, self._before, self._error = facts, facts, error
        needs = error.needs if error and error.needs else tuple(FACT_NAMES)
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        self.problem = label(role="hint")
        self.proceed = button("OK", self.accept, "primary")
        form, typed = QFormLayout(), facts_as_typed(facts)
        for name in (FACT_NAMES[need] for need in needs):
            self.fields[name] = self._field(name, typed.get(name, ""))
            form.addRow(caption(_FIELDS[name][0], self.fields[name]), self.fields[name])
        why = "What you fill in overrules the file. Leave the rest empty."
        if error:
            why = without_flags(str(error).replace(str(path), "The file", 1), "below")
        body = QVBoxLayout(self)
        body.addWidget(label(path.name, "heading"))
        body.addWidget(label(why))
        body.addLayout(form)
        body.addWidget(self.problem)
        buttons = row(self.proceed, button("Cancel", self.reject))
        body.addWidget(buttons, alignment=Qt.AlignmentFlag.AlignRight)
        self.proceed.setDefault(True)
        next(iter(self.fields.values())).setFocus()
        self._review()

    def _field(self, name: str, text: str) -> QLineEdit | QComboBox:
        if name == "unit":
            box = choice(_UNITS)
            box.setCurrentIndex(max(0, box.findData(text)))
            box.currentIndexChanged.connect(lambda _: self._review())
            return box
        edit = QLineEdit(text, placeholderText=_FIELDS[name][1])
        edit.textChanged.connect(lambda _: self._review())
        return edit

    def _review(self) -> None:
        typed = {
            name: field.text().strip() if isinstance(field, QLineEdit) else field.currentData()
            for name, field in self.fields.items()
        }
        note, ready = "", True
        try:
            self.facts = typed_facts(facts_as_typed(self._before) | typed)
        except RecordingError as error:
            note, ready = str(error), False
        if ready and self._error:
            # The reader judges the answer: it may take one fact for another, or all signals' names.
            ready = any(typed.values())
            if "channels" in typed and self._error.signals:
                note = f"{len(self.facts.channels)} of {self._error.signals} channels are named."
        say(self.problem, note)
        self.proceed.setEnabled(ready)


def ask_facts(
    parent: QWidget, path: Path, error: MissingFactsError | None, facts: Facts | None
) -> Facts | None:
    """`facts` with the user's answers added, or None if the user cancels. It waits for them."""
    dialog = FactsDialog(parent, path, error, facts or Facts())
    answer = dialog.facts if dialog.exec() else None
    dialog.deleteLater()
    return answer


def run_asking(
    worker: Worker,
    parent: QWidget,
    path: Path,
    job: Callable[[Facts], T],
    done: Callable[[T], object],
    failed: Callable[[str], object],
    facts: Facts | None = None,
    where: str = IN_IMPORT,
) -> None:
    """Run a job that reads `path`, and again with the user's answers while it lacks facts.

    `where` is the place to which a failure sends the user to give facts.
    """
    known = facts or Facts()

    def attempt() -> T | MissingFactsError:
        try:
            return job(known)
        except MissingFactsError as error:
            return error

    def fail(text: str) -> None:
        failed(without_flags(text, where))

    def ended(outcome: T | MissingFactsError) -> None:
        if not isinstance(outcome, MissingFactsError):
            done(outcome)
        elif answer := ask_facts(parent, path, outcome, known):
            run_asking(worker, parent, path, job, done, failed, answer, where)
        else:
            fail(str(outcome))

    worker.run(attempt, ended, fail)
