"""Forms made from models."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import pytest
from pydantic import BaseModel, Field
from PySide6.QtWidgets import QLabel, QPushButton, QToolButton

from app.console.designer import outline
from app.console.designer.tree import kinds
from app.console.forms import Form
from protocols import builtin_names, load
from protocols.editing.document import Document, new_block
from protocols.structure.model import Protocol


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"


class Filter(BaseModel):
    low_hz: float = 1.0
    then: "Filter | None" = None


class Device(BaseModel):
    name: str = Field(description="What <b>people</b> call it.")
    rate_hz: Annotated[float, Field(gt=0)] | None = None
    side: Side = Side.LEFT
    mains: Literal[50, 60] | None = None
    wireless: bool = True
    montage: Path | None = None
    channels: tuple[str, ...] = ("Cz",)
    filters: list[Filter] = []
    band: tuple[float, float] | None = None
    renamed: dict[str, str] = {}
    notch: Filter | None = None


def test_an_untouched_form_adds_no_defaults(qapp):
    assert Form(Device).value() == {}


def test_every_kind_of_field_can_be_filled_in(qtbot, tmp_path):
    form = Form(Device, folder=tmp_path / "devices")
    fields = form.editors
    with qtbot.waitSignal(form.edited):
        qtbot.keyClicks(fields["name"].line, "Cap")
    qtbot.keyClicks(fields["rate_hz"].line, "250,5")
    qtbot.keyClicks(fields["band"].line, "[1, 40]")
    qtbot.keyClicks(fields["renamed"].line, "{T3: T7}")
    fields["side"].box.setCurrentText("right")
    fields["mains"].box.setCurrentText("60")
    fields["wireless"].box.click()
    fields["montage"].choose(tmp_path / "caps" / "a b.csv")
    fields["channels"].adder.click()
    qtbot.keyClicks(fields["channels"].items[1].line, "Pz")
    fields["filters"].adder.click()
    qtbot.keyClicks(fields["filters"].items[0].form.editors["low_hz"].line, "2")
    fields["notch"].used.click()
    assert form.value() == {
        "name": "Cap",
        "rate_hz": 250.5,
        "side": "right",
        "mains": 60,
        "wireless": False,
        "montage": "../caps/a b.csv",
        "channels": ["Cz", "Pz"],
        "filters": [{"low_hz": 2}],
        "band": [1, 40],
        "renamed": {"T3": "T7"},
        "notch": {},
    }
    assert Device.model_validate(form.value()).notch == Filter()
    assert Form(Device, form.value()).value() == form.value()


def test_list_items_move_and_go(qapp):
    form = Form(Device, {"channels": ["a", "b", "c"]})
    tools = form.editors["channels"].findChildren(QToolButton)
    tools[4].click()
    assert form.value() == {"channels": ["a", "c", "b"]}
    tools[1].click()
    assert form.value() == {"channels": ["c", "b"]}


def test_wrong_values_are_kept_until_they_are_mended(qapp):
    wrong = {"name": ["x"], "rate_hz": "fast", "side": "up", "notch": 3, "colour": "red"}
    form = Form(Device, wrong)
    assert form.value() == wrong
    next(b for b in form.findChildren(QPushButton) if b.text() == "Remove it").click()
    assert set(wrong) - set(form.value()) == {"colour"}


def test_an_ambiguous_comma_is_not_guessed(qtbot):
    form = Form(Device)
    qtbot.keyClicks(form.editors["rate_hz"].line, "1,200")
    assert form.value() == {"rate_hz": "1,200"}


def test_help_and_nested_mistakes_are_shown(qapp):
    form = Form(Device, {"notch": {"low_hz": "x"}})
    form.show_mistakes({("notch", "low_hz"): "Give a number."})
    assert "What <b>people</b> call it." in [each.text() for each in form.findChildren(QLabel)]
    inside = form.editors["notch"].findChildren(QLabel)
    assert "Give a number." in [each.text() for each in inside]


@pytest.mark.parametrize("name", builtin_names())
def test_every_built_in_block_round_trips(qapp, name):
    file = load(name)
    values = Document(file.text, file.folder).get(())
    for place in [(), *outline.walk(values)]:
        block = outline.at(values, place)
        model = kinds()[block["type"]] if place else Protocol
        form = Form(model, block, file.folder, hidden=("type", "blocks"))
        assert set(block) - set(form.editors) <= {"type", "blocks"}
        assert form.value() == block


@pytest.mark.parametrize("kind", kinds())
def test_every_type_has_a_form(qapp, kind):
    block = new_block(kind, "new")
    assert Form(kinds()[kind], block, hidden=("type", "blocks")).value() == block
