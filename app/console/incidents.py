"""Turns what goes wrong in a session into banners that offer the way out."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from app.console.context import Context
from app.console.flow import Stage
from app.session.messages import (
    Alarm,
    Connected,
    Failed,
    Finished,
    Started,
    StimulusLost,
    Update,
)
from protocols.interaction.events import KEYS_NOTICE, REMINDER, Command, Notice

_INSIST_MS = 1500
# Banners that report something done, and are stale once the technician has moved on.
_NEWS = ("file", "recipe", "recovered")


class Incidents(QObject):
    """Alarms, notices, a lost participant's window, and failures."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._context, self._banners = context, context.banners
        self._siren = QTimer(self, interval=_INSIST_MS)
        self._siren.timeout.connect(self._insist)
        self._siren.start()
        context.received.connect(self._receive)
        context.changed.connect(self._drop_ended_alarms)
        context.folder_chosen.connect(self._leave_folder)
        context.study_read.connect(lambda: self._banners.remove("study"))

    def _insist(self) -> None:
        """A technician looks at the participant, so a run that is not recording must be heard."""
        flow = self._context.flow
        if flow.run and flow.holds:
            for key in flow.holds:
                self._banners.pulse(f"alarm/{key}")
            QApplication.alert(self._banners.window())
            QApplication.beep()

    def _receive(self, update: Update) -> None:
        match update:
            case Alarm(key, text, pauses) if text:
                headline = "NOT RECORDING" if pauses and self._context.flow.run else ""
                self._banners.post(f"alarm/{key}", text, "alarm", headline=headline)
            case Notice(text, key):
                name = f"notice/{key}" if key else "notice"
                if text:
                    self._banners.post(name, text, "warning", dismissible=key != KEYS_NOTICE)
                elif key:
                    self._banners.remove(name)
            case StimulusLost():
                # The window that would have ended it is gone.
                self._banners.remove(f"notice/{KEYS_NOTICE}")
                block = update.block_name.replace("&", "&&")
                name = f"Continue at “{block}”" if block else "Continue the run"
                choices = {name: self._continue, "End the run": self._end}
                self._banners.post(
                    "stimulus", f"{update.text} Recording goes on.", "alarm", choices
                )
            case Failed():
                self._clear_run()
                actions: dict[str, Callable[[], object]] = {}
                if update.fatal:
                    actions["Reconnect"] = self._reconnect
                self._banners.post("failure", update.text, "alarm", actions, dismissible=True)
            case Connected():
                self._banners.remove("failure")
            case Started():
                self._banners.remove("failure", *_NEWS, *self._banners.under("notice"))
            case Finished():
                self._clear_run()

    def _clear_run(self) -> None:
        reminders = self._banners.under(f"notice/{REMINDER}")
        self._banners.remove("stimulus", *self._banners.under("notice") - reminders)
        for key, text in self._context.flow.holds.items():  # Without NOT RECORDING.
            self._banners.post(f"alarm/{key}", text, "alarm")

    def _drop_ended_alarms(self) -> None:
        """An alarm also ends when its headset is let go, which no update tells."""
        on = {f"alarm/{key}" for key in self._context.flow.alarms}
        self._banners.remove(*self._banners.under("alarm/") - on)

    def _leave_folder(self) -> None:
        self._banners.remove("study", *_NEWS)

    def _reconnect(self) -> None:
        self._banners.remove("failure")
        self._context.connect_headset(self._context.flow.spec)

    def _continue(self) -> None:
        self._settle(Stage.RECORDING)
        if session := self._context.link.session:
            session.continue_run()

    def _end(self) -> None:
        self._settle(Stage.STOPPING)
        self._context.link.send(Command.STOP)

    def _settle(self, stage: Stage) -> None:
        self._banners.remove("stimulus")
        if run := self._context.flow.run:
            run.stage, run.progress = stage, None
        self._context.changed.emit()
