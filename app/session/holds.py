"""Keeps a protocol paused for as long as its EEG cannot be recorded."""

from collections.abc import Callable

from pylsl import local_clock

from app.session.messages import Alarm
from protocols.interaction.events import Command

_UNATTENDED_PATIENCE_S = 120.0


class Holds:
    """The technician ends such a pause. Where there is none, it ends with the last alarm."""

    def __init__(self, send: Callable[[Command], None]) -> None:
        self.alarms: dict[str, str] = {}
        self.paused = False
        """Whether the protocol stands still because of an alarm, past or present."""
        self._send = send
        self._since = 0.0
        self._resuming = False

    @property
    def hopeless(self) -> bool:
        """Whether a run that nobody attends has waited long enough."""
        return bool(self.alarms) and local_clock() - self._since > _UNATTENDED_PATIENCE_S

    def take(self, alarm: Alarm, showing: bool) -> bool:
        """Act on an alarm that began or ended. True if the protocol can now be resumed."""
        if alarm.pauses:
            if not self.alarms:
                self._since = local_clock()
            self.alarms[alarm.key] = alarm.text
            if showing:
                self._send(Command.PAUSE)
                self.paused, self._resuming = True, False
            return False
        return self.alarms.pop(alarm.key, None) is not None and self.paused and not self.alarms

    def resume_unattended(self) -> None:
        """Go on, if nothing speaks against it any more."""
        if self.paused and not self.alarms and not self._resuming:
            self._resuming = True
            self._send(Command.RESUME)

    def resumed(self) -> None:
        """The protocol has gone on."""
        self.paused = bool(self.alarms)
