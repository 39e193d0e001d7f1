"""The air, trim and harmonic filters, in words."""

from PySide6.QtWidgets import QGridLayout, QWidget

from analysis.quality.status import Contact, QualityReport
from app.console.controls import label, say

Status = tuple[str, str]
"""The words, and the theme role that colours them."""

_WAITING = ("Waiting for signal", "hint")


def air_status(report: QualityReport | None) -> Status:
    """Which electrodes do not read EEG."""
    if report is None:
        return _WAITING
    if not report.electrodes:
        return "No EEG channels to assess", "warning"
    bad = [electrode for electrode in report.bad if electrode.contact != Contact.WAITING]
    if not bad:
        return _WAITING if report.bad else (f"Good on all {len(report.electrodes)}", "good")
    named = ", ".join(f"{electrode.name} {electrode.contact.value}" for electrode in bad[:3])
    more = f" and {len(bad) - 3} more" if len(bad) > 3 else ""
    return named + more, "warning" if all(e.contact == Contact.MAINS for e in bad) else "bad"


def trim_status(report: QualityReport | None) -> Status:
    """What analysis would leave out at either end."""
    if report is None or report.trim_start_s is None:
        return _WAITING
    return f"First {report.trim_start_s:.1f} s and last {report.trim_end_s:.1f} s excluded", ""


def harmonic_status(report: QualityReport | None) -> Status:
    """Which frequencies the spectrum leaves out."""
    if report is None:
        return _WAITING
    if report.mains_hz is None:
        return "None detected", ""
    return f"{report.mains_hz} Hz and its harmonics excluded, ±3 Hz", ""


_FILTERS = {
    "Contact (air filter)": air_status,
    "Edges (trim filter)": trim_status,
    "Line noise (harmonic filter)": harmonic_status,
}
_MEANINGS = {
    air_status: "Finds electrodes off the skin (AIR), flat, saturated (RAILED) or noisy (MAINS).",
    trim_status: "Finds the transients at the start and end of a signal, which analysis excludes.",
    harmonic_status: "Finds 50 or 60 Hz interference from the mains, which the spectrum excludes.",
}


class FilterStatus(QWidget):
    """The three filters side by side."""

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        self.words = {name: label() for name in _FILTERS}
        for index, (name, words) in enumerate(self.words.items()):
            grid.addWidget(heading := label(name, "heading"), 0, index)
            for part in (heading, words):
                part.setToolTip(f"{_MEANINGS[_FILTERS[name]]} Stored samples are never altered.")
            grid.addWidget(words, 1, index)
            grid.setColumnStretch(index, 1)
        self.show_report(None)

    def show_report(self, report: QualityReport | None) -> None:
        """Put a report into words."""
        for name, status in _FILTERS.items():
            say(self.words[name], *status(report))
