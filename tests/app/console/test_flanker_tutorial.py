"""The manual's flanker task, built in the Protocols tab from the page's own tables."""

import re
from collections import Counter
from pathlib import Path

import openpyxl
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QPushButton, QToolButton

from app.console.forms.editors import ChoiceEditor
from protocols import load
from tests.app.console.test_designer import CTRL, Experimenter
from tests.protocols.runs import rows, run

PAGE = Path(__file__).parents[3] / "docs" / "trials.md"


def tables():
    part = PAGE.read_text(encoding="utf-8").partition("## A flanker task")[2]
    for table in re.findall(r"(?:^\|.*\n)+", part, re.M):
        header, _, *body = table.splitlines()
        yield [[cell.strip(" `") for cell in line[1:-1].split("|")] for line in (header, *body)]


def test_a_flanker_task_from_a_spreadsheet(open_window, study, monkeypatch):
    sheet, (_, *fields) = tables()
    user = Experimenter(open_window())
    user.create("A blank protocol", "flanker")
    book, file = openpyxl.Workbook(), study / "protocols" / "flanker.xlsx"
    for row in sheet:
        book.active.append(row)
    book.save(file)

    user.choose("baseline")
    user.add("trials")
    form = user.bench.pages.form
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(file), ""))
    form.editors["table"].findChild(QPushButton).click()
    for tool in form.editors["rows"].findChildren(QToolButton):
        if tool.accessibleName() == "Remove":
            tool.click()
    form.editors["feedback"].used.click()
    for names, text in fields:
        editor = form
        for name in names.split(" › "):
            if name.isdigit():
                editor = editor.items[int(name) - 1]
            else:
                key = name.lower().replace(" (s)", "_s").replace(" ", "_")
                editor = getattr(editor, "form", editor).editors[key]
        if isinstance(editor, ChoiceEditor):
            editor.box.setCurrentText(text)
        else:
            user.user.type(editor.line, text)
    user.key(Qt.Key.Key_S, CTRL)

    assert not user.draft.mistakes
    saved = load(study / "protocols" / "flanker.yaml")
    trials = rows(run(saved.protocol, folder=saved.folder))
    assert Counter((row["arrows"], row["kind"], row["answer"]) for row in trials) == {
        ("<<<<<", "congruent", "left"): 20,
        (">>>>>", "congruent", "right"): 20,
        (">><>>", "incongruent", "left"): 20,
        ("<<><<", "incongruent", "right"): 20,
    }
    preview = user.bench.preview
    user.wait(lambda: "feedback" in [screen.name for screen in preview.screens])
    shown = {getattr(screen.elements[0], "text", "") for screen in preview.screens}
    assert {"Correct", "Wrong", "Too slow"} <= shown and shown & {row[0] for row in sheet}
