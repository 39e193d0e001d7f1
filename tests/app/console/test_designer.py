"""The Protocols tab, worked in the real window."""

import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from app.console.designer.draft import Draft
from app.console.flow import Run, Step
from protocols import load
from protocols.reading.files import locate

CTRL = Qt.KeyboardModifier.ControlModifier


class Experimenter:
    def __init__(self, technician):
        self.user, self.qtbot, self.window = technician, technician.qtbot, technician.window
        self.press, self.wait = technician.press, technician.wait
        technician.keys("Ctrl+2")
        self.designer = self.window.tabs[1].designer
        self.bench = self.designer.bench

    @property
    def draft(self):
        return self.bench.draft

    def create(self, source, name="pilot"):
        page = self.designer.start_page
        page.sources.setCurrentItem(page.sources.findItems(source, Qt.MatchFlag.MatchStartsWith)[0])
        self.user.type(page.name, name)

    def choose(self, name):
        tree = self.bench.tree
        item = next(item for item in tree.items.values() if item.text(0).endswith(name))
        spot = tree.view.visualItemRect(item).center()
        self.qtbot.mouseClick(tree.view.viewport(), Qt.MouseButton.LeftButton, pos=spot)

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.bench.tree.view.setFocus()
        self.qtbot.keyClick(self.bench.tree.view, key, modifier)

    def add(self, kind):
        next(a for a in self.bench.tree.menu.actions() if a.data() == kind).trigger()

    def fill(self, keys, text):
        self.user.type(self.bench.pages.form.find_editor(tuple(keys.split("."))).line, text)

    def answer(self, words):
        box = next(box for box in self.window.findChildren(QMessageBox) if box.isVisible())
        next(each for each in box.buttons() if words in each.text().replace("&", "")).click()

    def names(self):
        return [block.name for block in self.draft.valid.protocol.schedule()]


@pytest.fixture
def user(open_window):
    return Experimenter(open_window())


def test_the_console_starts_without_the_designer():
    code = "import sys, app.console.window; print('app.console.designer.designer' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_copy_edit_reorder_and_save(user, study):
    built_in = locate("demo").read_bytes()
    user.create("demo")
    user.choose("level-1")
    user.fill("feedback.correct", "Yes: right")
    user.choose("rest-again")
    user.add("rest")
    user.fill("name", "recovery")
    user.fill("duration_s", "90")
    user.key(Qt.Key.Key_Up, CTRL)
    user.choose("before-task")
    user.key(Qt.Key.Key_Delete)
    user.key(Qt.Key.Key_S, CTRL)

    saved = load(study / "protocols" / "pilot.yaml")
    blocks = {block.name: block for block in saved.protocol.schedule()}
    assert list(blocks)[3:] == ["rest", "level-1", "level-2", "recovery", "rest-again", "debrief"]
    assert blocks["recovery"].duration_s == 90
    assert [blocks[f"level-{n}"].feedback.correct for n in (1, 2)] == ["Yes: right", "Correct"]
    assert "# A tour of StressLab" in saved.text
    assert locate("demo").read_bytes() == built_in
    assert user.designer.close_question() == ""
    assert user.window.minimumSizeHint().width() <= 1366
    assert user.window.minimumSizeHint().height() <= 730


def test_from_nothing_to_a_session_by_keyboard(user):
    def press(key, modifier=Qt.KeyboardModifier.NoModifier):
        user.qtbot.keyClick(user.window.focusWidget(), key, modifier)
        return user.window.focusWidget()

    user.wait(user.designer.start_page.sources.hasFocus)
    press(Qt.Key.Key_End)
    user.qtbot.keyClicks(press(Qt.Key.Key_Return), "typed")
    press(Qt.Key.Key_Return)
    user.add("arithmetic")
    name = press(Qt.Key.Key_Return)
    assert name.text() == "arithmetic"
    levels = user.bench.pages.form.editors["levels"]
    levels.adder.click()
    assert press(Qt.Key.Key_Tab).accessibleName() == "Move up"
    name.setFocus()
    stops = [press(Qt.Key.Key_Tab) for _ in range(80)]
    circuit = stops[: stops.index(name)]
    names = [stop.accessibleName() for stop in circuit]
    wanted = ["Duration (s)", "Levels", "Deadline (s)", "Eyes", "Speed", "Timeline", "Blocks"]
    assert sorted(wanted, key=names.index) == wanted
    name.setFocus()
    user.qtbot.keyClicks(name, "s")
    assert press(Qt.Key.Key_S, CTRL) is name and not user.draft.unsaved

    press(Qt.Key.Key_1, CTRL)
    page = user.user.pages[Step.PROTOCOL]
    page.enter()
    assert page.list.item(0).text() == "typed.yaml"


def test_groups_timeline_and_undo(user):
    user.create("A blank protocol")
    blank = user.draft.text
    user.add("group")
    user.fill("repeat", "2")
    user.choose("baseline")
    user.key(Qt.Key.Key_Right, CTRL)
    assert user.names() == ["baseline.1", "group-rest.1", "baseline.2", "group-rest.2"]
    assert user.bench.timeline.marked == [0, 2]
    assert user.bench.total.text().startswith("Total: 4 min")
    user.key(Qt.Key.Key_Left, CTRL)
    user.key(Qt.Key.Key_D, CTRL)
    assert user.names() == ["group-rest.1", "group-rest.2", "baseline", "baseline-2"]
    spot = user.bench.timeline.boxes()[1].center().toPoint()
    user.qtbot.mouseClick(user.bench.timeline, Qt.MouseButton.LeftButton, pos=spot)
    assert user.draft.place == ("blocks", 0, "blocks", 0)
    edited = user.draft.text
    for _ in range(5):
        user.key(Qt.Key.Key_Z, CTRL)
    assert user.draft.text == blank
    for _ in range(5):
        user.press("Redo")
    assert user.draft.text == edited


def test_the_participant_number_changes_a_counterbalanced_order(user):
    user.create("A blank protocol")
    user.add("group")
    user.add("instructions")
    user.choose("group")
    user.bench.pages.form.editors["order"].box.setCurrentText("counterbalance")
    user.wait(lambda: "counterbalance" in user.draft.text)
    first = [span.name for span in user.bench.timeline.spans]
    user.bench.participant.setValue(2)
    assert [span.name for span in user.bench.timeline.spans] == [first[0], first[2], first[1]]


def test_a_mistake_leads_to_its_field(user):
    user.create("demo")
    user.choose("level-1")
    user.fill("evaluation.duration_s", "soon")
    user.choose("welcome")
    mistakes = user.bench.mistakes
    line = next(n for n, text in enumerate(user.draft.text.split("\n"), 1) if "soon" in text)
    assert mistakes.item(0).text().startswith(f"Line {line}, level-1, Evaluation, Duration (s): ")
    assert not user.bench.rehearsal.start.isEnabled()
    user.wait(lambda: mistakes.viewport().width() > 100)
    spot = mistakes.visualItemRect(mistakes.item(0)).center()
    user.qtbot.mouseClick(mistakes.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    assert user.window.focusWidget().text() == "soon"
    user.user.type(user.window.focusWidget(), "3")
    user.wait(lambda: user.draft.valid)


def test_yaml_can_be_broken_and_mended(user):
    user.create("A blank protocol")
    pages, text = user.bench.pages, user.draft.text
    pages.setCurrentWidget(pages.source)
    pages.source.setPlainText(text + "  - [")
    user.wait(lambda: user.draft.mistakes)
    assert pages.form is None
    user.press("Undo")
    assert pages.source.text() == text
    pages.source.setPlainText(text + "  - {type: instructions, name: hello, text: مرحبا}\n")
    user.wait(lambda: len(user.bench.tree.items) == 3)
    user.choose("hello")
    user.wait(lambda: "مرحبا" in user.bench.preview.view.accessibleDescription())


def test_the_closing_screen_is_previewed_large(user):
    user.create("A blank protocol")
    user.bench.pages.form.find_editor(("texts", "goodbye")).box.setPlainText("ধন্যবাদ")
    preview = user.bench.preview
    user.wait(lambda: "ধন্যবাদ" in str(preview.screens))
    user.press("Enlarge")
    user.wait(preview.large.isActiveWindow)
    for _ in range(5):
        user.qtbot.keyClick(preview.large, Qt.Key.Key_Right)
    assert preview.large.accessibleDescription() == "ধন্যবাদ"
    assert preview.large.width() > 2 * preview.view.width()


def test_unsaved_work_is_never_lost(user, study):
    user.create("demo")
    file = user.draft.file
    user.fill("title", "Mine")
    assert "unsaved" in user.designer.close_question()
    assert Draft(file).valid.protocol.title == "Mine"  # As after a crash.
    user.designer.open(locate("calibration"))
    user.answer("Cancel")
    assert user.draft.file == file and user.draft.unsaved
    user.designer.open(locate("calibration"))
    user.answer("Save")
    assert load(file).protocol.title == "Mine"
    assert user.draft.file == study / "protocols" / "my-calibration.yaml"
    other = user.draft.file
    user.fill("title", "Dropped")
    user.designer.open(file)
    user.answer("Discard")
    assert user.draft.file == file and not Draft(other).unsaved


def test_saving_overwrites_nothing_unasked(user, tmp_path):
    user.create("demo", "../out")
    assert user.draft is None and "Not created" in user.designer.notice.text()
    user.create("demo")
    user.fill("title", "Mine")
    for target in (locate("demo"), locate("demo").with_name("new.yaml")):
        user.designer.save(target)
        assert "Not saved" in user.designer.notice.text() and user.draft.unsaved
    user.draft.file.write_text("# Theirs\n", encoding="utf-8")
    user.designer.save()
    user.answer("Cancel")
    assert user.draft.file.read_text(encoding="utf-8") == "# Theirs\n"
    user.designer.save(tmp_path / "second.yaml")
    assert load(tmp_path / "second.yaml").protocol.name == "second"


def test_rehearsal(user, study):
    user.create("A blank protocol")
    user.add("instructions")
    rehearsal = user.bench.rehearsal
    rehearsal.speed.setCurrentText("50 × as fast")
    assert type(rehearsal)(user.user.context, None).speed.currentText() == "50 × as fast"
    user.press("Rehearse")
    user.wait(lambda: not rehearsal.running)
    assert rehearsal.status.text().startswith("The rehearsal ran to its end: 2 blocks")
    assert not list(study.rglob("*.h5"))

    user.press("Rehearse")
    user.press("Stop")
    assert not rehearsal.running and "You stopped" in rehearsal.status.text()

    user.press("Rehearse")
    user.user.flow.begin(Run("Real", has_protocol=False))
    user.user.context.changed.emit()
    assert not rehearsal.running and not rehearsal.start.isEnabled()
