"""Choosing the protocol, and starting the run."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFileDialog, QListWidget, QListWidgetItem

import protocols
from analysis.errors import AnalysisError
from app.console.context import Context
from app.console.controls import ask, button, label, say
from app.console.flow import Run
from app.console.steps.box_choice import BoxChoice
from app.console.steps.keyboard_choice import KeyboardChoice
from app.console.steps.model_choice import ModelChoice
from app.console.steps.page import Page
from app.console.steps.run_options import RunOptions
from app.session.plan import RunPlan, SessionError, start_warnings
from app.study.planning import enrol, own_protocols, resumption
from app.study.study import Study
from app.study.visits import Visit
from protocols.structure.model import Visits
from recording import RecordingError

_SOURCE = Qt.ItemDataRole.UserRole
_SAME_DAY = timedelta(hours=12)
_PLAIN = "Recording without a protocol"


class ProtocolPage(Page):
    """Built-in protocols, the lab's own files, or none."""

    name = "Protocol"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.list = QListWidget()
        self.list.setAccessibleName("Protocols")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.options = RunOptions(context.settings)
        self.keyboard = KeyboardChoice(context.keyboard)
        self.box = BoxChoice(context)
        self.model = ModelChoice(context)
        self._about, self._summary = label(role="hint"), label(role="heading")
        self._protocol: protocols.ProtocolFile | None = None
        self._resumable: dict[str, Visit] = {}
        self._resumed: RunPlan | None = None
        self._error = ""
        self.add_list(self.list, 90)
        self.add(button("&Open a protocol file…", self._browse), self._about)
        self.add(self.keyboard, self.box, self.options)
        self._made_up = label(role="notice")
        self.add(self.model, self._made_up, self._summary)
        self.list.currentRowChanged.connect(self._load)
        self.options.edited.connect(context.changed)

    def enter(self) -> None:
        if session := self.context.link.session:
            session.prepare_stimulus()
        self._fill()
        self.options.list_screens()
        self.box.list_ports()
        self.model.load()
        self._load()
        self.list.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        # The Protocols tab may have saved a file meanwhile.
        if item := self.list.currentItem():
            source = item.data(_SOURCE)
            self._fill()
            self.choose(source)
            self._load()

    def _fill(self) -> None:
        """List what can be run, and select what this participant is due for."""
        folder, builtin = self.flow.folder or Path(), protocols.builtin_names()
        study = Study(folder)
        standing = study.standing(self.flow.participant)
        self._resumable = {str(visit.path): visit for visit in standing.interrupted}
        # The study's own file of a name comes before the built-in one.
        sources = {name: name for name in builtin} | {p.stem: str(p) for p in own_protocols(folder)}
        last = self.context.settings.get("run/protocol", "calibration")
        due = standing.next_protocol(study.series(standing) or _series_of(last))
        with QSignalBlocker(self.list):
            self.list.clear()
            for source, visit in self._resumable.items():
                left = visit.info.planned[visit.unfinished_block :]
                block = left[0][0] if left else "the last prompts"
                self._offer(source, f"Resume {visit.info.protocol_name} at “{block}”")
            for source in (*map(str, own_protocols(folder)), *builtin):
                name = Path(source).stem
                note = " — next" if name == due else " — done" if name in standing.done else ""
                self._offer(source, (source if source in builtin else Path(source).name) + note)
            self._offer("", _PLAIN)
            now = datetime.now().astimezone()
            fresh = (s for s, visit in self._resumable.items() if now - visit.started < _SAME_DAY)
            self.choose(next(fresh, sources.get(due or "", last)))

    def choose(self, source: str) -> None:
        """Select a built-in name, a file, or with an empty text no protocol."""
        sources = [self.list.item(index).data(_SOURCE) for index in range(self.list.count())]
        if source not in sources:
            self._offer(source, Path(source).name)
            sources.append(source)
        self.list.setCurrentRow(sources.index(source))

    def refresh(self) -> None:
        self.options.setVisible(self._protocol is not None)
        self.keyboard.setVisible(self._protocol is not None)
        self.options.rehearsal.setEnabled(self._resumed is None)
        self.options.refresh()
        self.box.setVisible(self._protocol is not None)
        self.box.refresh()
        self.model.setVisible(self._protocol is not None)
        kind = self.flow.device.kind if self.flow.device else "real"
        meant = kind == "real" or self.options.rehearsal.isChecked()
        made_up = f"This EEG is {kind}. To record the participant's, choose a headset in step 2."
        say(self._made_up, "" if meant else made_up)
        if self._error:
            say(self._about, self._error, "bad")
            say(self._summary, "")
            return
        plain = "Records the signal and your notes until you stop it."
        about = plain
        if self._resumed:
            about = (
                f"Continues from {self._resumed.resumes[1]}, in a new file that is linked to it."
            )
        elif self._protocol:
            about = f"{self._protocol.protocol.title}. {self._protocol.protocol.description}"
        say(self._about, about, "hint")
        self.model.refresh(plan := self._plan())
        duration_s = plan.duration_s
        length = f"about {_length(duration_s)}" if duration_s else "until stopped"
        say(self._summary, f"Participant {self.flow.participant}, {length}")

    def action(self) -> str:
        if self._resumed:
            return "Re&sume recording"
        rehearsal = self._protocol is not None and self.options.rehearsal.isChecked()
        return "&Start rehearsal" if rehearsal else "&Start recording"

    def problem(self) -> str:
        if self._error:
            return "Fix the protocol file, or choose another."
        keyboard = self.context.keyboard
        if self._protocol and (keyboard.choosing or (keyboard.id and keyboard.problem)):
            return "Choose the participant's keyboard, or share one."
        return (self._protocol and self.box.problem()) or super().problem()

    def proceed(self) -> None:
        # The file may have been edited since it was chosen.
        self._load()
        if self._error or self.flow.device is None:
            return
        try:
            plan, warnings = enrol(self._plan())
        except (SessionError, RecordingError) as error:
            self.context.banners.post("failure", str(error), "alarm", dismissible=True)
            return
        warnings += plan.box_warnings(self.flow.device)
        warnings += start_warnings(
            plan.folder, self.flow.device, self.flow.quality, plan.duration_s, self.flow.further
        )
        warnings += self.flow.sensors.warnings
        hidden = self.options.covers_console and not plan.autopilot
        if hidden and plan.protocol and plan.protocol.protocol.prompts:
            warnings.append(
                "The participant's window will cover the console, and hide your timed prompts. "
                "Give the participant a second screen."
            )
        warnings = list(dict.fromkeys([*warnings, *self.flow.alarms.values()]))
        if not warnings:
            self._start(plan)
            return
        text = "\n\n".join([*warnings, "If you start anyway, the recording will say so."])
        overridden = replace(plan, overrides=tuple(warnings))
        ask(self, text, "&Start anyway", "&Go back", lambda: self._start(overridden))

    def _plan(self) -> RunPlan:
        plan = RunPlan(self.flow.folder or Path(), self.flow.participant, self._protocol)
        if self._resumed:
            plan = self.options.placed(self._resumed)
        elif self._protocol:
            plan = self.options.applied_to(plan)
        plan = replace(plan, keyboard=self.context.keyboard.id, trigger_box=self.box.spec)
        return self.model.applied_to(plan)

    def _start(self, plan: RunPlan) -> None:
        session = self.context.link.session
        if session is None or self.flow.run is not None:
            return
        try:
            session.start(plan)
        except SessionError as error:
            self.context.banners.post("failure", str(error), "alarm", dismissible=True)
            return
        if not self._resumed:
            self.context.settings.set("run/protocol", self.list.currentItem().data(_SOURCE))
        self.context.settings.set("study/folder", str(plan.folder))
        title = plan.protocol.protocol.title if plan.protocol else _PLAIN
        self.context.focus.begin(plan, self.options.covers_console)
        watched = plan.protocol is not None and plan.monitors and not plan.autopilot
        monitor = plan.monitors[plan.screen] if watched else None
        self.flow.begin(Run(title, plan.protocol is not None, model=plan.model, monitor=monitor))
        self.context.changed.emit()

    def _offer(self, source: str, title: str) -> None:
        QListWidgetItem(title, self.list).setData(_SOURCE, source)

    def _browse(self) -> None:
        start, kinds = str(self.flow.folder), "Protocols (*.yaml *.yml);;All files (*)"
        if path := QFileDialog.getOpenFileName(self, "Open a protocol", start, kinds)[0]:
            self.choose(path)

    def _load(self) -> None:
        self._protocol, self._resumed, self._error = None, None, ""
        source = self.list.currentItem().data(_SOURCE)
        try:
            if source in self._resumable:
                visit = self._resumable[source]
                self._resumed = resumption(visit, self.flow.folder or Path())
                with suppress(AnalysisError, RecordingError):  # No reason not to record.
                    self._resumed = replace(self._resumed, model=visit.model)
                self._protocol = self._resumed.protocol
            elif source:
                self._protocol = protocols.load(source)
        except protocols.ProtocolError as error:
            self._error = str(error)
        self.context.changed.emit()


def _length(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 90 else f"{seconds:.0f} s"


def _series_of(source: str) -> Visits | None:
    try:
        return protocols.load(source).protocol.visits if source else None
    except protocols.ProtocolError:
        return None
