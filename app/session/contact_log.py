"""The tables of a session that say when an electrode's contact changed."""

from collections.abc import Callable

from pylsl import local_clock

from analysis.quality.status import QualityReport
from recording.model import Row


class ContactLog:
    """Stores a row for each change."""

    def __init__(self, store: Callable[[str, Row], None]) -> None:
        self._store = store
        self._touching: dict[str, bool] = {}
        self._statuses: dict[str, str] = {}

    def sensed(self, contact: dict[str, bool], time: float, sample: int) -> None:
        """What the headset's own sensing says."""
        for electrode, touches in contact.items():
            if self._touching.get(electrode) != touches:
                self._touching[electrode] = touches
                row = {"time": time, "electrode": electrode, "touches": touches, "sample": sample}
                self._store("contact", row)

    def judged(self, report: QualityReport) -> None:
        """Each electrode's status, as the technician saw it."""
        for electrode in report.electrodes:
            if self._statuses.get(electrode.name) != electrode.contact:
                self._statuses[electrode.name] = electrode.contact
                row = {"time": local_clock(), "electrode": electrode.name}
                self._store("quality", row | {"status": str(electrode.contact)})
