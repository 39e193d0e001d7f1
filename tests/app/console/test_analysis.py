"""The Analysis tab, in the real window and with the real command."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel

from analysis.index import IndexModel
from analysis.signals.review import Review
from app.console.analysis import keeper, shelf
from app.console.analysis.tab import AnalysisTab
from app.console.analysis.train_dialog import TrainDialog
from app.console.flow import Run
from app.study.study import Study
from recording import RecordingError, hdf5
from recording.studies import open_study
from tests.analysis.sessions import noise, session, sine
from tests.processes import alive, wait_until

RECIPE = "name: mine\nepochs: {length_s: 2}\nfeatures: [band-power]\nlearning: {models: [lda]}\n"
ODD = '<b>"&x'


@pytest.fixture
def sessions(study):
    study.mkdir()
    for number, code in enumerate(["P01", "P02", "P03", ODD]):
        data = noise(44, seed=number)
        data[: 22 * 250, 2] += sine(22, 10, 20)
        blocks = [("rest", 22, {}), ("task", 22, {})]
        hdf5.write(session(data, blocks, participant=code), study / f"{number}.h5")
    return study


@pytest.fixture
def recipe(tmp_path):
    (tmp_path / "mine.yaml").write_text(RECIPE)
    return tmp_path / "mine.yaml"


@pytest.fixture
def opened(monkeypatch):
    paths = []
    monkeypatch.setattr(
        QDesktopServices, "openUrl", lambda url: paths.append(Path(url.toLocalFile())) or True
    )
    return paths


@pytest.fixture
def open_desk(open_window, monkeypatch):
    # A headset would only take the processor from the analysis.
    monkeypatch.setattr("app.console.context.Context.connect_headset", lambda *_: None)

    def open_desk(recipe=None):
        t = open_window()
        [tab] = [tab for tab in t.window.tabs if isinstance(tab, AnalysisTab)]
        t.window.pages.setCurrentWidget(tab)
        if recipe:
            tab.desk.method.choose_file(str(recipe))
        return t, tab.desk

    return open_desk


def family_of(pid):
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def test_from_a_folder_to_results_that_are_found_again(open_desk, sessions, recipe, opened, qtbot):
    (sessions / "broken.h5").write_bytes(b"not a session")
    t, desk = open_desk(recipe)
    t.wait(lambda: desk.method.task == "rest-vs-task")
    rows, results = desk.study.recordings, desk.results
    assert [rows.topLevelItem(at).text(1) for at in range(4)] == [ODD, "P01", "P02", "P03"]
    assert "broken.h5" in desk.study.problems.toPlainText()
    assert "no results yet" in results.report.toPlainText()
    qtbot.keyClick(rows, Qt.Key.Key_Down)
    qtbot.keyClick(rows, Qt.Key.Key_Space)
    assert "3 of 4" in desk.study.summary.text()

    stages = []
    desk.job.advanced.connect(lambda *_: stages.append(desk.status.text()))
    t.flow.run = Run("", False)  # One worker is quicker here, and a recording asks for that.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "cpu_count", lambda: 2)
        patch.setattr(desk.job, "give_way", lambda _: None)
        t.press("Analyse")
    t.flow.run = None
    assert "--jobs=1" in desk.job.process.arguments()
    t.wait(lambda: not desk.job.running)
    assert desk.status.text().startswith("Done in"), desk.status.text()
    assert [text for text in stages if re.match(r"Computing features: 3 of 3\nElapsed: \d", text)]
    t.wait(results.sections.count)
    folder = results.shown.folder
    assert folder.parent == sessions / "analyses" and folder.name.startswith("mine_rest-vs-task_")
    saved = json.loads((folder / "results.json").read_text(encoding="utf-8"))
    score = saved["headline"]["balanced_accuracy"]
    early = rf"Primary result: .*: {score:.2f} .*\nControl.*\n.*Time left"
    assert [text for text in stages if re.match(early, text)]
    assert set(saved["headline"]["per_participant"]) == {ODD, "P02", "P03"}
    assert "--without" in saved["command"] and "0.h5" in saved["command"]
    assert "0.h5, on request" in results.report.toPlainText()

    assert results.sections.item(0).text() == "Summary"
    results.sections.setCurrentRow(1)
    top = results.report.cursorForPosition(results.report.viewport().rect().topLeft())
    assert results.report.verticalScrollBar().value() > 0
    assert results.sections.item(1).text() in (top.block().text(), top.block().next().text())
    t.press("Open in browser")
    t.press("Open the folder")
    assert opened == [folder / "report.html", folder]
    texts = [w.text() for kind in (QLabel, QAbstractButton) for w in desk.findChildren(kind)]
    keys = [
        key.lower() for text in [*texts, "&F", "&e", "&g"] for key in re.findall(r"&(\w)", text)
    ]
    assert len(keys) == len(set(keys)) > 15
    t.window.resize(1000, 700)
    t.wait(lambda: results.report.width() < 700)
    t.wait(lambda: results.report.horizontalScrollBar().maximum() == 0)

    found = open_study(sessions)
    assert (len(found.entries), len(found.problems), len(Study(sessions).problems)) == (4, 1, 1)
    assert not results.outdated.isVisible()
    t.window.shut_down()
    Review(bad_channels=["Fp1"]).save(sessions / "1.h5")
    t, desk = open_desk()
    t.wait(desk.results.sections.count)
    assert desk.results.shown.folder == folder
    assert "out of date" in desk.results.outdated.text()
    assert (desk.method.name, desk.study.ticked()) == (str(recipe), [0, 2, 3])


def test_a_model_is_trained_on_the_ticked_recordings(open_desk, study, monkeypatch):
    study.mkdir()
    for number in range(4):
        blocks = [("rest", 60, {}), ("task", 20, {})]
        recording = session(noise(80, seed=number), blocks, participant=f"P0{number}")
        hdf5.write(recording, study / f"{number}.h5")
    t, desk = open_desk()
    t.wait(lambda: desk.method.task)
    desk.study.recordings.topLevelItem(1).setCheckState(0, Qt.CheckState.Unchecked)
    t.wait(lambda: desk.method.task)
    arguments = desk.study.arguments
    monkeypatch.setattr(desk.study, "arguments", lambda: [*arguments(), "--jobs=1"])
    sites = recording.channels[:3]
    t.press("Train a model")
    t.type(desk.findChild(TrainDialog).sites, ", ".join(sites))
    t.wait(lambda: not desk.job.running)
    assert desk.status.text().startswith("Done in"), desk.status.text()
    t.wait(desk.results.sections.count)
    model = IndexModel.load(desk.results.shown.folder / "model.json")
    assert (model.score.participants, set(model.channels)) == (3, set(sites))
    shown = desk.results.report.toPlainText()
    assert model.describe() in shown and "not a diagnosis" in shown
    assert not t.button("Open in browser")


def test_a_run_gives_way_to_a_recording_and_cancel_leaves_nothing(open_desk, sessions, recipe):
    t, desk = open_desk(recipe)
    t.wait(lambda: desk.method.task)
    earlier = shelf.new_folder([sessions / "analyses"], "mine", "rest-vs-task")
    (earlier / "report.html").write_text("earlier")
    t.press("Analyse")
    t.wait(desk.job.process.processId)
    cores = psutil.cpu_count()
    t.wait(lambda: len(family_of(desk.job.process.processId())) >= (5 if cores > 1 else 2))
    family = family_of(desk.job.process.processId())
    assert "analysis is running" in t.window.pages.currentWidget().close_question()
    t.flow.run = Run("", False)
    desk._give_way()
    t.flow.run = None
    t.wait(lambda: all(member.nice() == 19 for member in filter(alive, family[1:])))
    if psutil.LINUX and len(family[0].cpu_affinity()) > 1:
        t.wait(lambda: family[1].cpu_affinity() == family[0].cpu_affinity()[1:])
    t.press("Cancel")
    t.wait(lambda: "Cancelled" in desk.status.text())
    assert not any(map(alive, family))
    assert list((sessions / "analyses").iterdir()) == [earlier]
    assert (earlier / "report.html").read_text() == "earlier"
    assert desk.start.isEnabled()


def test_closing_does_not_wait_for_a_starved_tracker(open_desk, sessions, recipe):
    t, desk = open_desk(recipe)
    t.wait(lambda: desk.method.task)
    desk.job.start(["analyze", str(sessions), f"--recipe={recipe}", "--jobs=2"], sessions / "out")
    t.wait(desk.job.process.processId)
    t.wait(lambda: len(family_of(desk.job.process.processId())) >= 5)
    family = family_of(desk.job.process.processId())
    tracker = next(filter(keeper._is_tracker, family))
    tracker.suspend()
    t.window.shut_down()
    assert alive(tracker) and not (sessions / "out").exists()
    tracker.resume()
    wait_until(lambda: not any(map(alive, family)), 20)


def test_nothing_outlives_a_killed_console(sessions, recipe, tmp_path):
    command = [sys.executable, "-P", "-m", keeper.__name__, "analyze", str(sessions)]
    command += [f"--recipe={recipe}", f"--out={tmp_path / 'out'}", "--jobs=2"]
    hold = "import subprocess, sys; p = subprocess.Popen(sys.argv[1:], stdin=-1); input()"
    with subprocess.Popen([sys.executable, "-c", hold, *command], stdin=subprocess.PIPE) as console:
        wait_until(lambda: len(family_of(console.pid)) >= 6)
        family = family_of(console.pid)
        console.kill()
    wait_until(lambda: not any(map(alive, family)), 20)
    assert not (tmp_path / "out" / "report.html").exists()


def test_a_recipe_is_copied_and_mistakes_are_put_in_words(
    open_desk, sessions, tmp_path, opened, monkeypatch
):
    t, desk = open_desk()
    copy = tmp_path / "copy.yaml"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(copy), ""))
    t.wait(lambda: "Hatwar" in desk.method.about.text())
    t.press("Copy to edit")
    t.wait(lambda: desk.method.task)
    assert opened == [copy] and desk.method.name == str(copy)
    t.type(desk.shelf, str(copy))
    t.press("Analyse")
    assert "cannot be saved in" in desk.status.text() and not desk.job.running

    t.type(desk.shelf, str(tmp_path / "elsewhere"))
    copy.write_text(RECIPE.replace("band-power", "band-powder"))
    desk.start.click()  # Before the tab has seen the mistake, so the command finds it.
    t.wait(lambda: not desk.job.running)
    assert "line 3" in desk.status.text() and not list((tmp_path / "elsewhere").iterdir())
    desk.hide()
    desk.show()
    t.wait(lambda: "line 3" in desk.method.about.text())
    assert not desk.start.isEnabled()


def test_the_signal_follows_the_selection_and_a_mark_outdates_results(open_desk, sessions, recipe):
    folder = shelf.new_folder([sessions / "analyses"], "mine")
    (folder / "report.html").write_text("<h1><a name='summary'></a>Earlier</h1>")
    values = {"study": {"name": sessions.name}, "recipe": {"name": "a"}, "headline": {"task": "b"}}
    (folder / "results.json").write_text(json.dumps(values))
    t, desk = open_desk(recipe)
    t.wait(lambda: desk.results.sections.count() and desk.method.task)
    assert desk.signal.browser is None and not desk.results.outdated.text()
    desk.pages.setCurrentWidget(desk.signal)
    t.wait(lambda: desk.signal.browser)
    t.qtbot.keyClick(desk.study.recordings, Qt.Key.Key_Down)
    reviewing = desk.signal.browser.reviewing
    t.wait(lambda: reviewing.preview or reviewing.failure)
    assert (reviewing.entry.participant, reviewing.failure) == ("P01", "")
    desk.signal.browser.traces.stretch_wanted.emit(1.0, 2.0, True)
    t.wait(lambda: "out of date" in desk.results.outdated.text())


def test_a_table_of_bare_files_asks_for_their_facts(open_desk, tmp_path, recipe):
    (folder := tmp_path / "bare").mkdir()
    for seed, name in enumerate(["a.csv", "b.csv"]):
        values = noise(8, seed=seed)[:, :2]
        np.savetxt(folder / name, values, delimiter=",", header="Fp1,Fp2", comments="")
    (folder / "study.csv").write_text("file,participant,condition\na.csv,A,rest\nb.csv,A,sums\n")
    t, desk = open_desk(recipe)
    t.wait(lambda: "Nothing here" in desk.study.summary.text())
    assert not desk.start.isEnabled()

    def answer():
        if dialog := QApplication.activeModalWidget():
            if "rate" in dialog.fields:
                dialog.fields["rate"].setText("250")
            if "unit" in dialog.fields:
                dialog.fields["unit"].setCurrentIndex(1)
            dialog.proceed.click()

    timer = QTimer(desk, interval=20, timeout=answer)
    timer.start()
    t.type(desk.study.path, f'"{folder / "study.csv"}"')
    t.wait(lambda: desk.method.task)
    assert "--rate=250" in desk.study.arguments()
    desk.study.recordings.topLevelItem(1).setCheckState(0, Qt.CheckState.Unchecked)
    t.wait(lambda: "no two phases" in desk.status.text())
    assert not desk.start.isEnabled()


def test_recordings_are_left_out_by_path_or_name(sessions):
    study = open_study(sessions)
    kept = study.without([Path("0.h5"), sessions / ".." / sessions.name / "1.h5"])
    assert {entry.path.name for entry in kept.entries} == {"2.h5", "3.h5"}
    with pytest.raises(RecordingError, match="names no recording"):
        study.without([Path("9.h5")])


def test_results_go_where_they_can_and_foreign_files_are_passed_over(tmp_path):
    (tmp_path / "dataset_description.json").write_text("{}")
    assert shelf.shelves(tmp_path, "x")[0] == tmp_path / "derivatives" / "stresslab"
    choices = [tmp_path / "dataset_description.json" / "no", tmp_path / "yes"]
    for text in ("", "[]", '{"study": 1}', "[" * 10**5):
        folder = shelf.new_folder(choices, "../a", "")
        (folder / "results.json").write_text(text)
        (folder / "report.html").touch()
    assert len(list((tmp_path / "yes").glob("a_*"))) == 4
    assert shelf.results_in(choices, None) == []


def test_a_script_chosen_as_the_recipe_is_not_run(open_desk, opened, tmp_path):
    (script := tmp_path / "mine.bat").write_text(RECIPE)
    t, desk = open_desk(script)
    desk.method._edit.click()
    assert not opened and "in a text editor" in t.window.context.banners.texts["recipe"]


def test_on_windows_a_path_from_the_console_is_no_pattern(tmp_path, monkeypatch, capsys):
    for name in ("study1", "study[1]"):
        (tmp_path / name).mkdir()
        hdf5.write(session(noise(2), [("rest", 2, {})]), tmp_path / name / "one.h5")
    monkeypatch.setattr("typer.core.os", SimpleNamespace(name="nt", environ=os.environ))
    monkeypatch.setattr(sys, "argv", ["stresslab", "info", str(tmp_path / "study[1]"), "--json"])
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it.
    with pytest.raises(SystemExit, match="0"):
        runpy.run_module(keeper._COMMAND, run_name="__main__")
    [entry] = json.loads(capsys.readouterr().out)["files"]
    assert Path(entry["file"]).parent.name == "study[1]"


def test_the_summary_is_offered_first_and_leaves_the_study_as_it_was(open_desk, sessions):
    t, desk = open_desk()
    t.press("Summarize the study")
    t.wait(lambda: not desk.job.running)
    assert desk.status.text().startswith("Done in"), desk.status.text()
    t.wait(desk.results.sections.count)
    assert "summary of the study" in desk.results.earlier.currentText()
    assert (desk.results.shown.folder / "blocks.csv").is_file()
    again = open_study(sessions)
    assert (len(again.entries), again.problems, Study(sessions).problems) == (4, [], [])
