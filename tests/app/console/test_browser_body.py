"""Correcting heartbeats in the browser."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from analysis.body import measure
from analysis.signals.review import Review
from app.console.browser import Browser
from recording.studies import Entry
from tests.analysis.bodies import embodied

Key, Button = Qt.Key, Qt.MouseButton


@pytest.fixture
def shown(qtbot, tmp_path):
    """Opens a recording with no EEG, which needs no cleaning process."""
    browser = Browser()
    qtbot.addWidget(browser)
    browser.resize(1200, 600)
    browser.show()

    def show(recording):
        recording.device = recording.device.model_copy(update={"channels": ()})
        recording.data = recording.data[:, :0]
        browser.show_entry(entry := Entry("P01", tmp_path / "P01.h5", lambda: recording), "vmd")
        browser.pages.setCurrentWidget(browser.body)
        qtbot.waitUntil(lambda: browser.body.body is not None, timeout=60_000)
        return browser, entry.path

    yield show
    browser.shut_down()


def test_beats_are_removed_and_added_by_keyboard_and_mouse(qtbot, shown):
    recording, truth = embodied(kinds=("eda", "ppg", "ecg"), blocks=[("rest", 40, {})])
    recording.streams["ecg"].data *= -1
    browser, path = shown(recording)
    page, view = browser.body, browser.body.view
    assert view.scene.names == ["ECG", "Heart rate", "EDA", "PPG"]

    def saved():
        qtbot.waitUntil(lambda: not page.busy, timeout=60_000)
        browser.grab()
        return Review.of(path)

    def click(how, button, time_s):
        how(view.viewport(), button, pos=view.point(time_s, 0).toPoint())

    qtbot.keyClicks(view, "nnnnpr")
    (removed_s,) = saved().removed_beats_s
    assert removed_s == pytest.approx(truth.beats_s[2], abs=0.01)
    assert np.abs(measure(recording, saved()).beats.time - 1000 - removed_s).min() > 0.5
    assert "0 added and 1 removed" in page.summary.text()
    qtbot.keyClick(view, Key.Key_Home)
    qtbot.keyClick(view, Key.Key_D)
    assert view.scene.cursor_s == pytest.approx(truth.beats_s[3], abs=0.01)

    # Beside the peak, as a hand would, and of an inverted lead.
    click(qtbot.mouseDClick, Button.LeftButton, removed_s + 0.035)
    assert saved() == Review()
    click(qtbot.mouseDClick, Button.LeftButton, truth.beats_s[6])
    assert saved() == Review() and "a beat here already" in page.summary.text()

    between_s = (truth.beats_s[6] + truth.beats_s[7]) / 2
    click(qtbot.mouseClick, Button.LeftButton, between_s)
    qtbot.keyClick(view, Key.Key_A)
    assert saved().added_beats_s == [pytest.approx(between_s, abs=0.07)]
    assert page.body.beats.added == 1
    click(qtbot.mouseClick, Button.RightButton, between_s)
    assert saved() == Review()
    browser.reviewing.undo()
    assert len(saved().added_beats_s) == 1


def test_a_channel_without_a_heart_is_shown_and_says_so(qtbot, shown):
    recording, _ = embodied(kinds=["ecg"], blocks=[("rest", 20, {})])
    recording.streams["ecg"].data[:] = np.nan
    browser, path = shown(recording)
    assert "no heartbeat found" in browser.body.summary.text()
    qtbot.keyClicks(browser.body.view, "arnd")
    browser.grab()
    assert browser.body.view.scene.names == ["ECG"] and Review.of(path) == Review()
