"""The dialog that exports one recording or several."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from app.console.context import Context
from app.console.controls import button, caption, choice, column, row, say, typed_path
from app.console.files.choosing import BETWEEN, RECORDINGS, typed_paths
from app.console.files.transfer import Job, Transfer
from recording import RecordingError
from recording.exports import FORMATS, ExportError, export
from recording.formats import opened
from recording.formats.facts import Facts
from recording.formats.recognition import is_recording_folder
from recording.studies.folders import recordings_in

_MOST_FAILURES = 4


class ExportDialog(Transfer):
    """`stresslab export`."""

    verb = "Export"
    _advanced = Signal(str)

    def __init__(self, parent: QWidget, context: Context, source: Path | None) -> None:
        self.format = kinds = choice({form.title: name for name, form in FORMATS.items()}, "EDF+")
        context.settings.remember_choice("export/format", kinds)
        self._failed: list[Path] = []
        super().__init__(parent, context, column(caption("&Format", kinds), kinds), source)
        self.setWindowTitle("Export recordings")
        kinds.currentIndexChanged.connect(lambda _: self._suggest())
        self._advanced.connect(self._advance)

    def source_field(self) -> QWidget:
        self.source.setPlaceholderText("One file or several, or a folder of session files")
        browse = button("&Browse…", self._browse_sources)
        return column(caption("&Recordings", self.source), row(self.source, browse))

    def sources(self) -> list[Path]:
        return typed_paths(self.source)

    def suggestion(self, source: Path) -> Path:
        form = FORMATS[kind := self.format.currentData()]
        if len(self.sources()) > 1:
            return source.with_name(f"export-{kind}")
        holds_many = source.is_dir() and not is_recording_folder(source)
        ending = "" if holds_many else form.tail + form.suffix
        return source.with_name(source.stem + (ending or f"-{kind}"))

    def job(self, source: Path, target: Path) -> Job:
        kind, given = self.format.currentData(), self.sources()

        def save(facts: Facts) -> list[str]:
            files = recordings_in(given)
            warnings: list[str] = []
            write = partial(export, files, kind, target, self._advanced.emit, warn=warnings.append)
            if len(files) == 1:
                # Read apart, since `export` would report missing facts as just a failure.
                with opened(files[0], facts) as recording:
                    write(reader=lambda _: recording)
                return warnings
            try:
                write(facts=facts)
            except ExportError as error:
                raise RecordingError(self._take_failures(files, error.failures, warnings)) from None
            return [f"It holds all {len(files)} recordings.", *_grouped(warnings)]

        return save

    def _take_failures(self, files: list[Path], failures: list[str], warnings: list[str]) -> str:
        starts = {file: f"{file.name} was not exported" for file in files}
        self._failed = [f for f in files if any(one.startswith(starts[f]) for one in failures)]
        done = f"Exported {len(files) - len(failures)} of {len(files)}. The others remain above."
        return "\n".join([done, *failures[:_MOST_FAILURES], *_grouped(warnings)])

    def _fail(self, text: str) -> None:
        if self._failed:  # So that another try exports nothing twice, and to the same place.
            self._suggested, facts = "", self._facts
            self.source.setText(BETWEEN.join(map(str, self._failed)))
            self._failed, self._facts = [], facts
        super()._fail(text)

    def _advance(self, text: str) -> None:
        say(self.problem, text, "hint")

    def _browse_sources(self) -> None:
        start = self.sources()[0] if typed_path(self.source) else self._context.flow.folder
        if files := QFileDialog.getOpenFileNames(self, "Export", str(start or ""), RECORDINGS)[0]:
            self.source.setText(BETWEEN.join(files))


def _grouped(warnings: list[str]) -> list[str]:
    """A warning that many recordings share is said once."""
    names: dict[str, list[str]] = {}
    for name, _, text in (warning.partition(": ") for warning in warnings):
        names.setdefault(text, []).append(name)
    return [
        f"{first}{f' and {len(others)} more' if others else ''}: {text}"
        for text, (first, *others) in names.items()
    ]
