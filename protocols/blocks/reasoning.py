"""Reasoning items against a clock: the stressor that stands in for an IQ test."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field

from protocols.blocks.base import Context, TimedBlock
from protocols.blocks.rows import trial_row
from protocols.display.screens import BAD, FOREGROUND, MUTED, Element, Rect, Screen, Text
from protocols.interaction.steps import Cue, Question, Show, Steps
from protocols.problems.figures import draw
from protocols.problems.reasoning import OPTIONS, TIERS, Matrix, Series, matrix, series
from protocols.settings import Label, Line

_KEYS = tuple(str(place + 1) for place in range(OPTIONS))
_CLOCK_WIDTH = 1.2


class Reasoning(TimedBlock):
    """Number series and figure matrices of rising difficulty. A stressor, not a measure of IQ."""

    example: ClassVar[dict[str, Any]] = {
        "duration_s": 1200,
        "hint": "What replaces the question mark? Press the key under your choice, 1 to 8.",
        "counter": "Question {number} of {total}",
        "clock": "{minutes} min left",
    }

    phase: Label = "task"
    """What analysis groups by."""
    items: Annotated[int, Field(ge=1, le=200, strict=True)] = 40
    """How many items. The block ends early if all are answered."""
    hint: Line
    """Says that the keys 1 to 8 choose an option."""
    counter: Line
    """Shown at the top left. {number} and {total} are filled in."""
    clock: Line
    """Shown at the top right, above a bar of the time left. {minutes} is filled in."""

    def run(self, context: Context) -> Steps:
        random = context.random("reasoning")
        used: set[object] = set()
        number, trial, left_s, last_end = 1, 0, self.duration_s, None
        while number <= self.items:
            tier = (number - 1) * TIERS // self.items
            item: Series | Matrix = (series if number % 2 else matrix)(tier, random)
            problem = _describe(item)
            if problem in used:
                continue
            used.add(problem)
            trial += 1
            counter = self.counter.replace("{number}", str(number))
            counter = counter.replace("{total}", str(self.items))
            top = Text(counter, x=-0.35, y=0.44, height=0.032, colour=MUTED, wrap=0.55)
            answer, level = _KEYS[item.right], f"tier-{tier + 1}"
            shown = yield Show(
                Screen("problem", (top, *draw(item), Text(self.hint, y=-0.43, height=0.03))),
                keys=_KEYS,
                cues=self._clock(left_s),
                question=Question(answer, level, solving_s=10 + 8 * tier),
                detail={"trial": trial, "problem": problem},
            )
            values = {"level": level, "trial": trial, "problem": problem, "answer": answer}
            yield trial_row(self, shown, shown.key == answer, **values)
            # The block's clock runs between items, but not during a pause.
            left_s -= shown.end - (shown.onset if last_end is None else last_end)
            last_end = None if shown.by == "cut" else shown.end
            number += shown.by != "cut"

    def _clock(self, left_s: float) -> tuple[Cue, ...]:
        """The clock at the onset, and at each whole minute after it."""
        cues = []
        for minutes in range(max(1, math.ceil(left_s / 60)), 0, -1):
            colour = BAD if minutes * 60 <= self.duration_s / 4 else FOREGROUND
            text = self.clock.replace("{minutes}", str(minutes))
            width = _CLOCK_WIDTH * min(minutes * 60 / self.duration_s, 1)
            elements: tuple[Element, ...] = (
                Text(text, x=0.35, y=0.44, height=0.04, colour=colour, wrap=0.55),
                Rect(_CLOCK_WIDTH, 0.012, y=0.39, colour=MUTED, filled=False),
                Rect(width, 0.012, x=(width - _CLOCK_WIDTH) / 2, y=0.39, colour=colour),
            )
            cues.append(Cue(max(left_s - minutes * 60, 0), "clock", elements, {"minutes": minutes}))
        return tuple(cues)


def _describe(item: Series | Matrix) -> str:
    if isinstance(item, Series):
        return "series " + " ".join(map(str, item.terms))
    return "matrix " + " ".join("".join(map(str, cell)) for cell in item.cells)
