import os
import shutil
import time

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QPalette, QWheelEvent
from PySide6.QtWidgets import QApplication

from analysis.recipes import load_recipe
from analysis.recipes.tasks import builtin_tasks
from analysis.signals.review import Review
from analysis.study.extraction import extract
from app.console import theme
from app.console.browser import Browser
from recording.files import replace_text
from recording.model import Gap, Marker
from recording.studies import Entry, open_study
from tests.analysis.artefacts import RECIPE
from tests.analysis.sessions import noise, session

Key, SHIFT = Qt.Key, Qt.KeyboardModifier.ShiftModifier
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


@pytest.fixture
def recipe(tmp_path):
    (tmp_path / "recipe.yaml").write_text(RECIPE, encoding="utf-8")
    return tmp_path / "recipe.yaml"


@pytest.fixture
def browser(qtbot):
    browser = Browser()
    qtbot.addWidget(browser)
    browser.resize(1340, 600)
    browser.show()
    browser.activateWindow()
    qtbot.waitUntil(browser.isActiveWindow)
    yield browser
    browser.shut_down()


@pytest.fixture
def entry(tmp_path, browser, qtbot, recipe):
    """Two minutes of 64 channels with a gap, of which the raw signal is on show."""
    recording = session(noise(120, 64) + 4000, [("rest", 5, {}), ("task", 115, {})])
    recording.time[1500:] += 1
    recording.gaps = [Gap(recording.time[1499], recording.time[1500], 1500, "lost")]
    recording.markers.append(Marker(1008, "note/<b>sneezed"))
    (tmp_path / "study").mkdir()
    entry = Entry("P01", tmp_path / "study" / "Étude 1.h5", lambda: recording)
    browser.show_entry(entry, recipe)
    qtbot.waitUntil(lambda: browser.reviewing.recording is not None)
    browser.setFocus()
    return entry


def press(qtbot, *keys, modifier=Qt.KeyboardModifier.NoModifier):
    for key in keys:
        qtbot.keyClick(QApplication.focusWidget(), key, modifier)


def at(browser, time_s, lane=0):
    return browser.traces.point(time_s, lane).toPoint()


def settle(qtbot, browser):
    qtbot.waitUntil(lambda: not browser.reviewing.busy, timeout=200_000)
    assert not browser.problem.text()
    return browser.reviewing.preview


def test_an_analysis_honours_a_review_made_by_keyboard(qtbot, browser, recipe, data, tmp_path):
    (folder := tmp_path / "eegmat").mkdir()
    for name in ("Subject00_2.edf", "subject-info.csv"):
        shutil.copy(data / "eegmat" / name, folder)
    (entry,) = open_study(folder).entries
    original, saves = entry.path.read_bytes(), []
    browser.changed.connect(lambda: saves.append(Review.of(entry.path)))
    browser.show_entry(entry, recipe)
    qtbot.waitUntil(lambda: browser.reviewing.recording is not None, timeout=60_000)
    assert "raw signal" in browser.status.text() and len(browser.traces.scene.layers) == 1

    browser.setFocus()
    press(qtbot, *[Key.Key_Right] * 4)
    press(qtbot, *[Key.Key_Right] * 6, modifier=SHIFT)
    press(qtbot, Key.Key_M, *[Key.Key_Down] * 8, Key.Key_B)
    assert saves[-1] == Review(bad_channels=["C3"], bad_stretches_s=[(2, 5)])
    before = settle(qtbot, browser)
    assert "C3 was interpolated." in browser.notes.toPlainText()
    assert not before.usable[1001:2500].any() and before.usable[2501]
    press(qtbot, Key.Key_V, Key.Key_V)
    assert [layer.data is before.data for layer in browser.traces.scene.layers] == [True]

    browser.pages.setCurrentIndex(1)
    browser.components.list.setFocus()
    press(qtbot, Key.Key_Down, Key.Key_K, Key.Key_A, Key.Key_R)
    assert [len(review.components) for review in saves] == [0, 0, 1, 0, 1]
    after = settle(qtbot, browser)
    assert browser.components.list.currentItem().text(2) == "remove (reviewed)"
    assert "The rules keep component 2" in browser.components.reason.text()
    taken = np.nan_to_num(before.data - after.data)[:: after.components.stride]
    assert abs(np.corrcoef(taken[:, 0], after.components.sources[:, 1])[0, 1]) > 0.999
    browser.grab()

    study = open_study(folder)
    assert len(study.entries) == 1 and not any("review" in text for text in study.problems)
    task = builtin_tasks()["rest-vs-task"]
    result = extract(study.entries[0], load_recipe(recipe), task, None, False)
    assert result.notes == after.notes and "ICA removed reviewed components." in result.notes
    assert result.rows["time_s"].min() == pytest.approx(5, abs=0.003)
    assert entry.path.read_bytes() == original


def test_marking_by_mouse_and_undoing(qtbot, browser, entry):
    view = browser.traces.viewport()
    qtbot.mouseClick(view, LEFT, pos=at(browser, 1))
    assert not list(entry.path.parent.iterdir())
    qtbot.mousePress(view, LEFT, pos=at(browser, 4))
    qtbot.mouseMove(view, at(browser, 2))
    qtbot.mouseRelease(view, LEFT, pos=at(browser, 2))
    qtbot.mouseClick(view, LEFT, pos=QPoint(60, at(browser, 0, lane=2).y()))
    review = Review.of(entry.path)
    assert review.bad_channels == ["O1"]
    assert review.bad_stretches_s == [pytest.approx((2, 4), abs=0.02)]
    qtbot.mouseClick(view, RIGHT, pos=at(browser, 3))
    browser.marks.setFocus()
    browser.marks.setCurrentRow(0)
    press(qtbot, Key.Key_Delete)
    assert Review.of(entry.path) == Review()
    press(qtbot, Key.Key_Z, Key.Key_Z, modifier=Qt.KeyboardModifier.ControlModifier)
    assert Review.of(entry.path) == review and browser.marks.count() == 2


def test_scrolling_and_scaling(qtbot, browser, entry):
    scene = browser.traces.scene
    press(qtbot, Key.Key_PageDown, Key.Key_Plus, Key.Key_O)
    assert (scene.start_s, scene.scale, scene.window_s) == (10, 50, 20)
    where, none = QPointF(at(browser, 15)), Qt.KeyboardModifier.NoModifier
    still = Qt.MouseButton.NoButton, none, Qt.ScrollPhase.NoScrollPhase, False
    wheel = QWheelEvent(where, where, QPoint(), QPoint(0, -120), *still)
    QApplication.sendEvent(browser.traces.viewport(), wheel)
    assert scene.start_s == 12
    press(qtbot, Key.Key_End, *[Key.Key_Down] * 70, Key.Key_B)
    assert scene.start_s == pytest.approx(101)
    assert Review.of(entry.path).bad_channels == ["E63"]
    assert browser.traces.viewport().rect().contains(at(browser, 110, lane=63))
    assert (browser.width(), browser.height()) == (1340, 600)


@pytest.mark.parametrize("window", ["#efefef", "#25282c"])
def test_no_trace_is_drawn_across_a_gap_in_either_theme(qapp, browser, entry, window):
    usual = qapp.palette()
    qapp.setPalette(QPalette(QColor(window), QColor(window)))
    try:
        image, colours = browser.traces.viewport().grab().toImage(), theme.colours()
    finally:
        qapp.setPalette(usual)

    def inks(time_s):
        rows = range(at(browser, 0, 2).y(), at(browser, 0, 9).y())
        return {image.pixelColor(at(browser, time_s).x(), y).name() for y in rows}

    assert inks(6.6) == {colours.warning_fill}
    assert colours.surface in inks(4.5) and len(inks(4.5)) > 1


def test_a_read_only_folder_is_explained(qtbot, browser, entry, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    entry.path.parent.chmod(0o555)
    try:
        if os.access(entry.path.parent, os.W_OK):  # Root and Windows ignore the mode.
            monkeypatch.setattr("analysis.signals.review.replace_text", refuse)
        with qtbot.assertNotEmitted(browser.changed):
            press(qtbot, Key.Key_B)
    finally:
        entry.path.parent.chmod(0o755)
        monkeypatch.setattr("analysis.signals.review.replace_text", replace_text)
    assert "not saved" in browser.problem.text() and "writable" in browser.problem.text()
    assert not browser.marks.count() and not list(entry.path.parent.iterdir())
    press(qtbot, Key.Key_B)
    assert browser.marks.count() == 1 and not browser.problem.isVisible()


def test_a_damaged_review_is_not_overwritten(qtbot, browser, entry):
    path = entry.path.with_name("Étude 1.h5.review.json")
    path.write_text('{"bad_channels": ["O1"', encoding="utf-8")
    press(qtbot, Key.Key_B)
    assert "Mend or remove it" in browser.problem.text()
    assert path.read_text(encoding="utf-8") == '{"bad_channels": ["O1"'


def test_a_faulty_recipe_or_file_is_named(qtbot, browser, entry):
    browser.show_entry(entry, "no-such-recipe")
    qtbot.waitUntil(lambda: "no-such-recipe" in browser.problem.text(), timeout=100_000)
    assert len(browser.traces.scene.layers) == 1
    browser.show_entry(Entry("P02", entry.path, entry.path.read_bytes), "vmd")
    qtbot.waitUntil(lambda: "Étude 1.h5" in browser.problem.text())
    assert not browser.traces.scene.layers
    press(qtbot, Key.Key_B, Key.Key_Right)


def test_closing_ends_the_cleaning(qtbot, browser, entry):
    def cleaners():
        children = psutil.Process().children()
        alive = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
        return [child for child in alive if "app.console.browser.cleaner" in child.cmdline()]

    qtbot.waitUntil(lambda: bool(cleaners()))
    # Suspended, it would never finish, so closing cannot be waiting for it.
    cleaners()[0].suspend()
    began = time.monotonic()
    browser.shut_down()
    assert time.monotonic() - began < 20 and not cleaners()
