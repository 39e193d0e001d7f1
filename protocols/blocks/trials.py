"""Trials from a table: Stroop, flanker, go/no-go, oddball, n-back and their like."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from protocols.blocks.base import Block, Context
from protocols.blocks.pressure import (
    Adaptive,
    Comparison,
    Evaluation,
    Feedback,
    Pressure,
    need_deadline,
)
from protocols.blocks.rows import trial_row
from protocols.display.screens import Screen
from protocols.interaction.events import TableRow
from protocols.interaction.steps import Show, Shown, Sound, Steps
from protocols.settings import MAX_DURATION_S, Label, Line, Seconds
from protocols.trials.keys import Choice
from protocols.trials.order import NBack, shuffled
from protocols.trials.reading import Reading, read_trials
from protocols.trials.screens import TrialScreen
from protocols.trials.table import MAX_TRIALS, Cell, Template
from protocols.trials.trial import Trial, filler
from yamlfiles import mistake

_Count = Annotated[int, Field(ge=1, le=MAX_TRIALS, strict=True)]
_Gap = Annotated[float, Field(ge=0, le=MAX_DURATION_S)]
_FOR_SCORED = ("feedback", "evaluation", "adaptive", "comparison")
_FOR_ANSWERED = ("answer", "deadline_s", "fixed_pace", "countdown")
_UNSCORED = {"key": "answered", "time": "unanswered"}


class Trials(Block):
    """Each row of a table is a trial. {word} in a setting stands for its column 'word'."""

    example: ClassVar[dict[str, Any]] = {
        "rows": [{"stimulus": "<", "key": "left"}, {"stimulus": ">", "key": "right"}],
        "screens": [
            {"show": "fixation", "duration_s": 0.5},
            {"show": "text", "content": "{stimulus}"},
        ],
        "keys": ["left", "right"],
        "answer": "{key}",
        "deadline_s": 2,
    }

    phase: Label = "task"
    """What analysis groups by. Response times in 'practice' set later adaptive deadlines."""
    table: Annotated[Line, Field(json_schema_extra={"format": "path"})] | None = None
    """A CSV or XLSX file, from the protocol's folder, with the columns' names above its rows."""
    rows: Annotated[tuple[dict[str, Cell], ...], Field(max_length=MAX_TRIALS)] = ()
    """The rows written out, instead of a file."""
    screens: Annotated[tuple[TrialScreen, ...], Field(min_length=1, max_length=12)]
    """What each trial shows, in order."""
    keys: Annotated[tuple[Template, ...], Field(max_length=40)] = ()
    """The keys that answer, such as f, 1, space or left. Without any, trials are only watched."""
    answer: Template | None = None
    """The right key, or a {column}. For 'none' or an empty cell, pressing nothing is right."""
    deadline_s: Seconds | None = None
    """The time to answer, from the stimulus. Without it, until the screens are over."""
    repeat: _Count = 1
    """How many times each row comes."""
    count_column: Line | None = None
    """A column that says how many times its row comes in each repeat."""
    order: Literal["shuffle", "fixed"] = "shuffle"
    """All the repeats shuffled together by the seed, or as written."""
    kind: Template | None = None
    """What sorts the trials, such as {congruency}. The check scores each kind apart."""
    longest_run: _Count | None = None
    """The most trials of one kind in a row. In an n-back, the most targets."""
    buttons: Annotated[tuple[Choice, ...], Field(max_length=8)] = ()
    """Buttons that answer by a mouse click."""
    hint: Template | None = None
    """A line at the foot of each screen, such as which key is which."""
    fixed_pace: bool = False
    """An answer does not end the trial early."""
    countdown: bool = False
    """Show the time left as a bar."""
    gap_s: _Gap = 0.5
    """The blank screen between trials. It may be 0."""
    gap_jitter_s: _Gap = 0
    """Up to this much is added to the gap at random."""
    duration_s: Seconds | None = None
    """Ends the block at this time, even if trials are left."""
    n_back: NBack | None = None
    """Draws a sequence with targets from the rows, instead of showing each."""
    feedback: Feedback | None = None
    """What follows each answer."""
    distractors: tuple[Line, ...] = ()
    """One is shown 35 to 65 % of the way to each deadline."""
    evaluation: Evaluation | None = None
    """A judgement every few trials. Invented ones need a debrief."""
    adaptive: Adaptive | None = None
    """Makes the deadline follow the participant's performance."""
    comparison: Comparison | None = None
    """Shows the score against an invented average. It needs a debrief."""

    _reading: Reading | None = PrivateAttr(None)
    """Kept from the check, so that saving the table during a run does not change that run."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.table and self.rows:
            raise mistake("A 'table' takes the place of 'rows'. Remove the rows.", "rows")
        if not (self.table or self.rows):
            raise mistake("Give a 'table' (a CSV or XLSX file) or a list of 'rows'.", "table")
        if self.n_back:
            own = ("answer", "kind", "count_column")
            self._refuse(own, "'n_back' sets this itself. Remove it.")
            if self.repeat > 1 or self.order == "fixed":
                raise mistake("It draws its own sequence. Remove 'repeat' and 'order'.", "n_back")
        elif not self.answer:
            self._refuse(_FOR_SCORED, "This needs a right key. Add 'answer'.")
        if not self._takes_answers:
            self._refuse(_FOR_ANSWERED, "This needs something to answer with. Add 'keys'.")
        if self.longest_run and self.order == "fixed":
            raise mistake("Rows in a fixed order keep their runs. Remove it.", "longest_run")
        need_deadline(self)
        self._check_screens()
        if self.rows:
            self._reading = read_trials(self, None)
        return self

    @property
    def stimulus_at(self) -> int:
        """The index of the screen from which answers count."""
        ranks = [(screen.stimulus, screen.has_content) for screen in self.screens]
        return max(range(len(ranks)), key=lambda at: (ranks[at], at))

    @property
    def window_closes(self) -> bool:
        """Whether a trial ends without an answer."""
        later = self.screens[self.stimulus_at :]
        return bool(self.deadline_s) or all(screen.timed for screen in later)

    @property
    def _takes_answers(self) -> bool:
        return bool(self.keys or self.buttons or self.n_back)

    def _refuse(self, keys: tuple[str, ...], cause: str) -> None:
        if key := next((key for key in keys if getattr(self, key)), None):
            raise mistake(cause, key)

    def _check_screens(self) -> None:
        if sum(screen.stimulus for screen in self.screens) > 1:
            raise mistake("Only one screen can be the 'stimulus'. Choose one.", "screens")
        for at, screen in enumerate(self.screens):
            answerable = self._takes_answers and at >= self.stimulus_at
            if answerable and at > self.stimulus_at and screen.show == "sound":
                cause = "No sound can start while an answer is awaited. Move it to the front."
                raise mistake(cause, "screens", at)
            ends = at == len(self.screens) - 1 if answerable else screen.show == "sound"
            if not (screen.timed or ends):
                raise mistake("This screen would never end. Add 'duration_s'.", "screens", at)
        if not self.window_closes:
            cause = "This needs an end to the time for answering. Add 'deadline_s'."
            self._refuse(("fixed_pace", "countdown"), cause)

    def check(self, folder: Path) -> None:
        self._reading = read_trials(self, folder)

    def _read(self, folder: Path) -> Reading:
        if self._reading is None or self._reading.folder != folder.absolute():
            self._reading = read_trials(self, folder)
        return self._reading

    def files(self) -> dict[str, str]:
        return {"table": self.table} if self.table else {}

    def other_files(self, folder: Path) -> tuple[str, ...]:
        inside = (f for f in self._read(folder).files() if f.is_relative_to(folder.absolute()))
        return tuple(file.relative_to(folder.absolute()).as_posix() for file in inside)

    def sounds(self, folder: Path) -> tuple[Sound, ...]:
        screens = (screen for trial in self._read(folder).trials for screen in trial.screens)
        return tuple(dict.fromkeys(screen.sound for screen in screens if screen.sound))

    def warnings(self, folder: Path) -> tuple[str, ...]:
        return self._read(folder).warnings

    def limit_s(self) -> float | None:
        return self.duration_s

    def estimate_s(self) -> float:
        if self._reading is None:  # A table's length is known once it has been checked.
            return self.duration_s or 0.0
        trials = self._reading.trials
        each_s = self.gap_s + self.gap_jitter_s / 2
        each_s += sum(t.estimate_s(self.deadline_s, self.fixed_pace) for t in trials) / len(trials)
        each_s += self.feedback.duration_s if self.feedback else 0.0
        each_s += self.evaluation.duration_s / self.evaluation.every if self.evaluation else 0.0
        count = self.n_back.trials if self.n_back else len(trials)
        return min(count * each_s, self.duration_s or math.inf)

    def run(self, context: Context) -> Steps:
        reading = self._read(context.folder)
        trials = list(self._ordered(reading, context.random("order")))
        del trials[math.ceil(len(trials) * context.time_scale) :]
        pressure, jitter = Pressure(self, context), context.random("jitter")
        task = f"trials/{self.level}/{self.keys}/{self.buttons}"
        for number, trial in enumerate(trials, 1):
            deadline_s = pressure.deadline_s(task)
            window = Show(
                Screen("stimulus", pressure.bars()),
                deadline_s,
                countdown=self.countdown,
                cues=pressure.distractor(deadline_s),
                stays=self.fixed_pace,
            )
            detail = {"trial": number, "kind": trial.kind} | trial.columns
            shown, allowed_s = yield from trial.run(window, jitter, detail)
            yield self._row(trial, shown, detail | {"deadline_s": allowed_s})
            scored = trial.answer is not None
            after = pressure.score(task, shown, shown.key == trial.answer) if scored else []
            if gap_s := self.gap_s + jitter.uniform(0, self.gap_jitter_s):
                upcoming = trials[number].elements if number < len(trials) else ()
                after.append(Show(Screen("blank", pressure.bars()), gap_s, upcoming=upcoming))
            for show in after:
                screen = replace(show.screen, elements=(*show.screen.elements, *trial.surround))
                yield filler(replace(show, screen=screen, buttons=trial.buttons))

    def _ordered(self, reading: Reading, random: Random) -> Iterator[Trial]:
        trials = reading.trials
        if self.n_back:
            for index, target in self.n_back.sequence(len(trials), self.longest_run, random):
                yield reading.as_target(index) if target else trials[index]
        elif self.order == "fixed":
            yield from trials
        else:
            order = shuffled(reading.kinds, self.longest_run, random.getrandbits(64))
            yield from (trials[index] for index in order)

    def _row(self, trial: Trial, shown: Shown, values: dict[str, Any]) -> TableRow:
        values |= {"problem": trial.problem, "answer": trial.answer or "", "clicked": shown.clicked}
        if trial.answer is None and shown.by != "cut":
            values |= {"correct": None, "outcome": _UNSCORED[shown.by] if trial.keys else "shown"}
        row = trial_row(self, shown, shown.key == trial.answer)
        return TableRow(row.table, row.values | values)
