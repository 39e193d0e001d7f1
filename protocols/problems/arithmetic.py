"""Arithmetic problems whose answer is one digit, at the four levels of Hatwar et al. 2023."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from random import Random
from typing import Literal

Level = Literal["L1", "L2", "L3", "L4"]

_MAX_OPERAND = 99
_MAX_FACTOR = 12


@dataclass(frozen=True)
class Problem:
    """An expression and the key that answers it."""

    level: Level
    text: str
    answer: str


def problems(levels: Iterable[Level], random: Random) -> Iterator[Problem]:
    """A problem for each level given. Every ten in turn have each digit as an answer once."""
    bag: list[int] = []
    for level in levels:
        bag = bag or random.sample(range(10), 10)
        answer = bag.pop()
        # The answer is fixed before the retries, so hard-to-reach digits are no rarer.
        while (text := _attempt(level, answer, random)) is None:
            pass
        yield Problem(level, text, str(answer))


def _attempt(level: Level, answer: int, random: Random) -> str | None:
    if level == "L1":
        first = random.randint(0, answer)
        return f"{first} + {answer - first}"
    operators = {"L2": ["+", "−"], "L3": ["+", "−", "×"]}.get(level)
    operators = operators or ["÷", *random.sample("+−×", 2)]
    random.shuffle(operators)

    signs, shapes = [1], [""]
    for operator in operators:
        if operator in "+−":
            signs.append(1 if operator == "+" else -1)
            shapes.append("")
        else:
            shapes[-1] += operator
    terms = [_term(shape, random) for shape in shapes]
    if "" in shapes:
        free = random.choice([index for index, shape in enumerate(shapes) if not shape])
        rest = sum(signs[i] * terms[i][1] for i in range(len(terms)) if i != free)
        needed = signs[free] * (answer - rest)
        if not 1 <= needed <= _MAX_OPERAND:
            return None
        terms[free] = (str(needed), needed)

    totals = list(accumulate(sign * value for sign, (_, value) in zip(signs, terms, strict=True)))
    # Equal terms would cancel at a glance, and negative subtotals are a skill of their own.
    if totals[-1] != answer or min(totals) < 0 or len({text for text, _ in terms}) < len(terms):
        return None
    signed = [f"{'+' if signs[i] > 0 else '−'} {terms[i][0]}" for i in range(1, len(terms))]
    return " ".join([terms[0][0], *signed])


def _term(shape: str, random: Random) -> tuple[str, int]:
    """A number, product or exact quotient, bracketed so that nobody needs precedence rules."""
    if not shape:
        number = random.randint(1, _MAX_OPERAND)
        return str(number), number
    factor, other = random.randint(2, _MAX_FACTOR), random.randint(2, _MAX_FACTOR)
    if shape == "×":
        return f"({factor} × {other})", factor * other
    divisor = random.choice([n for n in range(2, _MAX_FACTOR + 1) if n != factor])
    if shape == "×÷":
        numbers = [n for n in range(2, 31) if n * factor % divisor == 0 and n != divisor]
        number = random.choice(numbers)
        return f"({factor} × {number}) ÷ {divisor}", factor * number // divisor
    quotient = random.randint(2, _MAX_OPERAND // divisor)
    text = f"({quotient * divisor} ÷ {divisor})"
    return (text, quotient) if shape == "÷" else (f"{text} × {factor}", quotient * factor)
