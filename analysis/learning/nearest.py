"""Nearest neighbours in single precision, with word of where that precision is too little."""

import numpy as np

from analysis.features.compiled import kernel
from analysis.signals.epochs import Indices, Mask
from analysis.spectrum import Floats

_ROUNDING = 2e-5
"""Far more than a distance squared can be off by, as a share of the two points' squares."""
_FEWEST_ROWS_AT_ONCE = 64


def nearest(known: Floats, asked: Floats, count: int) -> tuple[Indices, Mask]:
    """The `count` nearest known rows to each asked one, and whether the next is surely farther."""
    centre = known.mean(axis=0)
    known, asked = (np.asarray(own - centre, np.float32) for own in (known, asked))
    halves, squares = np.einsum("ij,ij->i", known, known) / 2, np.einsum("ij,ij->i", asked, asked)
    rows = np.zeros((len(asked), count + 1), np.intp)
    least = np.full(rows.shape, np.inf, np.float32)
    size = max(_FEWEST_ROWS_AT_ONCE, known.shape[1] // 2)
    for start in range(0, len(asked), size):
        block = slice(start, start + size)
        _keep_least(asked[block] @ known.T, halves, least[block], rows[block])
    doubt = _ROUNDING * (squares / 2 + halves[rows].max(axis=1))
    return rows[:, :-1], least[:, -1] - least[:, -2] > doubt


@kernel()
def _keep_least(products: Floats, halves: Floats, least: Floats, rows: Indices) -> None:
    """In rising order of b²/2 − a·b, which is that of the distance from a."""
    for asked in range(len(products)):
        own, bar = products[asked], np.float32(np.inf)
        for row in range(len(own)):
            value = halves[row] - own[row]
            if value < bar:
                at = least.shape[1] - 1
                while at > 0 and least[asked, at - 1] > value:
                    least[asked, at], rows[asked, at] = least[asked, at - 1], rows[asked, at - 1]
                    at -= 1
                least[asked, at], rows[asked, at] = value, row
                bar = least[asked, -1]
