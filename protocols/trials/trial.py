"""One trial, from its first screen to the end of its response window."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from protocols.display.screens import Element, Screen
from protocols.interaction.steps import Button, Cue, Question, Show, Shown
from protocols.trials.screens import Filled

SOLVING_S = 0.6
"""A typical time for a speeded choice, for the autopilot and the estimate of a block's length."""
_ERROR_RATE = 0.08
_SLACK = 0.2
"""The part of a fixation, blank or feedback that may be given up to make good a late screen."""
_SAME_TIME_S = 1e-6


def filler(show: Show) -> Show:
    """The screen on the timeline, where it may be shortened."""
    return replace(show, slack_s=_SLACK * (show.duration_s or 0.0))


@dataclass(frozen=True)
class Trial:
    """What one row stands for."""

    screens: tuple[Filled, ...]
    stimulus_at: int
    """The index of the screen from which answers count."""
    keys: tuple[str, ...]
    answer: str | None
    """Empty where no key is right, and None for a trial that is not scored."""
    kind: str
    problem: str
    columns: dict[str, str]
    buttons: tuple[Button, ...] = ()
    surround: tuple[Element, ...] = ()
    """The buttons and the hint, which are on every screen."""

    @property
    def elements(self) -> tuple[Element, ...]:
        """Everything that it draws."""
        return (*(part for screen in self.screens for part in screen.elements), *self.surround)

    def estimate_s(self, deadline_s: float | None, fixed_pace: bool) -> float:
        """Its likely length. A sound that has none is taken for a second."""
        lengths_s = [(screen.duration_s or 1.0) + screen.jitter_s / 2 for screen in self.screens]
        if not self.keys:
            return sum(lengths_s)
        window_s = deadline_s or sum(lengths_s[self.stimulus_at :])
        waits = fixed_pace or self.answer == ""
        return sum(lengths_s[: self.stimulus_at]) + (
            window_s if waits else min(window_s, SOLVING_S)
        )

    def run(
        self, window: Show, random: Random, detail: dict[str, Any]
    ) -> Generator[Show, Shown, tuple[Shown, float | None]]:
        """Gives how the stimulus was answered, and the time that was allowed for that.

        `window` has what the block adds: a deadline, cues, and elements for every screen.
        """
        # Drawn first, so that what a participant does cannot change later trials' lengths.
        lengths_s = [screen.length_s(random) for screen in self.screens]
        around = (*self.surround, *window.screen.elements)
        stimulus = None
        for at, (screen, length_s) in enumerate(zip(self.screens, lengths_s, strict=True)):
            name = "stimulus" if at == self.stimulus_at else screen.name
            show = Show(
                Screen(name, (*screen.elements, *around)),
                length_s,
                detail=detail,
                sound=screen.sound,
                buttons=self.buttons,
                slack_s=0.0,
            )
            if at == self.stimulus_at:
                show = replace(show, question=self._question())
                if self.keys:
                    show = self._answerable(show, window, lengths_s[at:], around)
                    return (yield show), show.duration_s
            elif screen.is_filler:
                show = replace(filler(show), upcoming=self.elements)
            shown = yield show
            stimulus = shown if at == self.stimulus_at else stimulus
            if shown.by == "cut":
                return replace(stimulus or shown, by="cut"), None
        return stimulus or shown, None

    def _question(self) -> Question:
        if self.answer is not None:
            return Question(self.answer, self.kind, SOLVING_S, _ERROR_RATE, not self.answer)
        if not self.keys:
            return Question("", self.kind, optional=True)
        return Question(self.keys[0], self.kind, SOLVING_S, 1 - 1 / len(self.keys))

    def _answerable(
        self, show: Show, window: Show, lengths_s: list[float | None], around: tuple[Element, ...]
    ) -> Show:
        """The stimulus and what follows it are one step, so that no key falls between them."""
        later = [*self.screens[self.stimulus_at + 1 :], Filled("blank")]
        cues, at_s = list(window.cues), 0.0
        for length_s, screen in zip(lengths_s, later, strict=True):
            if length_s is None:
                break
            at_s += length_s
            elements = (*screen.elements, *around)
            cues.append(Cue(at_s, f"screen/{screen.name}", elements, show.detail, replaces=True))
        duration_s = window.duration_s or (None if None in lengths_s else at_s)
        due = [cue for cue in cues if not duration_s or cue.at_s < duration_s - _SAME_TIME_S]
        return replace(
            show,
            duration_s=duration_s,
            keys=self.keys,
            cues=tuple(sorted(due, key=lambda cue: cue.at_s)),
            countdown=window.countdown,
            stays=window.stays,
        )
