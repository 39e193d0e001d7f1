"""The order of a task's levels of difficulty."""

import re

_EASE = {"easy": 0, "low": 0, "medium": 1, "moderate": 1, "hard": 2, "difficult": 2, "high": 2}


def ranked(levels: list[str]) -> list[str] | None:
    """From the easiest, by their words or numbers. None if their names give no order."""
    if all(level.casefold() in _EASE for level in levels):
        return sorted(levels, key=lambda level: _EASE[level.casefold()])
    if all(re.search(r"\d", level) for level in levels):
        return sorted(levels, key=lambda level: [int(n) for n in re.findall(r"\d{1,9}", level)])
    return None
