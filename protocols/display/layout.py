"""Parts that the screens of several block types share. All fit a 4:3 window."""

import math

from protocols.display.screens import MUTED, Circle, Element, Screen, Text
from protocols.settings import Texts

FIXATION: tuple[Element, ...] = (Circle(0.035, filled=False), Circle(0.006))


def fitted(text: str, y: float, room: float, largest: float = 0.045) -> Text:
    """Text in the largest font that keeps it within a height of `room`."""
    height = largest
    while True:
        per_line = Text.wrap / (0.52 * height)
        lines = sum(max(1, math.ceil(len(line) / per_line)) for line in text.splitlines())
        if lines * height * 1.4 <= room:
            return Text(text, y=y, height=round(height, 4))
        height *= 0.95


def page(heading: str | None, text: str, hint: str | None, texts: Texts) -> tuple[Element, ...]:
    """A page to read, with the keys to press and the way to stop at its foot."""
    return (
        *([fitted(heading, 0.37, 0.15, 0.055)] if heading else []),
        fitted(text, 0.01, 0.56, 0.036),
        *([fitted(hint, -0.33, 0.09, 0.032)] if hint else []),
        Text(texts.stop_hint, y=-0.41, height=0.026, colour=MUTED),
    )


def pause_screen(texts: Texts) -> Screen:
    """What is up during a pause."""
    hint = Text(texts.stop_hint, y=-0.40, height=0.026, colour=MUTED)
    return Screen("pause", (Text(texts.paused), hint))


def closing_screen(texts: Texts, stopped: bool) -> Screen:
    """The last screen of a run."""
    name, text = ("stopped", texts.stopped) if stopped else ("goodbye", texts.goodbye)
    return Screen(name, (Text(text),))


def footer(hint: str) -> Text:
    """How to answer, below the entry box or the scale."""
    return Text(hint, y=-0.39, height=0.03, colour=MUTED)


def reading_s(text: str) -> float:
    """How long a page is likely to stay up."""
    return 2 + len(text) / 18
