from datetime import datetime

from PySide6.QtCore import Qt

from app.console.flow import Step
from recording import hdf5, read
from tests.analysis.sessions import noise, session
from tests.app.test_study import plan_of, visit


def test_the_console_proposes_the_next_visit_and_warns_of_the_gap(open_window, study):
    study.mkdir()
    now = datetime.now().astimezone()
    visit(plan_of(study, "P01", "matt-control"), now)
    visit(plan_of(study, "P02", "matt-stress"), now, stop_at_s=500)
    technician = open_window()
    page = technician.pages[Step.PARTICIPANT]
    technician.wait(lambda: page.table.topLevelItemCount() == 2)
    # These visits hold no samples.
    technician.wait(lambda: page.table.findItems("not usable", Qt.MatchFlag.MatchExactly, 2))
    first = page.table.findItems("P01", Qt.MatchFlag.MatchExactly)[0]
    assert "no samples" in first.toolTip(2) and first.child(0).text(0).endswith(": not usable")
    rows = [[page.table.topLevelItem(r).text(c) for c in (0, 1, 3)] for r in range(2)]
    assert sorted(rows) == [
        ["P01", "matt-control", "repeat matt-control,\nthen matt-stress"],
        ["P02", "nothing", "resume matt-stress"],
    ]
    technician.go_to_electrodes("P01")
    assert "Next: matt-stress" in page.story.text()
    technician.press("Next: protocol")
    technician.press("Start recording")
    assert "minimum gap of 24 h has not passed" in technician.question()
    technician.press("Go back")

    technician.context.go(Step.PARTICIPANT)
    second = page.table.findItems("P02", Qt.MatchFlag.MatchExactly)[0]
    middle = page.table.visualItemRect(second).center()
    technician.qtbot.mouseClick(page.table.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    assert technician.flow.participant == "P02"
    technician.context.go(Step.PROTOCOL)
    technician.press("Resume recording")
    technician.wait(lambda: technician.flow.run.progress)
    assert technician.flow.run.progress.block_name == "level-2"
    path = technician.flow.run.started.path
    technician.window.shut_down()
    assert read(path).info.resumes


def test_a_good_repeat_takes_the_place_of_a_visit_that_was_not_usable(open_window, study):
    study.mkdir()
    for day, dead in ((1, 4), (2, 0)):
        data = noise(12, seed=day)
        data[:, :dead] = 0
        info = {"protocol_name": "own", "planned": [("rest", "rest")]}
        recording = session(data, [("rest", 12, {})], started=f"2025-03-0{day}T10:00+00:00", **info)
        hdf5.write(recording, study / f"{day}.h5")
    technician = open_window()
    table = technician.pages[Step.PARTICIPANT].table
    technician.wait(table.topLevelItemCount)
    technician.wait(lambda: table.topLevelItem(0).child(0).text(0).endswith(": not usable"))
    row = table.topLevelItem(0)
    assert [row.text(column) for column in (1, 2, 3)] == ["own", "usable", ""]
