"""Mental arithmetic: the MATT of Hatwar et al. 2023, and its adaptive parent task."""

from itertools import count, cycle
from typing import Any, ClassVar, Self

from pydantic import model_validator

from protocols.blocks.base import Context, TimedBlock
from protocols.blocks.pressure import (
    Adaptive,
    Comparison,
    Evaluation,
    Feedback,
    Pressure,
    need_deadline,
)
from protocols.blocks.rows import trial_row
from protocols.display.screens import Screen, Text
from protocols.interaction.steps import Question, Show, Steps
from protocols.problems.arithmetic import Level, problems
from protocols.settings import Label, Line, Seconds
from yamlfiles import mistake

_DIGITS = tuple("0123456789")


class Arithmetic(TimedBlock):
    """Problems with one-digit answers, one after another until the time is up."""

    example: ClassVar[dict[str, Any]] = {
        "level": "L2",
        "duration_s": 120,
        "feedback": {"correct": "Correct", "incorrect": "Incorrect", "timeout": "No response"},
    }

    phase: Label = "task"
    """What analysis groups by. Response times in 'practice' set later adaptive deadlines."""
    level: Level | None = None
    """From L1, adding two numbers, to L4, four numbers with a division."""
    levels: tuple[Level, ...] = ()
    """Several levels taken in turn, instead of one."""
    deadline_s: Seconds | None = None
    """The time for each problem. If adaptive, the first limit when there was no practice."""
    gap_s: Seconds = 0.5
    """The blank screen between trials."""
    feedback: Feedback
    """What follows each answer."""
    distractors: tuple[Line, ...] = ()
    """One is shown 35 to 65 % of the way to each deadline."""
    evaluation: Evaluation | None = None
    """A judgement every few trials. Invented ones need a debrief."""
    adaptive: Adaptive | None = None
    """Makes the deadline follow the participant's performance."""
    comparison: Comparison | None = None
    """Shows the score against an invented average. It needs a debrief."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.level) == bool(self.levels):
            raise mistake("Give either 'level' (L1 to L4) or a list of 'levels'.")
        need_deadline(self)
        if self.deadline_s and self.deadline_s > self.duration_s:
            raise mistake("The deadline is longer than the block. Shorten it.", "deadline_s")
        if self.deadline_s and self.feedback.timeout is None:
            raise mistake("A deadline needs a text for no response. Add 'timeout'.", "feedback")
        return self

    def run(self, context: Context) -> Steps:
        levels = (self.level,) if self.level else self.levels
        source = problems(cycle(levels), context.random("problems"))
        pressure = Pressure(self, context)
        for trial, problem in zip(count(1), source):
            deadline_s = pressure.deadline_s(problem.level)
            sum_text = Text(f"{problem.text} = ?", height=0.085, wrap=1.3)
            shown = yield Show(
                Screen("problem", (sum_text, *pressure.bars())),
                duration_s=deadline_s,
                keys=_DIGITS,
                countdown=deadline_s is not None,
                cues=pressure.distractor(deadline_s),
                question=Question(problem.answer, problem.level),
                detail={"trial": trial, "problem": problem.text},
            )
            correct = shown.key == problem.answer
            yield trial_row(
                self,
                shown,
                correct,
                level=problem.level,
                trial=trial,
                problem=problem.text,
                answer=problem.answer,
                deadline_s=deadline_s,
            )
            for show in pressure.score(problem.level, shown, correct):  # noqa: UP028 - lists take no reply
                yield show
            yield Show(Screen("blank", pressure.bars()), self.gap_s)
