"""An answer in the making: a typed line, a slider, or a page of a questionnaire."""

import re
import unicodedata
from dataclasses import replace

from protocols.display.screens import BAD, MUTED, Circle, Element, Rect, Text
from protocols.interaction.stage import Key
from protocols.interaction.steps import Entry, Pick, Slider

BACK, DECLINED, KEPT = "*back", "*declined", "*kept"
"""How a page of a questionnaire is left without an answer. No answer there starts with a star."""
KEYPAD_ARROWS = {"4": "left", "6": "right", "8": "up", "2": "down"}
_TURNS = {"/": BACK, "num_divide": BACK, "*": DECLINED, "num_multiply": DECLINED}
_SIGNS = {"-": "-", "−": "-", ".": ".", "٫": ".", ",": ","}
_JOINERS = "\u200c\u200d"
"""Not printable, but part of the spelling of Bengali and Persian."""
_FONT_HEIGHT = 0.055
_TRACK_WIDTH = 0.9


class Typing:
    """A line of text in any script."""

    def __init__(self, entry: Entry) -> None:
        self._entry, self._text = entry, ""
        self._refused = False

    @property
    def begun(self) -> bool:
        """Whether anything is in the box."""
        return bool(self._text.strip())

    def press(self, key: Key) -> str:
        """Take a key. Returns the answer if this key submits it."""
        if key.name == "enter":
            answer = "" if key.repeat else self._answer()
            self._refused = bool(answer) and not self._within_limits(answer)
            return "" if self._refused else answer
        self._refused = False
        if key.name == "backspace":
            self._text = self._text[:-1]
        else:
            typed = "".join(filter(self._allows, key.text))
            # The number row of an AZERTY keyboard, or a keypad without Num Lock.
            if not typed and self._entry.digits_only and key.name.isdecimal():
                typed = "" if key.text.isdigit() else key.name  # 10² must not become 102.
            self._text = (self._text + typed)[: self._entry.longest]
        return ""

    def elements(self) -> tuple[Element, ...]:
        """The box and what is in it."""
        entry = self._entry
        width = min(max(0.6 * _FONT_HEIGHT * entry.longest + 0.06, 0.3), 1.15)
        box = Rect(width, 0.1, y=entry.y, colour=BAD if self._refused else MUTED, filled=False)
        # A long line shrinks, down to a size at which three rows fill the box.
        height = max(min(_FONT_HEIGHT, width / (0.6 * len(self._text) + 1)), 0.022)
        text = Text(self._text, y=entry.y, height=height, wrap=width - 0.02)
        return (box, text) if self._text else (box,)

    def _allows(self, character: str) -> bool:
        if self._entry.digits_only:
            return character.isdecimal() or character in _SIGNS
        return character.isprintable() or character in _JOINERS

    def _within_limits(self, answer: str) -> bool:
        if not (limits := self._entry.limits):
            return True
        number = re.fullmatch(r"-?\d+" if self._entry.whole else r"-?\d*[.,]?\d*", answer)
        return bool(number) and limits[0] <= float(answer.replace(",", ".")) <= limits[1]

    def _answer(self) -> str:
        if not self._entry.digits_only:
            return unicodedata.normalize("NFC", self._text).strip()
        if not any(map(str.isdecimal, self._text)):
            return ""
        return "".join(_SIGNS.get(sign) or str(int(sign)) for sign in self._text)


class Sliding:
    """Left and right move the handle by one; up and down by a tenth of the scale."""

    def __init__(self, slider: Slider) -> None:
        self._slider, self._value = slider, slider.start
        self.begun = False

    def press(self, key: Key) -> str:
        """Take a key. Returns the answer if this key submits it."""
        if key.name in ("enter", "space"):
            return "" if key.repeat else str(self._value)
        low, high = self._slider.low, self._slider.high
        leap = max(1, round((high - low) / 10))
        step = {"left": -1, "right": 1, "down": -leap, "up": leap}.get(key.name, 0)
        self._value = min(max(self._value + step, low), high)
        self.begun |= bool(step)
        return ""

    def elements(self) -> tuple[Element, ...]:
        """The track, its ends, the handle and its value."""
        slider, y = self._slider, self._slider.y
        x = _TRACK_WIDTH * ((self._value - slider.low) / max(slider.high - slider.low, 1) - 0.5)
        return (
            Rect(_TRACK_WIDTH, 0.006, y=y, colour=MUTED),
            *(Rect(0.004, 0.04, side * _TRACK_WIDTH / 2, y, MUTED) for side in (-1, 1)),
            Circle(0.02, x, y),
            Text(str(self._value), x, y + 0.055, height=0.036),
        )


class Picking:
    """One key is the whole answer."""

    begun = False

    def __init__(self, pick: Pick) -> None:
        self._keys = pick.keys

    def press(self, key: Key) -> str:
        """Take a key. Returns the answer if this key is one."""
        return key.name if key.name in self._keys and not key.repeat else ""

    def elements(self) -> tuple[Element, ...]:
        """The screen draws the options."""
        return ()


class Paged:
    """`/` goes back and `*` declines, since a bare keypad has both. Enter keeps an earlier answer.

    They are known by what they type, as many layouts have them on a shifted digit.
    """

    def __init__(self, inner: Typing | Sliding | Picking, entry: Entry | Slider | Pick) -> None:
        self._inner, self._entry = inner, entry

    def press(self, key: Key) -> str:
        """Take a key. Returns the answer, `BACK`, `DECLINED` or `KEPT` if it ends the page."""
        inner, entry = self._inner, self._entry
        turn = _TURNS.get(key.name) or _TURNS.get(unicodedata.normalize("NFKC", key.text))
        if isinstance(entry, Entry) and inner.begun:
            if not entry.digits_only:
                turn = None  # Within words they are characters like any other.
            elif turn == BACK:  # A keypad may have no Backspace.
                turn, key = None, replace(key, name="backspace")
        if turn:
            return "" if key.repeat else turn
        if key.name in ("enter", "space") and not inner.begun:
            if key.name == "enter" and entry.paging == "again":
                return "" if key.repeat else KEPT
            if isinstance(entry, Slider):
                return ""  # Where the handle happens to start is nobody's answer.
        if isinstance(entry, Slider):  # The keypad may be plugged in as the shared keyboard.
            key = replace(key, name=KEYPAD_ARROWS.get(key.name, key.name))
        answer = inner.press(key)
        number = isinstance(entry, Entry) and entry.digits_only
        return answer.replace(",", ".") if number else answer.lstrip("* ")

    def elements(self) -> tuple[Element, ...]:
        """Those of the answer in the making."""
        return self._inner.elements()


def begin(entry: Entry | Slider | Pick | None) -> Typing | Sliding | Picking | Paged | None:
    """An empty answer of the right kind."""
    inner: Typing | Sliding | Picking
    if entry is None:
        return None
    if isinstance(entry, Pick):
        inner = Picking(entry)
    else:
        inner = Typing(entry) if isinstance(entry, Entry) else Sliding(entry)
    return Paged(inner, entry) if entry.paging else inner
