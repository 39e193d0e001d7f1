"""What the participant rated and how they performed, from the baseline to the task."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import Any, TypeGuard

import numpy as np

from analysis.check.levels import ranked
from analysis.check.stressor.change import COUNT_DEVIATIONS, Change, noise_margin
from analysis.check.stressor.contrast import Contrast
from recording.model import Row

_RATING_MARGIN = 0.1
"""Of the scale's range. A rating is given once, so its noise cannot be measured."""
_EXPECTED = {"stress": 1, "anxiety": 1, "arousal": 1, "tension": 1, "valence": -1}
_DECLARED: dict[Any, int] = {"rises": 1, "falls": -1}
"""What a questionnaire says of its own scale."""
_SCORED = ("correct", "incorrect", "timeout")
_FEWEST_TRIALS = 5
_SLOWING_DRIFT = 0.05


def is_number(value: Any) -> TypeGuard[float]:
    """Whether a table's cell holds one."""
    return isinstance(value, int | float) and math.isfinite(value)


def scales(ratings: list[Row]) -> dict[str, list[Row]]:
    """The ratings that were given, by scale."""
    found: dict[str, list[Row]] = {}
    for row in ratings:
        if all(is_number(row.get(key)) for key in ("value", "low", "high", "onset")):
            found.setdefault(str(row.get("scale") or "rating"), []).append(row)
    return found


def rating_changes(ratings: list[Row], contrast: Contrast, autopilot: bool) -> Iterator[Change]:
    """A rating is of the block before it. With none at rest, the easiest level is the baseline."""
    blocks = [
        (b.start, part) for part in ("rest", "task", "recovery") for b in getattr(contrast, part)
    ]
    for scale, rows in scales(ratings).items():
        parts: dict[str, list[Row]] = {"rest": [], "task": [], "recovery": []}
        for row in rows:
            _, part = max((one for one in blocks if one[0] < row["onset"]), default=(0, "rest"))
            # The control condition's task is neither rest nor the stressor.
            control = row.get("condition") == "control" and "control" not in contrast.during
            parts[part] += [] if control else [row]
        before, after, against, during = parts["rest"], parts["task"], "rest", contrast.during
        if not after:
            continue
        if not before and (levels := _easiest_and_hardest(after)):
            against, during = (f"level {level}" for level in levels)
            before, after = ([row for row in after if str(row.get("level")) == n] for n in levels)
        low, high = after[0]["low"], after[0]["high"]
        remark = "there is no rating at rest" if not before else ""
        remark = "the autopilot gave it" if autopilot else remark
        noise = noise_margin(
            *([np.array([r["value"] for r in own], float)] for own in (before, after))
        )
        baseline, recovery = (
            fmean(row["value"] for row in own) if own else None
            for own in (before, parts["recovery"])
        )
        expected = _EXPECTED.get(scale.casefold(), 0) or _DECLARED.get(after[0].get("under_stress"))
        yield Change(
            f"rating/{scale}",
            f"Rating of {scale} ({low:g} to {high:g})",
            "",
            baseline,
            fmean(row["value"] for row in after),
            None if remark else math.hypot(noise or 0, _RATING_MARGIN * (high - low)),
            (expected or 0) if against == "rest" else 0,
            *(against, during, recovery),
            remark=remark,
        )


def performance_changes(trials: list[Row], autopilot: bool) -> Iterator[Change]:
    """The task against practice, or else its hardest level against its easiest."""
    scored = [row for row in trials if row.get("outcome") in _SCORED]
    before, after = ([row for row in scored if row.get("phase") == p] for p in ("practice", "task"))
    names = "practice", "the task"
    if len(before) < _FEWEST_TRIALS and (levels := _easiest_and_hardest(after)):
        names = f"level {levels[0]}", f"level {levels[1]}"
        before, after = ([row for row in after if str(row.get("level")) == n] for n in levels)
    if not after:
        return

    def change(what: tuple[str, str, str], sides: list[list[float]], noise: float | None) -> Change:
        remark = f"it needs {_FEWEST_TRIALS} trials in each of the two"
        remark = remark if min(map(len, sides)) < _FEWEST_TRIALS else ""
        remark = remark if sides[0] else "there is no practice or easier level"
        remark = "the autopilot answered" if autopilot else remark
        baseline, digits = fmean(sides[0]) if sides[0] else None, 2 if what[2] == "s" else 0
        margin = None if remark else noise
        return Change(*what, baseline, fmean(sides[1]), margin, 0, *names, None, digits, remark)

    right = [[100.0 * (row["outcome"] == "correct") for row in own] for own in (before, after)]
    # Agresti and Caffo's interval, which holds near 100 % too.
    shares = [((sum(own) / 100 + 1) / (len(own) + 2), len(own) + 2) for own in right]
    spread = 100 * math.sqrt(sum(share * (1 - share) / count for share, count in shares))
    yield change(("accuracy_percent", "Accuracy", "%"), right, COUNT_DEVIATIONS * spread)
    times_s = [response_times_s(own) for own in (before, after)]
    if times_s[1]:
        if (noise := noise_margin(*([np.array(own)] for own in times_s))) is not None:
            noise = math.hypot(noise, _SLOWING_DRIFT * fmean(times_s[0]))
        yield change(("response_time_s", "Mean response time", "s"), times_s, noise)


def response_times_s(trials: list[Row]) -> list[float]:
    """Of the trials that were answered."""
    answered = (row for row in trials if row.get("outcome") in ("correct", "incorrect"))
    return [row["response_time_s"] for row in answered if is_number(row.get("response_time_s"))]


def _easiest_and_hardest(rows: list[Row]) -> tuple[str, str] | None:
    """By their words or numbers, since levels may be shuffled; else the first and the last."""
    levels = list(dict.fromkeys(str(row["level"]) for row in rows if row.get("level")))
    levels = ranked(levels) or levels
    return (levels[0], levels[-1]) if len(levels) > 1 else None
