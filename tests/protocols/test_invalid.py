"""Trials during which the participant's keys could not arrive."""

from protocols.interaction.events import Mark
from tests.protocols.runs import made_of, marks, rows, run, typed

FEEDBACK = {"correct": "Right", "incorrect": "Wrong", "timeout": "No response"}


def away(start, end, subject="focus"):
    return [(start, Mark(0, f"{subject}_lost")), (end, Mark(0, f"{subject}_back"))]


def arithmetic(**keys):
    block = {"type": "arithmetic", "name": "sums", "level": "L1", "duration_s": 30}
    return made_of(block | {"feedback": FEEDBACK} | keys)


def test_they_get_no_score_no_feedback_and_leave_the_adaptive_limit_alone():
    events = run(arithmetic(deadline_s=2, adaptive={}), away(0.5, 11))
    trials = rows(events)
    assert [trial["outcome"] for trial in trials[:6]] == ["invalid"] * 5 + ["timeout"]
    assert [trial["correct"] for trial in trials[:6]] == [None] * 5 + [False]
    # Three real misses lengthen it.
    assert [trial["deadline_s"] for trial in trials[:9]] == [2] * 8 + [2.2]
    assert marks(events, "screen/feedback")[0].time > trials[5]["onset"]
    assert marks(events, "timeout")[0].time > trials[5]["onset"]
    assert len(marks(events, "invalid")) == 5


def test_an_answer_after_an_outage_is_kept_but_not_scored():
    first, second, *_ = rows(run(arithmetic(), [*away(1, 2, "keyboard"), (3, "4"), (5, "4")]))
    assert (first["outcome"], first["response"], first["correct"]) == ("invalid", "4", None)
    assert second["correct"] is not None


def test_an_outage_between_trials_spoils_none():
    trials = rows(run(arithmetic(), [(1, "4"), *away(1.2, 2.2), (4, "4")]))
    assert [trial["correct"] is None for trial in trials] == [False, False, True]
    assert trials[-1]["outcome"] == "unfinished"


def test_a_word_problem_that_was_answered_is_not_replaced():
    protocol = made_of({"type": "word-problem", "name": "one", "level": "easy", "hint": "Type"})
    (trial,) = rows(run(protocol, [*away(1, 2), *typed(5, "12")]))
    assert (trial["outcome"], trial["response"]) == ("invalid", "12")
