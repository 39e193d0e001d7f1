"""One recording under review: loading it, saving each change, and keeping its cleaning current."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from analysis.body.measuring import has_body
from analysis.errors import AnalysisError
from analysis.signals.review import Review
from app.console.browser.cleaner import Cleaner
from app.console.browser.preview import Preview
from app.console.browser.scene import Timeline
from app.console.worker import Worker
from recording.model import Recording
from recording.studies import Entry


class Reviewing(QObject):
    """What the browser shows. It changes on the GUI thread only."""

    opened = Signal()
    """The recording is another, or none."""
    updated = Signal()
    saved = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.entry: Entry | None = None
        self.recording: Recording | None = None
        self.timeline: Timeline | None = None
        self.review = Review()
        self.preview: Preview | None = None
        self.busy = ""
        """What is being waited for."""
        self.failure = self.refusal = ""
        """Why there is no recording or no cleaning, and why the last change was not made."""
        self.earlier: list[Review] = []
        self._recipe: str | Path = ""
        self._worker, self._cleaner = Worker(self), Cleaner()
        self._visit = 0
        self._cleaning = False

    def open(self, entry: Entry, recipe: str | Path) -> None:
        """Drop what is under way, and load and clean this. Another recipe keeps the place."""
        self._visit += 1
        if self._cleaning:
            self._cleaner.stop()
        same = entry is self.entry and self.recording is not None
        self.entry, self._recipe, self.preview, self._cleaning = entry, recipe, None, False
        self.failure = self.refusal = ""
        try:
            self.review = Review.of(entry.path)
        except AnalysisError as error:
            self.review, self.refusal = Review(), str(error)
        if same:
            self._clean()
            return
        self.recording, self.timeline, self.earlier, self.busy = None, None, [], "Loading…"
        self.opened.emit()
        self.updated.emit()
        self._run(partial(_load, entry), self._loaded)

    def change(self, edit: Callable[[Review], Review], undoable: bool = True) -> bool:
        """Save an edit, and only then show it. Says whether anything was saved."""
        if self.entry is None or self.recording is None:
            return False
        try:
            # From the file, so that a damaged one or a colleague's marks are not overwritten.
            before = Review.of(self.entry.path)
            after = edit(before)
            if after != before:
                after.save(self.entry.path)
        except AnalysisError as error:
            self.refusal = str(error)
            self.updated.emit()
            return False
        stale, self.review, self.refusal = _of_eeg(after) != _of_eeg(self.review), after, ""
        if stale and not self._cleaning:
            self._clean()
        self.updated.emit()
        if after != before:
            self.earlier += [before] * undoable
            self.saved.emit()
        return after != before

    def undo(self) -> None:
        """Go back to the review before the last change."""
        if self.earlier:
            self.change(lambda _: self.earlier[-1], undoable=False)
            if not self.refusal:
                self.earlier.pop()
                self.updated.emit()

    def close(self) -> None:
        """End the cleaning at once. Every change is saved already."""
        self._visit += 1
        self._cleaner.stop()
        self._worker.close()

    def _run(self, job: Callable[[], object], done: Callable[..., None]) -> None:
        visit = self._visit

        def current(action: Callable[..., object]) -> Callable[..., object]:
            return lambda *result: action(*result) if visit == self._visit else None

        self._worker.run(current(job), current(done), current(self._failed))

    def _loaded(self, loaded: tuple[Recording, Timeline]) -> None:
        self.recording, self.timeline = loaded
        self.opened.emit()
        self._clean()

    def _clean(self) -> None:
        assert self.recording is not None
        if not self.recording.device.eeg_indices:
            self.busy = ""
            self.updated.emit()
            return
        self._cleaning, self.busy, self.failure = True, "Cleaning…", ""
        request = self._cleaner.turn, self.recording, self.review, self._recipe
        self._run(partial(self._cleaner.clean, *request), partial(self._cleaned, self.review))
        self.updated.emit()

    def _cleaned(self, review: Review, preview: Preview) -> None:
        self.preview, self._cleaning, self.busy = preview, False, ""
        if _of_eeg(review) == _of_eeg(self.review):
            self.updated.emit()
        else:  # One more cleaning serves all the changes that were made meanwhile.
            self._clean()

    def _failed(self, problem: str) -> None:
        self.preview, self._cleaning, self.busy, self.failure = None, False, "", problem
        self.updated.emit()


def _of_eeg(review: Review) -> dict[str, object]:
    """What cleaning depends on."""
    return review.model_dump(exclude={"format_version", "added_beats_s", "removed_beats_s"})


def _load(entry: Entry) -> tuple[Recording, Timeline]:
    recording = entry.load()
    if len(recording.time) < 2 or not (recording.device.eeg_indices or has_body(recording)):
        raise AnalysisError(f"{entry.path.name} holds no EEG.")
    return recording, Timeline.of(recording)
