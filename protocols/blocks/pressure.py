"""What puts a series of trials under pressure: feedback, distractors, judgements and limits."""

from itertools import cycle
from statistics import fmean
from typing import Annotated, Protocol, runtime_checkable

from pydantic import Field

from protocols.blocks.base import Context
from protocols.blocks.rows import outcome
from protocols.display.screens import BAD, GOOD, MUTED, Element, Rect, Screen, Text
from protocols.interaction.pacing import Staircase
from protocols.interaction.steps import Cue, Show, Shown
from protocols.settings import Line, Passage, Seconds, Settings
from yamlfiles import mistake

_DISTRACTOR_WINDOW = (0.35, 0.65)
"""The part of the deadline in which the distractor appears."""
_INVENTED_PERCENT = (80, 90)
_BAR_WIDTH = 0.6


class Feedback(Settings):
    """What follows each answer."""

    correct: Line
    """Shown after a right answer."""
    incorrect: Line
    """Shown after a wrong answer."""
    timeout: Line | None = None
    """Shown when the deadline passes."""
    response_time: Line | None = None
    """A second line. {seconds} is filled in."""
    duration_s: Seconds = 1.0
    """How long the feedback stays."""


class Evaluation(Settings):
    """A judgement shown every few trials."""

    messages: Annotated[tuple[Passage, ...], Field(min_length=1)]
    """Shown in turn. {accuracy} is the block's percentage so far."""
    every: Annotated[int, Field(ge=1, strict=True)] = 5
    """The number of trials between judgements."""
    duration_s: Seconds = 2.5
    """How long a judgement stays."""


class Adaptive(Settings):
    """A deadline for each level that follows the participant's performance."""

    start: Annotated[float, Field(ge=0.1, le=3)] = 0.9
    """The first deadline, as a fraction of the mean response time in practice."""
    run: Annotated[int, Field(ge=1, le=100, strict=True)] = 3
    """How many right answers, or misses, in a row change the deadline."""
    step: Annotated[float, Field(gt=0, le=0.5)] = 0.1
    """The fraction by which it falls or rises."""
    shortest_s: Seconds = 0.5
    """The deadline never falls below this."""


class Comparison(Settings):
    """Bars that set the participant's score against an invented average of 80 to 90 %."""

    you: Line
    """The label of the participant's bar."""
    others: Line
    """The label of the invented bar."""


@runtime_checkable
class Pressing(Protocol):
    """A block with these settings."""

    @property
    def phase(self) -> str: ...
    @property
    def deadline_s(self) -> float | None: ...
    @property
    def feedback(self) -> Feedback | None: ...
    @property
    def distractors(self) -> tuple[str, ...]: ...
    @property
    def evaluation(self) -> Evaluation | None: ...
    @property
    def adaptive(self) -> Adaptive | None: ...
    @property
    def comparison(self) -> Comparison | None: ...


def need_deadline(block: Pressing) -> None:
    """Raise `mistake` for a setting that goes by a deadline, if there is none."""
    if block.deadline_s is None and block.distractors:
        raise mistake("Distractors need a deadline. Add 'deadline_s'.", "distractors")
    if block.deadline_s is None and block.adaptive:
        cause = "A run without practice needs a first deadline. Add 'deadline_s'."
        raise mistake(cause, "adaptive")


class Pressure:
    """One run of a block: its score so far, and what the participant is shown of it.

    A `task` names the trials that share practice times and a limit, from block to block.
    """

    def __init__(self, block: Pressing, context: Context) -> None:
        self._block, self._memory = block, context.memory
        self._random = context.random("distractors")
        self._judgements = cycle(block.evaluation.messages if block.evaluation else ())
        self._others_percent = context.random("comparison").randint(*_INVENTED_PERCENT)
        self._scored = self._right = 0

    def deadline_s(self, task: str) -> float | None:
        """The time for the next trial."""
        staircase = self._staircase(task)
        return staircase.limit_s if staircase else self._block.deadline_s

    def distractor(self, deadline_s: float | None) -> tuple[Cue, ...]:
        """The next trial's distractor, if the block has any."""
        if not (self._block.distractors and deadline_s):
            return ()
        text = self._random.choice(self._block.distractors)
        at_s = deadline_s * self._random.uniform(*_DISTRACTOR_WINDOW)
        element = Text(text, y=0.16, height=0.06, colour=BAD)
        return (Cue(at_s, "distractor", (element,), {"text": text}),)

    def bars(self) -> tuple[Element, ...]:
        """The comparison as it stands, if the block has one."""
        if not (comparison := self._block.comparison):
            return ()
        percent = 100 * self._right / max(self._scored, 1)
        colour = GOOD if percent >= self._others_percent else BAD
        elements: list[Element] = []
        for label, value, y, fill in (
            (comparison.others, self._others_percent, 0.41, GOOD),
            (comparison.you, percent, 0.34, colour),
        ):
            width = _BAR_WIDTH * value / 100
            elements += [
                Text(label, x=-0.47, y=y, height=0.03, wrap=0.3),
                Rect(width, 0.035, x=(width - _BAR_WIDTH) / 2, y=y, colour=fill),
                Rect(_BAR_WIDTH, 0.035, y=y, colour=MUTED, filled=False),
                Text(f"{value:.0f} %", x=0.38, y=y, height=0.03),
            ]
        return tuple(elements)

    def score(self, task: str, shown: Shown, right: bool) -> list[Show]:
        """Count a trial, and give the screens that follow it. One that was cut has none."""
        if shown.by == "cut":
            return []
        block = self._block
        self._scored, self._right = self._scored + 1, self._right + right
        if staircase := self._staircase(task):
            staircase.record(right)
        if block.phase == "practice" and shown.key:
            self._memory.setdefault(f"practice_s/{task}", []).append(shown.end - shown.onset)
        shows = [self._feedback(block.feedback, shown, right)] if block.feedback else []
        if block.evaluation and self._scored % block.evaluation.every == 0:
            percent = f"{100 * self._right / self._scored:.0f}"
            text = next(self._judgements).replace("{accuracy}", percent)
            screen = Screen("evaluation", (Text(text, height=0.055, colour=BAD),))
            shows.append(Show(screen, block.evaluation.duration_s, detail={"text": text}))
        return shows

    def _staircase(self, task: str) -> Staircase | None:
        rule, practice_s = self._block.adaptive, self._memory.get(f"practice_s/{task}")
        if not (rule and self._block.deadline_s):
            return None
        first_s = rule.start * fmean(practice_s) if practice_s else self._block.deadline_s
        fresh = Staircase(max(first_s, rule.shortest_s), rule.run, rule.step, rule.shortest_s)
        staircase: Staircase = self._memory.setdefault(f"staircase/{task}/{rule}", fresh)
        return staircase

    def _feedback(self, feedback: Feedback, shown: Shown, right: bool) -> Show:
        result = outcome(shown, right)
        words = getattr(feedback, result) or feedback.incorrect
        elements = [Text(words, height=0.075, colour=GOOD if right else BAD)]
        if feedback.response_time and shown.key:
            text = feedback.response_time.replace("{seconds}", f"{shown.end - shown.onset:.2f}")
            elements.append(Text(text, y=-0.11, height=0.04, colour=MUTED))
        screen = Screen("feedback", (*elements, *self.bars()))
        return Show(screen, feedback.duration_s, detail={"outcome": result})
