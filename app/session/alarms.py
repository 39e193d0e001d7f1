"""The one way by which a fault reaches the technician and the file."""

from collections.abc import Callable, Iterable

from pylsl import local_clock

from app.session.messages import Alarm
from protocols.interaction.events import Notice
from recording.model import Marker

MARKER_KINDS = ("alarm", "alarm_end")


class Alarms:
    """What is on now. Each source speaks for its own alarms, and cannot end another's."""

    def __init__(self, changed: Callable[[Alarm, Alarm], None]) -> None:
        """`changed` gets an alarm as it is and as it was. One that is off has no text."""
        self.active: dict[str, Alarm] = {}
        self._sources: dict[str, list[Alarm]] = {}
        self._changed = changed

    def set(self, source: str, alarms: Iterable[Alarm]) -> None:
        """These are all that the source has on."""
        self._sources[source] = [alarm for alarm in alarms if alarm.text]
        raised = [alarm for each in self._sources.values() for alarm in each]
        before = self.active
        self.active = {alarm.key: alarm for alarm in sorted(raised, key=lambda one: one.pauses)}
        for key in before | self.active:
            now, was = (alarms.get(key, Alarm(key, "")) for alarms in (self.active, before))
            if now != was:
                self._changed(now, was)

    def take(self, marker: Marker) -> None:
        """Begin or end a driver's alarm, which never pauses a protocol."""
        text = str(marker.detail.get("text") or f"The headset reports a fault: {marker.name}.")
        alarms = [Alarm(marker.name, text)] if marker.kind == "alarm" else []
        self.set(f"driver/{marker.name}", alarms)


def marker_of(alarm: Alarm, time: float) -> Marker:
    """How the start or end of an alarm is stored."""
    if alarm.text:
        return Marker(time, f"alarm/{alarm.key}", {"text": alarm.text})
    return Marker(time, f"alarm_end/{alarm.key}")


def notice_marker(notice: Notice) -> Marker:
    """The start of a notice, or its end if it has no text."""
    if notice.text:
        return Marker(local_clock(), "notice", {"text": notice.text, "key": notice.key})
    return Marker(local_clock(), "notice_end", {"key": notice.key})
