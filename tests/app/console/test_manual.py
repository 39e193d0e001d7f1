"""Help in the real window: F1 on every screen, the viewer, and the participant's peace."""

import re
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QDesktopServices, QKeySequence, QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import app.console
from app.console.flow import Run, Step
from app.console.manual.topics import TOPICS
from app.console.manual.viewer import ManualWindow
from app.console.screens import monitor_of
from app.manual.markup import read_page
from app.manual.pages import DOCS, INDEX, ROOT, find, page_files
from app.session.messages import Failed
from app.session.plan import RunPlan
from protocols import load
from stimuli.monitors import Monitor
from tests.app.console.test_designer import Experimenter

REFUSES = Qt.WindowType.WindowDoesNotAcceptFocus


@pytest.fixture
def t(open_window, monkeypatch):
    monkeypatch.setattr("app.console.context.Context.connect_headset", lambda *_: None)
    return open_window()


@pytest.fixture
def viewer(qtbot):
    qtbot.addWidget(viewer := ManualWindow())
    viewer.resize(900, 420)
    viewer.show()
    qtbot.waitUntil(lambda: in_front(viewer), timeout=60_000)
    return viewer


def in_front(window):
    """Wine with no window manager can take back the first activation. Shortcuts need it."""
    window.activateWindow()
    return QApplication.activeWindow() is window


@pytest.fixture
def browsed(monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", (urls := []).append)
    return urls


def heading_in_sight(viewer):
    """Whether the place's heading is at the top, or as near to it as the page's end allows."""
    text, sections = viewer.text, read_page(viewer.place.file).sections
    title = next((s for s in sections if s.place == viewer.place), sections[0]).title
    block = text.document().begin()
    while not (block.blockFormat().headingLevel() and block.text() == title):
        block = block.next()
        assert block.isValid()
    bar, top = text.verticalScrollBar(), text.cursorRect(QTextCursor(block)).top()
    return -5 <= top < (text.height() if bar.value() == bar.maximum() else 60)


def click_link(viewer, words):
    cursor = viewer.text.document().find(words)
    cursor.setPosition(cursor.selectionStart() + 1)
    viewer.text.setTextCursor(cursor)
    spot = viewer.text.cursorRect(cursor).center()
    QTest.mouseClick(viewer.text.viewport(), Qt.MouseButton.LeftButton, pos=spot)


def test_every_topic_names_a_class_and_a_heading_and_every_dialog_has_one():
    files = Path(app.console.__file__).parent.rglob("*.py")
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    bases = dict(re.findall(r"^class (\w+)\((\w+)\)", source, re.M))
    screens = {n for n, base in bases.items() if base in ("QDialog", "Transfer", "Page", "Tab")}
    assert set(TOPICS) <= set(bases)
    assert screens - set(TOPICS) == {"Transfer", "SessionTab"}  # Never on show by themselves.
    for place in map(find, TOPICS.values()):
        assert place.anchor in ["", *(s.place.anchor for s in read_page(place.file).sections)]


def test_f1_opens_the_page_of_every_screen(t, study, monkeypatch):
    from app.console.analysis.train_dialog import TrainDialog
    from app.console.files.attach_dialog import AttachDialog
    from app.console.files.export_dialog import ExportDialog
    from app.console.files.facts_dialog import FactsDialog
    from app.console.files.transfer import ImportDialog
    from app.console.headsets.doctor_dialog import DoctorDialog
    from app.console.headsets.finder import Finder
    from app.console.headsets.further import AddDevice
    from app.console.headsets.profile_editor import ProfileEditor
    from recording.formats.facts import Facts

    monkeypatch.setattr(DoctorDialog, "_begin", lambda _: None)
    monkeypatch.setattr(Finder, "search", lambda _: None)
    opened = []

    def f1():
        t.keys("F1")
        viewer = t.window.manual.viewer
        t.wait(viewer.isActiveWindow)
        assert heading_in_sight(viewer)
        opened.append(viewer.place)
        t.wait(lambda: in_front(viewer))
        QTest.keyClick(viewer.text, Qt.Key.Key_Escape)  # No dialog may block it.
        assert not viewer.isVisible()

    for step in Step:
        t.flow.step = step
        t.context.changed.emit()
        f1()
    user = Experimenter(t)
    f1()
    user.create("demo")
    f1()
    user.bench.pages.setCurrentIndex(1)
    f1()
    t.keys("Ctrl+3")
    f1()
    desk = t.window.tabs[2].desk
    desk.pages.setCurrentIndex(1)
    f1()
    from app.console.browser import Browser

    monkeypatch.setattr(desk.signal, "_refresh", lambda: None)  # It would wait for a recording.
    desk.signal._build(Browser)
    desk.signal.browser.show()
    for index in (1, 2):
        desk.signal.browser.pages.setCurrentIndex(index)
        f1()
    for dialog in (
        ImportDialog(t.window, t.context, None),
        ExportDialog(t.window, t.context, None),
        AttachDialog(t.window, t.context),
        DoctorDialog(t.window, study),
        ProfileEditor(t.window, {"driver": "sim"}, study),
        AddDevice(t.window, t.window.findChild(Finder), print),
        TrainDialog(t.window, t.context.settings, ""),
    ):
        dialog.open()
        f1()
        dialog.reject()
    asking = FactsDialog(t.window, Path("raw.csv"), None, Facts())

    def while_it_blocks_everything():
        try:
            f1()
        finally:
            asking.reject()

    QTimer.singleShot(0, while_it_blocks_everything)
    asking.exec()
    assert len(opened) == len(TOPICS) and set(opened) == set(map(find, TOPICS.values()))
    assert [place.anchor[0] for place in opened[:6]] == list("123456")


def test_every_page_fits_a_small_window_and_shows_its_pictures(viewer):
    for file in [ROOT / "README.md", *page_files()]:
        last = read_page(file).sections[-1].place
        viewer.go(last)
        assert heading_in_sight(viewer), file
        assert viewer.text.horizontalScrollBar().maximum() == 0, file
        assert viewer.text.toHtml().count('src="figure:') == read_page(file).html.count("<img")


def test_links_back_contents_and_search(viewer, qtbot, browsed):
    viewer.go(find(""))
    assert viewer.place.file == INDEX and not viewer.back.isEnabled()
    click_link(viewer, "The stress index")
    assert viewer.place == find("stress-index")
    assert viewer.contents.currentItem().text(0) == "The stress index"
    click_link(viewer, "may not carry over")
    assert viewer.place.file == DOCS / "benchmarks.md" and heading_in_sight(viewer)
    QTest.keySequence(viewer.text, QKeySequence(QKeySequence.StandardKey.Back))
    assert viewer.place == find("stress-index") and viewer.text.verticalScrollBar().value() > 0
    viewer.forward.click()
    assert viewer.place.file == DOCS / "benchmarks.md" and not viewer.forward.isEnabled()

    flags = Qt.MatchFlag.MatchExactly | Qt.MatchFlag.MatchRecursive
    [item] = viewer.contents.findItems("Keyboards", flags)
    viewer.contents.scrollToItem(item)
    spot = viewer.contents.visualItemRect(item).center()
    qtbot.mouseClick(viewer.contents.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    assert viewer.place == find("console#keyboards") and heading_in_sight(viewer)

    QTest.keySequence(viewer.text, QKeySequence(QKeySequence.StandardKey.Find))
    assert viewer.focusWidget() is viewer.query
    qtbot.keyClicks(viewer.query, "spare journal\r")
    assert viewer.place == find("faults#the-spare-journal")
    marked = {mark.cursor.selectedText().lower() for mark in viewer.text.extraSelections()}
    assert marked == {"spare", "journal"}
    qtbot.keyClicks(viewer.query, " <b>xylophone\r")
    assert viewer.contents.topLevelItem(0).text(0).startswith("No section")

    viewer.go(find("protocols"))
    click_link(viewer, "one class")
    assert "class Threshold" in viewer.text.toPlainText() and not browsed
    viewer.go(find("analyst"))
    click_link(viewer, "EEG During Mental")
    assert [url.scheme() for url in browsed] == ["https"] and viewer.place == find("analyst")


def test_in_a_run_it_keeps_off_the_participants_screen_and_keys(t, study, browsed):
    def begin(monitor):
        t.context.focus.begin(RunPlan(study, "P01", load("demo")), covered=False)
        t.flow.begin(Run("Demo", True, monitor=monitor))
        t.context.changed.emit()

    def end():
        t.context.link.received.emit(Failed("Over."))

    manual = t.window.manual
    t.keys("F1")
    assert manual.viewer.isVisible()
    begin(monitor_of(t.window.screen()))
    manual.explain()
    assert manual.viewer is None and "after the run" in t.banners["manual"]
    end()
    assert "manual" not in t.banners

    begin(Monitor(5000, 0, 800, 600))
    manual.explain()
    viewer = manual.viewer
    t.wait(viewer.windowHandle().isExposed)
    assert viewer.place == find("console#5-run") and viewer.windowHandle().flags() & REFUSES
    assert QApplication.activeWindow() is not viewer and not viewer.query.isEnabled()
    pause = t.tab.primary.mapToGlobal(QPoint(t.tab.primary.width(), 0))
    assert viewer.geometry().left() > pause.x()
    manual.open("analyst")
    click_link(viewer, "EEG During Mental")
    assert not browsed
    end()
    assert viewer.isVisible() and viewer.query.isEnabled()
    assert not viewer.windowHandle().flags() & REFUSES
