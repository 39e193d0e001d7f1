"""The choices on the left, the results and the signal on the right."""

import os
import time
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QProgressBar, QSplitter, QTabWidget, QVBoxLayout, QWidget

from app.console.analysis.job import Job
from app.console.analysis.options import Options
from app.console.analysis.recipe_picker import RecipePicker
from app.console.analysis.results import ResultsPage
from app.console.analysis.shelf import new_folder
from app.console.analysis.signal_page import SignalPage
from app.console.analysis.study_picker import StudyPicker
from app.console.analysis.train_dialog import TrainDialog
from app.console.context import Context
from app.console.controls import button, label, path_field, row, say, typed_path
from app.console.worker import Worker

_MOST_JOBS = 8
_MOST_SHOWN = 600


class Desk(QSplitter):
    """Runs one summary, analysis or training at a time. The choices stay free meanwhile."""

    def __init__(self, context: Context) -> None:
        super().__init__(childrenCollapsible=False)
        self._context = context
        # Its own, so that reading a large study never holds up the check of a session.
        self._worker = worker = Worker(self)
        self._stage, self._outcome = "", ("", "hint")
        self._reviewed_s: dict[str, float] = {}
        self._running_key = ""
        self.job = Job(self)
        self.study, self.method = StudyPicker(context, worker), RecipePicker(context, worker)
        self.options = Options(context.settings)
        self.shelf = QLineEdit()
        self.summarize = button("Summarize the study", self._summarize, "primary")
        self.summarize.setToolTip("Tables and a results section. It needs no recipe. F4")
        self.start = button("&Analyse", self._start)
        self.start.setToolTip("F5")
        self.train = button("Train a &model…", self._ask_to_train)
        self.train.setToolTip("For the live stress index")
        self.cancel = button("Cance&l", self._cancel)
        self.bar, self.status = QProgressBar(textVisible=False), label()
        self.bar.setFixedHeight(6)
        self.bar.setAccessibleName("Progress")
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._clock = QTimer(self, interval=500)
        self.results, self.signal = ResultsPage(worker), SignalPage(worker)
        self.pages = QTabWidget(documentMode=True)
        self.pages.addTab(self.results, "R&esults")
        self.pages.addTab(self.signal, "Si&gnal")
        self._lay_out()
        self._connect()

    def end(self) -> None:
        """The window is closing."""
        self.job.close()
        self.signal.end()
        self._worker.close()

    def event(self, event: QEvent) -> bool:
        # Files may have been recorded or edited while the user was elsewhere.
        if event.type() in (QEvent.Type.Show, QEvent.Type.WindowActivate):
            self._look_again()
        return super().event(event)

    def _lay_out(self) -> None:
        side = QWidget()
        body = QVBoxLayout(side)
        body.setContentsMargins(0, 0, 6, 0)
        body.addWidget(self.study, 1)
        shelf = path_field("Save ever&y result in a new folder under", self.shelf)
        buttons = row(self.start, self.train, self.cancel)
        recipe = self.method, self.options.test_on, shelf, buttons
        for widget in (self.options, self.summarize, *recipe, self.bar, self.status):
            body.addWidget(widget)
        self.addWidget(side)
        self.addWidget(self.pages)
        self.setStretchFactor(1, 1)
        self.setSizes([350, 990])

    def _connect(self) -> None:
        QShortcut(QKeySequence("F4"), self, self.summarize.click)
        QShortcut(QKeySequence("F5"), self, self.start.click)
        self._context.study_read.connect(self._look_again)
        self._context.changed.connect(self._give_way)
        self.study.listed.connect(self._take_study)
        self.study.changed.connect(lambda: self.method.offer_tasks(self.study.blocks()))
        self.study.changed.connect(self._refresh)
        self.method.changed.connect(self._refresh)
        self.study.recordings.currentItemChanged.connect(lambda *_: self._follow())
        self.shelf.editingFinished.connect(self._take_shelf)
        self.signal.changed.connect(self._take_review)
        self.pages.currentChanged.connect(lambda _: self._enter_page())
        self._clock.timeout.connect(self._refresh)
        self.job.advanced.connect(self._advance)
        self.job.succeeded.connect(self._succeed)
        self.job.failed.connect(lambda text: self._conclude(text, "bad"))
        self.job.cancelled.connect(lambda: self._conclude("Cancelled. Nothing was saved.", "hint"))

    def _enter_page(self) -> None:
        """After Alt+G the signal's keys work at once."""
        if not self.pages.tabBar().hasFocus():
            self.pages.currentWidget().setFocus()

    def _look_again(self) -> None:
        if self.isVisible():
            if not self.study.path.isModified():  # Half a path is no study.
                self.study.reopen()
            self.method.reload()

    def _shelves(self) -> list[Path]:
        """Where new results may go."""
        if text := typed_path(self.shelf):
            return [Path(os.path.expanduser(text)).absolute()]  # noqa: PTH111 - never raises
        return self.study.listing.shelves if self.study.listing else []

    def _take_study(self) -> None:
        listing = self.study.listing
        self.options.recall(self.study.key)
        if listing is None or not self.shelf.hasFocus():
            self.shelf.setText(self._context.settings.get(f"{self.study.key}/shelf", ""))
        self.shelf.setPlaceholderText(str(listing.shelves[0]) if listing else "")
        if listing is None:
            self._outcome = "", "hint"
        self._list_results()

    def _take_shelf(self) -> None:
        self._context.settings.set(f"{self.study.key}/shelf", typed_path(self.shelf))
        self._list_results()

    def _take_review(self) -> None:
        self._reviewed_s[self.study.key] = time.time()
        self._list_results()

    def _list_results(self) -> None:
        if listing := self.study.listing:
            places = [*self._shelves(), *listing.shelves]
            if self._running_key == self.study.key:
                places.append(self.job.out.parent)
            self.results.look_in(places, listing.dataset.name)
            self.results.reviewed(max(listing.reviewed_s, self._reviewed_s.get(self.study.key, 0)))
        else:
            self.results.look_in([], None)

    def _follow(self) -> None:
        listing, entry = self.study.listing, self.study.selected()
        at = self.study.recordings.currentIndex().row()
        stamp = listing.stamps[at] if listing and entry else b""
        self.signal.follow(entry, self.method.name, (stamp, self.method.name, self.method.recipe))

    def _refresh(self) -> None:
        running, ticked = self.job.running, bool(self.study.ticked())
        lack = self.method.problem if ticked else "Tick at least one recording."
        self.summarize.setEnabled(ticked and not running)
        self.start.setEnabled(not (running or lack) and self.method.recipe is not None)
        self.train.setEnabled(not (running or lack))
        self.cancel.setEnabled(running)
        self.bar.setVisible(running)
        if running:
            early = self.job.early
            times = filter(None, [f"Elapsed: {self._elapsed()}", early.get("Time left")])
            lines = [early.get("Primary result"), self._stage, ". ".join(times)]
            say(self.status, "\n".join(filter(None, lines)), "")
        elif lack and self.study.listing and self._outcome[1] == "hint":
            say(self.status, lack, "warning")
        else:
            say(self.status, *self._outcome)
        self._follow()

    def _elapsed(self) -> str:
        minutes, seconds = divmod(max(round(time.time() - self.job.began_s), 0), 60)
        return f"{minutes}:{seconds:02d}"

    def _summarize(self) -> None:
        self._run("summarize", "summary", [])

    def _start(self) -> None:
        self._run("analyze", Path(self.method.name).stem, [f"--recipe={self.method.name}"])

    def _ask_to_train(self) -> None:
        dialog = TrainDialog(self, self._context.settings, self.method.own_file)
        dialog.accepted.connect(lambda: self._run("train", "model", dialog.arguments()))
        dialog.open()

    def _run(self, command: str, name: str, options: list[str]) -> None:
        task = "" if command == "summarize" else self.method.task
        try:
            out = new_folder(self._shelves(), name, task)
        except OSError as error:
            self._conclude(str(error), "bad")
            return
        arguments = [command, *self.study.arguments(), *options, *self.options.arguments(command)]
        arguments += [f"--task={task}"] if task else []
        if self._context.flow.run is not None:
            arguments.append(f"--jobs={min(max((os.cpu_count() or 1) - 1, 1), _MOST_JOBS)}")
        self._running_key = self.study.key
        self.job.start(arguments, out)
        self._give_way()
        self._clock.start()
        self.cancel.setEnabled(True)
        self.cancel.setFocus()
        self._advance("Starting…", 0, 0)

    def _give_way(self) -> None:
        self.job.give_way(self._context.flow.run is not None)

    def _cancel(self) -> None:
        self.job.cancel()
        self._advance("Cancelling…", 0, 0)

    def _advance(self, stage: str, done: int, total: int) -> None:
        self._stage = f"{stage}: {done} of {total}" if total else stage
        self.bar.setRange(0, total)
        self.bar.setValue(done)
        self._refresh()

    def _succeed(self) -> None:
        own = self._running_key == self.study.key
        self.results.expect(self.job.out, self.job.began_s)
        self._list_results()
        where = self.job.out.name if own else self.job.out
        self._conclude(f"Done in {self._elapsed()}. Saved as {where}.", "good")

    def _conclude(self, text: str, role: str) -> None:
        self._clock.stop()
        self._outcome = text[:_MOST_SHOWN] + "…" * (len(text) > _MOST_SHOWN), role
        had_focus = self.cancel.hasFocus()
        self._refresh()
        if had_focus:
            self.start.setFocus()
