from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from protocols.interaction.events import Command
from protocols.problems.figures import _box
from protocols.problems.reasoning import TIERS, matrix, series
from tests.protocols.runs import marks, only, rows, run, span_s

TEST = only("vr-iq", "reasoning")


def steps(terms):
    return [b - a for a, b in pairwise(terms)]


def constant(values):
    return len(set(values)) == 1


# Rules that a solver would try, simplest first, each with the tier that it belongs to.
RULES = [
    (0, lambda t: constant(steps(t))),
    (1, lambda t: constant(steps(t)[::2]) and constant(steps(t)[1::2])),
    (2, lambda t: constant(steps(steps(t)))),
    (3, lambda t: constant(steps(t[::2])) and constant(steps(t[1::2]))),
    (3, lambda t: all(t[n] == sum(t[n - 2 : n]) for n in range(2, len(t)))),
    (4, lambda t: all(t[n] == sum(t[n - 3 : n]) for n in range(3, len(t)))),
    (4, lambda t: constant(steps([b - 2 * a for a, b in pairwise(t)]))),
]


def pattern(values):
    """The effort of seeing one attribute's rule in a full grid, or None if it has none."""
    lines = [values[0:3], values[3:6], values[6:9]]
    columns = list(zip(*lines, strict=True))
    if constant(values):
        return 0
    if all(map(constant, lines)) or all(map(constant, columns)):
        return 1
    return 2 if all(len(set(line)) == 3 for line in lines + columns) else None


@pytest.mark.parametrize("tier", range(TIERS))
def test_one_option_continues_a_series_and_no_simpler_rule_does(tier):
    for seed in range(200):
        item = series(tier, Random(seed))
        fits = [
            (rank, place)
            for place, option in enumerate(item.options)
            for rank, rule in RULES
            if rule([*item.terms, option])
        ]
        assert {place for _, place in fits} == {item.right}
        assert min(fits)[0] == tier


def test_one_option_completes_a_matrix_and_each_tier_takes_more_effort():
    efforts, places = [], Counter()
    for tier in range(TIERS):
        efforts.append(set())
        for seed in range(100):
            item = matrix(tier, Random(f"{tier}/{seed}"))
            found = [
                [pattern(values) for values in zip(*item.cells, option, strict=True)]
                for option in item.options
            ]
            assert [place for place, rules in enumerate(found) if None not in rules] == [item.right]
            assert len({tuple(_box(option, 0, 0)) for option in item.options}) == 8
            efforts[-1].add(sum(found[item.right]))
            places[item.right] += 1
    assert all(max(easier) < min(harder) for easier, harder in pairwise(efforts))
    assert len(places) == 8 and max(places.values()) < 90


def test_forty_seeded_items_rise_in_difficulty():
    def items(seed):
        events = run(TEST, [(second, "1") for second in range(1, 41)], seed)
        assert span_s(events, "reasoning") < 41
        return [(row["level"], row["problem"]) for row in rows(events)]

    first = items(1)
    assert first == items(1) != items(2)
    assert [level for level, _ in first] == [f"tier-{n // 8 + 1}" for n in range(40)]
    assert len(set(first)) == 40
    assert [problem.split()[0] for _, problem in first] == ["series", "matrix"] * 20


def test_the_clock_counts_twenty_minutes_down_and_stands_still_in_a_pause():
    events = run(TEST, [(90, "1"), (200, Command.PAUSE), (300, Command.RESUME)])
    assert span_s(events, "reasoning") == pytest.approx(1300, abs=0.05)
    first_seen = {mark.detail["minutes"]: mark.time for mark in reversed(marks(events, "clock"))}
    due = {20 - n: 60 * n + 100 * (60 * n > 200) for n in range(20)}
    assert first_seen == pytest.approx(due, abs=0.1)
    assert rows(events)[-1]["outcome"] == "unfinished"
