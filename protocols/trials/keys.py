"""The keys and buttons that answer a trial."""

from collections.abc import Sequence

from protocols.display.screens import MUTED, Element, Rect, Text
from protocols.interaction.steps import Button
from protocols.settings import Settings
from protocols.trials.table import RowError, Template
from yamlfiles import spelling, suggestion

_NAMED = ("space", "enter", "left", "right", "up", "down", "tab", "backspace", "lctrl", "rctrl")
_ALIASES = {"return": "enter", "spacebar": "space", "space_bar": "space"} | dict(
    zip("←→↑↓", _NAMED[2:6], strict=True)
)
_NO_KEY = ("", "none")
_ROW_WIDTH, _WIDEST, _HEIGHT, _GAP, _Y = 1.2, 0.3, 0.1, 0.02, -0.29


class Choice(Settings):
    """A button on the screen."""

    text: Template
    """What is written on it."""
    key: Template
    """The key that a click on it counts as. Pressing that key answers too."""


def key_name(written: str) -> str:
    """A key as the window names it, or '' for none. Raises `RowError`."""
    if len(written) == 1 and written not in _ALIASES:
        return written.lower()
    name = spelling(written).removesuffix("_arrow")
    name = _ALIASES.get(name, name)
    if name in _NO_KEY:
        return ""
    if name not in _NAMED:
        hint = suggestion(name, _NAMED)
        raise RowError(f"'{written[:40]}' is no key, as it is not one character or a name. {hint}")
    return name


def buttons(choices: Sequence[tuple[str, str]]) -> tuple[tuple[Button, ...], tuple[Element, ...]]:
    """A row of buttons with these keys and texts, and how it is drawn."""
    step = min(_ROW_WIDTH / max(len(choices), 1), _WIDEST)
    boxes: list[Button] = []
    elements: list[Element] = []
    for index, (key, text) in enumerate(choices):
        x, width = step * (index - (len(choices) - 1) / 2), step - _GAP
        height = max(min(0.04, width / (0.62 * len(text) + 1)), 0.02)
        boxes.append(Button(key, x, _Y, width, _HEIGHT))
        elements += [
            Rect(width, _HEIGHT, x, _Y, MUTED, filled=False),
            Text(text, x, _Y, height, wrap=width - _GAP),
        ]
    return tuple(boxes), tuple(elements)
