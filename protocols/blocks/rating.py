"""A self-report on a numbered scale or a slider."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from protocols.blocks.base import Block, Context
from protocols.blocks.rows import row
from protocols.display.layout import fitted, footer, reading_s
from protocols.display.screens import MUTED, Element, Rect, Screen, Text
from protocols.interaction.steps import Show, Slider, Steps
from protocols.settings import Label, Line, Passage
from yamlfiles import mistake

_End = Annotated[int, Field(ge=-100, le=100, strict=True)]
_PITCH = 0.115
_SCALE_Y = -0.06
_SLIDER_END_X = 0.42


class Rating(Block):
    """A question answered with one digit key, or with a slider."""

    example: ClassVar[dict[str, Any]] = {
        "scale": "difficulty",
        "question": "How difficult was that?",
        "low_text": "Very easy",
        "high_text": "Very difficult",
        "hint": "Press a key from 1 to 5.",
    }

    phase: Label = "rating"
    """What analysis groups by."""
    scale: Label
    """The rating's name in the results, such as difficulty, valence, arousal or stress."""
    question: Passage
    """What the participant is asked."""
    low: _End = 1
    """The lowest value."""
    high: _End = 5
    """The highest value."""
    low_text: Line
    """What the lowest value means."""
    high_text: Line
    """What the highest value means."""
    slider: bool = False
    """Answer with the arrow keys and Enter, starting from the middle."""
    hint: Line
    """Says which keys answer."""

    @model_validator(mode="after")
    def _answerable(self) -> Self:
        if self.high <= self.low:
            raise mistake("'high' must be above 'low'. Raise it.", "high")
        if not self.slider and (self.low < 0 or self.high > 9):
            cause = "One key answers only 0 to 9. Narrow the scale, or add 'slider: true'."
            raise mistake(cause, "low" if self.low < 0 else "high")
        return self

    def estimate_s(self) -> float:
        return reading_s(self.question)

    def run(self, context: Context) -> Steps:
        keys = () if self.slider else tuple(map(str, range(self.low, self.high + 1)))
        slider = Slider(self.low, self.high, (self.low + self.high) // 2, _SCALE_Y)
        shown = yield Show(
            Screen("rating", self._elements(keys)),
            keys=keys,
            entry=slider if self.slider else None,
            detail={"scale": self.scale},
        )
        if shown.by != "cut":
            value, low, high = int(shown.key), self.low, self.high
            yield row("ratings", self, shown, scale=self.scale, value=value, low=low, high=high)

    def _elements(self, keys: tuple[str, ...]) -> tuple[Element, ...]:
        elements: list[Element] = [fitted(self.question, 0.24, 0.36, 0.05), footer(self.hint)]
        half = _PITCH * (len(keys) - 1) / 2
        for place, key in enumerate(keys):
            x = place * _PITCH - half
            elements += [Rect(0.095, 0.095, x, _SCALE_Y, MUTED, False), Text(key, x, _SCALE_Y)]
        end_x = min(max(half, 0.16), 0.48) if keys else _SLIDER_END_X
        for text, x in ((self.low_text, -end_x), (self.high_text, end_x)):
            elements.append(Text(text, x, -0.19, height=0.032, wrap=0.3))
        return tuple(elements)
