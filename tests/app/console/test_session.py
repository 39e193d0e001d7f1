"""The real window on real recorder and stimulus processes."""

import re
import subprocess
import sys
from collections import Counter

import h5py
import psutil
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QPushButton,
    QTabBar,
    QTreeView,
    QWidget,
)

from app.console import theme
from app.console.flow import Stage, Step
from app.console.settings import Settings
from app.session.messages import Alarm
from recording import hdf5


def assert_usable(technician):
    """The window fits a small screen, Tab reaches every control, and none shares a mnemonic."""
    window = technician.window
    size = window.minimumSizeHint()
    assert size.width() <= 1366 and size.height() <= 700
    shown = [w for w in window.findChildren(QWidget) if w.isVisible() and w.window() is window]
    texts = [action.text() for action in window.menuBar().actions()]
    for w in shown:
        if isinstance(w, QAbstractButton) or (isinstance(w, QLabel) and w.buddy()):
            texts.append(w.text())
        elif isinstance(w, QTabBar):
            texts += map(w.tabText, range(w.count()))
        if isinstance(w, QPushButton | QCheckBox | QComboBox | QLineEdit | QListWidget | QTreeView):
            assert (w.focusProxy() or w).focusPolicy() & Qt.FocusPolicy.TabFocus, w
    keys = Counter(key.lower() for text in texts for key in re.findall(r"&(\w)", text))
    assert [key for key, count in keys.items() if count > 1] == []


def rehearse(technician, protocol, time_scale):
    technician.press("Next: protocol")
    page = technician.pages[Step.PROTOCOL]
    page.choose(protocol)
    page.options.windowed.setChecked(True)
    page.options.rehearsal.setChecked(True)
    page.options.time_scale.setValue(time_scale)
    page.options.seed.setText("7")
    assert_usable(technician)
    technician.press("Start rehearsal")


def test_from_participant_code_to_check(open_window, study):
    t = open_window()
    assert not t.tab.primary.isEnabled()
    t.type(t.pages[Step.PARTICIPANT].code, "../Jane Doe")
    assert t.flow.step == Step.PARTICIPANT and "never a name" in t.tab.problem.text()
    assert_usable(t)
    t.go_to_electrodes("P07")
    assert_usable(t)
    loose = t.pages[Step.ELECTRODES].table.currentItem().text(0)
    t.press("Loosen")
    t.wait(lambda: t.contacts()[loose] != "EEG")
    assert loose in t.tab.live.status.words["Contact (air filter)"].text()
    assert loose in t.pages[Step.ELECTRODES].advice.text()

    rehearse(t, "demo", 0.5)
    assert loose in t.question()
    t.press("Go back")
    assert t.flow.run is None
    t.press("Start rehearsal")
    t.press("Start anyway")
    run = t.pages[Step.RUN]
    t.wait(lambda: t.button("Pause"))
    t.keys("Alt+P")
    t.wait(lambda: "PAUSED" in run.block.text())
    assert_usable(t)
    assert "autopilot" in run.notices.text()
    assert run.mirror.shown == t.flow.run.progress.screen
    t.type(run.note, "<b>door</b> slammed")
    t.press("Resume")
    t.wait(lambda: not t.flow.run.progress.paused)
    t.press("Skip block")
    t.wait(lambda: run.figures["Correct"].text().endswith("%"))
    assert any(marker.kind == "block_start" for marker in t.tab.live.traces.markers)

    check = t.pages[Step.CHECK]
    t.wait(lambda: check.result)
    assert t.flow.step == Step.CHECK and check.result.report_path.is_file()
    assert check.verdict.text().lower() == check.result.verdict
    assert "<b>door</b> slammed" in check.report.toPlainText()
    assert_usable(t)
    (path,) = study.glob("*.h5")
    recording = hdf5.read(path)
    assert (recording.info.participant, recording.info.seed) == ("P07", 7)
    assert recording.info.outcome == "completed"
    assert loose in recording.info.overrides[0]
    assert {"note", "pause", "resume"} <= {marker.kind for marker in recording.markers}
    assert "skipped" in [block.outcome for block in recording.blocks]

    t.keys("Return")
    assert t.flow.step == Step.PARTICIPANT and t.pages[Step.PARTICIPANT].code.text() == ""


def test_a_lost_stimulus_window_is_continued_and_the_run_stopped(open_window):
    t = open_window()
    t.go_to_electrodes()
    rehearse(t, "matt-control", 1.0)
    t.wait(lambda: t.flow.run.progress)
    psutil.Process(t.context.link.session.pids["stimulus"]).kill()
    t.wait(lambda: t.flow.run.stage == Stage.STIMULUS_LOST)
    assert "stimulus" in t.banners
    assert_usable(t)
    t.press("Continue")
    t.wait(lambda: t.flow.run.progress)
    assert "stimulus" not in t.banners
    t.press("Stop…")
    t.press("Stop the run")
    t.wait(lambda: t.flow.finished)
    assert t.flow.finished.outcome == "stopped"
    t.press("Next run")
    assert (t.flow.step, t.flow.participant) == (Step.ELECTRODES, "P01")


def test_a_code_and_four_clicks_record_and_closing_then_loses_nothing(open_window, qtbot):
    Settings().set("run/protocol", "")
    t = open_window()
    t.wait(lambda: set(t.contacts().values()) == {"EEG"})
    qtbot.keyClicks(t.window.focusWidget(), "P01")
    for words in ("Next: headset", "Next: electrodes", "Next: protocol", "Start recording"):
        t.press(words)
    run = t.flow.run
    t.wait(lambda: run.stored and run.stored.samples)
    t.window.close()
    t.press("Keep running")
    assert t.window.isVisible() and t.flow.run is run
    t.window.close()
    samples = run.stored.samples
    t.press("Stop and close")
    assert not t.window.isVisible()
    with h5py.File(run.started.path) as file:
        assert len(file["eeg/data"]) >= samples


def test_after_a_crash_all_is_remembered_and_keys_alone_record_and_recover(open_window, study):
    def choices(t):
        live, options = t.tab.live, t.pages[Step.PROTOCOL].options
        boxes = live.scale, live.span, live.band, t.pages[Step.ELECTRODES].mains
        return boxes, (live.notch, options.windowed)

    first = open_window()
    run = first.record_plainly()
    boxes, ticks = choices(first)
    for box in boxes:
        box.setCurrentIndex(1)
    for tick in ticks:
        tick.toggle()
    first.window.resize(1111, 666)
    first.keys("Alt+V", "D")
    assert theme.colours() == theme.DARK
    psutil.Process(first.context.link.session.pids["recorder"]).kill()
    first.wait(lambda: {"failure", "unfinished"} <= set(first.banners))
    first.keys("F6", "Return")
    first.wait(lambda: first.flow.device)
    first.window.shut_down()
    assert not run.started.path.exists()
    theme.wear(Qt.ColorScheme.Unknown)
    assert theme.colours() == theme.LIGHT

    t = open_window(None)
    assert (t.flow.spec, t.flow.folder, theme.colours()) == ("sim:seed=3", study, theme.DARK)
    assert t.window.size() == first.window.size()
    assert [box.currentIndex() for box in choices(t)[0]] == [1] * 4
    assert [tick.isChecked() for tick in choices(t)[1]] == [False, True]
    t.keys("Alt+V", "S")
    t.wait(lambda: set(t.contacts().values()) == {"EEG"})
    t.keys("2", "Return", "Return", "Return", "Return")  # A code and four keys.
    t.wait(lambda: t.flow.run.stored)
    assert t.flow.participant == "2"
    t.keys("Alt+S")
    t.wait(QApplication.activeModalWidget)
    t.keys("Alt+S")
    t.wait(lambda: t.flow.finished and t.button("Recover"))
    t.keys("F6", "Return")
    t.wait(lambda: t.button("Check it"))
    assert t.window.focusWidget() is t.pages[Step.CHECK].report
    t.keys("F6", "Return")
    t.wait(lambda: (found := t.pages[Step.CHECK].result) and found.participant == "P01")
    assert hdf5.read(run.started.path).info.outcome == "recovered"
    t.keys("Alt+H", "K")
    assert any(w.text() == "F6" and w.isVisible() for w in t.window.findChildren(QLabel))


def test_a_bad_headset_says_why_and_a_replay_can_follow(open_window, data, qtbot):
    t = open_window("<i>toaster</i>")
    t.wait(lambda: "toaster" in t.banners.get("failure", ""))
    t.press("2")
    page = t.pages[Step.HEADSET]
    page.kind.setCurrentIndex(3)
    assert not t.tab.primary.isEnabled()
    assert_usable(t)
    for edit, number in zip(page.sources[3].files, (1, 2), strict=True):
        edit.setText(f'"{data / "eegmat" / f"Subject00_{number}.edf"}"')
    qtbot.keyClick(edit, Qt.Key.Key_Return)
    t.wait(lambda: t.tab.live.spectrum.powers_uv2)
    assert t.flow.device.kind == "replayed" and not t.banners
    t.press("Next: electrodes")
    t.pages[Step.ELECTRODES].mains.setCurrentText("60 Hz")
    t.wait(lambda: "60 Hz" in t.tab.live.status.words["Line noise (harmonic filter)"].text())


def test_an_alarm_stays_as_plain_text_until_it_is_ended(open_window):
    t = open_window()
    t.context.link.received.emit(Alarm("silence", "No data from <b>the headset</b>."))
    t.wait(lambda: t.context.banners.isVisible())
    (words,) = t.context.banners.findChildren(QLabel)
    assert "<b>" in words.text() and words.textFormat() == Qt.TextFormat.PlainText
    assert t.button("Dismiss") is None
    for tab in ("Ctrl+2", "Ctrl+3", "Ctrl+1"):
        t.keys(tab)
        assert t.window.pages.currentIndex() == int(tab[-1]) - 1
        assert_usable(t)
    t.context.link.received.emit(Alarm("silence", ""))
    assert not words.isVisible()


def test_the_window_opens_without_the_slow_libraries():
    script = (
        "import sys; from PySide6.QtWidgets import QApplication;"
        "from app.console.window import MainWindow; app = QApplication([]); MainWindow().show();"
        "print(*{'scipy', 'mne', 'sklearn', 'matplotlib', 'psychopy', 'PyQt6'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
