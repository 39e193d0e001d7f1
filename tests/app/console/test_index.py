"""The index in the real console."""

import psutil

from app.console.flow import Step
from app.console.steps.model_choice import ModelChoice
from app.session.messages import Loosen
from recording import hdf5
from tests.app.console.test_session import assert_usable
from tests.app.test_live_index import assert_agrees_with_predict, quick_model, write_inputs


def test_the_index_is_shown_withheld_and_checked(open_window, tmp_path):
    protocol, model = write_inputs(tmp_path, 300)
    t = open_window()
    t.go_to_electrodes()
    t.press("Next: protocol")
    page, panel = t.pages[Step.PROTOCOL], t.tab.index
    page.choose(str(protocol))
    page.options.windowed.setChecked(True)

    other = quick_model().model_copy(update={"channels": ["T7", "T8"]})
    (tmp_path / "other.json").write_text(other.model_dump_json(), encoding="utf-8")
    page.model.choose(str(tmp_path / "other.json"))
    assert "no index" in page.model.about.text() and "needs T7, T8" in page.model.about.text()
    assert t.button("Start recording") and page._plan().model is None
    assert_usable(t)
    page.model.choose(str(model))
    assert "Balanced accuracy 1.00" in page.model.about.text()
    remembered = ModelChoice(t.context)
    remembered.load()
    assert remembered.applied_to(page._plan()).model == quick_model()

    t.press("Start recording")
    t.wait(lambda: panel.value.text() == "Calibrating")
    assert panel.isVisible() and "not a diagnosis" in panel.caveat.text()
    t.wait(lambda: panel.value.text().startswith("0."))
    assert panel.value.text() == f"{panel.course.readings[-1].value:.2f}"
    assert_usable(t)
    t.context.link.send(Loosen("O1", True))
    t.wait(lambda: panel.value.text() == "Withheld: O1 AIR")
    t.context.link.send(Loosen("O1", False))
    t.wait(lambda: panel.value.text().startswith("0."))
    recorder = psutil.Process(t.context.link.session.pids["recorder"])
    recorder.suspend()
    try:
        t.wait(lambda: panel.value.text() == "Withheld: no fresh signal")
    finally:
        recorder.resume()
    t.press("Stop…")
    t.press("Stop the run")
    check = t.pages[Step.CHECK]
    t.wait(lambda: check.result)
    assert not panel.isVisible() and "Mean index" in check.report.toPlainText()
    assert_agrees_with_predict(hdf5.read(t.flow.finished.path))

    page.model.wanted.setChecked(False)
    t.context.go(Step.PROTOCOL)
    assert t.button("Resume recording") and page._plan().model == quick_model()
