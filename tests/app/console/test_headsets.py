"""The headset step of the real window, against a real LSL outlet."""

import os
import threading
from pathlib import Path
from uuid import uuid4

import numpy as np
import pylsl
import pytest
from PySide6.QtCore import Qt

from app.console.flow import Step
from app.console.live.lanes import Lanes
from app.console.settings import Settings
from drivers.profiles.files import load_profile
from recording import hdf5
from tests.app.console.test_session import assert_usable

RATE_HZ = 250
COLUMNS = [
    ("Timestamp", "Misc", "s"),
    ("Counter", "Misc", ""),
    *((name, "EEG", "microvolts") for name in ("Fp1", "Fp2", "C3", "C4")),
    ("Heart", "ECG", "mV"),
]


class Headset:
    """An outlet that can be switched off and on."""

    def __init__(self):
        self.name = f"Cap-{uuid4().hex[:8]}"
        self._thread = None

    def on(self):
        self._off = threading.Event()
        self._thread = threading.Thread(target=self._send)
        self._thread.start()

    def off(self):
        if self._thread:
            self._off.set()
            self._thread.join()

    def _send(self):
        info = pylsl.StreamInfo(self.name, "EEG", len(COLUMNS), RATE_HZ, "float32", self.name)
        channels = info.desc().append_child("channels")
        for column in COLUMNS:
            channel = channels.append_child("channel")
            for key, value in zip(("label", "type", "unit"), column, strict=True):
                channel.append_child_value(key, value)
        outlet, began, sent = pylsl.StreamOutlet(info), pylsl.local_clock(), 0
        noise = np.random.default_rng(0)
        while not self._off.wait(0.02):
            n = np.arange(sent, int((pylsl.local_clock() - began) * RATE_HZ))
            if len(n):
                t, sent = n / RATE_HZ, n[-1] + 1
                eeg = [12 * np.sin(63 * t + k) + noise.normal(0, 5, len(n)) for k in range(4)]
                rows = np.column_stack(
                    [1.8e9 + t, n % 128, *eeg, np.exp(-((t % 1 - 0.5) ** 2) * 3e3)]
                )
                outlet.push_chunk(rows.tolist(), began + t[-1])


@pytest.fixture
def headset():
    headset = Headset()
    yield headset
    headset.off()


def shoot(t, name, widget=None):
    """With STRESSLAB_SHOTS set to a folder, keep a picture of this state."""
    if folder := os.environ.get("STRESSLAB_SHOTS"):
        t.window.resize(1366, 730)
        t.qtbot.wait(700)
        (widget or t.window).grab().save(str(Path(folder) / f"{name}.png"))


def type_in_cell(t, table, row, column, text):
    table.setCurrentCell(row, column)
    table.editItem(table.item(row, column))
    edit = table.indexWidget(table.currentIndex())
    t.type(edit, text)
    t.wait(lambda: table.item(row, column).text() == text)


def test_found_connected_edited_recorded_and_switched_off(open_window, study, headset):
    t = open_window()
    t.type(t.pages[Step.PARTICIPANT].code, "P01")
    page = t.pages[Step.HEADSET]
    t.wait(lambda: not page.finder.searching)
    assert not any(headset.name in found.spec for found in page.finder.found)
    assert page.finder.found or "Switch it on" in page.finder.state.text()
    shoot(t, "1-empty")
    headset.on()

    def listed():
        if not (rows := [i for i, f in enumerate(page.finder.found) if headset.name in f.title]):
            page.finder.search()
        return rows

    t.press("Search again")
    t.wait(listed)
    place = page.finder.list.visualItemRect(page.finder.list.item(listed()[0])).center()
    t.qtbot.mouseClick(page.finder.list.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert page.kind.currentText() == "Found headset"
    # A profile that lacks its stream takes it from the list.
    page.kind.setCurrentIndex(0)
    page.profiles.take("forehead-6")
    t.qtbot.mouseClick(page.finder.list.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert page.profiles.spec() == f"forehead-6:{headset.name}"
    t.qtbot.mouseClick(page.finder.list.viewport(), Qt.MouseButton.LeftButton, pos=place)
    t.press("Connect")
    live = t.tab.live
    t.wait(lambda: "Heart (mV)" in page.channels.text() and live.history.count > 2 * RATE_HZ)
    assert "4 EEG: Fp1, Fp2, C3, C4" in page.channels.text()
    # The heartbeat of 1 mV and the counter each fill their lane, and no more.
    t.wait(
        lambda: all(
            0.3 < np.ptp(lane) <= 1
            for lane in live.traces.lanes.heights(live.history.shown[-400:], 100)[[1, 6]]
        )
    )
    assert_usable(t)
    shoot(t, "2-connected")

    t.press("Make a profile")
    editor, table = page.dialog, page.dialog.montage.table
    assert table.rowCount() == len(COLUMNS)
    t.type(editor.form.editors["name"].line, "muse")
    assert not editor.save.isEnabled()
    t.type(editor.form.editors["name"].line, "lab-cap")
    t.type(editor.form.editors["rate_hz"].line, "256")
    for _ in ("Timestamp", "Counter"):
        table.selectRow(0)
        t.press("Remove selected")
    type_in_cell(t, table, 2, 1, "Fp1")
    assert "twice" in editor.mistake.text() and not editor.save.isEnabled()
    shoot(t, "3-editor", editor)
    type_in_cell(t, table, 2, 1, "O1")
    table.cellWidget(3, 2).setCurrentText("eog")
    t.press("Save and connect")
    t.wait(lambda: t.flow.device and "O1" in page.channels.text())
    assert load_profile("lab-cap", study).driver == f"lsl:{headset.name}"
    assert "expects 256 Hz" in page.warnings.text() and page.warnings.isVisible()
    assert Settings().get("headset/spec", "") == "lab-cap"
    assert_usable(t)
    shoot(t, "4-profile")

    t.press("Next: electrodes")
    t.wait(lambda: t.contacts() and "WAITING" not in {c.name for c in t.contacts().values()})
    t.press("Next: protocol")
    t.pages[Step.PROTOCOL].choose("demo")
    t.pages[Step.PROTOCOL].options.windowed.setChecked(True)
    t.press("Start")
    t.wait(lambda: t.flow.run or t.button("Start anyway"))
    if t.flow.run is None:
        t.press("Start anyway")
    t.wait(lambda: t.flow.run.progress)
    headset.off()
    t.wait(lambda: "NO SIGNAL" in t.banners.get("alarm/signal", "") and t.flow.run.progress.paused)
    assert live.traces.silent and not live.traces.contacts and t.button("Resume") is None
    assert_usable(t)
    shoot(t, "5-alarm")
    headset.on()
    t.wait(lambda: t.button("Resume"))
    assert "alarm/signal" not in t.banners and not live.traces.silent
    shoot(t, "6-back")
    t.press("Resume")
    t.wait(lambda: not t.flow.run.progress.paused and "notice/hold" not in t.banners)
    t.window.shut_down()

    (path,) = study.glob("*.h5")
    montage = [(c.name, c.type) for c in hdf5.read(path).device.channels]
    assert montage == [
        ("Fp1", "eeg"),
        ("Fp2", "eeg"),
        ("O1", "eeg"),
        ("C4", "eog"),
        ("Heart", "ecg"),
    ]


def test_shipped_and_broken_profiles(open_window, study):
    (study / "devices").mkdir(parents=True)
    (study / "devices" / "torn.yaml").write_text("driver: [<b>")
    (study / "devices" / "mine.yaml").write_text("driver: sim")
    t = open_window("mine:channels=4")
    t.press("2")
    page = t.pages[Step.HEADSET]
    source = page.profiles
    assert source.isVisible() and source.argument.text() == "channels=4"
    t.wait(lambda: t.flow.device)
    assert source.take("torn") and "Fix" in t.tab.problem.text() and not t.button("Edit")
    assert source.take("mindwave") and t.tab.problem.text() == "Enter the port, then connect."
    shoot(t, "7-port")
    t.qtbot.keyClicks(source.argument, "COM7")
    assert source.spec() == "mindwave:COM7" and t.button("Connect")
    assert source.take("openbci-daisy") and not source.complete("lsl:Other")
    assert source.complete("brainflow:cyton,serial_port=COM4")
    assert source.spec() == "openbci-daisy:COM4"

    source.names.setCurrentIndex(source.names.findData("mine"))
    assert source.argument.text() == "channels=4"
    t.press("Edit")
    t.type(page.dialog.form.editors["latency_s"].line, "40")
    assert not page.dialog.save.isEnabled()
    t.press("Cancel")
    t.press("Discard")
    assert page.dialog is None and load_profile("mine", study).latency_s == 0
    t.press("Copy")
    t.type(page.dialog.form.editors["latency_s"].line, "0,04")
    t.press("Save and connect")
    t.wait(lambda: t.flow.device and t.flow.device.latency_s == 0.04)
    assert t.flow.spec == "mine-copy:channels=4" and load_profile("mine", study).latency_s == 0

    other = study.with_name("other") / "devices"
    other.mkdir(parents=True)
    (other / "mine-copy.yaml").write_text("driver: sim\nlatency_s: 0.1")
    t.press("1")
    t.type(t.pages[Step.PARTICIPANT].folder, str(other.parent))
    t.wait(lambda: t.flow.device and t.flow.device.latency_s == 0.1)


def test_the_computer_is_checked_in_the_background(open_window):
    t = open_window()
    t.press("2")
    t.press("Check this computer")
    dialog = t.pages[Step.HEADSET].dialog
    assert "Checking" in dialog.summary.text()
    t.wait(lambda: t.button("Check again"))
    assert dialog.summary.text().startswith("Ready, with")
    assert {"Screen", "LSL round trip", "Study folder"} <= {f.check for f in dialog.findings}
    shoot(t, "8-doctor", dialog)
    t.press("Check again")
    t.press("Close")
    assert t.pages[Step.HEADSET].dialog is None


def test_lanes_fit_any_unit_and_leave_eeg_alone():
    wave = np.sin(np.arange(500) / 9)
    data = np.column_stack([50 * wave, 1e-3 * wave, 1.8e9 + 0 * wave, np.nan * wave])
    lanes = Lanes(["eeg", "ecg", "misc", "stim"])
    assert lanes.fit(data) and not lanes.fit(data)
    eeg, ecg, stamp, _ = lanes.heights(data, 200)
    assert np.allclose(eeg, wave / 4) and 0.5 < np.ptp(ecg) < 1 and not stamp.any()
    assert lanes.fit(data / 100) and np.allclose(lanes.heights(data / 100, 200)[1], ecg)
