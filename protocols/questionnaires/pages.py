"""The screen of each kind of item."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from protocols.display.layout import fitted
from protocols.display.screens import FOREGROUND, GOOD, MUTED, Element, Rect, Screen, Text
from protocols.interaction.entries import DECLINED
from protocols.interaction.steps import Entry, Pick, Show, Slider
from protocols.questionnaires.items import Item
from protocols.questionnaires.model import Questionnaire

_ANSWER_Y = -0.06
_LIST_TOP, _LIST_ROOM = 0.14, 0.44
_PITCH = 0.115
_LONGEST_TEXT, _LONGEST_NUMBER, _LONGEST_ECHO = 200, 12, 50


def item_page(questionnaire: Questionnaire, index: int, earlier: str | None) -> Show:
    """`earlier` is the response that the item has so far, which Enter keeps."""
    item, hints = questionnaire.items[index], questionnaire.hints
    hint = {"slider": hints.slider, "likert": hints.pick, "choice": hints.pick}.get(item.type)
    elements: list[Element] = [
        Text(f"{index + 1} / {len(questionnaire.items)}", y=0.465, height=0.026, colour=MUTED),
        fitted(item.text, 0.265, 0.22),
        *_format(item, earlier),
        _line(hint or hints.typed, -0.385, 0.028, MUTED),
        _line(hints.keys, -0.43, 0.028, MUTED),
    ]
    if stem := item.stem or questionnaire.stem:
        elements.append(replace(fitted(stem, 0.41, 0.07, 0.032), colour=MUTED))
    if earlier is not None:
        said = hints.declined if earlier == DECLINED else item.option(earlier)
        said = said if len(said) <= _LONGEST_ECHO else f"{said[:_LONGEST_ECHO]}…"
        elements.append(_line(f"{hints.earlier} {said}", -0.335, 0.03, GOOD))
    return Show(
        Screen("item", tuple(elements)),
        entry=_entry(item, earlier),
        detail={"questionnaire": questionnaire.name, "id": item.id},
        samples=_samples(item),
    )


def end_page(questionnaire: Questionnaire) -> Show:
    """Without it, the last answer could not be changed."""
    screen = Screen("last-page", (fitted(questionnaire.hints.end, 0.0, 0.6, 0.04),))
    return Show(screen, entry=Pick(("enter", "space"), "first"), samples=("enter",))


def _points(item: Item) -> tuple[str, ...]:
    low, high = item.ends
    return tuple(map(str, range(low, high + 1)))


def _entry(item: Item, earlier: str | None) -> Entry | Slider | Pick:
    paging: Literal["first", "again"] = "first" if earlier is None else "again"
    if item.type == "text":
        return Entry(longest=_LONGEST_TEXT, y=_ANSWER_Y, paging=paging)
    if item.type == "number":
        return Entry(True, _LONGEST_NUMBER, _ANSWER_Y, paging, _limits(item), item.whole)
    if item.type == "slider":
        low, high = item.ends
        start = (low + high) // 2 if earlier is None or earlier == DECLINED else int(earlier)
        return Slider(low, high, start, _ANSWER_Y, paging)
    return Pick(_points(item), paging)


def _limits(item: Item) -> tuple[float, float]:
    return -math.inf if item.low is None else item.low, math.inf if item.high is None else item.high


def _samples(item: Item) -> tuple[str, ...]:
    if item.type == "text":
        return ("simulated",)
    if item.type != "number":
        return _points(item)
    low, high = _limits(item)
    start = min(1, high) if item.low is None else low
    return tuple(f"{start + step:.12g}" for step in range(9) if start + step <= high)


def _format(item: Item, earlier: str | None) -> Iterator[Element]:
    """What is drawn of the way to answer, besides the entry itself."""
    if item.options:
        yield from _list(item, earlier)
    elif item.type == "number" and (item.low, item.high) != (None, None):
        low, high = ("" if end is None else f"{end:.12g}" for end in (item.low, item.high))
        yield Text(f"{low} … {high}".strip(), y=-0.16, height=0.032, colour=MUTED)
    elif item.low_text and item.high_text:
        keys = _points(item) if item.type == "likert" else ()
        half = _PITCH * (len(keys) - 1) / 2
        for place, key in enumerate(keys):
            x, colour = place * _PITCH - half, GOOD if key == earlier else MUTED
            yield Rect(0.095, 0.095, x, _ANSWER_Y, colour, filled=False)
            yield Text(key, x, _ANSWER_Y)
        end_x = min(max(half, 0.16), 0.47) if keys else 0.42
        for text, x in ((item.low_text, -end_x), (item.high_text, end_x)):
            yield Text(text, x, -0.19, height=0.032 if _width(text) < 36 else 0.022, wrap=0.3)


def _list(item: Item, earlier: str | None) -> Iterator[Element]:
    pitch = min(_LIST_ROOM / len(item.options), 0.085)
    largest = min(0.036, 0.6 * pitch)
    # One size for all, so that no option stands out.
    letters = 0.56 * max(map(_width, item.options))
    height = min(largest, 0.95 / letters)
    width = max(height * letters + 0.17, 0.5)
    for place, (key, option) in enumerate(zip(_points(item), item.options, strict=True)):
        y, colour = _LIST_TOP - (place + 0.5) * pitch, GOOD if key == earlier else MUTED
        yield Rect(width, 0.86 * pitch, y=y, colour=colour, filled=False)
        yield Text(key, 0.04 - width / 2, y, largest)
        yield Text(option, 0.02, y, height, FOREGROUND)


def _line(text: str, y: float, largest: float, colour: str) -> Text:
    return Text(text, y=y, height=min(largest, Text.wrap / (0.52 * _width(text))), colour=colour)


def _width(text: str) -> int:
    """In Latin letters."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)
