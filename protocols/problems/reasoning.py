"""Number series and figure matrices, each with exactly one right option among eight."""

from dataclasses import dataclass
from itertools import product
from random import Random

TIERS = 5
OPTIONS = 8
_TERMS = 7

Figure = tuple[int, ...]
"""Shape, count, shade and underlines, each 0, 1 or 2."""

_ROWS, _COLUMNS, _DIAGONALS = [(1, 0)], [(0, 1)], [(1, 1), (1, 2)]
"""How many places an attribute's value moves on with each row and each column."""
_MATRIX_RULES = (
    (_COLUMNS,),
    (_ROWS, _COLUMNS),
    (_DIAGONALS, _ROWS + _COLUMNS),
    (_DIAGONALS[:1], _DIAGONALS[1:], _ROWS + _COLUMNS),
    (_DIAGONALS[:1], _DIAGONALS[1:], _DIAGONALS, _ROWS + _COLUMNS),
)


@dataclass(frozen=True)
class Series:
    """Terms, and the options for the next. `right` indexes the options."""

    terms: tuple[int, ...]
    options: tuple[int, ...]
    right: int


@dataclass(frozen=True)
class Matrix:
    """Eight cells of a 3 × 3 grid by rows, and the options for the ninth."""

    cells: tuple[Figure, ...]
    options: tuple[Figure, ...]
    right: int


def series(tier: int, random: Random) -> Series:
    """A series of a difficulty from 0 to `TIERS - 1`."""
    *terms, answer = _terms(tier, random)
    # Evenly spaced, with the answer at any place, so that the options alone give nothing away.
    right, spacing = random.randrange(OPTIONS), random.randint(1, 2)
    options = tuple(answer + spacing * (place - right) for place in range(OPTIONS))
    return Series(tuple(terms), options, right)


def _terms(tier: int, random: Random) -> list[int]:
    places = range(_TERMS + 1)
    start = random.randint(3, 19)
    step, other = random.sample(range(2, 10), 2)
    if tier == 0:
        return [start + step * n for n in places]
    if tier == 1:  # Two steps in turn.
        return [start + step * ((n + 1) // 2) + other * (n // 2) for n in places]
    if tier == 2:  # A step that grows.
        return [start + step * n + other * n * (n - 1) // 2 for n in places]
    if tier == 3:
        if random.random() < 0.5:  # A rising and a falling series, interleaved.
            top = random.randint(60, 95)
            return [top - other * (n // 2) if n % 2 else start + step * (n // 2) for n in places]
        terms = [start, start + step]
        for _ in places[2:]:
            terms.append(terms[-1] + terms[-2])
        return terms
    terms = [start + step]
    three_back = random.random() < 0.5
    for n in places[1:]:
        if three_back:
            terms.append(sum(terms[-3:]) if n > 2 else terms[-1] + (step, other)[n - 1])
        else:  # Double, and take off a number that grows by one.
            terms.append(2 * terms[-1] - step - n)
    return terms


def matrix(tier: int, random: Random) -> Matrix:
    """A matrix in which more attributes change, and more of them diagonally, at higher tiers."""
    attributes = random.sample(range(4), 4)
    rules = dict(zip(attributes, map(random.choice, _MATRIX_RULES[tier]), strict=False))
    moves = [rules.get(attribute, (0, 0)) for attribute in range(4)]
    values = [random.sample(range(3), 3) for _ in moves]
    *cells, answer = (
        tuple(
            values[a][(down * row + across * column) % 3] for a, (down, across) in enumerate(moves)
        )
        for row, column in product(range(3), repeat=2)
    )
    # Every combination of right and wrong in three attributes: no option is the most typical.
    choices = [
        (value, (value + random.randint(1, 2)) % 3) if a in attributes[:3] else (value,)
        for a, value in enumerate(answer)
    ]
    options = random.sample(list(product(*choices)), OPTIONS)
    return Matrix(tuple(cells), tuple(options), options.index(answer))
