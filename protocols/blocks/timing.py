"""Flashes and clicks, for a photodiode and a microphone to pick up."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from protocols.blocks.base import Block, Context
from protocols.display.layout import fitted, reading_s
from protocols.display.screens import MUTED, Rect, Screen
from protocols.interaction.steps import Show, Sound, Steps
from protocols.settings import Label, Passage, Seconds
from yamlfiles import mistake

Corner = Literal["top-left", "top-right", "bottom-left", "bottom-right", "centre"]

_ANCHORS = {
    "top-left": (-1, 1),
    "top-right": (1, 1),
    "bottom-left": (-1, -1),
    "bottom-right": (1, -1),
    "centre": (0, 0),
}
# A square pulse of 10 ms, which has enough low frequencies to pass an EEG amplifier's filter.
_CLICK = Path(__file__).with_name("timing-click.wav")
_BLACK, _WHITE = "#000000", "#ffffff"
# Not settings, so that no protocol can flash more than 1.4 times a second. The pauses are
# irregular, so that nothing periodic, and neither stimulus, can pass for the other's response.
_FLASH_S = 0.1
_AFTER_FLASH_S = (0.25, 0.5)
_AFTER_CLICK_S = (0.4, 0.65)
_SETTLE_S = 1.0


class Timing(Block):
    """Flashes a patch and plays clicks at irregular intervals, to measure the equipment's delay."""

    phase: Label = "timing"
    """What analysis groups by."""
    trials: Annotated[int, Field(ge=5, le=2000)] = 40
    """How many flashes, and how many clicks. Each takes about a second."""
    flash: bool = True
    """Flash a white patch on black."""
    click: bool = False
    """Play a click between flashes."""
    corner: Corner = "top-left"
    """Where the patch is."""
    size: Annotated[float, Field(ge=0.02, le=0.5)] = 0.15
    """The side of the patch, as a fraction of the window's height."""
    warning: Passage = (
        "The marked square is about to flash, about once a second. Anyone who is sensitive to "
        "flashing light, as in photosensitive epilepsy, should look away or leave.\n\n"
        "Fix the photodiode over the square. The space bar starts, and Escape stops."
    )
    """Shown before any flash."""
    warning_s: Seconds | None = None
    """Start after this long, if the space bar has not been pressed."""

    @model_validator(mode="after")
    def _something_to_measure(self) -> Self:
        if not (self.flash or self.click):
            raise mistake("Set 'flash' or 'click' to true, or both.")
        return self

    def estimate_s(self) -> float:
        trial_s = _FLASH_S + (sum(_AFTER_FLASH_S) + sum(_AFTER_CLICK_S)) / 2
        warning_s = (self.warning_s or reading_s(self.warning)) if self.flash else 0.0
        return warning_s + _SETTLE_S + self.trials * trial_s

    def sounds(self, folder: Path) -> tuple[Sound, ...]:
        return (_CLICK,) if self.click else ()

    def run(self, context: Context) -> Steps:
        dark = Screen("dark", background=_BLACK)
        lit = Screen("flash", (self._patch(_WHITE, filled=True),), _BLACK) if self.flash else dark
        if self.flash:
            text = fitted(self.warning, -0.2 * _ANCHORS[self.corner][1] or 0.37, 0.24, 0.036)
            page = Screen("flash-warning", (self._patch(MUTED, filled=False), text), _BLACK)
            yield Show(page, self.warning_s, keys=("space",))
        yield Show(dark, _SETTLE_S)
        random = context.random("intervals")
        for trial in range(1, self.trials + 1):
            yield Show(lit, _FLASH_S, detail={"trial": trial})
            yield Show(dark, random.uniform(*_AFTER_FLASH_S))
            yield Show(dark, random.uniform(*_AFTER_CLICK_S), sound=_CLICK if self.click else None)

    def _patch(self, colour: str, filled: bool) -> Rect:
        anchor = _ANCHORS[self.corner]
        x, y = (-side * self.size / 2 for side in anchor)
        return Rect(self.size, self.size, x, y, colour, filled, anchor)
