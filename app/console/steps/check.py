"""The post-session check, of the run that just ended or of an earlier one."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QProgressBar

from app.console.context import Context
from app.console.controls import button, caption, label, row, say
from app.console.files.attach_dialog import AttachDialog
from app.console.files.choosing import choose_recording
from app.console.files.facts_dialog import run_asking
from app.console.flow import Step
from app.console.report_view import ReportView
from app.console.steps.page import Page
from app.session.messages import Finished, Update
from recording.formats.facts import Facts

if TYPE_CHECKING:
    from analysis.check import CheckResult

_PATH = Qt.ItemDataRole.UserRole
_VERDICT_ROLES = {"usable": "good", "not usable": "bad"}


class CheckPage(Page):
    """The verdict on the left, the report on the right."""

    name = "Check"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = self.report = ReportView()
        self.result: CheckResult | None = None
        self._path: Path | None = None
        self.verdict, self._reasons, self._file = label(), label(), label(role="hint")
        self._busy = QProgressBar(maximum=0, textVisible=False)
        self._busy.setFixedHeight(6)
        self._browser = button("Open in &browser", self._open_in_browser)
        self.recordings = QListWidget()
        self.recordings.itemClicked.connect(self._pick)
        self.recordings.itemActivated.connect(self._pick)
        self._again = button("Next &run, same participant", lambda: context.go(Step.ELECTRODES))
        self._attach = button(
            "A&ttach the amplifier's recording…", lambda: AttachDialog(self, context).open()
        )
        self.add(self._file, self._busy, self.verdict, self._reasons, self._attach)
        self.add(caption("R&ecordings in the study folder", self.recordings))
        self.add_list(self.recordings, 50)
        self.add(row(self._browser, button("Check an&other file…", self._browse)), self._again)
        self._show("No recording is chosen.", "hint", "Choose one to check it.")
        context.received.connect(self._receive)
        context.check_wanted.connect(self.check)

    def enter(self) -> None:
        self._list_recordings()
        self.report.setFocus()

    def refresh(self) -> None:
        self._again.setVisible(self.flow.can_open(Step.PROTOCOL))

    def action(self) -> str:
        return "&Next participant"

    def problem(self) -> str:
        return ""

    def proceed(self) -> None:
        self.flow.participant = ""
        banners = self.context.banners
        banners.remove(*banners.under("notice"))  # They were about the last participant's run.
        self.context.go(Step.PARTICIPANT)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter in the list checks that recording; it must not also go on to the next participant.
        event.setAccepted(self.recordings.hasFocus())

    def check(self, path: Path) -> None:
        """Check a recording in the background, and show the result."""
        self._path, self.result = path, None
        self.context.shown_file = path
        self._show("Checking…", "heading", "", busy=True)
        self.context.go(Step.CHECK)
        self._list_recordings()
        done, failed = partial(self._done, path), partial(self._fail, path)
        run_asking(self.context.worker, self, path, partial(_check, path), done, failed)

    def _receive(self, update: Update) -> None:
        if isinstance(update, Finished):
            self.check(update.path)

    def _done(self, path: Path, result: "CheckResult") -> None:
        if path != self._path:
            return
        self.result, verdict = result, result.verdict
        lines = result.reasons[:3]
        if len(result.reasons) > 3:
            lines.append("The report has more reasons.")
        if result.stressor:
            lines.append(result.stressor.headline)
        if result.balanced_accuracy is not None:
            lines.append(f"Rest vs task: {result.classification.text}")
        if result.index and result.index.prediction is None:
            lines.append("There is no stress index. The report says why.")
        elif result.index:
            lines.append(" ".join(map(str.strip, result.index.summary())))
        if result.report_error:
            lines.append(result.report_error)
        title = verdict[0].upper() + verdict[1:]
        self._show(title, _VERDICT_ROLES.get(verdict, "warning"), "\n\n".join(lines))
        self.report.setHtml(result.html)

    def _fail(self, path: Path, text: str) -> None:
        if path == self._path:
            self._show("The check could not be made", "bad", f"{text}\nThe file is unchanged.")

    def _show(self, verdict: str, role: str, reasons: str, busy: bool = False) -> None:
        about = self._path.name if self._path else ""
        if (ended := self.flow.finished) and ended.path == self._path:
            about = f"Run {ended.outcome}; saved as {about}. {ended.reason}".strip()
        say(self._file, about)
        say(self.verdict, verdict, role)
        say(self._reasons, reasons)
        self._busy.setVisible(busy)
        self._attach.setVisible(bool(self.result and self.result.attachable))
        self._browser.setEnabled(bool(self.result and self.result.report_path))
        self.report.setPlainText(f"{verdict} {reasons}" if not self.result else "")

    def _list_recordings(self) -> None:
        self.recordings.clear()
        try:
            found = list(self.flow.folder.glob("*.h5")) if self.flow.folder else []
            found.sort(key=lambda path: path.stat().st_mtime, reverse=True)
        except OSError:
            found = []
        for path in found:
            item = QListWidgetItem(path.name, self.recordings)
            item.setData(_PATH, str(path))
            if path == self._path:
                self.recordings.setCurrentItem(item)
        if not found:
            item = QListWidgetItem("None yet. Steps 1 to 5 make one.", self.recordings)
            item.setFlags(Qt.ItemFlag.NoItemFlags)

    def _pick(self, item: QListWidgetItem) -> None:
        if (path := item.data(_PATH)) and Path(path) != self._path:
            self.check(Path(path))

    def _browse(self) -> None:
        if path := choose_recording(self, "Check a recording", self.flow.folder):
            self.check(path)

    def _open_in_browser(self) -> None:
        if self.result and self.result.report_path:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self.result.report_path))


def _check(path: Path, facts: Facts) -> "CheckResult":
    from analysis.check import check_file

    return check_file(path, facts)
