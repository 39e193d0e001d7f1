"""A simulated participant, who knows the level of a problem but nothing of the condition."""

import math
from random import Random

from protocols.interaction.steps import Entry, Question, Show, Slider

_SKILL = {"L1": (1.75, 0.15), "L2": (4.2, 0.27), "L3": (6.3, 0.38), "L4": (8.4, 0.45)}
"""Median solving time in seconds and error rate, set to give the accuracies of Hatwar et al."""
_LOG_SPREAD = 0.4
READING_S = 0.6
_BRIEFEST_S = 0.15


def respond(show: Show, random: Random) -> tuple[str, float] | None:
    """The key or entry that would be given, and how many seconds that takes."""
    if not (show.keys or show.entry):
        return None
    if show.question is None:
        return _opinion(show, random), READING_S
    median_s, error_rate = _SKILL.get(show.question.level, _SKILL["L2"])
    delay_s = random.lognormvariate(math.log(show.question.solving_s or median_s), _LOG_SPREAD)
    wrong = _wrong_answers(show, show.question)
    if show.question.error_rate is not None:
        error_rate = show.question.error_rate
    slips = wrong and random.random() < error_rate
    answer = random.choice(wrong) if slips else show.question.answer
    return None if show.question.optional and not answer else (answer, delay_s)


def hurried(duration_s: float, scale: float) -> float:
    """A wait as a rehearsal shortens it: in proportion, but still long enough to notice."""
    return min(duration_s, max(duration_s * scale, _BRIEFEST_S))


def _opinion(show: Show, random: Random) -> str:
    if isinstance(show.entry, Slider):
        return str(random.randint(show.entry.low, show.entry.high))
    if isinstance(show.entry, Entry):
        text = str(random.randint(1, 9)) if show.entry.digits_only else "simulated"
        return text[: show.entry.longest]
    # Only digits are a scale. Among other keys the first is the way on, as with consent.
    return random.choice(show.keys) if all(map(str.isdecimal, show.keys)) else show.keys[0]


def _wrong_answers(show: Show, question: Question) -> list[str]:
    if isinstance(show.entry, Slider):
        options = [str(show.entry.low), str(show.entry.high)]
    elif show.entry is None:
        options = list(show.keys)
    else:
        try:
            options = [f"{float(question.answer) + slip:.12g}" for slip in (-10, -1, 1, 2, 10)]
        except ValueError:
            options = ["0" if show.entry.digits_only else "?"]
    return [option for option in options if option != question.answer]
